from importlib.util import find_spec
from io import BytesIO
from pathlib import Path
from typing import Any

import click

import tempokit
from tempokit.cli import options
from tempokit.cli.output import print_message, printable
from tempokit.cli.pipes import copied_pipes
from tempokit.errors import UsageError

PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


@click.command("plot")
@click.argument("file")
@click.option(
    "--output", "-o", required=True, metavar="PICTURE", help="A .png, .svg, .pdf or .jpg."
)
@options.strategy
@options.model
@options.bpm_range
@options.genre()
@options.start
@options.duration
def command(file: str, output: str, **choices: Any) -> None:
    """Draw the beats and bars, the sections, the tempo curve and the candidates."""
    if not find_spec("matplotlib"):
        raise UsageError("plot needs matplotlib: pip install matplotlib")
    if Path(output).suffix.lower() not in PICTURE_SUFFIXES:
        raise UsageError(f"a picture's name must end in {', '.join(PICTURE_SUFFIXES)}", output)
    from tempokit.cli.picture import draw

    with copied_pipes([file]) as copies:
        result = tempokit.estimate(copies.path_of(file), timeline=True, **choices)
    for warning in result.warnings:
        print_message(f"{file}: warning: {warning}")
    picture = BytesIO()
    figure = draw(result, printable(Path(file).name), choices["start"])
    figure.savefig(picture, format=Path(output).suffix[1:].lower())
    tempokit.save_file(output, picture.getvalue())
