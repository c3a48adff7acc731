"""Where the kernels are kept, and that `warm_up` reaches them all."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from domain.solver import cache
from domain.solver.solve import warm_up

SOLVE_AFTER_WARMING_UP = """
import json, sys
from domain.solver.problem import Search
from domain.solver.solve import solve, warm_up
from tests.domain.solver.problems import random_problem

def loaded():
    modules = [module for name, module in sys.modules.items() if name.startswith("domain.solver")]
    return {name: len(value.signatures) for module in modules for name, value in vars(module).items()
            if hasattr(value, "signatures")}

warm_up()
before = loaded()
for seed in range(40):
    goal = ("makespan", "tardiness", "delivery_deviation", "scheme_deviation")[seed % 4 :]
    limits = {"evaluations": 4000} if seed % 3 else {"time_limit": 0.01}
    solve(random_problem(seed, 25), Search("imogwo" if seed % 5 else "imogwo-paper", goal=goal, **limits))
print(json.dumps([before, loaded()]))
"""


def run_python(code):
    root = Path(cache.__file__).parents[2]
    return subprocess.run([sys.executable, "-c", code], cwd=root, capture_output=True, text=True, check=True).stdout


@pytest.fixture
def unwritable_root(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SHOPWOLF_CACHE", str(tmp_path / "file"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))


def test_no_solve_needs_a_kernel_that_warming_up_has_not_loaded():
    warm_up()
    assert cache.is_compiled()
    before, after = json.loads(run_python(SOLVE_AFTER_WARMING_UP))
    assert before["anneal_queues"] == before["iterate"] == 1
    assert after == before


def test_asking_about_the_cache_or_the_parts_does_not_import_numba():
    code = "import sys; from domain.solver import cache, parts; cache.is_compiled(); print('numba' in sys.modules)"
    assert run_python(code).strip() == "False"


def test_the_folder_is_under_the_configured_root(tmp_path, monkeypatch):
    monkeypatch.setenv("SHOPWOLF_CACHE", str(tmp_path / "with space"))
    assert cache.folder.__wrapped__().parent == tmp_path / "with space"


def test_an_unwritable_root_gives_way_to_a_private_temporary_one(unwritable_root, tmp_path):
    root = cache.folder.__wrapped__().parent
    assert root == tmp_path / f"shopwolf-{os.getuid()}"
    assert root.stat().st_mode & 0o077 == 0


def test_a_temporary_root_that_others_can_write_to_is_not_used(unwritable_root, tmp_path):
    shared = tmp_path / f"shopwolf-{os.getuid()}"
    shared.mkdir()
    shared.chmod(0o777)
    assert shared not in cache.folder.__wrapped__().parents


def test_time_spent_warming_up_is_not_counted_against_a_time_limit(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(cache.time, "perf_counter", lambda: now[0])
    began = cache.solving_clock()
    with cache.compiling():
        now[0] += 40
        with cache.compiling():
            now[0] += 20
    now[0] += 2
    assert cache.solving_clock() - began == pytest.approx(2)
