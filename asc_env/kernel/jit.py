"""The decorators that have Numba compile a function.

Compiled code checks no indices and allocates nothing: the caller validates, and brings the arrays.
Python calls a `kernel`. An `inlined` function or a `subroutine` stays a plain function there.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from asc_env.kernel.numba_internals import OPTIONS, dispatcher_for, register_jitable

# One row of a structured array. Kernels read its fields as attributes, and Python by name.
Record = Any
Array = Any

# Numba's `int` leaves a narrow field as it is, and each width would be compiled anew.
as_int64 = cast(Callable[[Any], int], np.int64)

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function, **options: Any) -> _Function:
    """Compile a function that Python calls."""
    return cast(_Function, dispatcher_for(function, **options))


def summing_kernel(function: _Function) -> _Function:
    """A kernel that may add floats up in any order, which lets it use vector instructions."""
    return kernel(function, fastmath={"reassoc", "contract", "nsz"})


def threaded_kernel(function: _Function) -> _Function:
    """A kernel that lets other Python threads run meanwhile."""
    return kernel(function, nogil=True)


def inlined(function: _Function) -> _Function:
    """Compile a function into each kernel that calls it."""
    return _for_kernels(function, forceinline=True)


def subroutine(function: _Function) -> _Function:
    """Compile a function that kernels call, and that is too large to copy into each."""
    return _for_kernels(function)


def template(function: _Function) -> _Function:
    """Like `inlined`, for one that takes compiled functions, or returns arrays or records."""
    return kernel(function, inline="always")


def _for_kernels(function: _Function, **options: Any) -> _Function:
    return cast(_Function, register_jitable(**OPTIONS, **options)(function))
