"""Electronic drums and tones, each drawn at random."""

import numpy as np
from numpy.random import Generator

from lab.material.piece import SECONDS, clock, log_uniform
from lab.material.studio import band_noise
from tempokit.arrays import Array
from tempokit.audio.mono import SAMPLE_RATE


def kick(rng: Generator) -> Array:
    sweep = rng.choice([0, 1, 1]) * rng.uniform(30, 200) * np.exp(-clock(0.6) * rng.uniform(15, 60))
    wave = np.sin(2 * np.pi * np.cumsum(rng.uniform(42, 80) + sweep) / SAMPLE_RATE)
    return _decaying(np.tanh(wave * rng.choice([1, 1, 3])), rng.uniform(0.03, 0.16), rng)


def snare(rng: Generator) -> Array:
    body = np.sin(2 * np.pi * rng.uniform(150, 260) * clock(0.5)) * rng.choice([0, 0.4, 0.8])
    noise = band_noise(len(body), 10 ** rng.uniform(1.3, 3.1), 5400, rng) / 2
    return _decaying(body + noise, rng.uniform(0.025, 0.11), rng)


def hat(rng: Generator) -> Array:
    noise = band_noise(SAMPLE_RATE // 4, int(rng.choice([20, 1500, 3000, 4500])), 5450, rng) / 2
    return _decaying(noise, log_uniform(0.006, 0.06, rng), rng)


def click(rng: Generator) -> Array:
    time = clock(0.2)
    tone = np.cos(2 * np.pi * rng.uniform(200, 3000) * time)
    wave = tone if rng.random() < 0.6 else rng.normal(size=len(time))
    return wave * np.exp(-time / 10 ** rng.uniform(-4, -1.4))


class Synthesiser:
    """One timbre, at any pitch. Pitches are MIDI's."""

    def __init__(self, rng: Generator, decays: tuple[float, float] = (0.04, 0.3)) -> None:
        self._partials = np.arange(1, rng.choice([2, 4, 7, 12]))
        self._levels = self._partials ** -rng.uniform(0.8, 2)
        self._envelope = _decaying(np.ones(2 * SAMPLE_RATE), log_uniform(*decays, rng), rng)
        self._played: dict[tuple[float, ...], Array] = {}

    def __call__(self, *pitches: float) -> Array:
        if pitches not in self._played:
            time = np.arange(len(self._envelope)) / SAMPLE_RATE
            self._played[pitches] = self.held(pitches, time) * self._envelope
        return self._played[pitches]

    def held(self, pitches: tuple[float, ...], time: Array) -> Array:
        hertz = np.outer(440 * 2 ** ((np.array(pitches) - 69) / 12), self._partials).ravel()
        levels = np.tile(self._levels, len(pitches)) * (hertz < SAMPLE_RATE / 2)
        turns = np.outer(hertz, time)
        waves = np.sin(2 * np.pi * (turns - turns.round()).astype(np.float32))
        return levels.astype(np.float32) @ waves / len(pitches) ** 0.5


def drone(rng: Generator) -> Array:
    steps = (0, *rng.choice([3, 4, 7, 12, 16, 19], rng.integers(0, 4), replace=False))
    chord = Synthesiser(rng).held(tuple(rng.uniform(27, 87) + np.array(steps)), clock(SECONDS))
    return chord / chord.std()


def _decaying(wave: Array, decay: float, rng: Generator) -> Array:
    """Some sounds ring out, and some are cut short."""
    shaped = wave * np.exp(-np.arange(len(wave)) / SAMPLE_RATE / decay)
    return shaped[: int(decay * rng.uniform(2.5, 8) * SAMPLE_RATE)]
