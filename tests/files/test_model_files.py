import json
import subprocess
import sys

import pytest

from sim.files import load
from sim.model import ModelError
from sim.model.distributions import Empirical

PUMPS = """\
name: Pompes à eau
parameters: {lam: 1e-2}
components:
  pompé:
    count: 3
    need: 2
    failure: {rate: lam}
    repair: {dist: weibull, shape: 2, mean: 10}
  насос: {failure: {mean: 2000}, degrades: false}
structure: pompé and насос
"""


@pytest.fixture
def loaded(tmp_path):
    def write_and_load(text, encoding="utf-8", **options):
        (tmp_path / "model.yaml").write_bytes(text.encode(encoding))
        return load(tmp_path / "model.yaml", **options)

    return write_and_load


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(loaded, encoding, line_end):
    assert loaded(PUMPS.replace("\n", line_end), encoding) == loaded(PUMPS)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("weibull", "Weibull"),
        ("false", "no"),
        ("need: 2", "need:\xa02"),
        ("  pompé:", "  pompe\u0301:"),
        ("count: 3", "count: 3.0"),
        ("count: 3", "<<: {count: 3, need: 1}"),
        ("count: 3", "count: 3\t# three"),
        ("    need", "\t\n    need"),
        ("name:", "%YAML 1.2\n---\nname:"),
    ],
)
def test_other_spellings(loaded, old, new):
    assert loaded(PUMPS.replace(old, new)) == loaded(PUMPS)


def test_names_stay_as_typed(loaded):
    names = ["no", "1", "01", "1.10", "true", "null"]
    states = ", ".join(f"{name}: normal" for name in names)
    moves = "".join(f"\n- {{from: {name}, to: {name}, rate: 1}}" for name in names)
    model = loaded(f"states: {{{states}}}\nstart: 01\ntransitions:{moves}")
    assert list(model.states) == [move.source for move in model.transitions] == names
    assert model.start == "01"


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("    need", "\tneed", 6, "tab"),
        ("need: 2", "count: 2", 6, "duplicate key 'count', first on line 5"),
        ("{lam: 1e-2}", "{lam: 1/mtbff, mtbf: 9}", 2, "did you mean 'mtbf'"),
        ("need: 2", "need: 4", 6, "above count"),
        ("need: 2", "need:", 6, "found nothing"),
        ("rate: lam", "rate: 0,01", 7, "'0,01' has a comma"),
        ("count: 3", "count: 3,0", 5, "comma"),
        ("rate: lam", "dist: empirical, values: [1,5, 2,5]", 7, "'1,5' has a comma"),
        ("rate: lam", "rate: .nan", 7, "finite"),
        ("rate: lam", "rate: -lam", 7, "not negative"),
        ("rate: lam", "rate:lam", 7, "space after the colon"),
        ("repair:", "repiar:", 8, "did you mean 'repair'"),
        ("    failure: {rate: lam}\n", "", 4, "'failure' is missing"),
        ("and насос", "and насоc", 10, "did you mean 'насос'"),
        ("mean: 10}", "mean: 10", 9, "from line 8"),
        ("count: 3", "count: !!python/name:math.pi ''", 5, "tag"),
        ("count: 3", "count: &a [*a]", 5, "refers to nothing"),
        ("count: 3", "count: " + "[" * 5000, 5, "nested"),
        ("count: 3", "count: \x07", 5, "control character"),
        ("name:", "```yaml\nname:", 1, "Markdown"),
        ("structure:", "---\nstructure:", 11, "second document"),
    ],
)
def test_errors_name_file_line_and_cause(loaded, old, new, line, cause):
    with pytest.raises(ModelError, match=rf"model\.yaml, line {line}: .*{cause}"):
        loaded(PUMPS.replace(old, new))


def test_json_gives_the_same_model_and_has_lines_too(loaded):
    text = json.dumps(loaded(PUMPS).to_dict(), indent="\t")
    assert loaded(text) == loaded(PUMPS)
    line = text[: text.index('"need"')].count("\n") + 1
    for new, cause in [('"need": 9', "above count"), ('"need": NaN', "finite"), ('"count": 2', "duplicate key")]:
        with pytest.raises(ModelError, match=f"line {line}: .*{cause}"):
            loaded(text.replace('"need": 2', new))


def test_a_fault_in_a_json_file_is_told_in_the_terms_of_json(tmp_path):
    (tmp_path / "a.json").write_text('{\n// note\n"name": "a", "components": {}}')
    with pytest.raises(ModelError, match=r"line 2: not valid JSON.*comments"):
        load(tmp_path / "a.json")


def test_limits(loaded):
    doubling = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))
    for text, cause in [
        (doubling, "aliases expand"),
        ("[" * 100_000, "nested"),
        ("#" * 6_000_000, "as JSON"),
        ("[" + "{}," * 1_000_000, "maps and lists"),
    ]:
        with pytest.raises(ModelError, match=cause):
            loaded(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("structure: " + "a or " * 400_001, "line 3: structure: over 2,000,000 characters"),
        ("crews: " + "1+" * 500 + "1", "line 3: crews: .*over 1,000 characters"),
        ("  b: {count: 1000000}", "line 1: components: 1,000,001 units"),
        ("states: {" + ", ".join(f"s{n}: up" for n in range(2001)) + "}\ninspection: {}", "line 3: states: a chain"),
    ],
    ids=["structure", "expression", "units", "states"],
)
def test_a_limit_is_refused_before_any_part_is_built(loaded, text, cause):
    with pytest.raises(ModelError, match=cause):
        loaded("components:\n  a: {misspelt: 1}\n" + text)


def test_too_many_values_stop_the_parser(loaded, monkeypatch):
    monkeypatch.setattr("sim.files.models.yaml_document.MAX_YAML_VALUES", 20)
    with pytest.raises(ModelError, match=r"line 21: .*20 keys and values"):
        loaded("- 1\n" * 30 + "} not YAML")


def test_the_first_of_several_merged_maps_wins(loaded):
    assert loaded(PUMPS.replace("count: 3", "<<: [{count: 3}, {count: 9}]")) == loaded(PUMPS)


def test_unreadable_files(loaded, tmp_path):
    with pytest.raises(ModelError, match=r"line 2: .*save the file as UTF-8"):
        loaded("\nname: é", "cp1252")
    with pytest.raises(ModelError, match="empty"):
        loaded("# nothing\n")
    with pytest.raises(ModelError, match=r"did you mean 'model\.yaml'"):
        load(tmp_path / "model.yml")
    with pytest.raises(ModelError, match="directory"):
        load(tmp_path)


def test_set(loaded):
    assert loaded(PUMPS, set={"lam": "0.5"}).components["pompé"].failure.rate == 0.5
    with pytest.raises(ModelError, match=r"line 7: with lam=-1: .*not negative"):
        loaded(PUMPS, set={"lam": -1})


def test_a_log_is_read_beside_the_model_and_inlined(loaded, tmp_path):
    (tmp_path / "log.csv").write_text("job;Hours\n1;2,5\n2;1:30\n")
    text = PUMPS.replace("weibull, shape: 2, mean: 10", "empirical, file: log.csv, column: hours")
    assert loaded(text).components["pompé"].repair == Empirical(values=[2.5, 1.5])
    assert "log.csv" not in json.dumps(loaded(text).to_dict())
    with pytest.raises(ModelError, match=r"model\.yaml, line 8: .*log\.csv: .*did you mean 'Hours'"):
        loaded(text.replace("hours", "hour"))


def test_loading_needs_no_heavy_library(loaded, tmp_path):
    loaded(PUMPS)
    code = "import sys, sim.files; sim.files.load(sys.argv[1]); print({'scipy', 'pandas', 'openpyxl'} & {*sys.modules})"
    run = subprocess.run([sys.executable, "-c", code, tmp_path / "model.yaml"], capture_output=True, text=True)
    assert run.stdout == "set()\n"
