"""Arrays that remember how they were computed, so that a charge's own code gives its slopes too.

Each operation keeps a function from the slopes in its result to those in its operands. `slopes` runs them
backwards, at a small multiple of the charge's cost: this is reverse-mode differentiation.

A floor, a root or an absolute value that is at zero has a slope of zero. Two sides that tie share the slope
equally. Each of those readings keeps Euler's identity, so contributions add up at a kink too.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from frtb_spark.common.arrays import Bools, Floats, Ints, group_sum, ratio_or_zero

Backwards: TypeAlias = Callable[[Floats], Floats]  # from the slopes in a result to those in one operand
Fixed: TypeAlias = NDArray[Any] | np.bool_ | float  # what does not move with positions: a weight or a mask


@dataclass(frozen=True, eq=False)
class _Operation:
    """One step of a calculation. Its operands always have a lower `number`."""

    operands: Sequence[tuple["_Operation", Backwards]] = ()
    number: int = field(default_factory=count().__next__)


@dataclass(frozen=True, eq=False)
class Traced:
    """An array's `value`, and how it follows from any `variable`. With none behind it, nothing is kept.

    Two traced operands have the same shape. A fixed one may be broadcast.
    """

    value: Floats
    operation: _Operation | None = None

    __array_ufunc__ = None  # NumPy then leaves `array * traced` to this class, and refuses its own functions.

    def __add__(self, other: "Traced | Fixed") -> "Traced":
        addend = _as_traced(other)
        return derived(self.value + addend.value, (self, np.positive), (addend, np.positive))

    def __sub__(self, other: "Traced | Fixed") -> "Traced":
        taken = _as_traced(other)
        return derived(self.value - taken.value, (self, np.positive), (taken, np.negative))

    def __rsub__(self, other: Fixed) -> "Traced":
        return _as_traced(other) - self

    def __neg__(self) -> "Traced":
        return derived(-self.value, (self, np.negative))

    def __mul__(self, other: "Traced | Fixed") -> "Traced":
        factor = _as_traced(other)
        return derived(self.value * factor.value, (self, _times(factor.value)), (factor, _times(self.value)))

    __rmul__ = __mul__

    def __truediv__(self, divisor: Fixed) -> "Traced":
        return derived(self.value / divisor, (self, lambda slope: slope / divisor))

    def __abs__(self) -> "Traced":
        return derived(np.abs(self.value), (self, _times(np.sign(self.value))))

    def __matmul__(self, weights: NDArray[Any] | Sequence[float]) -> "Traced":
        """Weigh the columns of a matrix, by a fixed vector or matrix."""
        columns = np.reshape(weights, (len(weights), -1))
        return derived(self.value @ weights, (self, lambda slope: np.column_stack([slope]) @ columns.T))

    def __getitem__(self, places: Any) -> "Traced":
        shape = self.value.shape

        def backwards(slope: Floats) -> Floats:
            spread = np.zeros(shape)
            np.add.at(spread, places, slope)
            return spread

        return derived(self.value[places], (self, backwards))

    def in_rows_of(self, width: int) -> "Traced":
        """Cut a vector into the rows of a matrix."""
        return derived(self.value.reshape(-1, width), (self, np.ravel))

    def row_sums(self) -> "Traced":
        """Sum each row of a matrix."""
        ones = np.ones(self.value.shape[1])
        return derived(self.value.sum(axis=1), (self, lambda slope: np.outer(slope, ones)))

    def summed_by(self, group: Ints, size: int = 0) -> "Traced":
        """Sum a vector by group, as `group_sum` does."""
        return derived(group_sum(group, self.value, size), (self, lambda slope: slope[group]))

    def floored(self) -> "Traced":
        """Take what is negative as zero."""
        return derived(np.maximum(self.value, 0), (self, _times(self.value > 0)))

    def root(self) -> "Traced":
        """Give the square root, with what is negative taken as zero."""
        roots = np.sqrt(np.maximum(self.value, 0))
        return derived(roots, (self, lambda slope: ratio_or_zero(slope, 2 * roots)))

    def replaced(self, places: Ints, others: "Traced") -> "Traced":
        """Give a copy of a vector that has `others` at those distinct places."""
        value, is_kept = self.value.copy(), np.ones(len(self.value), dtype=bool)
        value[places], is_kept[places] = others.value, False
        return derived(value, (self, _times(is_kept)), (others, lambda slope: slope[places]))


def _as_traced(operand: Traced | Fixed) -> Traced:
    return operand if isinstance(operand, Traced) else Traced(np.asarray(operand))


def _times(factor: Fixed) -> Backwards:
    return lambda slope: slope * factor


def variable(value: Floats) -> Traced:
    """Give an array in which `slopes` can be asked for."""
    return Traced(value, _Operation())


def derived(value: Floats, *operands: tuple[Traced, Backwards]) -> Traced:
    """Give the result of an operation, from its value and the way back to each of its operands."""
    moving = [(operand.operation, backwards) for operand, backwards in operands if operand.operation]
    return Traced(value, _Operation(moving) if moving else None)


def chosen(mask: Bools, first: Traced | Fixed, otherwise: Traced | Fixed) -> Traced:
    """Give `first` where `mask` is true and `otherwise` elsewhere, as `np.where` does."""
    one, other = _as_traced(first), _as_traced(otherwise)
    return derived(np.where(mask, one.value, other.value), (one, _times(mask)), (other, _times(~mask)))


def smaller(first: Traced, second: Traced) -> Traced:
    """Give the smaller of each pair."""
    share = np.heaviside(second.value - first.value, 0.5)
    return derived(np.minimum(first.value, second.value), (first, _times(share)), (second, _times(1 - share)))


def larger(first: Traced, second: Traced) -> Traced:
    """Give the larger of each pair."""
    return -smaller(-first, -second)


def ratio(top: Traced, bottom: Traced) -> Traced:
    """Divide `top` by `bottom`. Where that is zero, so are the ratio and its slopes."""
    divisor = bottom.value
    quotient = ratio_or_zero(top.value, divisor)
    return derived(
        quotient,
        (top, lambda slope: ratio_or_zero(slope, divisor)),
        (bottom, lambda slope: -ratio_or_zero(slope, divisor) * quotient),
    )


def side_by_side(columns: Sequence[Traced]) -> Traced:
    """Give vectors as the columns of a matrix."""

    def column_at(place: int) -> Backwards:
        return lambda slope: slope[:, place]

    matrix = np.column_stack([column.value for column in columns])
    return derived(matrix, *((column, column_at(place)) for place, column in enumerate(columns)))


def slopes(results: Iterable[tuple[Traced, Fixed]], variables: Sequence[Traced]) -> list[Floats]:
    """Give the slopes, in each of `variables`, of the sum of all `results` times their weights."""
    pending: dict[_Operation, Floats] = {}
    found: dict[_Operation | None, Floats] = {}

    def add(operation: _Operation, slope: Floats) -> None:
        pending[operation] = pending[operation] + slope if operation in pending else slope

    for result, weight in results:
        if result.operation:
            add(result.operation, np.full(result.value.shape, weight, dtype=float))
    while pending:
        # Whatever uses the latest operation came later still, so its slope is complete.
        latest = max(pending, key=lambda operation: operation.number)
        slope = pending.pop(latest)
        if not latest.operands:
            found[latest] = slope
        for operand, backwards in latest.operands:
            add(operand, backwards(slope))
    return [found.get(one.operation, np.zeros(one.value.shape)) for one in variables]
