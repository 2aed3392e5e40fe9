"""The shipped network and the decoder together, on sound. A test asserts a share of its cases."""

import numpy as np
import pytest
from pytest import approx

import music
import tempokit
from release.answers import MODELS
from sequences import HAT, KICK, RATE, analyse, sequence, song, tone
from support import CORPUS, assert_most, needs_corpus

CHORD = tone(220, 262, 330)


def is_one_grid(result, bpm, count):
    beats = result.timeline.beats
    # The first may have been moved to zero.
    is_even = len(beats) == count and np.ptp(np.diff(beats[1:])) < 1e-9
    return is_even and beats == approx(np.arange(count) * 60 / bpm, abs=0.015)


def test_the_grid_runs_through_what_plays_against_the_beat():
    cases = {
        "break": (np.r_[:96, 160:272], np.r_[96:160] + 0.5),
        "intro": (np.r_[64:272], np.r_[:64] + 0.5),
        "outro": (np.r_[:208], np.r_[208:272] + 0.5),
        "dotted break": (np.r_[:96, 176:272], np.arange(96, 176, 0.75)),
        "late break": (np.r_[:96, 176:272], np.arange(96, 176) + 0.13),
        "dotted intro": (np.r_[48:272], np.arange(0, 48, 0.75)),
        "silence": (np.r_[:96, 176:272], []),
    }

    def is_right(drums, riff):
        result = analyse(sequence(128, 272, (KICK, drums), (HAT, drums + 0.5), (CHORD, riff)))
        return result.steady and is_one_grid(result, 128, 272)

    assert_most({name: is_right(*case) for name, case in cases.items()})


def test_a_long_intro_in_dotted_eighths_over_a_light_bass():
    def is_right(step, gain):
        riff, drums = np.arange(0, 108, step), np.r_[108:400]
        parts = (KICK, drums), (HAT, drums + 0.5), (2 * tone(55), drums)
        samples = sequence(160, 400, *parts, (CHORD + gain * tone(55), riff))
        return is_one_grid(analyse(samples), 160, 400)

    assert_most({(s, gain): is_right(s, gain) for s in (0.75, 1.5) for gain in (0.1, 0.3, 0.6)})


def test_a_quiet_kick_under_a_loud_off_beat_bass():
    def is_right(gain, hz):
        beats = np.arange(64)
        samples = sequence(128, 64, (gain * KICK, beats), (4 * tone(hz) + 3 * CHORD, beats + 0.5))
        return is_one_grid(analyse(samples), 128, 64)

    assert_most({(g, hz): is_right(g, hz) for g in (0.1, 0.2, 0.3) for hz in (55, 110)})


def test_both_sides_of_a_pause_or_an_edit():
    def is_right(bpm, pause):
        half, period = song(bpm, 12), 60 / bpm
        result = analyse(np.concatenate([half, np.zeros(round(pause * period * RATE)), half]))
        beats, truth = result.timeline.beats, np.r_[:48, 48 + pause + np.r_[1:48]] * period
        return np.r_[beats[:48], beats[-47:]] == approx(truth, abs=0.015)

    pauses = (0.1, 0.25, 0.4, 0.5, 0.8, 4.5, 6.25)
    assert_most({(bpm, pause): is_right(bpm, pause) for bpm in (96, 140) for pause in pauses}, 0.9)


def test_noise_before_and_after_a_song_has_no_beats_of_its_own():
    def is_right(seed):
        rng = np.random.default_rng(seed)
        knocks = sequence(60, 30, (0.3 * tone(rng.uniform(150, 600)), rng.uniform(0, 29, 25)))
        sound = knocks + 0.02 * rng.normal(size=len(knocks))
        beats = analyse(np.r_[sound, song(120, 20), sound[::-1]]).timeline.beats
        # The network expects the pulse to go on, for less than a bar.
        return beats[[0, -1]] == approx([30, 69.5], abs=1.75)

    assert_most({seed: is_right(seed) for seed in range(6)})


def test_played_music_keeps_its_timing():
    cases = {
        "pushing and dragging": 0.06 * np.sin(np.arange(130) / 5),
        "loose": np.random.default_rng(0).normal(0, 0.02, 130),
        "slowing by a sixth": 0.002 * np.maximum(np.arange(130) - 104, 0) ** 2,
        "slowing by a third": 0.006 * np.maximum(np.arange(130) - 104, 0) ** 2,
    }

    def is_right(lateness):
        played = 0.5 + np.arange(130) * 60 / 112 + lateness
        beats = analyse(music.play(played, played[-1], music.ROCK)).timeline.beats
        return np.quantile(np.abs(beats[:, np.newaxis] - played[:-1]).min(axis=0), 0.95) < 0.02

    assert_most({name: is_right(lateness) for name, lateness in cases.items()}, 0.75)


def test_a_speed_that_swings_is_not_steady():
    def is_steady(bpm, cycle):
        times = np.arange(0, 60, 0.01)
        counts = np.cumsum(bpm / 6000 * (1 + 0.12 * np.sin(2 * np.pi * times / cycle)))
        played = np.interp(np.arange(1, counts[-1]), counts, times)
        return analyse(music.play(played, 60, music.ROCK)).steady

    assert_most({(bpm, c): not is_steady(bpm, c) for bpm in (80, 120, 160) for c in (8, 16)})


def test_meters():
    def is_right(bpm, meter, division):
        bars = bpm // 2 // meter + 1
        # It starts on the last beat of a bar.
        samples = song(bpm, bars, meter, division)[round((meter - 1) * 60 / bpm * RATE) :]
        timeline, truth = analyse(samples).timeline, (1 + meter * np.arange(bars - 1)) * 60 / bpm
        return timeline.meter == meter and timeline.downbeats.tolist() == approx(truth, abs=0.02)

    def has_meter(meter, *loop):
        return analyse(music.loop(*loop)).timeline.meter == meter

    songs = {"4/4": (120, 4, 2), "3/4": (140, 3, 2), "2/4": (116, 2, 2), "6/8": (70, 2, 3)}
    songs |= {"9/8": (100, 3, 3), "12/8": (84, 4, 3), "5/4": (132, 5, 2), "7/4": (150, 7, 2)}
    found = {name: is_right(*case) for name, case in songs.items()}
    for bpm in (100, 128):
        found |= {("house", bpm): has_meter(4, bpm, 30, music.HOUSE)}
        found |= {("rock", bpm): has_meter(4, bpm, 30, music.ROCK)}
    found["shuffle"] = has_meter(2, 80, 30, {"kick": "x.....", "snare": "...x..", "hat": "xxx"}, 3)
    assert_most(found)


def test_a_metronome_without_accents_is_in_four():
    assert_most({n: analyse(music.clicks(n, 30)).timeline.meter == 4 for n in range(60, 201, 10)})


def joined(*bpms, seconds=45):
    return np.concatenate([music.loop(bpm, seconds, music.ROCK) for bpm in bpms])


def test_each_song_of_a_set_has_its_own_tempo():
    def is_right(bpms):
        result = analyse(joined(*bpms))
        sections = tuple(
            (approx(45 * n, abs=2), approx(45 * n + 45, abs=2), approx(bpm, abs=0.05), True)
            for n, bpm in enumerate(bpms)
        )
        named = [bpm for bpm, _ in result.candidates]
        are_named = all(approx(bpm, abs=0.05) in named for bpm in bpms)
        return result.timeline.sections == sections and result.steady is False and are_named

    sets = (100, 174), (80, 140), (120, 180), (124, 128), (140, 96, 140), (96, 128, 174)
    assert_most({bpms: is_right(bpms) for bpms in sets})


@pytest.mark.parametrize("strategy", ["fusion", "range"])
def test_a_range_holds_for_every_section(strategy):
    sections = analyse(joined(100, 174), strategy=strategy, bpm_range=(60, 120)).timeline.sections
    assert [section.bpm for section in sections] == approx([100, 87], abs=0.05)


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
    assert timeline.downbeats.tolist() == timeline.beats[timeline.beat_numbers == 1].tolist()


def test_no_bars_without_a_pulse():
    timeline = analyse(music.noise(15)).timeline
    assert (len(timeline.downbeats), timeline.meter, timeline.sections) == (0, None, ())


@needs_corpus
@pytest.mark.parametrize("name", ["aurea-carmina", "cuban-sandwich", "upbeat-forever"])
def test_a_whole_song_is_one_section_on_one_grid(name):
    result = tempokit.estimate(CORPUS / "full" / f"{name}.mp3", timeline=True)
    beats = result.timeline.beats
    assert np.diff(beats[1:]) == approx(60 / result.bpm, abs=1e-6)
    assert np.ptp(beats) > 0.95 * result.duration
    assert result.timeline.sections == ((0, approx(result.duration), result.bpm, True),)


@needs_corpus
def test_a_band_has_no_section_at_another_metrical_level():
    names = "baby-s-in-black", "norwegian-wood-this-bird-has-flown", "fixing-a-hole"

    def is_one_pulse(name):
        result = tempokit.estimate(CORPUS / f"songs/band-{name}.opus", timeline=True)
        return all(each.bpm == approx(result.bpm, rel=0.1) for each in result.timeline.sections)

    assert_most({name: is_one_pulse(name) for name in (*names, "mother-nature-s-son")}, 0.75)
