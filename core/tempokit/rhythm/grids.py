"""Beat grids: straight lines through tracked beats, fitted with a robust loss."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tempokit.arrays import Array
from tempokit.features.bands import FRAME_RATE
from tempokit.rhythm import costs
from tempokit.rhythm.peaks import PEAK_FRAMES

# A grid is tried through every run of so many beats that fit a line this well.
SEED_BEATS, MIN_SEED_FIT = 12, 0.7


class Grid(NamedTuple):
    """Beat number ``n`` is at ``origin + n * period``."""

    origin: float
    period: float

    def counts(self, times: Array) -> Array:
        return (times - self.origin) / self.period

    def between(self, start: float, end: float) -> Array:
        first, stop = np.ceil(self.counts(np.array([start, end])))
        return self.origin + self.period * np.arange(first, stop)

    def fit(self, times: Array, heights: Array, parts: int = 1) -> Array:
        """From 1 down to 0, as each peak lies further from a beat or from one of its ``parts``."""
        return closeness(residuals(self.counts(times), parts) * self.period, jitter(heights))

    def refitted(self, times: Array, heights: Array, parts: int = 1) -> "Grid":
        """One step of iteratively reweighted least squares."""
        counts = np.rint(parts * self.counts(times)) / parts
        weights = self.fit(times, heights, parts) * heights / jitter(heights) ** 2
        # The start of the recording cuts a peak in half, which moves its centre.
        weights *= times > PEAK_FRAMES / FRAME_RATE
        return (
            fit_grid(counts, times, weights) if np.ptp(counts[weights > 1].tolist() or 0) else self
        )


def residuals(counts: Array, parts: int = 1) -> Array:
    """In beats, from the nearest beat or part of one."""
    return counts - np.rint(parts * counts) / parts


def jitter(heights: Array) -> Array:
    return costs.GRID_JITTER_SECONDS + costs.BLUR_SECONDS * (1 - np.minimum(heights, 1))


def closeness(seconds: Array, deviation: Array | float) -> Array:
    """One minus Welsch's loss, under which an outlier has no pull."""
    return np.exp(-0.5 * (seconds / deviation) ** 2)


def fit_grid(counts: Array, times: Array, weights: Array) -> Grid:
    shares = weights / weights.sum()
    count, time = shares @ counts, shares @ times
    spread = shares * (counts - count)
    period = float(spread @ (times - time) / (spread @ (counts - count)))
    return Grid(float(time - period * count), period)


def grid_at(period: float, times: Array, heights: Array) -> Grid:
    """In the phase that most of the beats have."""
    turn = np.angle(heights @ np.exp(2j * np.pi * times / period)) / (2 * np.pi)
    return Grid(float(turn * period), period).refitted(times, heights)


def grids_through(times: Array, heights: Array) -> Iterator[tuple[Grid, float, float]]:
    """Each grid that a run of the beats lies on, with the times at which that starts and ends.

    They are fitted to half beats, since a tracker slips to the off-beat wherever that is louder.
    """
    size = min(SEED_BEATS, len(times))
    if size < 3:
        return
    hop, steps = size // 3, np.arange(size) - (size - 1) / 2
    windows, weights = (sliding_window_view(each, size)[::hop] for each in (times, heights))
    middles, periods = windows.mean(axis=1), windows @ steps / (steps @ steps)
    errors = windows - middles[:, np.newaxis] - np.outer(periods, steps)
    gains = (weights * (closeness(errors, jitter(weights)) - MIN_SEED_FIT)).sum(axis=1)
    while gains.max() > 0:
        seed = int(gains.argmax())
        grid = Grid(middles[seed] + periods[seed] * steps[0], periods[seed])
        grid, run = _grown(grid, slice(seed * hop, seed * hop + size), times, heights)
        gains[max(0, (run.start - size // 2) // hop) : (run.stop - size // 2) // hop + 1] = 0
        gains[seed] = 0
        for phase in (grid, Grid(grid.origin + grid.period / 2, grid.period)):
            if phase.fit(times[run], heights[run]).sum() > size / 2:
                yield phase, times[run.start], times[run.stop - 1]


def _grown(grid: Grid, run: slice, times: Array, heights: Array) -> tuple[Grid, slice]:
    """The run takes in the beats on each side for as long as most of them fit."""
    while True:
        grid = grid.refitted(times[run], heights[run], 2)
        reach = 2 * (run.stop - run.start)
        near = slice(max(0, run.start - reach), run.stop + reach)
        gains = heights[near] * (grid.fit(times[near], heights[near], 2) - 1 / 2)
        sides = gains[: run.start - near.start][::-1], gains[run.stop - near.start :]
        before, after = (int(np.append(0, side).cumsum().argmax()) for side in sides)
        if not (before or after):
            return grid, run
        run = slice(run.start - before, run.stop + after)
