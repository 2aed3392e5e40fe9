import sys
from contextlib import closing

import click

from tempokit.analysis.batch.run import Job, estimate_many
from tempokit.analysis.settings import checked_bpm, resolve
from tempokit.cli import options
from tempokit.cli.output import print_outcomes
from tempokit.cli.pipes import copied_pipes
from tempokit.result import BpmRange


@click.command("correct")
@click.argument("file")
@click.option("--bpm", type=float, required=True, help="The tempo from a tag or another tool.")
@options.strategy
@options.model
@options.bpm_range
@options.genre()
@options.start
@options.duration
@options.result_format
def command(
    file: str,
    bpm: float,
    strategy: str | None,
    model: str | None,
    bpm_range: BpmRange | None,
    genre: str,
    start: float,
    duration: float | None,
    form: str,
) -> None:
    """Move a given tempo to its right level."""
    strategy = resolve(strategy, model, bpm_range).strategy
    given = checked_bpm(bpm, "--bpm")
    with copied_pipes([file]) as copies:
        job = Job(copies.path_of(file), given, bpm_range, genre)
        outcomes = estimate_many(
            [job], strategy=strategy, model=model, start=start, duration=duration
        )
        with closing(outcomes):
            sys.exit(0 if print_outcomes(map(copies.named, outcomes), form, strategy) else 1)
