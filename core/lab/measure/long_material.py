"""How often ``--quick`` agrees with the default on long recordings."""

import tempfile
from pathlib import Path

import numpy as np
from scipy.io import wavfile

import tempokit
from lab.material.recordings import decode
from lab.measure.corpus import Corpus
from lab.measure.default import fold_model
from tempokit.audio.mono import SAMPLE_RATE
from tempokit.metrics import error_class

EVERY = 4
REPEATS = 5


def quick(corpus: Corpus) -> None:
    """The corpus has three whole songs. The others are a clip, repeated around foreign passages."""
    for song in sorted((corpus.folder / "full").glob("*.mp3")):
        print(
            song.name, *(f"{tempokit.estimate(song, quick=fast).bpm:.2f}" for fast in (False, True))
        )
    rng, agreed = np.random.default_rng(0), []
    foreign = [row["path"] for row in corpus.table("mood")]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "long.wav")
        for name, row in list(corpus.rows.items())[::EVERY]:
            intro, bridge = (decode(corpus.folder / other) for other in rng.choice(foreign, 2))
            parts = [intro] + [decode(corpus.folder / name)] * REPEATS
            parts.insert(rng.integers(2, len(parts)), bridge)
            wavfile.write(path, SAMPLE_RATE, np.concatenate(parts))
            model = fold_model(corpus, row["fold"])
            whole, fast = (
                tempokit.estimate(path, model=model, quick=each).bpm for each in (False, True)
            )
            agreed.append(error_class(fast, whole) == "1" if whole else fast is None)
    print(
        "--quick agrees with the default on "
        f"{np.mean(agreed):.1%} of {len(agreed)} three-minute pieces"
    )
