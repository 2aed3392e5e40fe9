import itertools
import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest
from pytest import approx

import faults
import tempokit
from support import TEMPOKIT, children_of, cli, heed_ctrl_c, records, run
from tempokit.analysis.batch import mapping
from tempokit.analysis.batch.run import Request, outcomes_of
from tempokit.analysis.settings import Shortcuts


def test_a_crash_a_hang_and_a_bug_each_cost_one_file(monkeypatch):
    monkeypatch.setattr(mapping, "TIMEOUT_SECONDS", 5)
    names = ["a", "hang", "crash", "b", "bug", "c"]
    results = dict(mapping.map_files(faults.work, names, str, workers=2))
    assert list(results) == names
    assert str(results["crash"]).startswith("crash: the decoder crashed (Segmentation fault")
    assert str(results["hang"]).startswith("hang: the decoder hung")
    assert str(results["bug"]) == "bug: internal error: KeyError('bug')"
    assert [results[name][1] for name in "abc"] == ["1"] * 3


FORKED = """if True:
    import os, sys, faults
    from tempokit.analysis.batch import isolation, mapping
    mapping.TIMEOUT_SECONDS = 2
    print("once", end=" ")
    reading, writing = os.pipe()
    with isolation.first_worker_forked():
        forked = [worker.process._pid for worker in isolation._forked]
        os.close(writing)
        os.read(reading, 1)  # would wait for ever if the worker had kept its copy
        for _, result in mapping.map_files(faults.work, sys.argv[1:], str, workers=1):
            print((result[0] in forked, result[1]) if isinstance(result, tuple) else result)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="commands fork only on Linux")
@pytest.mark.parametrize(("fault", "cause"), [("crash", "crashed (Segm"), ("hang", "hung")])
def test_a_forked_worker_is_as_safe_as_any(fault, cause):
    environment = os.environ | {"PYTHONPATH": str(Path(faults.__file__).parent)}
    environment |= {"OPENBLAS_NUM_THREADS": "8", "PYTHONUNBUFFERED": ""}
    command = [sys.executable, "-c", FORKED, "a", fault]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)
    good, bad = done.stdout.splitlines()
    assert good == "once (True, '1')"
    assert bad.startswith(f"{fault}: the decoder {cause}")
    assert "once" not in done.stderr


def test_time_spent_stopped_is_no_hang():
    script = """if True:
        import faults
        from tempokit.analysis.batch import mapping
        mapping.TIMEOUT_SECONDS = 3
        print(*mapping.map_files(faults.work, ["ctrl-z"], str, workers=1))
    """
    done = run(sys.executable, "-c", script, cwd=Path(faults.__file__).parent)
    assert done.stdout.endswith(", '1'))\n"), done.stdout


def test_unordered_results_pass_a_slow_file_and_closing_stops_every_worker():
    before = set(children_of(os.getpid()))
    results = mapping.map_files(faults.work, ["hang", "a"], str, workers=2, ordered=False)
    assert next(results)[0] == "a"
    results.close()
    assert set(children_of(os.getpid())) <= before


def test_files_are_read_only_a_little_ahead_and_workers_are_reused():
    endless = itertools.count()
    results = mapping.map_files(faults.work, endless, str, workers=2)
    assert len({pid for _, (pid, _) in itertools.islice(results, 300)}) <= 2
    results.close()
    assert next(endless) <= 300 + 2 * mapping.QUEUED_PER_WORKER


@pytest.mark.parametrize(
    "make", [ThreadPoolExecutor, lambda n: ProcessPoolExecutor(n, get_context("spawn"))]
)
def test_a_callers_executor_and_jobs_with_their_own_options(song, make):
    jobs = [song, "gone.mp3", tempokit.Job(song, bpm=62.5), tempokit.Job(song, bpm_range=(50, 70))]
    with make(2) as executor:
        good, gone, corrected, ranged = tempokit.estimate_many(jobs, executor=executor)
    assert [each.estimate.bpm for each in (good, corrected, ranged)] == approx(
        [124, 125, 62], abs=0.05
    )
    assert (gone.estimate, type(gone.error), gone.error.path) == (
        None,
        tempokit.AudioError,
        "gone.mp3",
    )


@pytest.mark.parametrize("options", [{"strategy": "best"}, {"workers": 0}, {"model": "gone.npz"}])
def test_wrong_options_raise_before_any_work(options):
    with pytest.raises(tempokit.TempoError):
        tempokit.estimate_many([], **options)


@pytest.mark.parametrize(("ending", "status"), [("ctrl-c", 130), ("closed pipe", 141)])
def test_the_command_ends_cleanly(song, ending, status):
    command = [*TEMPOKIT, "estimate", *[song] * 500]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    # A runner in the background ignores SIGINT, and its children would inherit that.
    with subprocess.Popen(command, **pipes, preexec_fn=heed_ctrl_c) as process:
        process.stdout.readline()
        workers = children_of(process.pid)
        process.send_signal(signal.SIGINT) if ending == "ctrl-c" else process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (status, b"")
    assert workers
    for pid in workers:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


def test_a_dask_cluster_that_loses_a_worker(song, tmp_path):
    from distributed import Client, LocalCluster

    with LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        address = cluster.scheduler_address
        start = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            address,
            "--host",
            "127.0.0.1",
        ]
        start += [
            "--nthreads",
            "1",
            "--no-nanny",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        workers = [
            subprocess.Popen(start, cwd=tmp_path, stderr=subprocess.DEVNULL) for _ in range(2)
        ]
        try:
            with Client(address) as client:
                client.wait_for_workers(2, timeout=120)
            paths = [song.name] * 150
            command = [*TEMPOKIT, "estimate", "--scheduler", address, *paths, "gone.mp3"]
            with subprocess.Popen(
                command, cwd=song.parent, stdout=subprocess.PIPE, text=True
            ) as batch:
                lines = [batch.stdout.readline() for _ in range(10)]
                assert children_of(workers[0].pid), "this worker has taken no job"
                workers[0].kill()
                lines += batch.stdout.readlines()
            assert batch.returncode == 1
            assert [float(line.split()[0]) for line in lines] == approx([124] * 150, abs=0.05)
            assert records(cli("estimate", song, "--scheduler", address, "--format", "json"))[0][
                "bpm"
            ]
            there, here = (cli("beats", song, *more) for more in (("--scheduler", address), ()))
            assert records(there)[0]["beats"] == records(here)[0]["beats"] != []
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_commands_shortcuts_cost_only_the_novelty_curve(song):
    shortcuts = Shortcuts(skips_novelty=True, reads_ahead=True)
    request = Request.of(None, None, None, timeline=True, shortcuts=shortcuts)
    [short] = (each.estimate for each in outcomes_of([song], request, 1, None, True))
    [full] = (each.estimate for each in tempokit.estimate_many([song], timeline=True))
    assert short == full
    assert short.timeline.beats.tolist() == full.timeline.beats.tolist() != []
    assert short.timeline.downbeats.tolist() == full.timeline.downbeats.tolist()
    assert len(short.timeline.novelty.values) == 0 < len(full.timeline.novelty.values)
