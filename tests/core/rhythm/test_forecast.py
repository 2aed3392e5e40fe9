"""The live forecast, on made-up activations."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from activations import at, bumps, played
from tempokit import UsageError
from tempokit.features.bands import FRAME_RATE
from tempokit.network.periodicity import HYPOTHESES
from tempokit.rhythm.forecast import Forecaster, Heard

TICK = 16


def near(*bpms):
    chances = sum(np.exp(-0.5 * (np.log2(HYPOTHESES / bpm) / 0.02) ** 2) for bpm in bpms)
    return chances / chances.sum()


def forecasts(beats, tempos_at, downbeats=(), seconds=None, bpm_range=None, pulse=1.0):
    """Each tick's time and grid. A window names the tempos of its middle."""
    frames = round(FRAME_RATE * (seconds or beats[-1]))
    curves = bumps(beats, frames), bumps(downbeats, frames)
    forecaster, meters = Forecaster(bpm_range), np.full((len(HYPOTHESES), 4), 0.25)
    for stop in range(5 * TICK, frames, TICK):
        windows = (slice(max(0, stop - length), stop) for length in (490, 172))
        heard = (
            Heard(
                *(curve[own] for curve in curves),
                tempos_at((own.start + own.stop) / 2 / FRAME_RATE),
                meters,
                pulse,
            )
            for own in windows
        )
        yield (stop - 1) / FRAME_RATE, forecaster.update(TICK / FRAME_RATE, *heard)


def error_of(now, grid, beats):
    """How far the next true beat is from the grid, and its count there."""
    ahead = beats[np.searchsorted(beats, now)] - now - grid.time
    count = round(ahead / grid.period)
    return abs(ahead - count * grid.period), count


@settings(max_examples=15)
@given(st.floats(50, 220), st.floats(0, 1), st.sampled_from([3, 4, 5, 7]), st.integers(0, 2))
def test_any_steady_beat_is_foretold_with_its_place_in_the_bar(bpm, start, meter, pickup):
    beats = at(bpm, 45, start)
    found = forecasts(beats, lambda _: near(bpm), beats[pickup::meter])
    for now, grid in (each for each in found if each[0] > beats[30]):
        error, count = error_of(now, grid, beats)
        assert error < 0.01
        assert grid.bpm == approx(bpm, abs=0.3)
        number = (np.searchsorted(beats, now) - pickup) % meter + 1
        assert (grid.number_of(count), grid.meter) == (number, meter)


def test_a_band_that_speeds_up_is_followed():
    beats = played(np.linspace(100, 115, 60))
    found = forecasts(beats, lambda time: near(100 + 15 * time / beats[-1]))
    assert max(error_of(now, grid, beats)[0] for now, grid in found if now > 4) < 0.04


def test_the_level_stays_while_the_network_prefers_another_for_a_few_seconds():
    found = forecasts(at(150, 80), lambda time: near(75 if 15 < time < 21 else 150))
    assert {round(grid.bpm) for now, grid in found if now > 4} == {150}


def test_a_new_song_is_followed_within_four_seconds():
    beats = np.r_[at(128, 64), at(97, 30, start=30.3)]
    found = forecasts(beats, lambda time: near(128 if time < 30 else 97))
    assert max(error_of(now, grid, beats)[0] for now, grid in found if now > 34) < 0.02


def test_a_bar_of_silence_is_bridged_and_a_long_one_is_not():
    beats = at(120, 60)
    found = dict(forecasts(np.delete(beats, range(30, 34)), lambda _: near(120), seconds=42))
    assert max(error_of(now, found[now], beats)[0] for now in found if 4 < now < 29) < 0.02
    assert {found[now] for now in found if now > 39} == {None}


def test_peaks_without_a_pulse_give_no_beat():
    assert {grid for _, grid in forecasts(at(120, 20), lambda _: near(120), pulse=0.1)} == {None}


@pytest.mark.parametrize(
    ("bpm_range", "bpm"),
    [((50, 100), 70), ((139.9, 140.1), 140), ((150, 180), 140), ((80, 85), 70)],
)
def test_a_range_chooses_the_nearest_level(bpm_range, bpm):
    found = list(forecasts(at(140, 40), lambda _: near(140, 140, 70), bpm_range=bpm_range))
    assert {round(grid.bpm) for now, grid in found if now > 4} == {bpm}


def test_a_range_beyond_all_tempos_is_refused():
    with pytest.raises(UsageError, match="from 35 to 3"):
        Forecaster((400, 500))
