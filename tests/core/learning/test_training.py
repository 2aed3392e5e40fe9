import numpy as np
import pytest
from pytest import approx

import music
import tempokit
from support import cli, records
from tempokit import Label
from tempokit.strategies.model_file import read_model
from tempokit.strategies.templates.fitting import fuzzy_k_means


def test_train_says_when_it_did_not_help(half_time, tmp_path):
    done = cli("train", half_time[0], "--column", "played", "-o", tmp_path / "a.npz")
    assert "before: 100.0%" in done.stdout
    assert "did not help" in done.stdout


def test_forest_learns_another_tools_errors(half_time, tmp_path):
    model = tmp_path / "a.npz"
    cli(
        "train",
        half_time[0],
        "--strategy",
        "forest",
        "--estimates",
        "played",
        "--option",
        "features=LBSM+SF",
        "-o",
        model,
    )
    song = music.write(tmp_path / "a.wav", music.loop(150))
    [record] = records(cli("correct", song, "--bpm", 150, "--model", model, "--format", "json"))
    assert (record["bpm"], record["strategy"]) == (75, "forest")


@pytest.mark.parametrize(("learning", "count"), [("supervised", 2), ("unsupervised", 8)])
def test_templates(half_time, tmp_path, learning, count):
    options = {"learning": learning}
    model = tmp_path / "a.npz"
    training = tempokit.train(
        half_time[0], model, strategy="templates", column="played", options=options
    )
    assert read_model(model).arrays["templates"].shape == (count, 48)
    assert training.after > 0.8


def test_fuzzy_k_means_finds_separate_groups():
    points = np.random.default_rng(0).normal(size=(60, 3)) + np.repeat([0, 20, 40], 20)[:, None]
    weights = fuzzy_k_means(points, 3)
    assert sorted(weights @ points[:, 0] / weights.sum(axis=1)) == approx([0, 20, 40], abs=1)


def test_ioi_learns_a_listeners_speeds_without_tempos(half_time, tmp_path):
    labels = [
        Label(path, speed="fast" if genre == "rock" else "slow")
        for path, _, _, genre, _ in half_time[1]
    ]
    tempokit.train(labels, tmp_path / "a.npz", strategy="ioi")
    found = [tempokit.estimate(label.path, model=tmp_path / "a.npz").speed for label in labels[:4]]
    assert found == [label.speed for label in labels[:4]]


def test_mood_learns_from_the_callers_scores(half_time, tmp_path, song):
    jitter = np.random.default_rng(0).normal(0, 0.05, 20)
    lines = [
        f"{row[0]},{'very slow' if n % 2 else 'very fast'},{n % 2 + jitter[n]},{jitter[-n]}"
        for n, row in enumerate(half_time[1])
    ]
    (tmp_path / "a.csv").write_text("\n".join(["path,speed,mood:sad,mood:odd", *lines]))
    model = tmp_path / "a.npz"
    assert tempokit.train(tmp_path / "a.csv", model, strategy="mood").after == 1
    sad, glad = (
        tempokit.estimate_mood(song, model=model, scores={"sad": s, "odd": 0}, bpm=100)
        for s in (1, 0)
    )
    assert (sad.speed_class, sad.estimate.bpm, glad.speed_class, glad.estimate.bpm) == (
        1,
        50,
        4,
        200,
    )
    with pytest.raises(tempokit.UsageError, match="own mood scores"):
        tempokit.estimate(song, model=model)


def test_mood_learns_new_words(half_time, tmp_path, song):
    lines = [f"{path},{genre};loud" for path, _, _, genre, _ in half_time[1]]
    (tmp_path / "moods.csv").write_text("\n".join(["path,moods", *lines]))
    options = {"moods": str(tmp_path / "moods.csv")}
    tempokit.train(half_time[0], tmp_path / "a.npz", strategy="mood", options=options)
    scores = tempokit.estimate_mood(half_time[1][9][0], model=tmp_path / "a.npz").scores
    assert scores["house"] > scores["loud"] > scores["rock"]


def test_training_is_seeded(half_time, tmp_path):
    for name in "ab":
        tempokit.train(half_time[0], tmp_path / name, strategy="templates")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


@pytest.mark.parametrize("strategy", ["fusion", "forest", "templates", "mood", "ioi"])
def test_too_few_examples_names_the_missing_files(half_time, tmp_path, strategy):
    (tmp_path / "a.csv").write_text(f"path,bpm\n{half_time[1][0][0]},92\ngone.wav,100\n")
    with pytest.raises(tempokit.LabelError, match=r"(?s)too few examples: 1 .*line 3: .*gone\.wav"):
        tempokit.train(tmp_path / "a.csv", tmp_path / "a.npz", strategy=strategy)
    assert not (tmp_path / "a.npz").exists()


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
