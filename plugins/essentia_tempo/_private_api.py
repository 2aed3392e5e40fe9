"""All use of Essentia's private names. Python classes cannot join its networks without them."""

from collections.abc import Callable, Iterator
from typing import Any

import essentia
from essentia import streaming

_NEEDED = (
    (streaming, "_StreamConnector"),
    (essentia, "_essentia"),
    (getattr(essentia, "_essentia", None), "run"),
)
if _missing := [name for owner, name in _NEEDED if not hasattr(owner, name)]:
    raise ImportError(
        f"essentia_tempo.streaming cannot work with Essentia {essentia.__version__}, which lacks "
        f"{', '.join(_missing)}; use essentia_tempo.standard, or Essentia 2.1b6.dev1389"
    )

# Python asks the right side of `>>` first only if its class derives from the left side's.
Connector: Any = streaming._StreamConnector


def targets_of(algorithm: Any) -> Iterator[Any]:
    """What a native algorithm's outputs are connected to: algorithms, and (pool, key) pairs."""
    for targets in getattr(algorithm, "connections", {}).values():
        for target in targets:
            yield target.input_algo if isinstance(target, Connector) else target


def before_each_disconnect(translate: Callable[[Any, Any], Any]) -> None:
    """``translate(source, target)`` gives what a native source is really connected to."""
    native_disconnect = Connector.disconnect

    def disconnect(source: Any, connector: Any) -> Any:
        return native_disconnect(source, translate(source, connector))

    Connector.disconnect = disconnect


def after_each_run(callback: Callable[[Any], None]) -> None:
    """Call back with the generator. Also covers a ``run`` that was imported by name earlier."""
    native_run = essentia._essentia.run

    def run(generator: Any) -> Any:
        result = native_run(generator)
        callback(generator)
        return result

    essentia._essentia.run = run
