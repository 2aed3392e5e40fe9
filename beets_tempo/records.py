"""The fields that hold JSON: the undo history, what is known of the file, and the user's bars."""

import json
from typing import Any, NamedTuple

from beets.library import Item

import tempokit
from beets_tempo import fields

HISTORY_VERSION, RECORD_VERSION, SAID_VERSION = 3, 1, 1
MAIN_FIELD = "main"

# One replaced tempo. Version 1 has no "version", and only the first two of these:
#   "to": the bpm that was stored.
#   "from": `bpm` and each of the plugin's plain fields as it was before.
#   "fields": the `TempoTag.fields` of the file before. Absent if it could not be read. Version 2
#       has "text" instead, which is that of the main field.
#   "record": the `tag` and `speed` of the track's record as they were before.
#   "edited": true once the user has set another tempo, which --undo must then leave.
#   "bars_only": true if the user set the bars, or the plugin a grid, and the tempo stayed.
#   "grid": the `TempoTag.grid` of the file before, if that was changed.
Step = dict[str, Any]


class UnknownFormatError(Exception):
    """A field was written by a later release, or by someone else. The track is left alone."""

    def __init__(self, name: str) -> None:
        super().__init__(f"its {name} is not one that this version can read")


class Record(NamedTuple):
    """``bpm`` is the track's tempo when the record was made.

    ``tag`` is what beets read, or would have read, in the file then; None if that is unknown.
    ``speed`` is the one that the plugin stored. ``writing`` is true until the tag has been tried.
    """

    bpm: int | None = None
    tag: int | None = None
    speed: str | None = None
    writing: bool = False


def check(item: Item) -> None:
    for read in (history_of, record_of, bars_said):
        read(item)


def bars_said(item: Item) -> dict[str, Any]:
    stored = _parsed(item, fields.SAID) or {"version": SAID_VERSION}
    if not isinstance(stored, dict) or stored.get("version") != SAID_VERSION:
        raise UnknownFormatError(fields.SAID)
    return {name: stored[name] for name in ("meter", "downbeat") if name in stored}


def said_change(bars: dict[str, Any]) -> fields.Change:
    return {fields.SAID: json.dumps({"version": SAID_VERSION} | bars) if bars else None}


def record_of(item: Item) -> Record:
    stored = _parsed(item, fields.RECORD)
    if stored is None:
        # `bpm_history` 1 came with no record. Its speed followed from the exact tempo.
        exact = fields.own(item, fields.EXACT)
        return Record(speed=tempokit.speed_of(exact) if tempokit.is_tempo(exact) else None)
    if not isinstance(stored, dict) or stored.get("version") != RECORD_VERSION:
        raise UnknownFormatError(fields.RECORD)
    record = Record(**{name: stored[name] for name in Record._fields if name in stored})
    # If the tempo changed while the plugin was off, so may the file have.
    return record if record.bpm == item.bpm else Record(record.bpm, speed=record.speed)


def record_change(record: Record, is_owned: bool) -> fields.Change:
    """A tempo that came with the file, and still agrees with it, needs no record."""
    if not (is_owned or record.speed or record.tag not in (None, record.bpm)):
        return {fields.RECORD: None}
    return {fields.RECORD: json.dumps({"version": RECORD_VERSION} | record._asdict())}


def history_of(item: Item) -> list[Step]:
    steps = _parsed(item, fields.HISTORY) or []
    if not isinstance(steps, list) or not all(map(_is_step, steps)):
        raise UnknownFormatError(fields.HISTORY)
    return steps


def fields_before(step: Step) -> dict[str, str | None] | None:
    """None if they are not known."""
    return step.get("fields") or ({MAIN_FIELD: step["text"]} if "text" in step else None)


def history_change(steps: list[Step]) -> fields.Change:
    return {fields.HISTORY: json.dumps(steps) if steps else None}


def _is_step(step: Any) -> bool:
    return (
        isinstance(step, dict)
        and step.get("version", 1) in range(1, HISTORY_VERSION + 1)
        and "to" in step
        and isinstance(step.get("from"), dict)
        and "bpm" in step["from"]
    )


def _parsed(item: Item, name: str) -> Any:
    try:
        return json.loads(fields.own(item, name) or "null")
    except (ValueError, TypeError):
        raise UnknownFormatError(name) from None
