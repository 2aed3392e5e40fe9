"""Prints how far the numpy network lies from the PyTorch one that it was exported from."""

import numpy as np
import torch

import music
from lab.fusion.models import CONVENTIONS, model_of
from lab.fusion.network import Widths
from lab.fusion.recipe import untrained
from support import features_of
from tempokit.features.bands import BANDS, unpack
from tempokit.network.forward import Network, softmax
from tempokit.network.harmony import note_changes
from tempokit.network.inputs import log_spectrum, network_input

torch.set_grad_enabled(False)
twin = untrained(Widths()).eval()
# Biases start at zero, where one that the export forgot would go unnoticed.
for weights in twin.parameters():
    if weights.ndim == 1:
        weights.normal_(0, 0.2)
power = unpack(features_of(music.loop(97, 13, music.ROCK), BANDS)[BANDS][:600])
level = log_spectrum(power)
views = [torch.tensor(view(level)[np.newaxis]).float() for view in (network_input, note_changes)]
for name, convention in CONVENTIONS.items():
    logits = twin(*views, torch.tensor([float(convention.is_charted)]))
    model = model_of(twin, name)
    output = Network(model).run(power)
    tempos = softmax(output.evidence @ model.arrays["score"])
    pairs = (
        (np.array([output.beats, output.downbeats]), logits.curves[0, :2].sigmoid()),
        (
            np.log(tempos),
            (convention.sharpness * logits.tempos[0, convention.score]).log_softmax(0),
        ),
        (output.meters, logits.meters[0].softmax(1)),
        (output.pulse, logits.pulse.sigmoid()),
    )
    print(*(np.abs(ours - theirs.numpy()).max() for ours, theirs in pairs))
