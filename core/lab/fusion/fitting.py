"""The training loop."""

import copy
from collections import defaultdict

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits as binary_loss

from lab.fusion.augment import Batch, batch_of
from lab.fusion.examples import Example
from lab.fusion.network import Network
from tempokit.features.bands import FRAME_RATE

BATCH_SIZE = 8
CROP_SECONDS = (5, 10, 12, 12, 14, 14, 16, 20)
WEIGHT_DECAY = 0.05
BEAT_WEIGHT = 6.0
PULSE_WEIGHT = 0.5


def fit(
    start: Network,
    examples: list[Example],
    shares: dict[str, float],
    steps: int,
    rate: float,
    seed: int,
) -> Network:
    """A trained copy of ``start``. ``shares`` says how often each kind of example is drawn.

    The mood clips must be among the examples, because they also serve as textures.
    """
    torch.manual_seed(seed)
    rng = np.random.default_rng(seed)
    by_kind = defaultdict(list)
    for example in examples:
        by_kind[example.kind].append(example)
    chances = np.array(list(shares.values())) / sum(shares.values())

    network = copy.deepcopy(start).train()
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser,
        rate,
        total_steps=steps,
        pct_start=0.1,
        anneal_strategy="linear",
        cycle_momentum=False,
    )
    for _ in range(steps):
        pools = [by_kind[kind] for kind in rng.choice(list(shares), BATCH_SIZE, p=chances)]
        drawn = [pool[rng.integers(len(pool))] for pool in pools]
        batch = batch_of(drawn, by_kind["mood"], round(rng.choice(CROP_SECONDS) * FRAME_RATE), rng)
        optimiser.zero_grad()
        _loss(network, batch).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0, foreach=True)
        optimiser.step()
        schedule.step()
    return network.eval()


def _loss(network: Network, batch: Batch) -> Tensor:
    inputs, beats, tempos, has_pulse = map(torch.from_numpy, batch)
    beat_logits, scores, pulse_logits = network(inputs)
    beat_loss = binary_loss(beat_logits, beats.nan_to_num(), weight=(~beats.isnan()).float())
    default, tapped = -(tempos * scores.log_softmax(2)).sum(2).mean(0)
    return (
        default
        + tapped
        + BEAT_WEIGHT * beat_loss
        + PULSE_WEIGHT * binary_loss(pulse_logits, has_pulse)
    )
