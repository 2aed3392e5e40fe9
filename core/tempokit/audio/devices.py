"""A sound device's input, through PortAudio."""

import atexit
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from queue import Queue
from typing import Any

from tempokit.arrays import Array
from tempokit.audio.streams import Block, next_in
from tempokit.errors import AudioError, UsageError

BLOCK_SECONDS = 0.01
# What the device holds while our process does not run.
BUFFER_SECONDS = 0.2
STALL_SECONDS, CLOSE_SECONDS = 3, 1
# A block is stamped late by chance, but never early, so the earliest of so many tells the time.
CLOCK_BLOCKS = 200


def device_blocks(name: str | None, on_loss: Callable[[], None]) -> Iterator[Block]:
    """``name`` is a device's number or words of its name; None for the system's choice.

    Blocks wait for the caller as long as it takes, so a slow step drops none.
    """
    portaudio = _portaudio()
    device = _find(portaudio, name)
    rate = round(device["default_samplerate"])
    arrived: Queue[tuple[Array, float, bool]] = Queue()

    def keep(samples: Array, count: int, clock: Any, status: Any) -> None:
        # Some systems give no times.
        age = clock.currentTime - clock.inputBufferAdcTime if clock.inputBufferAdcTime else 0
        start = time.monotonic() - max(age, count / rate)
        arrived.put((samples.T.copy(), start, status.input_overflow))

    seconds, zeros = 0.0, deque[float](maxlen=CLOCK_BLOCKS)
    try:
        stream = portaudio.InputStream(
            rate,
            round(BLOCK_SECONDS * rate),
            device["index"],
            min(2, device["max_input_channels"]),
            "float32",
            BUFFER_SECONDS,
            callback=keep,
        )
        with _running(portaudio, stream):
            while True:
                samples, start, is_after_a_loss = next_in(arrived, STALL_SECONDS)
                if is_after_a_loss:
                    zeros.clear()
                    on_loss()
                zeros.append(start - seconds)
                seconds += samples.shape[1] / rate
                yield Block(samples, rate, min(zeros))
    except portaudio.PortAudioError as error:
        raise AudioError(f"the device cannot be read ({error.args[0]})", device["name"]) from None
    except AudioError:
        raise AudioError("the device has stopped sending sound", device["name"]) from None


@contextmanager
def _running(portaudio: Any, stream: Any) -> Iterator[None]:
    """PortAudio waits for a stalled device for ever as it closes, and again when Python ends."""
    stream.start()
    try:
        yield
    finally:
        closing = threading.Thread(target=stream.close, daemon=True)
        atexit.unregister(portaudio._exit_handler)
        closing.start()
        closing.join(CLOSE_SECONDS)


def input_devices() -> list[str]:
    """A line for each, with its number."""
    portaudio = _portaudio()
    return [
        f"{each['index']}: {each['name']}, {portaudio.query_hostapis(each['hostapi'])['name']}"
        for each in portaudio.query_devices()
        if each["max_input_channels"]
    ]


def _find(portaudio: Any, name: str | None) -> dict[str, Any]:
    try:
        return portaudio.query_devices(int(name) if name and name.isdecimal() else name, "input")
    except (ValueError, OverflowError, portaudio.PortAudioError):
        wanted = f"{name!r} does not name one input device" if name else "no default input device"
        found = "; ".join(input_devices()) or "none"
        raise UsageError(f"{wanted}. This machine has {found}") from None


def _portaudio() -> Any:
    try:
        import sounddevice
    except ImportError:
        raise UsageError("a sound device needs sounddevice: pip install sounddevice") from None
    except OSError:
        raise UsageError("a sound device needs PortAudio: on Debian, libportaudio2") from None
    return sounddevice
