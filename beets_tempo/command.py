"""``beet tempo``: from flags to one action."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain
from optparse import Values
from typing import Any

from beets import ui
from beets.exceptions import UserError
from beets.library import Library
from confuse import ConfigView

import tempokit
from beets_tempo import actions
from beets_tempo.learning import learn
from beets_tempo.settings import read_settings
from beets_tempo.store import TrackStore
from beets_tempo.tracks import Counted, matching

ACTIONS: dict[str, Callable[[TrackStore], str | None]] = {
    "check": lambda store: store.librarian.check(),
    "fix": lambda store: store.librarian.check(fix=True),
    "refresh": lambda store: store.librarian.refresh(),
    "undo": lambda store: store.librarian.undo(track.key for track in store.tracks()),
    "learn": learn,
}
FACTORS = tuple(map(Fraction, ("2", "1/2", "3/2", "2/3", "3", "1/3", "4/3", "3/4")))


def run(lib: Library, flags: Values, query: list[str], config: ConfigView, log: Any) -> None:
    chosen = [
        name
        for name in (*ACTIONS, "scale", "force", "review")
        if getattr(flags, name) not in (None, False)
    ]
    if flags.labels is not None and not flags.learn:
        chosen.append("labels")
    if flags.below is not None and flags.review is None:
        raise UserError("--below needs --review")
    if len(chosen) > 1:
        raise UserError(f"--{chosen[0]} and --{chosen[1]} cannot be combined")
    action = ACTIONS.get(chosen[0] if chosen else "", _fill)
    if flags.scale is not None:
        action = partial(actions.scale, factor=_factor(flags.scale))
    elif flags.review is not None:
        below = tempokit.DOUBT_CONFIDENCE if flags.below is None else flags.below
        action = partial(actions.review, page=flags.review, below=below)
    elif flags.labels is not None:
        action = partial(learn if flags.learn else actions.apply_labels, labels=flags.labels)
    settings = read_settings(config, use_learned=not flags.learn)
    write = ui.should_write(flags.write) and not (flags.check or flags.learn or flags.review)
    if flags.grid and not write:
        raise UserError("--grid writes to files: give --write, and no --check, --learn or --review")
    settings = replace(
        settings,
        force=settings.force or flags.force,
        quiet=settings.quiet or flags.quiet,
        grid=write and (settings.grid or flags.grid),
        quick=settings.quick or flags.quick,
        genre=settings.genre if flags.genre is None else flags.genre.strip().lower(),
    )

    matches = matching(lib, query)
    if (first := next(matches, None)) is None:
        ui.print_("No tracks match the query." if query else "The library has no tracks.")
        return
    items = Counted(chain([first], matches))
    is_filling = action is _fill and not settings.force
    store = TrackStore(lib, settings, log, items, write, flags.pretend, is_filling=is_filling)
    try:
        findings = action(store)
        if write and not flags.undo:
            store.librarian.write_grids(settings.force and action is _fill)
    except tempokit.TempoError as error:
        raise UserError(str(error)) from None
    finally:
        if store.tally:
            summary = ", ".join(f"{count} {what}" for what, count in store.tally.items())
            log.info("{} track{}: {}", items.count, "s" * (items.count != 1), summary)
    if findings:
        log.info("{}", findings)


def _fill(store: TrackStore) -> None:
    store.librarian.fill(store.settings.force)


def _factor(text: str) -> Fraction:
    try:
        if (factor := Fraction(text)) in FACTORS:
            return factor
    except (ValueError, ZeroDivisionError):
        pass
    raise UserError(f"--scale must be one of {', '.join(map(str, FACTORS))}, not {text!r}")
