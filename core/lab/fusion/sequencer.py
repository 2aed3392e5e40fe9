"""Random electronic loops, metronomes and sounds without a pulse, synthesised for training."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.signal import butter, fftconvolve, sosfilt

from tempokit.arrays import Array
from tempokit.audio.mono import SAMPLE_RATE

SECONDS = 26.0
LENGTH = int(SECONDS * SAMPLE_RATE)
# name: tempos, steps a beat, and the steps of a bar for kick, snare and hats
GROOVES = {
    "four on the floor": ((90, 190), 4, "x...x...x...x...", "....x.......x...", "..x...x...x...x."),
    "kick alone": ((60, 200), 4, "x...x...x...x...", "................", "................"),
    "backbeat": ((58, 205), 4, "x.......x.......", "....x.......x...", "x.x.x.x.x.x.x.x."),
    "sixteenths": ((58, 135), 4, "x.....x.x.......", "....x.......x...", "xxxxxxxxxxxxxxxx"),
    "breakbeat": ((85, 185), 4, "x.........x.....", "....x.......x...", "x.x.x.x.x.x.x.x."),
    "dembow": ((85, 115), 4, "x...x...x...x...", "...x..x....x..x.", "x.x.x.x.x.x.x.x."),
    "waltz": ((75, 195), 2, "x.....", "..x.x.", "x.x.x."),
    "shuffle": ((60, 165), 3, "x.....x.....", "...x.....x..", "x.xx.xx.xx.x"),
    "compound": ((50, 125), 3, "x.....", "...x..", "xxxxxx"),
}
GROOVE_WEIGHTS = np.array([5, 1, 6, 1.5, 2, 0.5, 2, 1.5, 1.5])


class Piece(NamedTuple):
    """``bpm`` is 0 for a sound without a pulse."""

    samples: Array
    bpm: float
    beats: Array


def loop(rng: Generator) -> Piece:
    name = rng.choice(list(GROOVES), p=GROOVE_WEIGHTS / GROOVE_WEIGHTS.sum())
    (low, high), division, *patterns = GROOVES[name]
    bpm = rng.uniform(low, high)
    step, start = 60 / bpm / division, rng.uniform(0, 0.3)
    steps = np.arange(int(SECONDS / step))
    times = start + steps * step
    mix = np.zeros(LENGTH)
    sounds = (_kick(rng), _snare(rng), _hat(rng))
    levels = (1, rng.uniform(0.3, 1), 10 ** rng.uniform(-1.2, -0.2))
    for part, (pattern, sound, level) in enumerate(zip(patterns, sounds, levels, strict=True)):
        hits = np.array([mark == "x" for mark in pattern], float)
        if name == "four on the floor" and part and rng.random() < 0.35:
            continue
        if name == "four on the floor" and part == 2 and rng.random() < 0.5:
            hits[:: rng.choice([1, 2])] = 1
        if name != "kick alone" and rng.random() < 0.3:
            hits = np.maximum(hits, (rng.random(len(hits)) < 0.12) * rng.uniform(0.2, 0.9))
        _place(mix, sound, times, level * hits[steps % len(hits)])
    # Melodic parts, some of which repeat against the beat.
    for _ in range(rng.choice([0, 0, 1, 1, 2])):
        if division == 4 and name != "sixteenths" and rng.random() < 0.45:
            hits = steps % rng.choice([3, 5, 6]) == 0
        else:
            grid = np.arange(len(patterns[0])) % (1 if division == 3 else 2) == 0
            hits = (grid & (rng.random(len(grid)) < rng.uniform(0.3, 1)))[steps % len(grid)]
        notes = [_note(rng) for _ in range(rng.choice([1, 1, 2, 4]))]
        bars, level = steps // len(patterns[0]) % len(notes), 10 ** rng.uniform(-0.9, 0.2)
        for index, note in enumerate(notes):
            _place(mix, note, times, level * hits * (bars == index))
    if rng.random() < 0.25:
        mix += _drone(rng) * mix.std() * rng.uniform(0.1, 1)
    return Piece(_in_a_room(mix, rng), bpm, times[::division])


def metronome(rng: Generator) -> Piece:
    bpm = rng.uniform(50, 220)
    beats = np.arange(rng.uniform(0, 0.3), SECONDS, 60 / bpm)
    decay = 10 ** rng.uniform(-4, -1.4)
    time = _time(0.2)
    tone = np.cos(2 * np.pi * rng.uniform(200, 3000) * time)
    click = (tone if rng.random() < 0.6 else rng.normal(size=len(time))) * np.exp(-time / decay)
    accents = 1 + (rng.random() < 0.2) * (np.arange(len(beats)) % rng.integers(3, 5) == 0)
    mix = np.zeros(LENGTH)
    _place(mix, click, beats, accents)
    return Piece(_in_a_room(mix, rng), bpm, beats)


def pulseless(rng: Generator) -> Piece:
    kind = rng.integers(4)
    if kind == 0:
        mix = _noise(rng, LENGTH, 20, 5400) if rng.random() < 0.5 else _coloured_noise(rng)
    elif kind == 1:
        mix = _drone(rng)
    elif kind == 2:
        mix = _drone(rng) + _coloured_noise(rng) * 10 ** rng.uniform(-2, 0.5)
    else:
        mix = np.zeros(LENGTH)
        for _ in range(rng.integers(1, 5)):
            times = rng.uniform(0, SECONDS, rng.integers(1, 50))
            sound = (_note, _snare, _hat, _kick)[rng.integers(4)](rng)
            _place(mix, sound, times, rng.uniform(0.2, 1, len(times)))
    if rng.random() < 0.4:
        swell = rng.uniform(0.1, 1, rng.integers(2, 9))
        mix *= np.interp(np.linspace(0, len(swell) - 1, LENGTH), np.arange(len(swell)), swell)
    return Piece(_in_a_room(mix, rng), 0.0, np.zeros(0))


def _time(seconds: float) -> Array:
    return np.arange(int(seconds * SAMPLE_RATE)) / SAMPLE_RATE


def _place(mix: Array, sound: Array, times: Array, levels: Array) -> None:
    for time, level in zip(times[levels > 0], levels[levels > 0], strict=True):
        target = mix[round(time * SAMPLE_RATE) :][: len(sound)]
        target += level * sound[: len(target)]


def _noise(rng: Generator, length: int, low_hz: float, high_hz: float) -> Array:
    band = butter(2, (low_hz, high_hz), "bandpass", fs=SAMPLE_RATE, output="sos")
    noise = sosfilt(band, rng.normal(size=length))
    return noise / noise.std() / 2


def _coloured_noise(rng: Generator) -> Array:
    spectrum = np.fft.rfft(rng.normal(size=LENGTH))
    noise = np.fft.irfft(spectrum / (500 + np.arange(len(spectrum))) ** rng.uniform(0, 1), LENGTH)
    return noise / noise.std()


def _decaying(wave: Array, decay: float, rng: Generator) -> Array:
    """Some sounds ring out, and some are cut short."""
    shaped = wave * np.exp(-np.arange(len(wave)) / SAMPLE_RATE / decay)
    return shaped[: int(decay * rng.uniform(2.5, 8) * SAMPLE_RATE)]


def _kick(rng: Generator) -> Array:
    sweep = rng.choice([0, 1, 1]) * rng.uniform(30, 200) * np.exp(-_time(0.6) * rng.uniform(15, 60))
    wave = np.sin(2 * np.pi * np.cumsum(rng.uniform(42, 80) + sweep) / SAMPLE_RATE)
    return _decaying(wave, rng.uniform(0.03, 0.16), rng)


def _snare(rng: Generator) -> Array:
    body = np.sin(2 * np.pi * rng.uniform(150, 260) * _time(0.5)) * rng.choice([0, 0.4, 0.8])
    noise = _noise(rng, len(body), 10 ** rng.uniform(1.3, 3.1), 5400)
    return _decaying(body + noise, rng.uniform(0.025, 0.11), rng)


def _hat(rng: Generator) -> Array:
    noise = _noise(rng, SAMPLE_RATE // 4, rng.choice([20, 1500, 3000, 4500]), 5450)
    return _decaying(noise, rng.uniform(0.006, 0.04), rng)


def _tone(rng: Generator, pitch: float, time: Array) -> Array:
    partials = np.arange(1, rng.choice([2, 4, 9]))[:, np.newaxis]
    partials = partials[partials[:, 0] * pitch < SAMPLE_RATE / 2]
    return (np.sin(2 * np.pi * pitch * partials * time) / partials ** rng.uniform(1, 2)).sum(axis=0)


def _note(rng: Generator) -> Array:
    wave = _tone(rng, 55 * 2 ** rng.uniform(0, 4.3), _time(1.0))
    return _decaying(wave, 10 ** rng.uniform(-1.4, -0.5), rng)


def _drone(rng: Generator) -> Array:
    root, time = 40 * 2 ** rng.uniform(0, 5), np.arange(LENGTH) / SAMPLE_RATE
    chord = (0, *rng.choice([3, 4, 7, 12, 16, 19], rng.integers(0, 4), replace=False))
    drone = np.sum([_tone(rng, root * 2 ** (step / 12), time) for step in chord], axis=0)
    return drone / drone.std()


def _in_a_room(mix: Array, rng: Generator) -> Array:
    if rng.random() < 0.3:
        tail = rng.normal(size=SAMPLE_RATE) * np.exp(-_time(1.0) / rng.uniform(0.03, 0.3))
        mix = mix + fftconvolve(mix, tail / np.linalg.norm(tail))[:LENGTH] * rng.uniform(0.1, 0.6)
    mix = mix / np.abs(mix).max()
    if rng.random() < 0.2:
        mix = np.clip(mix * rng.uniform(1, 10), -1, 1)
    if rng.random() < 0.3:
        mix = mix + rng.normal(size=LENGTH) * 10 ** rng.uniform(-4, -1.8)
    return mix.astype(np.float32)
