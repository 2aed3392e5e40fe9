"""The rules for a stored tempo: whether it is one, whether it is right, and when to correct it."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from tempokit.errors import UsageError
from tempokit.ratios import TOLERANCE
from tempokit.result import Estimate, speed_of

# Anything else is junk, left by a program that misread a tag.
LOWEST_BPM, HIGHEST_BPM = 20, 600
# By default, a tempo is corrected when the other level is four times as likely as all else.
FIX_CONFIDENCE = 0.8
# By default, a tempo with less confidence than this is worth a listen.
DOUBT_CONFIDENCE = 0.8
# Other tools are mostly right, and otherwise mostly an octave off, so their answer is evidence
# too. These are the odds of each factor from their tempo to the true one.
ODDS = {Fraction(1): 1.0} | {
    Fraction(factor) ** power: odds
    for factor, odds in (("2", 0.25), ("3/2", 0.04), ("3", 0.02), ("4/3", 0.02), ("4", 0.01))
    for power in (1, -1)
}
UNRELATED_ODDS = 0.02
_FACTORS = [(float(level), level) for level in ODDS]

# Those of a stored tempo, from the true one and the factor between them; None if unrelated.
Odds = Callable[[float, Fraction | None], float]


def is_tempo(bpm: float | None) -> bool:
    """Whether a stored number counts as a tempo.

    Args:
        bpm: The number, or None.

    Returns:
        True from 20 to 600.
    """
    return bpm is not None and LOWEST_BPM <= bpm <= HIGHEST_BPM


class Verdict(NamedTuple):
    """``level`` leads from the stored tempo to the estimate's; None if the two are unrelated."""

    estimate: Estimate
    level: Fraction | None

    @property
    def is_right(self) -> bool:
        """Whether the stored tempo is within 4% of the likeliest one."""
        return self.level == 1

    def is_fixable(self, confidence: float = FIX_CONFIDENCE) -> bool:
        """Whether ``--fix`` would mend the stored tempo.

        Args:
            confidence: The least that it takes; by default ``FIX_CONFIDENCE``.

        Returns:
            True if the stored tempo is at a wrong level, that surely.
        """
        return self.level not in (None, 1) and self.estimate.confidence >= confidence

    def comparison(self, stored: float) -> str:
        """The stored tempo beside the likeliest one.

        Args:
            stored: The tempo that was judged.

        Returns:
            The words that ``--check`` prints.
        """
        bpm, confidence = self.estimate.bpm or 0, self.estimate.confidence
        factor = self.level or f"{bpm / stored:.2f}"
        found = f"found {bpm:.2f}, factor {factor}, confidence {confidence:.2f}"
        return f"stored {stored:g}, {found}{as_genre(self.estimate)}"


def as_genre(estimate: Estimate) -> str:
    return f", as {estimate.genre}" if estimate.genre else ""


def judge_tempo(stored: float, estimate: Estimate) -> Verdict:
    """Judge a stored tempo, as ``--check`` does for a single file.

    Args:
        stored: The tempo of a tag.
        estimate: The same recording's.

    Returns:
        A ``Verdict``, with the likeliest candidate in the light of the stored tempo.

    Raises:
        UsageError: ``stored`` is no tempo, or the estimate has no pulse.
    """
    if not is_tempo(stored):
        raise UsageError(f"a tempo must be from {LOWEST_BPM} to {HIGHEST_BPM}, not {stored!r}")
    if not estimate.candidates:
        raise UsageError("an estimate without a pulse cannot judge a tempo")
    return judged(stored, estimate)


def judged(stored: float, estimate: Estimate, odds: Odds | None = None) -> Verdict:
    """With the ``odds`` of one library's tags, or else with those of tags in general."""
    found = explanations(stored, estimate)
    weights = [chance * (odds or _general_odds)(bpm, level) for bpm, level, chance in found]
    best = weights.index(max(weights[: len(estimate.candidates)]))
    bpm, level, _ = found[best]
    speed = speed_of(bpm) if best else estimate.speed
    confidence = weights[best] / (sum(weights) or 1)
    return Verdict(replace(estimate, bpm=bpm, confidence=confidence, speed=speed), level)


def explanations(stored: float, estimate: Estimate) -> list[tuple[float, Fraction | None, float]]:
    """Each tempo that may be the true one, the factor that leads to it, and its probability.

    The candidates come first, and then what is left for the stored tempo and for all others.
    """
    found = [(bpm, _level(bpm / stored), chance) for bpm, chance in estimate.candidates]
    chances = [chance for *_, chance in found]
    unlisted = max(0.0, 1 - sum(chances))
    # A stored tempo that is no candidate may still be as likely as the least of them.
    hidden = 0.0 if any(level == 1 for _, level, _ in found) else min(unlisted, *chances)
    return [*found, (stored, Fraction(1), hidden), (stored, None, unlisted - hidden)]


def _general_odds(bpm: float, level: Fraction | None) -> float:
    return ODDS[level] if level else UNRELATED_ODDS


def _level(ratio: float) -> Fraction | None:
    return next((level for own, level in _FACTORS if abs(ratio / own - 1) <= TOLERANCE), None)
