"""All that relies on more than Numba's public interface. It only makes things quicker.

It turns reference counting off, loads stored code without starting the compiler, and calls a kernel
without looking its arguments' types up. A small kernel tries all of that on import. If it fails,
plain `njit` takes over, and a warning says so.
"""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np

from asc_env.deadline import off_the_clock
from asc_env.errors import warn
from asc_env.gc_pause import collector_paused
from asc_env.kernel.code_cache import CodeCache

with collector_paused():
    import numba
    from numba.extending import register_jitable as register_jitable

_PLAIN = {"error_model": "numpy"}
# Kernels allocate nothing, and counting references would take most of their time.
_QUICK = _PLAIN | {"_nrt": False, "no_cfunc_wrapper": True}


def dispatcher_for(function: Callable[..., Any], **options: Any) -> Any:
    return (_quick if IN_USE else _plain)(function, **options)


class CachedEntryPoint:
    """Calls one kernel again and again, with arguments whose types never change.

    Numba looks those types up in every call, which for a batch takes as long as a step does.
    """

    def __init__(self) -> None:
        self._entry: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        return CachedEntryPoint, ()  # the code's address holds in this process only

    def of(self, kernel: Any, *arguments: Any) -> Callable[..., Any]:
        """What to call in place of `kernel`, with arguments like these."""
        if self._entry is None:
            self._entry = _entry_point(kernel, arguments) if IN_USE else kernel
        return self._entry


def _entry_point(kernel: Any, arguments: tuple[Any, ...]) -> Any:
    return kernel.compile(tuple(map(numba.typeof, arguments)))


def _plain(function: Callable[..., Any], **options: Any) -> Any:
    with _jit_enabled():
        dispatcher = numba.njit(function, **_PLAIN | options)
    dispatcher.compile = off_the_clock()(_jit_enabled()(dispatcher.compile))
    return dispatcher


def _quick(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher = _plain(function, **_QUICK | options)
    if function.__qualname__.isidentifier():  # any other may hold values that no file shows
        dispatcher._cache = _StoredCode(function)
    return dispatcher


@contextlib.contextmanager
def _jit_enabled() -> Iterator[None]:
    """Set NUMBA_DISABLE_JIT aside: kernels rely on Numba's records and on its integers."""
    if not numba.config.DISABLE_JIT:
        yield
        return
    _say("NUMBA_DISABLE_JIT does not apply to asc-env's kernels, which cannot run as plain Python")
    numba.config.DISABLE_JIT = 0
    try:
        yield
    finally:
        numba.config.DISABLE_JIT = 1


class _StoredCode:
    """What a dispatcher expects of its cache."""

    cache_path = None

    def __init__(self, function: Callable[..., Any]) -> None:
        self._files = CodeCache(function.__module__, function.__name__)

    def load_overload(self, signature: Any, context: Any) -> Any:
        if stored := self._files.load(_key(signature, context.codegen())):
            with contextlib.suppress(Exception):  # then it is compiled anew, and replaced
                return numba.core.compiler.CompileResult._rebuild(context, *stored)
        _announce_compilation()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:
            return  # it holds addresses of this process
        code = numba.core.serialize.dumps(compiled._reduce())
        if not self._files.save(_key(signature, compiled.codegen), code):
            _say(
                "asc-env cannot store its compiled kernels, so each run compiles them again: "
                "set NUMBA_CACHE_DIR to a folder that can be written to"
            )


def _key(signature: Any, codegen: Any) -> str:
    versions = sys.implementation.cache_tag, numba.__version__, np.__version__
    return repr((signature, codegen.magic_tuple(), versions, bool(numba.config.BOUNDSCHECK)))


@cache
def _announce_compilation() -> None:
    """Only where a person is watching: at a terminal, or in a notebook."""
    if os.isatty(2) or "ipykernel" in sys.modules:
        message = "asc-env is compiling its kernels, which takes a while. Later runs reuse them."
        print(message, file=sys.stderr)


@cache
def _say(message: str) -> None:
    warn(message)


def _double(values: Any) -> None:
    values[0] *= 2


def _self_test() -> bool:
    values = np.array([21])
    try:
        _entry_point(_quick(_double), (values,))(values)
    except Warning:  # the user has made warnings errors
        raise
    except Exception:
        values[0] = 0
    if values[0] != 42:
        warn(
            f"asc-env does not know Numba {numba.__version__} well, so its kernels are slower and "
            "are compiled in each run: install a newer asc-env, or an older Numba"
        )
    return bool(values[0] == 42)


IN_USE = _self_test()
OPTIONS = _QUICK if IN_USE else _PLAIN
