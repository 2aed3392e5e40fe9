"""``meter`` has fixed templates, so its model holds only the choice of prior."""

from collections.abc import Sequence

from tempokit.strategies.examples import Example
from tempokit.strategies.model_file import Fitted, Model

OPTIONS = {"prior": ("gaussian", "uniform")}


def fit(examples: Sequence[Example], options: dict[str, str], start: Model | None) -> Fitted:
    return {}, dict(options)
