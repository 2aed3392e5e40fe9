"""Loops: short recordings of whole bars, whose length tells their tempo better than their sound."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from tempokit.arrays import Array
from tempokit.features.bands import FRAME_RATE, pack, unpack
from tempokit.result import Candidate
from tempokit.rhythm.attacks import Sound
from tempokit.rhythm.curves import Curves
from tempokit.rhythm.levels import LEVELS, level_of

# From one bar of three at 200 BPM, to eight of four at 80.
SHORTEST_LOOP_SECONDS, LONGEST_LOOP_SECONDS = 0.9, 24.5
# A loop is played at least twice, and for about this long.
HEARD_SECONDS = 20.0
GUESSES, LEAST_GUESS = 4, 0.02
FEWEST_BEATS = 2
# In seconds over the whole loop: how far its sound may lie from a tempo, and still agree.
AGREES, AGREES_CLOSELY = 0.012, 0.005
# A long loop also agrees closely within this share of its tempo.
CLOSE_SHARE = 0.0007
# Loose playing adds this many of its standard deviations, or if cut to fit, this many.
LOOSE_SPREADS, FITTED_SPREADS = 4, 12
# In seconds: two samples of the mono stream.
ROUNDING = 0.0002
# A slower tempo may be half of the maker's, and so end in a half.
HALF_TIME_BELOW = 110
# The next bar's first sound may be caught at the end, for this many seconds; or the last cut short.
OVERRUN, CUT_SHORT = 0.12, 0.05
# A tail has at most this share of the loop's power.
TAIL_LEVEL = 0.3
# Attacks this regular were played to a grid.
REGULAR = 0.7
# Where no pulse is heard without the repeats, the attacks must be this regular and certain.
VERY_REGULAR, CERTAIN = 0.85, 3.0
# The certainty that a length adds if it is exactly that of a whole tempo.
CUT_TO_FIT = 1.5
# The odds of a level, by its number of beats and by its tempo. Makers choose round ones of both.
POWER_OF_TWO_ODDS, OTHER_BARS_ODDS, UNRELATED_ODDS = 1.0, 0.4, 0.05
FRACTIONAL_TEMPO_ODDS = 0.1
WHOLE_WITHIN = 0.02
# Loops are made for a sequencer, whose tempo lies near this one, give or take these octaves.
USUAL_BPM, USUAL_OCTAVES = 125.0, 0.5

ONE_SHOT = "no tempo: a one-shot, or another single sound in which nothing repeats"
TOO_SHORT = "no tempo: shorter than a bar or two, like a one-shot"
NO_LOOP = "no tempo: too short to show one, and not a loop of whole bars"
NO_PULSE = "no tempo: no pulse, as in a one-shot that swells or rings, a held chord or noise"
# Anything longer is a recording without a pulse, which needs no explaining.
LONGEST_ONE_SHOT_SECONDS, SHORT_SECONDS = 12.0, 3.5


class Loop(NamedTuple):
    """``sound`` has ``beats`` beats at ``bpm``, which may be any level, and perhaps a tail."""

    sound: Sound
    bpm: float
    beats: int

    @property
    def seconds(self) -> float:
        return 60 * self.beats / self.bpm

    def sharpen(self, bpm: float) -> float:
        level = level_of(bpm / self.bpm, LEVELS)
        return self.bpm * level if level else self.sound.tempo_near(bpm)

    def holds(self, bpm: float) -> bool:
        """Whether ``bpm`` is exactly one of its levels."""
        return bool(np.isclose(self.bpm * LEVELS, bpm, rtol=1e-9).any())

    @property
    def is_regular(self) -> bool:
        return self.sound.regularity(self.bpm) >= REGULAR

    @property
    def has_usual_length(self) -> bool:
        return _is_usual(self.beats)

    @property
    def starts_a_bar(self) -> bool:
        """A whole number of seconds may be any excerpt, of a song whose tempo is round."""
        return abs(self.sound.seconds - round(self.sound.seconds)) > ROUNDING and self.is_regular

    def odds(self, bpm: float) -> float:
        """What the number of beats says for a level."""
        return _odds_of(self.seconds * bpm / 60)


def find_loop(sound: Sound, guesses: Sequence[Candidate], has_pulse: bool) -> Loop | None:
    """The loop that ``sound`` is at the likeliest of the rough ``guesses``, if it is one."""
    found: list[tuple[float, Loop | None]] = []
    for guess, probability in guesses[:GUESSES]:
        if probability >= LEAST_GUESS:
            bpm = sound.tempo_near(guess)
            loop = _cut_on_the_beat(sound, bpm) or _with_a_tail(sound, bpm)
            if has_pulse or (loop and _is_convincing(loop)):
                odds = _odds_of(loop.beats) if loop else UNRELATED_ODDS
                found.append((probability * odds, loop))
    return max(found, key=lambda pair: pair[0])[1] if found else None


def makers_odds(bpm: float) -> float:
    """How likely a loop's maker is to set a sequencer to ``bpm``."""
    usual = float(np.exp(-0.5 * (np.log2(bpm / USUAL_BPM) / USUAL_OCTAVES) ** 2))
    return usual if abs(bpm - round(bpm)) <= WHOLE_WITHIN else usual * FRACTIONAL_TEMPO_ODDS


def repeated(packed: Array, seconds: float) -> Array:
    """The bands of a loop that starts again every ``seconds``, over its own tail."""
    power, period = unpack(packed), seconds * FRAME_RATE
    times = max(2, round(HEARD_SECONDS / seconds))
    played = np.zeros((ceil(times * period) + len(power) + 1, power.shape[1]), np.float32)
    for start in np.arange(times) * period:
        first, late = int(start), np.float32(start % 1)
        played[first : first + len(power)] += (1 - late) * power
        played[first + 1 : first + 1 + len(power)] += late * power
    return pack(played[: max(len(power), int(times * period))])


def mark_seams(curves: Curves, loop: Loop) -> None:
    """A beat on which the loop starts again is most likely a downbeat."""
    if curves.downbeats is not None:
        seams = np.arange(0, len(curves.beats), loop.seconds * FRAME_RATE).round().astype(int)
        frames = np.clip(seams[:, np.newaxis] + (-1, 0, 1), 0, len(curves.beats) - 1)
        curves.downbeats[frames] = curves.beats[frames]


def why_no_tempo(packed: Array, seconds: float) -> tuple[str, ...]:
    if seconds > LONGEST_ONE_SHOT_SECONDS:
        return ()
    if Sound(packed, seconds).is_one_shot:
        return (ONE_SHOT,)
    return (NO_LOOP if seconds < SHORT_SECONDS else NO_PULSE,)


def _odds_of(count: float) -> float:
    beats = round(count)
    if abs(count - beats) > 1e-6 or beats < FEWEST_BEATS:
        return UNRELATED_ODDS
    if beats > FEWEST_BEATS and beats.bit_count() == 1:
        return POWER_OF_TWO_ODDS
    return OTHER_BARS_ODDS if _is_usual(beats) else UNRELATED_ODDS


def _is_usual(beats: int) -> bool:
    """Whether it is 1, 2, 4, 8 or 16 bars of three or four. Any excerpt may have other lengths."""
    return (beats // 3 if beats % 3 == 0 else beats).bit_count() == 1


def _is_cut_to_fit(loop: Loop) -> bool:
    """Whether its length is that of a whole tempo to the sample. A round length is so by chance."""
    seconds = loop.sound.seconds
    is_round = abs(2 * seconds - round(2 * seconds)) <= 2 * ROUNDING
    return loop.bpm.is_integer() and abs(loop.seconds - seconds) <= ROUNDING and not is_round


def _is_convincing(loop: Loop) -> bool:
    sound, bpm, _ = loop
    certainty = sound.certainty(bpm) + CUT_TO_FIT * _is_cut_to_fit(loop)
    return sound.regularity(bpm) >= VERY_REGULAR and certainty >= CERTAIN


def _drift(sound: Sound, one: float, other: float) -> float:
    return abs(one / other - 1) * sound.seconds


def _cut_on_the_beat(sound: Sound, bpm: float) -> Loop | None:
    beats = round(sound.seconds * bpm / 60)
    by_length = 60 * beats / sound.seconds
    if beats < FEWEST_BEATS or not (_is_usual(beats) or beats % 4 == 0):
        return None
    if _drift(sound, round(by_length), by_length) <= ROUNDING:
        by_length = float(round(by_length))
    # Loose playing blurs the tempo. A length of whole bars at a whole tempo is no accident then.
    is_round = abs(by_length - round(by_length)) <= WHOLE_WITHIN
    spreads = FITTED_SPREADS if _is_cut_to_fit(Loop(sound, by_length, beats)) else LOOSE_SPREADS
    slack = AGREES + spreads * sound.looseness(bpm)
    whole = _whole_if_near(sound, bpm)
    # A short tail can make the length that of the next whole tempo down.
    is_other = whole.is_integer() and whole != round(by_length) and sound.regularity(bpm) >= REGULAR
    if is_round and beats % 4 == 0 and not is_other and _drift(sound, by_length, bpm) <= slack:
        return Loop(sound, by_length, beats)
    if _drift(sound, by_length, bpm) > AGREES:
        return None
    # Encoders and hosts pad the end. If so, the sound is nearer to a whole tempo than to this one.
    is_padded = not is_round and whole != bpm and _drift(sound, by_length, bpm) > AGREES_CLOSELY
    return Loop(sound, whole if is_padded else by_length, beats)


def _with_a_tail(sound: Sound, bpm: float) -> Loop | None:
    times = sound.attacks[0]
    last = times[times < sound.seconds - OVERRUN].max(initial=0) + AGREES
    for meter in (4, 3):
        beats = meter * ceil((last * bpm / 60 + 0.1) / meter)
        end = 60 * beats / bpm
        fits = end <= sound.seconds + CUT_SHORT and sound.level_after(end + OVERRUN) <= TAIL_LEVEL
        if fits and _is_usual(beats):
            return Loop(sound, _whole_if_near(sound, bpm), beats)
    return None


def _whole_if_near(sound: Sound, bpm: float) -> float:
    """The nearest tempo that is whole, or whose double is, if the sound cannot tell them apart."""
    wholes = [round(bpm), round(2 * bpm) / 2] if bpm < HALF_TIME_BELOW else [round(bpm)]
    for whole in wholes:
        if _drift(sound, whole, bpm) <= AGREES_CLOSELY or abs(whole / bpm - 1) <= CLOSE_SHARE:
            return float(whole)
    return bpm
