import subprocess
import sys

import pytest

import sim


def test_the_public_names_are_these():
    expected = {"load", "simulate", "trace", "load_result", "distributions", "__version__"}
    expected |= {"System", "Component", "Shock", "Diagram", "InspectionChain", "Result", "Estimate", "ModelError"}
    expected |= {"solve", "states", "check", "OutOfReach"}
    expected |= {"report"}
    expected |= {"fit"}
    expected |= {"sweep", "importance"}
    assert set(sim.__all__) == set(dir(sim)) == expected
    assert all(getattr(sim, name) for name in expected)


def test_a_misspelt_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="simulat"):
        _ = sim.simulat


def test_help_imports_no_heavy_library():
    code = "import sys, sim.cli; sim.cli.main(['--help']); print(*sys.modules)"
    loaded = set(subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split())
    assert "sim.cli.run" in loaded
    assert not loaded & {"numpy", "scipy", "pandas", "matplotlib", "numba", "pydantic", "simpy"}
