"""The ``tempokit`` command: one module for each subcommand, imported when it is used."""

import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import click

import tempokit
from tempokit.cli.output import print_message
from tempokit.errors import ModelError, TempoError, UsageError
from tempokit.system import is_closed_pipe, is_windows

COMMANDS = ("estimate", "correct", "beats", "tag", "review", "live", "evaluate", "train", "plot")
# Adapters add their commands here, so that the core need not know them.
ADAPTER_COMMANDS = "tempokit.commands"
UNREAD_FILE, WRONG_CALL, INTERRUPTED, CLOSED_PIPE = 1, 2, 130, 141


def _adapter_commands() -> Any:
    from importlib.metadata import entry_points  # late: it would slow every command's start

    return entry_points(group=ADAPTER_COMMANDS)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*COMMANDS, *sorted(_adapter_commands().names)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in COMMANDS:
            return import_module(f"tempokit.cli.{cmd_name}").command
        found = _adapter_commands().select(name=cmd_name)
        return next((entry.load() for entry in found), None)

    def main(self, args: Sequence[str] | None = None, *rest: Any, **options: Any) -> Any:  # type: ignore[override]
        if args is None and is_windows():
            from tempokit.cli.arguments import expanded

            args = list(expanded(sys.argv[1:]))
        return super().main(args, *rest, **options)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _plain_endings():  # for --help and --version
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        warnings.showwarning = lambda message, *_, **__: print_message(f"warning: {message}")
        with _plain_endings():
            return super().invoke(ctx)


@contextmanager
def _plain_endings() -> Iterator[None]:
    try:
        yield
    except TempoError as error:
        for line in str(error).split("\n") if isinstance(error, tempokit.LabelError) else [error]:
            print_message(line)
        sys.exit(WRONG_CALL if isinstance(error, UsageError | ModelError) else UNREAD_FILE)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except OSError as error:
        if not is_closed_pipe(error):
            raise
        # Python flushes both once more on its way out.
        for stream in filter(None, (sys.stdout, sys.stderr)):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        sys.exit(CLOSED_PIPE)


@click.group("tempokit", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(tempokit.__version__, prog_name="tempokit")
def main() -> None:
    """Tell the tempo of music at the level a person would name."""
