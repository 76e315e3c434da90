"""Packs: a few dozen numbers that a kernel holds in the processor's vector registers.

Numba vectorises a loop over an array, but its running totals then live in memory, and a short loop costs more to set up
than to run. A pack has neither cost. LLVM maps it to whatever registers there are, with the same result on all.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from tailwait._jit import kernel

PACK = 64
"""Numbers in a pack."""
_CACHE_LINE = 64


@kernel
def table_for(n_rows: int, n_columns: int, kind: Any) -> np.ndarray:
    """An unfilled table, widened to whole packs. It starts on a cache line, which halves the cost of a `load`."""
    width = (n_columns + PACK - 1) // PACK * PACK
    room = np.empty(n_rows * width + _CACHE_LINE, kind)
    skip = (_CACHE_LINE - np.int64(room.ctypes.data) % _CACHE_LINE) // room.itemsize
    return room[skip : skip + n_rows * width].reshape(n_rows, width)


class _Pack(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Pack({dtype})")


@register_model(_Pack)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, pack: _Pack) -> None:
        super().__init__(manager, pack, ir.VectorType(manager.lookup(pack.dtype).get_value_type(), PACK))


def _operation(typer: Callable[..., Any]) -> Callable[..., Any]:
    """For use in kernels only. `typer` takes a context and the arguments' types, and gives a signature and its code."""
    return cast(Callable[..., Any], intrinsic(typer))


def _is_table(array: Any) -> bool:
    return isinstance(array, types.Array) and array.ndim == 2 and array.layout == "C"


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    table, array = signature.args[0], context.make_array(signature.args[0])(context, builder, args[0])
    first = cgutils.get_item_pointer(context, builder, table, array, args[1:3])
    return builder.bitcast(first, context.get_value_type(_Pack(table.dtype)).as_pointer())


@_operation
def load(_: Any, table: Any, row: Any, column: Any) -> Any:
    """`table[row, column : column + PACK]`, which must exist."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=4)

    return (_Pack(table.dtype)(table, types.intp, types.intp), generate) if _is_table(table) else None


@_operation
def store(_: Any, table: Any, row: Any, column: Any, pack: Any) -> Any:
    """The reverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[3], _address(context, builder, signature, args), align=4)

    fits = _is_table(table) and pack == _Pack(table.dtype)
    return (types.void(table, types.intp, types.intp, pack), generate) if fits else None


@_operation
def repeated(_: Any, number: Any) -> Any:
    """A pack of one floating-point number."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        empty = ir.Constant(context.get_value_type(signature.return_type), ir.Undefined)
        first = builder.insert_element(empty, args[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(ir.IntType(32), PACK), [0] * PACK))

    return (_Pack(number)(number), generate) if isinstance(number, types.Float) else None


@_operation
def plus(_: Any, a: Any, b: Any) -> Any:
    return (a(a, b), lambda _, builder, __, args: builder.fadd(*args)) if a == b else None


@_operation
def times(_: Any, a: Any, b: Any) -> Any:
    return (a(a, b), lambda _, builder, __, args: builder.fmul(*args)) if a == b else None
