"""What the plugin stores on a track, and whose tempo a track has."""

from beets.dbcore import types
from beets.library import Item, Library

# What this plugin last wrote to `bpm`, and what the user last made of it.
COMPUTED, EDITED = "bpm_computed", "bpm_edited"
EXACT, CONFIDENCE, SPEED, PREVIOUS = "bpm_exact", "bpm_confidence", "speed", "bpm_previous"
TYPES: dict[str, types.Type] = {  # type: ignore[type-arg]
    EXACT: types.NullFloat(2),
    CONFIDENCE: types.NullFloat(2),
    SPEED: types.STRING,
    PREVIOUS: types.INTEGER,
    COMPUTED: types.INTEGER,
    EDITED: types.INTEGER,
}
# Anything else is junk, left by a program that misread a tag.
LOWEST_BPM, HIGHEST_BPM = 20, 600


def has_tempo(item: Item) -> bool:
    return LOWEST_BPM <= (item.bpm or 0) <= HIGHEST_BPM


def own(item: Item, name: str) -> object:
    """The track's own value of a field, never its album's, or None."""
    return item[name] if name in item.keys(with_album=False) else None


def is_computed(item: Item) -> bool:
    return has_tempo(item) and own(item, COMPUTED) == item.bpm


def is_users(item: Item) -> bool:
    """Whether the user scaled or edited the tempo."""
    touched = own(item, COMPUTED) or own(item, EDITED)
    return has_tempo(item) and bool(touched) and not is_computed(item)


def watch_edits(lib: Library) -> None:
    """Mark a tempo as the user's when any command of this run replaces it with another.

    No beets event tells which field changed. A temporary trigger does, and it ends with the
    connection, so the library's schema stays as it is.
    """
    with lib.transaction() as transaction:
        transaction.query(f"""
            CREATE TEMP TRIGGER IF NOT EXISTS tempo_edited AFTER UPDATE OF bpm ON items
            WHEN new.bpm != old.bpm AND old.bpm BETWEEN {LOWEST_BPM} AND {HIGHEST_BPM}
            BEGIN
                DELETE FROM item_attributes WHERE entity_id = new.id AND key = '{EDITED}';
                INSERT INTO item_attributes (entity_id, key, value)
                SELECT new.id, '{EDITED}', new.bpm WHERE new.bpm > 0;
            END
        """)
