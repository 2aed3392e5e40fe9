"""Made-up beat grids, and each export as its format's own reader sees it."""

import io
import json
from bisect import bisect_right
from typing import NamedTuple

import mido
import mir_eval
import numpy as np
from hypothesis import strategies as st

from tempokit import Candidate, Estimate, Section
from tempokit.beatgrid.grid import BeatGrid
from tempokit.export.formats import FORMATS

WITHIN = 0.002


class Song(NamedTuple):
    """``wait`` is the time before its first beat, which is beat ``number``."""

    bpm: float
    count: int
    wait: float = 0.0
    meter: int = 4
    number: int = 1
    looseness: float = 0.0


def grid_of(*songs, path="", template=None):
    beats, numbers, starts = [], [], []
    for bpm, count, wait, meter, number, looseness in songs:
        first = (beats[-1] if beats else 0) + wait
        waits = 60 / bpm * (1 + looseness * np.random.default_rng(count).uniform(-1, 1, count - 1))
        starts.append(first if beats else 0.0)
        beats += (first + np.append(0, np.cumsum(waits))).tolist()
        numbers += [(number - 1 + index) % meter + 1 for index in range(count)]
    ends = [*starts[1:], beats[-1] + 1]
    sections = tuple(map(Section, starts, ends, [song.bpm for song in songs], [True] * len(songs)))
    main = max(songs, key=lambda song: song.count)
    estimate = Estimate(
        bpm=main.bpm,
        confidence=1.0,
        candidates=(Candidate(main.bpm, 1.0),),
        speed=None,
        steady=True,
        strategy="fusion",
        duration=ends[-1],
        meter_template=template,
    )
    path = str(path)
    return BeatGrid(path, path, estimate, tuple(beats), tuple(numbers), main.meter, sections)


def songs(wait):
    return st.builds(
        Song,
        bpm=st.floats(35, 290),
        count=st.integers(1, 80),
        wait=wait,
        meter=st.integers(2, 8),
        number=st.integers(1, 8),
        looseness=st.sampled_from([0, 0, 0.002, 0.1]),
    )


def sets(first_wait, later_wait):
    return st.builds(
        lambda first, rest, template: grid_of(first, *rest, template=template),
        songs(first_wait),
        st.lists(songs(later_wait), max_size=3),
        st.sampled_from([None, None, "23"]),
    )


ANY_GRID = sets(st.floats(0, 0.3) | st.floats(0, 700), st.floats(0.005, 2) | st.floats(0.005, 60))


def written(name, grid):
    file = io.BytesIO()
    FORMATS[name].write(grid, file)
    return file.getvalue()


class Ruler(NamedTuple):
    """What a DAW shows, in seconds. ``signatures`` has one for each bar."""

    notes: list
    accents: list
    bar_lines: list
    signatures: list
    bpms: list


def ruler_of(data):
    song = mido.MidiFile(file=io.BytesIO(data))
    ticks = np.cumsum([message.time for message in mido.merge_tracks(song.tracks)]).tolist()
    times = np.cumsum([message.time for message in song]).tolist()
    events = list(zip(ticks, times, song, strict=True))
    notes = [(time, each.note) for _, time, each in events if each.type == "note_on"]
    tempos = [(tick, time, each.tempo) for tick, time, each in events if each.type == "set_tempo"]
    meters = {tick: each for tick, _, each in events if each.type == "time_signature"}
    lines, signatures, tick, meter = [], [], 0, None
    while meters and tick <= ticks[-1]:
        meter = meters.pop(tick, meter)
        assert min(meters, default=tick) >= tick, "a time signature lies inside a bar"
        since, time, tempo = tempos[bisect_right(tempos, tick, key=lambda each: each[0]) - 1]
        lines.append(time + mido.tick2second(tick - since, song.ticks_per_beat, tempo))
        signatures.append(f"{meter.numerator}/{meter.denominator}")
        tick += song.ticks_per_beat * 4 * meter.numerator // meter.denominator
        if not meters and tick <= ticks[-1]:
            meters = {tick: meter}
    return Ruler(
        [time for time, _ in notes],
        [time for time, note in notes if note == 76],
        lines,
        signatures,
        [mido.tempo2bpm(tempo) for *_, tempo in tempos],
    )


def beats_of_markers(markers, end):
    """The times and the numbers that a deck counts from ``(time, bpm, meter, number)``."""
    beats = []
    stops = [*(marker[0] - WITHIN for marker in markers[1:]), end + WITHIN]
    for (time, bpm, meter, number), stop in zip(markers, stops, strict=True):
        for index, beat in enumerate(np.arange(time, stop, 60 / bpm)):
            beats.append((beat, (number - 1 + index) % meter + 1))
    return [time for time, _ in beats], [number for _, number in beats]


def markers_in(track):
    return [(each.Inizio, each.Bpm, int(each.Metro[0]), each.Battito) for each in track.tempos]


def read_back(name, path):
    """The beats and the downbeats."""
    if name == "json":
        record = json.loads(path.read_text())
        return record["beats"], record["downbeats"]
    if name == "midi":
        return ruler_of(path.read_bytes())[:2]
    if name == "beats":
        times, labels = mir_eval.io.load_labeled_events(str(path))
        numbers = map(int, labels)
    elif name == "audacity":
        times, ends, labels = mir_eval.io.load_delimited(str(path), [float, float, str], "\t")
        assert times == ends
        numbers = [int(label.split(".")[1]) for label in labels]
    elif name == "jams":
        import jams

        [annotation] = jams.load(str(path), validate=True, strict=True).annotations["beat$"]
        times, numbers = annotation.to_event_values()
    else:
        from pyrekordbox.rbxml import RekordboxXml

        [track] = RekordboxXml(path).get_tracks()
        markers = markers_in(track)
        times, numbers = beats_of_markers(markers, track.TotalTime) if markers else ([], [])
    return list(times), [time for time, number in zip(times, numbers, strict=True) if number == 1]
