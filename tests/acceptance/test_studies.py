"""A study gives the same tables however it is run, and whatever is killed meanwhile."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest
from distributed import Client

from railhorizon.analysis.study import run_study
from railhorizon.scenarios import read_railway
from railhorizon.sim import write_example
from support.cases import exhaustive
from support.commands import RAILHORIZON
from support.studies import PATIENCE, STUDY, started, studied, study, tables

DAYS, RUNS = 6, 12
DASK = sys.executable, "-m", "dask"
PRIVATE = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


def until(ready):
    deadline = time.monotonic() + PATIENCE
    while not ready():
        assert time.monotonic() < deadline, "it hangs"
        time.sleep(0.05)


def finished(out):
    journal = out / "finished.jsonl"
    return journal.read_text().count("\n") if journal.exists() else 0


@pytest.fixture(scope="module", params=["one line", exhaustive("regional")])
def railway(request, tmp_path_factory):
    if request.param == "regional":
        return request.getfixturevalue("regional")
    write_example(folder := tmp_path_factory.mktemp("study") / "railway", [2000])
    return folder


@pytest.fixture(scope="module")
def on_one_worker(railway, tmp_path_factory):
    return studied(railway, DAYS, tmp_path_factory.mktemp("study") / "result", "--workers", 1)


@pytest.mark.exhaustive  # the studies that are killed below run on two workers as well
def test_on_two_workers(railway, on_one_worker, out):
    assert studied(railway, DAYS, out, "--workers", 2) == on_one_worker


@contextmanager
def cluster(folder, *worker_options, **environment):
    """The address of a scheduler with one worker, both started by Dask's own commands."""
    folder.mkdir()
    contact = folder / "scheduler.json"
    quiet = {"stderr": subprocess.DEVNULL, "cwd": folder, "env": os.environ | environment}
    with started(*DASK, "scheduler", *PRIVATE, "--port", 0, "--scheduler-file", contact, **quiet):
        until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        with started(*DASK, "worker", address, *PRIVATE, *worker_options, **quiet):
            yield address


@pytest.mark.exhaustive
def test_on_a_scheduler_whose_worker_has_two_threads(railway, on_one_worker, tmp_path, out):
    with cluster(tmp_path / "elsewhere", "--nthreads", 2, "--no-nanny") as address:
        assert studied(railway, DAYS, out, "--scheduler", address) == on_one_worker


def test_a_worker_in_a_long_solve_is_not_taken_for_dead(national, tmp_path):
    """Dask's patience is scaled down from five minutes. Proving the optimum of this morning takes many minutes."""
    morning = {"blockage": [{"between": ["Amf", "Zl"], "start": "05:40", "end": "08:10"}]}
    design = {"mode": "reschedule", "day": [morning | {"control": {"gap": 0, "time_limit": 35}}]}
    with cluster(tmp_path / "elsewhere", "--nthreads", 1, DASK_DISTRIBUTED__SCHEDULER__WORKER_TTL="15s") as address:
        [run] = run_study(read_railway(national), design, scheduler=address).runs.to_dict("records")
        with Client(address) as client:
            restarts = [each for _, each in client.get_events("scheduler") if each["action"] == "worker-ttl-timed-out"]
    assert (run["status"], restarts) == ("done", [])
    assert run["time_limit_reached"]


def test_with_a_worker_killed(railway, on_one_worker, out):
    with study(railway, DAYS, out, "--workers", 2) as running:
        until(lambda: finished(out) >= 2)
        max(running.children(), key=lambda child: child.memory_info().rss).kill()
        assert tables(running, out) == on_one_worker


def test_killed_and_run_again(railway, on_one_worker, out):
    with study(railway, DAYS, out, "--workers", 2) as running:
        until(lambda: finished(out) >= 3)
        workers = running.children()
        running.kill()
    assert not (out / "runs.csv").exists()
    until(lambda: not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in workers))
    assert studied(railway, DAYS, out, "--workers", 2) == on_one_worker
    assert finished(out) == RUNS, "a finished run was done again"


@pytest.mark.skipif(sys.platform == "win32", reason="it has no process groups")
@pytest.mark.parametrize("when", ["a worker starts", "runs are under way"])
def test_ctrl_c_prints_no_traceback(railway, out, when):
    (file := out.with_name("study.toml")).write_text(STUDY.format(days=200))
    words = *RAILHORIZON, "study", railway, file, "--out", out, "--workers", 1, "--quiet"
    as_on_a_terminal = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with started(*words, stderr=subprocess.PIPE, text=True, **as_on_a_terminal) as running:
        until(lambda: len(running.children()) > 1 if when == "a worker starts" else finished(out))
        os.killpg(running.pid, signal.SIGINT)
        assert (running.communicate(timeout=PATIENCE)[1], running.returncode) == ("railhorizon: interrupted\n", 130)
