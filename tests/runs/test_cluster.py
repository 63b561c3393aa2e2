"""A real scheduler and real worker processes, all on loopback."""

import json
import logging
import os
import signal
import socket
from pathlib import Path

import pytest

from tests.runs.helpers import finish, long_corpus, refusal, seen, start, wait_until

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.usefixtures("here")
RUN = "run run.yaml --plugin faulty.py"


def write_config(dask):
    Path("run.yaml").write_text(
        "grammar: g.pcfg\ninput: in.txt\noutputs: [{format: faulty, path: out}]\njobs: 2\n"
        f"executor: {json.dumps({'dask': dask})}"
    )


@pytest.fixture
def client(here):
    import dask

    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        write_config({"address": cluster.scheduler_address})
        yield client


def test_a_killed_worker_loses_and_repeats_no_sentence(client):
    expected = long_corpus(200)
    first_workers = set(client.run(os.getpid).values())
    Path("hang-120").touch()
    process = start(RUN)
    try:
        wait_until(lambda: 120 in dict(seen()))
        # Whoever joins from now on can have the plugin only from the scheduler.
        os.remove("faulty.py")
        os.kill(dict(seen())[120], signal.SIGKILL)
        wait_until(lambda: set(client.run(os.getpid, on_error="ignore").values()) - first_workers)
    finally:
        os.remove("hang-120")
    finish(process)
    assert Path("out").read_text() == expected
    assert first_workers <= {worker for _, worker in seen()}
    assert [index for index, _ in seen()].count(120) == 2
    left = client.run(lambda dask_worker: [p for p in dask_worker.plugins if "semicyk" in p])
    assert list(left.values()) == [[], []]


def test_a_sentence_that_kills_workers_fails_alone(client):
    expected = long_corpus(60).splitlines()
    expected[51] = "50 error: its worker process died, perhaps for lack of memory"
    Path("die-50").touch()
    finish(start(RUN), 1)
    assert Path("out").read_text().splitlines() == expected


def test_the_local_cluster_listens_on_loopback_only():
    import psutil

    expected = long_corpus(20)
    write_config({})
    Path("hang-10").touch()
    process = start(RUN)
    try:
        wait_until(lambda: 10 in dict(seen()))
        family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(True)]
        sockets = [each for member in family for each in member.net_connections()]
    finally:
        os.remove("hang-10")
    assert finish(process)[1] == "20 sentences: 20 accepted, 0 rejected, 0 failed\n"
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
    assert Path("out").read_text() == expected


def test_no_scheduler_at_the_address():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        write_config({"address": f"tcp://127.0.0.1:{reserved.getsockname()[1]}", "timeout": 0.2})
        assert "cannot use the Dask scheduler" in refusal(RUN)
    assert not [name for name in os.listdir() if name.startswith("out")]
