import numpy as np
import pytest
from pytest import approx

from activations import Decoded, at, made_up


def in_bars(lengths, bpm=120, **facts):
    """The beats of bars of these lengths, their downbeats, and what the decoder makes of them."""
    starts = np.cumsum([0, *lengths[:-1]])
    counts = np.concatenate([own + np.arange(n) for own, n in zip(starts, lengths, strict=True)])
    beats, downbeats = at(bpm, counts), at(bpm, starts)
    return beats, downbeats, Decoded(made_up(beats, downbeats), bpm, **facts)


@pytest.mark.parametrize("meter", [3, 4, 5, 6, 7])
def test_counting_with_an_upbeat(meter):
    beats = at(120, 1 + 12 * meter)
    found = Decoded(made_up(beats, beats[1::meter]), 120)
    assert found.numbers.tolist() == [meter, *list(range(1, meter + 1)) * 12]
    assert set(found.meters) == {meter}


@pytest.mark.parametrize(
    "lengths",
    [
        [4] * 12 + [2] + [4] * 12,
        [4] * 12 + [3] * 16 + [4] * 12,
        [4] * 16 + [5] * 16,
        [3] * 16 + [7] * 12,
    ],
    ids=["short bar", "three between", "five after four", "seven after three"],
)
def test_counting_follows_a_change(lengths):
    _, downbeats, found = in_bars(lengths)
    assert found.downbeats == approx(downbeats, abs=0.005)


@pytest.mark.parametrize("bpm", [96, 140])
@pytest.mark.parametrize("eighths", [5, 7, 9])
def test_a_bar_of_an_odd_number_of_eighths_ends_with_half_a_beat(eighths, bpm):
    beats, downbeats, found = in_bars([eighths / 2] * 24, bpm)
    # The next bar would start half a beat after the last, which may be inside the recording.
    assert found.downbeats[found.downbeats < beats[-1]] == approx(downbeats, abs=0.005)
    assert found.beats[: len(beats)] == approx(beats, abs=0.005)
    assert found.tempos == approx([bpm], abs=0.02)


@pytest.mark.parametrize(
    ("chord_beats", "division", "meter"), [(2, 2, 2), (4, 2, 4), (0, 2, 4), (0, 3, 2), (4, 3, 4)]
)
def test_notes_and_thirds_tell_two_from_four(chord_beats, division, meter):
    beats = at(100, 64)
    chords = beats[::chord_beats] if chord_beats else ()
    onsets = at(100, np.arange(0, 64, 1 / division))
    assert set(Decoded(made_up(beats, beats[::2], onsets=onsets, chords=chords), 100).meters) == {
        meter
    }


@pytest.mark.parametrize(("heard", "meter"), [("three", 3), ("four", 4)])
def test_the_network_names_the_meter_where_the_downbeats_leave_it_open(heard, meter):
    beats = at(120, 72)
    assert set(Decoded(made_up(beats, beats[::12], heard=heard), 120).meters) == {meter}


def test_clear_downbeats_overrule_the_meter_that_the_network_hears():
    beats = at(120, 72)
    assert set(Decoded(made_up(beats, beats[::3], heard="four"), 120).meters) == {3}


def test_one_false_downbeat_changes_nothing():
    beats = at(120, 48)
    found = Decoded(made_up(beats, beats[np.r_[:20:4, 22, 24:48:4]]), 120)
    assert found.numbers.tolist() == [1, 2, 3, 4] * 12


def test_the_bars_run_through_a_silence():
    counts = np.r_[:52, 94:160]
    found = Decoded(made_up(at(126, counts), at(126, counts[counts % 4 == 0])), 126)
    assert found.numbers.tolist() == [1, 2, 3, 4] * 40
