"""A Standard MIDI File of type 1: a track with the tempo map, and one with a note on each beat.

Some DAWs, such as Ableton Live, import a tempo map only as far as there are notes.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

import numpy as np
from mido import Message, MetaMessage, MidiFile, MidiTrack, bpm2tempo, tempo2bpm

from tempokit.beatgrid.grid import BeatGrid
from tempokit.export.checksums import BLANK_CHECKSUM
from tempokit.export.tempo_map import QUARTER, Ruler, ruler_of, tempo_changes

QUARTER_TICKS, NOTE_TICKS = 960, 240
EIGHTH_CLOCKS = 12
# General MIDI's drum channel, and its high and low wood block.
DRUMS = 9
DOWNBEAT, BEAT = {"note": 76, "velocity": 120}, {"note": 77, "velocity": 90}

Event = tuple[int, Any]


def write(grid: BeatGrid, file: BinaryIO, max_bpm: float = math.inf) -> float:
    """Returns the highest tempo in the map."""
    changes: list[Event] = [(0, MetaMessage("text", text=BLANK_CHECKSUM))]
    tempos = [(0, bpm2tempo(grid.estimate.bpm))] if grid.estimate.bpm else []
    notes: list[Event] = []
    if grid.beats:
        ruler = ruler_of(grid, max_bpm)
        changes += _time_signatures(ruler)
        tempos, notes = list(tempo_changes(ruler.quarters)), list(_notes(grid, ruler))
    changes += ((at * QUARTER_TICKS, MetaMessage("set_tempo", tempo=each)) for at, each in tempos)
    tracks = [_track("Tempo", changes), _track("Beats", notes)]
    MidiFile(type=1, ticks_per_beat=QUARTER_TICKS, tracks=tracks).save(file=file)
    return max((tempo2bpm(each) for _, each in tempos), default=0)


def _time_signatures(ruler: Ruler) -> Iterator[Event]:
    tick, previous = 0, None
    for length in ruler.bars:
        if length != previous:
            # A dotted beat is written in eighths, and so is a bar with an odd end.
            unit = QUARTER if ruler.beat == QUARTER and length % QUARTER == 0 else 1
            click = EIGHTH_CLOCKS * min(ruler.beat, length)
            signature = {"numerator": length // unit, "denominator": 8 // unit}
            yield tick, MetaMessage("time_signature", clocks_per_click=click, **signature)
        tick, previous = tick + length * QUARTER_TICKS // QUARTER, length


def _notes(grid: BeatGrid, ruler: Ruler) -> Iterator[Event]:
    """At the beats' own times, even where the ruler has no line."""
    ticks = np.interp(grid.beats, ruler.quarters, QUARTER_TICKS * np.arange(len(ruler.quarters)))
    starts = ticks.round().astype(int).tolist()
    for start, following, number in zip(starts, [*starts[1:], None], grid.numbers, strict=True):
        sound = DOWNBEAT if number == 1 else BEAT
        end = start + NOTE_TICKS
        yield start, Message("note_on", channel=DRUMS, **sound)
        yield min(end, following or end), Message("note_off", channel=DRUMS, note=sound["note"])


def _track(name: str, events: Iterable[Event]) -> MidiTrack:
    track, now = MidiTrack([MetaMessage("track_name", name=name)]), 0
    for tick, message in sorted(events, key=lambda event: event[0]):
        message.time, now = tick - now, tick
        track.append(message)
    return track
