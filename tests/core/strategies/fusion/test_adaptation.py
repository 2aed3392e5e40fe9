from dataclasses import replace

from pytest import approx

import music
import tempokit
from support import estimate
from tempokit import Label


def test_fusion_learns_a_convention_despite_wrong_labels(half_time, tmp_path):
    labels = [Label(path, bpm) for path, bpm, *_ in half_time[1]]
    labels[2], labels[15] = replace(labels[2], bpm=213), replace(labels[15], bpm=101)
    training = tempokit.train(labels, tmp_path / "a.npz")
    assert training.helped
    assert training.before < 0.5 < 0.7 <= training.after <= 0.9
    found = [estimate(music.loop(bpm), model=tmp_path / "a.npz").bpm for bpm in (102, 150)]
    assert found == approx([102, 75], abs=0.1)
