"""Machine code for the inner loops.

numba takes a kernel's code on disk to be fresh while the kernel's own file is unchanged. But that code also holds the
kernels that it calls, the constants that they read, and the order of its arguments' fields. So we file it under a hash
of all these. The hash is taken on first use, and from the loaded objects, since a file may change after its import.
"""

import dis
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum, EnumType
from functools import cache
from hashlib import sha256
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from loguru import logger
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.extending import is_jitted

from railhorizon.scenarios import borrowing

Function = TypeVar("Function", bound=Callable[..., object])
Kernel = Any  # numba's dispatcher, which has no annotations


def compiled(function: Function) -> Function:
    """Compiles on first use, keeps the code on disk for later runs, and lets other threads run meanwhile."""
    return _kept(_jitted(function, nogil=True, _nrt=True))


def borrowing_kernel(function: Function) -> Function:
    """Like `compiled`, for one that only fills in the arrays that it is given. It compiles much faster."""
    if not borrowing.TRIED:
        return compiled(function)
    return _kept(_jitted(function, nogil=True, _nrt=False, forceinline=False, pipeline_class=borrowing.KernelCompiler))


def borrowing_step(function: Function) -> Function:
    """A step that makes no array or list, and keeps none. It counts no references to its arguments' arrays.

    With dozens of arrays in named tuples, that counting takes far longer than a small step's own work.
    """

    def refuse(*_: object) -> None:
        raise TypeError(f"{function.__name__} is a step, which only compiled code can call")

    shorter = {"pipeline_class": borrowing.StepCompiler} if borrowing.TRIED else {}
    step: Kernel = _jitted(function, no_cpython_wrapper=True, _nrt=False, **shorter)
    if is_jitted(step):  # it has no entry for Python, where a call would crash
        step.add_overload = lambda result: step.overloads.update({tuple(result.signature.args): result})
        step._compile_for_args = refuse
    return cast(Function, step)


def _jitted(function: Function, **options: object) -> Function:
    kernel = numba.njit(no_cfunc_wrapper=True, **options)(function)
    if is_jitted(kernel):  # not under NUMBA_DISABLE_JIT
        # numba would compile it once more for each constant that a caller passes.
        template = kernel.get_call_template
        kernel.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
    return cast(Function, kernel)


def _kept(function: Function) -> Function:
    kernel: Kernel = function
    if is_jitted(kernel):
        try:
            kernel._cache = _KernelCache(kernel.py_func, kernel)  # where `cache=True` puts numba's own
        except RuntimeError:  # none of the folders that numba tries can be written
            kernel._cache = _NoCache(kernel.py_func)
    return function


@cache
def _announce(module: str, kept: bool) -> None:
    """Once for each module, whose name says what its loops are for."""
    what = module.rpartition(".")[2].replace("_", " ")
    if kept:
        logger.info("Compiling for a first run: {}", what)
    else:
        logger.info("Compiling for this run: {} (set NUMBA_CACHE_DIR to a writable folder to keep it)", what)


class _NoCache(NullCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., object]) -> None:
        self._module = function.__module__

    def load_overload(self, sig: object, target_context: object) -> None:
        _announce(self._module, kept=False)


class _KernelCache(FunctionCache):  # type: ignore[misc]
    """A file that cannot be read or written, as on a full disk, only means compiling again."""

    def __init__(self, function: Callable[..., object], kernel: Kernel) -> None:
        super().__init__(function)
        self._kernel = kernel
        self._prefix = f"{function.__module__.rpartition('.')[2]}.{function.__name__}.{sys.implementation.cache_tag}"

    def load_overload(self, sig: object, target_context: object) -> object:
        self._choose_file(sig)
        with suppress(OSError):
            if (found := super().load_overload(sig, target_context)) is not None:
                return found
        _announce(self._kernel.py_func.__module__, kept=True)
        return None

    def save_overload(self, sig: object, data: object) -> None:
        self._choose_file(sig)
        current = f"{self._prefix}-{_stamp(self._kernel)}"
        with suppress(OSError):
            super().save_overload(sig, data)
        for file in Path(self.cache_path).glob(f"{self._prefix}-*.nb[ic]"):
            if not file.name.startswith(current):
                with suppress(OSError):
                    file.unlink()

    def _choose_file(self, signature: object) -> None:
        # The hashes go in the name: numba fails on merely opening an index that mentions a class since renamed.
        name = f"{self._prefix}-{_stamp(self._kernel)}-{_digest(list(_parts(signature)))}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, source_stamp=None)


def _digest(parts: list[object]) -> str:
    return sha256(repr(parts).encode()).hexdigest()[:16]


def _stamp(kernel: Kernel) -> str:
    """A hash of this kernel and of all that it calls, however indirectly."""
    kernels, parts = [kernel], []
    for caller in kernels:
        for part in _definition(caller):
            if is_jitted(part) and part not in kernels:
                kernels.append(part)
            parts.append(kernels.index(part) if is_jitted(part) else part)
    return _digest(parts)


@cache
def _definition(kernel: Kernel) -> list[object]:
    """Its options, its code, and the values that numba freezes into it."""
    function = kernel.py_func
    instructions = list(_instructions(function.__code__))
    attributes = [each.argval for each in instructions if each.opname in ("LOAD_ATTR", "LOAD_METHOD")]
    values = [function.__globals__.get(each.argval) for each in instructions if each.opname == "LOAD_GLOBAL"]
    values += [cell.cell_contents for cell in function.__closure__ or ()]
    package, modules = function.__module__.partition(".")[0], set()
    for value in values:  # grows, to follow `module.CONSTANT`
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] == package and value not in modules:
            modules.add(value)
            values += [getattr(value, name, None) for name in attributes]
    own = function.__module__, function.__code__, function.__defaults__, function.__kwdefaults__
    return list(_parts((kernel.targetoptions, own, values)))


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _parts(value: Any) -> Iterator[object]:
    """A value as texts that are the same in every process, and the kernels in it."""
    if is_jitted(value):
        yield value
    elif isinstance(value, tuple | list):
        yield from _parts(type(value))
        yield len(value)
        for each in value:
            yield from _parts(each)
    elif isinstance(value, dict):
        yield from _parts(sorted(value.items()))
    elif isinstance(value, CodeType):
        yield from _parts((value.co_code, value.co_exceptiontable, value.co_consts, value.co_names, value.co_varnames))
    elif isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape, value.strides, value.tobytes()))
    elif isinstance(value, numba.types.Type):  # of an argument; its name omits the fields of a named tuple
        yield from _parts((value.name, [getattr(value, name, None) for name in ("instance_class", "types", "dtype")]))
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif hasattr(value, "__qualname__"):  # a class, or a library's function
        yield f"{getattr(value, '__module__', '')}.{value.__qualname__}"
        members: list[Enum] = list(value) if isinstance(value, EnumType) else []
        yield repr((getattr(value, "_fields", None), getattr(value, "_field_defaults", None), members))
    else:
        yield repr(value)
