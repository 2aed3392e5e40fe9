"""How the plugin describes itself: the one source for Python, the C library, .cat and .n3.

Hosts store parameters and outputs as numbers, so their lists may only grow at the end.
"""

from dataclasses import dataclass

import tempokit

LIBRARY = "tempokit"
IDENTIFIER = "tempo"
NAME = "Tempo and Beats"
DESCRIPTION = "Finds the tempo at the level a person would name, with its beats and curves"
MAKER = "tempokit"
COPYRIGHT = "MIT licence"
VERSION = 1
CATEGORY = "Time > Tempo"
PREFERRED_BLOCK_SIZE = 1024
MAX_CHANNELS = tempokit.limits.MAX_CHANNELS

OWN_MODEL = "own"
MODELS = ("default", "tapped", OWN_MODEL, "charted")
# The grid must be known before any audio is, and so before Python starts.
TEMPOGRAM_BPMS = tuple(40 * 2 ** (step / 48) for step in range(136))


@dataclass(frozen=True)
class Parameter:
    identifier: str
    name: str
    description: str
    unit: str = ""
    maximum: float = 0
    default: float = 0
    value_names: tuple[str, ...] = ()

    def clamp(self, value: float) -> float:
        inside = min(self.maximum, value) if value > 0 else 0
        return float(int(inside + 0.5) if self.value_names else inside)


@dataclass(frozen=True)
class Output:
    """Every feature has a timestamp. With ``rate``, they come that many times a second."""

    identifier: str
    name: str
    description: str
    unit: str = ""
    bin_count: int = 1
    bin_names: tuple[str, ...] = ()
    extents: tuple[float, float] | None = None
    rate: float | None = None
    has_duration: bool = False


def _choice(identifier: str, name: str, description: str, names: tuple[str, ...]) -> Parameter:
    return Parameter(identifier, name, description, maximum=len(names) - 1, value_names=names)


PARAMETERS = (
    _choice("strategy", "Strategy", "How to choose the tempo", tempokit.strategy_names()),
    _choice(
        "model",
        "Model",
        "A shipped model, or your own from 'tempokit vamp install --model'",
        MODELS,
    ),
    Parameter(
        "minbpm", "Lowest tempo", "The slowest tempo to answer with; 0 for no limit", "BPM", 400
    ),
    Parameter(
        "maxbpm", "Highest tempo", "The fastest tempo to answer with; 0 for no limit", "BPM", 400
    ),
)
OUTPUTS = (
    Output("tempo", "Tempo", "The tempo of the whole recording", "BPM", has_duration=True),
    Output(
        "candidates",
        "Tempo Candidates",
        "The likeliest tempos, best first, labelled with their probabilities",
        "BPM",
        has_duration=True,
    ),
    Output("tempocurve", "Tempo Curve", "The tempo over time", "BPM"),
    Output("beats", "Beats", "The beat times, labelled with their place in the bar", bin_count=0),
    Output(
        "speed",
        "Speed Class",
        "Slow (0), medium (1) or fast (2)",
        "class",
        extents=(0, 2),
        has_duration=True,
    ),
    Output("onsets", "Onset Strength", "How much the spectrum rises", "strength"),
    Output("novelty", "Spectral Novelty", "How much the sound before and after differs", "novelty"),
    Output(
        "tempogram",
        "Tempogram",
        "The evidence for each tempo over time",
        "strength",
        bin_count=len(TEMPOGRAM_BPMS),
        bin_names=tuple(f"{bpm:.1f} BPM" for bpm in TEMPOGRAM_BPMS),
        extents=(0, 1),
        rate=1.0,
    ),
    Output("bars", "Bars", "The first beat of each bar, numbered", bin_count=0),
    Output("sections", "Sections", "Each part with its own tempo", "BPM", has_duration=True),
)
