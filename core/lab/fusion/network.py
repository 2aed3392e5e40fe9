"""The PyTorch twin of ``tempokit.network.forward``. Channels come last."""

from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import conv2d, dropout, linear, relu

from tempokit.arrays import Array
from tempokit.features.lags import LAGS
from tempokit.network import periodicity
from tempokit.network.forward import CURVE_GAIN
from tempokit.network.harmony import HARMONY_CHANNELS, STEP_FRAMES
from tempokit.network.inputs import INPUT_CHANNELS, PLAIN_CURVES
from tempokit.network.meters import METER_CLASSES
from tempokit.network.periodicity import HYPOTHESES, RATIOS, TEMPO_BASIS
from tempokit.network.weights import Dilations

DILATIONS = Dilations(early=(1, 2, 4), slow=(1, 2, 4, 8, 16, 32), late=(1, 2, 4))
# The first curves learn beats, downbeats and backbeats; the others, whatever tells the tempo.
TAUGHT_CURVES = 3
# The tempo that is written down, by a musician or in a chart, and the one that is tapped.
SCORES = 2
SLOW_DROPOUT, PERIODICITY_DROPOUT, SUMMARY_DROPOUT, STYLE_DROPOUT = 0.15, 0.1, 0.2, 0.1
STYLE_LAYERS = ("style_front", "style", "style_effects")


class Widths(NamedTuple):
    fast: int = 48
    slow: int = 96
    curves: int = 6
    hidden: int = 64
    units: int = 32
    style: int = 48


class Logits(NamedTuple):
    """For each crop: ``(curves, frames)``, ``(SCORES, hypotheses)``, ``(hypotheses, meters)``."""

    curves: Tensor
    tempos: Tensor
    meters: Tensor
    pulse: Tensor


class Layer(nn.Module):
    """A linear map of one frame, or of three. Its weights are a matrix, as Muon wants them."""

    def __init__(self, inputs: int, outputs: int, gain: float = 1, dilation: int = 0) -> None:
        super().__init__()
        self.dilation = dilation
        inputs *= 3 if dilation else 1
        self.weight = nn.Parameter(torch.randn(outputs, inputs) * gain / inputs**0.5)
        self.bias = nn.Parameter(torch.zeros(outputs))

    def forward(self, frames: Tensor) -> Tensor:
        weight, bias = self.weight.to(frames.dtype), self.bias.to(frames.dtype)
        if not self.dilation:
            return linear(frames, weight, bias)
        # As an image of height one with its channels last, which needs no copy.
        image = frames[:, None].permute(0, 3, 1, 2)
        kernel = weight.view(len(weight), 1, 3, -1).permute(0, 3, 1, 2)
        out = conv2d(image, kernel, bias, padding=(0, self.dilation), dilation=(1, self.dilation))
        return out.permute(0, 2, 3, 1)[:, 0]

    def arrays(self) -> tuple[Array, Array]:
        weight = self.weight.detach().numpy().T
        shape = (3, -1, weight.shape[1]) if self.dilation else weight.shape
        return weight.reshape(shape), self.bias.detach().numpy()


class Network(nn.Module):
    def __init__(self, widths: Widths) -> None:
        super().__init__()
        fast, slow, curves, hidden, units, style = widths
        self.front = Layer(INPUT_CHANNELS, fast, dilation=1)
        self.early = nn.ModuleList(Layer(fast, fast, 0.5, each) for each in DILATIONS.early)
        self.down = Layer(STEP_FRAMES * fast, slow)
        self.harmony = Layer(HARMONY_CHANNELS, slow, 0.7, dilation=1)
        self.slow_blocks = nn.ModuleList(Layer(slow, slow, 1, each) for each in DILATIONS.slow)
        self.slow_mix = nn.ModuleList(Layer(slow, slow, 0.4) for _ in DILATIONS.slow)
        self.up = Layer(slow, STEP_FRAMES * fast, 0.5)
        self.late = nn.ModuleList(Layer(fast, fast, 0.5, each) for each in DILATIONS.late)
        self.curves = Layer(fast, curves, 0.3)
        self.curves.bias.data[:TAUGHT_CURVES] = -2
        self.learned = Layer(2 * len(RATIOS) * curves, hidden, 0.7)
        self.plain = Layer(2 * len(RATIOS) * len(PLAIN_CURVES), hidden, 0.7)
        self.tempo = Layer(TEMPO_BASIS.shape[1], hidden, 0.5)
        self.summary = Layer(fast, hidden, 0.2)
        self.slow_summary = Layer(slow, hidden, 0.2)
        self.style_front = Layer(INPUT_CHANNELS, style, dilation=1)
        self.style = Layer(style, style)
        self.style_effects = Layer(style, TEMPO_BASIS.shape[1] + hidden, 0.2)
        self.evidence = Layer(hidden, units)
        self.score = Layer(units, SCORES)
        self.pulse = Layer(hidden, 1)
        self.meter = Layer(hidden, len(METER_CLASSES), 0.3)
        # What it adds to these biases to be told that the label is a chart's.
        sizes = {"harmony_bias": slow, "template_bias": hidden, "style_bias": style}
        self.charted = nn.ParameterDict({name: torch.zeros(size) for name, size in sizes.items()})

    def forward(
        self,
        inputs: Tensor,
        harmony: Tensor,
        is_charted: Tensor,
        precision: torch.dtype = torch.float32,
    ) -> Logits:
        told = {name: torch.outer(is_charted, bias) for name, bias in self.charted.items()}
        state = relu(self.front(inputs.to(precision)))
        for block in self.early:
            state = state + relu(block(state))
        steps = self.down(state.reshape(*harmony.shape[:2], -1))
        steps = steps + self.harmony(harmony.to(precision))
        steps = steps + told["harmony_bias"][:, None].to(precision)
        for block, mix in zip(self.slow_blocks, self.slow_mix, strict=True):
            steps = steps + mix(self._without_channels(relu(block(steps)), SLOW_DROPOUT))
        state = state + self.up(steps).reshape(state.shape)
        for block in self.late:
            state = state + relu(block(state))
        logits = self.curves(state).float().transpose(1, 2)

        summary = self.summary(self._mean(state)) + self.slow_summary(self._mean(steps))
        context = (
            self.tempo(torch.from_numpy(TEMPO_BASIS)) + (summary + told["template_bias"])[:, None]
        )
        plain = torch.from_numpy(PLAIN_CURVES) @ inputs.transpose(1, 2)
        hidden = relu(
            self.learned(self._periodicities(CURVE_GAIN * logits.sigmoid(), precision))
            + self.plain(self._periodicities(plain, precision))
            + context.to(precision)
        )
        preference, gains = self._style(inputs.to(precision), told["style_bias"])
        hidden = hidden * gains[:, None].to(precision)
        scores = self.score(relu(self.evidence(hidden)).float()).transpose(1, 2)
        return Logits(
            logits[:, :TAUGHT_CURVES],
            scores + preference[:, None],
            self.meter(hidden).float(),
            self.pulse(hidden.amax(1).float())[:, 0],
        )

    def _style(self, inputs: Tensor, told: Tensor) -> tuple[Tensor, Tensor]:
        sound = relu(self.style_front(inputs)).float().mean(1)
        style = relu(self.style(dropout(sound, STYLE_DROPOUT, self.training)) + told)
        effects = self.style_effects(style)
        basis = torch.from_numpy(TEMPO_BASIS)
        return effects[:, : basis.shape[1]] @ basis.T, 1 + effects[:, basis.shape[1] :]

    def _mean(self, frames: Tensor) -> Tensor:
        return dropout(frames.float().mean(1), SUMMARY_DROPOUT, self.training)

    def _periodicities(self, curves: Tensor, precision: torch.dtype) -> Tensor:
        """``(batch, hypotheses, ratios * 2 * curves)`` from ``(batch, curves, frames)``."""
        frames = curves.shape[2]
        length = periodicity.fft_length(frames)
        spectra = torch.fft.rfft(curves - curves.mean(2, keepdim=True), length)
        products = torch.fft.irfft(spectra.real**2 + spectra.imag**2, length)[..., :LAGS]
        products = products * torch.from_numpy(periodicity.lag_weights(frames))
        correlation = products / (products[..., :1] + periodicity.VARIANCE_FLOOR)
        by_lag, by_frequency = map(torch.from_numpy, periodicity.samplers())
        spectrum = (relu(correlation @ by_frequency) + periodicity.SPECTRUM_FLOOR).sqrt()
        both = torch.cat([2 * (correlation @ by_lag), spectrum], 1).to(precision)
        found = _AtRatios.apply(both.transpose(1, 2).contiguous())
        return self._without_channels(found, PERIODICITY_DROPOUT)

    def _without_channels(self, rows: Tensor, share: float) -> Tensor:
        kept = torch.ones(len(rows), 1, rows.shape[2], dtype=rows.dtype)
        return rows * dropout(kept, share, self.training)


class _AtRatios(torch.autograd.Function):
    """Shifted copies side by side. Autograd's own way back would fill a whole tensor for each."""

    @staticmethod
    def forward(context: Any, axis: Tensor) -> Tensor:
        context.shape = axis.shape
        starts = periodicity.AXIS_INDEX[:, 0]
        return torch.cat([axis[:, start : start + len(HYPOTHESES)] for start in starts], 2)

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> Tensor:
        total, parts = gradients[0].new_zeros(context.shape), gradients[0].chunk(len(RATIOS), 2)
        for start, part in zip(periodicity.AXIS_INDEX[:, 0], parts, strict=True):
            total[:, start : start + len(HYPOTHESES)] += part
        return total


def arrays_of(network: Network, score: int = 0, is_charted: bool = False) -> dict[str, Array]:
    """The arrays of a model file, which holds an ensemble of one."""
    weights = _weights(network)
    for name, bias in network.charted.items():
        weights[name] = weights[name] + np.float32(is_charted) * bias.detach().numpy()
    return {name: array[np.newaxis] for name, array in weights.items()} | {
        # The last unit is the style's preference, which counts in full.
        "score": np.append(network.score.arrays()[0][:, score], np.float32(1)),
        "prior": np.zeros(len(HYPOTHESES), np.float32),
    }


def _weights(network: Network) -> dict[str, Array]:
    arrays: dict[str, Array] = {}
    for name in ("front", "harmony", "up", "curves", "evidence", "meter", "pulse", *STYLE_LAYERS):
        arrays[name], arrays[f"{name}_bias"] = getattr(network, name).arrays()
    stacks: dict[str, list[Any]] = {
        "blocks": [*network.early, *network.late],
        "slow_blocks": [*network.slow_blocks],
        "slow_mix": [*network.slow_mix],
    }
    for name, layers in stacks.items():
        parts = zip(*(layer.arrays() for layer in layers), strict=True)
        arrays[name], arrays[f"{name}_bias"] = map(np.stack, parts)
    # Layers whose outputs are added up share one bias in the file.
    arrays["down"], bias = network.down.arrays()
    arrays["harmony_bias"] = arrays["harmony_bias"] + bias
    for name in ("learned", "plain", "tempo", "summary", "slow_summary"):
        arrays[name], bias = getattr(network, name).arrays()
        arrays["template_bias"] = arrays.get("template_bias", 0) + bias
    # The file has the ratios innermost, and here they are outermost.
    hidden = len(arrays["template_bias"])
    by_ratio = [arrays.pop(name).reshape(len(RATIOS), -1, hidden) for name in ("learned", "plain")]
    arrays["template"] = np.concatenate(by_ratio, axis=1).swapaxes(0, 1).reshape(-1, hidden)
    return arrays | {"pulse": arrays["pulse"][:, 0]}
