"""Accompaniments arranged by MMA, for the styles of which the corpus has little."""

import re
import subprocess
import tempfile
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from lab.material.band import perform
from lab.material.piece import SECONDS, Piece, log_uniform
from lab.material.score import DRUMS, NOTE, STAND_INS, Score, read_score, reinterpreted
from lab.material.studio import produced
from tempokit.arrays import Array

LIBRARY = Path("/usr/share/mma/lib")
# Styles and grooves that hold no steady accompaniment, or whose beat is not the one they count.
UNUSABLE = re.compile(
    "none|metronome|count$|intro|end|mide|fill|break|^rd|casio/68|zoom/(blues68|count$|thr|reggae)"
)
# The first pattern that matches a style's name gives its tempos, and how often it is drawn.
STYLES = (
    ("viene|fast.*waltz|frenchwaltz", 150, 200, 8),
    ("jazzwaltz", 110, 200, 4),
    ("waltz|34", 78, 150, 5),
    ("68march|68swing", 80, 130, 3),
    ("68|128", 44, 76, 5),
    ("quickstep", 184, 216, 10),
    ("jive", 160, 184, 12),
    ("tango", 116, 136, 10),
    ("rhumba|bolero|beguine", 92, 130, 5),
    ("samba", 90, 112, 10),
    ("yamaha/(salsa|mambo)", 88, 112, 4),
    ("salsa|mambo|/son$|merengue", 150, 220, 4),
    ("chacha", 112, 132, 8),
    ("/ska$", 120, 190, 3),
    ("slow|ballad|bald|lullaby|hymn|serenade|trip|ambient|mellowrb", 52, 88, 2),
    ("bebop|fastswing|fastbig|gypsy|dixie|charleston", 175, 300, 5),
    ("dnb|punk|fast|twist|boggie|boogie|bluegrass", 140, 200, 1),
    ("foxtrot", 108, 130, 5),
    ("jazz|swing|bigband|evans|strut|softshoe", 90, 250, 2),
    ("house|techno|trance|rave|dance|disco|boneym", 112, 150, 0.5),
    ("hip|funk|16|rnb|r\\+b|rb|soul|fus", 72, 120, 0.5),
    ("march|polka|bossa", 100, 150, 1),
    ("", 76, 160, 0.5),
)
# Written in four, and felt in two.
CUT_TIME = ("stdlib/samba",)
REGGAE_SHARE, REGGAE_TEMPOS = 0.06, (60, 96)
SCALE = ((0, ""), (2, "m"), (4, "m"), (5, ""), (7, "7"), (9, "m"), (0, "M7"), (2, "m7"))
NOTES = ("C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B")
MELODY_CHANNEL = 0


class Style(NamedTuple):
    """MMA counts ``counts`` in a bar, which in 6/8 are more than its ``meter`` beats."""

    setup: list[str]
    grooves: list[str]
    counts: int
    meter: int
    tempos: tuple[float, float]
    weight: float


@cache
def styles() -> list[Style]:
    found = []
    for file in sorted(LIBRARY.glob("*/*.mma")):
        name, text = f"{file.parent.name}/{file.stem}".lower(), file.read_text(errors="ignore")
        time = re.search(r"(?im)^\s*time\s+([2-6])(/4)?\s", text)
        names = re.findall(r"(?im)^\s*defgroove\s+(\S+)", text)
        grooves = [groove for groove in names if not UNUSABLE.search(groove.lower())]
        if time and grooves and not UNUSABLE.search(name):
            _, low, high, weight = next(style for style in STYLES if re.search(style[0], name))
            counts = int(time[1])
            meter = 2 if counts == 6 or name in CUT_TIME else counts
            found.append(Style([f"Use {file}"], grooves, counts, meter, (low, high), weight))
    if not found:
        raise SystemExit("MMA is missing; docs/reference/models.md lists the packages to install")
    return found


def accompaniment(rng: Generator) -> Piece:
    weights = np.array([style.weight for style in styles()])
    while True:
        style = styles()[rng.choice(len(weights), p=weights / weights.sum())]
        style = _reggae(rng) if rng.random() < REGGAE_SHARE else style
        bpm = round(log_uniform(*style.tempos, rng))
        score = _arranged(_chart(style, bpm, rng))
        if score is not None and len(score.notes) and score.notes["start"].max() > SECONDS:
            break
    beats = np.arange(0, SECONDS, 60 / bpm)
    score = _with_melody(score, beats, rng)
    stems = perform(reinterpreted(score, rng, any_instrument=0.1), rng, sung=0.5)
    return Piece(produced(stems, rng, mastered=0.25), bpm, beats, beats[:: style.meter])


def _reggae(rng: Generator) -> Style:
    """MMA's own has drums and bass alone. This one has the off-beat chords, and drops the one."""

    def hits(places: list[float], *rest: object) -> str:
        return "{" + "; ".join(" ".join(map(str, (1 + at, *rest))) for at in places) + "}"

    late = rng.choice([0.25, 0.3, 0.33])
    sixteenths = [eighth / 2 + after for eighth in range(8) for after in (0, late)]
    off_beats = [0.5, 1.5, 2.5, 3.5]
    skank = off_beats + [at + late for at in off_beats if rng.random() < 0.3]
    kicks: list[list[float]] = [[1, 3], [0, 1, 2, 3], sixteenths[::2]]
    kick = kicks[rng.choice(3, p=(0.55, 0.3, 0.15))]
    bass = [at for at in sixteenths if at == 0 or rng.random() < (0.6 if at < 2.6 else 0.2)]
    setup = ["Time 4", "Drum-K Tone KickDrum1", "Drum-S Tone SideKick", "Drum-H Tone ClosedHiHat"]
    setup += [f"Drum-K Sequence {hits(kick, 0, 100)}", f"Drum-S Sequence {hits([1, 3], 0, 100)}"]
    setup += [f"Drum-H Sequence {hits(sixteenths[:: rng.choice([1, 2])], 0, 65)}"]
    setup += ["Chord Voice CleanGuitar", "Chord Octave 5", f"Chord Sequence {hits(skank, 32, 95)}"]
    setup += ["Chord-O Voice Organ2", f"Chord-O Sequence {hits(sixteenths[1::2], 32, 45)}"]
    setup += ["Bass Voice FingeredBass", "Bass Octave 3", f"Bass Sequence {hits(bass, 16, 1, 110)}"]
    return Style([*setup, "DefGroove Skank"], ["Skank"], 4, 4, REGGAE_TEMPOS, 0)


def _chart(style: Style, bpm: int, rng: Generator) -> str:
    lines = [f"RndSeed {rng.integers(1, 10**6)}", *style.setup]
    key = rng.integers(12)
    for bar in range(int(SECONDS * bpm / 60 / style.meter) + 3):
        if bar % 8 == 0:
            lines += [f"Groove {rng.choice(style.grooves)}", "AllTracks RTime 0"]
            lines.append(f"Tempo {bpm * style.counts // style.meter}")
        chords = []
        for half in range(1 + (style.counts == 4 and rng.random() < 25 / bpm)):
            if half or bar % 2 == 0 or rng.random() < 100 / bpm:
                degree, quality = SCALE[rng.integers(len(SCALE))]
            chords.append(f"{NOTES[(key + degree) % 12]}{quality}")
        lines.append(f"{bar + 1} {' / '.join(chords)}")
    return "\n".join(lines) + "\n"


def _arranged(chart: str) -> Score | None:
    """None for the few styles that MMA cannot play as written."""
    with tempfile.TemporaryDirectory() as folder:
        source, midi = Path(folder, "piece.mma"), Path(folder, "piece.mid")
        source.write_text(chart)
        failed = subprocess.run(["mma", "-f", midi, source], capture_output=True).returncode
        if failed or not midi.exists():
            return None
        with midi.open("rb") as file:
            return read_score(file)


def _with_melody(score: Score, beats: Array, rng: Generator) -> Score:
    """A tune of the chords' notes, on the beats and on the places that the accompaniment plays."""
    notes = score.notes[score.notes["channel"] != DRUMS]
    if not len(notes) or MELODY_CHANNEL in notes["channel"] or rng.random() < 0.2:
        return score
    places = np.unique(np.concatenate([beats, score.notes["start"]]).round(2))
    on_beat = np.abs(places[:, np.newaxis] - beats).min(axis=1) < 0.02
    places = places[rng.random(len(places)) < np.where(on_beat, 0.6, rng.uniform(0.1, 0.7))]
    tune, pitch = [], 70
    for start, following in pairwise(places):
        nearby = notes["pitch"][np.argsort(np.abs(notes["start"] - start - 0.1))[:6]]
        pitch = int(rng.choice(nearby) - pitch + 6) % 12 - 6 + pitch
        pitch += 12 * (pitch < 60) - 12 * (pitch > 82)
        tune.append((start, min(following, start + 1.5), MELODY_CHANNEL, pitch, 85))
    programs = score.programs | {MELODY_CHANNEL: int(rng.choice(STAND_INS))}
    return Score(np.concatenate([score.notes, np.array(tune, NOTE)]), score.controls, programs)
