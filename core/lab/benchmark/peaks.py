"""The parts of the benchmark that measure peak memory."""

from pathlib import Path

import click

from lab.benchmark.runs import Bench, task

FEW_FILES, MANY_FILES = 20, 2000
# Long enough to fill the decoder's buffers, which is all that a leak for each file needs.
CLIP_SECONDS = 8


def memory(bench: Bench) -> None:
    songs, folder = bench.mp3s, bench.folder
    task("join", folder / "mix.mp3", 180, *songs)
    for name, path in (("a song", songs[0]), ("a three-hour mix", folder / "mix.mp3")):
        for command in ("estimate", "beats"):
            peak = task("command", command, path)["megabytes"]
            print(f"Peak memory of {command} for {name}: {peak:.0f} MB")


def library(bench: Bench) -> None:
    songs, folder = bench.mp3s, bench.folder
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
