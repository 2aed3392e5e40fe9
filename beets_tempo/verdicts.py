"""Weigh a stored tempo against an estimate's candidates."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import tempokit

TOLERANCE = 0.04
# Other tools are mostly right, and otherwise mostly an octave off, so their answer is evidence
# too. These are the odds of each factor from their tempo to the true one.
ODDS = {Fraction(1): 1.0} | {
    Fraction(factor) ** power: odds
    for factor, odds in (("2", 0.25), ("3/2", 0.04), ("3", 0.02), ("4/3", 0.02), ("4", 0.01))
    for power in (1, -1)
}
UNRELATED_ODDS = 0.02


class Verdict(NamedTuple):
    """``level`` leads from the stored tempo to the estimate's; None if the two are unrelated."""

    estimate: tempokit.Estimate
    level: Fraction | None


def judge(stored: float, estimate: tempokit.Estimate) -> Verdict:
    """The likeliest candidate in the light of the stored tempo, with that likelihood."""
    levels = [_level(bpm / stored) for bpm, _ in estimate.candidates]
    weights = [
        candidate.probability * (ODDS[level] if level else UNRELATED_ODDS)
        for candidate, level in zip(estimate.candidates, levels, strict=True)
    ]
    # A stored tempo that is no candidate may still be as likely as the least of them.
    probabilities = [candidate.probability for candidate in estimate.candidates]
    unlisted = max(0.0, 1 - sum(probabilities))
    hidden = 0.0 if 1 in levels else min(unlisted, *probabilities)
    total = sum(weights) + hidden + UNRELATED_ODDS * (unlisted - hidden) or 1
    best = weights.index(max(weights))
    bpm = estimate.candidates[best].bpm
    speed = tempokit.speed_of(bpm) if best else estimate.speed
    return Verdict(
        replace(estimate, bpm=bpm, confidence=weights[best] / total, speed=speed), levels[best]
    )


def _level(ratio: float) -> Fraction | None:
    return next((level for level in ODDS if abs(ratio / level - 1) <= TOLERANCE), None)
