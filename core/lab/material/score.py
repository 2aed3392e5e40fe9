"""A MIDI file as notes in seconds, and the ways in which another band would play it."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import BinaryIO, NamedTuple

import mido
import numpy as np
from numpy.random import Generator

from tempokit.arrays import Array

DRUMS = 9
# Modulation, volume, expression and the sustain pedal. Panning and effects are left to the studio.
CONTROLLERS = (1, 7, 11, 64)
BEND = -1
FAMILY = 8
# General MIDI's keyboards, guitars, strings and winds, which can stand in for one another.
STAND_INS = (0, 1, 4, 5, 6, 11, 12, 16, 19, 21, 24, 25, 26, 27, 40, 42, 45, 46, 48, 56, 65, 71, 73)
GUITARS, DISTORTED = range(24, 32), (29, 30)
KITS = (0, 0, 0, 8, 16, 24, 25, 32, 40)
NOTE = np.dtype(
    [("start", float), ("end", float), ("channel", int), ("pitch", int), ("velocity", int)]
)


class Control(NamedTuple):
    """``number`` is a controller's, or ``BEND``."""

    time: float
    channel: int
    number: int
    value: int


@dataclass(frozen=True)
class Score:
    notes: Array
    controls: list[Control]
    programs: dict[int, int]


def read_score(file: BinaryIO) -> Score:
    notes: list[list[float]] = []
    held: dict[tuple[int, int], list[list[float]]] = defaultdict(list)
    controls, programs, time = [], {}, 0.0
    for message in mido.MidiFile(file=file, clip=True):
        time += message.time
        if message.type == "note_on" and message.velocity:
            notes.append([time, time + 4, message.channel, message.note, message.velocity])
            held[message.channel, message.note].append(notes[-1])
        elif message.type in ("note_on", "note_off") and held[message.channel, message.note]:
            held[message.channel, message.note].pop(0)[1] = time
        elif message.type == "program_change":
            programs[message.channel] = message.program
        elif message.type == "control_change" and message.control in CONTROLLERS:
            controls.append(Control(time, message.channel, message.control, message.value))
        elif message.type == "pitchwheel":
            controls.append(Control(time, message.channel, BEND, message.pitch))
    return Score(np.array(list(map(tuple, notes)), NOTE), controls, programs)


def at_speed(score: Score, speed: float) -> Score:
    notes = score.notes.copy()
    notes["start"] /= speed
    notes["end"] /= speed
    controls = [control._replace(time=control.time / speed) for control in score.controls]
    return Score(notes, controls, score.programs)


def reinterpreted(score: Score, rng: Generator, *, any_instrument: float) -> Score:
    """In another key, with looser timing and touch, and in part on other instruments."""
    notes = score.notes.copy()
    pitched = notes["channel"] != DRUMS
    notes["pitch"] = np.clip(notes["pitch"] + pitched * rng.integers(-4, 5), 0, 127)
    looseness = rng.choice([0, 0.004, 0.008, 0.014]) * (1 + 0.5 * pitched)
    lateness = looseness * rng.normal(size=len(notes))
    notes["start"] += lateness
    notes["end"] = np.maximum(notes["end"] + lateness, notes["start"] + 0.03)
    touch = rng.uniform(0, 10) * rng.normal(size=len(notes))
    balance = rng.normal(0, 9, 16)[notes["channel"]]
    by_drum = rng.normal(0, 12, 128)[notes["pitch"]] * ~pitched
    notes["velocity"] = np.clip(notes["velocity"] + touch + balance + by_drum, 8, 127)
    programs = {
        channel: _another(score.programs.get(channel, 0), any_instrument, rng)
        for channel in range(16)
    }
    programs[DRUMS] = int(rng.choice(KITS)) if rng.random() < 0.6 else score.programs.get(DRUMS, 0)
    return replace(score, notes=notes, programs=programs)


def _another(program: int, any_instrument: float, rng: Generator) -> int:
    is_bass = program // FAMILY == 4
    if not is_bass and rng.random() < any_instrument:
        return int(rng.choice(STAND_INS))
    if program in GUITARS and rng.random() < 0.15:
        return int(rng.choice(DISTORTED))
    if program < 96 and rng.random() < 0.3:
        return program - program % FAMILY + int(rng.integers(FAMILY))
    return program


def bass_channels(score: Score) -> list[int]:
    return [channel for channel, notes in _pitched(score) if np.median(notes["pitch"]) < 48]


def melody_channel(score: Score) -> int | None:
    """The channel that is most like a tune: high, busy, and one note at a time."""

    def likeness(notes: Array) -> float:
        gaps = np.diff(np.sort(notes["start"]))
        singable = ((gaps > 0.14) & (gaps < 1.5)).sum()
        return singable * (gaps > 0.05).mean() ** 2 * (55 <= np.median(notes["pitch"]) <= 88)

    ranked = [(likeness(notes), channel) for channel, notes in _pitched(score) if len(notes) > 8]
    return max(ranked)[1] if ranked and max(ranked)[0] else None


def _pitched(score: Score) -> list[tuple[int, Array]]:
    channels = score.notes["channel"]
    return [(int(each), score.notes[channels == each]) for each in set(channels) - {DRUMS}]
