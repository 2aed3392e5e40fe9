import numpy as np
import pytest
from pytest import approx

import music
import tempokit
from release.answers import MODELS
from sequences import RATE, analyse, song
from tempokit.rhythm.bars import count_bars


def counted(numbers):
    return count_bars(np.where(np.array(numbers) == 1, 2.0, -2.0))


@pytest.mark.parametrize("meter", [2, 3, 4, 5, 6, 7])
def test_counting_with_an_upbeat(meter):
    numbers = [meter, *list(range(1, meter + 1)) * 12]
    found, meters = counted(numbers)
    assert (found.tolist(), set(meters)) == (numbers, {meter})


@pytest.mark.parametrize("middle", [[1, 2], [1, 2, 3] * 16], ids=["short bar", "new meter"])
def test_counting_follows_a_change(middle):
    numbers = [1, 2, 3, 4] * 12 + middle + [1, 2, 3, 4] * 12
    assert counted(numbers)[0].tolist() == numbers


def test_one_false_downbeat_changes_nothing():
    numbers = [1, 2, 3, 4] * 12
    heard = [*numbers[:20], 2, 2, 1, *numbers[23:]]
    assert counted(heard)[0].tolist() == numbers


@pytest.mark.parametrize(
    ("bpm", "meter", "division"),
    [(120, 4, 2), (140, 3, 2), (116, 2, 2), (70, 2, 3), (100, 3, 3), (84, 4, 3)],
    ids=["4/4", "3/4", "2/4", "6/8", "9/8", "12/8"],
)
def test_meters(bpm, meter, division):
    bars = bpm // 2 // meter + 1
    # It starts on the last beat of a bar.
    timeline = analyse(
        song(bpm, bars, meter, division)[round((meter - 1) * 60 / bpm * RATE) :]
    ).timeline
    assert timeline.meter == meter
    assert timeline.downbeats == approx((1 + meter * np.arange(bars - 1)) * 60 / bpm, abs=0.02)
    assert timeline.downbeats.tolist() == timeline.beats[timeline.beat_numbers == 1].tolist()


@pytest.mark.parametrize("parts", [music.HOUSE, music.ROCK], ids=["house", "rock"])
@pytest.mark.parametrize("bpm", [100, 128])
def test_a_bare_backbeat_is_in_four(bpm, parts):
    assert analyse(music.loop(bpm, 30, parts)).timeline.meter == 4


def test_a_bare_backbeat_over_triplets_is_in_two():
    parts = {"kick": "x.....", "snare": "...x..", "hat": "xxx"}
    assert analyse(music.loop(80, 30, parts, 3)).timeline.meter == 2


@pytest.mark.parametrize(
    "options",
    [{"strategy": name} for name in tempokit.strategy_names()]
    + [{"model": MODELS / "fusion.npz"}, {"bpm_range": (50, 80)}, {"bpm_range": (200, 300)}],
    ids=lambda options: str(*options.values())[-10:],
)
def test_every_strategy_has_bars_at_its_own_level(options):
    result = analyse(song(124, 16), **options)
    timeline = result.timeline
    assert 60 / np.diff(timeline.beats[1:]) == approx(result.bpm, rel=0.01)
    bars = timeline.downbeats * 124 / 240
    assert len(bars) >= 8
    assert np.mean(np.abs(bars - bars.round()) < 0.02) >= 0.5
    assert [section.bpm for section in timeline.sections] == approx([result.bpm], rel=0.01)


def test_no_bars_without_a_pulse():
    timeline = analyse(music.noise(15)).timeline
    assert (len(timeline.downbeats), timeline.meter, timeline.sections) == (0, None, ())
