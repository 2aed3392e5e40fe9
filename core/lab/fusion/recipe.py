"""How the shipped network is made: it learns synthetic music, and then the corpus."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import torch

from lab.fusion.fitting import Stage, fit
from lab.fusion.network import Network, Widths
from lab.material.clips import Clip
from lab.material.recordings import TAKES, recorded_clips
from lab.material.synthetic import COUNTS, synthetic_clips

# kind: how often it is drawn. In the second stage, half of the crops are recordings.
SYNTHETIC = {"band": 10, "asap": 1.6, "pop909": 1.6, "groove": 1, "folk": 0.4}
SYNTHETIC |= {"accompaniment": 4.5, "sequence": 2.5, "swing": 0.7, "funk": 0.7, "trap": 0.6}
SYNTHETIC |= {"metronome": 0.3, "noise": 0.7, "speech": 0.6}
RECORDED = {"gtzan": 12, "charted": 7.2, "composed": 4.5, "annotated": 0.9}
RECORDED |= {"annotated songs": 3, "composed songs": 0.4, "charted songs": 0.4}
RECORDED |= {"loops": 1.5, "pulseless": 0.6}
FIRST = Stage(SYNTHETIC, steps=8000, rate=0.01, balance=0.3, curve_weights=(6.0, 9.0, 3.0))
SECOND = Stage(
    SYNTHETIC | RECORDED | {"offbeat": 0.6},
    steps=6000,
    rate=0.01,
    balance=0.1,
    curve_weights=(8.0, 24.0, 4.0),
    taught=3,
    edits=True,
)
# The second stage takes bare chords for off-beats, even with nothing between them.
THIRD = replace(SECOND, shares=SECOND.shares | {"stabs": 1.2}, steps=500, rate=0.0015)


@dataclass
class Recipe:
    corpus: Path
    cache: Path

    @cached_property
    def clips(self) -> list[Clip]:
        found = [recorded_clips(self.corpus, self.cache, name) for name in TAKES]
        found += [synthetic_clips(self.corpus, self.cache, kind) for kind in COUNTS]
        return [clip for clips in found for clip in clips]

    def network(self, held_out: tuple[int, ...]) -> Network:
        clips = [clip for clip in self.clips if clip.fold not in held_out]
        name = "-".join(map(str, ("without", *held_out))) if held_out else "all"
        network = fit(self.first_stage(), clips, SECOND, 1, self.checkpoint(name))
        return fit(network, clips, THIRD, 2, self.checkpoint(f"{name}-third"))

    def first_stage(self) -> Network:
        """It sees no labelled recording, so all folds share it."""
        shared = [clip for clip in self.clips if clip.fold is None]
        network = fit(untrained(Widths()), shared, FIRST, 0, self.checkpoint("synthetic"))
        # Synthetic music has no tapped labels, so that output starts as a copy of the other.
        network.score.weight.data[1] = network.score.weight.data[0]
        return network

    def checkpoint(self, name: str) -> Path:
        (self.cache / "networks").mkdir(parents=True, exist_ok=True)
        return self.cache / "networks" / f"{name}.pt"


def untrained(widths: Widths) -> Network:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    return Network(widths)
