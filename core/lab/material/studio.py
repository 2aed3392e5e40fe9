"""What happens to sound between the players and a listener's file: rooms, compressors, codecs."""

import io

import av
import numpy as np
from numpy.random import Generator
from scipy.signal import butter, iirpeak, lfilter, oaconvolve, sosfilt

from lab.material.piece import clock, log_uniform
from tempokit.arrays import Array
from tempokit.audio.mono import SAMPLE_RATE, MonoStream

# container, codec, sample rate, and the range of bit rates
CODECS = (("ogg", "libopus", 16000, 14000, 28000), ("mp3", "libmp3lame", 22050, 24000, 40000))
CODEC_SHARES = (0.7, 0.3)


def produced(stems: dict[str, Array], rng: Generator, *, mastered: float) -> dict[str, Array]:
    """The stems in one room; with the chance ``mastered``, mixed, compressed and encoded too."""
    stems = {name: stem.astype(np.float32) for name, stem in stems.items() if stem.std() > 1e-6}
    if "harmony" in stems and "drums" in stems and rng.random() < 0.2:
        overdriven = np.tanh(stems["harmony"] * (rng.uniform(1, 6) / stems["harmony"].std()))
        stems["harmony"] = overdriven * (stems["harmony"].std() * rng.uniform(1, 2))
    if rng.random() < 0.75:
        room, wet = _room(rng), log_uniform(0.15, 1.2, rng)
        for name, stem in stems.items():
            if name != "bass":
                tail = oaconvolve(stem, room)[: len(stem)]
                stems[name] = stem + tail * (wet * rng.uniform(0.4, 1))
    if rng.random() >= mastered:
        return stems
    mix = np.sum([stem * 10 ** rng.normal(0, 0.2) for stem in stems.values()], axis=0)
    return {"mix": _encoded(_compressed(mix, rng), rng)}


def band_noise(length: int, low_hz: float, high_hz: float, rng: Generator) -> Array:
    """With a spread of one."""
    band = butter(2, (low_hz, high_hz), "bandpass", fs=SAMPLE_RATE, output="sos")
    noise = sosfilt(band, rng.normal(size=length))
    return noise / noise.std()


def resonance(samples: Array, hertz: float, width_hz: float) -> Array:
    return lfilter(*iirpeak(hertz, hertz / width_hz, SAMPLE_RATE), samples)


def resampled(samples: Array, rate: int) -> Array:
    stream = MonoStream(rate)
    return np.concatenate([*stream.feed(samples[np.newaxis]), *stream.flush()])


def _room(rng: Generator) -> Array:
    """An impulse response of unit energy, whose top dies away first."""
    decay = log_uniform(0.04, 0.35, rng)
    time = clock(6 * decay)
    low, high = band_noise(len(time), 80, 1200, rng), band_noise(len(time), 1200, 5300, rng)
    tail = 0.6 * low * np.exp(-time / decay) + high * np.exp(-time / (decay * rng.uniform(0.4, 1)))
    tail[: rng.integers(40, 400)] = 0
    return (tail / np.linalg.norm(tail)).astype(np.float32)


def _compressed(mix: Array, rng: Generator) -> Array:
    keep = np.exp(-1 / (log_uniform(0.02, 0.2, rng) * SAMPLE_RATE))
    level = np.sqrt(lfilter([1 - keep], [1, -keep], (mix / mix.std()) ** 2))
    mix = mix / np.maximum(level, rng.uniform(0.2, 1)) ** rng.uniform(0, 0.8)
    return np.tanh(mix * (log_uniform(0.1, 0.7, rng) / mix.std())).astype(np.float32)


def _encoded(mix: Array, rng: Generator) -> Array:
    """Through a container, so that the decoder removes the codec's delay."""
    container, codec, rate, lowest, highest = CODECS[rng.choice(len(CODECS), p=CODEC_SHARES)]
    file = io.BytesIO()
    with av.open(file, "w", container) as output:
        stream = output.add_stream(codec, rate, layout="mono")
        assert isinstance(stream, av.AudioStream)
        stream.bit_rate = int(rng.integers(lowest, highest))
        stream.options = {"compression_level": "3" if codec == "libopus" else "7"}
        frame = av.AudioFrame.from_ndarray(0.7 * mix[np.newaxis], "flt", "mono")
        frame.sample_rate, frame.pts = SAMPLE_RATE, 0
        output.mux([*stream.encode(frame), *stream.encode(None)])
    file.seek(0)
    with av.open(file, "r") as source:
        frames = list(source.decode(audio=0))
    decoded = np.concatenate([frame.to_ndarray()[0] for frame in frames])
    return resampled(decoded, frames[0].sample_rate)[: len(mix)]
