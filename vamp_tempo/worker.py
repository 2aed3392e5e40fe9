"""The process that the C library starts. It runs the plugin for the socket or pipe on its stdin."""

import math
import os
import struct
import sys
from contextlib import suppress
from typing import BinaryIO

import numpy as np

import tempokit
from vamp_tempo import protocol
from vamp_tempo.plugin import TempoPlugin
from vamp_tempo.protocol import Kind, ProtocolError, message


class Session:
    def __init__(self, own_model: str | None) -> None:
        self._own_model = own_model
        self._plugin: TempoPlugin | None = None
        self._channels = 0
        self._failure: tempokit.TempoError | None = None

    def handle(self, kind: Kind, payload: bytes) -> bytes:
        """The reply, which is empty for a message that has none."""
        if kind == Kind.INITIALISE:
            return self._initialise(payload)
        if self._plugin is None:
            raise ProtocolError(f"{kind.name} came before INITIALISE")
        if kind == Kind.PROCESS:
            self._process(self._plugin, payload)
            return b""
        if kind not in (Kind.RESET, Kind.FINISH):
            raise ProtocolError(f"{kind.name} is no request")
        known = protocol.FIRST_OUTPUTS
        if len(payload) == protocol.COUNT.size:
            [known] = protocol.COUNT.unpack(payload)
        failure, self._failure = self._failure, None
        try:
            if kind == Kind.RESET:
                return b""
            if failure:
                return _error(failure)
            found = self._plugin.get_remaining_features()
            outputs = [found[output.identifier] for output in self._plugin.outputs[:known]]
            return message(Kind.FEATURES, protocol.pack_features(outputs))
        except tempokit.TempoError as error:
            return _error(error)
        finally:
            self._plugin.reset()

    def _initialise(self, payload: bytes) -> bytes:
        layout = struct.Struct(f"{protocol.SETUP.format}{len(TempoPlugin.parameters)}f")
        if len(payload) != layout.size:
            raise ProtocolError("the library has other parameters; run: tempokit vamp install")
        sample_rate, self._channels, step_size, *values = layout.unpack(payload)
        self._plugin, self._failure = None, None
        plugin = TempoPlugin(sample_rate, own_model=self._own_model)
        for parameter, value in zip(plugin.parameters, values, strict=True):
            plugin.set_parameter(parameter.identifier, value)
        try:
            plugin.initialise(self._channels, step_size, step_size)
        except tempokit.TempoError as error:
            return _error(error)
        self._plugin = plugin
        return message(Kind.READY)

    def _process(self, plugin: TempoPlugin, payload: bytes) -> None:
        start = protocol.TIMESTAMP.size
        if len(payload) < start or (len(payload) - start) % (4 * self._channels):
            raise ProtocolError("a block of audio has the wrong length")
        (timestamp,) = protocol.TIMESTAMP.unpack_from(payload)
        if not math.isfinite(timestamp):
            raise ProtocolError("a block of audio has no valid time")
        block = np.frombuffer(payload, np.float32, offset=start).reshape(self._channels, -1)
        try:
            if not self._failure:
                plugin.process(block, timestamp)
        except tempokit.TempoError as error:  # PROCESS has no reply, so FINISH reports it
            self._failure = error


def serve(requests: BinaryIO, replies: BinaryIO, own_model: str | None = None) -> None:
    session = Session(own_model)
    try:
        while request := protocol.read_message(requests):
            if reply := session.handle(*request):
                replies.write(reply)
                replies.flush()
    except ProtocolError as error:
        replies.write(_error(error))
        replies.flush()


def _error(error: Exception) -> bytes:
    return message(Kind.ERROR, str(error).encode(errors="backslashreplace"))


if __name__ == "__main__":
    with suppress(ConnectionError), os.fdopen(os.dup(0), "wb") as socket:
        serve(sys.stdin.buffer, socket, sys.argv[1] if len(sys.argv) > 1 else None)
