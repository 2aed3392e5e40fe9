"""The tempogram of a beat curve, and the path that the tempo takes through it."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tempokit.arrays import Array
from tempokit.features.bands import FRAME_RATE
from tempokit.rhythm.lags import LAGS, STEPS_PER_OCTAVE, lag_products, lag_sampler, spectrum_sampler
from tempokit.rhythm.levels import LEVELS, is_same_tempo, level_of
from tempokit.rhythm.peaks import peak_offset

TEMPO_AXIS = 35.0 * 2 ** (np.arange(152) / STEPS_PER_OCTAVE)
HOP = round(FRAME_RATE)
WINDOWS_AT_ONCE = 64
# A window with much less activity than the recording as a whole is a break, and has no say.
BREAK_SHARE = 0.15
# The path stays within this many steps of the overall tempo, and so at its level.
REACH = 34
# The tempos that are followed at their own level, in octaves up the axis: 46 to 245.
FOLLOWED = (0.4, 2.8)
# Costs, in units of one second of full evidence.
STEP_COST = 0.06
AWAY_COST = 0.04
FAINT = 0.1
STEADY_WITHIN = 0.03
STEADY_SHARE = 0.85
# A path with less evidence than this, outside of breaks, stays only because nothing draws it away.
STEADY_EVIDENCE = 0.15
# A tempo is a level of the pulse, such as two thirds of it, if it is measured this near to one.
LEVEL_WITHIN = 0.015
# In octaves: how far a player sways around one tempo.
SWAY = 0.2


class TempoPath(NamedTuple):
    """``tempos`` has one for each row of a tempogram, and they lie around ``bpm``."""

    bpm: float
    tempos: Array
    steady: bool


def _autocorrelations(curve: Array) -> Iterator[Array]:
    taper = np.hanning(LAGS).astype(np.float32)
    windows = sliding_window_view(np.pad(curve, LAGS // 2, "mean"), LAGS)[::HOP]
    floor = BREAK_SHARE * curve.var() * (taper @ taper) + 1e-9
    for start in range(0, len(windows), WINDOWS_AT_ONCE):
        some = windows[start : start + WINDOWS_AT_ONCE]
        centred = (some - (some @ taper / taper.sum())[:, np.newaxis]) * taper
        products = lag_products(centred, 768)
        yield products / (products[:, :1] + floor)


@cache
def _sampler() -> Array:
    by_lag = sum(lag_sampler(TEMPO_AXIS / beats) for beats in (1, 2, 4))
    return (by_lag + spectrum_sampler(TEMPO_AXIS)) / 4


def tempogram(curve: Array) -> Array:
    """``(seconds, TEMPO_AXIS)`` evidence from 0 to 1, in 8 s windows.

    The autocorrelation also peaks at half the tempo and the spectrum at double; only the tempo
    itself gets both.
    """
    evidence = np.empty((len(curve) // HOP + 1, len(TEMPO_AXIS)), np.float32)
    for index, part in enumerate(_autocorrelations(curve)):
        evidence[index * WINDOWS_AT_ONCE :][: len(part)] = part @ _sampler()
    return np.clip(evidence, 0, 1, out=evidence)


def follow_tempo(evidence: Array, bpm: float) -> TempoPath:
    """At the level of ``bpm``; or if that is no level of the pulse, at the pulse's own."""
    path = _path_near(evidence, bpm)
    usual = float(np.median(path.tempos))
    if is_same_tempo(usual, bpm):
        return path
    pulse = _path_near(evidence, usual)
    away = np.abs(np.log2(np.append(pulse.tempos, bpm) / usual)) > SWAY
    # Any tempo that a free or a changing pulse passes through stands for it.
    if not pulse.steady and (not away[-1] or away.mean() > 1 - STEADY_SHARE):
        return path
    level = level_of(bpm / usual, LEVELS, LEVEL_WITHIN)
    return TempoPath(bpm, pulse.tempos * level, pulse.steady) if level else pulse


def _path_near(evidence: Array, bpm: float) -> TempoPath:
    # A tempo near an end of the axis, or beyond it, moves as its octave does.
    octaves = np.log2(bpm / TEMPO_AXIS[0])
    level = np.ceil(max(0, octaves - FOLLOWED[1])) - np.ceil(max(0, FOLLOWED[0] - octaves))
    centre = (octaves - level) * STEPS_PER_OCTAVE
    first = max(0, round(centre) - REACH)
    evidence = evidence[:, first : round(centre) + REACH + 1]
    steps = first + np.arange(evidence.shape[1]) - centre
    moves = STEP_COST * np.abs(steps - steps[:, np.newaxis])
    away = AWAY_COST * np.minimum(np.abs(steps) / 3, 1)
    scores = evidence - away.astype(np.float32)
    # Starting or ending away from the tempo costs what going there would.
    scores[[0, -1]] -= STEP_COST * np.abs(steps)
    path = best_path(scores, -moves.astype(np.float32))

    rows = np.arange(len(path))
    before, strength, after = (
        evidence[rows, np.clip(path + shift, 0, len(steps) - 1)] for shift in (-1, 0, 1)
    )
    found = steps[path] + peak_offset(before, strength, after)
    # Without evidence, the step nearest to the tempo stands for the tempo itself.
    found[(strength <= FAINT) & (np.abs(steps[path]) < 1)] = 0
    ratios = 2 ** (found / STEPS_PER_OCTAVE)
    stays = strength @ (np.abs(ratios - 1) <= STEADY_WITHIN) >= STEADY_SHARE * strength.sum()
    is_heard = strength @ strength > STEADY_EVIDENCE * strength.sum()
    return TempoPath(bpm, bpm * ratios, bool(stays and is_heard))


def best_path(scores: Array, transitions: Array) -> Array:
    """Viterbi over ``(times, states)`` scores, with ``transitions[to, from]`` for each step."""
    row_starts = np.arange(0, transitions.size, len(transitions))
    sources = np.zeros(scores.shape, np.int16)
    total = scores[0]
    for time in range(1, len(scores)):
        options = transitions + total
        sources[time] = best = options.argmax(axis=1)
        total = options.take(row_starts + best) + scores[time]
    path = [int(total.argmax())]
    for time in range(len(scores) - 1, 0, -1):
        path.append(sources.item(time, path[-1]))
    return np.array(path[::-1])
