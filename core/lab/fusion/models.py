"""The shipped models: one network, read out for each convention and given its priors."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lab.fusion import priors
from lab.fusion.fitting import chances
from lab.fusion.network import DILATIONS, Network, arrays_of
from lab.fusion.recipe import SECOND, Recipe
from lab.material.recordings import FOLDS, recorded_clips
from tempokit.arrays import Array
from tempokit.features.bands import unpack
from tempokit.genres import genres_in
from tempokit.model_file import Model, write_model
from tempokit.network import forward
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
    "default": Convention("bpm, as a musician or a producer names it", 0, False, 0.78),
    "charted": Convention("bpm, as a game's chart has it", 0, True, 0.85),
    "tapped": Convention("bpm_tapped", 1, False, 0.75),
}
# For each octave beyond the fastest tapped tempo; a cliff would shift a peak beside it.
UNTAPPED_PENALTY = 30.0
# Told that it hears a chart, the network doubles three times as often as it halves.
CHARTED_SLOPE = 1.0


@dataclass
class Models:
    recipe: Recipe

    def model(
        self, convention: str, held_out: tuple[int, ...] = (), knows_genres: bool = True
    ) -> Model:
        """One whose network has seen nothing of the folds ``held_out``."""
        trained = model_of(self.recipe.network(held_out), convention)
        prior = self._prior(convention, held_out)
        if convention == "default" and knows_genres:
            prior = replace(prior, genre_odds=self._genre_odds(held_out))
        arrays, options = prior.put_into(trained)
        return replace(trained, arrays=arrays, options=options)

    def _prior(self, convention: str, held_out: tuple[int, ...]) -> Prior:
        clips = [clip for clip in self.recipe.clips if clip.fold not in held_out]
        if convention == "tapped":
            # Music that is unlike the corpus must not get a tempo that no listener ever tapped.
            beyond = np.log2(HYPOTHESES / np.nanmax([clip.bpms[1] for clip in clips]))
            return Prior(-UNTAPPED_PENALTY * np.maximum(0, beyond), {}, follows_makers=False)
        if convention == "charted":
            return Prior(-CHARTED_SLOPE * np.log(HYPOTHESES / 120), {}, follows_makers=True)
        taught = [c for c in clips if c.kind in SECOND.shares and c.bpms[0] and not c.is_charted]
        rows = priors.labels_by_genre(self.recipe.corpus, held_out)
        bpms = np.array([clip.bpms[0] for clip in taught])
        log_odds = priors.library_prior(rows, bpms, chances(taught, SECOND))
        return Prior(log_odds, {}, follows_makers=True)

    def _genre_odds(self, held_out: tuple[int, ...]) -> dict[str, Array]:
        rows = priors.labels_by_genre(self.recipe.corpus, held_out)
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
            model, prior = model_of(self.recipe.network((fold,))), self._prior("default", (fold,))
            network = forward.Network(model)
            for clip in recorded_clips(self.recipe.corpus, self.recipe.cache, "tempo"):
                if clip.fold == fold and not clip.is_charted:
                    evidence = network.run(unpack(clip.takes[0].stems["mix"])).evidence
                    found[clip.name] = evidence @ model.arrays["score"] + prior.log_odds
        return found


def model_of(network: Network, convention: str = "default") -> Model:
    labels, score, is_charted, sharpness = CONVENTIONS[convention]
    arrays = arrays_of(network, score, is_charted)
    arrays["score"] *= sharpness
    origin = f"synthetic music, then the corpus; scores follow {labels}"
    options = {"dilations": DILATIONS._asdict()}
    return Model(Fusion.name, Fusion.feature_version or 0, origin, arrays, options)


def rebuild(corpus: Path, cache: Path) -> None:
    models = Models(Recipe(corpus, cache))
    for convention in CONVENTIONS:
        write_model(models.model(convention), weights_file(Fusion.name, convention))
