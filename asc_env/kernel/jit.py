"""The decorators that have Numba compile a function.

Compiled code checks no indices and allocates nothing: the caller validates, and brings the arrays.
Python calls a `kernel`. An `inlined` function stays a plain function there.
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
    # Unless told, Numba has a function inherit `forceinline` from the first one that calls it.
    return cast(_Function, dispatcher_for(function, forceinline=False, **options))


def summing_kernel(function: _Function) -> _Function:
    """A kernel that may add floats up in any order, which lets it use vector instructions."""
    return kernel(function, fastmath={"reassoc", "contract", "nsz"})


def threaded_kernel(function: _Function) -> _Function:
    """A kernel that lets other Python threads run meanwhile."""
    return kernel(function, nogil=True)


def inlined(function: _Function) -> _Function:
    """Compile a function into each kernel that calls it."""
    return cast(_Function, register_jitable(**OPTIONS, forceinline=True)(function))


def subroutine(function: _Function) -> _Function:
    """A kernel that only others call. It is too large to copy into each, and is stored apart."""
    return kernel(function)


def template(function: _Function) -> _Function:
    """Like `inlined`, for one that takes compiled functions, or returns arrays or records."""
    return kernel(function, inline="always")
