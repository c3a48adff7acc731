"""The cache of compiled kernels, on copies of it that hold two tiny families."""

import ast
import json
import os
import shutil
import subprocess
import sys

import pytest

from domain.solver import sources

MODULES = {
    "step": "from domain.solver.jit import routine\n@routine\ndef step(x):\n    return x + 1\n",
    "first": "from domain.solver.jit import kernel\nfrom domain.solver.step import step\n"
    "@kernel\ndef run(x):\n    return step(x)\n",
    "second": "from domain.solver.jit import kernel\n@kernel\ndef run(x):\n    return 2 * x\n",
}
RUN = """
import json
from domain.solver import cache, first, second
found = {}
for name, module in {"first": first, "second": second}.items():
    ready = cache.is_compiled(name)
    with cache.compiling(name):
        found[name] = [module.run(10), ready, "compiled" if module.run.stats.cache_misses else "loaded"]
print(json.dumps(found))
"""


def install(folder):
    solver = folder / "domain" / "solver"
    solver.mkdir(parents=True)
    for name in ("__init__", "cache", "jit", "kernel_files", "sources"):
        shutil.copyfile(sources.ROOT / "domain" / "solver" / f"{name}.py", solver / f"{name}.py")
    (solver.parent / "__init__.py").touch()
    for name, text in MODULES.items():
        (solver / f"{name}.py").write_text(text)
    return folder


def run(folder):
    variables = os.environ | {"SHOPWOLF_CACHE": str(folder.parent / "cache")}
    done = subprocess.run([sys.executable, "-Bc", RUN], cwd=folder, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def filled_cache(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kernels")
    assert run(install(folder / "one")) == {"first": [11, False, "compiled"], "second": [20, False, "compiled"]}
    return folder / "cache"


@pytest.fixture
def second_install(filled_cache, tmp_path):
    shutil.copytree(filled_cache, tmp_path / "cache")
    return install(tmp_path / "two")


def test_a_second_install_compiles_only_the_kernels_that_call_what_has_changed(second_install):
    (second_install / "domain/solver/step.py").write_text(MODULES["step"].replace("+ 1", "+ 2"))
    assert run(second_install) == {"first": [12, False, "compiled"], "second": [20, True, "loaded"]}


def test_an_empty_or_damaged_file_is_compiled_again_and_replaced(second_install, tmp_path):
    (first,), (second,) = (tmp_path.glob(f"cache/*/*.{name}.run-*") for name in ("first", "second"))
    first.write_bytes(b"")
    second.write_bytes(second.read_bytes()[:-500] + bytes(500))
    assert run(second_install) == {"first": [11, False, "compiled"], "second": [20, True, "compiled"]}
    assert run(second_install) == {"first": [11, True, "loaded"], "second": [20, True, "loaded"]}


def test_every_import_in_the_solver_is_followed():
    for module in sources.modules_in("domain.solver"):
        file, followed = sources.ROOT / f"{module.replace('.', '/')}.py", sources.imported_by([module])
        for node in ast.walk(ast.parse(file.read_text())) if followed and file.exists() else ():
            if isinstance(node, ast.ImportFrom) and (node.level or node.module.startswith("domain")):
                assert node.module in followed | sources._NOT_COMPILED, module


def test_the_flow_shops_kernels_do_not_depend_on_the_general_solver():
    modules = sources.imported_by(["domain.solver.flowshop.warming"])
    assert "domain.solver.jit" in modules and not modules & set(sources.modules_in("domain.solver.general"))
