import io

import mido
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pytest import approx

from exports import ANY_GRID, WITHIN, Song, grid_of, ruler_of, sets, written
from tempokit.export import midi


def ruler(*songs, **options):
    return ruler_of(written("midi", grid_of(*songs, **options)))


@given(ANY_GRID)
def test_a_note_falls_on_each_beat_and_no_tempo_is_too_slow_for_a_daw(grid):
    found = ruler_of(written("midi", grid))
    assert found.notes == approx(grid.beats, abs=WITHIN)
    assert found.accents == approx(grid.downbeats, abs=WITHIN)
    assert min(found.bpms) >= 19.9


@given(ANY_GRID)
def test_all_changes_are_on_whole_quarters_as_ardour_needs(grid):
    song = mido.MidiFile(file=io.BytesIO(written("midi", grid)))
    assert all(each.time % song.ticks_per_beat == 0 for each in song.tracks[0])


@given(ANY_GRID)
def test_no_tempo_is_above_the_limit_that_a_daw_has(grid):
    midi.write(grid, file := io.BytesIO(), max_bpm=999)
    found = ruler_of(file.getvalue())
    assert max(found.bpms) <= 999
    assert found.notes == approx(grid.beats, abs=WITHIN)


@given(ANY_GRID)
def test_a_bar_line_falls_on_each_downbeat(grid):
    lines = np.array(ruler_of(written("midi", grid)).bar_lines)
    assert all(np.abs(lines - time).min() <= WITHIN for time in grid.downbeats)


@given(sets(st.floats(0.05, 9), st.floats(0.051, 0.3)))
@example(grid_of(Song(35, 2, wait=1, meter=3, number=2), Song(35, 1, 0.25, meter=2, number=2)))
def test_no_other_bar_line_falls_inside_the_music(grid):
    lines = ruler_of(written("midi", grid)).bar_lines
    inside = [time for time in lines if grid.beats[0] + WITHIN < time < grid.beats[-1] + WITHIN]
    assert inside == approx([time for time in grid.downbeats if time > grid.beats[0]], abs=WITHIN)


@pytest.mark.parametrize(
    ("song", "signatures", "bpms"),
    [
        (Song(120, 8), ["4/4", "4/4"], [120]),
        (Song(120, 5, number=4), ["1/4", "4/4"], [120]),
        (Song(120, 4, wait=0.1), ["1/4", "4/4"], [600, 120]),
        (Song(120, 4, wait=0.02), ["1/4", "4/4"], [3000, 120]),
        (Song(120, 5, wait=2.1, number=4), ["1/4", "4/4", "4/4"], [100, 120]),
        (Song(120, 6, wait=1.5, meter=3), ["3/4"] * 3, [120]),
    ],
    ids=["on zero", "pickup", "early", "very early", "lead-in", "count-in"],
)
def test_the_first_bars(song, signatures, bpms):
    found = ruler(song)
    assert (found.signatures, found.bpms) == (signatures, approx(bpms, abs=0.01))


def test_the_meter_changes_with_the_song_and_a_silence_is_filled_with_bars():
    found = ruler(Song(120, 8), Song(90, 6, wait=5.5, meter=3))
    assert found.signatures == ["4/4"] * 4 + ["2/4", "3/4", "3/4"]
    assert found.bpms == approx([120, 90], abs=0.001)


def test_compound_time_is_in_eighths_and_its_tempo_in_quarters():
    found = ruler(Song(80, 6, meter=2), template="23")
    assert (found.signatures, found.bpms) == (["6/8"] * 3, [120])


def test_nothing_drifts_in_three_hours():
    # Half a microsecond from any tempo that MIDI can state.
    grid = grid_of(Song(60 / 0.4687505, 23040))
    found = ruler_of(written("midi", grid))
    assert found.bar_lines == approx(grid.downbeats, abs=WITHIN)
    assert len(found.bpms) < 15
