"""A tempo that measures 175.00 was set so, and is seldom meant as 87.50."""

import pytest
from pytest import approx

import music
from support import estimate
from tempokit.strategies.fusion.candidates import free_candidates, near

CLOSE_CALL = sum(share * near(bpm) / near(bpm).sum() for bpm, share in ((87.5, 0.5), (175, 0.3)))
UNRELATED = 0.2 * near(110) / near(110).sum()


def odds_of_double(bpm, **options):
    """Of ``bpm`` against its half, for a rock beat."""
    candidates = estimate(music.loop(bpm, 30, music.ROCK), **options).candidates
    fast, slow = (
        next(chance for found, chance in candidates if found == approx(level, rel=0.01))
        for level in (bpm, bpm / 2)
    )
    return fast / slow


def test_the_only_whole_level_gains():
    assert odds_of_double(175) > 3 * odds_of_double(175.3)


@pytest.mark.parametrize(("bpm", "options"), [(176, {}), (175, {"model": "tapped"})])
def test_nothing_changes_if_both_levels_are_whole_or_the_model_is_adapted(bpm, options):
    assert 0.5 < odds_of_double(bpm, **options) / odds_of_double(bpm + 0.3, **options) < 2


def test_an_unrelated_tempo_keeps_its_probability():
    found = free_candidates(
        CLOSE_CALL + UNRELATED,
        lambda bpm: round(2 * bpm) / 2,
        None,
        lambda levels: [1 + 4 * (bpm > 100) for bpm in levels],
    ).candidates
    chances = {round(bpm, -1): chance for bpm, chance in found}
    assert found[0].bpm == approx(175, rel=0.01)
    assert [found[0].probability, chances[90], chances[110]] == approx([0.6, 0.2, 0.2], abs=0.001)
