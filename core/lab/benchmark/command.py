"""Speed and memory, side by side with other tools: python -m lab benchmark [PART]...

The first run makes the songs and keeps them in the cache. Each part stands alone, and only ratios
within one part mean anything.
"""

import compileall
import tempfile
from pathlib import Path

import click

import tempokit
from lab.benchmark import kept, live, peaks, stages, times
from lab.benchmark.runs import Bench
from lab.rebuild import DEFAULT_CACHE
from tempokit.audio.folders import Walk

PARTS = {
    part.__name__: part
    for part in (
        *(times.batch, times.quick, times.agreement, times.formats, times.tools, stages.stages),
        *(times.start, times.plugin, times.jobs, times.scaling, peaks.memory, peaks.library),
        *(kept.again, kept.stored, live.live),
    )
}


def songs_in(folder: Path) -> dict[str, list[Path]]:
    songs: dict[str, list[Path]] = {}
    for path in map(Path, Walk().audio_paths([str(folder)])):
        songs.setdefault(path.suffix[1:].lower(), []).append(path)
    if "mp3" not in songs:
        raise click.UsageError(f"no mp3 files in {folder}")
    return songs


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option(
    "--songs",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder of your own music. Its mp3 files must share a sample rate.",
)
@click.option("--cache", type=click.Path(path_type=Path), default=DEFAULT_CACHE, show_default=True)
@click.option("--rounds", type=click.IntRange(min=1), default=3, show_default=True)
def main(parts: tuple[str, ...], songs: Path | None, cache: Path, rounds: int) -> None:
    if songs is None:
        from lab.benchmark.songs import make_songs  # late: it needs the group "models"

        make_songs(songs := cache / "songs")
    # As pip does for every installed package, the peers included, but not for a checkout.
    compileall.compile_dir(Path(tempokit.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(songs_in(songs), Path(folder), rounds)
        for part in parts or PARTS:
            PARTS[part](bench)
