"""``--check``, ``--fix``, ``--undo`` and ``--scale``: work on the tempos that tracks have."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from beets import ui
from beets.library import Item

import tempokit
from beets_tempo import changes, fields, files, records
from beets_tempo.tagger import CHANGED_IN_FILE, Tagger
from tempokit import Verdict

EDITED_SINCE = "edited since, and left"


def check(tagger: Tagger, items: Iterable[Item]) -> None:
    for item, verdict, _ in _disagreements(tagger, items):
        tagger.tally["for --fix to mend" if _fixable(tagger, verdict) else "in doubt"] += 1
        ui.print_(f"{item}: {verdict.comparison(item.bpm)}")


def fix(tagger: Tagger, items: Iterable[Item]) -> None:
    for item, verdict, tag in _disagreements(tagger, items, with_bars=True):
        if _fixable(tagger, verdict):
            change = changes.computed(item, verdict.estimate, tag)
            tagger.store(item, change, "mended", genre=verdict.estimate.genre)
        else:
            tagger.note(item, "left in doubt", verdict.comparison(item.bpm))


def undo(tagger: Tagger, items: Iterable[Item]) -> None:
    for item in items:
        if step := changes.step_to_undo(item):
            _take_back(tagger, item, step)
        elif fields.own(item, fields.HISTORY):
            tagger.note(item, EDITED_SINCE)
        else:
            tagger.tally["with nothing to undo"] += 1


def scale(tagger: Tagger, items: Iterable[Item], factor: Fraction) -> None:
    for item in items:
        if not fields.has_tempo(item):
            tagger.note(item, "without a tempo")
        elif not tempokit.is_tempo(float(item.bpm * factor)):
            tagger.note(item, "left", f"{float(item.bpm * factor):g} is no tempo")
        elif not tagger.leaves_newer_tag(item, tag := files.tempo_in(item)):
            tagger.store(item, changes.scaled(item, factor, tag), "scaled")


def _take_back(tagger: Tagger, item: Item, step: records.Step) -> None:
    if files.is_news(item, files.tempo_in(item)) and not files.is_as_before(item, step):
        tagger.note(item, CHANGED_IN_FILE)
        return
    if tagger.write and files.is_respelled(item, step):
        tagger.note(item, EDITED_SINCE)
        return
    # The tag comes first, and the step stays if that fails: it holds the only copy of the text.
    if tagger.write and not tagger.pretend:  # noqa: SIM102
        if not tagger.write_tag(item, step["from"]["bpm"], step):
            return
    change = changes.undone(item, step, files.tempo_in(item), files.is_as_before(item, step))
    tagger.store(item, change, "restored", tag_too=False)


def _fixable(tagger: Tagger, verdict: Verdict) -> bool:
    return verdict.is_fixable(max(tagger.settings.fix_confidence, tagger.settings.min_confidence))


def _disagreements(
    tagger: Tagger, items: Iterable[Item], with_bars: bool = False
) -> Iterator[tuple[Item, Verdict, int | None]]:
    """Each with the tempo in its file."""

    def is_open_to_doubt(item: Item) -> bool:
        if not fields.has_tempo(item):
            tagger.tally["without a tempo"] += 1
        elif fields.is_users(item):
            tagger.tally["set by you"] += 1
        else:
            return True
        return False

    for item, estimate in tagger.analyse(items, is_open_to_doubt, with_bars):
        verdict = tempokit.judge_tempo(item.bpm, estimate)
        if verdict.is_right:
            tagger.note(item, "right")
        elif not tagger.leaves_newer_tag(item, tag := files.tempo_in(item)):
            yield item, verdict, tag
