"""What could be imported from a release still can, and `help` shows a part's keys."""

import inspect
import pydoc
import subprocess
import sys

import sim
from sim.model.reading.part import meanings

OLD_IMPORTS = """
from sim.result import Estimate, Result, load_result
from sim.distributions import Weibull
from sim.plots import Bars, Lines, Series, figure
from sim.plots.panels import Bars as SameBars
from sim.studies import check
from sim.studies.contrast import compare
from sim.studies.cross_check import check as same_check
from sim.studies.comparison import Comparison
from sim.studies.fitting import fit
from sim.studies.sensitivity import importance
from sim.studies.sweeping import sweep
import sim.digits, sim.labels, sim.output, sim.panels, sim.tables
assert (Result, Estimate, Weibull, SameBars) == (sim.Result, sim.Estimate, sim.distributions.Weibull, Bars)
assert (check, same_check, compare, fit, importance, sweep) == tuple(
    getattr(sim, name) for name in "check check compare fit importance sweep".split()
)
assert sim.result.Result is Result
"""


def test_moved_modules_import_from_their_old_places():
    assert subprocess.run([sys.executable, "-c", OLD_IMPORTS], capture_output=True, text=True).stderr == ""


def test_help_shows_the_keys_their_defaults_and_a_line_on_each():
    page = pydoc.render_doc(sim.Component, renderer=pydoc.plaintext)
    assert len(page.splitlines()) < 2 * len(sim.Component.model_fields) + 40
    assert str(inspect.signature(sim.Component)).startswith("(*, count=1, need=None, failure")
    for kind in (sim.Component, sim.Shock, sim.System, sim.Diagram, sim.InspectionChain):
        assert set(meanings(kind)) == set(inspect.signature(kind).parameters)
        assert all(f"{key}: " in kind.__doc__ for key in kind.model_fields)
