import os
import signal
import subprocess
import sys
import time

import pytest

from shipgen import ShipgenError
from shipgen.study import executors

pytestmark = pytest.mark.filterwarnings("ignore")
SCHEDULER = """
import asyncio, distributed
async def serve():
    async with distributed.Scheduler(host="127.0.0.1", port=0, dashboard_address="127.0.0.1:0") as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(serve())
"""


def die_on_cue(cue, dies):
    while dies and not cue.exists():
        time.sleep(0.01)
    return os.kill(os.getpid(), signal.SIGKILL) if dies else "fitted"


def test_a_killed_local_worker_is_an_error_after_the_finished_cases(tmp_path):
    results = executors.run_locally(die_on_cue, tmp_path / "cue", {"a": False, "b": True}, 2)
    assert next(results) == ("a", "fitted")
    (tmp_path / "cue").touch()
    with pytest.raises(ShipgenError, match=r"killed.*Finished cases are kept"):
        next(results)


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(n_workers=0, processes=False, protocol="tcp://", **options) as cluster:
        yield cluster


def test_a_scheduler_without_workers_is_reported_and_given_up(cluster, monkeypatch, caplog):
    monkeypatch.setattr(executors, "WORKER_SECONDS", 0.1)
    with pytest.raises(ShipgenError, match=r"no workers for 0\.1 s.*dask worker"):
        list(executors.run_on_cluster(pow, 2, {"a": 3}, cluster.scheduler_address))
    assert "Waiting up to 0.1 s" in caplog.text


def test_a_lost_scheduler_is_an_error(monkeypatch):
    pytest.importorskip("distributed")
    with subprocess.Popen([sys.executable, "-c", SCHEDULER], stdout=subprocess.PIPE, text=True) as scheduler:
        try:
            address = scheduler.stdout.readline().strip()
            monkeypatch.setattr(executors, "CONNECT_SECONDS", 3)
            monkeypatch.setattr(executors._LOG, "warning", lambda *_: scheduler.kill())
            with pytest.raises(ShipgenError, match=r"scheduler was lost.*Finished cases are kept"):
                list(executors.run_on_cluster(pow, 2, {"a": 3}, address))
        finally:
            scheduler.kill()


def test_a_late_worker_is_used_and_a_cases_own_error_is_not_blamed_on_the_cluster(cluster, monkeypatch):
    monkeypatch.setattr(executors._LOG, "warning", lambda *_: cluster.scale(1))
    assert list(executors.run_on_cluster(pow, 2, {"a": 3}, cluster.scheduler_address)) == [("a", 8)]
    with pytest.raises(ZeroDivisionError):
        list(executors.run_on_cluster(divmod, 2, {"a": 0}, cluster.scheduler_address))
