"""How much later than we do each program hears a file. See docs/reference/exports.md."""

from typing import NamedTuple

FILE = "file"


class Kept(NamedTuple):
    """What a program plays of a file's lead-in: the delay, less some samples, and the header."""

    delay: bool
    header: bool
    less_samples: int = 0


NOTHING, DELAY, BOTH = Kept(False, False), Kept(True, False), Kept(True, True)
# Without the part that every mp3 decoder adds.
ENCODERS_DELAY = Kept(True, False, 529)
MP3_KINDS = ("bare mp3", "xing", "lavc", "lame", "vbri")
KINDS = (*MP3_KINDS, "aac", "bare aac")
KEPT = {
    "ardour": (DELAY, ENCODERS_DELAY, NOTHING, NOTHING, BOTH, NOTHING, DELAY),
    "audacity": (DELAY, DELAY, DELAY, DELAY, BOTH, NOTHING, DELAY),
    "rekordbox": (DELAY, DELAY, DELAY, BOTH, BOTH, DELAY, DELAY),
    "serato": (DELAY, BOTH, BOTH, BOTH, BOTH, NOTHING, DELAY),
    "traktor": (DELAY, BOTH, BOTH, BOTH, BOTH, NOTHING, DELAY),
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
    kept = dict(zip(KINDS, KEPT[clock], strict=True)).get(kind, NOTHING)
    is_left_by_mixxx = clock == "serato" and kind in MP3_KINDS and rate not in MIXXX_RATES
    return delay * kept.delay + frame * (kept.header - is_left_by_mixxx) - kept.less_samples / rate
