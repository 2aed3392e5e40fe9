"""Read a table as spreadsheets save it: any Unicode form, any usual separator, a title on top."""

import codecs
import csv
import io
import os
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from tempokit.errors import LabelError, reason

SEPARATORS = ",;\t|"
HEADER_WITHIN_LINES = 30
MAX_BYTES = 256 * 2**20
PADDING = " \t\r\n\u00a0\u202f\u200b\ufeff\x1a"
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
    """The lower-case headings and the rows. The header is the first line that has ``key``."""
    text = _text_of(Path(path))
    separator, header_line, headings = _find_header(text, key, path)
    named = [heading for heading in headings if heading]
    if twice := sorted({heading for heading in named if named.count(heading) > 1}):
        raise LabelError(f"line {header_line}: the column {twice[0]!r} is there twice", path)
    rows = []
    for line, cells in _records(text, separator, header_line, path):
        if any(cells) and [cell.casefold() for cell in cells] != headings:
            by_heading = dict.fromkeys(headings, "") | dict(zip(headings, cells, strict=False))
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
        # Bytes of a legacy code page survive as surrogates, for the caller to make sense of.
        return data.decode(encoding) if encoding else data.decode("utf-8-sig", "surrogateescape")
    except UnicodeDecodeError:
        raise LabelError(f"not valid {encoding} text; save it as CSV in UTF-8", path) from None


def _find_header(text: str, key: str, path: str | os.PathLike[str]) -> tuple[str, int, list[str]]:
    lines = islice(io.StringIO(text, newline=None), HEADER_WITHIN_LINES)
    for number, line in enumerate(lines, 1):
        for separator in SEPARATORS:
            cells = next(csv.reader([line[:65536]], delimiter=separator, skipinitialspace=True), [])
            headings = [cell.strip(PADDING).casefold() for cell in cells]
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
