"""Learn how one library's tags are wrong: the odds of each factor, for each band of tempo.

Nobody knows the true tempos, but each song's candidates say how likely they are. So the odds are
fitted by expectation maximisation, starting from those of tags in general.
"""

from array import array
from bisect import bisect_right
from fractions import Fraction

from tempokit.result import Estimate
from tempokit.verdicts import FIX_CONFIDENCE, ODDS, UNRELATED_ODDS, Odds, explanations

# Between the bands of the true tempo. A tool that folds tempos into a range errs beyond its ends.
BAND_EDGES = (80, 105, 135, 165)
# With so many songs, what is learned is half trusted. Until it is, tags in general count as so
# many songs of the library, and the library as so many of each band.
HALF_TRUSTED_SONGS = 60
# Odds that were learned are no guess, so a tempo need be little more than the likeliest.
LEARNED_FIX_CONFIDENCE = 0.45
# A tool tends to err where the network is in doubt too, so its tags say less than their odds
# suggest. Those are raised to the share of right tags, to this power.
DISCOUNT_POWER = 3
# A tag that is no level of the true tempo may be any of about so many others.
UNRELATED_TEMPOS = 10
ROUNDS = 30
# With fewer tags, a share says nothing that the list does not.
FEWEST_TO_TELL, LEAST_SHARE_TO_TELL = 20, 0.02

LEVELS = (*ODDS, None)
WORDS = {Fraction(1): "right", Fraction(1, 2): "doubled", Fraction(2): "halved"}


class Mistakes:
    """Sixty bytes or so for each song."""

    def __init__(self) -> None:
        self._count = 0
        # For each explanation of each tag: its song, its band and level, and its probability.
        self._songs, self._cells, self._probabilities = array("i"), array("i"), array("f")

    def add(self, stored: float, estimate: Estimate) -> None:
        for bpm, level, probability in explanations(stored, estimate):
            self._songs.append(self._count)
            self._cells.append(_cell(bpm, level))
            self._probabilities.append(probability)
        self._count += 1

    @property
    def fix_confidence(self) -> float:
        return FIX_CONFIDENCE + self._trust * (LEARNED_FIX_CONFIDENCE - FIX_CONFIDENCE)

    @property
    def _trust(self) -> float:
        return max(0, self._count - 1) / (self._count + HALF_TRUSTED_SONGS)

    def learned(self) -> tuple[Odds | None, str | None]:
        """The odds, and what they come to in words."""
        if self._count < 2:
            return None, None
        import numpy as np  # late, because only this part of a command's main process needs it

        songs, cells, probabilities = map(np.array, (self._songs, self._cells, self._probabilities))
        widths = np.array([1] * len(ODDS) + [UNRELATED_TEMPOS])
        general = np.array([*ODDS.values(), UNRELATED_ODDS]) * widths
        general /= general.sum()
        shares = np.tile(general, (len(BAND_EDGES) + 1, 1))
        prior_songs = HALF_TRUSTED_SONGS * (1 - self._trust)
        for _ in range(ROUNDS):
            weights = probabilities * (shares / widths).ravel()[cells] + 1e-30
            weights /= np.bincount(songs, weights)[songs]
            counts = np.bincount(cells, weights, shares.size).reshape(shares.shape)
            overall = counts.sum(axis=0) + prior_songs * general
            shares = counts + prior_songs * overall / overall.sum()
            shares /= shares.sum(axis=1, keepdims=True)
        totals = dict(zip(LEVELS, counts.sum(axis=0) / self._count, strict=True))
        say = (1 - self._trust * (1 - totals[Fraction(1)])) ** DISCOUNT_POWER
        odds = ((shares / widths) ** say).ravel().tolist()
        return lambda bpm, level: odds[_cell(bpm, level)], self._in_words(totals)

    def _in_words(self, shares: dict[Fraction | None, float]) -> str | None:
        if self._count < FEWEST_TO_TELL:
            return None
        named = {word: shares[level] for level, word in WORDS.items()}
        named["wrong in another way"] = 1 - sum(named.values())
        told = {word: share for word, share in named.items() if share >= LEAST_SHARE_TO_TELL}
        first, *others = (f"{share:.0%} {word}" for word, share in told.items())
        words = ", ".join([first.replace(" ", " look ", 1), *others])
        return f"of {self._count} tempos from elsewhere, about {words}"


def _cell(bpm: float, level: Fraction | None) -> int:
    return bisect_right(BAND_EDGES, bpm) * len(LEVELS) + LEVELS.index(level)
