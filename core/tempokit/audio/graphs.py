"""Free FFmpeg's filter graphs as soon as their work is done.

A PyAV graph and its filters refer to each other. Python sees a few small objects, and so leaves
them for a rare full collection, while they hold megabytes of buffers and an open file.
"""

import gc
import weakref
from typing import Any

import av
import av.filter


def free_graph(graph: av.filter.Graph) -> None:
    """Empty its lists of filters, which PyAV offers no call for. It must not be used again.

    ``gc.collect()`` would do too, but it costs as much as the caller's whole heap.
    """
    for held in gc.get_referents(graph):
        if isinstance(held, dict | list):
            held.clear()


class Resampler:
    """``av.AudioResampler``, whose graph goes when this object does."""

    def __init__(self, *target: Any, **options: Any) -> None:
        self._resampler = av.AudioResampler(*target, **options)
        weakref.finalize(self, _free_graph_of, self._resampler).atexit = False

    def resample(self, frame: av.AudioFrame | None) -> list[av.AudioFrame]:
        return self._resampler.resample(frame)


def _free_graph_of(resampler: av.AudioResampler) -> None:
    for held in gc.get_referents(resampler):
        if isinstance(held, av.filter.Graph):
            free_graph(held)
