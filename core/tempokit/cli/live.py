import os
import sys
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, suppress
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import tempokit
from tempokit.analysis.batch.isolation import BLAS_THREAD_VARIABLES
from tempokit.cli import options
from tempokit.cli.beat_display import Lines, MovingLine
from tempokit.cli.osc import OscSender
from tempokit.cli.output import print_message, write_line
from tempokit.cli.pipes import STDIN, descriptor_of, is_pipe
from tempokit.errors import AudioError, UsageError, reason
from tempokit.genres import FROM_TAG, NO_GENRE

if TYPE_CHECKING:
    from tempokit.audio.streams import Block

MAX_LEAD_MS = 1000
# A device's sound reaches us late. So its beats are foretold this much earlier, and then timed.
DEVICE_LEAD_SECONDS = 0.15
# After a hiccup, a beat that is this late would be a flash off the beat.
STALE_SECONDS = 0.2


@click.command("live")
@click.argument("source", required=False, metavar="[SOURCE|-]")
@click.option("--device", metavar="NAME", help="An input device: its number, or words of its name.")
@click.option("--list-devices", is_flag=True, help="Print the input devices, and stop.")
@click.option(
    "--format", "form", type=click.Choice(["text", "json"]), default="text", show_default=True
)
@click.option("--osc", metavar="HOST:PORT", help="Send each beat there, as /tempokit/beat.")
@click.option(
    "--lead",
    metavar="MS",
    type=click.FloatRange(0, MAX_LEAD_MS),
    default=0,
    help="Tell each beat this early, for a slow lamp or network.",
)
@options.model
@options.bpm_range
@options.genre(NO_GENRE)
def command(
    source: str | None,
    device: str | None,
    list_devices: bool,
    form: str,
    osc: str | None,
    lead: float,
    **choices: Any,
) -> None:
    """Tell the beats as they happen: of a sound device, of standard input (-) or of a file."""
    for variable in BLAS_THREAD_VARIABLES:
        os.environ.setdefault(variable, "1")
    if list_devices:
        from tempokit.audio.devices import input_devices

        return write_line("\n".join(input_devices()) or "no input device")
    if source is not None and device is not None:
        raise UsageError("name a source or a --device, not both")
    sender = None if osc is None else OscSender(osc)
    is_file = source is not None and _is_file(source)
    if source and is_file and choices["genre"] == FROM_TAG:
        choices["genre"] = _genre_tag(source)
    tempokit.LiveTracker(48000, **choices, lead=lead / 1000)  # refuses them before any waiting

    display = (
        MovingLine() if form == "text" and not is_file and sys.stdout.isatty() else Lines(form)
    )
    try:
        with closing(display), closing(_blocks(source, device, is_file)) as blocks:
            for beat in _on_time(blocks, lead / 1000, choices, display.wait):
                if sender:
                    sender.send(beat)
                display.show(beat)
    except AudioError as error:
        raise AudioError(error.cause, error.path or _name(source)) from None
    except KeyboardInterrupt:
        print_message("stopped")
        raise


def _on_time(
    blocks: Iterable["Block"], lead: float, choices: dict[str, Any], wait: Callable[[float], None]
) -> Iterator["tempokit.Beat"]:
    tracker, seconds = None, 0.0
    for samples, rate, zero in blocks:
        if tracker is None:
            ahead = lead + (0 if zero is None else DEVICE_LEAD_SECONDS)
            tracker = tempokit.LiveTracker(rate, channels=len(samples), lead=ahead, **choices)
        for beat in tracker.feed(samples):
            left = 0 if zero is None else zero + beat.time - lead - time.monotonic()
            if left > -STALE_SECONDS:
                time.sleep(max(0, left))
                yield beat
        wait(seconds := seconds + len(samples[0]) / rate)


def _blocks(
    source: str | None, device: str | None, is_file: bool
) -> Generator["Block", None, None]:
    from tempokit.audio import devices, streams

    if source is None:
        lost = partial(print_message, "warning: the device lost some sound")
        yield from devices.device_blocks(device, lost)
        return
    damaged = cache(
        partial(print_message, f"{_name(source)}: warning: damaged frames were skipped")
    )
    if is_file:
        yield from streams.file_blocks(source, damaged)
    else:
        yield from streams.pipe_blocks(_descriptor(source), damaged)


def _descriptor(pipe: str) -> int:
    """A named pipe waits here for its writer."""
    try:
        return descriptor_of(pipe) if is_pipe(pipe) else os.open(pipe, os.O_RDONLY)
    except OSError as error:
        raise AudioError(reason(error)) from None


def _is_file(source: str) -> bool:
    with suppress(OSError):
        return not (is_pipe(source) or Path(source).is_fifo())
    return True  # the decoder will say what is wrong


def _name(source: str | None) -> str | None:
    return "standard input" if source == STDIN else source


def _genre_tag(path: str) -> str:
    from tempokit.audio.files import AudioFile
    from tempokit.tags.genre import genre_tag

    with AudioFile(path) as file:
        return genre_tag(file)
