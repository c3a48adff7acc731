"""Where compiled kernels are kept. This module does not import numba.

numba notices a change to a kernel's own file but not to a file that it calls into, and would then run stale code. So
each version of the solver's sources gets a folder of its own.
"""

import fcntl
import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path


def is_compiled() -> bool:
    """Whether `warm_up` has only to load the kernels."""
    return (folder() / "complete").exists()


@cache
def folder() -> Path:
    """A writable folder for this version of the kernels."""
    name = f"kernels-{_fingerprint()}"
    for find_root in (_configured_root, _private_temporary_root):
        with suppress(OSError, RuntimeError):  # RuntimeError: the user has no home
            path = find_root() / name
            path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()
            return path
    return Path(tempfile.mkdtemp(prefix="shopwolf-"))


@contextmanager
def compiling() -> Iterator[None]:
    """Let one process compile while the others wait to load its work, and record that it finished."""
    if is_compiled():
        yield
        return
    folder().mkdir(parents=True, exist_ok=True)
    with (folder() / "lock").open("w") as lock:
        with suppress(OSError):  # Where files cannot be locked each process compiles; numba's writes are atomic.
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield
        (folder() / "complete").touch()


def _fingerprint() -> str:
    digest = hashlib.sha256(f"{sys.version} {os.uname().machine} {version('numba')}".encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        # numba also compiles afresh when a file is moved or touched, and `is_compiled` has to agree with it.
        digest.update(os.fsencode(f"{source} {source.stat().st_mtime}"))
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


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
