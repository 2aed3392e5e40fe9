"""``--fix``, and ``--learn`` with the real ``beet``, on clips that are new to the model."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from mediafile import MediaFile

from lab.material.recordings import FOLDS
from lab.measure.accuracy import results
from lab.measure.cases import cases_of
from lab.measure.corpus import Corpus
from lab.measure.default import fold_model
from tempokit.library.mistakes import Mistakes
from tempokit.metrics import error_class
from tempokit.result import Estimate
from tempokit.verdicts import judged

TEACHERS = 50
LIBRARY_COUNTS = (1, 5, 54)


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
    """On batch 1, which the peers have answered: as one library, and as many smaller ones."""
    cases = [case for case in cases_of(corpus, "clips") if case.row["batch"] == "1"]
    estimates, rows = results(corpus, cases), [corpus.rows[case.row["path"]] for case in cases]
    truths = {row["path"]: float(row["bpm"]) for row in rows}
    factors = np.random.default_rng(0).permutation(np.resize([0.5, 1, 1, 2, 1, 1], len(rows)))
    libraries = {
        column: [float(row[column]) for row in rows] for column in ("autobpm", "percival", "bpm")
    }
    libraries["bpm, a third halved or doubled"] = (factors * libraries["bpm"]).tolist()
    print(f"--force: {np.mean(_right([round(e.bpm or 0) for e in estimates], truths)):.1%}")
    for title, tempos in libraries.items():
        tags = [round(bpm) for bpm in tempos]
        print(f"tags from {title}: {np.mean(_right(tags, truths)):.1%} of {len(tags)}")
        for count in LIBRARY_COUNTS:
            fixed = list(tags)
            for first in range(count):
                fixed[first::count] = _fixed(tags[first::count], estimates[first::count])
            size, share = len(tags) // count, np.mean(_right(fixed, truths))
            print(f"  after --fix, in libraries of {size}: {share:.1%}")


def _fixed(tags: list[int], estimates: list[Estimate]) -> list[int]:
    mistakes, songs = Mistakes(), list(zip(tags, estimates, strict=True))
    for song in songs:
        mistakes.add(*song)
    odds, _ = mistakes.learned()
    verdicts = (judged(*song, odds) for song in songs)
    return [
        round(verdict.estimate.bpm or 0) if verdict.is_fixable(mistakes.fix_confidence) else tag
        for tag, verdict in zip(tags, verdicts, strict=True)
    ]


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
