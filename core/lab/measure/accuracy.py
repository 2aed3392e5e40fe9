"""The tempo and the confidence, each recording judged by a network that has not seen its fold.

Whole songs take the same path as a user's files, and may be decided from a few segments.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

import tempokit
from lab.material.recordings import Row
from lab.measure.cases import Case, cases_of
from lab.measure.corpus import TUNING_FOLDS, Corpus
from lab.measure.default import fold_model
from lab.measure.peers import tempocnn_answers
from tempokit import metrics
from tempokit.analysis.pipeline import Pipeline
from tempokit.analysis.settings import resolve
from tempokit.arrays import Array
from tempokit.result import Estimate

SLOW_BELOW, FAST_FROM = 80, 170
CONFIDENCE_BANDS = ((0.9, 1.1), (0.7, 0.9), (0.5, 0.7), (0, 0.5))
WRONG_TAG_SHARE, WRONG_TAG_DRAWS = 0.2, 5


def tempo(corpus: Corpus) -> None:
    cases = _cases(corpus)
    rows, found = [case.row for case in cases], results(corpus, cases)
    answers = np.array([result.bpm or 0 for result in found])
    _show_groups(rows, answers)
    groups, right = _groups(rows), _errors(rows, answers) == "1"
    exact = right & (_column(rows, "exact") == "1")
    within = np.mean(np.abs(answers - _column(rows, "bpm").astype(float))[exact] <= 0.1)
    print(f"exact labels at the right level, within 0.1 BPM: {within:.1%} of {exact.sum()}")
    print(f"music without a tempo: {np.sum(answers == 0)} of {len(answers)}")
    confidence = np.array([result.confidence for result in found])
    for name in ("ordinary clips", "ordinary songs", "charted clips"):
        _show_confidence(name, confidence[groups[name]], right[groups[name]])


def tempocnn(corpus: Corpus) -> None:
    rows = corpus.table("tempo") + corpus.table("songs")
    _show_groups(rows, np.array(tempocnn_answers(corpus, [row["path"] for row in rows])))


def charted(corpus: Corpus) -> None:
    cases = _cases(corpus)
    answers = [result.bpm or 0 for result in results(corpus, cases, "charted")]
    _show_groups([case.row for case in cases], np.array(answers))


def genres(corpus: Corpus) -> None:
    """GTZAN's genres as tags; and with some of them swapped for another of its genres."""
    cases = [case for case in _cases(corpus) if case.row["collection"] == "gtzan"]
    tags = [case.row["genre"] for case in cases]
    truths = np.array([float(case.row["bpm"]) for case in cases])

    def answers(own: Sequence[str]) -> Array:
        for case, tag in zip(cases, own, strict=True):
            case.features.genre = tag
        return np.array([result.bpm or 0 for result in results(corpus, cases)])

    _show("GTZAN without tags", answers([""] * len(tags)), truths)
    _show("GTZAN with its genres", answers(tags), truths)
    rng, draws = np.random.default_rng(0), []
    for _ in range(WRONG_TAG_DRAWS):
        spoiled = list(tags)
        for index in rng.permutation(len(tags))[: round(WRONG_TAG_SHARE * len(tags))]:
            spoiled[index] = str(rng.choice(sorted(set(tags) - {tags[index]})))
        draws.append(answers(spoiled))
    title = f"GTZAN with {WRONG_TAG_SHARE:.0%} of them wrong"
    _show(title, np.concatenate(draws), np.tile(truths, WRONG_TAG_DRAWS))


def tapped(corpus: Corpus) -> None:
    cases = [case for case in _cases(corpus) if case.row.get("bpm_tapped")]
    rows = [case.row | {"bpm": case.row["bpm_tapped"]} for case in cases]
    for convention in ("default", "tapped"):
        found = results(corpus, cases, convention)
        answers = np.array([result.bpm or 0 for result in found])
        _show(f"{convention} on bpm_tapped", answers, _column(rows, "bpm").astype(float))
    confidence = np.array([result.confidence for result in found])
    _show_confidence("tapped", confidence, _errors(rows, answers) == "1")


def quick(corpus: Corpus) -> None:
    cases = cases_of(corpus, "songs")
    rows, whole = [case.row for case in cases], [each.bpm or 0 for each in results(corpus, cases)]
    models = (fold_model(corpus, row["fold"]) for row in rows)
    found = (
        tempokit.estimate(corpus.folder / row["path"], model=model, quick=True)
        for row, model in zip(rows, models, strict=True)
    )
    answers = np.array([result.bpm or 0 for result in found])
    _show("--quick, against the default", answers, np.array(whole))
    for name, own in (("--quick", answers), ("the default", np.array(whole))):
        _show(f"{name}, all songs, on bpm", own, _column(rows, "bpm").astype(float))


def pulseless(corpus: Corpus) -> None:
    rows = corpus.table("pulseless")
    mistaken = [
        row["sound"]
        for row in rows
        if tempokit.estimate(corpus.folder / row["path"], model=fold_model(corpus, row["fold"])).bpm
    ]
    print(f"pulseless sounds with a tempo: {len(mistaken)} of {len(rows)} {mistaken}")


def _cases(corpus: Corpus) -> list[Case]:
    return [
        replace(case, features=replace(case.features, cache={}))
        for kind in ("clips", "songs")
        for case in cases_of(corpus, kind)
    ]


def results(corpus: Corpus, cases: Sequence[Case], convention: str = "default") -> list[Estimate]:
    models = (fold_model(corpus, case.row["fold"], convention) for case in cases)
    return [
        Pipeline.of(resolve(None, model, None)).conclude(case.features)
        for case, model in zip(cases, models, strict=True)
    ]


def _column(rows: Sequence[Row], name: str) -> Array:
    return np.array([row.get(name, "") for row in rows])


def _errors(rows: Sequence[Row], answers: Array) -> Array:
    pairs = zip(answers.tolist(), rows, strict=True)
    return np.array([metrics.error_class(bpm or None, float(row["bpm"])) for bpm, row in pairs])


def _groups(rows: Sequence[Row]) -> dict[str, Array]:
    """Ordinary music is all but the charted. Songs belong to no batch."""
    collections, genres, batches = (_column(rows, n) for n in ("collection", "genre", "batch"))
    truths, folds = _column(rows, "bpm").astype(float), _column(rows, "fold").astype(int)
    ordinary, songs, gtzan = collections != "charted", batches == "", collections == "gtzan"
    names = np.char.add(collections, np.where(songs, " songs", " clips"))
    return (
        {"ordinary": ordinary, "ordinary clips": ordinary & ~songs}
        | {"ordinary songs": ordinary & songs, "all clips": ~songs}
        | {str(name): names == name for name in np.unique(names)}
        | {"composed clips of batches 1 and 2": (names == "composed clips") & (batches != "3")}
        | {f"batch {batch}": batches == batch for batch in np.unique(batches[~songs])}
        | {f"ordinary, under {SLOW_BELOW}": ordinary & (truths < SLOW_BELOW)}
        | {f"ordinary, from {FAST_FROM}": ordinary & (truths >= FAST_FROM)}
        | {"ordinary, folds not used for tuning": ordinary & ~np.isin(folds, TUNING_FOLDS)}
        | {f"gtzan {genre}": gtzan & (genres == genre) for genre in np.unique(genres[gtzan])}
    )


def _show_groups(rows: Sequence[Row], answers: Array) -> None:
    groups, truths = _groups(rows), _column(rows, "bpm").astype(float)
    for name, chosen in groups.items():
        _show(f"{name}, on bpm", answers[chosen], truths[chosen])
    errors = _errors(rows, answers)[groups["ordinary"]]
    fast = errors[answers[groups["ordinary"]] >= FAST_FROM]
    print(f"ordinary: {np.sum(errors == '2')} doubled, {np.sum(errors == '1/2')} halved")
    print(f"ordinary: {np.mean(fast == '1'):.1%} of {len(fast)} answers from {FAST_FROM} are right")


def _show_confidence(title: str, confidence: Array, right: Array) -> None:
    for low, high in CONFIDENCE_BANDS:
        if (inside := (confidence >= low) & (confidence < high)).any():
            print(
                f"{title}, confidence from {low}: {inside.mean():.1%} of answers, "
                f"mean {confidence[inside].mean():.1%}, right {right[inside].mean():.1%}"
            )


def _show(title: str, answers: Array, truths: Array) -> None:
    first, second = (
        100 * measure([bpm or None for bpm in answers.tolist()], truths.tolist())
        for measure in (metrics.accuracy1, metrics.accuracy2)
    )
    print(f"{title}: {first:.1f} / {second:.1f} of {len(truths)}", flush=True)
