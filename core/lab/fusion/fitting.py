"""The training loop. It can be stopped, and goes on from its last checkpoint."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits as binary_loss
from torch.nn.functional import pad

from lab.fusion.augment import Backing, Batch, batch_of
from lab.fusion.network import Network
from lab.fusion.teacher import TEACHER_FRAMES, Teacher
from lab.material.clips import Clip
from tempokit.arrays import Array
from tempokit.features.lags import STEPS_PER_OCTAVE

# From 5 to 24 s. A batch holds about as many frames whatever its crops' length.
CROP_FRAMES = (240, 400, 600, 600, 800, 800, 800, 1200)
BATCH_FRAMES, MOST_CROPS = 9600, 24
# Of these losses, beside 1 for each convention's tempo.
METER_WEIGHT, PULSE_WEIGHT = 0.2, 0.5
# The share of labels taken to be half the tempo, and again to be double. So a label that all else
# speaks against has little pull.
DISPUTED = 0.03
WEIGHT_DECAY = 0.15
# Muon takes the matrices, and Adam the rest, at this share of its rate.
SMALLEST_MATRIX, ADAM_RATE = 16, 0.3
WARM_UP_STEPS, COOL_DOWN_SHARE = 60, 0.7
# The teacher joins in after this share of the steps.
UNTAUGHT_SHARE = 1 / 6
CHECKPOINT_STEPS = 250
# Twice as fast on processors that have instructions for it.
PRECISION = torch.bfloat16


@dataclass(frozen=True)
class Stage:
    """``shares`` says how often each kind of clip is drawn.

    ``balance`` evens out the tempos: 0 leaves them as they come, and 1 makes all as frequent.
    ``curve_weights`` are those of the losses of beats, downbeats and backbeats.
    ``taught`` unlabelled clips are offered to the teacher at each step. The meter is learned
    only with ``edits``, which cut clips anew.
    """

    shares: dict[str, float]
    steps: int
    rate: float
    balance: float
    curve_weights: tuple[float, float, float]
    taught: int = 0
    edits: bool = False


def fit(network: Network, clips: list[Clip], stage: Stage, seed: int, checkpoint: Path) -> Network:
    """Trains in place. The mood clips must be among ``clips``, as the unlabelled music."""
    backing = Backing(clips)
    clips = [clip for clip in clips if clip.kind in stage.shares]
    thresholds = np.cumsum(chances(clips, stage))
    unlabelled = [clip for clip in backing.textures if clip.takes[0].frames >= TEACHER_FRAMES]
    optimisers, teacher, done = _optimisers(network), Teacher(network), 0
    parts: list[Network | torch.optim.Optimizer] = [network, teacher.network, *optimisers]
    if checkpoint.exists():
        done, states = torch.load(checkpoint)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)
    network.train()
    for step in range(done, stage.steps):
        # Seeded by the step, so that a run that was stopped ends as one that was not.
        rng = np.random.default_rng([seed, step])
        torch.manual_seed(rng.integers(2**31))
        frames = int(rng.choice(CROP_FRAMES))
        drawn = np.searchsorted(thresholds, rng.random(min(MOST_CROPS, BATCH_FRAMES // frames)))
        chosen = [clips[index] for index in drawn]
        if stage.taught and step > UNTAUGHT_SHARE * stage.steps and frames <= TEACHER_FRAMES:
            offered = rng.integers(len(unlabelled), size=stage.taught)
            chosen += teacher.labelled([unlabelled[index] for index in offered], PRECISION)
        batch = batch_of(chosen, backing, frames, stage.edits, rng)
        network.zero_grad()
        loss(network, batch, stage).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0, foreach=True)
        ease = min((step + 1) / WARM_UP_STEPS, 1, (1 - step / stage.steps) / COOL_DOWN_SHARE + 0.01)
        for optimiser, share in zip(optimisers, (1, ADAM_RATE), strict=True):
            optimiser.param_groups[0]["lr"] = stage.rate * share * ease
            optimiser.step()
        teacher.follow(network, step)
        if (step + 1) % CHECKPOINT_STEPS == 0 or step + 1 == stage.steps:
            unfinished = checkpoint.with_suffix(".unfinished")
            torch.save((step + 1, [part.state_dict() for part in parts]), unfinished)
            unfinished.replace(checkpoint)
    return network.eval()


def chances(clips: list[Clip], stage: Stage) -> Array:
    """Of drawing each clip: its kind's share, raised where its tempo is rare."""
    counts = Counter(clip.kind for clip in clips)
    weights = np.array([stage.shares[clip.kind] / counts[clip.kind] for clip in clips])
    bpms = np.array([clip.bpms[0] for clip in clips])
    music = bpms > 0
    octaves, grid = np.log2(bpms[music]), np.linspace(5, 8.4, 100)
    density = np.exp(-0.5 * ((grid[:, np.newaxis] - octaves) / 0.12) ** 2) @ weights[music]
    rarity = np.maximum(np.interp(octaves, grid, density / density.max()), 0.1) ** -stage.balance
    weights[music] *= rarity / np.average(rarity, weights=weights[music])
    return weights / weights.sum()


def loss(network: Network, batch: Batch, stage: Stage) -> Tensor:
    inputs, harmony, is_charted, curves, trust, tempos, meter, pulse = map(torch.from_numpy, batch)
    logits = network(inputs, harmony, is_charted, PRECISION)
    curve_losses = binary_loss(logits.curves, curves, trust, reduction="none").mean((0, 2))
    # The meter is counted in beats, so it is known at the right tempo alone.
    meters = tempos[:, 0, :, None] * meter[:, None]
    return (
        -(tempos * _as_labelled(logits.tempos.softmax(2)).log()).sum((1, 2)).mean()
        + curve_losses @ torch.tensor(stage.curve_weights)
        - METER_WEIGHT * (meters * logits.meters.log_softmax(2)).sum((1, 2)).mean()
        + PULSE_WEIGHT * binary_loss(logits.pulse, pulse)
    )


def _as_labelled(probabilities: Tensor) -> Tensor:
    padded = pad(probabilities, (STEPS_PER_OCTAVE, STEPS_PER_OCTAVE))
    octaves = padded[..., : -2 * STEPS_PER_OCTAVE] + padded[..., 2 * STEPS_PER_OCTAVE :]
    return (1 - 2 * DISPUTED) * probabilities + DISPUTED * octaves + 1e-7


def _optimisers(network: Network) -> list[torch.optim.Optimizer]:
    def is_matrix(weights: Tensor) -> bool:
        return weights.ndim == 2 and min(weights.shape) >= SMALLEST_MATRIX

    matrices = [each for each in network.parameters() if is_matrix(each)]
    others = [each for each in network.parameters() if not is_matrix(each)]
    return [
        torch.optim.Muon(matrices, weight_decay=WEIGHT_DECAY),
        torch.optim.Adam(others, fused=True),
    ]
