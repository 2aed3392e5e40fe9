"""``--check``, ``--fix``, ``--undo`` and ``--scale``: work on the tempos that tracks have."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from beets import ui
from beets.library import Item

from beets_tempo import changes, fields
from beets_tempo.tagger import Tagger
from beets_tempo.verdicts import Verdict, judge


def check(tagger: Tagger, items: Sequence[Item]) -> None:
    for item, verdict in _disagreements(tagger, items):
        fixable = _fixable(tagger, verdict)
        tagger.tally["for --fix to mend" if fixable else "in doubt"] += 1
        ui.print_(f"{item}: {_comparison(item, verdict)}")


def fix(tagger: Tagger, items: Sequence[Item]) -> None:
    for item, verdict in _disagreements(tagger, items):
        if _fixable(tagger, verdict):
            tagger.store(item, changes.computed(item, verdict.estimate), "mended")
        else:
            tagger.note(item, "left in doubt", _comparison(item, verdict))


def undo(tagger: Tagger, items: Sequence[Item]) -> None:
    for item in items:
        if change := changes.undone(item):
            tagger.store(item, change, "restored")
        elif fields.own(item, changes.HISTORY):
            tagger.note(item, "edited since, and left")
        else:
            tagger.tally["with nothing to undo"] += 1


def scale(tagger: Tagger, items: Sequence[Item], factor: Fraction) -> None:
    for item in items:
        if not fields.has_tempo(item):
            tagger.note(item, "without a tempo")
        elif not fields.LOWEST_BPM <= item.bpm * factor <= fields.HIGHEST_BPM:
            tagger.note(item, "left", f"{float(item.bpm * factor):g} is no tempo")
        else:
            tagger.store(item, changes.scaled(item, factor), "scaled")


def _fixable(tagger: Tagger, verdict: Verdict) -> bool:
    least = max(tagger.settings.fix_confidence, tagger.settings.min_confidence)
    return verdict.level is not None and verdict.estimate.confidence >= least


def _comparison(item: Item, verdict: Verdict) -> str:
    bpm, confidence = verdict.estimate.bpm or 0, verdict.estimate.confidence
    factor = verdict.level or f"{bpm / item.bpm:.2f}"
    return f"stored {item.bpm}, found {bpm:.2f}, factor {factor}, confidence {confidence:.2f}"


def _disagreements(tagger: Tagger, items: Sequence[Item]) -> Iterator[tuple[Item, Verdict]]:
    open_to_doubt = []
    for item in items:
        if not fields.has_tempo(item):
            tagger.tally["without a tempo"] += 1
        elif fields.is_users(item):
            tagger.tally["set by you"] += 1
        else:
            open_to_doubt.append(item)
    for item, estimate in tagger.analyse(open_to_doubt):
        verdict = judge(item.bpm, estimate)
        if verdict.level == 1:
            tagger.note(item, "right")
        else:
            yield item, verdict
