"""TempoCNN's answers. It needs an older numpy, so its command runs in an environment of its own."""

import shutil
import subprocess
from collections.abc import Sequence

from lab.measure.corpus import Corpus

MODEL = "cnn"


def tempocnn_answers(corpus: Corpus, names: Sequence[str]) -> list[float]:
    """The corpus comes with those for batch 1. The others are kept in the cache folder."""
    known = {row["path"]: float(row["tempocnn"]) for row in corpus.table("peers")}
    answers = {n: corpus.cache / "tempocnn" / f"{n}.txt" for n in names if n not in known}
    if missing := [name for name, file in answers.items() if not file.exists()]:
        if not (command := shutil.which("tempo")):
            raise SystemExit("install tempocnn in another environment, and add that to the PATH")
        for name in missing:
            answers[name].parent.mkdir(parents=True, exist_ok=True)
        files = ["-i", *(corpus.folder / name for name in missing), "-o"]
        files += [answers[name] for name in missing]
        subprocess.run([command, "--model", MODEL, *map(str, files)], check=True)
    return [known[name] if name in known else float(answers[name].read_text()) for name in names]
