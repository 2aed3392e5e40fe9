"""Which fields hold a tempo. Programs and converters have each made up names of their own."""

import re

# Each tempo field's text: under MAIN the one that beets reads, and others as "KIND NAME".
Fields = dict[str, str | None]
MAIN = "main"
# Where a beat grid's text goes with them.
GRID = "grid"
SEPARATOR = "\0"
TEMPO_NAMES = {"BPM", "FBPM", "IBPM", "TBP", "TBPM", "TMPO", "WM/BEATSPERMINUTE"}
NUMBER = re.compile(r"\s*[0-9]+([.,][0-9]+)?\s*(bpm\s*)?", re.IGNORECASE)


def may_hold_tempo(name: str) -> bool:
    return _label(name) in (*TEMPO_NAMES, "TEMPO")


def holds_tempo(name: str, values: list[str]) -> bool:
    """``TEMPO`` does only with a number in it: some programs keep "Slow" or "Allegro" there."""
    if _label(name) == "TEMPO":
        return bool(values) and all(map(NUMBER.fullmatch, values))
    return _label(name) in TEMPO_NAMES


def _label(name: str) -> str:
    """Without the prefix of ID3's user-defined texts, or those of MP4's named items."""
    return re.sub("^TXXX:|^----:[^:]*:|^mdta:", "", name).upper()
