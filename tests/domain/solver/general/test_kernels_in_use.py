"""A solve compiles or loads only the kernels that its shop and algorithm use."""

import json
import subprocess
import sys

from benchmarks.common.job_shops import flexible_job_shop
from benchmarks.common.shops import LAYOUTS, generated

PROGRAM = """
import json, sys
import shopwolf
from domain.solver import cache
shopwolf.solve(json.load(sys.stdin), evaluations=100)
print(*cache.files_in_use.values())
"""


def kernel_modules(shop):
    done = subprocess.run([sys.executable, "-c", PROGRAM], input=json.dumps(shop), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return {module.removeprefix("domain.solver.") for module in done.stdout.split()}


def folders(modules):
    return {module.split(".")[0] for module in modules}


def test_a_flow_shop_uses_no_general_kernel():
    assert "flowshop" in (used := folders(kernel_modules(generated(LAYOUTS[0]))))
    assert used <= {"flowshop", "imogwo"}


def test_a_job_shop_uses_one_special_search_and_not_the_papers_pack():
    modules = kernel_modules(flexible_job_shop())
    assert folders(modules) == {"general", "special"}
    assert {module for module in modules if module.startswith("special")} == {"special.tabu.walk"}
    assert "general.wolves" not in modules
