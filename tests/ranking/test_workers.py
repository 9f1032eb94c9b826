"""Workers get the caller's device and their share of the machine, and none can hang a run."""

import os
import signal
import subprocess
import sys

import pytest
from distributed import Client, LocalCluster

import disc_jax as dj
from disc_jax import hardware
from disc_jax.ranking import cluster, workers

PLACE = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}


def jobs_of(**work):
    return {name: workers.Job(own, "one shape") for name, own in work.items()}


def test_a_word_that_kills_its_worker_takes_no_other_with_it(tmp_path):
    def fatal():
        with (tmp_path / "deaths").open("a") as deaths:
            deaths.write("x")
        os.kill(os.getpid(), signal.SIGKILL)

    jobs = jobs_of(fatal=fatal, **{name: lambda: 7 for name in "abc"})
    with LocalCluster(n_workers=1, threads_per_worker=1, **PLACE) as local, Client(local) as client:
        results = dict(cluster.run_on_cluster(jobs, client))
    assert isinstance(results.pop("fatal"), workers.WorkerLost)
    assert results == dict.fromkeys("abc", 7)
    assert (tmp_path / "deaths").read_text() == "xx"


def test_a_cluster_that_is_left_with_no_worker_ends_the_run(monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_WITH_NO_WORKER", 0)
    with (
        LocalCluster(n_workers=0, **PLACE) as local,
        Client(local) as client,
        pytest.warns(dj.FitWarning, match="no workers yet"),
    ):
        results = dict(cluster.run_on_cluster(jobs_of(a=int, b=int), client))
    assert ["left with no worker" in str(error) for error in results.values()] == [True] * 2


def test_a_local_worker_has_the_callers_device_and_may_grow():
    script = """
import os, jax, loky
from disc_jax.ranking import workers
def seen():
    room = loky.process_executor._MAX_MEMORY_LEAK_SIZE > 1e12
    return jax.numpy.zeros(1).device.id, os.environ["XLA_PYTHON_CLIENT_PREALLOCATE"], room
with jax.default_device(jax.devices()[1]):
    print(*dict(workers.run_in_processes({"a": workers.Job(seen, 0)}, 1))["a"])
"""
    two_devices = os.environ | {"XLA_FLAGS": "--xla_force_host_platform_device_count=2"}
    ran = subprocess.run(
        [sys.executable, "-c", script], env=two_devices, capture_output=True, text=True
    )
    assert ran.stdout.split() == ["1", "false", "True"], ran.stderr


def test_a_containers_limit_on_cores_is_kept(monkeypatch):
    monkeypatch.setattr("loky.backend.context._cpu_count_cgroup", lambda _: 1)
    assert hardware.usable_cores() == 1
