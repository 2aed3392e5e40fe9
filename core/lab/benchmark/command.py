"""Speed and memory, side by side with other tools: python -m lab benchmark MP3_FOLDER [PART]...

The songs must share a sample rate. Only ratios within one run mean anything.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path
from statistics import median

import click

import tempokit
from tempokit.analysis.batch.isolation import BLAS_THREAD_VARIABLES

TASKS = Path(__file__).parent / "tasks.py"
SONGS = 30
ROUNDS = 3
FEW_FILES, MANY_FILES = 20, 2000
# Long enough to fill the decoder's buffers, which is all that a leak for each file needs.
CLIP_SECONDS = 8
ENVIRONMENT = os.environ | dict.fromkeys(BLAS_THREAD_VARIABLES, "1")


def task(*arguments: object) -> dict[str, float]:
    """CPU and peak memory are sums over the process and its worker."""
    start = time.perf_counter()
    command = [sys.executable, str(TASKS), *map(str, arguments)]
    done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, errors="replace")
    if done.returncode:
        raise click.ClickException(f"{arguments[0]} ended with {done.returncode}:\n{done.stderr}")
    return json.loads(done.stdout.splitlines()[-1]) | {"wall": time.perf_counter() - start}


def in_turn(calls: dict[str, tuple[object, ...]]) -> dict[str, dict[str, float]]:
    """Medians of alternating runs, so that a change in the machine's load hits all alike."""
    rounds = [{name: task(*call) for name, call in calls.items()} for _ in range(ROUNDS)]
    return {
        name: {
            key: median(each[name][key] for each in rounds) for key in ("cpu", "wall", "megabytes")
        }
        for name in calls
    }


def batch(songs: list[Path], folder: Path) -> None:
    files = list(islice(cycle(songs), SONGS))
    estimate = ("command", "estimate", *files, "--jobs")
    runs = in_turn(
        {
            "decode": ("each", "decode", *files),
            "default": (*estimate, 1),
            "--quick": (*estimate, 1, "--quick"),
            "two jobs": (*estimate, 2),
        }
    )
    for name in ("default", "--quick"):
        print(
            f"{SONGS} songs, {name}, CPU / bare decoding: "
            f"{runs[name]['cpu'] / runs['decode']['cpu']:.2f}"
        )
    print(
        "Two jobs against one: "
        f"{runs['default']['wall'] / runs['two jobs']['wall']:.2f} times faster"
    )


def tools(songs: list[Path], folder: Path) -> None:
    names = ("decode", "tempokit", "percival", "autobpm", "multifeature")
    runs = {name: task("warm", name, *songs[:3]) for name in names}
    for name, run in runs.items():
        print(
            f"{name}: CPU / bare decoding {run['value'] / runs['decode']['value']:.2f}, "
            f"{run['megabytes']:.0f} MB"
        )


def start(songs: list[Path], folder: Path) -> None:
    runs = in_turn(
        {"ours": ("command", "estimate", songs[0]), "autobpm": ("each", "autobpm", songs[0])}
    )
    ours, theirs = runs["ours"]["wall"], runs["autobpm"]["wall"]
    print(f"One song from cold: {ours:.2f} s, 1/{theirs / ours:.1f} of autobpm's calls")
    seconds: dict[str, list[float]] = {"[]": [], "[tempo]": []}
    for plugins in list(seconds) * 25:
        (folder / "config.yaml").write_text(f"plugins: {plugins}\ndirectory: {folder}\n")
        began = time.perf_counter()
        beet, environment = (
            [sys.executable, "-m", "beets", "version"],
            ENVIRONMENT | {"BEETSDIR": str(folder)},
        )
        subprocess.run(beet, env=environment, capture_output=True, check=True)
        seconds[plugins].append(time.perf_counter() - began)
    print(
        "beet version, plugin on against off: "
        f"{median(seconds['[tempo]']) / median(seconds['[]']) - 1:+.1%}"
    )


def memory(songs: list[Path], folder: Path) -> None:
    task("join", folder / "mix.mp3", 180, *songs)
    for name, path in (("a song", songs[0]), ("a three-hour mix", folder / "mix.mp3")):
        print(f"Peak memory for {name}: {task('command', 'estimate', path)['megabytes']:.0f} MB")


def library(songs: list[Path], folder: Path) -> None:
    task("excerpt", folder / "clip.mp3", CLIP_SECONDS, songs[0])
    few, many = (_peaks(folder, count) for count in (FEW_FILES, MANY_FILES))
    for name in few:
        print(
            f"{name}: {MANY_FILES} files take {many[name] / few[name]:.2f} times the peak memory "
            f"of {FEW_FILES} ({many[name]:.0f} against {few[name]:.0f} MB)"
        )


def _peaks(folder: Path, count: int) -> dict[str, float]:
    home = folder / f"library-{count}"
    task("make_library", home, folder / "clip.mp3", count)
    calls = {
        "tempokit estimate": ("command", "estimate", home, "--jobs", 1),
        "beet tempo": ("beet", home, "tempo", "--write"),
        "A Python loop": ("loop", home),
    }
    peaks = {name: task(*call)["megabytes"] for name, call in calls.items()}
    if (found := task("count_tempos", home)["value"]) != count:
        raise click.ClickException(f"beet tempo gave a tempo to {found} of {count} files")
    return peaks


def scaling(songs: list[Path], folder: Path) -> None:
    for minutes in (6, 60):
        task("join", folder / f"{minutes}.mp3", minutes, *songs)
    for strategy in tempokit.strategy_names():
        short, long = (
            task("command", "estimate", folder / f"{minutes}.mp3", "--strategy", strategy)["cpu"]
            for minutes in (6, 60)
        )
        print(f"{strategy}: 60 minutes take {long / short:.1f} times the CPU of 6 ({long:.1f} s)")


PARTS = {part.__name__: part for part in (batch, tools, start, memory, library, scaling)}


@click.command(help=__doc__)
@click.argument("songs", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
def main(songs: Path, parts: tuple[str, ...]) -> None:
    if not (files := sorted(songs.glob("*.mp3"))):
        raise click.UsageError(f"no mp3 files in {songs}")
    with tempfile.TemporaryDirectory() as folder:
        for part in parts or PARTS:
            PARTS[part](files, Path(folder))
