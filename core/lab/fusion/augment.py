"""Random crops of the clips, distorted in ways that leave the tempo's level as it was."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from lab.fusion import targets
from lab.fusion.editing import Partners, recut
from lab.material.clips import Clip, Take
from lab.material.piece import wander
from tempokit.arrays import Array
from tempokit.features.bands import BAND_COUNT, FRAME_RATE, unpack
from tempokit.network.harmony import note_changes
from tempokit.network.inputs import log_spectrum, network_input

WARP_OCTAVES = 0.05
# kind: how far its pace may wander
RUBATO = {"accompaniment": 0.04, "band": 0.04, "pop909": 0.04, "folk": 0.04, "speech": 0.12}
# kind: the chance of real music behind it
TEXTURED = dict.fromkeys(("band", "pop909", "groove", "folk", "accompaniment"), 0.5)
TEXTURED |= {"asap": 0.25, "sequence": 0.25}
# stem: the chance that it is left out
DROPPED = {"drums": 0.15, "bass": 0.1, "harmony": 0.05, "voice": 0.15}
# The chances that a recording is played along with a clip, that the drums play alone, as in a loop,
# and that the music starts late or ends early.
PARTNER_CHANCE, SOLO_CHANCE, CUT_OFF_CHANCE = 0.35, 0.08, 0.08
# Most charts name the producer's tempo, so the network is not always told that a label is one's.
TOLD_CHANCE = 0.5


class Batch(NamedTuple):
    """Each field has a row for each crop. See ``targets`` for those after ``is_charted``."""

    inputs: Array
    harmony: Array
    is_charted: Array
    curves: Array
    trust: Array
    tempos: Array
    meter: Array
    has_pulse: Array


class Backing:
    """The recordings among ``clips`` that may be heard behind a crop."""

    def __init__(self, clips: list[Clip]) -> None:
        self.textures = [clip for clip in clips if clip.kind == "mood"]
        self.sounds = [clip for clip in clips if clip.bpms[0] == 0]
        self.partners = Partners([clip for clip in clips if clip.fold is not None])


def batch_of(
    clips: list[Clip], backing: Backing, frames: int, edits: bool, rng: Generator
) -> Batch:
    """With ``edits``, some are cut into another meter, or cut off."""
    crops = [_crop(clip, backing, frames, edits, rng) for clip in clips]
    return Batch(*(np.array(part, np.float32) for part in zip(*crops, strict=True)))


def _crop(clip: Clip, backing: Backing, frames: int, edits: bool, rng: Generator) -> Batch:
    take = clip.takes[rng.integers(len(clip.takes))]
    if edits:
        clip, take = recut(clip, take, rng)
    if is_solo := "drums" in take.stems and rng.random() < SOLO_CHANCE:
        take = Take(take.speed, {"drums": take.stems["drums"]})
    pace = np.full(frames, 2 ** rng.normal(0, WARP_OCTAVES) if rng.random() < 0.5 else 1.0)
    if clip.kind in RUBATO and rng.random() < 0.3:
        pace *= 1 + rng.uniform(0, RUBATO[clip.kind]) * wander(frames, 90, rng)
    first = int(rng.integers(max(1, take.frames - pace.sum() - 2)))
    offsets = np.cumsum(pace) - pace[0]
    power = _read_at(_remixed(take, slice(first, first + int(offsets[-1]) + 2), rng), offsets)
    if len(clip.takes) == 1 and rng.random() < 0.5:
        power = power[:, np.clip(np.arange(BAND_COUNT) + rng.integers(-2, 3), 0, BAND_COUNT - 1)]
    if not is_solo:
        power = _backed(power, clip, (first + offsets) * take.speed / FRAME_RATE, backing, rng)
    curves, trust = targets.curves(clip, take, first + offsets)
    if edits and rng.random() < CUT_OFF_CHANCE:
        part, sound = _instead_of_music(backing.sounds, frames, rng)
        power[part] = sound * (power.mean() / (sound.mean() + 1e-20) * 10 ** rng.uniform(-2.5, 0.3))
        curves[:, part], trust[:, part] = 0, 1
    level = log_spectrum(_recoloured(power, rng))
    return Batch(
        network_input(level),
        note_changes(level),
        np.array(clip.is_charted and rng.random() < TOLD_CHANCE),
        curves,
        trust,
        targets.tempos(clip, take, first + offsets),
        targets.meter(clip) * edits,
        np.array(clip.bpms[0] != 0),
    )


def _backed(power: Array, clip: Clip, seconds: Array, backing: Backing, rng: Generator) -> Array:
    """At times with a recording behind it: in step with it, or without a pulse."""
    if rng.random() < PARTNER_CHANCE and (found := backing.partners.along_with(clip, seconds, rng)):
        behind = _read_at(unpack(found[0].stems["mix"]), found[1])
        gain = 10 ** rng.uniform(-1, 0.2)
    elif rng.random() < TEXTURED.get(clip.kind, 0):
        behind = _scrambled(backing.textures[rng.integers(len(backing.textures))], len(power), rng)
        gain = 10 ** rng.uniform(-1.8, -0.2)
    else:
        return power
    return power + np.float32(gain * power.mean() / (behind.mean() + 1e-20)) * behind


def _instead_of_music(sounds: list[Clip], frames: int, rng: Generator) -> tuple[slice, Array]:
    """The start or the end of a crop, and a sound without a pulse to fill it."""
    take = sounds[rng.integers(len(sounds))].takes[0]
    length = int(frames * rng.uniform(0.15, 0.55))
    first = int(rng.integers(max(1, take.frames - length)))
    sound = _read_at(_remixed(take, slice(first, first + length), rng), np.arange(length))
    return slice(length) if rng.random() < 0.5 else slice(-length, None), sound


def _remixed(take: Take, part: slice, rng: Generator) -> Array:
    """Another balance, at times without a stem, or with one that pauses. A voice is never alone."""
    stems = dict(take.stems)
    for name, chance in DROPPED.items():
        if set(stems) - {name, "voice"} and rng.random() < chance:
            stems.pop(name, None)
    played = [unpack(stem[part]) * np.float32(10 ** rng.normal(0, 0.4)) for stem in stems.values()]
    if len(played) > 1 and rng.random() < 0.2:
        frames = len(played[0])
        start = rng.integers(-frames // 3, frames)
        stop = start + rng.integers(frames // 6, frames // 2 + 1)
        played[rng.integers(len(played))][max(start, 0) : max(stop, 0)] = 0
    return sum(played[1:], played[0])


def _read_at(power: Array, offsets: Array) -> Array:
    """Power between frames, and silence beyond the end."""
    if (missing := int(offsets.max()) + 2 - len(power)) > 0:
        power = np.pad(power, ((0, missing), (0, 0)))
    before, share = offsets.astype(int), (offsets % 1).astype(np.float32)[:, np.newaxis]
    if not share.any():
        return power[before]
    magnitude = np.sqrt(power)
    first = magnitude[before]
    return (first + share * (magnitude[before + 1] - first)) ** 2


def _scrambled(clip: Clip, frames: int, rng: Generator) -> Array:
    """Real music at a pace that lurches, so that it has its sound and no pulse."""
    take = clip.takes[0]
    positions = np.cumsum(0.6 * np.exp(0.7 * wander(frames, 12, rng))) + rng.integers(300)
    return unpack(take.stems["mix"][positions.astype(int) % take.frames])


def _recoloured(power: Array, rng: Generator) -> Array:
    """A random tone control, at times with a hole or without a top, and other dynamics."""
    decibels = np.interp(np.linspace(0, 5, BAND_COUNT), np.arange(6), rng.normal(0, 5, 6))
    if rng.random() < 0.08:
        decibels[-rng.integers(3, 10) :] = -80
    if rng.random() < 0.25:
        decibels[rng.integers(56) :][: rng.integers(4, 16)] -= 30
    power = power * (10 ** (decibels / 10)).astype(np.float32)
    return power ** np.float32(rng.uniform(0.85, 1.15)) if rng.random() < 0.3 else power
