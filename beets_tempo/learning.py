"""``--learn``: adapt the model to the tempos in the library."""

import heapq
import os
import random
from collections.abc import Iterable

from beets import ui
from beets.exceptions import UserError
from beets.library import Item

import tempokit
from beets_tempo import fields
from beets_tempo.actions import labelled
from beets_tempo.settings import LEARNING_STRATEGY, learned_model
from beets_tempo.store import TrackStore

# More add little, and each is held in memory.
MOST_TRACKS = 400
PROGRESS_EVERY = 25


def learn(store: TrackStore, labels: str | None = None) -> None:
    settings, log, items = store.settings, store.log, (track.item for track in store.tracks())
    if settings.strategy not in (None, LEARNING_STRATEGY):
        raise UserError(
            f"tempo.strategy: --learn needs {LEARNING_STRATEGY}, not {settings.strategy}"
        )
    if labels is None:
        teachers, foreign = _teachers(items)
    else:
        teachers, foreign = _labelled(store, items, labels), 0
    if not teachers:
        raise UserError("nothing to learn from: no matching track has a tempo from elsewhere")

    def progress(done: int, total: int) -> None:
        if done % PROGRESS_EVERY == 0 or done == total:
            log.info("[{}/{}] tracks heard", done, total)

    target = learned_model()
    candidate = target.with_suffix(".new.npz")
    try:
        training = tempokit.train(
            teachers,
            candidate,
            strategy=LEARNING_STRATEGY,
            model=settings.configured_model,
            workers=settings.workers,
            progress=progress,
        )
        for problem in training.problems:
            log.error("{}", problem)
        after = "unknown" if training.after is None else f"{training.after:.1%} (cross-validated)"
        ui.print_(
            f"Accuracy on {training.examples} tracks: before {training.before:.1%}, after {after}"
        )
        if not training.helped and target.exists() and not settings.configured_model:
            ui.print_(
                "Learning did not help: the shipped model does as well on these tracks. "
                f"{target} stays in use; delete it to use the shipped one."
            )
        elif not training.helped:
            ui.print_("Learning did not help, so the model in use stays.")
        elif store.pretend:
            ui.print_(f"The model would be saved as {target}")
        else:
            if target.exists():
                tempokit.save_file(target.with_suffix(".previous.npz"), target.read_bytes())
            tempokit.save_file(target, candidate.read_bytes())
            in_use = "remove tempo.model from the configuration to use it"
            ui.print_(
                f"Saved {target}; {in_use if settings.configured_model else 'it is now in use'}."
            )
        if training.helped and foreign:
            ui.print_(
                f"{foreign} of the tempos came with their files. If a program wrote them, the new "
                "model has learned its mistakes, and the accuracy above only says how well."
            )
    finally:
        candidate.unlink(missing_ok=True)


def _labelled(store: TrackStore, items: Iterable[Item], labels: str) -> "list[tempokit.Label]":
    tempos = {path: said.bpm for path, said in labelled(store, labels).items() if said.bpm}
    paths = (os.path.realpath(item.filepath) for item in items)
    matching = sorted({path for path in paths if path in tempos})
    if not matching:
        raise UserError(f"nothing to learn from: {labels} names none of the matching tracks")
    drawn = random.Random(0).sample(matching, min(len(matching), MOST_TRACKS))
    return [tempokit.Label(path, tempos[path]) for path in drawn]


def _teachers(items: Iterable[Item]) -> "tuple[list[tempokit.Label], int]":
    """The user's own tempos first, and then others' at random; and how many are others'."""
    lots = random.Random(0)
    ranked = (
        (fields.owner(item) != "user", lots.random(), item.filepath, item.bpm)
        for item in items
        if fields.has_tempo(item) and fields.owner(item) != "ours"
    )
    chosen = heapq.nsmallest(MOST_TRACKS, ranked)
    foreign = sum(is_foreign for is_foreign, *_ in chosen)
    return [tempokit.Label(path, bpm) for *_, path, bpm in chosen], foreign
