"""The tempogram of a beat curve, and the path that the tempo takes through it."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tempokit.arrays import Array
from tempokit.features.bands import FRAME_RATE
from tempokit.result import Series
from tempokit.rhythm.lags import LAGS, STEPS_PER_OCTAVE, lag_sampler, spectrum_sampler
from tempokit.rhythm.peaks import peak_offset

HOP = round(FRAME_RATE)
WINDOWS_AT_ONCE = 256
# A window with much less activity than the recording as a whole is a break, and has no say.
BREAK_SHARE = 0.15
# The path stays within this many steps of the overall tempo, and so at its level.
REACH = 34
# Costs, in units of one second of full evidence.
STEP_COST = 0.06
JUMP_COST = 2.0
AWAY_COST = 0.04
STEADY_WITHIN = 0.03
STEADY_SHARE = 0.85


def _autocorrelations(curve: Array) -> Iterator[Array]:
    taper = np.hanning(LAGS).astype(np.float32)
    windows = sliding_window_view(np.pad(curve, LAGS // 2, "mean"), LAGS)[::HOP]
    floor = BREAK_SHARE * curve.var() * (taper @ taper) + 1e-9
    for start in range(0, len(windows), WINDOWS_AT_ONCE):
        some = windows[start : start + WINDOWS_AT_ONCE]
        centred = (some - (some @ taper / taper.sum())[:, np.newaxis]) * taper
        spectra = np.fft.rfft(centred, 768, norm="ortho")
        products = np.fft.irfft(np.abs(spectra) ** 2)[:, :LAGS] * 768
        yield products / (products[:, :1] + floor)


def tempogram(curve: Array, bpms: Array) -> Array:
    """``(seconds, tempos)`` evidence from 0 to 1, in 8 s windows.

    The autocorrelation also peaks at half the tempo and the spectrum at double; only the tempo
    itself gets both.
    """
    by_lag = (lag_sampler(bpms) + lag_sampler(bpms / 2) + lag_sampler(bpms / 4)) / 4
    sampler = by_lag + spectrum_sampler(bpms) / 4
    return np.clip(np.concatenate([part @ sampler for part in _autocorrelations(curve)]), 0, 1)


def follow_tempo(curve: Array, bpm: float) -> tuple[Series, bool]:
    """The tempo each second at the level of ``bpm``, and whether it is steady."""
    steps = np.arange(-REACH, REACH + 1)
    evidence = tempogram(curve, bpm * 2 ** (steps / STEPS_PER_OCTAVE))
    moves = np.minimum(STEP_COST * np.abs(steps - steps[:, np.newaxis]), JUMP_COST)
    away = AWAY_COST * np.minimum(np.abs(steps) / 3, 1)
    path = best_path((evidence - away).astype(np.float32), -moves.astype(np.float32))

    rows = np.arange(len(path))
    padded = np.pad(evidence, ((0, 0), (1, 1)), "edge")
    before, strength, after = (padded[rows, path + shift] for shift in range(3))
    offsets = peak_offset(before, strength, after) * (strength > 0.1)
    ratios = 2 ** ((steps[path] + offsets) / STEPS_PER_OCTAVE)
    steady = strength @ (np.abs(ratios - 1) <= STEADY_WITHIN) >= STEADY_SHARE * strength.sum()
    return Series(rows * HOP / FRAME_RATE, bpm * ratios), bool(steady)


def best_path(scores: Array, transitions: Array) -> Array:
    """Viterbi over ``(times, states)`` scores, with ``transitions[to, from]`` for each step."""
    states = np.arange(scores.shape[1])
    sources = np.zeros(scores.shape, np.int16)
    total = scores[0]
    for time in range(1, len(scores)):
        options = transitions + total
        sources[time] = best = options.argmax(axis=1)
        total = options[states, best] + scores[time]
    path = np.full(len(scores), total.argmax())
    for time in range(len(scores) - 1, 0, -1):
        path[time - 1] = sources[time, path[time]]
    return path
