"""Put the library and its companions in a Vamp folder, and take them out again."""

import hashlib
import json
import os
import sys
import tempfile
from pathlib import Path

import tempokit
from vamp_tempo import compiler, descriptors, generated, worker_file

# Each installed file's name and digest.
RECEIPT = f"{descriptors.LIBRARY}.installed"


def default_folder() -> Path:
    """Hosts look only in VAMP_PATH if that is set."""
    listed = [folder for folder in os.environ.get("VAMP_PATH", "").split(os.pathsep) if folder]
    if listed:
        return Path(listed[0]).expanduser()
    if sys.platform == "win32":
        return Path(os.environ.get("PROGRAMFILES", "C:/Program Files"), "Vamp Plugins")
    return Path.home() / ("Library/Audio/Plug-Ins/Vamp" if sys.platform == "darwin" else "vamp")


def install(folder: Path, own_model: Path | None = None) -> list[Path]:
    """An own model from an earlier install stays, unless another is given."""
    if own_model:
        tempokit.check_settings(model=own_model)
    ours = _receipt(folder)
    model = str(own_model.absolute()) if own_model else worker_file.own_model(folder)
    files = {
        compiler.library_file(): _library(),
        f"{descriptors.LIBRARY}.cat": generated.category_file().encode(),
        f"{descriptors.LIBRARY}.n3": generated.rdf_file().encode(),
        worker_file.NAME: worker_file.content(model),
    }
    for name, content in files.items():
        if (
            name not in ours
            and (folder / name).exists()
            and (folder / name).read_bytes() != content
        ):
            raise tempokit.TempoError(
                "not installed by tempokit; move it away first", folder / name
            )
    files[RECEIPT] = json.dumps({name: _digest(data) for name, data in files.items()}).encode()
    _check_writable(folder)
    for name, content in files.items():
        # Replaced and not rewritten, because a running host may have the old library mapped.
        tempokit.save_file(folder / name, content)
    return [folder / name for name in files]


def uninstall(folder: Path) -> tuple[list[Path], list[Path]]:
    """The files removed, and those left because they were changed since."""
    removed: list[Path] = []
    changed: list[Path] = []
    ours = _receipt(folder)
    for name, digest in ours.items():
        if (folder / name).is_file():
            (removed if _digest((folder / name).read_bytes()) == digest else changed).append(
                folder / name
            )
    removed += [folder / RECEIPT] if ours else []
    for path in removed:
        path.unlink()
    return removed, changed


def _check_writable(folder: Path) -> None:
    """Windows has only a folder for all users."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (probe := folder / f"{RECEIPT}.new").touch()
        probe.unlink()
    except PermissionError:
        advice = "run this as an administrator, or set VAMP_PATH to a folder of your own"
        raise tempokit.TempoError(f"permission denied; {advice}", folder) from None


def _library() -> bytes:
    if (built := compiler.NATIVE / compiler.library_file()).exists():
        return built.read_bytes()
    with tempfile.TemporaryDirectory() as folder:
        compiler.compile_library(Path(folder, compiler.library_file()))
        return Path(folder, compiler.library_file()).read_bytes()


def _receipt(folder: Path) -> dict[str, str]:
    try:
        listed = json.loads((folder / RECEIPT).read_bytes())
        return {name: digest for name, digest in listed.items() if Path(name).name == name}
    except (FileNotFoundError, ValueError, AttributeError):
        return {}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
