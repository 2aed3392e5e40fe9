"""Results on stdout and messages on stderr, safe for any file name."""

import csv
import io
import json
import os
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TextIO

from tempokit.cli.pipes import STDIN
from tempokit.escapes import escape, escaped_path, printable

if TYPE_CHECKING:
    from tempokit.analysis.batch.run import Outcome

CSV_COLUMNS = ("path", "bpm", "confidence", "speed", "steady", "strategy", "error")
FORMULA_MARKS = ("=", "+", "-", "@")
# "32" alone would not say which meter it is.
TYPICAL_TIME_SIGNATURES = {"22": "4/4", "23": "6/8", "32": "3/4"}


def write_line(line: str, stream: TextIO | None = None) -> None:
    """To stdout, unless another ``stream`` is given."""
    stream = stream or sys.stdout
    encoding = getattr(stream, "encoding", None) or "utf-8"
    try:
        line.encode(encoding)
    except UnicodeEncodeError:
        line = "".join(each if each.encode(encoding, "ignore") else escape(each) for each in line)
    print(line, file=stream, flush=True)


def print_message(message: object) -> None:
    write_line(f"tempokit: {printable(message)}", sys.stderr)


def print_outcomes(
    outcomes: Iterable["Outcome"], form: str, strategy: str, file: TextIO | None = None
) -> bool:
    """Prints each as it comes, to the ``file`` or to stdout. True if every file was read."""
    if form == "csv":
        write_line(_csv_line(CSV_COLUMNS), file)
    all_read = True
    for outcome in outcomes:
        record = _record(outcome, strategy)
        for warning in record["warnings"]:
            print_message(f"{record['path']}: warning: {warning}")
        if outcome.error:
            all_read = False
            print_message(outcome.error)
        if form == "json":
            write_line(json.dumps(record), file)
        elif form == "csv":
            record["path"] = _csv_path(record["path"])
            write_line(_csv_line(record[column] for column in CSV_COLUMNS), file)
        elif not outcome.error:
            write_line(_text_line(record), file)
    return all_read


def _record(outcome: "Outcome", strategy: str) -> dict[str, Any]:
    result = outcome.estimate
    return {
        "path": os.fsdecode(outcome.job.path),
        "bpm": round(result.bpm, 2) if result and result.bpm else None,
        "confidence": round(result.confidence, 3) if result else 0.0,
        "candidates": [
            {"bpm": round(bpm, 2), "probability": round(probability, 3)}
            for bpm, probability in (result.candidates if result else ())
        ],
        "speed": result.speed if result else None,
        "steady": result.steady if result else None,
        "meter_template": result.meter_template if result else None,
        "genre": result.genre if result else None,
        "strategy": strategy,
        "warnings": list(result.warnings) if result else [],
        "error": outcome.error.cause if outcome.error else None,
    }


def _text_line(record: dict[str, Any]) -> str:
    path = escaped_path(record["path"])
    if record["bpm"] is None:
        return f"{'no tempo':>10}{'':8}{path}"
    note = "  (varies)" if record["steady"] is False else ""
    if genre := record["genre"]:
        note += f"  (as {genre})"
    if meter := record["meter_template"]:
        note += f"  (meter {meter}, as in {TYPICAL_TIME_SIGNATURES[meter]})"
    return f"{record['bpm']:6.2f} BPM  {record['confidence']:4.0%}  {path}{note}"


def _csv_path(path: str) -> str:
    # "./" keeps a name from being run as a formula or trimmed, and it still names the same file.
    is_at_risk = path != STDIN and (path[:1].isspace() or path.startswith(FORMULA_MARKS))
    return escaped_path("./" * is_at_risk + path)


def _csv_line(values: Iterable[object]) -> str:
    line = io.StringIO()
    cells = [
        "" if v is None else json.dumps(v) if isinstance(v, bool) else printable(v) for v in values
    ]
    # Some spreadsheets split at semicolons, which would start a new cell inside a name.
    quoting = csv.QUOTE_ALL if any(";" in cell for cell in cells) else csv.QUOTE_MINIMAL
    csv.writer(line, lineterminator="", quoting=quoting).writerow(cells)  # type: ignore[arg-type]
    return line.getvalue()
