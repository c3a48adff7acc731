"""Keeps each compiled kernel in one file, in place of numba's own cache.

numba's cache goes by a source file's path, misses changes to the routines that a kernel calls, and fails for good on a
damaged file. Here a file is named by all that went into it and starts with a checksum. One that is missing or damaged
is compiled again.
"""

import hashlib
import os
import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.core.types.containers import BaseNamedTuple, BaseTuple

from domain.solver import cache, sources

CHECKSUM_BYTES = 32


class KernelFiles(NullCache):
    def __init__(self, function: Any) -> None:
        self._function, self._module = function, function.__module__
        self._sources = sources.fingerprint([self._module])

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path = self._path(signature, context.codegen())
        try:
            content = path.read_bytes()
        except OSError:
            return None
        checksum, payload = content[:CHECKSUM_BYTES], content[CHECKSUM_BYTES:]
        if checksum != hashlib.sha256(payload).digest():
            return None
        with suppress(OSError):
            os.utime(path)  # marks it as still in use
        cache.files_in_use[path] = self._module
        return CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # Code that holds an address is of no use to another process. And if the sources have changed since they were
        # imported, there is no telling which of the two versions was compiled.
        if compiled.library.has_dynamic_globals or self._sources != sources.fingerprint(
            [self._module], read_again=True
        ):
            return
        path, payload = self._path(signature, compiled.codegen), dumps(compiled._reduce())
        cache.files_in_use[path] = self._module
        with suppress(OSError):  # A full disk costs the next process its time, and this one nothing.
            cache.write(path, hashlib.sha256(payload).digest() + payload)

    def _path(self, signature: Any, codegen: Any) -> Path:
        function = self._function
        captured = [cell.cell_contents for cell in function.__closure__ or ()]
        key = (self._sources, function.__qualname__, _described(signature), codegen.magic_tuple())
        digest = hashlib.sha256(repr(key).encode() + (dumps(captured) if captured else b"")).hexdigest()[:24]
        return cache.folder() / f"{self._module}.{function.__name__}-{digest}.kernel"


def _described(kind: Any) -> Any:
    """numba's name for a named tuple leaves out its module and its fields, and compiled code depends on both."""
    if isinstance(kind, BaseNamedTuple):
        return kind.instance_class.__module__, kind.instance_class.__name__, kind.fields, _described(kind.types)
    if isinstance(kind, tuple | list | BaseTuple):
        return [_described(member) for member in kind]
    return str(kind)
