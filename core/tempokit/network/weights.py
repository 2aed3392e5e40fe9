"""The shape of a ``fusion`` network, as its model file gives it, and its checked weights."""

from typing import NamedTuple

import numpy as np

from tempokit.arrays import Array
from tempokit.errors import ModelError
from tempokit.model_file import Model
from tempokit.network.harmony import HARMONY_CHANNELS, STEP_FRAMES
from tempokit.network.inputs import INPUT_CHANNELS, PLAIN_CURVES
from tempokit.network.meters import METER_CLASSES
from tempokit.network.periodicity import RATIOS, TEMPO_BASIS

Weights = dict[str, Array]


class Dilations(NamedTuple):
    """Of the blocks before, inside and after the slow stage. The header lists them by these names.

    The defaults are the shape of feature version 1, which has no slow stage.
    """

    early: tuple[int, ...] = (1, 2, 4, 8, 16, 32, 64)
    slow: tuple[int, ...] = ()
    late: tuple[int, ...] = ()


def dilations_of(model: Model) -> Dilations:
    stated = model.options.get("dilations", {})
    if not (
        isinstance(stated, dict)
        and set(stated) <= set(Dilations._fields)
        and all(isinstance(steps, list | tuple) for steps in stated.values())
        and all(type(step) is int and step > 0 for steps in stated.values() for step in steps)
    ):
        raise ModelError("damaged: the header has no valid dilations")
    return Dilations(**{stage: tuple(steps) for stage, steps in stated.items()})


def members_of(model: Model, dilations: Dilations) -> list[Weights]:
    """The weights of each member of the ensemble, which is the first axis of every array."""
    members, _, _, width = model.array("front", None, 3, INPUT_CHANNELS, None).shape
    _, hidden, units = model.array("evidence", members, None, None).shape
    curves = model.array("curves", members, width, None).shape[2]
    if not members * width * hidden * units or curves < 2:
        raise ModelError("damaged: its network is empty")
    blocks, slow_blocks = len(dilations.early) + len(dilations.late), len(dilations.slow)
    # name: the shapes of its weights, and of its bias if it has one
    layers: dict[str, tuple[tuple[int, ...], ...]] = {
        "front": ((3, INPUT_CHANNELS, width), (width,)),
        "blocks": ((blocks, 3, width, width), (blocks, width)),
        "curves": ((width, curves), (curves,)),
        "template": ((2 * (curves + len(PLAIN_CURVES)) * len(RATIOS), hidden), (hidden,)),
        "tempo": ((TEMPO_BASIS.shape[1], hidden),),
        "summary": ((width, hidden),),
        "evidence": ((hidden, units), (units,)),
        "pulse": ((hidden,), (1,)),
    }
    if slow_blocks:
        slow = model.array("down", members, STEP_FRAMES * width, None).shape[2]
        layers |= {
            "down": ((STEP_FRAMES * width, slow),),
            "harmony": ((3, HARMONY_CHANNELS, slow), (slow,)),
            "slow_blocks": ((slow_blocks, 3, slow, slow), (slow_blocks, slow)),
            "slow_mix": ((slow_blocks, slow, slow), (slow_blocks, slow)),
            "up": ((slow, STEP_FRAMES * width), (STEP_FRAMES * width,)),
            "slow_summary": ((slow, hidden),),
        }
    if "style" in model.arrays:
        style, effects = (
            model.array("style", members, None, None).shape[2],
            TEMPO_BASIS.shape[1] + hidden,
        )
        layers |= {
            "style_front": ((3, INPUT_CHANNELS, style), (style,)),
            "style": ((style, style), (style,)),
            "style_effects": ((style, effects), (effects,)),
        }
    if {"meter", "meter_bias"} & set(model.arrays):
        layers["meter"] = ((hidden, len(METER_CLASSES)), (len(METER_CLASSES),))
    # A network that has not learned the meter finds all alike.
    arrays = {
        "meter": np.zeros((members, hidden, len(METER_CLASSES))),
        "meter_bias": np.zeros((members, len(METER_CLASSES))),
    }
    arrays |= {
        name: model.array(name, members, *shape)
        for layer, shapes in layers.items()
        for name, shape in zip((layer, f"{layer}_bias"), shapes, strict=False)
    }
    return [
        {name: array[index].astype(np.float32) for name, array in arrays.items()}
        for index in range(members)
    ]
