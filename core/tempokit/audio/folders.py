"""Find the audio files in folders."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

AUDIO_NAME = re.compile(
    r"\.(aac|ac3|aif[cf]?|alac|ape|au|caf|dff|dsf|flac|m4[ab]|mk[av]|mov|mp[234c]|og[ag]|opus|spx"
    r"|tak|tta|w64|wav|webm|wma|wv)$",
    re.IGNORECASE,
)
# How the tag writer's working copies are named.
COPY_PREFIX = ".tempo-"


def audio_paths(paths: Iterable[str]) -> Iterator[str]:
    """Each path as given, with a folder replaced by the audio files below it, sorted by name.

    A folder that cannot be listed is passed on as it is, so that reading it reports the fault.
    """
    for path in paths:
        if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises where it may not look
            yield from _walk(path, Path(path).resolve(), set())
        else:
            yield path


def _walk(folder: str, root: Path, linked: set[Path]) -> Iterator[str]:
    try:
        with os.scandir(folder) as listing:
            entries = sorted(listing, key=lambda entry: entry.name)
    except OSError:
        yield folder
        return
    for entry in entries:
        is_folder = os.path.isdir(entry)  # noqa: PTH112
        if not (is_folder or _is_audio(entry.name)):
            continue
        target = Path(os.path.realpath(entry))
        # Only links are remembered, so memory does not grow with the number of files.
        if target in linked or (target == root and is_folder):
            continue
        if entry.is_symlink():
            if target.is_relative_to(root) and (is_folder or _is_audio(target.name)):
                continue
            if any(parent in linked for parent in target.parents):
                continue
            linked.add(target)
        if is_folder:
            yield from _walk(entry.path, root, linked)
        else:
            yield entry.path


def _is_audio(name: str) -> bool:
    # macOS keeps each file's metadata beside it, under the same name after "._".
    return bool(AUDIO_NAME.search(name)) and not name.startswith(("._", COPY_PREFIX))
