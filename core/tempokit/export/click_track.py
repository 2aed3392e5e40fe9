"""The recording with a click on each beat, as 16-bit wav or FLAC. It is never held in memory."""

import struct
from bisect import bisect_left
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import chain
from types import SimpleNamespace
from typing import BinaryIO

import av
import numpy as np

from tempokit.arrays import Array
from tempokit.beatgrid.grid import BeatGrid
from tempokit.errors import AudioError
from tempokit.export.checksums import BLANK_CHECKSUM
from tempokit.export.recording import Recording, Sound

# The music's peak and the loudest click add up to less than full scale.
MUSIC_PEAK, DOWNBEAT_PEAK, BEAT_PEAK = 0.55, 0.4, 0.25
# Quiet music is raised so that the clicks do not drown it, but a silent file's hiss is not.
MOST_GAIN = 100.0
# Both lie below half of the lowest sample rate.
DOWNBEAT_HZ, BEAT_HZ = 1760.0, 1175.0
CLICK_SECONDS, DECAY_SECONDS = 0.04, 0.008
FULL_SCALE, SAMPLE_BYTES = 2**15 - 1, 2
MAX_RIFF_BYTES, DS64_BYTES = 2**32 - 1, 28
# After "fLaC" and the header of the first block.
FLAC_STREAMINFO_OFFSET = 8


def write(grid: BeatGrid, file: BinaryIO, as_flac: bool = False) -> None:
    """A wav is written in order, so that a pipe or a shell's ``>>`` gets its true length too."""
    peak, length = 0.0, 0
    with Recording(grid.source) as recording:
        rate, layout, _ = sound = recording.sound()
        for block in _wanted(sound, grid):
            peak, length = max(peak, float(np.abs(block).max())), length + len(block)
    gain = MUSIC_PEAK / max(peak, MUSIC_PEAK / MOST_GAIN)
    container, codec = ("flac", "flac") if as_flac else ("wav", "pcm_s16le")
    options = {} if as_flac else {"rf64": "auto"}
    # FFmpeg never gets the file. On Windows its C library does not know our descriptors, and PyAV
    # loses a Ctrl-C that comes while its callback runs Python code or waits, as `extend` does not.
    encoded = bytearray()
    sink = SimpleNamespace(write=encoded.extend)
    try:
        with (
            av.open(sink, "w", container, container_options=options) as output,
            closing(_frames(grid, gain, length)) as frames,
        ):
            output.metadata["comment"] = BLANK_CHECKSUM
            stream = output.add_stream(codec, rate, layout=layout, format="s16")
            assert isinstance(stream, av.AudioStream)
            output.start_encoding()
            if not as_flac:
                _fill_in_sizes(encoded, length, stream.layout.nb_channels)
            for frame in chain(frames, [None]):
                output.mux(packets := stream.encode(frame))
                _drain(encoded, file)
    except av.FFmpegError as error:
        raise OSError(error.errno, error.strerror) from None
    _drain(encoded, file)
    if as_flac and file.seekable():
        # The encoder's last packet brings the block anew, now with the length and the MD5.
        file.seek(FLAC_STREAMINFO_OFFSET)
        file.write(bytes(packets[-1].get_sidedata("new_extradata")))
    file.flush()


def _drain(encoded: bytearray, file: BinaryIO) -> None:
    while encoded:  # an unbuffered stdout may take only a part
        del encoded[: file.write(encoded)]


def _fill_in_sizes(header: bytearray, length: int, channels: int) -> None:
    """FFmpeg has set a wav's sizes to -1. Those of RF64 go into a first chunk of junk."""
    if header[12:16] != b"JUNK":  # PyAV 19 leaves it out where it cannot seek
        header[12:12] = b"JUNK" + struct.pack("<I", DS64_BYTES) + bytes(DS64_BYTES)
    data_bytes = length * channels * SAMPLE_BYTES
    riff_bytes = len(header) - 8 + data_bytes
    if riff_bytes <= MAX_RIFF_BYTES:
        header[4:8], header[-4:] = struct.pack("<I", riff_bytes), struct.pack("<I", data_bytes)
    else:
        header[:4], header[12:16] = b"RF64", b"ds64"
        struct.pack_into("<3Q", header, 20, riff_bytes, data_bytes, length)


def _frames(grid: BeatGrid, gain: float, length: int) -> Generator[av.AudioFrame, None, None]:
    with Recording(grid.source) as recording:
        sound = recording.sound()
        for block in _with_clicks(sound, grid, gain):
            samples = np.rint(block * FULL_SCALE).astype(np.int16).reshape(1, -1)
            frame = av.AudioFrame.from_ndarray(samples, format="s16", layout=sound.layout)
            frame.sample_rate = sound.rate
            length -= len(block)
            yield frame
        if length:
            raise AudioError("another program is changing the file")


def _wanted(sound: Sound, grid: BeatGrid) -> Iterator[Array]:
    """Up to the end of what was analysed. What comes before a part stays, to keep the clock."""
    left = None if grid.reaches_the_end else round(grid.end * sound.rate)
    for block in sound.blocks:
        yield np.nan_to_num(block[:left], posinf=0, neginf=0)
        if left is not None and (left := left - len(block)) <= 0:
            return


def _with_clicks(sound: Sound, grid: BeatGrid, gain: float) -> Iterator[Array]:
    time = np.arange(round(CLICK_SECONDS * sound.rate)) / sound.rate
    downbeat, beat = (
        peak * np.sin(2 * np.pi * hz * time) * np.exp(-time / DECAY_SECONDS)
        for peak, hz in ((DOWNBEAT_PEAK, DOWNBEAT_HZ), (BEAT_PEAK, BEAT_HZ))
    )
    starts = [round(each * sound.rate) for each in grid.beats]
    passed = 0
    for block in _wanted(sound, grid):
        clicks = np.zeros(len(block), np.float32)
        first, stop = (bisect_left(starts, passed + at) for at in (1 - len(time), len(block)))
        for index in range(first, stop):
            at = starts[index] - passed
            click = (downbeat if grid.numbers[index] == 1 else beat)[max(0, -at) : len(block) - at]
            # It replaces any click that still rings, so that two never add up.
            clicks[max(0, at) :][: len(click)] = click
        passed += len(block)
        yield block * gain + clicks[:, np.newaxis]
