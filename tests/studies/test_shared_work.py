"""What the studies do once, and what they do alike wherever they run."""

import pytest
from distributed import Client, LocalCluster

import sim
from sim.studies import evaluate
from tests.estimate.test_cluster import QUIET

ITEM = {"failure": {"mean": 400}, "repair": {"mean": 5}}
PLANT = sim.System(components={f"item_{n}": ITEM | {"count": 2, "need": 1 + n % 2} for n in range(8)})
ROUGH = {"precision": 0.2, "seed": 1, "max_states": 50}


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))


@pytest.fixture
def calls(monkeypatch):
    made = []
    for name in ("solve", "simulated"):

        def counted(*given, name=name, function=getattr(evaluate, name), **more):  # noqa: B008
            made.append(name)
            return function(*given, **more)

        monkeypatch.setattr(evaluate, name, counted)
    return made


def test_a_sweep_asks_the_solver_and_makes_a_pilot_run_once(calls):
    assert set(sim.sweep(PLANT, {"crews": [1, 2, 3, 4]}, **ROUGH)["method"]) == {"simulation"}
    assert calls == ["solve", *["simulated"] * 5]


def test_a_comparison_of_shapes_does_too(calls):
    study = sim.compare(PLANT, cv=0, measures="mtsf", **ROUGH)
    assert len(study) == 4  # of which two are the same model
    assert calls == ["solve", *["simulated"] * 4]


def test_the_solver_is_asked_again_where_the_crews_matter():
    item = ITEM | {"repair": {"dist": "lognormal", "mean": 5, "cv": 1}}
    model = sim.System(components={"a": item | {"count": 5000, "need": 4998}})
    study = sim.sweep(model, {"crews": [2, 1]}, measures="mtsf", precision=0.2, seed=1)
    assert list(study["method"]) == ["simulation", "exact"]


def test_progress_moves_within_a_point():
    heard = []
    sim.sweep(PLANT, {"crews": [1, 2]}, progress=lambda *report: heard.append(report), **ROUGH)
    assert any(stage == "sweeping" and 0.5 < fraction < 1 for stage, fraction in heard)


@pytest.mark.long
def test_one_seed_gives_one_answer_on_a_cluster():
    small = sim.System(components=dict.fromkeys("abcdef", ITEM))
    options = {"method": "simulation", "precision": 0.2, "seed": 1}
    studies = [
        lambda **more: sim.importance(small, **options, **more),
        lambda **more: sim.sweep(small, {"crews": [1]}, measures="mtsf", **options, **more),
        lambda **more: sim.compare(small, cv=0, measures="mtsf", **options, **more),
    ]
    with (
        LocalCluster(n_workers=1, processes=False, protocol="tcp://", **QUIET) as local,
        Client(local, set_as_default=False) as client,
    ):
        for study in studies:
            before = local.scheduler.n_tasks
            assert study(scheduler=client).to_record() == study().to_record()
            assert local.scheduler.n_tasks > before
