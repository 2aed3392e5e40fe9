"""The audio that the pinned answers belong to. It must never change, so it shares no code."""

import wave

import numpy as np

RATE = 22050
# Steps are sixteenth notes, or thirds of a beat where a bar has twelve.
PATTERNS = {
    "house": {"kick": "x...x...x...x...", "snare": "....x.......x...", "hat": "..x...x...x...x."},
    "rock": {"kick": "x.......x.x.....", "snare": "....x.......x...", "hat": "x.x.x.x.x.x.x.x."},
    "shuffle": {"kick": "x.....x.....", "snare": "...x.....x..", "chord": "x.xx.xx.xx.x"},
}


def _sounds():
    count = np.arange(RATE // 4)
    time = count / RATE
    # By arithmetic, because numpy does not promise to keep its random streams.
    hiss = (count**3 * 7919 + count * 104729) % 65521 / 32760 - 1
    return {
        "kick": np.sin(2 * np.pi * (55 * time - 2.5 * np.exp(-40 * time))) * np.exp(-18 * time),
        "snare": (0.5 * hiss + 0.3 * np.sin(2 * np.pi * 200 * time)) * np.exp(-26 * time),
        "hat": 0.12 * np.diff(hiss, prepend=0) * np.exp(-60 * time),
        "chord": sum(np.sin(2 * np.pi * hz * time) for hz in (220, 277, 330))
        * np.exp(-20 * time)
        / 8,
    }


def groove(style, bpm, seconds):
    """16-bit samples at ``RATE``, over a faint hiss so that no band is empty."""
    sounds, count = _sounds(), np.arange(seconds * RATE)
    mix = 0.002 * ((count**2 % 1000003 * count) % 1000003 / 500001 - 1)
    for name, pattern in PATTERNS[style].items():
        step_seconds = 240 / bpm / len(pattern)
        for step in range(int(seconds / step_seconds)):
            if pattern[step % len(pattern)] == "x":
                target = mix[round(step * step_seconds * RATE) :][: len(sounds[name])]
                target += sounds[name][: len(target)]
    return np.round(mix * 12000).astype("<i2")


def write_groove(path, style, bpm, seconds):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(groove(style, bpm, seconds).tobytes())
    return path
