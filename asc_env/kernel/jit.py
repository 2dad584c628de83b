"""The `kernel` decorator: Numba, with a disk cache that can be trusted and loads quickly."""

import contextlib
import hashlib
import inspect
import os
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from asc_env.deadline import off_the_clock
from asc_env.errors import warn
from asc_env.gc_pause import collector_paused

with collector_paused():
    import numba
    from numba.core.caching import FunctionCache, IndexDataCacheFile
    from numba.core.compiler_lock import global_compiler_lock

    from asc_env.kernel.compiler import KernelCompiler, LinkingCompiler, ignore_constants

# One row of a structured array. Kernels read its fields as attributes, and Python by name.
Record = Any
Array = Any

# Any kernel may depend on these modules.
_SHARED = ("jit", "yard", "processor", "lanes", "extremes", "compiler")
_LINKED = {"no_cpython_wrapper": True, "pipeline_class": LinkingCompiler}
_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function, **options: Any) -> _Function:
    """Compile a function that Python calls.

    Kernels check no bounds and allocate nothing: the caller validates, and brings the arrays.
    Without allocation there is no reference counting, which would dominate their run time.
    """
    dispatcher = _compiled(function, pipeline_class=KernelCompiler, **options)
    dispatcher.compile = off_the_clock()(dispatcher.compile)
    # With no writable folder at all, every process compiles for itself.
    with contextlib.suppress(RuntimeError):
        dispatcher._cache = _KernelCache(function)
    return cast(_Function, dispatcher)


def summing_kernel(function: _Function) -> _Function:
    """A kernel that may add floats up in any order, which lets it use vector instructions."""
    return kernel(function, fastmath={"reassoc", "contract", "nsz"})


def threaded_kernel(function: _Function) -> _Function:
    """A kernel that lets other Python threads run meanwhile."""
    return kernel(function, nogil=True)


def inlined(function: _Function) -> _Function:
    """Compile a function into each kernel that calls it. Python itself must never call it."""
    return cast(_Function, _compiled(function, **_LINKED, forceinline=True))


def subroutine(function: _Function) -> _Function:
    """Compile a function that only kernels call, and that is too large to copy into each."""
    return cast(_Function, _compiled(function, **_LINKED))


def template(function: _Function) -> _Function:
    """Like `inlined`, for one that takes compiled functions, or returns a tuple with records."""
    return cast(_Function, _compiled(function, **_LINKED, inline="always"))


class Shortcut:
    """Calls one kernel again and again, with arguments whose types never change.

    Numba looks those types up in every call, which for a batch takes as long as a step does.
    """

    def __init__(self) -> None:
        self._entry: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Shortcut, ()  # the code's address holds in this process only

    def call(self, function: Any, *arguments: Any) -> None:
        (self._entry or function)(*arguments)
        if self._entry is None and len(function.overloads) == 1:
            [compiled] = function.overloads.values()
            self._entry = compiled.entry_point


def _compiled(function: Callable[..., Any], **options: Any) -> Any:
    with _jit_enabled():
        dispatcher = numba.njit(
            function, _nrt=False, error_model="numpy", no_cfunc_wrapper=True, **options
        )
    ignore_constants(dispatcher)
    if numba.config.DISABLE_JIT:
        _announce_jit()
        dispatcher.compile = _jit_enabled()(dispatcher.compile)
    return dispatcher


@contextlib.contextmanager
def _jit_enabled() -> Iterator[None]:
    """Set NUMBA_DISABLE_JIT aside: kernels rely on Numba's records and on its integers."""
    with global_compiler_lock:
        disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, 0
        try:
            yield
        finally:
            numba.config.DISABLE_JIT = disabled


class _CacheFile(IndexDataCacheFile):
    """Each data file says what it was compiled from.

    Numba writes its index first and reuses the files' names. After a failed write, or beside
    another writer, the index alone would hand out old code, or that of other argument types.
    """

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (self._origin(key), data))

    def load(self, key: Any) -> Any:
        entry = super().load(key)
        return entry[1] if entry and entry[0] == self._origin(key) else None

    def _origin(self, key: Any) -> tuple[Any, ...]:
        return self._version, self._source_stamp, key


class _KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # Numba watches the function's own file only, and so misses a change to a callee.
        stamp = _source_digest(function.__module__)
        self._cache_file = _CacheFile(self._cache_path, self._impl.filename_base, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import its whole compiler, which takes longer than all of our start-up.
        try:
            compiled = self._load_overload(sig, target_context)
        except Exception:  # the cache is damaged, or names types that another release had
            compiled = None
            with contextlib.suppress(OSError):
                self.flush()
        if compiled is None:
            _announce_compilation()
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):  # a full disk only costs the next run some time
            super().save_overload(sig, data)


@cache
def _source_digest(module_name: str) -> str:
    """A hash of a module's source and of every module whose compiled functions it imports."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(inspect.getfile(module)).read_bytes())
    callees = {
        value.py_func.__module__
        for value in vars(module).values()
        if isinstance(value, numba.core.dispatcher.Dispatcher)
    }
    for name in sorted(callees - {module_name}):
        digest.update(_source_digest(name).encode())
    for name in _SHARED:
        digest.update(Path(__file__).with_name(f"{name}.py").read_bytes())
    return digest.hexdigest()


@cache
def _announce_compilation() -> None:
    """Only where a person is watching: at a terminal, or in a notebook."""
    if os.isatty(2) or "ipykernel" in sys.modules:
        message = "asc-env is compiling its kernels, which takes a while. Later runs reuse them."
        print(message, file=sys.stderr)


@cache
def _announce_jit() -> None:
    warn("NUMBA_DISABLE_JIT does not apply to asc-env's kernels, which cannot run as plain Python")
