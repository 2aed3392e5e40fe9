"""Decode a local file, block by block, into the mono stream."""

import os
import stat
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, Self

import av

from tempokit.arrays import Array
from tempokit.audio.batches import careful_batches, fast_batches
from tempokit.audio.mono import Channels, MonoStream, float_planes
from tempokit.audio.samples import check_channels, check_duration, checked_sample_rate
from tempokit.errors import AudioError, TempoError, reason

# Only containers that hold their own audio: a playlist would open other files or connections.
CONTAINERS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,eac3,flac,flv,iff,matroska,mov,mp3,mpc,mpc8,"
    "mpeg,mpegts,ogg,rm,shn,tak,truehd,tta,w64,wav,wv"
)
# PyAV 18 fails on tags in a legacy encoding unless told not to; later ones lack the option.
LENIENT_TAGS: dict[str, Any] = (
    {"metadata_errors": "ignore"} if av.__version__.startswith("18.") else {}
)
PLAYLIST_SUFFIXES = {".m3u", ".m3u8", ".pls", ".cue", ".xspf", ".ffconcat", ".mpd"}
# Declared lengths are approximate; a shortfall beyond both of these means lost audio.
TOLERATED_SHORTFALL_SECONDS = 0.5
TOLERATED_SHORTFALL_SHARE = 0.01


class AudioFile:
    """A context manager. Any ``TempoError`` raised inside it names the file."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = os.fspath(path)
        self._damaged = False
        self._shortfall = 0.0

    def __enter__(self) -> Self:
        self._container = _open(self.path)
        try:
            streams = self._container.streams.audio
            if not streams or streams[0].codec_context is None:
                raise AudioError("no audio track that can be decoded")
            self._stream = streams[0]
            self.declared_duration = self._declared_duration()
            check_duration(self.declared_duration or 0)
        except TempoError as error:
            self.__exit__(type(error), error, None)
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._container.close()
        if isinstance(error, TempoError) and error.path is None:
            raise AudioError(error.cause, self.path) from None
        if isinstance(error, av.FFmpegError):
            raise AudioError(f"cannot be decoded ({reason(error)})", self.path) from None

    @property
    def warnings(self) -> tuple[str, ...]:
        if self._shortfall:
            return (f"truncated or damaged: {self._shortfall:.1f} s could not be decoded",)
        return ("damaged frames were skipped",) if self._damaged else ()

    def blocks(self) -> Iterator[Array]:
        """The whole recording."""
        yield from self._mono(self._all_batches(), float("inf"))
        if self._damaged and not self._decoded_seconds:
            raise AudioError("no audio could be decoded")
        # A raw AAC stream declares nothing: its length is a guess from the first frames.
        if self.declared_duration and self._container.format.name != "aac":
            missing = self.declared_duration - self._decoded_seconds
            share = missing / self.declared_duration
            if missing > TOLERATED_SHORTFALL_SECONDS and share > TOLERATED_SHORTFALL_SHARE:
                self._shortfall = missing

    def stretch(self, start: float, seconds: float) -> Iterator[Array]:
        """At least ``seconds`` of the recording from ``start``; nothing if it cannot seek there."""
        try:
            self._container.seek(round(start * av.time_base) + (self._container.start_time or 0))
        except av.FFmpegError:
            return
        # A seek may land inside a frame, so damage here says nothing of the file.
        yield from self._mono(careful_batches(self._stream, lambda: None), seconds)

    def _declared_duration(self) -> float | None:
        if self._stream.duration and self._stream.time_base:
            return float(self._stream.duration * self._stream.time_base)
        return self._container.duration / av.time_base if self._container.duration else None

    def _mono(self, batches: Iterator[av.AudioFrame], seconds: float) -> Iterator[Array]:
        stream, self._decoded_seconds = None, 0.0
        for frame in batches:
            if stream is None or stream.sample_rate != frame.sample_rate:
                if stream:
                    yield from stream.flush()
                stream = MonoStream(checked_sample_rate(frame.sample_rate))
            yield from stream.feed(_channels_of(frame))
            self._decoded_seconds += frame.samples / frame.sample_rate
            if self._decoded_seconds >= seconds:
                break
        if stream:
            yield from stream.flush()

    def _all_batches(self) -> Iterator[av.AudioFrame]:
        done = 0
        try:
            for batch in fast_batches(self._stream):
                yield batch
                done += 1
        except (av.FFmpegError, ValueError):
            yield from islice(careful_batches(self._stream, self._note_damage), done, None)

    def _note_damage(self) -> None:
        self._damaged = True


def _channels_of(frame: av.AudioFrame) -> Channels:
    count = frame.layout.nb_channels
    check_channels(count)
    if frame.format.is_planar and count >= 8:
        # PyAV reads past the end of its table of planes from eight channels on.
        frame = av.AudioResampler("flt").resample(frame)[0]
    if frame.format.name == "fltp":  # what lossy codecs give
        return float_planes(frame)
    samples = frame.to_ndarray()
    return samples if frame.format.is_planar else samples.reshape(-1, count).T


def _open(path: str) -> av.container.InputContainer:
    try:
        status = Path(path).stat()
    except (OSError, ValueError) as error:
        cause = "a URL; only local files are read" if "://" in path else reason(error)
        raise AudioError(cause, path) from None
    if not stat.S_ISREG(status.st_mode):
        cause = "a folder, not a file" if stat.S_ISDIR(status.st_mode) else "not a regular file"
        raise AudioError(cause, path)
    if status.st_size == 0:
        raise AudioError("the file is empty", path)
    try:
        return av.open(
            f"file:{Path(path).absolute()}",
            container_options={
                "format_whitelist": CONTAINERS,
                "protocol_whitelist": "file",
                # Seeks in mp3 by its table of contents, not by reading all that comes before.
                "fflags": "+fastseek",
            },
            **LENIENT_TAGS,
        )
    except PermissionError as error:
        raise AudioError(reason(error), path) from None
    except (av.FFmpegError, OSError, EOFError):
        playlist = Path(path).suffix.lower() in PLAYLIST_SUFFIXES
        cause = "a playlist, not audio" if playlist else "not audio in a known format"
        raise AudioError(cause, path) from None
