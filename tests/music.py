"""Seeded test audio. It shares no code with the synthesiser that makes training material."""

import av
import numpy as np

RATE = 22050
# These three are commonplaces, which the synthesiser of the training material plays too.
HOUSE = {"kick": "x...x...x...x...", "snare": "....x.......x...", "hat": "..x...x...x...x."}
ROCK = {"kick": "x.......x.......", "snare": "....x.......x...", "hat": "x.x.x.x.x.x.x.x."}
BREAK = {"kick": "x.........x.....", "snare": "....x.......x...", "hat": "x.x.x.x.x.x.x.x."}
# And these it does not play. name: the steps of a beat, tempos that suit the style, the parts
UNSEEN = {
    "boom bap": (
        4,
        (86, 94),
        {"kick": "x......x.xx.....", "snare": "....x.......x...", "hat": "x.x.x.x.x.x.x.xx"},
    ),
    "funk": (
        4,
        (98, 112),
        {"kick": "x.x...x...x..x..", "snare": "....x..x.x..x..x", "hat": "xxxxx.xxxxxxx.xx"},
    ),
    "two-step": (
        4,
        (130, 136),
        {"kick": "x......x..x.....", "snare": "....x.......x...", "hat": "..xx..x...xx..x."},
    ),
    "electro": (
        4,
        (118, 128),
        {"kick": "x.....x...x...x.", "snare": "....x.......x...", "hat": "x.xxx.xxx.xxx.xx"},
    ),
    "motown": (
        4,
        (116, 134),
        {"kick": "x.....xx..x...x.", "snare": "x...x...x...x...", "chord": "....x.......x..."},
    ),
    "surf": (
        4,
        (144, 164),
        {"kick": "x.......x.x.....", "snare": "....x.x.....x...", "hat": "x.x.x.x.x.x.x.x."},
    ),
    "jungle": (
        4,
        (166, 174),
        {"kick": "x.x.......xx....", "snare": "....x..x.x..x..x", "hat": "x.x.x.x.x.x.x.x."},
    ),
    "bossa nova": (
        4,
        (124, 140),
        {
            "kick": "x.....x.x.....x.x.....x.x.....x.",
            "click": "x.....x.....x.......x.....x.....",
            "hat": "x.",
        },
    ),
    "one drop": (
        4,
        (72, 80),
        {"kick": "....x.......x..x", "chord": "..x...x...xx..x.", "bass": "x..x..x.x.x....."},
    ),
    "five four": (
        2,
        (132, 168),
        {"kick": "x.....x...", "snare": "...x....x.", "hat": "x.x.x.x.x."},
    ),
    "slip jig": (3, (108, 120), {"kick": "x..x..x.x", "chord": "x.xx.xxxx", "bass": "x........"}),
}
CODECS = {
    ".aiff": "pcm_s16be",
    ".flac": "flac",
    ".m4a": "aac",
    ".mp3": "libmp3lame",
    ".ogg": "vorbis",
    ".opus": "libopus",
    ".wav": "pcm_s16le",
    ".wma": "wmav2",
    ".wv": "wavpack",
}


def sound(name, rate=RATE):
    time = np.arange(int(0.25 * rate)) / rate
    noise = np.random.default_rng(1).uniform(-1, 1, len(time))
    return {
        "kick": np.sin(2 * np.pi * (52 * time + 3 * (1 - np.exp(-35 * time)))) * np.exp(-16 * time),
        "snare": (0.6 * noise + 0.35 * np.sin(2 * np.pi * 190 * time)) * np.exp(-24 * time),
        "hat": 0.15 * np.diff(noise, prepend=0) * np.exp(-70 * time),
        "click": np.sin(2 * np.pi * 1000 * time) * np.exp(-250 * time),
        "synth": 1.2 * (2 * (220 * time % 1) - 1) * np.exp(-14 * time),
        "bass": 0.8 * np.sin(2 * np.pi * 98 * time) * np.exp(-9 * time),
        "chord": sum(np.sin(2 * np.pi * hz * time) for hz in (262, 330, 392))
        * np.exp(-14 * time)
        / 5,
    }[name]


def play(beats, seconds, parts, steps_per_beat=4, rate=RATE):
    """Each part's pattern, repeated over the given beat times."""
    times = np.interp(
        np.arange(0, len(beats) - 1, 1 / steps_per_beat), np.arange(len(beats)), beats
    )
    mix = np.zeros(int(seconds * rate))
    for name, pattern in parts.items():
        wave = sound(name, rate)
        for step, time in enumerate(times):
            if pattern[step % len(pattern)] == "x":
                target = mix[round(time * rate) :][: len(wave)]
                target += wave[: len(target)]
    return (0.4 * mix).astype(np.float32)


def loop(bpm, seconds=20, parts=HOUSE, steps_per_beat=4, rate=RATE):
    return play(np.arange(0, seconds + 2, 60 / bpm), seconds, parts, steps_per_beat, rate)


def clicks(bpm, seconds=20):
    return loop(bpm, seconds, {"click": "x..."})


def ramp(first_bpm, last_bpm, seconds):
    """A loop whose tempo changes linearly with time."""
    beats = [0.0]
    while beats[-1] < seconds + 1:
        beats.append(beats[-1] + 60 / (first_bpm + (last_bpm - first_bpm) * beats[-1] / seconds))
    return play(np.array(beats), seconds, HOUSE)


def drone(seconds, pitches=(110, 165, 220)):
    time = np.arange(int(seconds * RATE)) / RATE
    return sum(0.1 * np.sin(2 * np.pi * hz * time) for hz in pitches).astype(np.float32)


def noise(seconds, seed=0):
    return np.random.default_rng(seed).normal(0, 0.1, int(seconds * RATE)).astype(np.float32)


def add_audio(container, samples, rate, codec, bit_rate=64000):
    samples = np.atleast_2d(samples).astype(np.float32)
    layout = {1: "mono", 2: "stereo", 6: "5.1", 8: "7.1"}[len(samples)]
    stream = container.add_stream(codec, 48000 if codec == "libopus" else rate)
    # FFmpeg's own Vorbis encoder is experimental, and takes only stereo.
    stream.layout = "stereo" if codec == "vorbis" else layout
    stream.options = {"strict": "experimental"}
    stream.bit_rate = bit_rate
    frame = av.AudioFrame.from_ndarray(samples.T.reshape(1, -1).copy(), format="flt", layout=layout)
    frame.sample_rate, frame.pts = rate, 0
    packets = [*stream.encode(frame), *stream.encode(None)]
    if codec == "libmp3lame" and packets[0].has_sidedata("skip_samples"):
        # FFmpeg 9 spreads the delay over short frames, and its header then has only the first's.
        skip = packets[0].get_sidedata("skip_samples")
        skip.update((-packets[0].pts).to_bytes(4, "little") + bytes(skip)[4:])
        packets[0].set_sidedata(skip)
    return packets


def write(path, samples, rate=RATE, codec=None, container=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    with av.open(f"file:{path}", "w", format=container) as file:
        file.mux(add_audio(file, samples, rate, codec or CODECS[path.suffix.lower()]))
    return path
