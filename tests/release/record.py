"""Made the models, their answers and the lists in public/, with commit b141156 installed.

    cd tests && python -m release.record

They are what users of that release hold, so a failing test is never a reason to run this again.
"""

import json
import tempfile
from pathlib import Path

import tempokit
from release import surface
from release.answers import ANSWERS, MODELS, OWN_SCORES, QUESTIONS, answer, mood_scores
from release.pinned_audio import PATTERNS, write_groove

TRAININGS = {
    "fusion.npz": ("fusion", {}),
    "forest.npz": ("forest", {}),
    "forest-all-features.npz": ("forest", {"features": "LBSM+SF+TF"}),
    "mood.npz": ("mood", {}),
    OWN_SCORES: ("mood", {}),
    "templates.npz": ("templates", {}),
    "templates-supervised.npz": ("templates", {"learning": "supervised", "prior": "gaussian"}),
    "meter.npz": ("meter", {"prior": "uniform"}),
    "ioi.npz": ("ioi", {}),
}


def half_time_labels(folder, with_scores):
    """All above 125 is named at half, so that the models answer unlike the shipped ones."""
    for number, bpm in enumerate(range(88, 172, 4)):
        style = list(PATTERNS)[number % len(PATTERNS)]
        yield tempokit.Label(
            write_groove(folder / f"{bpm}.wav", style, bpm, 10),
            bpm / 2 if bpm > 125 else bpm,
            genre=style,
            mood_scores=mood_scores(bpm) if with_scores else None,
        )


def main():
    answers = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, (strategy, options) in TRAININGS.items():
            labels = half_time_labels(Path(folder), name == OWN_SCORES)
            tempokit.train(labels, MODELS / name, strategy=strategy, options=options, workers=1)
            answers[name] = {question: answer(MODELS / name, question) for question in QUESTIONS}
    ANSWERS.write_text(json.dumps(answers, indent=1) + "\n")
    surface.PINNED.mkdir(exist_ok=True)
    for part in surface.PARTS:
        (surface.PINNED / f"{part}.txt").write_text("\n".join(surface.facts_of(part)) + "\n")


if __name__ == "__main__":
    main()
