"""Options that several subcommands share."""

import re
from collections.abc import Callable
from typing import Any

import click

from tempokit.analysis.settings import checked_genre
from tempokit.cli.output import print_message
from tempokit.genres import FROM_TAG, NO_GENRE, genres_in
from tempokit.result import BpmRange
from tempokit.strategies.registry import DEFAULT, strategy_names

STDOUT_NAMES = ("-", "/dev/stdout", "/dev/fd/1")
STRATEGIES = click.Choice(strategy_names())


def _range(context: click.Context, option: click.Parameter, text: str | None) -> BpmRange | None:
    if text is None:
        return None
    if not (match := re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*-\s*(\d+(?:\.\d+)?)\s*", text)):
        raise click.BadParameter(f"{text!r} is not a range such as 80-160")
    return float(match[1]), float(match[2])


def _seconds(context: click.Context, option: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    if not re.fullmatch(r"\s*(\d+(:[0-5]?\d){0,2}(\.\d*)?|\.\d+)\s*", text):
        raise click.BadParameter(f"{text!r} is not a time such as 90, 1:30 or 1:02:30.5")
    return sum(float(part) * 60**place for place, part in enumerate(reversed(text.split(":"))))


def _genre(context: click.Context, option: click.Parameter, text: str) -> str:
    if checked_genre(text) not in ("", FROM_TAG) and not genres_in(text):
        print_message(f"warning: the genre {text!r} is unknown, and changes nothing")
    return text


def _pairs(context: click.Context, option: click.Parameter, texts: list[str]) -> dict[str, str]:
    if wrong := [text for text in texts if "=" not in text]:
        raise click.BadParameter(f"{wrong[0]!r} is not of the form NAME=VALUE")
    return dict(text.split("=", 1) for text in texts)


strategy = click.option(
    "--strategy",
    type=STRATEGIES,
    help=f"How to choose the tempo. [default: the model's, or {DEFAULT}]",
)
model = click.option(
    "--model",
    metavar="NAME|FILE",
    help="A shipped model, such as 'tapped' or 'charted', or a file from 'train'.",
)
bpm_range = click.option(
    "--range", "bpm_range", metavar="LO-HI", callback=_range, help="Answer inside this tempo range."
)


def genre(default: str = FROM_TAG) -> Callable[[Any], Any]:
    return click.option(
        "--genre",
        metavar=f"NAME|{FROM_TAG}|{NO_GENRE}",
        default=default,
        show_default=True,
        callback=_genre,
        help="Prefer the tempos of this genre, or of each file's genre tag.",
    )


quick = click.option("--quick", is_flag=True, help="Decode only a few excerpts of each song.")
start = click.option(
    "--start",
    metavar="TIME",
    default="0",
    callback=_seconds,
    help="Analyse from here on: seconds, or such as 1:30. Times stay on the file's clock.",
)
duration = click.option(
    "--duration", metavar="TIME", callback=_seconds, help="Analyse at most this long a part."
)
downbeat = click.option(
    "--downbeat", metavar="TIME", callback=_seconds, help="The time of any one bar line."
)
result_format = click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json", "csv"]),
    default="text",
    show_default=True,
)
exclude = click.option(
    "--exclude",
    multiple=True,
    metavar="GLOB",
    help="Pass over the files and folders of this name, such as 'Podcasts' or '*.wav'. "
    "May be repeated.",
)
jobs = click.option(
    "--jobs",
    "-j",
    type=click.IntRange(1),
    metavar="N",
    help="Files at a time. [default: one for each core]",
)
scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."
)
column = click.option(
    "--column", default="bpm", show_default=True, help="The column of true tempos."
)
estimates = click.option(
    "--estimates", metavar="COLUMN", help="A column of another tool's answers, to be corrected."
)
training = click.option(
    "--option",
    "options",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_pairs,
    help="A training choice of the strategy, such as features=LBS+SF. May be repeated.",
)
