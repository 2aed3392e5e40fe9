"""The audio track that a player would choose, decoded as fast as its state allows."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import av
from av.container import InputContainer

from tempokit.audio import lengths, ogg
from tempokit.audio.batches import (
    BATCH,
    Batch,
    Gap,
    careful_frames,
    fast_batches,
    frames_after_a_seek,
    lasting,
    regrouped,
    seconds_of,
    with_gaps,
)
from tempokit.audio.clock import read_clock
from tempokit.audio.containers import Link, packets_of
from tempokit.audio.skipping import frames_from
from tempokit.errors import AudioError

# How much of the end is read, to see that a stated length is true.
TAIL_SECONDS = 2.0
WORTH_SKIPPING_SECONDS = 10


@dataclass
class Losses:
    """What a file should have held and did not. Gaps keep their place in time; the rest do not."""

    damaged: bool = False
    gap_seconds: float = 0.0
    missing_seconds: float = 0.0

    def note_damage(self) -> None:
        self.damaged = True

    @property
    def warnings(self) -> tuple[str, ...]:
        found = []
        if self.missing_seconds:
            found += [f"truncated or damaged: {self.missing_seconds:.1f} s could not be decoded"]
        if self.gap_seconds:
            found += [f"{self.gap_seconds:.1f} s are missing or damaged, and count as silence"]
        return tuple(found) or ("damaged frames were skipped",) * self.damaged


def chosen_stream(container: InputContainer) -> av.AudioStream:
    decodable = [each for each in container.streams.audio if each.codec_context is not None]
    if not decodable:
        raise AudioError("no audio track that can be decoded")
    default = av.stream.Disposition.default
    return next((each for each in decodable if each.disposition & default), decodable[0])


class Track:
    """``container`` is ``link``, freshly opened. It stays the caller's to close."""

    def __init__(self, link: Link, container: InputContainer, losses: Losses) -> None:
        self._link, self._container, self._losses = link, container, losses
        self._stream = chosen_stream(container)
        self.clock, self.stream_index = read_clock(self._stream), self._stream.index
        self._stated_seconds = lengths.stated_seconds(link, self._stream, self.clock)
        if self._stated_seconds is None:  # a fast seek would scale by the guessed length
            container.flags &= ~av.container.Flags.fast_seek.value  # type: ignore[operator]

    def batches(self, unwanted: int = 0) -> Iterator[Batch]:
        """The whole track. A ``Gap`` may stand in for its first ``unwanted`` seconds."""
        if unwanted >= WORTH_SKIPPING_SECONDS:
            with self._link.open() as container:
                stream = self._stream_in(container)
                if frames := frames_from(stream, self.clock, unwanted, self._losses.note_damage):
                    yield Gap(unwanted)
                    yield from self._tallied(regrouped(self._timed(frames)), unwanted)
                    return
        yield from self._tallied(self._fast_then_careful(), 0)

    def _tallied(self, batches: Iterable[Batch], seconds: float) -> Iterator[Batch]:
        """Notes what is lost. ``seconds`` of the track came before ``batches``."""
        for batch in batches:
            seconds += seconds_of(batch)
            self._losses.gap_seconds += batch.seconds if isinstance(batch, Gap) else 0
            yield batch
        stated, is_exact = self._stated_seconds, self._link.format in lengths.STATED_EXACTLY
        if stated and lengths.falls_short(seconds, stated, is_exact) and self._may_lack_packets:
            self._losses.missing_seconds += stated - seconds

    def batches_from(self, time: float, seconds: float) -> Iterator[Batch]:
        """From a frame at or near ``time`` on the clock; nothing if it cannot seek there."""
        try:
            self._container.seek(round((self.clock.origin + time) * av.time_base))
        except lengths.SEEK_ERRORS:
            return
        frames = frames_after_a_seek(self._stream, self.clock, self._losses.note_damage)
        yield from regrouped(lasting(seconds, frames))

    def measured_end(self) -> float | None:
        """On the clock, from packets that are really there. None if some are seen to be lost."""
        stated = self._stated_seconds
        if stated and lengths.agree(self._seconds_to_last_packet(stated), stated):
            return self.clock.start + stated
        counted = self._counted_seconds()
        if self._losses.damaged or lengths.falls_short(counted, stated or 0):
            return None
        return self.clock.start + counted

    def surely_outlasts(self, time: float) -> bool:
        return lengths.surely_outlasts(self._stream, self.clock, time)

    @cached_property
    def _may_lack_packets(self) -> bool:
        """An encoder passes on any jump in its input's timestamps. Only Ogg can prove it empty."""
        if self._link.format != "ogg":
            return True
        with self._link.path.open("rb") as file:
            return not ogg.has_every_page(file, self._link.span)

    def _fast_then_careful(self) -> Iterator[Batch]:
        done = yield from self._while_sound()
        if done is not None:
            with self._link.open() as container:
                frames = careful_frames(self._stream_in(container), self._losses.note_damage)
                yield from islice(regrouped(self._timed(frames, done * BATCH)), done, None)

    def _timed(self, frames: Iterable[av.AudioFrame], after: int = 0) -> Iterable[Batch]:
        return with_gaps(self.clock, frames, after) if self._has_gaps else frames

    @property
    def _has_gaps(self) -> bool:
        """Whether a jump in the timestamps is time that passes: lost, or filled by a picture."""
        return self._may_lack_packets or not lengths.is_only_track(self._stream)

    def _while_sound(self) -> Generator[Batch, None, int | None]:
        """Fast batches up to the first doubt. Returns how many it gave, or None if it gave all."""
        done, seconds, last = 0, 0.0, None
        fast = fast_batches(self._link, self._stream.index)
        with suppress(av.FFmpegError, ValueError), closing(fast):
            # Each is held back until the next shows that no gap lies inside it.
            for batch in with_gaps(self.clock, fast):
                if isinstance(batch, Gap):
                    return done
                if last:
                    yield last
                    done += 1
                seconds, last = seconds + seconds_of(batch), batch
            if last and self._is_all(seconds):
                yield last
                return None
        return done

    def _is_all(self, seconds: float) -> bool:
        if self._stated_seconds:
            return not lengths.falls_short(seconds, self._stated_seconds)
        if lengths.agree(seconds, lengths.ffmpeg_seconds(self._stream)):
            return True
        return not lengths.falls_short(seconds, self._counted_seconds())

    def _counted_seconds(self) -> float:
        with self._link.open() as container:
            stream = self._stream_in(container)
            return lengths.counted_seconds(stream, self.clock, self._losses.note_damage)

    def _seconds_to_last_packet(self, expected: float) -> float:
        first, tick, end = self.clock.first_timestamp, self._stream.time_base or 1, 0
        with suppress(*lengths.SEEK_ERRORS):
            tail = first + max(0, expected - TAIL_SECONDS)
            self._container.seek(round(tail / tick), stream=self._stream)
            for packet in packets_of(self._stream, lambda: None):
                end = end if packet.pts is None else packet.pts + (packet.duration or 0)
        return float(end * tick) - first

    def _stream_in(self, container: InputContainer) -> av.AudioStream:
        stream = container.streams[self._stream.index]
        assert isinstance(stream, av.AudioStream)
        return stream
