"""Estimate from a few stretches of a file, and read more of them until one tempo leads."""

from dataclasses import replace
from itertools import accumulate
from math import inf
from statistics import median
from typing import NamedTuple

from tempokit.analysis.pipeline import Pipeline
from tempokit.audio.files import AudioFile
from tempokit.audio.lengths import falls_short
from tempokit.features.store import extract
from tempokit.result import Candidate, Estimate, speed_of


class Stretch(NamedTuple):
    """So many ``seconds``, with their ``centre`` as a share of the length.

    It is the last if the likeliest tempo then has this ``lead`` over the next. The parts of one
    song lean to different levels, so the fewer have been heard, the wider the lead must be.
    """

    seconds: float
    centre: float
    lead: float


# One is never enough: it may be a bridge, or one song of a mix. Intro and outro come last.
STRETCHES = (
    Stretch(7.0, 0.25, inf),
    Stretch(7.0, 0.75, 0.7),
    Stretch(10.0, 0.5, 0.5),
    Stretch(10.0, 0.375, 0.35),
    Stretch(10.0, 0.625, 0.2),
    Stretch(10.0, 0.125, 0.1),
    Stretch(10.0, 0.875, 0.05),
)
# Seeking saves too little in anything shorter.
MIN_SECONDS = 84.0
# Stretches are wasted if all must be read in the end, so they cover at most this share.
MOST_HEARD = 1 / 3
SAME_TEMPO = 0.03
# The share of the stretches with a pulse that must name the winning tempo, and their number.
AGREEMENT, FEWEST = 0.75, 2
OCTAVES = (1, 2, 0.5)
# Two stretches alone must name the same level, with this confidence.
CONFIDENCE_OF_TWO = 0.7


def estimate_quickly(pipeline: Pipeline, path: str, given: float | None) -> Estimate:
    """Falls back to the whole recording if the stretches disagree, stay close or are damaged."""
    with AudioFile(path) as file:
        duration = file.seekable_duration() or 0.0
        votes: list[Estimate] = []
        stretches = _stretches_of(duration)
        for seconds, centre, lead in stretches:
            blocks = file.stretch(centre * duration - seconds / 2, seconds)
            features = replace(extract(blocks, pipeline.needs), is_excerpt=True)
            if file.warnings or falls_short(features.duration, seconds):
                break
            votes.append(pipeline.conclude(features, given))
            if (agreed := _agreed(votes)) and _lead_of(agreed.candidates) >= lead:
                return replace(agreed, duration=duration)
            left = len(stretches) - len(votes)
            if _cast(votes) + left < FEWEST or _widest_lead(votes, left) < stretches[-1].lead:
                break
    return pipeline.run(path, given=given)


def _stretches_of(duration: float) -> tuple[Stretch, ...]:
    if duration < MIN_SECONDS:
        return ()
    heard = accumulate(stretch.seconds for stretch in STRETCHES)
    return STRETCHES[: sum(seconds <= MOST_HEARD * duration for seconds in heard)]


def _lead_of(candidates: tuple[Candidate, ...]) -> float:
    """As a share of all the probability, of which a faint pulse or a narrow range leaves little."""
    best, *others = (candidate.probability for candidate in candidates)
    return (best - max(others, default=0)) / (best + sum(others)) if best else 1.0


def _widest_lead(votes: list[Estimate], left: int) -> float:
    """If the ``left`` stretches were all certain of the likeliest tempo."""
    cast = _cast(votes)
    return (cast * _lead_of(_pooled(votes)) + left) / (cast + left) if cast else 1.0


def _cast(votes: list[Estimate]) -> int:
    """A stretch without a pulse abstains."""
    return sum(vote.bpm is not None for vote in votes)


def _agreed(votes: list[Estimate]) -> Estimate | None:
    candidates, are_few = _pooled(votes), len(votes) <= FEWEST
    if not candidates or (are_few and candidates[0].probability < CONFIDENCE_OF_TWO):
        return None
    best, levels = candidates[0], (1,) if are_few else OCTAVES
    backers = [
        vote for vote in votes if any(_same(vote.bpm or 0, best.bpm * level) for level in levels)
    ]
    if len(backers) < max(FEWEST, AGREEMENT * _cast(votes)):
        return None
    nearest = min(backers, key=lambda vote: abs(vote.candidates[0].bpm - best.bpm))
    # Some strategies have a speed class of their own, which does not follow from the tempo.
    if nearest.speed == speed_of(nearest.candidates[0].bpm):
        nearest = replace(nearest, speed=speed_of(best.bpm))
    # A few stretches cannot tell whether the rest is steady.
    return replace(
        nearest, bpm=best.bpm, confidence=best.probability, candidates=candidates, steady=None
    )


def _pooled(votes: list[Estimate]) -> tuple[Candidate, ...]:
    """Each tempo that any stretch names, with its mean probability over those with a pulse."""
    groups: list[list[Candidate]] = []
    named = [candidate for vote in votes for candidate in vote.candidates]
    for candidate in sorted(named, key=lambda candidate: -candidate.probability):
        if group := next((group for group in groups if _same(group[0].bpm, candidate.bpm)), None):
            group.append(candidate)
        else:
            groups.append([candidate])
    pooled = [
        Candidate(
            median(member.bpm for member in group),
            min(1.0, sum(member.probability for member in group) / _cast(votes)),
        )
        for group in groups
    ]
    return tuple(sorted(pooled, key=lambda candidate: -candidate.probability))


def _same(one: float, other: float) -> bool:
    return abs(one / other - 1) <= SAME_TEMPO
