"""What the library and its worker do to the process that loads them, and owe to it."""

import math
import os
import site
import subprocess
import sys
import sysconfig
import venv
from importlib.util import find_spec
from pathlib import Path

import pytest

from support import ROOT, heed_ctrl_c, require_host, run
from vamp_tempo import TempoPlugin

KEY = "tempokit:tempo"
HOST = f"""if True:
    import os, select, signal, sys, vampyhost, music
    def started():
        plugin = vampyhost.load_plugin("{KEY}", music.RATE, vampyhost.ADAPT_NONE)
        plugin.initialise(1, music.RATE, music.RATE)
        return plugin
    def tempo(plugin):
        for second, block in enumerate(music.loop(124, 10).reshape(-1, 1, music.RATE)):
            plugin.process_block(block, vampyhost.RealTime("seconds", second))
        return round(plugin.get_remaining_features()[0][0]["values"][0])
"""


@pytest.fixture
def host(vamp_folder):
    """Runs lines of Python in a host with a process group of its own, as a shell would give it."""
    require_host(find_spec("vampyhost"), "vamphost")
    options = {
        "env": os.environ | {"PYTHONPATH": str(ROOT / "tests")},
        "start_new_session": True,
        "preexec_fn": heed_ctrl_c,
    }
    return lambda *lines: run(sys.executable, "-c", HOST + "\n".join(lines), **options).stdout


def test_ctrl_c_is_left_to_a_host_that_handles_it(host):
    lines = "signal.signal(signal.SIGINT, lambda *_: print('handled'))", "plugin = started()"
    assert host(*lines, "os.killpg(0, signal.SIGINT)", "print(tempo(plugin))") == "handled\n124\n"


def test_the_worker_holds_none_of_the_hosts_pipes(host):
    lines = "reader, writer = os.pipe()", "os.set_inheritable(writer, True)", "plugin = started()"
    at_end = "print(select.select([reader], [], [], 0)[0] == [reader], tempo(plugin))"
    assert host(*lines, "os.close(writer)", at_end) == "True 124\n"


def test_a_host_without_stdin_and_stderr(host):
    assert host("os.close(0); os.close(2)", "print(tempo(started()))") == "124\n"


def test_a_host_without_stderr_outlives_its_worker(host):
    lines = "signal.signal(signal.SIGPIPE, signal.SIG_DFL)", "os.close(2)", "plugin = started()"
    kill = "import support; os.kill(*support.children_of(os.getpid()), 9)"
    assert host(*lines, kill, "plugin.get_remaining_features(); print('alive')") == "alive\n"


def test_the_worker_ends_with_a_host_that_is_killed(host):
    # The output is read to its end, which waits for all that hold the host's stderr.
    with pytest.raises(AssertionError, match="started"):
        host("plugin = started()", "print('started', flush=True)", "os.kill(os.getpid(), 9)")


@pytest.mark.parametrize(
    ("name", "value", "in_use"),
    [
        ("strategy", 1.4, 1),
        ("strategy", 1.5, 2),
        ("strategy", 9999, TempoPlugin.parameters[0].maximum),
        ("model", -3, 0),
        ("minbpm", 87.5, 87.5),
        ("maxbpm", math.inf, 400),
        ("maxbpm", math.nan, 0),
    ],
)
def test_a_parameter_reads_back_as_it_is_used(vamp_folder, name, value, in_use):
    require_host(find_spec("vampyhost"), "vamphost")
    import vampyhost

    native, python = vampyhost.load_plugin(KEY, 44100, vampyhost.ADAPT_NONE), TempoPlugin(44100)
    native.set_parameter_value(name, value)
    python.set_parameter(name, value)
    assert (native.get_parameter_value(name), python.get_parameter(name)) == (in_use, in_use)
    native.unload()


@pytest.mark.parametrize("where", ["the user's site", "PYTHONPATH"])
def test_an_install_that_isolated_python_cannot_see(tmp_path, where):
    # Only an environment that sees the system's packages also sees the user's.
    venv.create(tmp_path / "env", symlinks=True, system_site_packages=True)
    folders = [folder for folder in sys.path if Path(folder).is_absolute()]
    environment = os.environ | {"PYTHONUSERBASE": str(tmp_path / "user")}
    if where == "PYTHONPATH":
        environment["PYTHONPATH"] = os.pathsep.join(folders)
    else:
        scheme = sysconfig.get_preferred_scheme("user")
        packages = Path(sysconfig.get_path("purelib", scheme, {"userbase": tmp_path / "user"}))
        packages.mkdir(parents=True)
        (packages / "all.pth").write_text("\n".join([*site.getsitepackages(), *folders]))
    (tmp_path / "here").mkdir()
    tempokit = (tmp_path / "env/bin/python", "-m", "tempokit", "vamp")
    run(*tempokit, "install", "--dir", "../vamp", cwd=tmp_path / "here", env=environment)
    assert "works" in run(*tempokit, "check", "--dir", "vamp", cwd=tmp_path, env=environment).stdout
    assert str(tmp_path / "here") not in (tmp_path / "vamp/tempokit.worker").read_text()
    # A host that is started from the desktop has none of those variables.
    check = [sys.executable, "-m", "tempokit", "vamp", "check", "--dir", tmp_path / "vamp"]
    assert b"works" in subprocess.check_output(check)
