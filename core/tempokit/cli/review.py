import sys
from contextlib import ExitStack, closing
from functools import cache
from importlib.util import find_spec
from typing import Any

import click

from tempokit.cli.batch import Batch, batch_options
from tempokit.cli.output import print_message, write_line
from tempokit.cli.progress import progress_bar
from tempokit.cli.tag_store import TagStore
from tempokit.escapes import printable
from tempokit.export.review.page import TRACKS_ON_A_PAGE, write_review
from tempokit.library import Librarian
from tempokit.library.tagged_files import open_shelf
from tempokit.verdicts import DOUBT_CONFIDENCE


@click.command("review")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("--output", "-o", required=True, metavar="PAGE.html", help="The page to write.")
@click.option(
    "--below",
    type=click.FloatRange(0, 1),
    default=DOUBT_CONFIDENCE,
    show_default=True,
    help="List the tracks with less confidence than this; 1 lists all.",
)
@click.option(
    "--limit",
    type=click.IntRange(1),
    default=TRACKS_ON_A_PAGE,
    show_default=True,
    help="The most tracks on the page.",
)
@batch_options
def command(paths: tuple[str, ...], output: str, below: float, limit: int, **choices: Any) -> None:
    """Write a page on which to settle the doubtful tempos by ear."""
    batch = Batch(paths, **choices)
    with ExitStack() as stack:
        # On first use, because until then the analysis shows a bar of its own.
        bar = cache(lambda: stack.enter_context(progress_bar("Cutting excerpts")))
        shelf = stack.enter_context(open_shelf(False, print_message))
        librarian = Librarian(TagStore(batch, shelf, needs_tags=False))
        tracks = stack.enter_context(closing(librarian.doubts()))
        review = write_review(
            output,
            tracks,
            below=below,
            limit=limit,
            workers=batch.jobs,
            progress=lambda done, total: bar()(done, total),
        )
    for problem in review.problems:
        batch.fail(problem)
    batch.print_tally()
    outcome = f"Wrote {printable(output)}" if review.listed else "No page written"
    write_line(f"{outcome}: {review.summary}.", sys.stdout)
    if review.listed and not find_spec("mutagen"):
        print_message("to write your choices to tags: pip install mutagen")
    sys.exit(1 if batch.has_failed else 0)
