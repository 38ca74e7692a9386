"""Compile a function with Numba, or load it from the cache.

Numba's own cache watches one file, so it goes stale when a helper, a constant or a tuple's fields change in
another. It also loads the whole compiler, which takes longer than most runs. This one is keyed on all that a
function uses. It stores Numba's internal form, and anything that does not load is compiled afresh.
"""

import inspect
import itertools
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache as once
from types import CodeType, FunctionType
from typing import Any, get_args

import llvmlite.binding
import numba
from numba.core import bytecode, compiler, registry, serialize
from numba.core.runtime import rtsys

from ipmbench.common import cache, notices
from ipmbench.common.lapack import Routine

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_SCALARS = {float: numba.float64, int: numba.int64, bool: numba.boolean}
_KEPT_ALIVE: list[Any] = []


def entry_point(function: Any) -> Callable[..., Any]:
    parameters = inspect.signature(function).parameters.values()
    signature = tuple(_numba_type(parameter.annotation) for parameter in parameters)
    context = registry.cpu_target.target_context
    platform = sys.version, numba.__version__, llvmlite.__version__, context.codegen().magic_tuple()
    layouts = [_fingerprint(parameter.annotation) for parameter in parameters]
    key = cache.key(platform, _OPTIONS, os.environ.get("NUMBA_BOUNDSCHECK"), layouts, _fingerprint(function))
    name = f"{function.__name__}-{key}"
    if not (dispatcher := _load(function, name, context)):
        with notices.compiling(function.__name__.strip("_")):
            dispatcher = _compile(function, signature, name, key)
    dispatcher.disable_compile()
    _KEPT_ALIVE.append(dispatcher)
    if os.environ.get("IPMBENCH_CHECK_TYPES") or not any(isinstance(t, numba.types.BaseTuple) for t in signature):
        return dispatcher
    # Checking the types inside a tuple takes longer than a small problem's arithmetic, so it is
    # left to the test suite, which sets the variable above.
    return dispatcher.overloads[signature].entry_point


def _load(function: Any, name: str, context: Any) -> Any:
    with suppress(Exception):
        if data := cache.load(name):
            rtsys.initialize(context)
            dispatcher = numba.njit(function)
            dispatcher.add_overload(compiler.CompileResult._rebuild(context, *pickle.loads(data)))
            return dispatcher
    return None


def _compile(function: Any, signature: tuple[Any, ...], name: str, key: str) -> Any:
    # Numba tells symbols apart by a counter. Code from two processes meets in a third, so they must not count alike.
    bytecode.FunctionIdentity._unique_ids = itertools.count(int(key[:12], 16))
    dispatcher: Any = numba.njit(signature, nogil=True, **_OPTIONS)(_with_compiled_helpers(function))
    with suppress(Exception):
        cache.save(name, serialize.dumps(dispatcher.overloads[signature]._reduce()))
    return dispatcher


def _numba_type(annotation: Any) -> Any:
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    if hasattr(annotation, "_fields"):
        fields = [_numba_type(field) for field in annotation.__annotations__.values()]
        return numba.types.BaseTuple.from_types(fields, annotation)
    _, element, dimensions = get_args(annotation)
    return numba.types.Array(getattr(numba, element), dimensions, "C")


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _codes(inner)


def _globals_used(function: Any) -> dict[str, Any]:
    names = [name for code in _codes(function.__code__) for name in code.co_names if name in function.__globals__]
    values = {name: function.__globals__[name] for name in names}
    return {name: getattr(value, "__wrapped__", value) for name, value in values.items()}


def _fingerprint(value: Any) -> str:
    """All that decides what a function compiles to. Comments and line numbers do not."""
    if hasattr(value, "numba_options"):
        codes = [
            (c.co_code, c.co_names, c.co_argcount, [k for k in c.co_consts if not isinstance(k, CodeType)])
            for c in _codes(value.__code__)
        ]
        used = list(map(_fingerprint, _globals_used(value).values()))
        return cache.key(value.__module__, value.__name__, value.numba_options, value.__defaults__, codes, used)
    if isinstance(value, type) and hasattr(value, "_fields"):
        return repr((value, [(name, _fingerprint(field)) for name, field in value.__annotations__.items()]))
    if isinstance(value, Routine):
        _link(value)
    if inspect.ismodule(value) and value.__name__.startswith("ipmbench"):
        raise TypeError(f"compiled code must import what it uses of {value.__name__} by name")
    return value.__name__ if inspect.ismodule(value) else repr(value)


def _link(routine: Routine) -> None:
    """A named symbol, unlike a pointer, can be cached with the code that calls it."""
    from numba.extending import get_cython_function_address

    address = get_cython_function_address(f"scipy.linalg.cython_{routine.library}", routine.name)
    llvmlite.binding.add_symbol(f"ipmbench_{routine.name}", address)


def _with_compiled_helpers(function: Any) -> Any:
    names = function.__globals__ | {name: _for_numba(value) for name, value in _globals_used(function).items()}
    return FunctionType(function.__code__, names, function.__name__, function.__defaults__)


def _for_numba(value: Any) -> Any:
    if isinstance(value, Routine):
        return _fortran_call(value)
    return _compiled_helper(value) if hasattr(value, "numba_options") else value


@once
def _compiled_helper(function: Any) -> Any:
    options = _OPTIONS | function.numba_options | {"no_cpython_wrapper": True}
    return numba.njit(**options)(_with_compiled_helpers(function))


@once
def _fortran_call(routine: Routine) -> Any:
    """Fortran takes every argument by its address. A letter is passed as its code, of which it reads the first byte."""
    from llvmlite import ir
    from numba.core import cgutils
    from numba.extending import intrinsic

    def generate(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
        addresses, address = [], ir.IntType(8).as_pointer()
        for kind, value in zip(signature.args[0], cgutils.unpack_tuple(builder, packed[0]), strict=True):
            if isinstance(kind, numba.types.Array):
                addresses.append(context.make_array(kind)(context, builder, value).data)
            else:
                wanted = numba.float64 if isinstance(kind, numba.types.Float) else numba.int32
                addresses.append(cgutils.alloca_once_value(builder, context.cast(builder, value, kind, wanted)))
        info = cgutils.alloca_once_value(builder, ir.Constant(ir.IntType(32), 0))
        addresses += [info] * (routine.library == "lapack")
        shape = ir.FunctionType(ir.VoidType(), [address] * len(addresses))
        function = cgutils.get_or_insert_function(builder.module, shape, f"ipmbench_{routine.name}")
        builder.call(function, [builder.bitcast(pointer, address) for pointer in addresses])
        return builder.load(info)

    def call(_: Any, *arguments: Any) -> Any:
        return numba.int32(numba.types.StarArgTuple.from_types(arguments)), generate

    return intrinsic(call)
