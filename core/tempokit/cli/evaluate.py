import json
import sys
from typing import Any

import click

import tempokit
from tempokit.cli import options
from tempokit.cli.output import print_message
from tempokit.cli.progress import progress_bar
from tempokit.genres import NO_GENRE


@click.command("evaluate")
@click.argument("labels", metavar="LABELS.csv")
@click.option(
    "--strategy", "strategies", type=options.STRATEGIES, multiple=True, help="Repeat it to compare."
)
@options.model
@options.genre(NO_GENRE)
@options.column
@options.estimates
@click.option("--cross-validate", is_flag=True, help="Train on the other folds for each fold.")
@options.training
@click.option(
    "--format", "form", type=click.Choice(["text", "json"]), default="text", show_default=True
)
@options.jobs
def command(labels: str, form: str, jobs: int | None, **choices: Any) -> None:
    """Measure strategies against a file of labels."""
    with progress_bar("Evaluating") as show:
        report = tempokit.evaluate(labels, workers=jobs, progress=show, **choices)
    for problem in report["problems"]:
        print_message(problem)
    if form == "json":
        print(json.dumps(report), flush=True)
    else:
        from tempokit.cli.tables import print_report

        print_report(report)
    sys.exit(1 if report["problems"] else 0)
