"""The public face of the tag writer."""

import os
import re
import shutil
import stat
import struct
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import ROUND_HALF_UP, Decimal
from importlib.util import find_spec
from typing import BinaryIO

from tempokit.errors import TagError, UsageError, reason
from tempokit.saving import check_last_save, insisting, saving
from tempokit.system import reachable, real_path
from tempokit.tags import serato
from tempokit.tags.names import GRID, MAIN, Fields
from tempokit.verdicts import HIGHEST_BPM, LOWEST_BPM, is_tempo

MOST_DECIMALS = 6
COPY_BYTES = 2**20


def require_mutagen() -> None:
    if find_spec("mutagen") is None:
        raise UsageError("tags need mutagen: pip install mutagen")


class _Text(str):
    """Remembers the fields that it was read from, so that ``restore`` brings back each of them."""

    fields: Fields


class TempoTag:
    """The tempo tag of an audio file. Writing it changes no other tag, and no audio.

    Args:
        path: The audio file.
        keep_date: Leave its modification date as it is.

    Attributes:
        fields: The text of each field that holds a tempo, exactly as the file spells it, such as
            ``{"main": None, "ID3v2 TXXX:BPM": "87"}``. ``"main"`` is the format's usual field, with
            None if the file lacks it. Several values are joined with a NUL character, and bytes
            that are not UTF-8 appear as lone surrogates. Store it as JSON to undo a write in a
            later run.
        text: The first of those that is a tempo, or else the first that is there, or None.
        grid: The file's Serato BeatGrid as text, or None.

    Raises:
        TagError: The file cannot be read or written, or its format has no tempo tag.
        UsageError: mutagen is not installed.

    Examples:
        >>> tag = tempokit.TempoTag("song.flac")
        >>> before = tag.fields
        >>> verdict = tempokit.judge_tempo(tag.bpm, tempokit.estimate("song.flac"))
        >>> if verdict.is_fixable():
        ...     tag.write(verdict.estimate.bpm, decimals=2)
        >>> tag.restore(before)
    """

    def __init__(self, path: str | bytes | os.PathLike[str], *, keep_date: bool = False) -> None:
        require_mutagen()
        # Late, so that a missing mutagen is named.
        from tempokit.tags.second_opinion import opinion_of

        self._name, self.keep_date = os.fsdecode(path), keep_date
        with self._errors():
            self._path = reachable(real_path(self._name))
            with self._open() as file:
                kind = opinion_of(file).format
                self._whole_numbers_only = kind.main_field(file).whole_numbers_only
                self._grid_field, self.grid = kind.grid, kind.grid_in(file)
                self._note(kind.fields(file))

    @property
    def bpm(self) -> float | None:
        """The number that ``text`` starts with, if that counts as a tempo."""
        return tempo_in(self.text)

    @property
    def takes_a_grid(self) -> bool:
        """Whether the format has a place for a Serato grid."""
        return self._grid_field is not None

    def grid_for(self, markers: serato.Markers, last_bpm: float) -> str:
        """Spell a beat grid for this file, if it ``takes_a_grid``.

        Args:
            markers: One or more: each one's time in seconds, and the beats from there to the next.
            last_bpm: The tempo after the last.

        Returns:
            The text for ``restore({"grid": text})``.

        Raises:
            TagError: The format has no place for a grid.
        """
        if self._grid_field is None:
            raise TagError("this format has no place for a grid", self._name)
        return serato.text_of(markers, last_bpm, self._grid_field)

    def text_for(self, bpm: float, decimals: int = 0) -> str:
        """Spell a tempo for this file.

        Args:
            bpm: From 20 to 600.
            decimals: Up to 6.

        Returns:
            What ``write`` would store: a whole number where the format has no decimals.

        Raises:
            UsageError: An argument is out of range.
        """
        if not is_tempo(bpm):
            raise UsageError(f"a tempo must be from {LOWEST_BPM} to {HIGHEST_BPM}, not {bpm!r}")
        if type(decimals) is not int or not 0 <= decimals <= MOST_DECIMALS:
            raise UsageError(f"decimals must be from 0 to {MOST_DECIMALS}, not {decimals!r}")
        step = Decimal(10) ** (0 if self._whole_numbers_only else -decimals)
        return str(Decimal(str(float(bpm))).quantize(step, ROUND_HALF_UP))

    def write(self, bpm: float, decimals: int = 0) -> None:
        """Put the tempo into the main field, and into each other one that the file has.

        Args:
            bpm: From 20 to 600.
            decimals: Up to 6.

        Raises:
            TagError: The file cannot be written, and is as it was.
            UsageError: An argument is out of range.
        """
        self.restore(dict.fromkeys(self.fields, self.text_for(bpm, decimals)))

    def restore(self, text: str | Mapping[str, str | None] | None) -> None:
        """Put back an earlier ``text``, or some or all of the earlier ``fields``.

        Args:
            text: Any other string goes into the main field and those that agree with it. None
                removes the main field. A mapping may also have ``"grid"``.

        Raises:
            TagError: The file cannot be written, and is as it was.
            UsageError: It is no text.
        """
        from tempokit.tags.second_opinion import check, opinion_of

        asked = self._fields_for(text)
        with self._errors():
            status = self._path.stat()
            with self._open() as file:
                before = opinion_of(file)
                fields = before.format.fields(file) | {GRID: before.format.grid_in(file)}
            changes = {
                key: new
                for key, new in asked.items()
                if fields.get(key, new) != new and (new is not None or key in (MAIN, GRID))
            }
            if changes:
                # The file is closed before it is replaced, which Windows insists on.
                with saving(self._path, status, self.keep_date) as draft, self._open() as file:
                    shutil.copyfileobj(before.format.changed(file, changes), draft, COPY_BYTES)
                    check(before, fields | changes, draft)
        fields |= changes
        self.grid = fields.pop(GRID)
        self._note(fields)

    def _fields_for(self, text: object) -> Mapping[str, str | None]:
        if isinstance(text, _Text):
            return text.fields
        if isinstance(text, str):
            return {key: text for key, old in self.fields.items() if old == self.fields[MAIN]}
        if text is None:
            return {MAIN: None}
        if isinstance(text, Mapping) and all(isinstance(t, str | None) for t in text.values()):
            return text
        raise UsageError(f"a tag's text must be a string or None, not {text!r}")

    def _note(self, fields: Fields) -> None:
        self.fields = fields
        self.text: str | None = shown_text(fields)
        if self.text is not None and len(fields) > 1:
            self.text = _Text(self.text)
            self.text.fields = dict(fields)

    def _open(self) -> BinaryIO:
        if not stat.S_ISREG(self._path.stat().st_mode):
            raise TagError("not a file")
        check_last_save(self._path)
        return insisting(lambda: self._path.open("rb"))

    @contextmanager
    def _errors(self) -> Iterator[None]:
        from mutagen import MutagenError

        try:
            yield
        except TagError as error:
            raise TagError(error.cause, self._name) from None
        except OSError as error:
            raise TagError(reason(error), self._name) from None
        except (MutagenError, struct.error, OverflowError, ValueError) as error:
            raise TagError(f"its tags cannot be handled: {reason(error)}", self._name) from None


def shown_text(fields: Fields) -> str | None:
    texts = [text for key, text in fields.items() if text is not None and key != GRID]
    return next(filter(tempo_in, texts), texts[0] if texts else None)


def tempo_in(text: str | None) -> float | None:
    number = re.match(r"\s*\+?([0-9]+([.,][0-9]+)?)", text or "")
    bpm = float(number[1].replace(",", ".")) if number else None
    return bpm if is_tempo(bpm) else None
