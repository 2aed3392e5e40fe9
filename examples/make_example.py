"""Synthesise a short piece at 126 BPM: python examples/make_example.py example.wav"""

import sys
import wave

import numpy as np

RATE = 22050
BPM = 126
BASS_NOTES_HZ = (55.0, 55.0, 65.4, 49.0)

time = np.arange(20 * RATE) / RATE
beats = time * BPM / 60
noise = np.random.default_rng(0).uniform(-1, 1, len(time))


def since(every: float, offset: float = 0) -> np.ndarray:
    """Seconds since the last note of a part that plays every so many beats."""
    return (beats - offset) % every * 60 / BPM


kick = np.sin(2 * np.pi * (50 * since(1) - 3 * np.expm1(-40 * since(1)))) * np.exp(-14 * since(1))
clap = 0.5 * noise * np.exp(-25 * since(2, 1))
hat = 0.12 * np.diff(noise, prepend=0) * np.exp(-50 * since(1, 0.5))
pitch = np.take(BASS_NOTES_HZ, (beats // 4).astype(int), mode="wrap")
bass = 0.4 * np.tanh(3 * np.sin(2 * np.pi * pitch * since(1, 0.5))) * np.exp(-12 * since(1, 0.5))

with wave.open(sys.argv[1], "wb") as file:
    file.setparams((1, 2, RATE, 0, "NONE", ""))
    file.writeframes((18000 * (kick + clap + hat + bass)).astype("<i2").tobytes())
