import math
import os
import signal
import socket
from dataclasses import replace

import pytest

from treeldpc.codes import load_code
from treeldpc.common import Missing
from treeldpc.golden import FloatingDesign
from treeldpc.sim.montecarlo.simulation import Simulation
from treeldpc.sim.montecarlo.sources import measure, software_source
from treeldpc.sim.montecarlo.tally import Stop
from treeldpc.sim.montecarlo.workers import cluster_workers, local_workers

SIMULATION = Simulation(FloatingDesign(load_code("type2_l3_p2s3"), "min-sum", scale=0.5))


def counts(workers, stop, **options):
    with workers as pool:
        return replace(measure(software_source(SIMULATION, pool), 3.5, stop, **options), seconds=0)


@pytest.mark.parametrize("stop", [Stop(60), Stop(math.inf, 5001), Stop(math.inf, iterations=9000)])
def test_the_number_of_workers_changes_no_count(stop):
    one = counts(local_workers(1), stop)
    assert stop.reached(one) and one.frames <= stop.frames
    assert counts(local_workers(2), stop) == counts(local_workers(7), stop) == one


def test_a_point_that_is_carried_on_has_the_counts_of_an_unbroken_one():
    part = counts(local_workers(2), Stop(frames=777))
    assert part.frames == 777
    assert counts(local_workers(2), Stop(60), tally=part) == counts(local_workers(2), Stop(60))


def test_time_ends_a_point_that_has_no_other_limit():
    assert counts(local_workers(1), Stop(math.inf, seconds=0.05)).frames > 0


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    private = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **private) as running:
        yield running


def test_a_cluster_gives_the_same_counts_though_a_worker_is_killed_and_is_missed_once_gone(cluster):
    stop, victims = Stop(200), [cluster.workers[0].pid]

    def kill_once(tally):
        if tally.frames > 2000 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    expected = counts(local_workers(1), stop)
    assert counts(cluster_workers(cluster.scheduler_address), stop, watch=kill_once) == expected
    assert not victims and expected.frames > 20_000

    with pytest.raises(Missing, match="run the same command again"):
        counts(cluster_workers(cluster.scheduler_address), Stop(math.inf), watch=lambda _: cluster.close())


def test_a_scheduler_that_does_not_answer_is_reported(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("treeldpc.sim.montecarlo.workers._CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(Missing, match="no Dask scheduler answers"):
            counts(cluster_workers(f"tcp://127.0.0.1:{deaf.getsockname()[1]}"), Stop())
