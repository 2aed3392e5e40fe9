"""Beats, bars, grids, sections and loops, each from a network that trained without its fold."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path

import mir_eval
import numpy as np

from lab.material.recordings import Row, decode, times
from lab.measure.corpus import Corpus
from lab.measure.default import fold_model
from tempokit import Estimate, Timeline, estimate
from tempokit.arrays import Array
from tempokit.audio.mono import SAMPLE_RATE
from tempokit.metrics import error_class
from tempokit.rhythm.levels import octaves_apart

# A clip is on its chart's grid if this share of its beats is this near, after one such shift.
GRID_SHARE, GRID_WITHIN, GRID_SHIFT = 0.98, 0.015, 0.07
# A clip is steady if every eight of its labelled beats keep this near to their usual length.
STEADY_BEATS, STEADY_WITHIN = 8, 0.04
SETS, CLIPS_IN_A_SET, JOIN_WITHIN = 200, 3, 4.0
# In octaves: 4%, as in Accuracy1.
DIFFERENT_TEMPO = 0.057
# A loop is cut on the bar if its length is this near, in seconds, to whole bars of four beats.
CUT_WITHIN, EXACT_BPM = 0.002, 0.05


def _analysed(corpus: Corpus, samples: Array, fold: str) -> Estimate:
    model = fold_model(corpus, fold)
    return estimate(samples, sample_rate=SAMPLE_RATE, model=model, timeline=True)


@cache
def _of_file(path: Path, model: Path) -> tuple[float | None, Timeline]:
    result = estimate(path, model=model, timeline=True)
    assert result.timeline is not None
    return result.bpm, result.timeline


def _clips(corpus: Corpus, collection: str = "") -> list[Row]:
    labelled = {row["path"]: row for row in corpus.table("beats")}
    rows = [row for row in corpus.table("tempo") if row["collection"].startswith(collection)]
    return [row | labelled.get(row["path"], {}) for row in rows]


def _answers(corpus: Corpus, rows: list[Row]) -> Iterator[tuple[Row, float | None, Timeline]]:
    for row in rows:
        yield row, *_of_file(corpus.folder / row["path"], fold_model(corpus, row["fold"]))


def _f_measure(cell: str, found: Array) -> float:
    return mir_eval.beat.f_measure(*map(mir_eval.beat.trim_beats, (times(cell), found)))


def _is_right(bpm: float | None, row: Row) -> bool:
    return error_class(bpm, float(row["bpm"])) == "1"


def _show(title: str, passed: list[bool]) -> None:
    print(f"{title}: {np.mean(passed):.1%} of {len(passed)}", flush=True)


def beats(corpus: Corpus) -> None:
    answers = [(row, found) for row, _, found in _answers(corpus, _clips(corpus, "gtzan"))]
    for name in ("beats", "downbeats"):
        scores = [
            _f_measure(row[name], getattr(found, name)) for row, found in answers if row.get(name)
        ]
        print(f"F-measure of {name}, tempokit: {np.mean(scores):.3f} on {len(scores)}")
    meters = [(int(row["meter"]), found.meter) for row, found in answers if row.get("meter")]
    _show("meter", [truth == found for truth, found in meters])
    for meter in sorted({truth for truth, _ in meters}):
        _show(f"  of {meter}", [found == meter for truth, found in meters if truth == meter])
    _show("  called 3, and right", [truth == 3 for truth, found in meters if found == 3])


def peer_beats(corpus: Corpus) -> None:
    import librosa
    from essentia import standard

    scores: dict[str, list[float]] = {"librosa": [], "RhythmExtractor2013": []}
    for row in filter(lambda row: row.get("beats"), _clips(corpus, "gtzan")):
        audio, rate = librosa.load(corpus.folder / row["path"], sr=44100)
        halved = librosa.resample(audio, orig_sr=rate, target_sr=22050)
        found = librosa.beat.beat_track(y=halved, sr=22050, units="time")[1]
        scores["librosa"].append(_f_measure(row["beats"], found))
        found = standard.RhythmExtractor2013()(audio)[1]
        scores["RhythmExtractor2013"].append(_f_measure(row["beats"], found))
    for tool, own in scores.items():
        print(f"F-measure of beats, {tool}: {np.mean(own):.3f}")


def grids(corpus: Corpus) -> None:
    rows = [row for row in _clips(corpus, "charted") if row.get("beats")]
    shifts, straight = [], []
    for row, bpm, found in _answers(corpus, rows):
        if _is_right(bpm, row):
            chart = np.array(row["beats"].split(), float)
            period, origin = np.polyfit(np.arange(len(chart)), chart, 1)
            # As angles, so that beats half a period away do not fall on both sides.
            turns = np.exp(2j * np.pi * (found.beats - origin) / period)
            misses = np.angle(turns / turns.mean()) / (2 * np.pi) * period
            shifts.append(np.angle(turns.mean()) / (2 * np.pi) * period)
            straight.append(bool(np.mean(np.abs(misses) <= GRID_WITHIN) >= GRID_SHARE))
    on_grid = [
        bool(ok and abs(shift) < GRID_SHIFT) for ok, shift in zip(straight, shifts, strict=True)
    ]
    _show("charted clips at the right level, on the chart's grid", on_grid)
    _show("  after a shift of any size", straight)


def _is_steady(row: Row) -> bool:
    """Clips without labelled beats were chosen for their steady pulse."""
    labelled = times(row.get("beats"))
    if labelled is None or len(labelled) <= STEADY_BEATS:
        return True
    lengths = labelled[STEADY_BEATS:] - labelled[:-STEADY_BEATS]
    return bool(np.abs(lengths / np.median(lengths) - 1).max() <= STEADY_WITHIN)


def _sets(steady: list[Row]) -> Iterator[list[Row]]:
    """Each from one fold, and with neighbours whose tempos are neither the same nor octaves."""
    rng = np.random.default_rng(0)
    while True:
        fold = steady[rng.integers(len(steady))]["fold"]
        pool = [row for row in steady if row["fold"] == fold]
        rows = [pool[index] for index in rng.choice(len(pool), CLIPS_IN_A_SET, replace=False)]
        bpms = [float(row["bpm"]) for row in rows]
        if all(octaves_apart(*pair) > DIFFERENT_TEMPO for pair in pairwise(bpms)):
            yield rows


def sections(corpus: Corpus) -> None:
    steady = list(filter(_is_steady, _clips(corpus)))
    _show("steady clips split", [len(found.sections) > 1 for *_, found in _answers(corpus, steady)])
    songs = [estimate(corpus.folder / row["path"], timeline=True) for row in corpus.table("full")]
    _show("whole songs split", [len(song.timeline.sections) > 1 for song in songs if song.timeline])
    split, named = [], []
    for _, rows in zip(range(SETS), _sets(steady), strict=False):
        clips = [decode(corpus.folder / row["path"]) for row in rows]
        timeline = _analysed(corpus, np.concatenate(clips), rows[0]["fold"]).timeline
        assert timeline is not None
        joins = np.cumsum([len(clip) for clip in clips]) / SAMPLE_RATE
        ends = np.array([section.end for section in timeline.sections])
        split.append(len(ends) == len(joins) and bool(np.abs(ends - joins).max() <= JOIN_WITHIN))
        if split[-1]:
            named += [
                _is_right(own.bpm, row) for own, row in zip(timeline.sections, rows, strict=True)
            ]
    _show("sets split at their joins, and nowhere else", split)
    _show("  Accuracy1 of their sections, on bpm", named)


def loops(corpus: Corpus) -> None:
    right: dict[str, list[bool]] = {}
    exact: dict[bool, list[bool]] = {True: [], False: []}
    for row in corpus.table("loops"):
        result = estimate(corpus.folder / row["path"], model=fold_model(corpus, row["fold"]))
        right.setdefault(row["source"], []).append(_is_right(result.bpm, row))
        if result.bpm and _is_right(result.bpm, row):
            bar = 4 * 60 / float(row["bpm"])
            is_cut = abs(result.duration - bar * round(result.duration / bar)) <= CUT_WITHIN
            exact[is_cut].append(abs(result.bpm - float(row["bpm"])) <= EXACT_BPM)
    _show("loops, Accuracy1 on bpm", [each for own in right.values() for each in own])
    for source, own in right.items():
        _show(f"  {source}", own)
    _show(f"at the right level and cut on the bar, within {EXACT_BPM} BPM", exact[True])
    _show(f"at the right level and not cut on the bar, within {EXACT_BPM} BPM", exact[False])
