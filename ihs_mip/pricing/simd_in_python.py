"""What the functions of `simd` mean in plain Python, for a kernel that is not compiled."""

import operator
from collections.abc import Callable, Iterable
from itertools import compress, repeat
from typing import Any

from ihs_core.support.arrays import Floats

BITS = [1 << lane for lane in range(8)]


def _lanes(value: Any) -> Iterable[float]:
    return value.lanes if isinstance(value, Octet) else repeat(float(value), len(BITS))


def _arithmetic(operation: Callable[[float, float], float]) -> Callable[[Any, Any], "Octet"]:
    return lambda x, y: Octet(map(operation, _lanes(x), _lanes(y)))


def _comparison(operation: Callable[[float, float], bool]) -> Callable[[Any, Any], int]:
    return lambda x, y: sum(compress(BITS, map(operation, _lanes(x), _lanes(y))))


class Octet:
    __array_ufunc__ = None  # a NumPy number leaves the operation to the octet

    def __init__(self, lanes: Iterable[float]) -> None:
        self.lanes = list(lanes)

    __add__ = __radd__ = _arithmetic(operator.add)
    __mul__ = __rmul__ = _arithmetic(operator.mul)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(lambda x, y: y - x)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)


minimum = _arithmetic(lambda x, y: x if x < y else y)
maximum = _arithmetic(lambda x, y: x if x > y else y)


def full(number: float) -> Octet:
    return Octet(_lanes(number))


def _checked(index: tuple[int, ...]) -> tuple[int, ...]:
    if min(index) < 0:  # NumPy would count from the end, and machine code does not
        raise IndexError(f"the index {index} of an octet is negative")
    return index


def load(array: Floats, index: tuple[int, ...]) -> Octet:
    return Octet(array[_checked(index)].tolist())


def store(array: Floats, index: tuple[int, ...], octet: Octet) -> None:
    array[_checked(index)] = octet.lanes


def where(bits: int, x: Any, y: Any) -> Octet:
    chosen, lanes = int(bits), zip(BITS, _lanes(x), _lanes(y), strict=True)
    return Octet([first if chosen & bit else second for bit, first, second in lanes])


def least(octet: Octet) -> float:
    return min(octet.lanes)


def sum_of(octet: Octet) -> float:
    return sum(octet.lanes)


def first_lane(bits: int) -> int:
    return (int(bits) & -int(bits)).bit_length() - 1
