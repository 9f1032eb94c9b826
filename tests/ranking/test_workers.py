"""Workers get the caller's device and their share of the machine, and none can hang a run."""

import contextlib
import functools
import os
import signal
import subprocess
import sys
import threading

import pytest
from distributed import Client, LocalCluster

import disc_jax as dj
from disc_jax import hardware
from disc_jax.ranking import cluster, scheduling, workers

PLACE = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}


def jobs_of(**work):
    return {name: scheduling.Job(own) for name, own in work.items()}


@contextlib.contextmanager
def one_worker_after_another(address):
    """Dask's own nanny gives up on a worker that dies just after it has started."""
    worker = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
    worker += ["--nthreads=1", "--no-dashboard", "--host=127.0.0.1"]
    thrice = ["sh", "-c", '"$@"; "$@"; "$@"', "sh", *worker]
    with subprocess.Popen(thrice, start_new_session=True) as shell:
        try:
            yield
        finally:
            os.killpg(shell.pid, signal.SIGKILL)


@pytest.mark.filterwarnings("ignore:The Dask cluster has no workers")
@pytest.mark.slow
def test_a_word_that_kills_its_worker_takes_no_other_with_it(tmp_path):
    def fatal():
        with (tmp_path / "deaths").open("a") as deaths:
            deaths.write("x")
        os.kill(os.getpid(), signal.SIGKILL)

    jobs = jobs_of(fatal=fatal, **{name: lambda: 7 for name in "abc"})
    with (
        LocalCluster(n_workers=0, **PLACE) as local,
        Client(local) as client,
        one_worker_after_another(local.scheduler_address),
    ):
        results = dict(scheduling.run(jobs, cluster.Cluster(client)))
    assert isinstance(results.pop("fatal"), scheduling.WorkerLost)
    assert results == dict.fromkeys("abc", 7)
    assert (tmp_path / "deaths").read_text() == "xx"


def test_a_cluster_that_is_left_with_no_worker_ends_the_run(monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_WITH_NO_WORKER", 0)
    with (
        LocalCluster(n_workers=0, **PLACE) as local,
        Client(local) as client,
        pytest.warns(dj.FitWarning, match="has no workers"),
    ):
        results = dict(scheduling.run(jobs_of(a=int, b=int), cluster.Cluster(client)))
    assert ["left with no worker" in str(error) for error in results.values()] == [True] * 2


def test_a_local_worker_has_the_callers_device_and_may_grow():
    script = """
import os, jax, loky
from disc_jax.ranking import scheduling, workers
def seen():
    room = loky.process_executor._MAX_MEMORY_LEAK_SIZE > 1e12
    return jax.numpy.zeros(1).device.id, os.environ["XLA_PYTHON_CLIENT_PREALLOCATE"], room
with jax.default_device(jax.devices()[1]):
    pool = workers.Processes(1)
    print(*dict(scheduling.run({"a": scheduling.Job(seen)}, pool))["a"])
    pool.close()
"""
    two_devices = os.environ | {"XLA_FLAGS": "--xla_force_host_platform_device_count=2"}
    ran = subprocess.run(
        [sys.executable, "-c", script], env=two_devices, capture_output=True, text=True
    )
    assert ran.stdout.split() == ["1", "false", "True"], ran.stderr


def test_a_containers_limit_on_cores_is_kept(monkeypatch):
    monkeypatch.setattr("loky.backend.context._cpu_count_cgroup", lambda _: 1)
    assert hardware.usable_cores() == 1


def test_a_containers_limit_on_memory_is_kept(monkeypatch, tmp_path):
    monkeypatch.setattr(hardware, "_MEMORY_LIMITS", [tmp_path / "limit"])
    (tmp_path / "limit").write_text("max\n")
    assert hardware.spare_bytes() > 1000
    (tmp_path / "limit").write_text("1000\n")
    assert hardware.spare_bytes() < 1000


@pytest.mark.slow
def test_a_local_worker_that_dies_costs_at_most_its_own_job(tmp_path):
    def die_once(marker):
        if not marker.exists():
            marker.touch()
            os._exit(1)
        return "recovered"

    once = functools.partial(die_once, tmp_path / "died")
    jobs = jobs_of(once=once, always=lambda: os._exit(1), unsendable=threading.Lock, fine=int)
    with contextlib.closing(workers.Processes(2)) as pool:
        results = dict(scheduling.run(jobs, pool))
    assert (results["once"], results["fine"]) == ("recovered", 0)
    assert isinstance(results["always"], scheduling.WorkerLost)
    assert isinstance(results["unsendable"], Exception)


def test_a_job_done_here_is_handed_over_before_the_next_begins():
    begun = []
    jobs = jobs_of(**{name: functools.partial(begun.append, name) for name in "abc"})
    assert [len(begun) for _ in scheduling.run(jobs, workers.Here())] == [1, 2, 3]
