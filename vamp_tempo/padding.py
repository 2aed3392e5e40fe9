"""A host fills its last block with zeros, which would make a loop seem longer than it is."""

from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

# In seconds. More zeros may be a rest in the music, and as a tail they do a loop no harm.
MOST_CUT = 0.05


class HeldSteps:
    """The latest steps of audio, one block's worth: any of them may turn out to be padded."""

    def __init__(self, step_size: int, block_size: int, sample_rate: float) -> None:
        self._most_cut = MOST_CUT * sample_rate
        self._most_steps = -(-block_size // step_size)
        self._steps: deque[Any] = deque()

    def push(self, step: Any) -> Iterator[Any]:
        """The step that can no longer be among the last, if there is one."""
        # A host may use its buffer again.
        self._steps.append(np.array(step))
        if len(self._steps) > self._most_steps:
            yield self._steps.popleft()

    def rest(self) -> Iterator[Any]:
        """Without the zeros at its end, if they are few and follow a sound."""
        if self._steps:
            rest = np.concatenate(self._steps, axis=1)
            self._steps.clear()
            zeros = int(rest[:, ::-1].any(axis=0).argmax()) if rest.size else 0
            yield rest[:, :-zeros] if 0 < zeros <= self._most_cut else rest

    def clear(self) -> None:
        self._steps.clear()
