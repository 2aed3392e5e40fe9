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
) -> Estimate:
    """The tempo of a recording.

    Args:
        source: A file, or samples (float or integer) of shape ``(n,)``, ``(channels, n)`` or
            ``(n, channels)``.
        sample_rate: In Hz. For arrays only, and required there.
        strategy: One of ``strategy_names()``. By default the model file's own, or else ``fusion``.
        model: One of ``shipped_models(strategy)``, or a file that ``train`` wrote.
        bpm_range: The lowest and the highest tempo to answer with.
        quick: Decode only a few stretches of a file.
        timeline: Also find the beats, bars, sections and curves, as ``Estimate.timeline``.
        start: Analyse from this many seconds on. Times still count from the recording's start.
        duration: Analyse at most this many seconds. A part is read in full, even with ``quick``.
    """
    pipeline = Pipeline.of(resolve(strategy, model, bpm_range), timeline)
    return analyse(pipeline, source, sample_rate, None, quick, checked_part(start, duration))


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
) -> Estimate:
    """Move a tempo from elsewhere to its right level. The options are those of ``estimate``."""
    pipeline = Pipeline.of(resolve(strategy, model, bpm_range), timeline)
    return analyse(
        pipeline, source, sample_rate, checked_bpm(bpm), quick, checked_part(start, duration)
    )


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
