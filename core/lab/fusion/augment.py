"""Random crops of the examples, distorted in ways that leave the tempo's level as it was."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from lab.fusion.examples import Example
from tempokit.arrays import Array
from tempokit.features import bands
from tempokit.strategies.fusion.periodicity import HYPOTHESES, STEPS_PER_OCTAVE

TEMPO_SPREAD_STEPS = 0.9
BEAT_SPREAD_FRAMES = 1.1
WARP_OCTAVES = 0.04
MAX_RUBATO = 0.06


class Batch(NamedTuple):
    """A target that is unknown is NaN for beats, and all zero for tempos."""

    inputs: Array
    beats: Array
    tempos: Array
    has_pulse: Array


def batch_of(
    examples: list[Example], textures: list[Example], frames: int, rng: Generator
) -> Batch:
    crops = [_crop(example, textures, frames, rng) for example in examples]
    return Batch(*(np.array(part, np.float32) for part in zip(*crops, strict=True)))


def _crop(
    example: Example, textures: list[Example], frames: int, rng: Generator
) -> tuple[Array, Array, Array, bool]:
    speed, packed = example.versions[rng.integers(len(example.versions))]
    pace = np.full(frames, 2 ** rng.normal(0, WARP_OCTAVES) if rng.random() < 0.5 else 1)
    if example.kind == "accompaniment" and rng.random() < 0.4:
        pace = pace * (1 + rng.uniform(0, MAX_RUBATO) * _wander(frames, 60, rng))
    positions = np.cumsum(pace) + rng.integers(max(1, len(packed) - pace.sum() - 2))
    power = _read_at(packed, positions)
    # Real music with its pulse scrambled stands in for the singers that rendered music lacks.
    if example.kind in ("accompaniment", "loop") and rng.random() < 0.5:
        scrambled = np.cumsum(0.6 * np.exp(0.7 * _wander(frames, 12, rng))) + rng.integers(300)
        texture = textures[rng.integers(len(textures))].versions[0][1]
        voice = _read_at(texture, scrambled % (len(texture) - 1))
        power += voice * (power.mean() / (voice.mean() + 1e-20) * 10 ** rng.uniform(-1.5, 0))
    inputs = bands.network_input(_recoloured(power, rng))

    beats = np.full(frames, np.nan)
    if example.beats is not None:
        annotated = np.append(example.beats / speed * bands.FRAME_RATE, np.inf)
        distances = np.abs(positions[:, np.newaxis] - annotated).min(axis=1)
        beats = np.exp(-0.5 * (distances / BEAT_SPREAD_FRAMES) ** 2)
    tempos = np.array([_tempo_target(bpm * speed * pace.mean()) for bpm in example.bpms])
    return inputs, beats, tempos, example.bpms[0] != 0


def _wander(frames: int, frames_per_turn: int, rng: Generator) -> Array:
    turns = rng.normal(size=frames // frames_per_turn + 2)
    return np.interp(np.arange(frames) / frames_per_turn, np.arange(len(turns)), turns)


def _read_at(packed: Array, positions: Array) -> Array:
    """Power between frames, and silence beyond the end."""
    before = np.minimum(positions.astype(int), len(packed) - 2)
    share = (positions % 1).astype(np.float32)[:, np.newaxis]
    first, second = (np.sqrt(bands.unpack(packed[index])) for index in (before, before + 1))
    return (first + share * (second - first)) ** 2 * (positions < len(packed))[:, np.newaxis]


def _recoloured(power: Array, rng: Generator) -> Array:
    """A random tone control, at times with a hole or without a top, and other dynamics."""
    decibels = np.interp(np.linspace(0, 5, bands.BAND_COUNT), np.arange(6), rng.normal(0, 5, 6))
    if rng.random() < 0.08:
        decibels[-rng.integers(3, 10) :] = -80
    if rng.random() < 0.25:
        decibels[rng.integers(56) :][: rng.integers(4, 16)] -= 30
    power = power * (10 ** (decibels / 10)).astype(np.float32)
    return power ** np.float32(rng.uniform(0.85, 1.15)) if rng.random() < 0.3 else power


def _tempo_target(bpm: float) -> Array:
    if not HYPOTHESES[0] <= bpm <= HYPOTHESES[-1]:
        return np.zeros(len(HYPOTHESES))
    target = np.exp(-0.5 * (np.log2(HYPOTHESES / bpm) * STEPS_PER_OCTAVE / TEMPO_SPREAD_STEPS) ** 2)
    return target / target.sum()
