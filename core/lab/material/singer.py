"""A crude singer: vowels that glide between a melody's notes, loosely in time."""

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from lab.material.piece import LENGTH, SECONDS, clock, place, wander
from lab.material.studio import band_noise, resonance
from tempokit.arrays import Array
from tempokit.audio.mono import SAMPLE_RATE

SHORTEST_SYLLABLE = 0.14
# The range of the first three formants of vowels, in Hz.
FORMANTS = ((280, 850), (850, 2300), (2400, 3100))


def sing(notes: Array, rng: Generator) -> Array:
    syllables = _syllables(notes, rng)
    if len(syllables) < 2:
        return np.zeros(LENGTH, np.float32)
    starts, ends, pitches = syllables.T
    pitches = pitches - 12 * round((np.median(pitches) - rng.uniform(52, 70)) / 12)
    time = clock(SECONDS)
    line = pitches[np.maximum(np.searchsorted(starts, time) - 1, 0)]
    glide = np.exp(-1 / (rng.uniform(0.015, 0.05) * SAMPLE_RATE))
    line = line[0] + lfilter([1 - glide], [1, -glide], line - line[0])
    line += rng.uniform(0.05, 0.6) * np.sin(2 * np.pi * rng.uniform(4.5, 6.5) * time)
    line += rng.uniform(0.05, 0.4) * wander(LENGTH, 1500, rng)
    source = glottis(440 * 2 ** ((line - 69) / 12), rng)

    voice, hiss = np.zeros(LENGTH, np.float32), band_noise(2000, 1800, 5300, rng)
    for start, end in zip(starts, ends, strict=True):
        sound = vowel(source[int(start * SAMPLE_RATE) : int(end * SAMPLE_RATE)], rng)
        place(voice, sound, start, rng.uniform(0.5, 1))
        if rng.random() < 0.4:
            length = rng.integers(200, 1200)
            consonant = hiss[:length] * np.hanning(length)
            place(voice, consonant, start - length / SAMPLE_RATE, rng.uniform(0.1, 0.6))
    return voice


def glottis(hertz: Array, rng: Generator) -> Array:
    """A breathy sawtooth."""
    wave = np.cumsum(hertz / SAMPLE_RATE) % 1 - 0.5
    return wave + rng.uniform(0.005, 0.05) * rng.normal(size=len(wave))


def vowel(source: Array, rng: Generator) -> Array:
    """One random vowel, at a spread of one, with soft ends."""
    sound = 0.2 * source
    for (low, high), level in zip(FORMANTS, (1, 1.2, 1), strict=True):
        sound = sound + level * resonance(source, rng.uniform(low, high), rng.uniform(90, 180))
    samples = np.arange(len(sound))
    fade = np.minimum(samples / rng.uniform(150, 900), samples[::-1] / rng.uniform(200, 900))
    return sound * np.minimum(fade, 1) / (sound.std() + 1e-9)


def _syllables(notes: Array, rng: Generator) -> Array:
    """Rows of start, end and pitch: the top line, with breaths, early and late entries."""
    rows: list[list[float]] = []
    looseness, rests = rng.uniform(0.015, 0.06), wander(int(SECONDS) + 1, 2, rng) < -0.8
    for note in np.sort(notes, order="start"):
        start = note["start"] + looseness * rng.normal()
        if not 0 <= start < SECONDS - 0.3 or rests[int(start)]:
            continue
        if rows and start < rows[-1][0] + SHORTEST_SYLLABLE:
            rows[-1][2] = max(rows[-1][2], note["pitch"])
            continue
        if rows:
            rows[-1][1] = min(rows[-1][1], start + 0.03)
        end = min(SECONDS, max(note["end"], start + SHORTEST_SYLLABLE) + 0.1)
        rows.append([start, end, note["pitch"]])
    return np.array(rows)
