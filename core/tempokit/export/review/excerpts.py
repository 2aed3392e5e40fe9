"""A short piece of a track as mp3, with its beats at each tempo that is on offer."""

import base64
from collections.abc import Iterable, Sequence
from io import BytesIO
from statistics import mode
from typing import Any

import av
import numpy as np

from tempokit.analysis.whole import estimate
from tempokit.arrays import Array
from tempokit.audio.files import AudioFile
from tempokit.errors import AudioError, shortened
from tempokit.escapes import printable
from tempokit.ratios import TOLERANCE
from tempokit.result import Series

SECONDS = 16.0
RATE = 32_000
BITS_PER_SECOND = 56_000
# Where the excerpt is centred, as a share of the length: the first of these that has a pulse.
PLACES = (0.4, 0.65, 0.15)
# The same loudness for all, with room for the click.
RMS, PEAK = 0.12, 0.7
FADE_SECONDS = 0.02
# Browsers differ in how much of an mp3's delay they drop. So a pulse in the silence before the
# music tells the page where that starts. player.js has the same numbers.
MARK_SECONDS, LEAD_SECONDS = 0.1, 0.3
MARK = np.hanning(9)[1:-1]
PHASE_STEP_SECONDS = 0.005
USUAL_METER = 4


def excerpt_of(
    path: str,
    duration: float,
    bpms: Sequence[float],
    meter: int | str | None = None,
    downbeat: float | None = None,
) -> dict[str, Any]:
    """``grids`` has each tempo's beats, in seconds from the start of the music, and its bars.

    A known downbeat lies in the excerpt, so that the listener hears the bars that it gives.
    """
    for middle in [place * duration for place in PLACES] if downbeat is None else [downbeat]:
        start = max(0.0, round(min(middle - SECONDS / 2, duration - SECONDS), 3))
        samples, names = _read(path, start)
        seconds = len(samples) / RATE
        is_inside = downbeat is not None and downbeat - start < seconds
        bars = {"meter": meter, "downbeat": (downbeat or 0) - start if is_inside else None}
        best, numbers = _beats(samples, bpms[0], bars)
        if best or duration <= SECONDS:
            break
    found = [(best, numbers)]
    for bpm in bpms[1:]:
        is_half = numbers and abs(2 * bpm / bpms[0] - 1) <= TOLERANCE
        is_free = meter is None and downbeat is None
        found.append(_halved(best, numbers) if is_half and is_free else _beats(samples, bpm, bars))
    return names | {
        "start": start,
        "seconds": seconds,
        "grids": [
            {"beats": np.round(times or np.arange(0, seconds, 60 / bpm), 4).tolist()} | _bars(own)
            for bpm, (times, own) in zip(bpms, found, strict=True)
        ],
        "audio": base64.b64encode(_mp3(samples)).decode(),
    }


def _read(path: str, start: float) -> tuple[Array, dict[str, str]]:
    length = round(SECONDS * RATE)
    with AudioFile(path, RATE) as file:
        names = {key: printable(shortened(file.text_tag(key))) for key in ("title", "artist")}
        # Not by seeking, whose error would move a downbeat that the listener sets.
        samples = _cut(file.blocks(start), round(start * RATE), length)
    if not len(samples):
        raise AudioError("no excerpt could be decoded", path)
    return samples, names


def _cut(blocks: Iterable[Array], skipped: int, length: int) -> Array:
    kept = np.zeros(0, np.float32)
    for block in blocks:
        kept = np.concatenate([kept, block[skipped:]])
        skipped = max(0, skipped - len(block))
        if len(kept) >= length:
            break
    return kept[:length]


def _beats(samples: Array, bpm: float, bars: dict[str, Any]) -> tuple[list[float], list[int]]:
    """Tracked in the excerpt itself. Empty without a pulse.

    With their numbers in the bar, if the music supports this tempo.
    """
    near = bpm * (1 - TOLERANCE), bpm * (1 + TOLERANCE)
    found = estimate(samples, sample_rate=RATE, bpm_range=near, timeline=True, **bars)
    if found.bpm is None or found.timeline is None:
        return [], []
    beats = found.timeline.beats
    if len(beats) > 2 and near[0] <= 60 / np.median(np.diff(beats)) <= near[1]:
        return beats.tolist(), found.timeline.beat_numbers.tolist()
    # The tracker keeps to levels that the music supports, but this tempo must be heard as it is.
    return _even_beats(found.timeline.onset_strength, 60 / bpm, len(samples) / RATE).tolist(), []


def _halved(beats: list[float], numbers: list[int]) -> tuple[list[float], list[int]]:
    """Every other beat: those with the most downbeats, which are clearer at the faster level."""
    first = max((0, 1), key=lambda first: numbers[first::2].count(1))
    return beats[first::2], []


def _bars(numbers: list[int]) -> dict[str, int]:
    """The beats in most bars, and the index of a first downbeat, where the page starts from."""
    downbeats = [index for index, number in enumerate(numbers) if number == 1]
    meter = max(2, mode(np.diff(downbeats).tolist() or [USUAL_METER]))
    return {"meter": meter, "first": mode([index % meter for index in downbeats] or [0])}


def _even_beats(onsets: Series, period: float, seconds: float) -> Array:
    grids = (np.arange(at, seconds, period) for at in np.arange(0, period, PHASE_STEP_SECONDS))
    return max(grids, key=lambda grid: np.interp(grid, *onsets).sum())


def _mp3(samples: Array) -> bytes:
    music = samples - samples.mean()
    music /= max(float(music.std()) / RMS, float(np.abs(music).max()) / PEAK, 1e-6)
    from_edge = np.minimum(np.arange(len(music)), np.arange(len(music))[::-1])
    music *= np.minimum(1, from_edge / (FADE_SECONDS * RATE))
    lead = np.zeros(round(LEAD_SECONDS * RATE))
    first = round(MARK_SECONDS * RATE) - len(MARK) // 2
    lead[first : first + len(MARK)] = PEAK * MARK
    whole = np.concatenate([lead, music]).astype(np.float32)
    frame = av.AudioFrame.from_ndarray(whole[np.newaxis], format="fltp", layout="mono")
    frame.sample_rate = RATE
    with BytesIO() as data:
        with av.open(data, "w", format="mp3") as file:
            stream = file.add_stream("libmp3lame", RATE, layout="mono", bit_rate=BITS_PER_SECOND)
            assert isinstance(stream, av.AudioStream)
            file.mux([*stream.encode(frame), *stream.encode(None)])
        return data.getvalue()
