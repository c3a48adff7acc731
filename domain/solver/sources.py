"""The content of the source files that go into a kernel, wherever they are installed and whenever they were written.

A compiled kernel holds a copy of every routine and constant that it uses. So it depends on its own module and on all
that this imports, directly or not.
"""

import hashlib
import re
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]

_IMPORT = re.compile(r"^ *(?:from (domain[\w.]*) import (\([^)]*\)|.*)|import (domain[\w.]*))", re.MULTILINE)
_NOT_COMPILED = {"domain.solver.cache", "domain.solver.kernel_files", __name__}


class _Source(NamedTuple):
    digest: bytes
    imports: frozenset[str]


def fingerprint(modules: Iterable[str], *, read_again: bool = False) -> str:
    """A hash of some modules and of all that they import, as this process first read them."""
    found = _gather(modules, _read if read_again else _read_once)
    return hashlib.sha256(b"".join(name.encode() + found[name].digest for name in sorted(found))).hexdigest()[:24]


def imported_by(modules: Iterable[str]) -> set[str]:
    """These modules, and those of the domain that they import, directly or not."""
    return set(_gather(modules, _read_once))


def modules_in(name: str) -> list[str]:
    """The modules of a package, or the one module of that name."""
    path = ROOT.joinpath(*name.split("."))
    files = path.rglob("*.py") if (path / "__init__.py").exists() else path.parent.glob(f"{path.name}.py")
    return [".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__") for file in files]


def _gather(modules: Iterable[str], read: Callable[[str], _Source | None]) -> dict[str, _Source]:
    found, waiting = {}, list(modules)
    while waiting:
        if (name := waiting.pop()) not in found and (source := read(name)):
            found[name] = source
            waiting += source.imports
    return found


def _read(module: str) -> _Source | None:
    """None for a name that is not a module, such as a function that was imported from one."""
    path = ROOT.joinpath(*module.split("."))
    for file in (path / "__init__.py", path.with_suffix(".py")):
        if module not in _NOT_COMPILED and file.is_file():
            content, imports = file.read_bytes(), set()
            for package, names, whole in _IMPORT.findall(content.decode()):
                imports |= {package or whole, *(f"{package}.{name}" for name in re.findall(r"\b[a-z]\w*", names))}
            return _Source(hashlib.sha256(content).digest(), frozenset(imports))
    return None


_read_once = cache(_read)
