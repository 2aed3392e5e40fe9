"""The PyTorch twin of ``tempokit.strategies.fusion.network``."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import dropout, dropout1d, relu

from tempokit.features.bands import INPUT_CHANNELS, PLAIN_CURVES
from tempokit.strategies.fusion import periodicity
from tempokit.strategies.fusion.network import (
    CURVE_GAIN,
    CURVES,
    DILATIONS,
    TEMPLATE_SIZE,
    TEMPO_BASIS,
)

# One output for each convention: the default, and the tapped one.
CONVENTIONS = 2


class Network(nn.Module):
    def __init__(self, width: int = 24, hidden: int = 64, last: int = 32) -> None:
        super().__init__()
        self.front = nn.Conv1d(INPUT_CHANNELS, width, 3, padding=1)
        self.blocks = nn.ModuleList(
            nn.Conv1d(width, width, 3, padding=step, dilation=step) for step in DILATIONS
        )
        self.curves = nn.Linear(width, CURVES)
        self.template = nn.Linear(TEMPLATE_SIZE, hidden)
        self.tempo = nn.Linear(TEMPO_BASIS.shape[1], hidden, bias=False)
        self.summary = nn.Linear(width, hidden, bias=False)
        self.evidence = nn.Linear(hidden, last)
        self.score = nn.Linear(last, CONVENTIONS, bias=False)
        self.pulse = nn.Linear(hidden, 1)

    def forward(self, inputs: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """From ``(batch, frames, channels)``, the logits of beats, of tempos and of a pulse."""
        inputs = inputs.transpose(1, 2)
        state = relu(self.front(inputs))
        for block in self.blocks:
            state = state + dropout1d(relu(block(state)), 0.1, self.training)
        logits = self.curves(state.transpose(1, 2)).transpose(1, 2)
        # Apart, because the plain curves need no gradient.
        parts = (
            templates(CURVE_GAIN * logits.sigmoid()),
            templates(torch.from_numpy(PLAIN_CURVES) @ inputs),
        )
        weights = self.template.weight.split([part.shape[1] for part in parts], 1)
        learned, plain = (
            (weight @ dropout1d(part, 0.1, self.training)).transpose(1, 2)
            for weight, part in zip(weights, parts, strict=True)
        )
        hidden = relu(
            learned
            + plain
            + self.template.bias
            + self.tempo(torch.from_numpy(TEMPO_BASIS))
            + self.summary(dropout(state.mean(2), 0.2, self.training))[:, None]
        )
        scores = self.score(relu(self.evidence(hidden))).transpose(1, 2)
        return logits[:, 0], scores, self.pulse(hidden.amax(1))[:, 0]


def templates(curves: Tensor) -> Tensor:
    frames = curves.shape[2]
    length = periodicity.fft_length(frames)
    spectra = torch.fft.rfft(curves - curves.mean(2, keepdim=True), length)
    products = torch.fft.irfft(spectra.real**2 + spectra.imag**2, length)[..., : periodicity.LAGS]
    products = products * torch.from_numpy(periodicity.lag_weights(frames))
    correlation = products / (products[..., :1] + periodicity.VARIANCE_FLOOR)
    by_lag, by_frequency = map(torch.from_numpy, periodicity.samplers())
    spectrum = (relu(correlation @ by_frequency) + periodicity.SPECTRUM_FLOOR).sqrt()
    both = torch.cat([2 * (correlation @ by_lag), spectrum], 1)
    count = len(periodicity.HYPOTHESES)
    shifted = [both[..., start : start + count] for start in periodicity.TEMPLATE_INDEX[:, 0]]
    return torch.stack(shifted, 2).flatten(1, 2)


def arrays_of(members: list[Network], convention: int) -> dict[str, np.ndarray]:
    """The arrays of a model file. The members' scores are averaged."""
    weights = [_weights(member, convention) for member in members]
    arrays = {name: np.stack([each[name] for each in weights]) for name in weights[0]}
    prior = np.zeros(len(periodicity.HYPOTHESES), np.float32)
    return arrays | {"score": arrays["score"].ravel() / len(members), "prior": prior}


def _weights(network: Network, convention: int) -> dict[str, np.ndarray]:
    state = {name: value.detach().numpy() for name, value in network.state_dict().items()}
    blocks = range(len(DILATIONS))
    arrays = {
        "front": state["front.weight"].transpose(2, 1, 0),
        "blocks": np.stack([state[f"blocks.{i}.weight"].transpose(2, 1, 0) for i in blocks]),
        "blocks_bias": np.stack([state[f"blocks.{i}.bias"] for i in blocks]),
        "score": state["score.weight"][convention],
        "pulse": state["pulse.weight"][0],
    }
    for layer in ("curves", "template", "tempo", "summary", "evidence"):
        arrays[layer] = state[f"{layer}.weight"].T
    for layer in ("front", "curves", "template", "evidence", "pulse"):
        arrays[f"{layer}_bias"] = state[f"{layer}.bias"]
    return {name: np.ascontiguousarray(array) for name, array in arrays.items()}
