"""Compiling survives a damaged cache, a full disk and a changed Numba. A tiny function stands in for the kernel."""

import errno
import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import pytest
from numba.core import caching

from sim.engines.kernel.runtime import numba_hooks

SOURCE = """
from sim.engines.kernel.runtime.native import entry, inline, routine

@inline
def double(x):
    return 2 * x

@routine
def odd(x):
    return double(x) + 1

@entry
def perform(x):
    return odd(x) + odd(3)
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Gives the entry point as a new process would find it: with nothing compiled but what is on disk."""
    monkeypatch.setattr(caching.config, "CACHE_DIR", "")
    (tmp_path / "tiny.py").write_text(SOURCE)

    def perform():
        spec = importlib.util.spec_from_file_location("tiny", tmp_path / "tiny.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "tiny", module)
        spec.loader.exec_module(module)
        return module.perform

    return perform


def came_from_cache(perform):
    assert perform(10) == 28
    return bool(perform.stats.cache_hits)


def python(code, folder, **variables):
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2]), **variables}
    return subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("kept", [0, 0.5])
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_file_is_replaced(load, tmp_path, suffix, kept):
    assert not came_from_cache(load())
    [path] = tmp_path.rglob(f"*.{suffix}")
    os.truncate(path, int(kept * path.stat().st_size))
    assert not came_from_cache(load())
    assert came_from_cache(load())


@pytest.mark.parametrize("step", ["_save_index", "_save_data"])
def test_a_full_disk_only_loses_the_cache(load, monkeypatch, step):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(caching.IndexDataCacheFile, step, full)
        assert not came_from_cache(load())
    assert not came_from_cache(load())
    assert came_from_cache(load())


def test_the_cache_follows_the_sources_beside_the_function_but_not_an_editors_files(load, tmp_path):
    name = load().__qualname__
    (tmp_path / ".#tiny.py").symlink_to("nowhere")
    (tmp_path / "._tiny.py").write_bytes(b"\0\5\26\7")
    assert load().__qualname__ == name
    (tmp_path / "rules.py").write_text("LIMIT = 1\n")
    assert load().__qualname__ != name


def test_the_cache_of_a_function_elsewhere_follows_the_kernels_sources(load, monkeypatch):
    name, read = load().__qualname__, Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: read(path) + b"#" * (path.name == "rounds.py"))
    assert load().__qualname__ != name


def test_the_hooks_work_with_this_numba():
    assert numba_hooks.hooks_work()


@pytest.mark.parametrize(
    "hook",
    [
        "_optimize_final_module",
        "_finalize_final_module",
        "add_ir_module",
        "add_linking_library",
        "_get_module_for_linking",
    ],
)
def test_a_hook_that_no_longer_fits_gives_way_to_ordinary_compilation(load, monkeypatch, request, hook):
    monkeypatch.setattr(numba_hooks._Unfinished, hook, lambda self, one, more: None)
    numba_hooks.hooks_work.cache_clear()
    request.addfinalizer(numba_hooks.hooks_work.cache_clear)
    assert load()(10) == 28
    assert not numba_hooks.hooks_work()


def test_a_private_class_that_has_moved_gives_way_to_ordinary_compilation(load, tmp_path):
    code = "import numba.core.cpu as cpu; del cpu.CPUTargetOptions; import tiny; print(tiny.perform(10))"
    assert python(code, tmp_path).stdout == "28\n"


def test_disabled_compilation_is_explained_in_one_line(tmp_path):
    (tmp_path / "a.yaml").write_text("components: {a: {failure: {mean: 9}, repair: {mean: 1}}}")
    code = "from sim.cli import main; print(main(['run', 'a.yaml']), main(['run', 'a.yaml', '--rare']))"
    done = python(code, tmp_path, NUMBA_DISABLE_JIT="1")
    assert done.stdout == "2 2\n"
    assert done.stderr.count("NUMBA_DISABLE_JIT is set") == 2 and "Traceback" not in done.stderr
