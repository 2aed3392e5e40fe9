"""How the shipped network is made: it learns synthetic music, and then the corpus."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch

from lab.fusion import priors
from lab.fusion.fitting import Stage, chances, fit
from lab.fusion.network import DILATIONS, Network, Widths, arrays_of
from lab.material.clips import Clip
from lab.material.recordings import FOLDS, TAKES, recorded_clips
from lab.material.synthetic import COUNTS, synthetic_clips
from tempokit.arrays import Array
from tempokit.features.bands import unpack
from tempokit.genres import genres_in
from tempokit.model_file import Model, write_model
from tempokit.network.periodicity import HYPOTHESES
from tempokit.strategies.fusion.decision import Fusion
from tempokit.strategies.fusion.priors import Prior
from tempokit.strategies.registry import weights_file


class Convention(NamedTuple):
    """The labels that a model follows, and the network's output and input for them.

    ``sharpness`` is below 1, because the network is too sure of clips that it has not seen.
    """

    labels: str
    score: int
    is_charted: bool
    sharpness: float


CONVENTIONS = {
    "default": Convention("bpm, as a musician or a producer names it", 0, False, 0.9),
    "charted": Convention("bpm, as a game's chart has it", 0, True, 0.85),
    "tapped": Convention("bpm_tapped", 1, False, 0.75),
}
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
# For each octave beyond the fastest tapped tempo; a cliff would shift a peak beside it.
UNTAPPED_PENALTY = 30.0


@dataclass
class Recipe:
    corpus: Path
    cache: Path

    @cached_property
    def clips(self) -> list[Clip]:
        found = [recorded_clips(self.corpus, self.cache, name) for name in TAKES]
        found += [synthetic_clips(self.corpus, self.cache, kind) for kind in COUNTS]
        return [clip for clips in found for clip in clips]

    def model(self, convention: str, held_out: tuple[int, ...] = ()) -> Model:
        """One whose network has seen nothing of the folds ``held_out``."""
        trained, prior = (
            model_of(self.network(held_out), convention),
            self._prior(convention, held_out),
        )
        if convention == "default":
            prior = replace(prior, genre_odds=self._genre_odds(held_out))
        arrays, options = prior.put_into(trained)
        return replace(trained, arrays=arrays, options=options)

    def network(self, held_out: tuple[int, ...]) -> Network:
        clips = [clip for clip in self.clips if clip.fold not in held_out]
        name = "-".join(map(str, ("without", *held_out))) if held_out else "all"
        return fit(self.first_stage(), clips, SECOND, 1, self.checkpoint(name))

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

    def _prior(self, convention: str, held_out: tuple[int, ...]) -> Prior:
        clips = [clip for clip in self.clips if clip.fold not in held_out]
        if convention == "tapped":
            # Music that is unlike the corpus must not get a tempo that no listener ever tapped.
            beyond = np.log2(HYPOTHESES / np.nanmax([clip.bpms[1] for clip in clips]))
            return Prior(-UNTAPPED_PENALTY * np.maximum(0, beyond), {}, follows_makers=False)
        if convention == "charted":
            return Prior(np.zeros(len(HYPOTHESES)), {}, follows_makers=True)
        taught = [c for c in clips if c.kind in SECOND.shares and c.bpms[0] and not c.is_charted]
        rows, bpms = priors.labels_by_genre(self.corpus, held_out), [c.bpms[0] for c in taught]
        log_odds = priors.library_prior(rows, np.array(bpms), chances(taught, SECOND))
        return Prior(log_odds, {}, follows_makers=True)

    def _genre_odds(self, held_out: tuple[int, ...]) -> dict[str, Array]:
        rows = priors.labels_by_genre(self.corpus, held_out)
        answers = defaultdict(list)
        for row in rows:
            for genre in genres_in(row["genre"]) if "path" in row else ():
                answers[genre].append((self._unseen_scores[row["path"]], float(row["bpm"])))
        return {
            genre: priors.beyond_the_sound(odds, answers[genre])
            for genre, odds in priors.genre_odds(rows, priors.library_density(rows)).items()
        }

    @cached_property
    def _unseen_scores(self) -> dict[str, Array]:
        """Each ordinary clip's, from the default that has not seen its fold."""
        found = {}
        for fold in FOLDS:
            model, prior = model_of(self.network((fold,))), self._prior("default", (fold,))
            network = Fusion(model).network
            for clip in recorded_clips(self.corpus, self.cache, "tempo"):
                if clip.fold == fold and not clip.is_charted:
                    evidence = network.run(unpack(clip.takes[0].stems["mix"])).evidence
                    found[clip.name] = evidence @ model.arrays["score"] + prior.log_odds
        return found


def untrained(widths: Widths) -> Network:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    return Network(widths)


def model_of(network: Network, convention: str = "default") -> Model:
    labels, score, is_charted, sharpness = CONVENTIONS[convention]
    arrays = arrays_of(network, score, is_charted)
    arrays["score"] *= sharpness
    origin = f"synthetic music, then the corpus; scores follow {labels}"
    options = {"dilations": DILATIONS._asdict()}
    return Model(Fusion.name, Fusion.feature_version or 0, origin, arrays, options)


def rebuild(corpus: Path, cache: Path) -> None:
    recipe = Recipe(corpus, cache)
    for convention in CONVENTIONS:
        write_model(recipe.model(convention), weights_file(Fusion.name, convention))
