"""``beet tempo --fix`` and ``--learn`` with the real ``beet``, on clips new to the model."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
from mediafile import MediaFile

from lab.material.recordings import FOLDS
from lab.measure.corpus import Corpus
from lab.measure.default import fold_model
from tempokit.metrics import error_class

TEACHERS = 50


class _Library:
    """Copies of corpus clips with the given tempo tags, imported in place."""

    def __init__(self, folder: Path, corpus: Corpus, tags: dict[str, int], model: Path) -> None:
        self.folder, self.names = folder, list(tags)
        self.paths = [folder / "clips" / f"{index}.opus" for index in range(len(tags))]
        # An earlier library's analyses stay, since its clips are the same.
        (folder / "library.db").unlink(missing_ok=True)
        (folder / "clips").mkdir(exist_ok=True)
        for path, (name, bpm) in zip(self.paths, tags.items(), strict=True):
            file = MediaFile(shutil.copyfile(corpus.folder / name, path))
            file.update({"title": name, "bpm": bpm or None})
            file.save()
        self.use(model)
        self.beet("import", "-AC", str(folder / "clips"))

    def use(self, model: Path | None) -> None:
        tempo = {"auto": False, "model": model and str(model)}
        config = {"plugins": ["tempo"], "directory": str(self.folder), "tempo": tempo}
        (self.folder / "config.yaml").write_text(json.dumps(config))

    def beet(self, *arguments: str) -> str:
        command, environment = (
            [sys.executable, "-m", "beets", *arguments],
            os.environ | {"BEETSDIR": str(self.folder)},
        )
        return subprocess.run(
            command, env=environment, capture_output=True, text=True, check=True
        ).stdout

    def tempos(self) -> list[int]:
        """From the tags, which must agree with the database."""
        stored = dict(line.split() for line in self.beet("ls", "-f", "$title $bpm").splitlines())
        tagged = [MediaFile(path).bpm or 0 for path in self.paths]
        assert tagged == [int(stored[name]) for name in self.names]
        return tagged


def _truths(corpus: Corpus, fold: int, column: str) -> dict[str, float]:
    rows = corpus.rows.items()
    return {
        name: float(row[column])
        for name, row in rows
        if row["fold"] == str(fold) and row.get(column)
    }


def _right(tempos: list[int], truths: dict[str, float]) -> list[bool]:
    return [error_class(*pair) == "1" for pair in zip(tempos, truths.values(), strict=True)]


def fix(corpus: Corpus) -> None:
    """On batch 1, which the peers have answered. Each fold is a library of its own."""
    truths = {name: float(row["bpm"]) for name, row in corpus.rows.items() if row["batch"] == "1"}
    factors = np.random.default_rng(0).permutation(np.resize([0.5, 1, 1, 2, 1, 1], len(truths)))
    libraries = {
        f"{peer}'s": {name: float(corpus.rows[name][peer]) for name in truths}
        for peer in ("autobpm", "percival")
    }
    libraries["a third halved or doubled"] = dict(
        zip(truths, factors * list(truths.values()), strict=True)
    )
    libraries["all right"] = truths
    right: dict[str, list[tuple[bool, ...]]] = defaultdict(list)
    for fold in FOLDS:
        own = {name: bpm for name, bpm in truths.items() if corpus.rows[name]["fold"] == str(fold)}
        with tempfile.TemporaryDirectory() as folder:
            for title, tempos in libraries.items():
                tags = {name: round(tempos[name]) for name in own}
                library = _Library(Path(folder), corpus, tags, fold_model(corpus, fold))
                states = [library.tempos()]
                for flag in ("--fix", "--undo", "--force"):
                    library.beet("tempo", flag)
                    states.append(library.tempos())
                assert states[2] == states[0], "--undo must restore every tag"
                right[title] += zip(*(_right(each, own) for each in states), strict=True)
    for title, rows in right.items():
        before, fixed, _, forced = np.array(rows).T
        print(
            f"tags {title}: {before.mean():.1%} of {len(before)} right, {fixed.mean():.1%} after "
            f"--fix ({1 - fixed[before].mean():.1%} spoiled), {forced.mean():.1%} after --force"
        )


def learn(corpus: Corpus) -> None:
    rng = np.random.default_rng(0)
    before, after = [], []
    for fold in FOLDS:
        truths = _truths(corpus, fold, "bpm_tapped")
        truths = {name: truths[name] for name in rng.permutation(list(truths)).tolist()}
        tags = {
            name: round(bpm) * (index < TEACHERS)
            for index, (name, bpm) in enumerate(truths.items())
        }
        with tempfile.TemporaryDirectory() as folder:
            library = _Library(Path(folder), corpus, tags, fold_model(corpus, fold))
            library.beet("tempo")
            before += _right(library.tempos(), truths)[TEACHERS:]
            if "Saved" in library.beet("tempo", "--learn"):
                library.use(None)
                library.beet("tempo", "--force", "bpm_exact:1..")
            after += _right(library.tempos(), truths)[TEACHERS:]
    print(
        f"--learn from {TEACHERS} tapped tags: "
        f"{np.mean(before):.1%} -> {np.mean(after):.1%} on {len(after)} others"
    )
