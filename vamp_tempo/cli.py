"""``tempokit vamp``, which the core's command line finds through an entry point."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from tempokit import TempoError
from vamp_tempo import check, generated, installer

folder_option = click.option(
    "--dir",
    "folder",
    type=click.Path(path_type=Path),
    default=installer.default_folder,
    metavar="FOLDER",
    help="The Vamp folder. [default: the first in VAMP_PATH, or your own]",
)


@contextmanager
def _plain_errors(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise TempoError(error.strerror or str(error), error.filename or folder) from None


def _say(line: str) -> None:
    """On Windows, a pipe has a code page that may lack a folder's letters."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    click.echo(line.encode(encoding, "backslashreplace").decode(encoding))


@click.group("vamp")
def command() -> None:
    """Set up the plugin for Sonic Visualiser and other Vamp hosts."""


@command.command("install")
@folder_option
@click.option(
    "--model",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="The model for the choice 'own'.",
)
def _install(folder: Path, model: Path | None) -> None:
    """Put the plugin in the Vamp folder."""
    with _plain_errors(folder):
        installed = installer.install(folder, model)
    for path in installed:
        _say(f"Installed {click.format_filename(path)}")


@command.command("uninstall")
@folder_option
def _uninstall(folder: Path) -> None:
    """Remove the files that install put there."""
    with _plain_errors(folder):
        removed, changed = installer.uninstall(folder)
    for path in removed:
        _say(f"Removed {click.format_filename(path)}")
    for path in changed:
        _say(f"Left {click.format_filename(path)}, which was changed after it was installed")
    if not removed:
        _say(f"Nothing is installed in {click.format_filename(folder)}")


@command.command("check")
@folder_option
def _check(folder: Path) -> None:
    """Run the installed plugin as a host would."""
    with _plain_errors(folder):
        bpm = check.check(folder)
    _say(f"{generated.KEY} works: {bpm:.2f} BPM from clicks at {check.CLICK_BPM}")
