"""``--check``, ``--fix``, ``--undo`` and ``--scale``: work on the tempos that tracks have."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from beets import ui
from beets.library import Item

import tempokit
from beets_tempo import changes, fields
from beets_tempo.tagger import Tagger

LEVELS = tuple(map(Fraction, ("1", "2", "1/2", "3", "1/3", "3/2", "2/3", "4", "1/4", "4/3", "3/4")))
TOLERANCE = 0.04


def check(tagger: Tagger, items: Sequence[Item]) -> None:
    for item, estimate, level in _disagreements(tagger, items):
        fixable = _fixable(tagger, estimate, level)
        tagger.tally["for --fix to mend" if fixable else "in doubt"] += 1
        ui.print_(f"{item}: {_comparison(item, estimate, level)}")


def fix(tagger: Tagger, items: Sequence[Item]) -> None:
    for item, estimate, level in _disagreements(tagger, items):
        if _fixable(tagger, estimate, level):
            tagger.store(item, changes.computed(item, estimate), "mended")
        else:
            tagger.note(item, "left in doubt", _comparison(item, estimate, level))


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


def _fixable(tagger: Tagger, estimate: tempokit.Estimate, level: Fraction | None) -> bool:
    least = max(tagger.settings.fix_confidence, tagger.settings.min_confidence)
    return level is not None and estimate.confidence >= least


def _comparison(item: Item, estimate: tempokit.Estimate, level: Fraction | None) -> str:
    assert estimate.bpm is not None
    factor = level or f"{estimate.bpm / item.bpm:.2f}"
    return (
        f"stored {item.bpm}, found {estimate.bpm:.2f}, factor {factor}, "
        f"confidence {estimate.confidence:.2f}"
    )


def _disagreements(
    tagger: Tagger, items: Sequence[Item]
) -> Iterator[tuple[Item, tempokit.Estimate, Fraction | None]]:
    """With the factor from the stored tempo to ours, or None if the two are unrelated."""
    open_to_doubt = []
    for item in items:
        if not fields.has_tempo(item):
            tagger.tally["without a tempo"] += 1
        elif fields.is_users(item):
            tagger.tally["set by you"] += 1
        else:
            open_to_doubt.append(item)
    for item, estimate in tagger.analyse(open_to_doubt):
        assert estimate.bpm is not None
        ratio = estimate.bpm / item.bpm
        level = next((level for level in LEVELS if abs(ratio / level - 1) <= TOLERANCE), None)
        if level == 1:
            tagger.note(item, "right")
        else:
            yield item, estimate, level
