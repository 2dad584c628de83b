"""Kernels that read beyond an array, to show that Numba's bounds checks are really on."""

import numpy as np
import pytest

from asc_env.kernel.jit import inlined, kernel, subroutine


@inlined
def _inlined_read(values, index):
    return values[index]


@subroutine
def _called_read(values, index):
    return values[index]


@kernel
def _read(values, own, inner, called):
    return values[own] + _inlined_read(values, inner) + _called_read(values, called)


def require_bounds_checks():
    values = np.ones(4, np.int64)[:3]  # so that an unchecked read is harmless
    assert _read(values, 2, 2, 2) == 3
    for indices in ((3, 0, 0), (0, 3, 0), (0, 0, 3)):
        with pytest.raises(IndexError):
            _read(values, *indices)
