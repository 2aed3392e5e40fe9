import pytest

import tempokit
from support import cli
from tempokit import Label


def test_train_says_when_it_did_not_help(half_time, tmp_path):
    done = cli("train", half_time[0], "--column", "played", "-o", tmp_path / "a.npz")
    assert "before: 100.0%" in done.stdout
    assert "did not help" in done.stdout


def test_training_is_seeded(half_time, tmp_path):
    for name in "ab":
        tempokit.train(half_time[0], tmp_path / name, strategy="templates")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


@pytest.mark.parametrize("strategy", ["fusion", "novelty", "forest", "templates", "mood", "ioi"])
def test_too_few_examples_names_the_missing_files(half_time, tmp_path, strategy):
    (tmp_path / "a.csv").write_text(f"path,bpm\n{half_time[1][0][0]},92\ngone.wav,100\n")
    with pytest.raises(tempokit.LabelError, match=r"(?s)too few examples: 1 .*line 3: .*gone\.wav"):
        tempokit.train(tmp_path / "a.csv", tmp_path / "a.npz", strategy=strategy)
    assert not (tmp_path / "a.npz").exists()


@pytest.mark.parametrize(
    ("strategy", "own", "foreign"), [("mood", "very ", "slow"), ("ioi", "", "very slow")]
)
def test_a_speed_that_the_strategy_lacks_is_named(half_time, tmp_path, strategy, own, foreign):
    rows, song = half_time[1][4:14], half_time[1][0][0]
    labels = [Label(path, speed=own + speed, fold=0) for path, *_, speed in rows]
    labels.append(Label(song, 92, speed=foreign, fold=0))  # classed by its tempo
    clean, mixed = (
        tempokit.train(each, tmp_path / "a.npz", strategy=strategy, workers=1)
        for each in (labels, [Label(song, speed=foreign, fold=0), *labels])
    )
    assert (mixed.examples, mixed.before, clean.problems) == (11, clean.before, ())
    (problem,) = mixed.problems
    assert problem.startswith(f"label 1: no tempo, and {strategy} has no class {foreign!r}")


@pytest.mark.parametrize("strategy", ["forest", "mood", "ioi"])
def test_only_one_class(half_time, tmp_path, strategy):
    labels = [Label(path, 100, estimate=100) for path, *_ in half_time[1][:10]]
    with pytest.raises(tempokit.LabelError, match="only one class"):
        tempokit.train(labels, tmp_path / "a.npz", strategy=strategy)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"strategy": "pulse"}, "nothing to learn"),
        ({"strategy": "forest", "options": {"features": "all"}}, "must be one of"),
        ({"options": {"prior": "uniform"}}, "no option 'prior'"),
        ({}, "overwrite its own input"),
    ],
)
def test_wrong_calls(half_time, options, cause):
    with pytest.raises(tempokit.TempoError, match=cause):
        tempokit.train(half_time[0], half_time[0], **options)
