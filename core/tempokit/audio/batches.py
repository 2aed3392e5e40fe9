"""Decoded audio in frames of ``CHUNK`` samples, because small ones would double the cost."""

from collections.abc import Callable, Iterator

import av
import av.filter

from tempokit.audio.mono import CHUNK


def fast_batches(stream: av.AudioStream) -> Iterator[av.AudioFrame]:
    """The whole stream, decoded with no Python for each small frame. Raises at any fault."""
    graph = av.filter.Graph()
    graph.threads = 1
    source = graph.add(
        "amovie",
        filename=stream.container.name,
        # The format that was found and allowed, so that the file is not probed again.
        format_name=stream.container.format.name.split(",")[0],
        stream_index=str(stream.index),
        dec_threads="1",
    )
    graph.link_nodes(source, graph.add("abuffersink")).configure()
    graph.set_audio_frame_size(CHUNK)
    try:
        while isinstance(frame := graph.pull(), av.AudioFrame):
            yield frame
    except av.EOFError:
        return


def careful_batches(
    stream: av.AudioStream, on_damage: Callable[[], None]
) -> Iterator[av.AudioFrame]:
    """From where the stream stands, past damaged frames and changes of rate or channels."""
    fifo = av.AudioFifo()
    for frame in _frames(stream, on_damage):
        frame.pts = None
        try:
            fifo.write(frame)
        except ValueError:  # the rate or the channels changed
            if rest := fifo.read():
                yield rest
            fifo = av.AudioFifo()
            fifo.write(frame)
        while fifo.samples >= CHUNK and (batch := fifo.read(CHUNK)):
            yield batch
    if rest := fifo.read():
        yield rest


def _frames(stream: av.AudioStream, on_damage: Callable[[], None]) -> Iterator[av.AudioFrame]:
    assert isinstance(stream.container, av.container.InputContainer)
    decode = stream.codec_context.decode
    try:
        for packet in stream.container.demux(stream):
            try:
                yield from decode(packet)
            except av.FFmpegError:
                on_damage()
    except av.FFmpegError:
        on_damage()
