"""Connect Python algorithms to a native network.

Each input collects its tokens in a Pool of its own. When the network has run, every algorithm
of ours that it fed computes, and sends its outputs on.
"""

from collections.abc import Callable
from typing import Any

import essentia
import numpy as np
from essentia import streaming

from essentia_tempo import _private_api

KEY = "tokens"


class Inbox(essentia.Pool):
    """Found again by walking the network, so that no global list keeps an algorithm alive."""

    def __init__(self, port: "Port") -> None:
        super().__init__()
        self.port = port

    def empty(self) -> None:
        tokens = np.atleast_1d(self[KEY] if self.containsKey(KEY) else np.zeros(0, np.float32))
        self.clear()
        self.port.receive(tokens)


class Port(_private_api.Connector):
    """An input, an output, or, as with Essentia's own algorithms, both under one name."""

    def __init__(self, owner: Any, name: str, receive: Callable[[Any], None]) -> None:
        super().__init__(owner, owner, name)
        self.receive = receive
        self.source: Any = None
        self.inbox: Inbox | None = None
        self.targets: list[Any] = []
        self._owner = owner

    @property
    def connected(self) -> bool:
        return self.source is not None

    def __rrshift__(self, source: Any) -> "Port":
        self._check_free()
        inbox = Inbox(self)
        source >> (inbox, KEY)
        self.source, self.inbox = source, inbox
        return self

    def __rshift__(self, target: Any) -> Any:
        if self.name not in self._owner.outputNames():
            raise NameError(
                f"The '{self._owner.name()}' algorithm does not have a source called '{self.name}'"
            )
        if isinstance(target, Port):
            target._check_free()
            target.source = self
        elif not (target is None or _is_pool_key(target) or _is_native(target)):
            raise TypeError(
                f"'{self._owner.name()}.{self.name}' A source can only be connected to a sink, "
                "a pair (tuple) of pool and key name, or None"
            )
        self.targets.append(target)
        return target

    def disconnect(self, target: Any) -> None:
        if target in self.targets:
            self.targets.remove(target)
            if isinstance(target, Port):
                target.release()

    def release(self) -> None:
        """As an input, forget the source and whatever it has sent."""
        self.source = self.inbox = None
        self._owner.reset()

    def send(self, token: Any) -> None:
        """One token for each run. A Pool holds it as a single value, as it does a native one."""
        for target in self.targets:
            if isinstance(target, Port):
                target.receive(np.atleast_1d(token))
            elif _is_pool_key(target):
                target[0].set(target[1], token)
            elif target is not None:
                _run_native(token, target)

    def _check_free(self) -> None:
        if self.name not in self._owner.inputNames():
            raise NameError(
                f"The '{self._owner.name()}' algorithm does not have a sink called '{self.name}'"
            )
        if self.connected:
            raise TypeError(f"{self._owner.name()}::{self.name} is already connected to a source")


def _is_pool_key(target: Any) -> bool:
    is_pair = isinstance(target, tuple) and len(target) == 2
    return is_pair and isinstance(target[0], essentia.Pool) and isinstance(target[1], str)


def _is_native(target: Any) -> bool:
    return isinstance(target, _private_api.Connector)


def _run_native(token: Any, sink: Any) -> None:
    """Native algorithms after ours form a second network."""
    feeder = streaming.VectorInput(np.array([token], np.float32))
    feeder.data >> sink
    try:
        essentia.reset(feeder)
        essentia.run(feeder)
    finally:
        feeder.data.disconnect(sink)


def _finish_run(generator: Any) -> None:
    seen, waiting, inboxes = set(), [generator], []
    while waiting:
        for target in _private_api.targets_of(waiting.pop()):
            if isinstance(target, tuple):
                inboxes += [target[0]] if isinstance(target[0], Inbox) else []
            elif id(target) not in seen:
                seen.add(id(target))
                waiting.append(target)
    try:
        for inbox in inboxes:
            inbox.empty()
    finally:  # after an error, the next run must not find this one's audio
        for inbox in inboxes:
            inbox.clear()


def _end_connection(source: Any, target: Any) -> Any:
    if not (isinstance(target, Port) and target.source is source):
        return target
    inbox = target.inbox
    target.release()
    return inbox, KEY


_private_api.after_each_run(_finish_run)
_private_api.before_each_disconnect(_end_connection)
