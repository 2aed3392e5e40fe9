"""Find the runs of tracked beats that lie on a straight line."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tempokit.arrays import Array

SEED_BEATS = 12
# In seconds: how far a seed's beats may scatter, and how far a beat may lie from its line.
SEED_SCATTER = 0.012
ON_LINE = 0.02
# A beat off the line counts this many times as much as one on it.
MISS_COST = 2.0
# How far a run looks past its ends: in its own lengths, and at most in beats.
REACH, FARTHEST = 2, 256


class Line(NamedTuple):
    """Beat number ``n`` is at ``origin + n * period``."""

    origin: float
    period: float

    def counts(self, times: Array) -> Array:
        return (times - self.origin) / self.period

    def misses(self, times: Array) -> Array:
        """Seconds from the nearest beat, with their sign."""
        counts = self.counts(times)
        return (counts - np.rint(counts)) * self.period

    def between(self, start: float, end: float) -> Array:
        first, stop = np.ceil(self.counts(np.array([start, end])))
        return self.origin + self.period * np.arange(first, stop)


class Run(NamedTuple):
    """The beats from ``first`` up to ``stop``. Those ``on`` the line are given by their index."""

    first: int
    stop: int
    line: Line
    on: Array


def fit_line(counts: Array, times: Array, weights: Array) -> Line:
    shares = weights / weights.sum()
    count, time = shares @ counts, shares @ times
    spread = shares * (counts - count)
    period = float(spread @ (times - time) / (spread @ (counts - count)))
    return Line(float(time - period * count), period)


def straight_runs(times: Array, weights: Array) -> list[Run]:
    """In order of time. Each grows from a few straight beats, and the clearest grow first."""
    size = min(SEED_BEATS, len(times))
    if size < 4:
        return []
    steps, hop = np.arange(size), size // 4
    windows, shares = (sliding_window_view(each, size)[::hop] for each in (times, weights))
    strength = shares.sum(axis=1, keepdims=True)
    shares = shares / strength
    counts = steps - (shares @ steps)[:, np.newaxis]
    centred = windows - (shares * windows).sum(axis=1, keepdims=True)
    periods = (shares * counts * centred).sum(axis=1) / (shares * counts**2).sum(axis=1)
    misses = centred - periods[:, np.newaxis] * counts
    scatter = np.sqrt((shares * misses**2).sum(axis=1))
    seeds = np.flatnonzero(scatter < SEED_SCATTER)
    taken, runs = np.zeros(len(times), bool), []
    for seed in seeds[np.argsort((scatter[seeds] + SEED_SCATTER) / strength[seeds, 0])].tolist():
        first = seed * hop
        if not (taken[first] or taken[first + size - 1]):
            line = Line(times[first] - misses[seed, 0], periods[seed])
            run = _grown(Run(first, first + size, line, np.zeros(0)), times, weights, taken)
            taken[run.first : run.stop] = True
            runs.append(run)
    return sorted(runs, key=lambda run: run.first)


def _grown(run: Run, times: Array, weights: Array, taken: Array) -> Run:
    while True:
        first, stop, line, _ = run
        reach = min(REACH * (stop - first), FARTHEST)
        low, high = max(0, first - reach), stop + reach
        on = np.abs(line.misses(times[low:high])) <= ON_LINE
        gains = weights[low:high] * np.where(on, 1, -MISS_COST)
        gains[taken[low:high]] = -np.inf
        first -= _best_length(gains[: first - low][::-1])
        stop += _best_length(gains[stop - low :])
        kept = first + np.flatnonzero(on[first - low : stop - low])
        if len(kept) > 2:
            line = fit_line(np.rint(line.counts(times[kept])), times[kept], weights[kept])
        is_done, run = (first, stop) == run[:2], Run(first, stop, line, kept)
        if is_done:
            return run


def _best_length(gains: Array) -> int:
    """How many to take from the start, for the greatest sum."""
    sums = gains.cumsum()
    return int(sums.argmax()) + 1 if len(sums) and sums.max() > 0 else 0
