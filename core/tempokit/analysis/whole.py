"""The tempo of one file or array."""

import os

from numpy.typing import ArrayLike

from tempokit.analysis.pipeline import Pipeline, is_path
from tempokit.analysis.quick import estimate_quickly
from tempokit.analysis.settings import (
    WHOLE,
    ModelSource,
    Part,
    check_not_both,
    checked_bpm,
    checked_facts,
    checked_part,
    resolve,
)
from tempokit.result import BpmRange, Estimate

Source = str | bytes | os.PathLike[str] | ArrayLike


def estimate(
    source: Source,
    *,
    sample_rate: float | None = None,
    strategy: str | None = None,
    model: ModelSource | None = None,
    bpm_range: BpmRange | None = None,
    quick: bool = False,
    timeline: bool = False,
    start: float = 0.0,
    duration: float | None = None,
    bpm: float | None = None,
    meter: int | str | None = None,
    downbeat: float | None = None,
    genre: str | None = None,
) -> Estimate:
    """The tempo of a recording.

    Args:
        source: A file, or samples (float or integer) of shape ``(n,)``, ``(channels, n)`` or ``(n,
            channels)``.
        sample_rate: In Hz. For arrays only, and required there.
        strategy: One of ``strategy_names()``. By default the model file's own, or else ``fusion``.
        model: One of ``shipped_models(strategy)``, or a file that ``train`` wrote.
        bpm_range: The lowest and the highest tempo to answer with. If the music has no level there,
            the result has a warning, and may lie outside.
        quick: Decode only a few excerpts of a file. It cannot be combined with ``timeline``.
        timeline: Also find the beats, bars, sections and curves, as ``Estimate.timeline``.
        start: Analyse from this many seconds on. Times still count from the recording's start.
        duration: Analyse at most this many seconds. A part is read in full, even with ``quick``.
        bpm: The tempo, if you know it. The beats obey it, as they do the next two, and each of the
            three implies ``timeline``.
        meter: The beats in a bar, or a time signature such as ``"7/8"``.
        downbeat: The time of any one downbeat, in seconds.
        genre: Prefer the tempos of this genre, such as ``"Samba"``, or with ``"tag"`` those of the
            file's own. One that is unknown changes nothing.

    Returns:
        An ``Estimate``, whose ``bpm`` is None if the recording has no pulse.

    Raises:
        AudioError: The file or the samples cannot be read as audio.
        ModelError: The model file cannot be used.
        UsageError: An argument is wrong.

    Examples:
        >>> tempokit.estimate("song.flac", bpm_range=(80, 160)).bpm
        124.0
    """
    part = checked_part(start, duration)
    facts = checked_facts(bpm, meter, downbeat, bpm_range, part)
    pipeline = Pipeline.of(resolve(strategy, model, bpm_range, genre), timeline, facts=facts)
    return analyse(pipeline, source, sample_rate, None, quick, part)


def correct(
    source: Source,
    bpm: float,
    *,
    sample_rate: float | None = None,
    strategy: str | None = None,
    model: ModelSource | None = None,
    bpm_range: BpmRange | None = None,
    quick: bool = False,
    timeline: bool = False,
    start: float = 0.0,
    duration: float | None = None,
    meter: int | str | None = None,
    downbeat: float | None = None,
    genre: str | None = None,
) -> Estimate:
    """Move a tempo from elsewhere to its right level.

    If the music fits none of its levels, ``fusion`` keeps it, with a confidence near 0.

    Args:
        source: As for ``estimate``.
        bpm: The tempo to correct, such as a tag's.
        sample_rate: As for ``estimate``.
        strategy: As for ``estimate``.
        model: As for ``estimate``.
        bpm_range: As for ``estimate``.
        quick: As for ``estimate``.
        timeline: As for ``estimate``.
        start: As for ``estimate``.
        duration: As for ``estimate``.
        meter: As for ``estimate``.
        downbeat: As for ``estimate``.
        genre: As for ``estimate``.

    Returns:
        An ``Estimate``, whose ``bpm`` is the given one times a simple factor, or None for silence.

    Raises:
        AudioError: The file or the samples cannot be read as audio.
        ModelError: The model file cannot be used.
        UsageError: An argument is wrong.
    """
    part = checked_part(start, duration)
    facts = checked_facts(None, meter, downbeat, bpm_range, part)
    pipeline = Pipeline.of(resolve(strategy, model, bpm_range, genre), timeline, facts=facts)
    return analyse(pipeline, source, sample_rate, checked_bpm(bpm), quick, part)


def analyse(
    pipeline: Pipeline,
    source: Source,
    sample_rate: float | None,
    given: float | None,
    quick: bool,
    part: Part,
) -> Estimate:
    check_not_both(quick, pipeline.timeline)
    if quick and part == WHOLE and is_path(source) and sample_rate is None:
        return estimate_quickly(pipeline, os.fsdecode(source), given)  # type: ignore[arg-type]
    return pipeline.run(source, sample_rate, given, part)
