"""The one path from a source to an ``Estimate``: audio, features, strategy, result."""

import os
from collections.abc import Iterable, Iterator, Sized
from dataclasses import replace
from math import inf
from typing import Any

from tempokit.analysis.caveats import caveats_of
from tempokit.analysis.parts import blocks_of, delayed
from tempokit.analysis.settings import (
    NO_FACTS,
    NO_SHORTCUTS,
    WHOLE,
    Facts,
    Part,
    Settings,
    Shortcuts,
)
from tempokit.analysis.timeline import timeline_needs, timeline_of
from tempokit.arrays import Array
from tempokit.audio.files import AudioFile
from tempokit.audio.mono import MonoStream
from tempokit.audio.samples import channels_first, checked_sample_rate
from tempokit.errors import AudioError, UsageError
from tempokit.features.store import Features, FrameFeature, Listener, extract
from tempokit.genres import FROM_TAG
from tempokit.result import BpmRange, Candidate, Estimate, speed_of
from tempokit.strategies.base import Decision, Strategy, is_audible
from tempokit.strategies.fusion.loops import TOO_SHORT
from tempokit.strategies.loading import load_strategy
from tempokit.tags.genre import genre_tag


class Pipeline:
    """A strategy with its options. It keeps nothing of a recording."""

    def __init__(
        self,
        strategy: Strategy,
        bpm_range: BpmRange | None = None,
        timeline: bool = False,
        shortcuts: Shortcuts = NO_SHORTCUTS,
        facts: Facts = NO_FACTS,
        genre: str = "",
    ) -> None:
        if bpm_range and bpm_range[0] == bpm_range[1]:
            facts = facts._replace(bpm=bpm_range[0])
        self.facts = facts
        self.genre = genre
        self.strategy = strategy
        self.bpm_range = bpm_range
        self.timeline = timeline
        self.needs = strategy.needs + (timeline_needs(shortcuts.skips_novelty) if timeline else ())
        self._meanwhile = strategy.work_ahead if shortcuts.reads_ahead else None

    @classmethod
    def of(
        cls,
        settings: Settings,
        timeline: bool = False,
        shortcuts: Shortcuts = NO_SHORTCUTS,
        facts: Facts = NO_FACTS,
    ) -> "Pipeline":
        strategy = load_strategy(settings.strategy, settings.model)
        timeline = timeline or facts != NO_FACTS
        return cls(strategy, settings.bpm_range, timeline, shortcuts, facts, settings.genre)

    def run(
        self, source: Any, sample_rate: Any = None, given: float | None = None, part: Part = WHOLE
    ) -> Estimate:
        features, warnings = read_features(
            source, sample_rate, self.needs, part, self._meanwhile, self.genre
        )
        result = self.conclude(features, given, part.start)
        if result.timeline and part.start:
            result = replace(result, timeline=delayed(result.timeline, part.start))
        return replace(result, warnings=warnings + result.warnings)

    def conclude(
        self, features: Features, given: float | None = None, start: float = 0.0
    ) -> Estimate:
        """The result for features that begin ``start`` seconds into a recording."""
        decision, facts = None, self.facts
        strategy = self.strategy if facts.bpm else self.strategy.with_genre(features.genre)
        if facts.downbeat is not None:
            if facts.downbeat >= (end := start + features.duration):
                raise AudioError(f"ends at {end:.2f} s, so no bar starts at {facts.downbeat:g} s")
            facts = facts._replace(downbeat=facts.downbeat - start)
        if facts.bpm and is_audible(features, strategy.shortest_seconds):
            decision = Decision((Candidate(facts.bpm, 1.0),))
        elif is_audible(features, strategy.shortest_seconds):
            decision = strategy.decide(features, given, self.bpm_range)
        elif not features.silent:
            decision = Decision((), warnings=(TOO_SHORT,))
        decision = decision or Decision(candidates=())
        bpm, confidence = decision.candidates[0] if decision.candidates else (None, 0.0)
        timeline = None
        if self.timeline:
            timeline = timeline_of(features, strategy, decision, self.bpm_range, facts)
        steady = (
            timeline.sections[0].steady
            if facts.bpm and timeline and timeline.sections
            else decision.steady
        )
        return Estimate(
            bpm=bpm,
            confidence=confidence,
            candidates=decision.candidates,
            speed=decision.speed or (speed_of(bpm) if bpm else None),
            steady=steady,
            meter_template=decision.meter_template,
            genre=", ".join(strategy.genres) if bpm and strategy.genres else None,
            strategy=strategy.name,
            duration=features.duration,
            warnings=decision.warnings + caveats_of(decision, self.bpm_range, timeline),
            timeline=timeline,
        )


def is_path(source: Any) -> bool:
    return isinstance(source, str | bytes | os.PathLike)


def read_features(
    source: Any,
    sample_rate: Any,
    wanted: Iterable[FrameFeature],
    part: Part = WHOLE,
    meanwhile: Listener | None = None,
    genre: str = "",
) -> tuple[Features, tuple[str, ...]]:
    """The features of a file or an array, and any warnings from the decoder.

    With ``meanwhile``, a file may be decoded on another thread, which leaves time to call it.
    """
    if not is_path(source):
        if sample_rate is None and isinstance(source, Sized):
            raise UsageError("an array needs sample_rate=")
        if sample_rate is None:
            kind = type(source).__name__
            raise UsageError(f"the source must be a path or an array of samples, not {kind}")
        blocks = _array_blocks(source, checked_sample_rate(sample_rate))
        return replace(extract(blocks_of(part, blocks), wanted), genre=genre_of(genre)), ()
    if sample_rate is not None:
        raise UsageError("sample_rate= is for arrays; a file has its own")
    with AudioFile(os.fsdecode(source)) as file:
        file.check_length(part.start + (part.duration or inf))
        # Damage beyond the end of a part must not be reported for it.
        ahead = bool(meanwhile) and part.duration is None and file.may_read_ahead
        blocks = blocks_of(part, file.blocks(part.start, ahead))
        features = extract(blocks, wanted, meanwhile if ahead else None)
        return replace(features, genre=genre_of(genre, file)), file.warnings


def genre_of(setting: str, file: AudioFile | None = None) -> str:
    """Samples have no tag."""
    return setting if setting != FROM_TAG else genre_tag(file) if file else ""


def _array_blocks(samples: Any, sample_rate: int) -> Iterator[Array]:
    stream = MonoStream(sample_rate)
    yield from stream.feed(channels_first(samples))
    yield from stream.flush()
