"""``beet tempo --fix`` and ``--learn`` with the real ``beet``, on clips new to the model."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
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
        (folder / "clips").mkdir()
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
    _fix(corpus, "a third halved or doubled", _octave_errors(corpus))
    _fix(corpus, "autobpm's tags", _autobpm_tags(corpus))


def _octave_errors(corpus: Corpus) -> Iterator[dict[str, int]]:
    rng = np.random.default_rng(0)
    for fold in FOLDS:
        truths = _truths(corpus, fold, "bpm")
        factors = rng.permutation(np.resize([0.5, 1, 1, 2, 1, 1], len(truths)))
        yield {
            name: round(truths[name] * factor) for name, factor in zip(truths, factors, strict=True)
        }


def _autobpm_tags(corpus: Corpus) -> Iterator[dict[str, int]]:
    for fold in FOLDS:
        yield {name: round(bpm) for name, bpm in _truths(corpus, fold, "autobpm").items()}


def _fix(corpus: Corpus, title: str, tags_by_fold: Iterable[dict[str, int]]) -> None:
    before, after, restored = [], [], []
    for fold, tags in zip(FOLDS, tags_by_fold, strict=True):
        truths = {name: float(corpus.rows[name]["bpm"]) for name in tags}
        with tempfile.TemporaryDirectory() as folder:
            library = _Library(Path(folder), corpus, tags, fold_model(corpus, fold))
            library.beet("tempo", "--fix")
            before += _right(list(tags.values()), truths)
            after += _right(library.tempos(), truths)
            library.beet("tempo", "--undo")
            restored.append(library.tempos() == list(tags.values()))
    was_right, is_right = np.array(before), np.array(after)
    print(
        f"{title}: --fix mended {is_right[~was_right].mean():.1%} of {(~was_right).sum()} and "
        f"spoiled {1 - is_right[was_right].mean():.1%} of {was_right.sum()}; "
        f"Accuracy1 {was_right.mean():.1%} -> {is_right.mean():.1%}; "
        f"--undo restored all: {all(restored)}"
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
