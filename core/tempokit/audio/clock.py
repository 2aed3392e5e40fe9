"""A file's clock. Every time that tempokit takes or gives for a file is on it.

Zero is where the file begins to play, whether or not it has sound there. The mono stream's first
sample is at zero: silence stands in for sound that starts later, and an encoder's lead-in is cut.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import av
from av.container import InputContainer

from tempokit.audio.containers import format_of, packets_of

# These stamp each frame with its true time, so that a jump means missing sound.
TIMESTAMPED = ("flv", "matroska", "mov", "ogg")
SHORTEST_GAP_SECONDS = 0.1
# FFmpeg works out when an Ogg stream of these begins. For others, it stamps the first page as zero.
OGG_CODECS_WITH_A_START = ("opus", "vorbis")
# Their timestamps count from the start of the presentation. Others may count from anywhere.
COUNTED_FROM_ZERO = ("mov", "matroska")
# A longer wait for anything at all is no pause: the file was cut from, or joins, a broadcast.
LONGEST_PAUSE_SECONDS = 60.0
# A later start of the sound is more likely a damaged timestamp than a silent film.
LATEST_START_SECONDS = 3600.0
# Matroska and ASF round their timestamps to milliseconds.
SAME_TIME_SECONDS = 0.005
# Samples that come before the music. LAME's are 576 of its own and 529 of any decoder's.
FFMPEG_AAC_LEAD_IN, LAME_LEAD_IN = 1024, 1105


class Clock(NamedTuple):
    """``origin`` is the stream's timestamp at zero. Its first decoded sample is at ``start``.

    ``is_stamped`` if the later timestamps can be believed too.
    """

    origin: float = 0.0
    start: float = 0.0
    is_stamped: bool = False

    @property
    def first_timestamp(self) -> float:
        return self.origin + self.start


def read_clock(stream: av.AudioStream) -> Clock:
    """From the first frame of a stream that has not been read yet."""
    packets, first_packet = packets_of(stream, lambda: None), None
    for packet in packets:
        first_packet = packet if first_packet is None else first_packet
        with suppress(av.FFmpegError):
            for frame in stream.codec_context.decode(packet):
                clock = _clock_of(stream, first_packet, frame)
                return clock._replace(is_stamped=_is_stamped(stream, packet, packets))
    return Clock()


def _is_stamped(stream: av.AudioStream, last: av.Packet, rest: Iterator[av.Packet]) -> bool:
    container, codec = format_of(stream.container), stream.codec_context.codec.canonical_name
    if container != "ogg" or codec in OGG_CODECS_WITH_A_START:
        return container in TIMESTAMPED
    for packet in rest:
        jump = (packet.pts or 0) - (last.pts or 0) - (last.duration or 0)
        if jump * (stream.time_base or 0) > SHORTEST_GAP_SECONDS:
            return False
        if packet.pos != last.pos:  # the second page follows on
            break
        last = packet
    return True


def _clock_of(stream: av.AudioStream, packet: av.Packet, frame: av.AudioFrame) -> Clock:
    if packet.pts is None or frame.pts is None or not stream.time_base:
        return Clock()
    assert isinstance(stream.container, InputContainer)
    begins = (stream.container.start_time or 0) / av.time_base
    if format_of(stream.container) in COUNTED_FROM_ZERO and begins <= LONGEST_PAUSE_SECONDS:
        begins = 0.0
    timestamp = float(frame.pts * stream.time_base)
    is_late = packet.pts * stream.time_base - begins > SAME_TIME_SECONDS
    if is_late and stream.start_time is not None and timestamp - begins <= LATEST_START_SECONDS:
        return Clock(begins, timestamp - begins)
    start = -_unstated_lead_in(stream, packet, frame) / frame.sample_rate
    return Clock(timestamp - start, start)


def _unstated_lead_in(stream: av.AudioStream, packet: av.Packet, frame: av.AudioFrame) -> int:
    """Samples before the music that the container does not tell of, but the encoder's name does."""
    codec = stream.codec_context.codec.canonical_name
    tags = {name.lower(): value for name, value in stream.container.metadata.items()}
    by_ffmpeg = tags.get("encoder", "").startswith("Lavf")
    if codec in ("wmav1", "wmav2"):
        # The decoder drops two frames, and FFmpeg's encoder puts only one before the music.
        return -frame.samples if by_ffmpeg else 0
    if packet.has_sidedata("skip_samples") or packet.is_discard:
        return 0
    if codec == "aac" and b"Lavc" in bytes(packet):
        return FFMPEG_AAC_LEAD_IN
    if codec == "mp3" and (by_ffmpeg or b"LAME" in bytes(packet)):
        return LAME_LEAD_IN
    return 0
