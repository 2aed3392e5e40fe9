import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import click

from tempokit.audio.folders import Walk
from tempokit.cli.batch import Batch, batch_options
from tempokit.cli.output import print_message
from tempokit.cli.tag_store import TagStore
from tempokit.errors import TempoError, UsageError
from tempokit.export.names import Seen
from tempokit.library import Librarian, Said
from tempokit.library.journal import is_outdated
from tempokit.library.tagged_files import open_shelf
from tempokit.system import reachable, real_path
from tempokit.tags.tempo_tag import MOST_DECIMALS, require_mutagen


@click.command("tag")
@click.argument("paths", nargs=-1, metavar="PATH...")
@click.option("--force", "-f", is_flag=True, help="Replace existing tempos, and with --grid grids.")
@click.option("--check", is_flag=True, help="List the tags that look wrong, and change nothing.")
@click.option("--fix", is_flag=True, help="Correct the tags that are clearly at a wrong level.")
@click.option("--refresh", is_flag=True, help="Redo the tempos that tempokit computed earlier.")
@click.option(
    "--labels", metavar="CSV", help="Write this file's tempos as your own. PATH is then optional."
)
@click.option("--grid", is_flag=True, help="Write a beat grid too, for Serato and Mixxx.")
@click.option("--undo", is_flag=True, help="Take back each file's last change.")
@click.option(
    "--decimals",
    type=click.IntRange(0, MOST_DECIMALS),
    default=0,
    metavar="N",
    help="Decimals to write, where the format allows them.",
)
@click.option("--keep-date", is_flag=True, help="Leave each file's modification date as it is.")
@click.option("--pretend", "-p", is_flag=True, help="Show what would change, and change nothing.")
@batch_options
def command(
    paths: tuple[str, ...],
    force: bool,
    check: bool,
    fix: bool,
    refresh: bool,
    labels: str | None,
    grid: bool,
    undo: bool,
    decimals: int,
    keep_date: bool,
    pretend: bool,
    **choices: Any,
) -> None:
    """Fill in, check and correct tempo tags. An existing tempo stays unless you ask."""
    actions = {"force": force, "check": check, "fix": fix, "refresh": refresh, "undo": undo}
    actions["labels"] = labels is not None and not undo
    if len(chosen := [name for name, is_on in actions.items() if is_on]) > 1:
        raise UsageError(f"--{chosen[0]} and --{chosen[1]} cannot be combined")
    if not paths and labels is None:
        raise click.UsageError("Name files or folders, or give --labels.")
    whole = {"check": check, "quick": choices["quick"], "start": choices["start"]}
    for name, is_on in (whole | {"duration": choices["duration"]}).items():
        if grid and is_on:
            raise UsageError(f"--grid and --{name} cannot be combined")
    require_mutagen()
    batch = Batch(paths, **choices)
    # What was once tagged in a bin or a project can still be taken back.
    batch.walk.everywhere = undo
    tempos = None if labels is None else _tempos(labels, batch)
    if check and not pretend and is_outdated():
        # An upgrade lets the files move, but a check can do without.
        with suppress(TempoError), open_shelf(True, print_message):
            pass
    with open_shelf(not (pretend or check), print_message) as shelf:
        shelf.decimals, shelf.keep_date = decimals or (None if refresh else 0), keep_date
        store = TagStore(batch, shelf, with_markers=grid)
        librarian, findings = Librarian(store, pretend, adds_grids=grid), None
        try:
            if undo:
                librarian.undo(_once(batch.files() if tempos is None else tempos))
            elif tempos is not None:
                for path, said in tempos.items():
                    librarian.label((path, None), said)
            elif check or fix:
                findings = librarian.check(fix)
            elif refresh:
                librarian.refresh()
            else:
                librarian.fill(force)
            if not (check or undo):
                librarian.write_grids(force)
        finally:
            batch.print_tally()
    if findings:
        print_message(findings)
    sys.exit(1 if batch.has_failed else 0)


def _once(paths: Iterable[str]) -> Iterator[tuple[str, None]]:
    """A file that is named twice must not go back two steps."""
    with closing(Seen()) as seen:
        yield from ((path, None) for path in paths if seen.add(real_path(path)))


def _tempos(labels: str, batch: Batch) -> dict[str, Said]:
    """With paths, only those of their files."""
    from tempokit.learning.tempos import read_said

    tempos, problems = read_said(labels)
    for problem in problems:
        batch.fail(problem)
    if not (tempos or problems):
        batch.fail(f"{labels}: it holds no tempo")
    if not batch.paths:
        kept = {path: said for path, said in tempos.items() if not _is_excluded(path, batch.walk)}
        if excluded := len(tempos) - len(kept):
            batch.tally["excluded"] = excluded
        return kept
    for path in batch.paths:
        if not os.path.exists(reachable(path)):  # noqa: PTH110 - Path raises where it may not look
            batch.fail(f"{path}: no such file or directory")
    named = {real for real in map(real_path, batch.files()) if real in tempos}
    if others := len(tempos) - len(named):
        batch.tally["outside the given paths"] = others
    return {path: said for path, said in tempos.items() if path in named}


def _is_excluded(path: str, walk: Walk) -> bool:
    return walk.is_excluded(path) or any(map(walk.is_excluded, Path(path).parents))
