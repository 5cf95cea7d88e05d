"""Compiling a kernel with numba, whose import is slow: only the modules of kernels import this one.

numba notices a change to a kernel's own file only, so no kernel calls one in another file.
"""

import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from frtb_spark.common.arrays import Floats

Kernel = TypeVar("Kernel", bound=Callable[..., Any])
# A kernel allocates nothing, so it need count no references, which would cost more than its arithmetic.
# It leaves Python's lock, since the embedded engine's tasks are threads of one interpreter.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "nogil": True}


def fitted_polynomial(function: Callable[[Floats], Floats], degree: int) -> Floats:
    """Give the coefficients, highest first, of the polynomial that follows `function` from -1 to 1."""
    return np.array(Chebyshev.interpolate(function, degree).convert(kind=Polynomial).coef[::-1])


def inlined(function: Kernel) -> Kernel:
    """Compile a function of numbers into its callers, whose loops could not otherwise be vectorised."""
    options = {"no_cpython_wrapper": True, "forceinline": True, "fastmath": {"contract"}}
    return cast(Kernel, numba.njit(function, **options, **_OPTIONS))


def inner(function: Kernel) -> Kernel:
    """Compile a `function` that only other kernels call."""
    return cast(Kernel, numba.njit(function, no_cpython_wrapper=True, **_OPTIONS))


def compiled(function: Kernel) -> Kernel:
    """Compile `function` at its first call, and keep the result on disk if there is anywhere to write."""
    try:
        kernel = numba.njit(function, cache=True, **_OPTIONS)
        if not numba.config.DISABLE_JIT:
            # For a package in a zip, numba names a folder without trying it.
            os.makedirs(kernel.stats.cache_path, exist_ok=True)  # noqa: PTH103
            if not os.access(kernel.stats.cache_path, os.W_OK):
                raise PermissionError(kernel.stats.cache_path)
    except (RuntimeError, OSError):
        kernel = numba.njit(function, **_OPTIONS)
    return cast(Kernel, kernel)
