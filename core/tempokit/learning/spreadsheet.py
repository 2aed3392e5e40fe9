"""Read a table as spreadsheets save it: any encoding, any usual separator, a title on top."""

import codecs
import csv
import io
import os
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from tempokit.errors import LabelError, reason, shortened
from tempokit.learning.code_pages import code_page_of
from tempokit.learning.paths import existing_file

SEPARATORS = ",;\t|"
HEADER_WITHIN_LINES = 30
MAX_BYTES = 256 * 2**20
MAX_CELLS = 20_000_000
PADDING = " \t\r\n\u00a0\u202f\u200b\ufeff\x1a"
LINE_CHARACTERS = 2**16
NOT_UTF8 = re.compile("[\udc80-\udcff]")
# A short line in a code page can happen to be valid UTF-8, but not this share of a file's lines.
UTF8_BY_CHANCE = 0.25
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Row(NamedTuple):
    """``surplus`` is true if the row has cells under no heading."""

    line: int
    cells: dict[str, str]
    surplus: bool


def read_table(path: str | os.PathLike[str], key: str) -> tuple[list[str], list[Row]]:
    """The lower-case headings and the rows. The header is the first line that has ``key``.

    That column names files, which can prove a code page. One that is only guessed gives a warning.
    """
    text, code_page = _text_of(Path(path)), None
    if NOT_UTF8.search(text):
        text, code_page = _from_code_page(text, key, Path(path))
    separator, header_line, headings = _find_header(text, key, path)
    named = [heading for heading in headings if heading]
    if twice := sorted(heading for heading, count in Counter(named).items() if count > 1):
        raise LabelError(
            f"line {header_line}: the column {shortened(twice[0])!r} is there twice", path
        )
    rows: list[Row] = []
    for line, cells in _records(text, separator, header_line, path):
        if any(cells) and [cell.casefold() for cell in cells] != headings:
            if len(rows) * len(named) >= MAX_CELLS:
                raise LabelError(f"more than the limit of {MAX_CELLS:,} cells", path)
            by_heading = dict.fromkeys(named, "") | dict(zip(headings, cells, strict=False))
            if code_page:
                by_heading[key] = _as_on_disk(by_heading[key], code_page, Path(path).parent)
            rows.append(Row(line, by_heading, any(cells[len(headings) :])))
    return named, rows


def _text_of(path: Path) -> str:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise LabelError(f"larger than the limit of {MAX_BYTES >> 20} MB", path)
        with path.open("rb") as file:
            data = file.read(MAX_BYTES)
    except (OSError, ValueError) as error:
        raise LabelError(reason(error), path) from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise LabelError("a workbook; save it as CSV", path)
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        # Bytes of a legacy code page survive as surrogates, until it is known.
        return data.decode(encoding) if encoding else data.decode("utf-8-sig", "surrogateescape")
    except UnicodeDecodeError:
        raise LabelError(f"not valid {encoding} text; save it as CSV in UTF-8", path) from None


def _from_code_page(text: str, key: str, path: Path) -> tuple[str, str]:
    separator, _, headings = _find_header(text, key, path)

    def names_a_file(line: str) -> bool:
        cell = dict(zip(headings, _cells(line, separator), strict=False)).get(key, "")
        return not cell.isascii() and existing_file(cell, path.parent) is not None

    lines = list(io.StringIO(text, newline=None))
    doubtful = [index for index, line in enumerate(lines) if not line.isascii()]
    legacy = [index for index in doubtful if NOT_UTF8.search(lines[index])]
    if len(legacy) < len(doubtful) * (1 - UTF8_BY_CHANCE):
        doubtful = legacy  # rows were added to a UTF-8 file
    data = [lines[index].encode(errors="surrogateescape") for index in doubtful]
    code_page, is_proven = code_page_of(data, names_a_file)
    for index, line in zip(doubtful, data, strict=True):
        lines[index] = line.decode(code_page, "surrogateescape")
    if not is_proven:
        shown = shortened(lines[doubtful[0]].strip())
        warnings.warn(
            f"{path}: not UTF-8, so it was read as {code_page}, and line {doubtful[0] + 1} as "
            f"'{shown}'; if that is wrong, save it as CSV in UTF-8",
            UnicodeWarning,
            stacklevel=1,
        )
    return "".join(lines), code_page


def _as_on_disk(cell: str, code_page: str, folder: Path) -> str:
    """A file's own name may be in the code page too."""
    if not (cell.isascii() or existing_file(cell, folder)):
        with suppress(UnicodeError):
            if existing_file(raw := os.fsdecode(cell.encode(code_page, "surrogateescape")), folder):
                return raw
    return cell


def _cells(line: str, separator: str) -> list[str]:
    reader = csv.reader([line[:LINE_CHARACTERS]], delimiter=separator, skipinitialspace=True)
    return [cell.strip(PADDING) for cell in next(reader, [])]


def _find_header(text: str, key: str, path: str | os.PathLike[str]) -> tuple[str, int, list[str]]:
    lines = islice(io.StringIO(text, newline=None), HEADER_WITHIN_LINES)
    for number, line in enumerate(lines, 1):
        for separator in SEPARATORS:
            headings = [cell.casefold() for cell in _cells(line, separator)]
            if key in headings:
                return separator, number, headings
    raise LabelError(f"no header line with a {key!r} column", path)


def _records(
    text: str, separator: str, skipped: int, path: str | os.PathLike[str]
) -> Iterator[tuple[int, list[str]]]:
    lines = islice(io.StringIO(text, newline=None), skipped, None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = skipped + 1
    try:
        for cells in reader:
            yield line, [cell.strip(PADDING) for cell in cells]
            line = skipped + reader.line_num + 1
    except csv.Error as error:
        raise LabelError(f"line {line}: not valid CSV ({error})", path) from None
