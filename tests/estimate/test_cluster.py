"""A real scheduler and worker processes, on loopback."""

import socket
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager

import pytest
from distributed import Client, Event, LocalCluster

import sim
from sim import engines
from sim.cli import main
from sim.estimate.running import cluster, remote
from sim.model import build

pytestmark = pytest.mark.long

PUMP = {"count": 3, "need": 2, "failure": {"rate": 0.02}, "repair": {"dist": "lognormal", "mean": 10, "cv": 1}}
MODEL = build({"components": {"pump": PUMP}})
MISSIONS = {"measures": ["mission_availability"], "seed": 1}
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None}
QUIET = {**LOOPBACK, "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def scheduler():
    with LocalCluster(n_workers=0, **QUIET) as local, Client(local, set_as_default=False) as client:
        yield client


@contextmanager
def worker(client, prelude=""):
    before = set(client.nthreads())
    options = ["--host=127.0.0.1", "--nthreads=1", "--no-nanny", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    code = f"{prelude}\nfrom distributed.cli.dask_worker import main; main()"
    process = subprocess.Popen([sys.executable, "-c", code, client.scheduler.address, *options])
    try:
        until(lambda: set(client.nthreads()) - before)
        (process.address,) = set(client.nthreads()) - before
        yield process
    finally:
        process.kill()
        process.wait()
    until(lambda: process.address not in client.nthreads())


@pytest.fixture(scope="module")
def client():
    with scheduler() as client, worker(client), worker(client):
        yield client


@pytest.fixture(scope="module")
def empty():
    with scheduler() as client:
        yield client


def answer(result):
    return result.measures, result.curves, result.breakdowns, result.warnings, result.run | {"seconds": 0}


def busy(client):
    """The workers with a batch in one of their threads, whatever the scheduler believes."""
    keys = client.run(lambda dask_worker: list(dask_worker.active_keys))
    return [address for address, active in keys.items() if any("batch" in key for key in active)]


def tasks(client):
    return list(client.cluster.scheduler.tasks)


@pytest.mark.parametrize(
    "options",
    [
        {"precision": 0.02},
        {"replications": 3000, "horizon": 500},
        {"precision": 1e-4, "max_events": 300_000},
        {"engine": "simpy", "precision": 0.3, "max_events": 30_000},
    ],
    ids=["precision", "replications", "work limit", "simpy"],
)
def test_one_thread_many_and_a_cluster_agree_to_the_bit(client, options):
    places = [{"workers": 1}, {"workers": 3}, {"scheduler": client}]
    one, many, spread = (answer(sim.simulate(MODEL, seed=7, times=[10, 50], **options, **at)) for at in places)
    assert one == many == spread
    assert client.status == "running"
    until(lambda: not tasks(client))


def test_the_command_takes_an_address(client, tmp_path, capsys):
    path = tmp_path / "unit.yaml"
    path.write_text("components: {pump: {failure: {rate: 0.1}, repair: {mean: 2}}}")
    results = []
    for where in ([], ["--scheduler", client.scheduler.address]):
        assert main(["run", str(path), "--seed=1", "--measures=mtsf", f"--out={tmp_path / 'r.json'}", *where]) == 0
        results.append(answer(sim.load_result(tmp_path / "r.json")))
    assert results[0] == results[1]
    until(lambda: not any("repairsim" in name for name in client.cluster.scheduler.clients))


def test_a_worker_killed_in_mid_run_changes_nothing(client):
    options = {"horizon": 1e6, "replications": 400, **MISSIONS}
    with worker(client) as victim:

        def kill(stage, fraction):
            state = client.cluster.scheduler.workers.get(victim.address)
            if victim.poll() is None and state and any("batch" in task.key for task in list(state.processing)):
                victim.kill()
                victim.wait()

        result = sim.simulate(MODEL, scheduler=client, progress=kill, **options)
        assert victim.poll() is not None
    assert answer(result) == answer(sim.simulate(MODEL, **options))


@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_ctrl_c_stops_a_batch_that_would_run_for_hours(client, engine, monkeypatch):
    count = cluster.Cluster._count_workers

    def interrupt(self):
        count(self)
        if busy(client):
            raise KeyboardInterrupt

    monkeypatch.setattr(cluster.Cluster, "_count_workers", interrupt)
    result = sim.simulate(MODEL, engine=engine, horizon=1e12, replications=100, scheduler=client, **MISSIONS)
    assert result.run["partial"]
    until(lambda: not busy(client) and not tasks(client))


def test_the_engine_leaves_once_and_the_window_follows_the_cluster(client, monkeypatch):
    packed, pack = [], cluster._pack
    monkeypatch.setattr(cluster, "_pack", lambda *parts: packed.append(parts) or pack(*parts))
    sim.simulate(MODEL, horizon=1e5, replications=200, scheduler=client, **MISSIONS)
    assert len(packed) == 1
    with closing(cluster.Cluster(engines.create("simpy", MODEL), client, lambda: None)) as runner:
        assert runner.window == 2 * cluster.AHEAD
        with worker(client):
            runner._count_workers()
            assert runner.window == 3 * cluster.AHEAD


def test_a_compilation_on_a_worker_is_announced_once(client):
    class Slow:
        def prepare(self, announce):
            announce()
            Event("heard").wait(60)

    heard = []
    with client.as_current():
        cluster.Cluster(Slow(), client, lambda: (heard.append(1), Event("heard").set())).close()
    assert heard == [1]


def test_a_process_of_the_users_travels_and_its_error_comes_back(client):
    def process(plant):
        yield plant.env.timeout(1)
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        sim.simulate(MODEL, engine="simpy", process=process, scheduler=client, horizon=10, **MISSIONS)
    lock = threading.Lock()

    def locked(plant):
        with lock:
            pass
        yield plant.env.timeout(1)

    with pytest.raises(sim.ModelError, match="cannot be sent"):
        sim.simulate(MODEL, engine="simpy", process=locked, scheduler=client)


def test_a_worker_with_other_code_is_refused(client, monkeypatch):
    monkeypatch.setattr(remote, "EDITION", "0.0.1")
    with pytest.raises(sim.ModelError, match=r"worker at tcp://127.0.0.1:\d+ has repairsim .* same repairsim, 0.0.1"):
        sim.simulate(MODEL, scheduler=client)


def test_a_worker_without_repairsim_is_refused(empty):
    with worker(empty, "import sys; sys.modules['sim'] = None"), pytest.raises(sim.ModelError, match="cannot import"):
        sim.simulate(MODEL, scheduler=empty)


def test_a_cluster_without_workers_is_refused(empty, monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE", 0.1)
    with pytest.raises(sim.ModelError, match=r"no workers.*dask worker"):
        sim.simulate(MODEL, scheduler=empty)
    assert empty.status == "running"


def test_a_connection_lost_in_mid_run():
    with scheduler() as client, worker(client):
        local = client.cluster

        def cut_off(stage, fraction):
            for name, stream in list(local.scheduler.client_comms.items()):
                if "repairsim" in name:
                    local.loop.add_callback(stream.abort)

        options = {"engine": "simpy", "horizon": 1e3, "replications": 100_000, **MISSIONS}
        with pytest.raises(sim.ModelError, match="went away"):
            sim.simulate(MODEL, scheduler=local.scheduler_address, progress=cut_off, **options)


def test_an_address_where_nothing_listens(monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(sim.ModelError, match="no Dask scheduler answered"):
            sim.simulate(MODEL, scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")


@pytest.mark.parametrize("wrong", ["", "127.0.0.1", "tcp://", "127.0.0.1:99999", "127.0.0.1:port", 8786, True])
def test_what_is_not_an_address(wrong):
    with pytest.raises(sim.ModelError, match=r"scheduler: .*an address"):
        sim.simulate(MODEL, scheduler=wrong)


def test_a_closed_client(empty):
    closed = Client(empty.scheduler.address, set_as_default=False)
    closed.close()
    with pytest.raises(sim.ModelError, match="closed"):
        sim.simulate(MODEL, scheduler=closed)


def test_without_dask_the_error_says_how_to_install_it(empty, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(sim.ModelError, match=r'pip install "\.\[cluster\]"'):
        sim.simulate(MODEL, scheduler=empty.scheduler.address)
