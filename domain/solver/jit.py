"""The three ways in which a function is compiled.

Nothing compiled can allocate: numba's runtime is switched off, which also spares every call the reference counting of
its arrays.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import cgutils
from numba.extending import intrinsic

from domain.solver.kernel_files import KernelFiles

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk with all that it calls."""
    compiled = numba.njit(**_OPTIONS)(function)
    # A function from outside the domain has sources that the cache cannot follow.
    if function.__module__.startswith("domain."):
        compiled._cache = KernelFiles(function)
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compile a function that only compiled code may call: it has no entry for Python."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile a routine that is called so often that passing its arguments would cost more than its work."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


@inlined
def natural(index: int) -> int:
    """An index that is not negative. Saying so spares each look-up numba's test for counting from the end."""
    return index & 0x7FFFFFFF


@intrinsic
def copy_rows(_typing: Any, source: Any, target: Any, first: Any, last: Any) -> Any:
    """`target[first:last] = source[first:last]` for contiguous arrays of one shape, which numba does by allocating."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        origin, copy = (context.make_array(signature.args[n])(context, builder, arguments[n]) for n in (0, 1))
        row_bytes = builder.extract_value(origin.strides, 0)
        offset = builder.mul(arguments[2], row_bytes)
        size = builder.mul(builder.sub(arguments[3], arguments[2]), row_bytes)
        to, start = (cgutils.pointer_add(builder, array.data, offset) for array in (copy, origin))
        cgutils.raw_memmove(builder, to, start, size, 1)

    if source.layout == target.layout == "C" and source.dtype == target.dtype:
        return numba.void(source, target, numba.int64, numba.int64), generate
    return None
