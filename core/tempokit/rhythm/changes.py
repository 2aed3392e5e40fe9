"""Where the tempo jumps. Octaves count as one tempo, so a half-time passage is no change."""

from itertools import pairwise

import numpy as np

from tempokit.arrays import Array
from tempokit.features.bands import FRAME_RATE
from tempokit.rhythm.beats import heights_at
from tempokit.rhythm.lags import STEPS_PER_OCTAVE
from tempokit.rhythm.tempo_curve import HOP, best_path

# Costs, in units of one second of full evidence.
STEP_COST = 0.12
JUMP_COST = 1.5
# The tempo has jumped if it moves this many steps (4%) within this many seconds.
JUMP_STEPS, JUMP_SECONDS = 3, 3
# In a gradual change it also moves before and after: this far, in so many seconds on each side.
GLIDE_STEPS, GLIDE_SECONDS = 2, 5
# Players sway: jumps of up to this many steps (12%), this soon after each other, are no change.
SWAY_STEPS, SWAY_SECONDS = 8, 20
SHORTEST_SECONDS = 8
# How far from where the tempogram shows a change its first beat is looked for.
SEARCH_SECONDS = 7
# Where the beats are faint, a change of sound decides: between this many frames on each side.
SOUND_FRAMES, SOUND_WEIGHT = 3 * HOP, 1.0
# A packed power is its own logarithm, in this many steps to a doubling. This many doublings count.
PACKED_STEPS, SOUND_RANGE = 128, 15
# A section starts this many frames before its first beat, so that it holds all of that peak.
LEAD_FRAMES = 3


def tempo_jumps(evidence: Array) -> list[int]:
    """The frames near which the pulse in a tempogram jumps."""
    if len(evidence) < 2 * SHORTEST_SECONDS:
        return []
    octaves = evidence[:, -3 * STEPS_PER_OCTAVE :].reshape(len(evidence), 3, -1)
    folded = octaves.sum(axis=1) / 2
    states = np.arange(STEPS_PER_OCTAVE)
    moves = np.minimum(STEP_COST * _steps_apart(states, states[:, np.newaxis]), JUMP_COST)
    path = best_path(folded, -moves.astype(np.float32))
    moved = _steps_apart(path[JUMP_SECONDS:], path[:-JUMP_SECONDS])
    rows = [0]
    for row in (np.flatnonzero(moved >= JUMP_STEPS) + JUMP_SECONDS).tolist():
        has_room = rows[-1] + SHORTEST_SECONDS <= row <= len(path) - SHORTEST_SECONDS
        if has_room and not _glides(path, row - JUMP_SECONDS, row):
            rows.append(row)
    jumps = np.array(rows[1:], int)
    sizes = _steps_apart(path[jumps - JUMP_SECONDS], path[jumps + JUMP_SECONDS])
    small = jumps[sizes <= SWAY_STEPS]
    crowded = np.diff(small, prepend=-np.inf, append=np.inf) < SWAY_SECONDS
    return (np.setdiff1d(jumps, small[crowded[:-1] | crowded[1:]]) * HOP).tolist()


def sharpened(curve: Array, packed: Array, cuts: list[int], bpms: list[float]) -> list[int]:
    """Each inner cut moved to where the beats stop following one tempo and start on the next."""
    found = cuts[:1]
    for (cut, following), (old, new) in zip(pairwise(cuts[1:]), pairwise(bpms), strict=True):
        reach = SEARCH_SECONDS * HOP
        frames = np.arange(
            max(cut - reach, (found[-1] + cut) // 2), min(cut + reach, (cut + following) // 2)
        )
        ended = _repeats(curve, frames, -60 / old).cumsum()
        begun = _repeats(curve, frames, 60 / new)[::-1].cumsum()[::-1]
        totals = ended + begun
        rough = (totals + SOUND_WEIGHT * _change_of_sound(packed, frames)).argmax()
        # The sound tells the second, and the beats tell the frame.
        totals[np.abs(frames - frames[rough]) > HOP] = -np.inf
        # Between the last old beat and the first new one, all places are about as good.
        best = np.flatnonzero(totals >= totals.max() - 0.05)[-1]
        found.append(int(frames[best]) - LEAD_FRAMES)
    return [*found, cuts[-1]]


def _change_of_sound(packed: Array, frames: Array) -> Array:
    """In mean doublings of a band's power. ``frames`` follow each other."""
    around = np.arange(frames[0] - SOUND_FRAMES - 1, frames[-1] + SOUND_FRAMES)
    levels = packed.take(around, axis=0, mode="clip") / np.float32(PACKED_STEPS)
    sums = np.maximum(levels, np.quantile(levels[::7], 0.9) - SOUND_RANGE).cumsum(
        axis=0, dtype=float
    )
    means = (sums[SOUND_FRAMES:] - sums[:-SOUND_FRAMES]) / SOUND_FRAMES
    return np.abs(means[SOUND_FRAMES:] - means[:-SOUND_FRAMES]).mean(axis=1)


def _glides(path: Array, start: int, end: int) -> bool:
    moves = _steps_apart(
        path[[start, end, end]], path[[start - GLIDE_SECONDS, end + GLIDE_SECONDS, start]]
    )
    before, after, during = moves
    return bool(during <= 2 * max(before, after) and min(before, after) >= GLIDE_STEPS)


def _repeats(curve: Array, frames: Array, period: float) -> Array:
    """How much each frame is a beat that has others two and four periods away."""
    times = frames / FRAME_RATE
    others = [heights_at(curve, times + beats * period) for beats in (2, 4)]
    return curve[frames] * np.sqrt(others[0] * others[1])


def _steps_apart(one: Array, other: Array) -> Array:
    steps = np.abs(one - other)
    return np.minimum(steps, STEPS_PER_OCTAVE - steps)
