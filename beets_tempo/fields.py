"""What the plugin stores on a track, and whose tempo a track has."""

from typing import Any

import beets
from beets.dbcore import types
from beets.library import Item

import tempokit

# What this plugin last wrote to `bpm`, and what the user last made of it: 0 for no tempo.
COMPUTED, EDITED = "bpm_computed", "bpm_edited"
EXACT, CONFIDENCE, SPEED, PREVIOUS = "bpm_exact", "bpm_confidence", "speed", "bpm_previous"
METER, FIRST_DOWNBEAT = "bpm_meter", "bpm_first_downbeat"
HISTORY, RECORD, SAID, AUDIO = "bpm_history", "bpm_record", "bpm_said", "bpm_audio"
# A digest of the grid that the plugin last wrote to the file.
GRID = "bpm_grid"
TYPES: dict[str, types.Type] = {  # type: ignore[type-arg]
    EXACT: types.NullFloat(2),
    CONFIDENCE: types.NullFloat(2),
    SPEED: types.STRING,
    PREVIOUS: types.INTEGER,
    COMPUTED: types.INTEGER,
    EDITED: types.INTEGER,
    METER: types.INTEGER,
    FIRST_DOWNBEAT: types.NullFloat(3),
}

# New values for `bpm` and the plugin's fields. None removes a field.
Change = dict[str, Any]


def is_speed_taken() -> bool:
    """Whether the user gave ``speed`` a type with the ``types`` plugin, for a use of their own."""
    return beets.config["types"][SPEED].exists()


def has_tempo(item: Item) -> bool:
    return tempokit.is_tempo(item.bpm)


def own(item: Item, name: str) -> Any:
    """The track's own value of a field, never its album's, or None."""
    return item.get(name, with_album=False)


def owner(item: Item) -> "tempokit.library.Owner":
    computed, edited = own(item, COMPUTED), own(item, EDITED)
    last: tempokit.library.Owner | None = "ours" if computed else None if edited is None else "user"
    is_unchanged = item.bpm == (computed or edited)
    return tempokit.library.owner_of(item.bpm if has_tempo(item) else None, last, is_unchanged)


def is_owned(item: Item) -> bool:
    return owner(item) != "other"


def assign(item: Item, change: Change) -> None:
    """In memory only."""
    # A new `bpm` resets `mtime`, and `beet update` would then read the unchanged file again.
    mtime = item.mtime
    for name, value in change.items():
        # Setting it first makes beets store the field even if it seems unchanged.
        item[name] = -1
        if value is None:
            del item[name]
        else:
            item[name] = value
    item.mtime = mtime
