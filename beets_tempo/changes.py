"""The new values of a track's tempo fields, with what it takes to undo them."""

import json
import math
from fractions import Fraction
from typing import Any

from beets.library import Item

import tempokit
from beets_tempo import fields

# A JSON list of {"to": the bpm that was written, "from": every field as it was before}.
HISTORY = "bpm_history"
MAX_HISTORY = 10
STATE = ("bpm", *fields.TYPES)

# Each field of the plugin, and `bpm`. None removes a field.
Change = dict[str, Any]


def computed(item: Item, estimate: tempokit.Estimate) -> Change:
    assert estimate.bpm is not None
    exact = round(estimate.bpm, 2)
    change: Change = {
        "bpm": _whole(exact),
        fields.EXACT: exact,
        fields.CONFIDENCE: round(estimate.confidence, 3),
        fields.SPEED: estimate.speed,
        fields.COMPUTED: _whole(exact),
        fields.EDITED: None,
    }
    history = _history(item)
    if fields.is_computed(item) and history and history[-1]["to"] == item.bpm:
        # A second --force must not push the user's old value out of reach.
        history[-1]["to"] = change["bpm"]
        return change | {HISTORY: json.dumps(history)}
    unchanged = fields.is_computed(item) and item.bpm == change["bpm"]
    return change if unchanged or not item.bpm else _undoable(item, change)


def scaled(item: Item, factor: Fraction) -> Change:
    known = fields.own(item, fields.EXACT)
    exact = known if isinstance(known, float) and abs(known - item.bpm) < 1 else float(item.bpm)
    exact = round(exact * factor, 2)
    change: Change = {
        "bpm": _whole(exact),
        fields.EXACT: exact,
        fields.CONFIDENCE: None,
        fields.SPEED: tempokit.speed_of(exact),
        fields.COMPUTED: None,
        fields.EDITED: _whole(exact),
    }
    return _undoable(item, change)


def undone(item: Item) -> Change | None:
    """None if there is nothing to undo, or if the tempo was edited since."""
    history = _history(item)
    if not history or item.bpm not in (history[-1]["to"], history[-1]["from"]["bpm"]):
        return None
    return history[-1]["from"] | {HISTORY: json.dumps(history[:-1]) if history[:-1] else None}


def _undoable(item: Item, change: Change) -> Change:
    step = {"to": change["bpm"], "from": {name: fields.own(item, name) for name in STATE}}
    history = [*_history(item), step]
    del history[1:-MAX_HISTORY]  # the first step holds the original, and always stays
    return change | {fields.PREVIOUS: item.bpm, HISTORY: json.dumps(history)}


def _history(item: Item) -> list[dict[str, Any]]:
    try:
        return [step for step in json.loads(str(fields.own(item, HISTORY))) if step["from"]]
    except (ValueError, TypeError, KeyError):
        return []


def _whole(bpm: float) -> int:
    return math.floor(bpm + 0.5)
