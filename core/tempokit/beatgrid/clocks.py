"""How much later than we do each program hears a file. docs/exports.md has the evidence."""

from enum import Flag, auto

FILE = "file"


class Kept(Flag):
    """What a program plays of a file's lead-in."""

    NOTHING = 0
    DELAY = auto()
    HEADER = auto()
    BOTH = DELAY | HEADER


KINDS = ("bare mp3", "xing", "lame", "vbri", "aac", "bare aac")
KEPT = {
    "ardour": (Kept.DELAY, Kept.BOTH, Kept.BOTH, Kept.BOTH, Kept.NOTHING, Kept.DELAY),
    "audacity": (Kept.DELAY, Kept.DELAY, Kept.DELAY, Kept.BOTH, Kept.NOTHING, Kept.DELAY),
    "rekordbox": (Kept.DELAY, Kept.DELAY, Kept.BOTH, Kept.BOTH, Kept.DELAY, Kept.DELAY),
    "serato": (Kept.DELAY, Kept.BOTH, Kept.BOTH, Kept.BOTH, Kept.NOTHING, Kept.DELAY),
    "traktor": (Kept.DELAY, Kept.BOTH, Kept.BOTH, Kept.BOTH, Kept.NOTHING, Kept.DELAY),
}
CLOCKS = (FILE, *KEPT)
# Mixxx drops any mp3's first frame, and only at these rates moves a Serato grid to match.
MIXXX_RATES = (44100, 48000)


def offset_of(path: str, clock: str) -> float:
    """The seconds to add to a time on the file's clock."""
    if clock == FILE:
        return 0.0
    from tempokit.audio.lead_in import lead_in_of  # late, because it loads PyAV

    kind, delay, frame, rate = lead_in_of(path)
    kept = dict(zip(KINDS, KEPT[clock], strict=True)).get(kind, Kept.NOTHING)
    is_left_by_mixxx = clock == "serato" and kind in KINDS[:4] and rate not in MIXXX_RATES
    return delay * (Kept.DELAY in kept) + frame * ((Kept.HEADER in kept) - is_left_by_mixxx)
