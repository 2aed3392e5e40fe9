import sys
from typing import Any

import click

from tempokit.analysis.settings import check_not_both
from tempokit.beatgrid.clocks import CLOCKS
from tempokit.cli import options
from tempokit.cli.batch import Batch, batch_options
from tempokit.cli.destination import are_many, destination_of
from tempokit.cli.exporting import Exporter
from tempokit.cli.pipes import is_pipe
from tempokit.errors import UsageError
from tempokit.export.formats import CLICK, FORMATS, JSON, MIDI, format_named_by

LOWEST_CAP_BPM = 200


@click.command("beats")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option(
    "--format",
    "name",
    type=click.Choice(list(FORMATS)),
    help="What to write. [default: as the name after -o ends, or json]",
)
@click.option("--output", "-o", metavar="FILE|FOLDER", help="Where to write. [default: stdout]")
@click.option("--force", is_flag=True, help="Replace text files that are in the way. Never audio.")
@click.option("--bpm", type=float, metavar="BPM", help="The tempo, if you know it.")
@click.option(
    "--meter", metavar="BEATS", help="The beats in a bar, such as 3, or a signature such as 7/8."
)
@options.downbeat
@click.option(
    "--clock",
    type=click.Choice(CLOCKS),
    help="Whose start of an mp3 or m4a to count from. [default: that of the format's program]",
)
@click.option(
    "--max-bpm",
    type=click.FloatRange(min=LOWEST_CAP_BPM),
    metavar="BPM",
    help="The highest tempo that your DAW takes, for the short beats of a MIDI file.",
)
@batch_options
def command(
    paths: tuple[str, ...],
    name: str | None,
    output: str | None,
    force: bool,
    clock: str | None,
    max_bpm: float | None,
    **choices: Any,
) -> None:
    """Export beats and bars: as data, labels, a tempo map, a DJ's grid or a click track."""
    check_not_both(choices["quick"], timeline=True)
    form = FORMATS[name] if name else format_named_by(output or "") or JSON
    if form.is_collection and (pipe := next(filter(is_pipe, paths), None)):
        raise UsageError("a pipe has no place in a collection; name a file", pipe)
    if clock and form is CLICK:
        raise UsageError("a click track holds its own audio, so it takes no --clock")
    if max_bpm and form is not MIDI:
        raise UsageError("--max-bpm is for the format midi")
    batch = Batch(paths, takes_pipes=True, timeline=True, **choices)
    file, folder = destination_of(output, form, paths, force)
    exporter = Exporter(batch, form, force, clock or form.clock, max_bpm)
    if folder:
        exporter.into_folder(folder)
    else:
        exporter.into_one(file)
    if (file or folder) and are_many(paths):
        batch.print_tally()
    sys.exit(1 if batch.has_failed else 0)


# It cannot serve here, but whoever tries it should hear why.
for _option in command.params:
    if isinstance(_option, click.Option) and _option.name == "quick":
        _option.hidden = True
