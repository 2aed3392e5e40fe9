import sys
from typing import Any

import click

import tempokit
from tempokit.cli import options
from tempokit.cli.output import print_message, printable, write_line
from tempokit.cli.progress import progress_bar


@click.command("train")
@click.argument("labels", metavar="LABELS.csv")
@click.option("--output", "-o", required=True, metavar="FILE", help="The model file to write.")
@options.strategy
@click.option("--model", metavar="NAME|FILE", help="The model to start from and to compare with.")
@options.column
@options.estimates
@options.training
@options.jobs
def command(labels: str, output: str, jobs: int | None, **choices: Any) -> None:
    """Learn a model from your own labels."""
    with progress_bar("Learning") as show:
        training = tempokit.train(labels, output, workers=jobs, progress=show, **choices)
    for problem in training.problems:
        print_message(problem)
    lines = [
        f"Wrote {printable(output)}: {training.strategy}, from {training.examples} recordings."
    ]
    if training.before is not None:
        lines.append(f"Accuracy before: {training.before:.1%}")
    if training.after is None:
        lines.append(
            "The accuracy after is unknown: too few labels of this kind to cross-validate."
        )
    else:
        lines.append(f"Accuracy after:  {training.after:.1%} (cross-validated)")
        if not training.helped:
            lines.append("Training did not help: the model that it started from does as well.")
    write_line("\n".join(lines), sys.stdout)
    sys.exit(1 if training.problems else 0)
