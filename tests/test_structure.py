"""Imports run one way, adapters keep to the public names, and the papers' maps are true."""

import ast
import graphlib
import pkgutil
import re
from importlib import import_module

import pytest

import tempokit
from support import ROOT
from tempokit.rhythm import costs

# From the top down. A module may import from its own line and from those below.
LAYERS = (
    ("__main__", "cli"),
    ("descriptors",),
    ("export",),
    ("learning",),
    ("library",),
    ("beatgrid",),
    ("analysis",),
    ("strategies",),
    ("rhythm",),
    ("network",),
    ("model_file",),
    ("features",),
    ("tags",),
    ("audio",),
    ("verdicts",),
    ("metrics",),
    ("ratios",),
    ("result",),
    ("saving",),
    ("arrays", "errors", "escapes", "genres", "limits"),
    ("system",),
)
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}
ADAPTERS = ("beets_tempo", "vamp_tempo", "plugins", "examples")
OUTSIDE_THE_CORE = {
    "beets",
    "beets_tempo",
    "beetsplug",
    "essentia",
    "essentia_tempo",
    "vamp",
    "vamp_tempo",
    "lab",
    "torch",
}
PAPERS = ("novelty", "forest", "mood", "templates", "ioi")


def sources(folder, base):
    """Each module's dotted name, with ``__init__`` left on, and its text."""
    return {
        ".".join(path.relative_to(base).with_suffix("").parts): path.read_text(encoding="utf-8")
        for path in folder.rglob("*.py")
    }


CORE = sources(ROOT / "core/tempokit", ROOT / "core")


def names_used(module, text):
    """All that a module imports, late imports too, and all that it reads from ``tempokit``."""
    tree, aliases = ast.parse(text), {}
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                aliases[alias.asname or alias.name] = alias.name
                yield alias.name
        elif isinstance(node, ast.ImportFrom):
            package = module.split(".")[: -node.level] if node.level else []
            for alias in node.names:
                name = ".".join(filter(None, [*package, node.module, alias.name]))
                aliases[alias.asname or alias.name] = name
                yield name
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            first, _, rest = ast.unparse(node).partition(".")
            if aliases.get(first, "").startswith("tempokit"):
                yield f"{aliases[first]}.{rest}"


def import_graph(modules):
    """The modules that each one uses. A public name counts as the module that defines it."""

    def home(name):
        parts = name.split(".")
        if len(parts) > 1 and parts[1] in tempokit.__all__:
            parts = getattr(getattr(tempokit, parts[1]), "__module__", name).split(".")
        for length in range(len(parts), 1, -1):
            for candidate in (parts[:length], [*parts[:length], "__init__"]):
                if ".".join(candidate) in modules:
                    return ".".join(candidate)
        return None

    return {
        module: {home(name) for name in names_used(module, text) if name.startswith("tempokit.")}
        - {None, module}
        for module, text in modules.items()
        if module != "tempokit.__init__"
    }


def upward_imports(modules):
    return [
        f"{module} imports {used}"
        for module, all_used in import_graph(modules).items()
        for used in all_used
        if DEPTH[used.split(".")[1]] < DEPTH[module.split(".")[1]]
    ]


def circle(modules):
    try:
        graphlib.TopologicalSorter(import_graph(modules)).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


def private_names(module, text):
    def is_public(package, name=None, member=None, *_):
        if package != "tempokit" or name in (None, "__file__", "__version__"):
            return True
        if name not in tempokit.__all__:
            return False
        offered = getattr(getattr(tempokit, name), "__all__", None)
        return member is None or (member in offered if offered else not member.startswith("_"))

    return [name for name in names_used(module, text) if not is_public(*name.split("."))]


def test_the_layers_are_the_parts_of_the_core():
    assert {module.split(".")[1] for module in CORE} - {"__init__"} == set(DEPTH)


def test_no_import_runs_upward():
    assert upward_imports(CORE) == []


def test_no_imports_run_in_a_circle():
    assert circle(CORE) is None


def test_the_core_knows_no_host_and_no_lab():
    used = {name.split(".")[0] for module in CORE for name in names_used(module, CORE[module])}
    assert used & OUTSIDE_THE_CORE == set()


@pytest.mark.parametrize("folder", ADAPTERS)
def test_adapters_use_only_public_names(folder):
    found = sources(ROOT / folder, ROOT)
    assert found
    assert [name for module in found for name in private_names(module, found[module])] == []


@pytest.mark.parametrize(
    "text",
    [
        "from tempokit.analysis.settings import resolve",
        "def late():\n    from ..analysis import settings",
        "import tempokit\ntempokit.estimate",
    ],
)
def test_an_upward_import_is_caught(text):
    planted = {
        "tempokit.features.new": text,
        "tempokit.analysis.settings": "",
        "tempokit.analysis.whole": "",
    }
    assert len(upward_imports(planted)) == 1


def test_a_circle_is_caught():
    assert circle(
        {"tempokit.audio.a": "import tempokit.audio.b", "tempokit.audio.b": "from . import a"}
    )


@pytest.mark.parametrize(
    "text",
    [
        "from tempokit.errors import reason",
        "from tempokit import arrays",
        "import tempokit.audio.files",
        "import tempokit as kit\nkit.arrays",
        "from tempokit import metrics\nmetrics.FACTORS",
    ],
)
def test_a_private_name_is_caught(text):
    assert private_names("adapter", text)


@pytest.mark.parametrize("paper", PAPERS)
def test_each_name_in_a_papers_map_exists(paper):
    package = import_module(f"tempokit.strategies.{paper}")
    names = re.findall(rf"(?<= )(?:{'|'.join(DEPTH)})?(?:\.\w+)+", package.__doc__)
    assert len(names) >= 10
    for name in names:
        pkgutil.resolve_name(package.__name__ + name if name[0] == "." else f"tempokit.{name}")


def test_the_decoders_page_explains_each_cost_and_no_other():
    page = (ROOT / "docs/reference/decoder.md").read_text(encoding="utf-8")
    assert set(re.findall(r"`([A-Z_]+)`", page)) == {name for name in vars(costs) if name.isupper()}
