"""Halving and doubling."""

from collections.abc import Iterable

from tempokit.result import BpmRange, Candidate


def fold(bpm: float, bpm_range: BpmRange) -> float:
    """Halve or double into the range; where no octave lies inside it, take the nearest."""
    low, high = bpm_range
    while bpm < low:
        bpm *= 2
    while bpm > high:
        bpm /= 2
    return bpm * 2 if bpm < low and bpm * 2 / high < low / bpm else bpm


def fold_candidates(
    candidates: Iterable[Candidate], bpm_range: BpmRange | None
) -> tuple[Candidate, ...]:
    """Fold each into the range. Those that meet there add up, and the first stays first."""
    merged: dict[float, float] = {}
    for bpm, probability in candidates:
        folded = float(fold(bpm, bpm_range) if bpm_range else bpm)
        merged[folded] = min(1.0, merged.get(folded, 0.0) + float(probability))
    return tuple(Candidate(*pair) for pair in merged.items())
