"""Patterns that the network cannot have learned by heart.

Their styles are not all new to it: its material has syncopated funk, drawn at random.
"""

import pytest
from pytest import approx

import music
from support import ROOT, estimate

# What the shipped model gets wrong. The marks are strict, so a better model must shorten the list.
MISSED = {"one drop": "it names double", "five four": "it counts four beats to the bar"}
CASES = [
    pytest.param(
        style,
        bpm,
        marks=pytest.mark.xfail(style in MISSED, strict=True, reason=MISSED.get(style, "")),
    )
    for style, (_, tempos, _) in music.UNSEEN.items()
    for bpm in tempos
]


def test_the_training_material_does_not_hold_them():
    lab = "".join(path.read_text() for path in (ROOT / "core/lab").rglob("*.py"))
    played = [f'"{parts["kick"]}"' in lab for _, _, parts in music.UNSEEN.values()]
    assert "sequencer" in lab
    assert not any(played)


@pytest.mark.parametrize(("style", "bpm"), CASES)
def test_tempo_is_exact(style, bpm):
    steps_per_beat, _, parts = music.UNSEEN[style]
    assert estimate(music.loop(bpm, 30, parts, steps_per_beat)).bpm == approx(bpm, abs=0.1)
