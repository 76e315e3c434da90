"""Checks of the numbers that users hand to the model."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np

from tailwait._errors import InputError
from tailwait._memory import check_memory


def positive(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} must be a positive, finite number, not {value!r}.")
    return float(value)


def whole(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number from {least:,} up, not {value!r}.")
    return int(value)


def numbers(name: str, value: Any, *, infinite: bool = False) -> np.ndarray:
    """A float copy of `value`, free of NaN."""
    try:
        if np.asarray(value).dtype.kind in "cmM":
            raise TypeError
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a real number or an array of them, with rows of equal length.") from None
    if np.isnan(array).any() or (not infinite and np.isinf(array).any()):
        raise InputError(f"{name} holds a missing or infinite value. Give finite numbers.")
    return array


def levels(name: str, value: Any) -> np.ndarray:
    array = numbers(name, value, infinite=True)
    if (array <= 0).any():
        raise InputError(f"{name} must be positive, as every value of the process is, not {array.min():g}.")
    return array


def shares(name: str, value: Any) -> np.ndarray:
    array = numbers(name, value)
    if ((array < 0) | (array > 1)).any():
        raise InputError(f"{name} must lie between 0 and 1.")
    return array


def vectors(name: str, value: Any, dimension: int) -> np.ndarray:
    """An array whose last axis holds coordinates. On a line that axis may be left out."""
    array = numbers(name, value)
    if dimension == 1 and array.shape[-1:] != (1,):
        return array[..., None]
    if array.shape[-1:] != (dimension,):
        raise InputError(
            f"{name} has shape {array.shape}, but the model has {dimension} dimensions. "
            f"Give {dimension} coordinates along the last axis."
        )
    return array


def together(**arrays: np.ndarray) -> tuple[int, ...]:
    """The shape to which the arguments of a law broadcast."""
    try:
        return np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"These shapes do not broadcast together: {shapes}.") from None


def roots(name: str, shapes: np.ndarray) -> np.ndarray:
    """The upper triangular R with R'R = shape, for one matrix or a stack of them."""
    size = np.abs(shapes).max(axis=(-2, -1), keepdims=True)
    if (np.abs(shapes - shapes.mT) > 1e-9 * size).any():
        raise InputError(f"{name} is not symmetric. It is an inverse covariance matrix: make it equal its transpose.")
    try:
        return np.ascontiguousarray(np.linalg.cholesky(shapes).mT)
    except np.linalg.LinAlgError:
        raise InputError(
            f"{name} is not positive definite: it has the eigenvalue {np.linalg.eigvalsh(shapes).min():.3g}. "
            "It is an inverse covariance matrix: enlarge its diagonal, or shrink the other entries."
        ) from None


def matrix(name: str, value: Any, dimension: int) -> np.ndarray:
    """A square matrix; one number stands for that multiple of the identity."""
    array = numbers(name, value)
    if array.ndim == 0:
        return array * np.eye(dimension)
    if array.shape != (dimension, dimension):
        raise InputError(
            f"{name} has shape {array.shape}, but storms move in {dimension} dimension{'s' * (dimension > 1)}. "
            f"Give a {dimension} x {dimension} matrix, or one number for round storms."
        )
    return array


def generator(rng: Any) -> np.random.Generator:
    if rng is None or isinstance(rng, np.random.Generator):
        return np.random.default_rng(rng)
    if isinstance(rng, bool) or not isinstance(rng, Integral) or int(rng) < 0:
        raise InputError(f"rng (--seed) must be a whole number from 0 up, or a NumPy Generator, not {rng!r}.")
    return np.random.default_rng(int(rng))


def fits_in_memory(what: str, n_values: int, remedy: str) -> None:
    check_memory(what, 8 * n_values, remedy)
