"""Self-training: a running average of the network names the tempo of unlabelled recordings.

The teacher hears a clip as it is, and the network must give that answer for a distorted crop.
"""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import torch

from lab.fusion.network import Network
from lab.material.clips import Clip
from tempokit.features.bands import unpack
from tempokit.network.forward import softmax
from tempokit.network.harmony import note_changes
from tempokit.network.inputs import log_spectrum, network_input
from tempokit.network.periodicity import HYPOTHESES
from tempokit.strategies.fusion.candidates import peaks

# The unlabelled clips are only a little longer than this.
TEACHER_FRAMES = 800
SURE = 0.7
# The average reaches back about this many steps.
MEMORY_STEPS = 2000
# These clips are the music that people own, which is slower than the labelled clips. The teacher
# knows that, so the network learns it from their sound, and fast styles stay fast.
LOG_PRIOR = -1.5 * np.log(HYPOTHESES)


class Teacher:
    def __init__(self, network: Network) -> None:
        self.network = deepcopy(network).eval()

    @torch.no_grad()
    def follow(self, network: Network, step: int) -> None:
        for own, other in zip(self.network.parameters(), network.parameters(), strict=True):
            own.lerp_(other, 1 / min(step + 1, MEMORY_STEPS))

    @torch.no_grad()
    def labelled(self, clips: list[Clip], precision: torch.dtype) -> list[Clip]:
        """Those whose tempo it is sure of, model-labelled."""
        levels = [
            log_spectrum(unpack(clip.takes[0].stems["mix"][:TEACHER_FRAMES])) for clip in clips
        ]
        inputs, harmony = (
            torch.from_numpy(np.array([view(level) for level in levels], np.float32))
            for view in (network_input, note_changes)
        )
        scores = self.network(inputs, harmony, torch.zeros(len(clips)), precision).tempos[:, 0]
        best = [peaks(each)[0] for each in softmax(scores.numpy() + LOG_PRIOR)]
        return [
            replace(clip, bpms=(bpm, np.nan))
            for clip, (bpm, probability) in zip(clips, best, strict=True)
            if probability > SURE
        ]
