"""A study gives the same tables however it is run, and whatever is killed meanwhile."""

import json
import subprocess
import sys
import time

import psutil
import pytest

from support.studies import PATIENCE, started, studied, study, tables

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


@pytest.fixture(scope="module")
def on_one_worker(regional, tmp_path_factory):
    return studied(regional, DAYS, tmp_path_factory.mktemp("study") / "result", "--workers", 1)


def test_on_two_workers(regional, on_one_worker, out):
    assert studied(regional, DAYS, out, "--workers", 2) == on_one_worker


def test_on_a_scheduler(regional, on_one_worker, tmp_path, out):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    contact, quiet = elsewhere / "scheduler.json", {"stderr": subprocess.DEVNULL, "cwd": elsewhere}
    with started(*DASK, "scheduler", *PRIVATE, "--port", 0, "--scheduler-file", contact, **quiet):
        until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        with started(*DASK, "worker", address, *PRIVATE, "--nthreads", 1, "--no-nanny", **quiet):
            assert studied(regional, DAYS, out, "--scheduler", address) == on_one_worker


def test_with_a_worker_killed(regional, on_one_worker, out):
    with study(regional, DAYS, out, "--workers", 2) as running:
        until(lambda: finished(out) >= 2)
        max(running.children(), key=lambda child: child.memory_info().rss).kill()
        assert tables(running, out) == on_one_worker


def test_killed_and_run_again(regional, on_one_worker, out):
    with study(regional, DAYS, out, "--workers", 2) as running:
        until(lambda: finished(out) >= 3)
        workers = running.children()
        running.kill()
    assert not (out / "runs.csv").exists()
    until(lambda: not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in workers))
    assert studied(regional, DAYS, out, "--workers", 2) == on_one_worker
    assert finished(out) == RUNS, "a finished run was done again"
