"""Every accuracy figure in the docs: python -m lab measure CORPUS [PART]..."""

from pathlib import Path

import click

from lab.measure import accuracy, default, learning, library, live, papers, rhythm
from lab.measure.corpus import Corpus
from lab.rebuild import DEFAULT_CACHE

PARTS = {
    part.__name__: part
    for part in (
        *(papers.fixed, papers.novelty, papers.forest, papers.templates, papers.speeds),
        *(accuracy.tempo, accuracy.genres, accuracy.charted, accuracy.tapped, accuracy.pulseless),
        *(accuracy.tempocnn, default.adaptation),
        *(rhythm.timing, rhythm.peer_beats, live.live, live.live_lead, live.live_peers),
        *(library.fix, library.learn, accuracy.quick, learning.learning_curve),
    )
}


@click.command(help=__doc__)
@click.argument(
    "folder", metavar="CORPUS", type=click.Path(exists=True, file_okay=False, path_type=Path)
)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--cache", type=click.Path(path_type=Path), default=DEFAULT_CACHE, show_default=True)
def main(folder: Path, parts: tuple[str, ...], cache: Path) -> None:
    corpus = Corpus(folder, cache.absolute())
    for part in parts or PARTS:
        PARTS[part](corpus)
