"""The tempokit Vamp plugin, for use from Python. Every submodule is private."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vamp_tempo.plugin import Feature, TempoPlugin

__all__ = ["Feature", "TempoPlugin"]


def __getattr__(name: str) -> Any:
    # Late, because the wheel's build reads the descriptors where numpy is not installed.
    if name in __all__:
        from vamp_tempo import plugin

        return getattr(plugin, name)
    raise AttributeError(f"module 'vamp_tempo' has no attribute {name!r}")
