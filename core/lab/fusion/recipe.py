"""How the shipped networks are made: each member learns synthetic music, and then the corpus."""

from dataclasses import replace
from pathlib import Path

import torch

from lab.fusion.examples import cached, real_examples, synthetic_examples, unlabelled_examples
from lab.fusion.fitting import fit
from lab.fusion.network import Network, arrays_of
from tempokit.features.bands import BANDS, FRAME_RATE
from tempokit.features.store import Features
from tempokit.strategies.examples import Example, Label
from tempokit.strategies.fusion import fitting as adaptation
from tempokit.strategies.fusion.decision import Fusion
from tempokit.strategies.fusion.periodicity import HYPOTHESES
from tempokit.strategies.model_file import Model, write_model
from tempokit.strategies.registry import weights_file

MEMBERS = 2
# name: the label column
CONVENTIONS = {"default": "bpm", "tapped": "bpm_tapped"}
FIRST_STEPS, FIRST_RATE = 5000, 4e-3
FIRST_SHARES = {"loop": 1.2, "metronome": 0.15, "pulseless": 0.25, "accompaniment": 3}
SECOND_STEPS, SECOND_RATE = 2000, 3.5e-3
SECOND_SHARES = {"gtzan": 5.5, "charted": 2.5, "composed": 1.5}
SECOND_SHARES |= {"loop": 1, "metronome": 0.2, "pulseless": 0.25, "accompaniment": 1.5}
# Below 1, because the networks are a little too sure of clips that they have not seen.
SHARPNESS = 0.9
UNTAPPED_PENALTY = 15.0


def member(number: int, held_out: int | None, corpus: Path, cache: Path) -> Network:
    """The first stage has seen no labelled clip, so all folds share it."""
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)

    def first_stage() -> Network:
        torch.manual_seed(number)
        examples = synthetic_examples(cache) + unlabelled_examples(corpus, cache)
        return fit(Network(), examples, FIRST_SHARES, FIRST_STEPS, FIRST_RATE, number)

    def second_stage() -> Network:
        start = cached(cache / f"pretrained-{number}.pickle", first_stage)
        # Synthetic music has no tapped labels, so that output starts as a copy of the other.
        start.score.weight.data[1] = start.score.weight.data[0]
        examples = [each for each in real_examples(corpus, cache) if each.fold != held_out]
        examples += synthetic_examples(cache) + unlabelled_examples(corpus, cache)
        return fit(start, examples, SECOND_SHARES, SECOND_STEPS, SECOND_RATE, MEMBERS + number)

    return cached(cache / f"member-{number}-without-{held_out}.pickle", second_stage)


def model(convention: str, held_out: int | None, corpus: Path, cache: Path) -> Model:
    members = [member(number, held_out, corpus, cache) for number in range(MEMBERS)]
    arrays = arrays_of(members, list(CONVENTIONS).index(convention))
    arrays["score"] *= SHARPNESS
    origin = (
        f"synthetic music, then tempo.csv and beats.csv; scores follow {CONVENTIONS[convention]}"
    )
    trained = Model(Fusion.name, Fusion.feature_version or 0, origin, arrays)
    return trained if convention == "default" else _adapted(trained, held_out, corpus, cache)


def _adapted(start: Model, held_out: int | None, corpus: Path, cache: Path) -> Model:
    """Stretching blurs the tempos that listeners prefer, so unstretched clips restore them."""
    examples = []
    for clip in real_examples(corpus, cache):
        if clip.fold != held_out and clip.bpms[1] > 0:
            packed = clip.versions[0][1]
            features = Features(len(packed) / FRAME_RATE, 1.0, {BANDS.name: packed})
            examples.append(Example(Label(clip.name, clip.bpms[1]), features))
    arrays, _ = adaptation.fit(examples, {}, start)
    # Music that is unlike the corpus must not get a tempo that no listener ever tapped.
    fastest = max(example.label.bpm or 0 for example in examples)
    arrays["prior"] -= UNTAPPED_PENALTY * (1.05 * fastest < HYPOTHESES)
    return replace(start, arrays=arrays)


def rebuild(corpus: Path, cache: Path) -> None:
    for convention in CONVENTIONS:
        write_model(model(convention, None, corpus, cache), weights_file("fusion", convention))
