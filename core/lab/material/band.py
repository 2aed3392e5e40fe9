"""Play a score with FluidSynth, stem by stem."""

from ctypes import c_int, c_void_p
from functools import cache
from pathlib import Path

import fluidsynth
import numpy as np
from numpy.random import Generator

from lab.material import singer
from lab.material.piece import LENGTH, SECONDS
from lab.material.score import BEND, DRUMS, Score, bass_channels, melody_channel
from lab.material.studio import resampled
from tempokit.arrays import Array
from tempokit.audio.mono import SAMPLE_RATE

# Each with its share of the pieces.
SOUNDFONTS = {
    "sf2/FluidR3_GM.sf2": 0.36,
    "sf3/MuseScore_General_Full.sf3": 0.36,
    "sf2/TimGM6mb.sf2": 0.2,
    "sf2/OPL-3_FM_128M.sf2": 0.08,
}
SOUNDS = Path("/usr/share/sounds")
# FluidSynth does not filter before it resamples, so at our own rate cymbals would fold down.
RATE = 2 * SAMPLE_RATE
BLOCK = 64
DRUM_BANK = 128
LINEAR_INTERPOLATION = 1
NOTE_OFF, CONTROL, NOTE_ON = range(3)

_SYNTH, _LEFT, _RIGHT = ("synth", c_void_p, 1), ("left", c_void_p, 1), ("right", c_void_p, 1)
_WHOLE = [(f"number{place}", c_int, 1) for place in range(5)]
# pyfluidsynth offers only dithered 16-bit output, whose noise would drown quiet stems.
_write = fluidsynth.cfunc(
    "fluid_synth_write_float", c_int, _SYNTH, _WHOLE[0], _LEFT, *_WHOLE[1:3], _RIGHT, *_WHOLE[3:]
)
_interpolate = fluidsynth.cfunc("fluid_synth_set_interp_method", c_int, _SYNTH, *_WHOLE[:2])


def perform(score: Score, rng: Generator, *, sung: float) -> dict[str, Array]:
    """``sung`` is the chance that a voice takes the melody."""
    font = str(rng.choice(list(SOUNDFONTS), p=list(SOUNDFONTS.values())))
    channels = score.notes["channel"]
    parts = {"drums": channels == DRUMS, "bass": np.isin(channels, bass_channels(score))}
    parts["harmony"] = ~(parts["drums"] | parts["bass"])
    melody = melody_channel(score) if rng.random() < sung else None
    if melody is not None and len(set(channels[parts["harmony"]])) > 1 and rng.random() < 0.7:
        parts["harmony"] &= channels != melody
    stems = {name: _play(score, part, font) for name, part in parts.items() if part.any()}
    if melody is not None:
        voice = singer.sing(score.notes[channels == melody], rng)
        loudness = np.sqrt(sum(stem.var() for stem in stems.values()))
        stems["voice"] = voice * (loudness * rng.uniform(0.4, 1.2) / (voice.std() + 1e-9))
    return stems


@cache
def _synthesiser(font: str) -> tuple[fluidsynth.Synth, int]:
    if not (SOUNDS / font).exists():
        raise SystemExit(
            f"{SOUNDS / font} is missing; docs/reference/models.md lists the packages to install"
        )
    dry = {"synth.reverb.active": 0, "synth.chorus.active": 0, "synth.lock-memory": 0}
    synth = fluidsynth.Synth(samplerate=RATE, channels=16, **dry, **{"synth.polyphony": 64})
    return synth, synth.sfload(str(SOUNDS / font))


def _play(score: Score, part: Array, font: str) -> Array:
    synth, font_id = _synthesiser(font)
    synth.system_reset()
    _interpolate(synth.synth, -1, LINEAR_INTERPOLATION)
    notes = score.notes[part].tolist()
    channels = {note[2] for note in notes}
    for channel in channels:
        bank, program = DRUM_BANK * (channel == DRUMS), int(score.programs[channel])
        if synth.sfpreset_name(font_id, bank, program) is None:
            program = 0
        synth.program_select(channel, font_id, bank, program)
    events = [(time, CONTROL, *rest) for time, *rest in score.controls if rest[0] in channels]
    for start, end, channel, pitch, velocity in notes:
        events += [(start, NOTE_ON, channel, pitch, velocity), (end, NOTE_OFF, channel, pitch, 0)]

    blocks = int(SECONDS * RATE / BLOCK) + 1
    stereo, done = np.zeros((2, blocks * BLOCK), np.float32), 0
    left, right = (channel.ctypes.data for channel in stereo)
    for time, kind, channel, number, value in [*sorted(events), (np.inf, NOTE_OFF, 0, 0, 0)]:
        due = BLOCK * round(min(blocks, time * RATE / BLOCK))
        if due > done:
            _write(synth.synth, due - done, left, done, 1, right, done, 1)
            done = due
        if done == blocks * BLOCK:
            break
        if kind != CONTROL:
            synth.noteon(channel, number, value)  # a velocity of 0 ends the note
        elif number == BEND:
            synth.pitch_bend(channel, value)
        else:
            synth.cc(channel, number, value)
    return resampled(stereo.mean(axis=0), RATE)[:LENGTH]
