"""The kinds of music whose level is easily missed. `python -m lab measure` has the unseen ones."""

import csv

import numpy as np
from pytest import approx

import music
import tempokit
from sequences import analyse, sequence, tone
from support import CORPUS, assert_most, estimate, needs_corpus


def rows_of(table, column, start):
    with (CORPUS / table).open() as file:
        return [row for row in csv.DictReader(file) if row[column].startswith(start)]


def are_right(rows, **options):
    found = tempokit.estimate_many([CORPUS / row["path"] for row in rows], workers=1, **options)
    return {
        row["path"]: each.estimate.bpm == approx(float(row["bpm"]), rel=0.04)
        for row, each in zip(rows, found, strict=True)
    }


def test_drum_and_bass_is_fast_by_its_sound():
    tempos = (168, 170, 172, 174, 176)
    assert_most(
        {n: estimate(music.loop(n, 30, music.BREAK)).bpm == approx(n, abs=0.1) for n in tempos}
    )


def test_a_syncopated_break_keeps_its_grid():
    def is_right(bpm):
        result = estimate(music.loop(bpm, 30, music.UNSEEN["jungle"][2]), timeline=True)
        return result.steady and np.ptp(np.diff(result.timeline.beats[1:])) < 1e-6

    assert_most({bpm: is_right(bpm) for bpm in range(168, 180, 2)})


def test_bare_chords_are_the_beat():
    def is_right(bpm, pitches):
        beats = analyse(sequence(bpm, 48, (tone(*pitches), np.arange(48)))).timeline.beats
        return np.abs((beats * bpm / 60 + 0.5) % 1 - 0.5).max() < 0.1

    chords = (220, 262, 330), (440, 554, 659), (110,)
    assert_most({(bpm, each): is_right(bpm, each) for bpm in (96, 128, 150) for each in chords})


@needs_corpus
def test_a_bands_songs_are_not_doubled():
    easily_doubled = ("songs/band-hello-goodbye", "songs/band-helter-skelter")
    rows = rows_of("songs.csv", "path", "songs/band-")[::10]
    assert_most(are_right(rows + rows_of("songs.csv", "path", easily_doubled)))


@needs_corpus
def test_a_samba_with_its_tag():
    assert_most(are_right(rows_of("tempo.csv", "genre", "samba"), genre="Samba"))
