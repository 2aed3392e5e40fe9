"""Accompaniments with exact beats, arranged by MMA and played by FluidSynth."""

import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from lab.fusion.sequencer import LENGTH, SECONDS, Piece
from tempokit.audio.files import AudioFile

LIBRARY = Path("/usr/share/mma/lib")
SOUNDFONTS = [Path("/usr/share/sounds/sf2") / name for name in ("FluidR3_GM.sf2", "TimGM6mb.sf2")]
# Styles and grooves that hold no steady accompaniment, or count in units other than the beat.
UNUSABLE = re.compile("none|metronome|count|intro|end|mide|68|fill|break|^rd|54")
# The first pattern that matches a style's name gives the tempos at which it is played.
TEMPOS = (
    ("viene|fast.*waltz|frenchwaltz", 150, 200),
    ("jazzwaltz", 110, 190),
    ("waltz|34", 80, 170),
    ("slow|ballad|bald|128|lullaby|hymn|serenade|trip|ambient|mellowrb", 54, 92),
    ("bebop|fastswing|fastbig|gypsy|quickstep|dixie|charleston", 170, 260),
    ("dnb|punk|thr|fast|jive|twist|boggie|boogie", 140, 190),
    ("jazz|swing|bigband|evans|foxtrot|strut|softshoe", 90, 215),
    ("house|techno|trance|rave|dance|disco|boneym", 112, 150),
    ("hip|funk|16|rnb|r\\+b|rb|soul|fus", 78, 120),
    ("march|polka|tango|chacha|rhumba|beguine|bossa", 100, 140),
    ("", 80, 155),
)
SCALE = ((0, ""), (2, "m"), (4, "m"), (5, ""), (7, "7"), (9, "m"), (0, "M7"), (2, "m7"))
NOTES = ("C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B")


class Style(NamedTuple):
    file: Path
    beats_per_bar: int
    grooves: list[str]


@cache
def styles() -> list[Style]:
    found = []
    for file in sorted(LIBRARY.glob("*/*.mma")):
        text = file.read_text(errors="ignore").lower()
        meter = re.search(r"^\s*time\s+([234])(/4)?\s", text, re.MULTILINE)
        names = re.findall(r"^\s*defgroove\s+(\S+)", text, re.MULTILINE)
        grooves = [name for name in names if not UNUSABLE.search(name)]
        if meter and grooves and not UNUSABLE.search(file.stem):
            found.append(Style(file, int(meter[1]), grooves))
    if not found:
        raise SystemExit("install Debian's mma, fluidsynth, fluid-soundfont-gm, timgm6mb-soundfont")
    # Triple time, slow songs and jazz are what the corpus lacks.
    rare = re.compile("slow|ballad|jazz|swing|bop|blues")
    return found + [s for s in found if s.beats_per_bar == 3 or rare.search(s.file.stem.lower())]


def accompaniment(rng: Generator) -> Piece:
    while True:
        style = styles()[rng.integers(len(styles()))]
        low, high = next(t[1:] for t in TEMPOS if re.search(t[0], style.file.stem.lower()))
        bpm = round(low * (high / low) ** rng.random())
        samples = _render(_score(style, bpm, rng), rng)
        if samples is not None:
            return Piece(samples, bpm, np.arange(0, SECONDS, 60 / bpm))


def _score(style: Style, bpm: int, rng: Generator) -> str:
    lines = [f"RndSeed {rng.integers(1, 10**6)}", f"Use {style.file}", f"Tempo {bpm}"]
    key, drums = rng.integers(12), rng.random() > 0.35
    for bar in range(int(SECONDS * bpm / 60 / style.beats_per_bar) + 2):
        if bar % 8 == 0:
            lines += [f"Groove {rng.choice(style.grooves)}", f"Tempo {bpm}"]
            lines.append(f"AllTracks RTime {rng.integers(0, 6)}")
            lines += [] if drums else ["AllTracks Drum Off"]
        if bar % 2 == 0 or rng.random() < 0.7:
            degree, quality = SCALE[rng.integers(len(SCALE))]
        lines.append(f"{bar + 1} {NOTES[(key + degree) % 12]}{quality}")
    return "\n".join(lines) + "\n"


def _render(score: str, rng: Generator) -> np.ndarray | None:
    """None for the few styles that MMA cannot play as written."""
    font, room = SOUNDFONTS[rng.random() < 0.35], rng.uniform(0.1, 0.9)
    with tempfile.TemporaryDirectory() as folder:
        source, midi, wave = (Path(folder, f"piece.{end}") for end in ("mma", "mid", "wav"))
        source.write_text(score)
        if subprocess.run(["mma", "-f", midi, source], capture_output=True).returncode:
            return None
        if not midi.exists():
            return None
        options = ["synth.dynamic-sample-loading=1", f"synth.reverb.room-size={room:.2f}"]
        command = ["fluidsynth", "-niq", "-C0", "-r22050", "-F", str(wave)]
        command += [f"-o{option}" for option in options]
        subprocess.run([*command, font, midi], capture_output=True, check=True)
        with AudioFile(wave) as file:
            samples = np.concatenate(list(file.stretch(0, SECONDS)))[:LENGTH]
    return samples if samples.std() > 1e-4 else None
