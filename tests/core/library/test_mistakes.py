"""Made-up libraries, whose estimates are as sure as they are right."""

import random
from dataclasses import replace

import pytest
from pytest import approx

from review_pages import doubt
from tempokit.library.mistakes import Mistakes
from tempokit.verdicts import FIX_CONFIDENCE, judge_tempo, judged


def library(count, tag_for, seed=0):
    """Each song's true tempo, its tag and its estimate."""
    rng = random.Random(seed)
    for _ in range(count):
        slower, confidence = rng.uniform(60, 100), rng.choice([0.6, 0.75, 0.85, 0.95, 0.99])
        levels = rng.sample([slower, 2 * slower], 2)
        bpm = levels[rng.random() > confidence]
        yield bpm, tag_for(bpm, rng), doubt(levels[0], confidence, (levels[1], 1 - confidence))


def fixed(songs, learns=True):
    mistakes = Mistakes()
    for _, tag, estimate in songs:
        mistakes.add(tag, estimate)
    odds, findings = mistakes.learned()
    least = mistakes.fix_confidence if learns else FIX_CONFIDENCE
    verdicts = (judged(tag, estimate, odds if learns else None) for _, tag, estimate in songs)
    right = sum(
        (verdict.estimate.bpm if verdict.is_fixable(least) else tag) == approx(bpm)
        for verdict, (bpm, tag, _) in zip(verdicts, songs, strict=True)
    )
    return right / len(songs), findings


def test_it_learns_that_a_tool_doubles_the_slow_songs():
    songs = list(library(1500, lambda bpm, rng: bpm * 2 if bpm < 80 else bpm))
    (learned, findings), (general, _) = fixed(songs), fixed(songs, learns=False)
    assert learned > general + 0.04
    right, doubled = (int(word[:-1]) for word in findings.replace(",", "").split() if "%" in word)
    assert "doubled" in findings
    assert (right, doubled) == (approx(75, abs=4), approx(25, abs=4))


def test_a_library_that_is_right_is_left_nearly_alone():
    songs = list(library(1500, lambda bpm, rng: bpm))
    assert fixed(songs)[0] > max(0.995, fixed(songs, learns=False)[0])


@pytest.mark.parametrize("count", [1, 3])
def test_a_few_files_are_judged_much_as_one_alone(count):
    songs, mistakes = list(library(count, lambda bpm, rng: bpm / 2)), Mistakes()
    for _, tag, estimate in songs:
        mistakes.add(tag, estimate)
    odds, findings = mistakes.learned()
    assert (findings, mistakes.fix_confidence) == (None, approx(FIX_CONFIDENCE, abs=0.02))
    for _, tag, estimate in songs:
        alone, together = judge_tempo(tag, estimate), judged(tag, estimate, odds)
        assert together.estimate.confidence == approx(alone.estimate.confidence, abs=0.08)
        assert replace(together.estimate, confidence=0) == replace(alone.estimate, confidence=0)
