import os
import socket

import pandas as pd
import pytest
from distributed import LocalCluster

from railhorizon.analysis.batch import cluster
from railhorizon.analysis.study import run_study
from railhorizon.scenarios import InputError
from support.engine import in_process
from support.shuttle import blocked, shuttle

STUDY = {"day": [{}, blocked("08:00", "09:00")], "grid": {"weights.carriage_km": [1, 3]}}


@pytest.fixture
def expected():
    with pytest.MonkeyPatch.context() as patch:
        in_process(patch)
        return run_study(shuttle(), STUDY).runs


def test_a_local_worker_that_dies_is_replaced(tmp_path, monkeypatch, expected):
    died = tmp_path / "died"

    def dying(railway, run):
        from railhorizon.analysis.batch.run import perform

        if not died.exists():
            died.touch()
            os._exit(1)
        return perform(railway, run)

    monkeypatch.setattr(cluster, "perform", dying)
    pd.testing.assert_frame_equal(run_study(shuttle(), STUDY, workers=1).runs, expected)
    assert died.exists()


def test_a_scheduler_that_is_running_gives_the_same_table(expected):
    private = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    settings = {"n_workers": 1, "threads_per_worker": 1, "processes": False, "protocol": "tcp", "host": "127.0.0.1"}
    with LocalCluster(**settings, dashboard_address=None, scheduler_kwargs=private) as running:
        found = run_study(shuttle(), STUDY, scheduler=running.scheduler_address)
    pd.testing.assert_frame_equal(found.runs, expected)


def test_an_address_without_a_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, so that nothing else can be listening there
        with pytest.raises(InputError, match="expected a Dask scheduler"):
            run_study(shuttle(), STUDY, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    with pytest.raises(InputError, match="workers"):
        run_study(shuttle(), STUDY, workers=0)
