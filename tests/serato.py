"""A file's Serato grid as someone else's readers see it: mutagen, and then serato-tools."""

import base64

import mutagen
import numpy as np
from mutagen.id3 import GEOB
from mutagen.mp4 import MP4FreeForm
from serato_tools.track_beatgrid import TrackBeatgrid

KEYS = {".flac": "SERATO_BEATGRID", ".m4a": "----:com.serato.dj:beatgrid"}
CUES = {".flac": "SERATO_MARKERS_V2", ".m4a": "----:com.serato.dj:markersv2"}
ENVELOPE = b"application/octet-stream\0\0Serato BeatGrid\0"
# One marker at 0.305 s and 115 BPM, and a grid without any.
THEIR_GRID, EMPTY_GRID = bytes.fromhex("0100000000013e9c283842e6000037"), b"\1" + bytes(6)


def data_in(path):
    tags = mutagen.File(path).tags or {}
    if path.suffix not in KEYS:
        return getattr(tags.get("GEOB:Serato BeatGrid"), "data", None)
    if KEYS[path.suffix] not in tags:
        return None
    [text] = tags[KEYS[path.suffix]]
    data = base64.b64decode((text.encode() if isinstance(text, str) else bytes(text)) + b"==")
    assert data.startswith(ENVELOPE)
    return data[len(ENVELOPE) : -1]


def beats_in(path):
    *markers, last, _ = TrackBeatgrid(data_in(path)).entries
    counts = np.cumsum([0, *(marker.beats_till_next_marker for marker in markers)])
    name = "position_s" if hasattr(last, "position_s") else "position"  # by the reader's version
    times = [getattr(each, name) for each in (*markers, last)]
    return np.interp(np.arange(counts[-1] + 1), counts, times)


def bpm_in(path):
    return data_in(path) and round(60 / np.median(np.diff(beats_in(path))))


def as_serato_would(path, grid=None):
    """Give it cues, and perhaps a grid."""
    file = mutagen.File(path)
    if file.tags is None:
        file.add_tags()
    if path.suffix in KEYS:
        texts = {CUES[path.suffix]: b"AQFDT0xPUg"}
        if grid:
            texts[KEYS[path.suffix]] = base64.b64encode(ENVELOPE + grid + b"\0").rstrip(b"=")
        for key, text in texts.items():
            file[key] = MP4FreeForm(text) if path.suffix == ".m4a" else text.decode()
    else:
        for name, data in {"Markers2": b"\1\1AQFDT0xPUg\0\xff\xe0", "BeatGrid": grid}.items():
            if data:
                mime = "application/octet-stream"
                file.tags.add(GEOB(encoding=0, mime=mime, desc=f"Serato {name}", data=data))
    file.save()
    return path
