"""Random sequenced music on electronic sounds, and metronomes."""

from itertools import cycle
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from lab.material import sounds
from lab.material.piece import LENGTH, SECONDS, Piece, clock, place
from lab.material.studio import produced
from tempokit.arrays import Array


class Groove(NamedTuple):
    """The patterns hold one bar, in ``division`` steps a beat."""

    weight: float
    tempos: tuple[float, float]
    division: int
    kick: str
    snare: str
    hat: str


GROOVES = {
    "floor": Groove(6, (90, 190), 4, "x...x...x...x...", "....x.......x...", "..x...x...x...x."),
    "kick": Groove(1, (60, 200), 4, "x...x...x...x...", "................", "................"),
    "rock": Groove(6, (55, 210), 4, "x.......x.......", "....x.......x...", "x.x.x.x.x.x.x.x."),
    "funk": Groove(4, (55, 135), 4, "x.....x.x.......", "....x.......x...", "xxxxxxxxxxxxxxxx"),
    "break": Groove(3, (80, 185), 4, "x.........x.....", "....x.......x...", "x.x.x.x.x.x.x.x."),
    "dembow": Groove(0.5, (85, 115), 4, "x...x...x...x...", "...x..x....x..x.", "x.x.x.x.x.x.x.x."),
    "waltz": Groove(2, (75, 195), 2, "x.....", "..x.x.", "x.x.x."),
    "shuffle": Groove(1.5, (58, 150), 3, "x.....x.....", "...x.....x..", "x.xx.xx.xx.x"),
    "swing": Groove(2, (110, 305), 3, "............", "............", "x..x.xx..x.x"),
    "compound": Groove(2.5, (42, 120), 3, "x.....", "...x..", "xxxxxx"),
    "trap": Groove(0, (118, 172), 4, "x...............", "........x.......", "x.x.x.x.x.x.x.x."),
    "offbeat": Groove(0, (112, 165), 4, "x...x...x...x...", "....x.......x...", "..x...x...x...x."),
}
# Of the grooves in four, this share gets a beat more or less in each bar.
ODD_BAR_SHARE = 0.08
SCALE = np.array([0, 2, 3, 5, 7, 8, 10])


class _Grid:
    """The steps of one piece, and the chord that holds at each."""

    def __init__(self, groove: Groove, rng: Generator) -> None:
        self.bpm = rng.uniform(*groove.tempos)
        self.division, self.bar = groove.division, len(groove.kick)
        if self.division == 4 and rng.random() < ODD_BAR_SHARE:
            self.bar += self.division * int(rng.choice([-1, 1]))
        step = 60 / self.bpm / self.division
        self.steps = np.arange(int(SECONDS / step))
        self.times = rng.uniform(0, 0.3) + self.steps * step
        if self.division == 4 and rng.random() < 0.2:
            self.times += rng.uniform(0.05, 0.33) * step * (self.steps % 2)
        elif groove is GROOVES["swing"]:
            self.times -= rng.uniform(0, 0.25) * step * (self.steps % 3 == 2)
        degrees = rng.integers(len(SCALE), size=rng.choice([1, 1, 2, 4, 4]))
        self._degrees = degrees[self.steps // (self.bar * rng.choice([1, 1, 2])) % len(degrees)]
        self._key = rng.uniform(0, 12)

    def pitch(self, step: int, octave: int, above: int = 0) -> float:
        """The note that lies so many degrees of the scale above the chord's root."""
        octaves, degree = divmod(self._degrees[step] + above, len(SCALE))
        return self._key + 12 * (octave + octaves) + SCALE[degree]

    def repeat(self, pattern: Array) -> Array:
        return pattern[self.steps % len(pattern)]


def sequence(rng: Generator, name: str | None = None) -> Piece:
    """In the groove of that name, or in any."""
    weights = np.array([groove.weight for groove in GROOVES.values()])
    name = name or str(rng.choice(list(GROOVES), p=weights / weights.sum()))
    grid = _Grid(GROOVES[name], rng)
    stems = {"drums": _drums(name, grid, rng)}
    if name == "swing" or rng.random() < 0.45:
        stems["bass"] = _bass(name, grid, rng)
    if lines := [_line(name, grid, rng) for _ in range(rng.choice([0, 0, 1, 1, 2]))]:
        stems["harmony"] = np.sum(lines, axis=0)
    if rng.random() < 0.2:
        pad = sounds.drone(rng) * stems["drums"].std() * rng.uniform(0.1, 1)
        stems["harmony"] = stems.get("harmony", 0) + pad * _ducking(grid, rng)
    beats = grid.times[:: grid.division]
    return Piece(_finished(stems, rng), grid.bpm, beats, grid.times[:: grid.bar])


def offbeat(rng: Generator) -> Piece:
    """Bass and chords between the kicks, which may be far quieter. It is no oom-pah at double."""
    grid = _Grid(GROOVES["offbeat"], rng)
    drums, notes = _drums("floor", grid, rng), _bass("offbeat", grid, rng)
    if rng.random() < 0.4:
        drums, kick = np.zeros(LENGTH), sounds.kick(rng)
        for time in grid.times[:: grid.division]:
            place(drums, kick, time)
    if rng.random() < 0.7:
        notes += _line("offbeat", grid, rng)
    # One stem, since without its drums the beat could not be told.
    mix = notes + drums * (notes.std() / drums.std() * 10 ** rng.uniform(-1.5, 0.3))
    beats = grid.times[:: grid.division]
    return Piece(_finished({"mix": mix}, rng), grid.bpm, beats, grid.times[:: grid.bar])


def stabs(rng: Generator) -> Piece:
    """The notes of ``offbeat`` alone. With nothing between them, they are the beat."""
    grid = _Grid(GROOVES["offbeat"]._replace(tempos=(80, 185)), rng)
    notes = _line("offbeat", grid, rng) + _bass("offbeat", grid, rng) * (rng.random() < 0.4)
    return Piece(_finished({"mix": notes}, rng), grid.bpm, grid.times[2 :: grid.division], None)


def metronome(rng: Generator) -> Piece:
    bpm, meter, accented = rng.uniform(50, 220), rng.integers(3, 5), rng.random() < 0.2
    beats, click = np.arange(rng.uniform(0, 0.3), SECONDS, 60 / bpm), sounds.click(rng)
    mix = np.zeros(LENGTH)
    for number, time in enumerate(beats):
        place(mix, click, time, 1 + (accented and number % meter == 0))
    return Piece(_finished({"mix": mix}, rng), bpm, beats, beats[::meter] if accented else None)


def _drums(name: str, grid: _Grid, rng: Generator) -> Array:
    track, groove = np.zeros(LENGTH), GROOVES[name]
    parts = (
        (groove.kick, sounds.kick(rng), 1 if rng.random() < 0.8 else rng.uniform(0.2, 1)),
        (groove.snare, sounds.snare(rng), rng.uniform(0.3, 1)),
        (groove.hat, sounds.hat(rng), 10 ** rng.uniform(-1.2, -0.2)),
    )
    if name in ("compound", "waltz") and rng.random() < 0.4:
        parts = (parts[0], (groove.snare, *parts[2][1:]))  # type: ignore[assignment]
    for part, (pattern, sound, level) in enumerate(parts):
        bar = np.resize([float(mark == "x") for mark in pattern], grid.bar)
        hits = np.tile(bar, rng.choice([1, 2]))
        if name == "floor" and part and rng.random() < 0.35:
            continue
        if name == "floor" and part == 2 and rng.random() < 0.5:
            hits[:: rng.choice([1, 2])] = 1
        if name == "swing" and part == 2:
            hits[3::6] = rng.uniform(1, 3)
        if name != "kick" and rng.random() < 0.4:
            hits = np.maximum(hits, (rng.random(len(hits)) < 0.12) * rng.uniform(0.2, 1))
        if name in ("funk", "break") and grid.bpm < 140 and rng.random() < 0.6:
            hits = _syncopated(hits, rng)
        if name == "trap" and part < 2:
            hits = _with_pickups(np.tile(bar, 4), (0.16, 0.03)[part], rng)
        levels = level * grid.repeat(hits)
        for step in np.flatnonzero(levels):
            place(track, sound, grid.times[step], levels[step])
        if name == "trap" and part == 2:
            for time in _rolls(grid, rng):
                place(track, sound, time, level * rng.uniform(0.6, 1))
    return track


def _with_pickups(hits: Array, chance: float, rng: Generator) -> Array:
    """With more hits at random, most of them on eighths."""
    chances = chance * np.where(np.arange(len(hits)) % 2, 0.4, 1.3)
    return np.maximum(hits, rng.random(len(hits)) < chances)


def _rolls(grid: _Grid, rng: Generator) -> Array:
    """The times of a hi-hat's bursts. They tell a half-time beat from a slow one."""
    eighth, phrase = 30 / grid.bpm, grid.bar // 2 * int(rng.choice([2, 4]))
    strokes = rng.choice([2, 3, 4, 6], phrase, p=(0.45, 0.25, 0.25, 0.05))
    strokes[rng.random(phrase) > rng.uniform(0.1, 0.4)] = 1
    return np.concatenate(
        [
            start + eighth * np.arange(1, count) / count
            for start, count in zip(grid.times[::2], cycle(strokes), strict=False)
        ]
    )


def _syncopated(hits: Array, rng: Generator) -> Array:
    """With some of the sixteenths between the beats added or taken away."""
    turned = (rng.random(len(hits)) < rng.uniform(0.1, 0.35)) & (np.arange(len(hits)) % 4 > 0)
    return np.where(turned, (hits == 0) * min(1, rng.uniform(0.3, 1.4)), hits)


def _bass(name: str, grid: _Grid, rng: Generator) -> Array:
    places = np.arange(grid.bar)
    if name == "swing":
        pattern = places % grid.division == 0
    elif name == "offbeat" or (name in ("floor", "kick") and rng.random() < 0.5):
        pattern = places % grid.division == 2
    elif name == "trap":
        pattern = _with_pickups(places == 0, 0.12, rng)
    else:
        pattern = (places == 0) | _scattered(grid, rng)
    walks = name == "swing" and rng.random() < 0.7
    track, synthesiser = np.zeros(LENGTH), sounds.Synthesiser(rng)
    for step in np.flatnonzero(grid.repeat(pattern)).tolist():
        pitch = grid.pitch(step, 2, walks * int(rng.integers(5)) if step % grid.bar else 0)
        place(track, synthesiser(pitch + 4), grid.times[step])
    return track * 10 ** rng.uniform(-0.7, 0.2)


def _line(name: str, grid: _Grid, rng: Generator) -> Array:
    """Chords or an arpeggio. Some repeat against the beat, or against the bar."""
    places, choice = np.arange(grid.bar), rng.random()
    figure: list[tuple[int, ...]] = [(0, 2, 4) if rng.random() < 0.6 else (0,)]
    if name == "offbeat":
        pattern = grid.steps % 4 == 2
    elif choice < 0.3:
        length = rng.choice([1, 3, 6] if grid.division == 3 else [2, 3, 4, 5, 6, 7, 8])
        figure = [(int(above),) for above in rng.choice([0, 2, 4, 6, 7], length)]
        every = 2 if grid.division == 4 and (grid.bpm > 150 or rng.random() < 0.6) else 1
        pattern = grid.repeat(places % 3 != 1) if name == "swing" else grid.steps % every == 0
    elif choice < 0.5 and grid.division == 4 and name != "funk":
        pattern = grid.steps % rng.choice([3, 5, 6]) == 0
    elif choice < 0.7 and name in ("floor", "kick"):
        pattern = grid.steps % 4 == 2
    elif choice < 0.7 and name != "compound":
        pattern = grid.repeat(places // grid.division % 2 * (places % grid.division == 0))
    else:
        pattern = grid.repeat(_scattered(grid, rng))
    track, synthesiser, octave = np.zeros(LENGTH), sounds.Synthesiser(rng), int(rng.integers(4, 7))
    for number, step in enumerate(np.flatnonzero(pattern).tolist()):
        chord = [grid.pitch(step, octave, above) for above in figure[number % len(figure)]]
        place(track, synthesiser(*chord), grid.times[step])
    return track * 10 ** rng.uniform(-0.9, 0.2)


def _scattered(grid: _Grid, rng: Generator) -> Array:
    """A bar with notes at random, most of them on its stronger steps."""
    places = np.arange(grid.bar)
    weak = places % 3 == 1 if grid.division == 3 else places % 2 * (grid.division == 4)
    return rng.random(grid.bar) < np.where(weak, rng.choice([0, 0, 0.2]), rng.uniform(0.3, 1))


def _ducking(grid: _Grid, rng: Generator) -> Array:
    """The gain of a compressor that the kick drives; in half of the pieces there is none."""
    phase = (clock(SECONDS) - grid.times[0]) * grid.bpm / 60 % 1
    return 1 - rng.choice([0, 0.8]) * np.exp(-4 * phase)


def _finished(stems: dict[str, Array], rng: Generator) -> dict[str, Array]:
    """Much sequenced music is bone dry."""
    return stems if rng.random() < 0.5 else produced(stems, rng, mastered=0.2)
