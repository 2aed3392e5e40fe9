"""From a probability for each tempo hypothesis to a few ranked candidates."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tempokit.arrays import Array
from tempokit.network.periodicity import HYPOTHESES
from tempokit.ratios import (
    LEVELS,
    OCTAVES,
    WHOLE_LEVELS,
    fold,
    fold_candidates,
    is_inside,
    level_of,
)
from tempokit.result import BpmRange, Candidate, Section

# Hypotheses this near each other, in octaves (about 4.5%), stand for the same tempo.
MAX_PEAK_OCTAVES = 0.064
MIN_LISTED, MAX_LISTED, MIN_LISTED_PROBABILITY = 3, 5, 0.01

LevelOdds = Callable[[list[float]], list[float]]

_OCTAVES = np.log2(HYPOTHESES)


class Choice(NamedTuple):
    """``pulse`` is the first candidate, unless a range left only tempos that the music lacks.

    It is then the octave of the music's own tempo that is nearest to the range.
    """

    candidates: tuple[Candidate, ...]
    pulse: float

    @classmethod
    def of(cls, candidates: tuple[Candidate, ...]) -> "Choice":
        return cls(candidates, candidates[0].bpm)


def near(bpm: float) -> Array:
    """A mask of the hypotheses that stand for ``bpm``."""
    return np.abs(_OCTAVES - np.log2(bpm)) <= MAX_PEAK_OCTAVES


def peaks(probabilities: Array) -> list[Candidate]:
    """Each peak's centre and its whole probability, the likeliest first."""
    left = probabilities + 1e-30
    smooth = np.convolve(left, (0.5, 1, 1.1, 1, 0.5), "same")
    tops = np.flatnonzero((np.diff(smooth, prepend=0) > 0) & (np.diff(smooth, append=0) <= 0))
    found = []
    for top in tops[np.argsort(-smooth[tops], kind="stable")]:
        if left[top]:
            mass = left * near(HYPOTHESES[top])
            found.append(Candidate(float(2 ** (mass @ _OCTAVES / mass.sum())), mass.sum()))
            left = left - mass
    return sorted(found, key=lambda candidate: -candidate.probability)


def free_candidates(
    probabilities: Array,
    refine: Callable[[float], float],
    bpm_range: BpmRange | None,
    odds: LevelOdds | None = None,
) -> Choice:
    """``odds`` weighs each level of the likeliest tempo by its exact value."""
    found = peaks(probabilities)
    best = refine(found[0].bpm)

    def exact(bpm: float, worth_a_search: bool) -> float:
        level = level_of(bpm / best, LEVELS)
        return best * level if level else refine(bpm) if worth_a_search else bpm

    found = [Candidate(best, found[0].probability)] + [
        Candidate(exact(bpm, bool(bpm_range) or probability >= MIN_LISTED_PROBABILITY), probability)
        for bpm, probability in found[1:]
    ]
    if odds:
        found = _levels_weighed(found, odds)
    if not bpm_range:
        return Choice.of(_shortlist(found))
    # An octave that is no peak of its own still beats a tempo that has nothing to do with it.
    octaves = (best * 2.0**power for power in (1, -1, 2, -2, 3, -3))
    missing = [bpm for bpm in octaves if all(peak.bpm != bpm for peak in found)]
    inside = _shortlist(_inside(found + [Candidate(bpm, 1e-30) for bpm in missing], bpm_range))
    if inside and inside[0].probability >= MIN_LISTED_PROBABILITY:
        return Choice.of(inside)
    edge = float(np.clip(best, *bpm_range))
    nearest = _shortlist([Candidate(edge, probabilities[near(edge)].sum())])
    return Choice(inside or nearest, fold(best, bpm_range))


def related_candidates(
    probabilities: Array, given: float, bpm_range: BpmRange | None
) -> tuple[Candidate, ...]:
    """The levels of ``given``. If the music fits none of them, all their probabilities are low."""
    tempos = (given * level for level in LEVELS)
    found = [Candidate(bpm, probabilities[near(bpm)].sum() + 1e-30) for bpm in tempos]
    found = (_inside(found, bpm_range) if bpm_range else None) or found
    # With next to no evidence for any level, the given one stays.
    if (
        max(probability for _, probability in found) < MIN_LISTED_PROBABILITY
        and found[0].bpm == given
    ):
        return _shortlist(found[:1])
    return _shortlist(found)


def refined(
    candidates: tuple[Candidate, ...], sections: Sequence[Section], bpm_range: BpmRange | None
) -> tuple[Candidate, ...]:
    """Each moved to the exact tempo of a section, or to a level of that, the longest first."""
    exact = [each.bpm for each in sorted(sections, key=lambda each: each.start - each.end)]
    choices = [(bpm, levels) for levels in (OCTAVES[:1], OCTAVES, LEVELS) for bpm in exact]
    found = []
    for bpm, probability in candidates:
        for own, levels in choices:
            if level := level_of(bpm / own, levels):
                bpm = own * level
                break
        found.append(Candidate(np.clip(bpm, *bpm_range) if bpm_range else bpm, probability))
    return _shortlist(found)


def _levels_weighed(found: list[Candidate], odds: LevelOdds) -> list[Candidate]:
    """The levels of the first share out their probability anew. Other tempos keep theirs."""
    bpms, chances = np.array(found).T
    related = np.array([bool(level_of(bpm / bpms[0], LEVELS)) for bpm in bpms])
    weights = chances[related] * odds(bpms[related].tolist())
    chances[related] = weights * chances[related].sum() / weights.sum()
    return list(map(Candidate, bpms.tolist(), chances.tolist()))


def _inside(candidates: list[Candidate], bpm_range: BpmRange) -> list[Candidate]:
    """Those in the range. Each one outside hands its probability to its levels inside."""
    inside = [candidate for candidate in candidates if is_inside(candidate.bpm, bpm_range)]
    own = np.array([candidate.probability for candidate in inside])
    total = own.copy()
    for bpm, probability in candidates:
        if not is_inside(bpm, bpm_range):
            related = own * [bool(level_of(bpm / other.bpm, WHOLE_LEVELS[1:])) for other in inside]
            total += probability * related / (related.sum() or 1)
    return [
        Candidate(np.clip(candidate.bpm, *bpm_range), probability)
        for candidate, probability in zip(inside, total, strict=True)
    ]


def _shortlist(candidates: list[Candidate]) -> tuple[Candidate, ...]:
    merged = fold_candidates(candidates, None)
    ranked = sorted(merged, key=lambda each: -each.probability)[:MAX_LISTED]
    return tuple(
        each
        for rank, each in enumerate(ranked)
        if rank < MIN_LISTED or each.probability >= MIN_LISTED_PROBABILITY
    )
