"""What the general kernels add to `domain.solver.jit`: records of arrays that are passed by address.

numba passes a named tuple of arrays as seven words for each array, at every call. With the hundred arrays of a plant
that costs more than the work, both to compile and to run. A `Struct` is passed as one pointer. With
NUMBA_DISABLE_JIT=1 it is an ordinary object, and everything here still works.
"""

import hashlib
from functools import cache
from typing import Annotated, Any, cast, get_type_hints

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils, imputils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_builtin, models, register_model, type_callable, unbox

from domain.solver import jit
from domain.solver.jit import Function, kernel
from domain.solver.problem import Floats, Ints

__all__ = ["POINTER", "Column", "FloatColumn", "Struct", "copy_cells", "inlined", "kernel", "routine"]

# Compiled code sees these as bare pointers: they can only be indexed, and never from the end.
POINTER = "pointer"
Column = Annotated[Ints, POINTER]
FloatColumn = Annotated[Floats, POINTER]

_WORD = ir.IntType(64)
_SCALARS = {int: types.int64, float: types.float64}


def routine(function: Function) -> Function:
    """As `jit.routine`, but it is not inlined merely because its first caller is, which takes long to compile."""
    dispatcher = _for_any_constant(jit.routine(function))
    getattr(dispatcher, "targetoptions", {})["forceinline"] = False
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """As `jit.inlined`. Keep it for short functions."""
    return cast(Function, _for_any_constant(jit.inlined(function)))


def _for_any_constant(dispatcher: Any) -> Any:
    """Have it compiled once, and not again for each constant that it is called with."""
    if template := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda args, named: template(tuple(map(types.unliteral, args)), named)
    return dispatcher


def copy_cells(source: Any, first: int, target: Any, to: int, count: int) -> None:
    """Copy `count` cells between columns or flat arrays of one type. The two ranges may overlap."""
    target[to : to + count] = source[first : first + count]


class Struct:
    """A subclass lists its fields as annotations, and is built with keywords.

    A field is an `int` or a `float`, which compiled code may assign to and which is 0 unless given; a column; a
    contiguous array; another struct; or a named tuple of these. Annotated with POINTER, its arrays are all columns.
    """

    def __init__(self, **values: Any) -> None:
        self._lay_out(type(self), values, all_bare=False)

    def _lay_out(self, kind: type, values: dict[str, Any], all_bare: bool) -> None:
        fields, words, nested = [], list[int](), []
        for name, hint in _hints(kind).items():
            value, place = values.get(name, 0) if hint in _SCALARS else values[name], len(words)
            if hint in _SCALARS:
                words.append(int(np.array(value, hint).view(np.int64)))
                fields.append((name, _SCALARS[hint], place))
                continue
            self.__dict__[name], bare = value, all_bare or POINTER in getattr(hint, "__metadata__", ())
            if isinstance(value, np.ndarray):
                assert value.flags.c_contiguous, name
                words += [value.ctypes.data, *(() if bare else value.shape)]
                cell = from_dtype(value.dtype)
                fields.append((name, types.CPointer(cell) if bare else types.Array(cell, value.ndim, "C"), place))
                continue
            if isinstance(value, tuple):
                table = Struct.__new__(Struct)
                table._lay_out(type(value), value._asdict(), bare)  # type: ignore[attr-defined]
                nested.append(value := table)
            words.append(value._address)
            fields.append((name, value._numba_type_, place))
        array = np.array(words, np.int64)
        scalars = {
            name: array[at : at + 1].view(str(type_)) for name, type_, at in fields if type_ in _SCALARS.values()
        }
        numba_type = _StructType(f"{kind.__module__}.{kind.__name__}", tuple(fields))
        self.__dict__.update(_kept=(array, nested), _scalars=scalars, _address=array.ctypes.data)
        self.__dict__["_numba_type_"] = numba_type

    def __getattr__(self, name: str) -> Any:
        if name not in self.__dict__.get("_scalars", ()):
            raise AttributeError(name)
        return self._scalars[name].item()

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in self._scalars:
            raise AttributeError(f"only a number can be assigned to, and {name} is none")
        self._scalars[name][0] = value


@cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind, include_extras=True)


class _StructType(types.Type):
    def __init__(self, name: str, fields: tuple[tuple[str, Any, int], ...]) -> None:
        self.fields = {field: (type_, place) for field, type_, place in fields}
        # numba and the cache tell types apart by their names.
        super().__init__(f"{name}_{hashlib.sha256(str(fields).encode()).hexdigest()[:12]}")


@register_model(_StructType)
class _StructModel(models.PrimitiveModel):
    def __init__(self, manager: Any, type_: Any) -> None:
        super().__init__(manager, type_, _WORD.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct: Any, name: str) -> Any:
        return struct.fields[name][0] if name in struct.fields else None


@unbox(_StructType)
def _unbox(_type: Any, instance: Any, call: Any) -> Any:
    number = call.pyapi.object_getattr_string(instance, "_address")
    address = call.pyapi.long_as_voidptr(number)
    call.pyapi.decref(number)
    return NativeValue(call.builder.bitcast(address, _WORD.as_pointer()))


def _cell(context: Any, builder: Any, struct: Any, place: int, type_: Any) -> Any:
    return builder.bitcast(builder.gep(struct, [_WORD(place)]), context.get_value_type(type_).as_pointer())


@imputils.lower_getattr_generic(_StructType)
def _read(context: Any, builder: Any, struct_type: Any, struct: Any, name: str) -> Any:
    def constant(place: int, type_: Any) -> Any:
        value = builder.load(_cell(context, builder, struct, place, type_))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    type_, place = struct_type.fields[name]
    if type_ in _SCALARS.values():
        return builder.load(_cell(context, builder, struct, place, type_))
    if not isinstance(type_, types.Array):
        return constant(place, type_)
    shape = [constant(place + 1 + axis, types.int64) for axis in range(type_.ndim)]
    strides = [_WORD(type_.dtype.bitwidth // 8 if type_.dtype != types.boolean else 1)]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(type_)(context, builder)
    data = constant(place, types.CPointer(type_.dtype))
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


@imputils.lower_setattr_generic(_StructType)
def _write(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    type_, place = signature.args[0].fields[name]
    assert type_ in _SCALARS.values(), f"only a number can be assigned to, and {name} is none"
    value = context.cast(builder, arguments[1], signature.args[1], type_)
    builder.store(value, _cell(context, builder, arguments[0], place, type_))


@type_callable(copy_cells)
def _type_copy(_context: Any) -> Any:
    return lambda source, first, target, to, count: types.void if source.dtype == target.dtype else None


@lower_builtin(copy_cells, types.Any, types.Integer, types.Any, types.Integer, types.Integer)
def _lower_copy(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    def address(place: int) -> Any:
        type_, cells = signature.args[place], arguments[place]
        data = context.make_array(type_)(context, builder, cells).data if isinstance(type_, types.Array) else cells
        return builder.gep(data, [arguments[place + 1]])

    cgutils.raw_memmove(builder, address(2), address(0), arguments[4], signature.args[0].dtype.bitwidth // 8)
    return context.get_dummy_value()
