"""Each track's tempo as the database last held it. beets' events do not tell the old value."""

from array import array

from beets.library import Library

UNKNOWN = -(2**31)
ROWS_AT_A_TIME = 2000


class KnownTempos:
    """Four bytes for each track, at the index of its id."""

    def __init__(self, lib: Library) -> None:
        self._tempos = array("i")
        query = f"SELECT id, bpm FROM items WHERE id >= ? ORDER BY id LIMIT {ROWS_AT_A_TIME}"
        with lib.transaction() as transaction:
            while rows := transaction.query(query, (len(self._tempos),)):
                for number, bpm in rows:
                    self.swap(number, whole(bpm))

    def swap(self, number: int, bpm: int | None) -> int | None:
        """Note a track's tempo, and return the one before. None stands for no such track."""
        while len(self._tempos) <= number:
            self._tempos.append(UNKNOWN)
        old, self._tempos[number] = self._tempos[number], UNKNOWN if bpm is None else bpm
        return None if old == UNKNOWN else old


def stored_tempo(lib: Library, number: int) -> int | None:
    with lib.transaction() as transaction:
        rows = transaction.query("SELECT bpm FROM items WHERE id = ?", (number,))
    return whole(rows[0][0]) if rows else None


def whole(stored: object) -> int:
    """SQLite lets a column hold anything."""
    return round(stored) if isinstance(stored, int | float) and abs(stored) < 2**31 - 1 else 0
