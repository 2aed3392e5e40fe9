"""The messages between the C library and its worker, in the machine's own byte order.

A message is MAGIC, its kind and the length of its payload, each a uint32, and then the payload.
The worker answers INITIALISE with READY and FINISH with FEATURES, or either with ERROR.
"""

import struct
from collections.abc import Sequence
from enum import IntEnum
from typing import TYPE_CHECKING, BinaryIO

if TYPE_CHECKING:
    from vamp_tempo.plugin import Feature

# Its last digit is the version of the protocol.
MAGIC = int.from_bytes(b"TKV1", "little")
MAX_PAYLOAD = 2**29
HEADER = struct.Struct("=III")
# Sample rate, channels and step size; a float32 for each parameter follows.
SETUP = struct.Struct("=fII")
# Seconds; the step's float32 samples follow, channel by channel.
TIMESTAMP = struct.Struct("=d")
# FINISH holds the number of outputs that the library knows, so that it outlasts an upgrade of the
# Python side. A library that sends nothing knows this many.
FIRST_OUTPUTS = 8
# FEATURES holds, for each output, a count and that many features.
COUNT = struct.Struct("=I")
# Timestamp, duration (negative for none), number of values and bytes of label; then those.
FEATURE = struct.Struct("=ddII")


class Kind(IntEnum):
    INITIALISE = 1
    PROCESS = 2
    FINISH = 3
    RESET = 4
    READY = 5
    FEATURES = 6
    ERROR = 7


class ProtocolError(Exception):
    pass


def message(kind: Kind, payload: bytes = b"") -> bytes:
    return HEADER.pack(MAGIC, kind, len(payload)) + payload


def read_message(stream: BinaryIO) -> tuple[Kind, bytes] | None:
    """None once the other side has closed."""
    header = stream.read(HEADER.size)
    if len(header) < HEADER.size:
        return None
    magic, kind, length = HEADER.unpack(header)
    if magic != MAGIC or kind not in list(Kind) or length > MAX_PAYLOAD:
        raise ProtocolError("the library and the worker do not match; run: tempokit vamp install")
    payload = stream.read(length)
    return (Kind(kind), payload) if len(payload) == length else None


def pack_features(outputs: Sequence[Sequence["Feature"]]) -> bytes:
    parts = []
    for features in outputs:
        parts.append(COUNT.pack(len(features)))
        for timestamp, values, label, duration in features:
            text = label.encode()
            parts.append(
                FEATURE.pack(
                    timestamp, -1 if duration is None else duration, len(values), len(text)
                )
            )
            parts.append(struct.pack(f"={len(values)}f", *values) + text)
    return b"".join(parts)
