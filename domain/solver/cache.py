"""Where compiled kernels are kept, and whether a family of them is complete. This module does not import numba.

A family is the set of kernels that one kind of shop needs, and is named after its folder or module in the solver. Each
is compiled on its own, when it is first wanted.
"""

import fcntl
import hashlib
import json
import os
import stat
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from domain.solver import sources

FLOW_SHOP = "flowshop"
UNUSED_SECONDS = 90 * 24 * 3600  # a file that nothing has loaded for this long is deleted

_COMPILER_SWITCHES = ("BOUNDSCHECK", "CPU_FEATURES", "CPU_NAME", "DEBUGINFO", "DISABLE_JIT", "OPT")

# The files that this process has loaded or saved, each with the module of its kernel.
files_in_use: dict[Path, str] = {}
# The families that this process is compiling, loading or waiting for. Meanwhile a solve reports no progress.
warming: list[str] = []


class _Spent(threading.local):
    seconds = 0.0  # that this thread has spent warming families up


_spent = _Spent()


def solving_clock() -> float:
    """Seconds on a clock that stands still while kernels are compiled or loaded, for a solve's time limit."""
    return time.perf_counter() - _spent.seconds


def is_compiled(family: str = FLOW_SHOP) -> bool:
    """Whether warming a family up has only to load its kernels."""
    manifest = _manifest(family)
    try:
        return all((folder() / name).stat().st_size > 0 for name in json.loads(manifest.read_bytes()))
    except (OSError, ValueError, TypeError):
        return False


@contextmanager
def compiling(family: str = FLOW_SHOP) -> Iterator[None]:
    """Let one process compile a family while the others wait to load its work, and record which files it took."""
    began = solving_clock()
    warming.append(family)
    try:
        if is_compiled(family):
            yield
        else:
            with _locked(_manifest(family).with_suffix(".lock")):
                yield
                _record(family)
    finally:
        warming.remove(family)
        _spent.seconds += solving_clock() - began


@cache
def folder() -> Path:
    """A writable folder for what this Python and this compiler make."""
    switches = [os.environ.get(f"NUMBA_{name}") for name in _COMPILER_SWITCHES]
    compiler = f"{sys.version} {os.uname().machine} {version('numba')} {version('numpy')} {switches}"
    name = f"kernels-{hashlib.sha256(compiler.encode()).hexdigest()[:16]}"
    for find_root in (_configured_root, _private_temporary_root):
        with suppress(OSError, RuntimeError):  # RuntimeError: the user has no home
            path = find_root() / name
            path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()
            return path
    return Path(tempfile.mkdtemp(prefix="shopwolf-"))


def write(path: Path, content: bytes) -> None:
    """Write a file so that another process sees either all of it or none of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f"{path.name}.{os.urandom(8).hex()}.tmp")
    try:
        unfinished.write_bytes(content)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def _record(family: str) -> None:
    modules = sources.imported_by(_modules(family))
    with suppress(OSError):
        if names := [path.name for path, module in list(files_in_use.items()) if module in modules]:
            write(_manifest(family), json.dumps(names).encode())
        _delete_unused()


def _modules(family: str) -> list[str]:
    if modules := sources.modules_in(f"domain.solver.{family}"):
        return modules
    raise ValueError(f"the solver has no family of kernels named '{family}'")


def _manifest(family: str) -> Path:
    return folder() / f"{family}-{sources.fingerprint(_modules(family))}.json"


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Where a file cannot be made or locked each process compiles for itself, which is slower but as safe."""
    lock = None
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        lock = path.open("w")
        fcntl.flock(lock, fcntl.LOCK_EX)
    try:
        yield
    finally:
        if lock:
            lock.close()


def _delete_unused() -> None:
    for path in folder().iterdir():
        if time.time() - path.stat().st_mtime > UNUSED_SECONDS:
            path.unlink(missing_ok=True)


def _configured_root() -> Path:
    if chosen := os.environ.get("SHOPWOLF_CACHE"):
        return Path(chosen).absolute()
    if caches := os.environ.get("XDG_CACHE_HOME"):
        return Path(caches).absolute() / "shopwolf"
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "shopwolf"


def _private_temporary_root() -> Path:
    """Cached kernels are executed, so a folder that someone else could have written to will not do."""
    root = Path(tempfile.gettempdir()) / f"shopwolf-{os.getuid()}"
    root.mkdir(mode=0o700, exist_ok=True)
    status = root.lstat()
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise PermissionError(f"{root} is not private")
    return root
