"""Sound as it arrives, from a pipe or a device. A file comes the same way, without the waiting."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from queue import Empty, Queue
from typing import NamedTuple, TypeVar

import av
from av.container import InputContainer

from tempokit.arrays import Array
from tempokit.audio.batches import careful_frames
from tempokit.audio.containers import MAX_FAILED_READS, open_file, open_pipe
from tempokit.audio.files import channels_of
from tempokit.audio.graphs import Resampler
from tempokit.audio.tracks import chosen_stream
from tempokit.errors import AudioError

T = TypeVar("T")

STALL_SECONDS, WAITS_IN_A_SECOND = 10, 4
BLOCKS_AHEAD = 64


class Block(NamedTuple):
    """``samples`` has a row for each channel.

    From a device, ``zero`` is when its first block began, on the clock of ``time.monotonic``.
    """

    samples: Array | list[Array]
    rate: int
    zero: float | None = None


def file_blocks(path: str, on_damage: Callable[[], None]) -> Iterator[Block]:
    first, links = open_file(path)
    first.close()
    return _blocks(frame for link in links for frame in _frames(link.open, on_damage))


def pipe_blocks(descriptor: int, on_damage: Callable[[], None]) -> Iterator[Block]:
    """A read cannot be stopped, so another thread makes it."""
    blocks: Queue[Block | Exception | None] = Queue(BLOCKS_AHEAD)

    def decode() -> None:
        try:
            for block in _blocks(_frames(partial(open_pipe, descriptor), on_damage)):
                blocks.put(block)
            blocks.put(None)
        except Exception as error:
            blocks.put(error)

    threading.Thread(target=decode, daemon=True).start()
    while block := next_in(blocks, STALL_SECONDS):
        if isinstance(block, Exception):
            raise block
        yield block


def next_in(queue: Queue[T], seconds: int) -> T:
    """It waits in steps, so that time in which our own process was stopped is no stall."""
    for _ in range(seconds * WAITS_IN_A_SECOND):
        with suppress(Empty):
            return queue.get(timeout=1 / WAITS_IN_A_SECOND)
    raise AudioError(f"stalled: no sound has come for {seconds} s")


def _frames(
    opened: Callable[[], InputContainer], on_damage: Callable[[], None]
) -> Iterator[av.AudioFrame]:
    failures = 0

    def count() -> None:
        nonlocal failures
        failures += 1
        on_damage()

    try:
        container = opened()
    except (av.FFmpegError, EOFError):
        raise AudioError("not audio in a format that can be streamed, such as wav") from None
    with container:
        for frame in careful_frames(chosen_stream(container), count):
            failures = 0
            yield frame
    if failures >= MAX_FAILED_READS:
        raise AudioError("the rest is damaged, or in another format; stream it as wav")


def _blocks(frames: Iterable[av.AudioFrame]) -> Iterator[Block]:
    """All at the rate and with the channels of the first, since a radio's songs may differ."""
    first, resamplers = None, {}
    for frame in frames:
        first = first or frame
        alike = [frame]
        if (kind := _kind(frame)) != _kind(first):
            if kind not in resamplers:
                resamplers = {kind: Resampler("flt", first.layout, first.sample_rate)}
            frame.pts = None
            alike = resamplers[kind].resample(frame)
        yield from (Block(channels_of(each), first.sample_rate) for each in alike)
    if first is None:
        raise AudioError("no audio could be decoded; an m4a, for one, cannot be streamed")


def _kind(frame: av.AudioFrame) -> tuple[int, str, str]:
    return frame.sample_rate, frame.layout.name, frame.format.name
