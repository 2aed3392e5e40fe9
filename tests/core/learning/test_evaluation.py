import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import tempokit
from support import CORPUS, cli, needs_corpus
from tempokit.learning import measures


@given(st.lists(st.floats(30, 300), min_size=1))
def test_sweet_octave(tempos):
    most = max(sum(low <= bpm < 2 * low for bpm in tempos) for low in range(1, 301))
    found = measures.sweet_octave(tempos)
    assert sum(found["low"] <= bpm < found["high"] for bpm in tempos) == most
    assert found["coverage"] == most / len(tempos)


def test_confusion():
    found = measures.confusion([(0, 0), (0, 0), (0, 0), (2, 0)], "abc")
    assert found["matrix"] == [[3, 0, 0], [0, 0, 0], [1, 0, 0]]
    assert (found["accuracy"], found["balanced_accuracy"]) == (0.75, 0.5)


def wilson(right, count, z=1.959964):
    reach = z * (right * (count - right) / count + z * z / 4) ** 0.5
    return [(right + z * z / 2 + side * reach) / (count + z * z) for side in (-1, 1)]


def test_report(half_time):
    call = (
        "evaluate",
        half_time[0],
        "--strategy",
        "fusion",
        "--strategy",
        "ioi",
        "--strategy",
        "range",
    )
    report = json.loads(cli(*call, "--format", "json").stdout)
    fusion = report["strategies"]["fusion"]
    assert (fusion["accuracy1"], fusion["accuracy2"], fusion["error_classes"]["2"]) == (0.45, 1, 11)
    house = fusion["genres"]["house"]
    assert (house["count"], house["accuracy1"], house["accuracy2"]) == (10, 0.4, 1)
    assert fusion["accuracy1_interval"] == approx(wilson(9, 20))
    assert house["accuracy2_interval"] == approx(wilson(10, 10))
    speeds = report["strategies"]["ioi"]["speed_classes"]
    assert speeds["accuracy_interval"] == approx(wilson(20 * speeds["accuracy"], 20))
    assert len(report["mcnemar"]) == 3
    text = cli(*call).stdout
    assert all(
        part in text
        for part in (
            "45.0 (25.8-65.8)",
            "Sweet octave",
            "McNemar",
            "4/5",
            "house",
            "Speed classes of ioi",
        )
    )


@pytest.mark.parametrize(("swapped", "accuracy"), [(False, 1), (True, 0)])
def test_cross_validation_never_sees_the_held_out_fold(half_time, swapped, accuracy):
    """If each fold teaches the opposite of the other, only a leak could get one right."""
    labels = [
        tempokit.Label(
            path,
            200 if (genre == "rock") == (swapped and fold == 1) else 100,
            fold=fold,
            estimate=100,
        )
        for fold in (0, 1)
        for path, _, _, genre, _ in half_time[1][:10]
    ]
    report = tempokit.evaluate(labels, strategies=["forest"], cross_validate=True)
    assert report["strategies"]["forest"]["accuracy1"] == accuracy
    assert report["strategies"]["given"]["accuracy1"] == 0.5


def test_a_missing_file_is_named_and_the_rest_are_measured(tmp_path, song):
    (tmp_path / "a.csv").write_text(f"path,bpm\ngone.wav,99\n{song},124\n")
    done = cli("evaluate", tmp_path / "a.csv", "--format", "json", status=1)
    assert "a.csv, line 2" in done.stderr
    assert json.loads(done.stdout)["strategies"]["fusion"]["accuracy1"] == 1


def test_rows_without_an_estimate_are_named_and_left_out(tmp_path, song):
    lines = [f"{song},124,{theirs}" for theirs in ("124", "", "0")]
    (tmp_path / "a.csv").write_text("\n".join(["path,bpm,theirs", *lines]))
    report = tempokit.evaluate(
        tmp_path / "a.csv", strategies=["pulse"], estimates="theirs", workers=1
    )
    assert (report["count"], report["strategies"]["given"]["accuracy1"]) == (1, 1)
    assert ["no tempo in the column 'theirs'" in each for each in report["problems"]] == [True] * 2


@needs_corpus
def test_whole_songs():
    strategies = ["fusion", "pulse", "novelty", "forest"]
    report = tempokit.evaluate(CORPUS / "full.csv", strategies=strategies)
    assert [report["strategies"][name]["accuracy2"] for name in strategies] == [1] * 4
