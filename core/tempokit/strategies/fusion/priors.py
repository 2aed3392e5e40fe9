"""What a model expects before it hears anything: log odds for each tempo hypothesis."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tempokit.arrays import Array
from tempokit.errors import ModelError
from tempokit.genres import genres_in
from tempokit.model_file import Fitted, Model
from tempokit.network.periodicity import HYPOTHESES


@dataclass(frozen=True, eq=False)
class Prior:
    """``genre_odds`` has, for each genre, how much likelier each tempo is than in all music.

    ``follows_makers`` is whether the tempo is the one that was set on the sequencer. A listener's
    or a user's own convention need not be, so such a model has no genres either.
    """

    log_odds: Array
    genre_odds: dict[str, Array]
    follows_makers: bool
    genres: tuple[str, ...] = ()

    @classmethod
    def of(cls, model: Model) -> Self:
        log_odds, names = model.array("prior", len(HYPOTHESES)), model.options.get("genres", [])
        if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
            raise ModelError("damaged: the header has no valid genres")
        odds = model.array("genre_odds", len(names), len(HYPOTHESES)) if names else np.ones(0)
        if (odds <= 0).any():
            raise ModelError("damaged: the array 'genre_odds' is not positive")
        # In a file without the option, only training has given the prior a shape.
        follows_makers = bool(model.options.get("follows_makers", not log_odds.any()))
        return cls(log_odds, dict(zip(names, odds, strict=True)), follows_makers)

    def with_genre(self, text: str) -> Self:
        """Of several genres, any one may be the song's."""
        if not (known := tuple(name for name in genres_in(text) if name in self.genre_odds)):
            return self
        odds = np.mean([self.genre_odds[name] for name in known], axis=0)
        return replace(self, log_odds=self.log_odds + np.log(odds), genres=known)

    def put_into(self, model: Model) -> Fitted:
        """The model's arrays and options, with this prior in place of its own."""
        arrays = {name: array for name, array in model.arrays.items() if name != "genre_odds"}
        arrays["prior"] = self.log_odds.astype(np.float32)
        if self.genre_odds:
            arrays["genre_odds"] = np.array([*self.genre_odds.values()], np.float32)
        options = {"genres": [*self.genre_odds], "follows_makers": self.follows_makers}
        return arrays, model.options | options
