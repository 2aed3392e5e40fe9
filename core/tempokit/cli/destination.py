"""Where ``tempokit beats`` writes: stdout, one file or a folder. It is checked before any work."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from tempokit.audio.folders import AUDIO_NAME, is_folder
from tempokit.cli.options import STDOUT_NAMES
from tempokit.errors import TempoError, UsageError
from tempokit.export.formats import CLICK, Format, format_named_by
from tempokit.export.saving import Terms, check_replaceable, is_stream, saved

FORCE_ADVICE = "choose another name, or give --force"


class Destination(NamedTuple):
    """With neither a ``file`` nor a ``folder``, it is stdout."""

    file: Path | None = None
    folder: Path | None = None


def are_many(paths: Sequence[str]) -> bool:
    """By the call alone, so that a folder with one song is treated like any other."""
    return len(paths) > 1 or is_folder(paths[0])


def destination_of(
    output: str | None, form: Format, paths: Sequence[str], force: bool
) -> Destination:
    needs_folder = are_many(paths) and not form.holds_many
    one_each = f"{form.name} holds one recording, so several need -o FOLDER"
    if output is None or output in STDOUT_NAMES:
        if needs_folder:
            raise UsageError(one_each)
        if form.is_binary and sys.stdout.isatty():
            raise UsageError(f"{form.name} is not text; give -o FILE, or pipe it into a program")
        return Destination()
    if not output:
        raise UsageError("-o needs the name of a file or a folder")
    path = Path(output)
    as_folder = is_folder(path) or output.endswith(("/", os.sep))
    if not as_folder and are_many(paths):
        is_file = os.path.lexists(path) or format_named_by(output)
        if is_file and needs_folder:
            raise UsageError(one_each, output)
        as_folder = needs_folder or not (is_file or path.suffix)
    if as_folder:
        _check_folder(path)
        if not form.is_collection:
            return Destination(folder=path)
        path /= f"tempokit-{form.name}{form.extension}"
    _check_file(path, form, paths, force)
    return Destination(file=path)


@contextmanager
def opened(file: Path | None, form: Format, force: bool) -> Iterator[BinaryIO]:
    if file:
        with saved(file, _terms(form, force)) as stream:
            yield stream
        return
    yield sys.stdout.buffer
    sys.stdout.buffer.flush()


def saved_text(output: str, force: bool) -> AbstractContextManager[BinaryIO]:
    """A text file that is in the way is refused at once, and not after all the work."""
    if not output or AUDIO_NAME.search(output):
        raise UsageError("-o needs the name of a text file", output or None)
    terms = Terms(force=force, advice=FORCE_ADVICE)
    try:
        check_replaceable(Path(output), terms)
    except TempoError as error:
        raise UsageError(error.cause, output) from None
    return saved(Path(output), terms)


def _terms(form: Format, force: bool) -> Terms:
    return Terms(form.is_binary, form.has_checksum, force, FORCE_ADVICE)


def _check_folder(folder: Path) -> None:
    nearest = next(each for each in (folder, *folder.absolute().parents) if os.path.lexists(each))
    if not (is_folder(nearest) and os.access(nearest, os.W_OK)):
        raise UsageError("not a folder that can be written to", nearest)


def _check_file(path: Path, form: Format, inputs: Sequence[str], force: bool) -> None:
    if is_stream(path):
        if form.is_binary and _is_terminal(path):
            raise UsageError(f"a terminal, and {form.name} is not text", path)
        return
    for each in inputs:
        with suppress(OSError):
            if path.samefile(each):
                raise UsageError("an export never overwrites the audio that it is made of", path)
    try:
        check_replaceable(path, _terms(form, force))
    except TempoError as error:
        raise UsageError(error.cause, path) from None
    if form is CLICK and path.suffix.lower() not in CLICK.suffixes:
        raise UsageError("a click track's name must end in .wav or .flac", path)
    if form is not CLICK and AUDIO_NAME.search(path.name):
        raise UsageError(f"a name for audio, which {form.name} is not", path)
    _check_folder(path.parent)


def _is_terminal(path: Path) -> bool:
    with suppress(OSError):
        if path.is_char_device():
            with path.open("wb") as device:
                return device.isatty()
    return False
