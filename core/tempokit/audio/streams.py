"""Sound as it arrives, from a pipe or a device. A file comes the same way, without the waiting."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from queue import Empty, Queue
from typing import NamedTuple

import av
from av.container import InputContainer

from tempokit.arrays import Array
from tempokit.audio.batches import careful_frames
from tempokit.audio.containers import open_file, open_pipe
from tempokit.audio.files import channels_of
from tempokit.audio.graphs import Resampler
from tempokit.audio.tracks import chosen_stream
from tempokit.errors import AudioError, reason

STALL_SECONDS = 10
BLOCKS_AHEAD = 64


class Block(NamedTuple):
    """``samples`` has a row for each channel.

    From a device, ``zero`` is when its first block began, on the clock of ``time.monotonic``.
    """

    samples: Array | list[Array]
    rate: int
    zero: float | None = None


def file_blocks(path: str, on_damage: Callable[[], None]) -> Iterator[Block]:
    with open_file(path)[0] as container:
        yield from _decoded(container, on_damage)


def pipe_blocks(pipe: int | str, on_damage: Callable[[], None]) -> Iterator[Block]:
    """From a descriptor or a named pipe. A read cannot be stopped, so another thread makes it."""
    blocks: Queue[Block | Exception | None] = Queue(BLOCKS_AHEAD)

    def decode() -> None:
        try:
            descriptor = pipe if isinstance(pipe, int) else os.open(pipe, os.O_RDONLY)
            with open_pipe(descriptor) as container:
                for block in _decoded(container, on_damage):
                    blocks.put(block)
            blocks.put(None)
        except Exception as error:
            blocks.put(AudioError(reason(error)) if isinstance(error, OSError) else error)

    threading.Thread(target=decode, daemon=True).start()
    with suppress(Empty):
        while block := blocks.get(timeout=STALL_SECONDS):
            if isinstance(block, Exception):
                raise block
            yield block
        return
    raise AudioError(f"stalled: no sound has come for {STALL_SECONDS} s")


def _decoded(container: InputContainer, on_damage: Callable[[], None]) -> Iterator[Block]:
    """All at the rate and with the channels of the first, since a radio's songs may differ."""
    first, resamplers = None, {}
    for frame in careful_frames(chosen_stream(container), on_damage):
        first = first or frame
        frames = [frame]
        if (kind := _kind(frame)) != _kind(first):
            if kind not in resamplers:
                resamplers = {kind: Resampler("flt", first.layout, first.sample_rate)}
            frame.pts = None
            frames = resamplers[kind].resample(frame)
        yield from (Block(channels_of(each), first.sample_rate) for each in frames)
    if first is None:
        raise AudioError("no audio could be decoded")


def _kind(frame: av.AudioFrame) -> tuple[int, str, str]:
    return frame.sample_rate, frame.layout.name, frame.format.name
