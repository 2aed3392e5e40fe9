"""Sounds that have no tempo: speech, crowds, animals, weather, hum and clatter."""

import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy.io import wavfile

from lab.material import singer, sounds
from lab.material.piece import LENGTH, SECONDS, Piece, clock, log_uniform, place, wander
from lab.material.studio import band_noise, produced, resampled, resonance
from tempokit.arrays import Array
from tempokit.audio.mono import SAMPLE_RATE

# Any prose will do, and every Debian system has this.
PROSE = Path("/usr/share/common-licenses/GPL-3")
LANGUAGES = ("en", "en-us", "en-us", "en-gb-scotland", "de", "fr", "es", "it", "sv", "pl", "hi")
VOICES = (*(f"m{n}" for n in range(1, 8)), *(f"f{n}" for n in range(1, 6)), "klatt", "klatt2")


def speech(rng: Generator) -> Piece:
    """One speaker, or a crowd."""
    mix = _speaker(rng)
    if rng.random() < 0.3:
        others = [mix, _speaker(rng)]
        for _ in range(rng.integers(2, 16)):
            reading = np.arange(LENGTH) * rng.uniform(0.8, 1.25) + rng.integers(LENGTH)
            mix = mix + rng.uniform(0.2, 1) * others[rng.integers(2)][reading.astype(int) % LENGTH]
        mix = mix / mix.std() + _clatter(rng) * rng.uniform(0, 1)
    return _pulseless(mix + _wind(rng) * log_uniform(0.003, 0.3, rng), rng)


def noise(rng: Generator) -> Piece:
    makers = (_hiss, _wind, _wind, _rain, _rain, _birds, _animals, _clatter, sounds.drone)
    chosen = rng.choice(len(makers), rng.integers(1, 4))
    layers = [makers[index](rng) * log_uniform(0.05, 1, rng) for index in chosen]
    return _pulseless(np.sum(layers, axis=0), rng)


def _pulseless(mix: Array, rng: Generator) -> Piece:
    stems = {"mix": mix} if rng.random() < 0.3 else produced({"mix": mix}, rng, mastered=0.4)
    return Piece(stems, 0.0, np.zeros(0), np.zeros(0))


@cache
def _words() -> list[str]:
    return [word for word in PROSE.read_text().split() if word.isalpha()]


def _speaker(rng: Generator) -> Array:
    """Phrases of uneven length and pace, because people speak less evenly than eSpeak."""
    phrases, pace = [], rng.uniform(75, 125)
    for _ in range(24):
        words = " ".join(_words()[rng.integers(len(_words()) - 20) :][: rng.integers(2, 14)])
        prosody = f'rate="{pace * rng.uniform(0.8, 1.25):.0f}%" range="{rng.integers(40, 100)}"'
        pause = f'<break time="{log_uniform(30, 700, rng):.0f}ms"/>'
        phrases.append(f"<prosody {prosody}>{words}{rng.choice(list(',.? '))}</prosody>{pause}")
    voice = f"{rng.choice(LANGUAGES)}+{rng.choice(VOICES)}"
    with tempfile.TemporaryDirectory() as folder:
        wave = Path(folder, "speech.wav")
        command = ["espeak-ng", "-m", "-v", voice, "-p", str(rng.integers(25, 80)), "-w", str(wave)]
        subprocess.run([*command, " ".join(phrases)], check=True, capture_output=True)
        rate, samples = wavfile.read(wave)
    spoken = np.resize(resampled(samples, round(rate * rng.uniform(0.9, 1.1))), LENGTH)
    return _unit(spoken * np.exp(rng.uniform(0.1, 0.6) * wander(LENGTH, 2000, rng)))


def _hiss(rng: Generator) -> Array:
    spectrum = np.fft.rfft(rng.normal(size=LENGTH))
    slope = rng.choice([0, rng.uniform(0, 1.2)])
    return _unit(np.fft.irfft(spectrum / (500 + np.arange(len(spectrum))) ** slope, LENGTH))


def _wind(rng: Generator) -> Array:
    """Bands of noise that swell by themselves: wind, surf, traffic or thunder."""
    mix = np.zeros(LENGTH)
    for _ in range(rng.integers(1, 4)):
        low = log_uniform(25, 2000, rng)
        swell = rng.uniform(0.1, 1.2) * wander(LENGTH, log_uniform(1000, 50000, rng), rng)
        mix += band_noise(LENGTH, low, min(5400, low * log_uniform(1.2, 20, rng)), rng) * np.exp(
            swell
        )
    return _unit(mix)


def _rain(rng: Generator) -> Array:
    """Drops, or the crackle of a fire."""
    mix = _hiss(rng) * log_uniform(0.001, 0.05, rng)
    for _ in range(3):
        falls = rng.random(LENGTH) < log_uniform(0.5, 100, rng) / SAMPLE_RATE
        drops = falls * rng.lognormal(0, 0.8, LENGTH)
        hertz = log_uniform(150, 4500, rng)
        mix += 0.1 * _unit(resonance(drops, hertz, hertz * log_uniform(0.03, 0.8, rng)))
    return _unit(mix)


def _birds(rng: Generator) -> Array:
    mix = np.zeros(LENGTH)
    for _ in range(rng.integers(1, 5)):
        time = clock(log_uniform(0.04, 0.4, rng))
        hertz = log_uniform(700, 4200, rng) * np.exp(0.12 * wander(len(time), 300, rng))
        chirp = np.sin(2 * np.pi * np.cumsum(hertz) / SAMPLE_RATE) * np.hanning(len(time))
        for start in rng.uniform(0, SECONDS, rng.integers(3, 14)):
            gaps = time[-1] * rng.uniform(1.1, 2.5) * rng.lognormal(0, 0.15, rng.integers(1, 7))
            for moment in start + np.cumsum(gaps):
                place(mix, chirp, moment, rng.uniform(0.3, 1))
    return _unit(mix)


def _animals(rng: Generator) -> Array:
    """Calls that glide in pitch, from barks to the lowing of cattle and the hum of a hive."""
    mix, hertz, seconds = np.zeros(LENGTH), log_uniform(80, 700, rng), log_uniform(0.15, 4, rng)
    for start in rng.uniform(0, SECONDS, rng.integers(4, 30)):
        length = int(seconds * rng.uniform(0.5, 1.5) * SAMPLE_RATE)
        glide = rng.normal(0, 0.2) + rng.uniform(0.03, 0.25) * wander(length, 3000, rng)
        call = singer.vowel(singer.glottis(hertz * np.exp(glide), rng), rng)
        place(mix, call, start, rng.uniform(0.1, 1))
    return _unit(mix)


def _clatter(rng: Generator) -> Array:
    """Knocks and clinks at random moments."""
    mix = np.zeros(LENGTH)
    for _ in range(rng.integers(1, 5)):
        sound = (sounds.click, sounds.snare, sounds.hat, sounds.kick)[rng.integers(4)](rng)
        sound = sounds.Synthesiser(rng)(rng.uniform(40, 100)) if rng.random() < 0.2 else sound
        for time in rng.uniform(0, SECONDS - 1, rng.integers(1, 60)):
            place(mix, sound, time, rng.uniform(0.1, 1))
    return _unit(mix)


def _unit(samples: Array) -> Array:
    return samples / (samples.std() + 1e-12)
