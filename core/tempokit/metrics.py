"""The 14 error classes of Schreiber & Müller 2017, section 2.5, named by estimate over truth."""

from fractions import Fraction

TOLERANCE = 0.04
# In the order of the paper's Table 1. "0" is an error that no factor explains.
ERROR_CLASSES = (
    "0",
    "1",
    "2",
    "1/2",
    "3",
    "1/3",
    "4",
    "1/4",
    "3/2",
    "2/3",
    "4/3",
    "3/4",
    "5/4",
    "4/5",
)
FACTORS = {name: float(Fraction(name)) for name in ERROR_CLASSES[1:]}


def error_class(estimate: float | None, truth: float) -> str:
    """Where two classes overlap, as 5/4 and 4/3 do, the nearer."""
    if estimate is None:
        return "0"
    error, name = min(
        (abs(estimate / (truth * factor) - 1), name) for name, factor in FACTORS.items()
    )
    return name if error <= TOLERANCE + 1e-12 else "0"
