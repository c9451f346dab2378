import inspect

import pytest

import sim
from sim.studies.options import Keywords

STUDIES = [sim.sweep, sim.importance, sim.compare, sim.check, sim.report]


@pytest.mark.parametrize("study", STUDIES)
def test_help_explains_each_shared_option_once(study):
    shared = inspect.signature(study).parameters.keys() & Keywords.__annotations__.keys()
    assert {"seed", "precision", "confidence", "workers"} <= shared
    assert all(inspect.getdoc(study).count(f"\n{name}: ") == 1 for name in shared)


@pytest.mark.parametrize(("study", "keyword"), [(sim.compare, "replications"), (sim.importance, "sed")])
def test_a_keyword_that_a_study_does_not_take_is_refused(study, keyword):
    with pytest.raises(TypeError, match=f"{study.__name__}.. got an unexpected keyword argument '{keyword}'"):
        study(None, **{keyword: 1})
