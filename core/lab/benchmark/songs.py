"""Whole songs for the benchmark: arranged by MMA, played by FluidSynth, kept in four formats."""

import subprocess
import tempfile
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

import av
import numpy as np
from numpy.random import Generator

from lab.material.accompaniments import NOTES, SCALE, Style, styles
from lab.material.band import SOUNDS
from lab.material.piece import log_uniform
from tempokit.arrays import Array

SEED = 0
# So many songs, of between so many seconds.
LENGTHS = ((14, 120, 130), (16, 180, 250), (6, 250, 350))
RATE = 44100
SOUNDFONT = SOUNDS / "sf2/FluidR3_GM.sf2"
# suffix: the encoder, its sample rate, the kbit/s that the songs take in turn, and a quick setting
ENCODINGS = {
    "mp3": ("libmp3lame", RATE, (128, 192, 256, 320), {"compression_level": "7"}),
    "flac": ("flac", RATE, (0,), {}),
    "m4a": ("aac", RATE, (128, 192, 256), {"aac_coder": "fast"}),
    "opus": ("libopus", 48000, (96, 128, 160), {"compression_level": "3"}),
}
BARS_IN_A_PART, LAST_CHORD_SECONDS = 8, 4
# The shares of songs whose tempo wanders as a band's does, and of parts without drums.
PLAYED_SHARE, BREAK_SHARE = 0.4, 0.15
# The spread of a played song's tempo from one bar to the next, and how much of it lasts.
SWAY, SWAY_KEPT = 0.004, 0.95
# Mastering: the level that the mix is brought to, before its peaks are rounded off.
LOUDNESS = 0.18
ENCODED_AT_ONCE = 2**16


def make_songs(folder: Path) -> None:
    """Those that ``folder`` does not hold yet, as ``FORMAT/NUMBER.FORMAT``."""
    ranges = [(shortest, longest) for count, shortest, longest in LENGTHS for _ in range(count)]
    for number, seconds in enumerate(ranges):
        paths = [folder / suffix / f"{number:02}.{suffix}" for suffix in ENCODINGS]
        if missing := [path for path in paths if not path.exists()]:
            rng = np.random.default_rng((SEED, number))
            samples = _song(rng.uniform(*seconds), rng)
            for path in missing:
                _encode(samples, path, number)


def _song(seconds: float, rng: Generator) -> Array:
    """``(samples, 2)`` of 16 bits."""
    weights = np.sqrt([style.weight for style in styles()])
    while True:
        style = styles()[rng.choice(len(weights), p=weights / weights.sum())]
        mix = _played("\n".join(_chart(style, seconds, rng)) + "\n", seconds + LAST_CHORD_SECONDS)
        if mix is not None and len(mix) >= seconds * RATE and mix.any():
            mix[-RATE:] *= np.linspace(1, 0, RATE)[:, np.newaxis]
            return (32767 * np.tanh(mix * (LOUDNESS / mix.std()))).astype(np.int16)


def _chart(style: Style, seconds: float, rng: Generator) -> Iterator[str]:
    """An intro without drums, then three parts that return, each with its groove and chords."""
    yield from (f"RndSeed {rng.integers(1, 10**6)}", *style.setup)
    bpm, key = round(log_uniform(*style.tempos, rng)), rng.integers(12)
    sway, drift = SWAY * (rng.random() < PLAYED_SHARE), 0.0
    parts = [
        (rng.choice(style.grooves), rng.integers(len(SCALE), size=BARS_IN_A_PART)) for _ in range(3)
    ]
    bar, order = 0, cycle((0, 0, 1, 0, 1, 2, 1))
    while seconds > 0:
        groove, chords = parts[next(order)]
        has_drums = bar > 0 and rng.random() > BREAK_SHARE
        yield from (f"Groove {groove}", f"AllTracks Drum {'On' if has_drums else 'Off'}")
        for degree, quality in (SCALE[chord] for chord in chords):
            bar, drift = bar + 1, SWAY_KEPT * drift + sway * rng.normal()
            yield f"Tempo {bpm * (1 + drift) * style.counts / style.meter:.2f}"
            yield f"{bar} {NOTES[(key + degree) % 12]}{quality}"
            seconds -= style.meter * 60 / (bpm * (1 + drift))
            if seconds <= 0:
                return


def _played(chart: str, seconds: float) -> Array | None:
    """At most ``seconds``. None for the few styles that MMA cannot play as written."""
    with tempfile.TemporaryDirectory() as folder:
        source, midi = Path(folder, "song.mma"), Path(folder, "song.mid")
        source.write_text(chart)
        if subprocess.run(["mma", "-f", midi, source], capture_output=True).returncode:
            return None
        options = f"-niq -r {RATE} -T raw -O float -C 0 -o synth.polyphony=64 -F -".split()
        command = ["fluidsynth", *options, str(SOUNDFONT), str(midi)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as player:
            assert player.stdout
            # It plays on for as long as any note sounds, and some never end.
            raw = player.stdout.read(8 * round(seconds * RATE))
            player.kill()
    if not raw:
        raise SystemExit(f"FluidSynth plays nothing with {SOUNDFONT}; see docs/reference/models.md")
    return np.frombuffer(raw, np.float32).reshape(-1, 2).copy()


def _encode(samples: Array, path: Path, number: int) -> None:
    codec, rate, kilobits, options = ENCODINGS[path.suffix[1:]]
    path.parent.mkdir(parents=True, exist_ok=True)
    # It gets its name last, so that an interrupted run does it again.
    unfinished = path.parent.with_name(f".unfinished{path.suffix}")
    with av.open(str(unfinished), "w") as output:
        stream = output.add_stream(codec, rate, options, layout="stereo")
        assert isinstance(stream, av.AudioStream)
        stream.bit_rate = 1000 * kilobits[number % len(kilobits)]
        for start in range(0, len(samples), ENCODED_AT_ONCE):
            some = samples[start : start + ENCODED_AT_ONCE].reshape(1, -1)
            frame = av.AudioFrame.from_ndarray(some, "s16", "stereo")
            frame.sample_rate, frame.pts = RATE, start
            output.mux(stream.encode(frame))
        output.mux(stream.encode(None))
    unfinished.replace(path)
