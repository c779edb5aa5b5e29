"""
Arrays of complex numbers in fixed point, as ``kernel/_series.pyx`` takes them.

A real number is a row of signed integers a_0, a_1, ..., its *limbs*, and stands for the sum of the
a_k 2^(-44 - 56 k). The last two axes of an array are the limb and the real or imaginary part. Sums
are NumPy's, for which a machine word has room to spare, and are then *carried*.
"""

from __future__ import annotations

from functools import lru_cache
from math import isqrt

import numpy as np
from sage.all import ZZ, ComplexField

from sage_fuchsian.fields._types import Ring
from sage_fuchsian.kernel._series import horner
from sage_fuchsian.kernel._sums import paired_sums
from sage_fuchsian.surface._precise import objects

WIDTH = 56
UNIT = 44  # 1 is 2^44 in the first limb. A multiplier, which is a point or a factor, has 2^56


def limbs_for(bits: int) -> int:
    """The number of limbs that hold some bits after the point."""
    return max(0, -((UNIT - bits) // WIDTH)) + 1


def carried(a: np.ndarray) -> np.ndarray:
    """The same numbers, in place, with limbs of the least size."""
    for limb in range(a.shape[-2] - 1, 0, -1):
        carry = (a[..., limb, :] + (1 << WIDTH - 1)) >> WIDTH
        a[..., limb, :] -= carry << WIDTH
        a[..., limb - 1, :] += carry
    return a


def from_doubles(z: np.ndarray, limbs: int, shift: int = 0) -> np.ndarray:
    """Doubles of moderate size, divided by 2^shift."""
    result = np.zeros((*z.shape, limbs, 2), dtype=np.int64)
    first = min(limbs - 1, max(0, shift - 16) // WIDTH)
    rest = np.stack([z.real, z.imag], axis=-1) * 2.0 ** (UNIT + WIDTH * first - shift)
    for limb in range(first, min(limbs, first + 3)):
        result[..., limb, :] = whole = np.rint(rest)
        rest = (rest - whole) * 2.0**WIDTH
    return result


def to_doubles(a: np.ndarray, shift: int = 0) -> np.ndarray:
    """Carried numbers times 2^shift."""
    exponents = (shift - UNIT - WIDTH * np.arange(a.shape[-2])).clip(-900, 300)
    total = sum(a[..., limb, :] * 2.0**e for limb, e in enumerate(exponents) if e > -900)
    return np.ascontiguousarray(total).view(complex)[..., 0]


def smallness(a: np.ndarray) -> np.ndarray:
    """For each column, which is the third axis from the end: -log2 of its largest carried entry."""
    limbs = a.shape[-2]
    sizes = abs(a.reshape(-1, *a.shape[-3:])).max(axis=0).max(axis=-1)
    with np.errstate(divide="ignore"):
        found = UNIT + WIDTH * np.arange(limbs) - np.log2(sizes)
    return found.min(axis=1).clip(max=UNIT + WIDTH * (limbs - 1))


def multipliers(numbers: np.ndarray, limbs: int) -> np.ndarray:
    """Complex doubles or Sage's complex numbers, which must be less than 64 in size."""
    if numbers.dtype != object:
        return from_doubles(numbers, limbs, UNIT - WIDTH)
    shift, size = WIDTH * limbs, WIDTH // 8
    text = b"".join(
        int((part << shift).round()).to_bytes(size * limbs + 1, "big", signed=True)
        for z in numbers
        for part in (z.real(), z.imag())
    )
    digits = np.frombuffer(text, dtype=np.uint8).reshape(len(numbers), 2, size * limbs + 1)
    words = np.zeros((len(numbers), 2, limbs, 8), dtype=np.uint8)
    words[..., 0, 0], words[..., 1:] = digits[..., 0], digits[..., 1:].reshape(-1, 2, limbs, size)
    return np.ascontiguousarray(words.view(">i8")[..., 0].transpose(0, 2, 1), dtype=np.int64)


def to_balls(a: np.ndarray, field: Ring, radius: object) -> np.ndarray:
    """An array of Arb's balls, all with one radius."""
    limbs = a.shape[-2]
    weights = np.array([1 << WIDTH * k for k in range(limbs)][::-1], dtype=object)
    parts = weights.dot(np.moveaxis(a, -2, 0).reshape(limbs, -1).astype(object)).tolist()
    shift, error = UNIT + WIDTH * (limbs - 1), field.zero().add_error(radius)
    make = field.element_class
    found = [(make(field, ZZ(x), ZZ(y)) >> shift) + error for x, y in zip(parts[::2], parts[1::2])]
    return objects(found).reshape(a.shape[:-2])


def evaluate(
    series: np.ndarray,
    owners: np.ndarray,
    points: np.ndarray,
    factors: np.ndarray | None,
    bits: float,
) -> np.ndarray:
    """For each point, its factor or 1, times the series that owns it; to some bits."""
    if factors is None:
        factors = np.zeros_like(points)
        factors[:, 0, 0] = 1 << WIDTH
    arrays = [*map(np.ascontiguousarray, (series, owners.astype(np.intp), points, factors))]
    count, terms, columns, limbs, _ = series.shape
    # Pairs of doubles are several times as fast, once there is enough to pay for the conversion.
    suits = limbs <= 3 and columns >= 4 and len(owners) >= 4 * count > 0 and terms
    found = paired_sums(*arrays, bits - UNIT) if suits else None
    return horner(*arrays, bits + 8 - UNIT) if found is None else found


def scaled_terms(series: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Some series, with term n times factor n."""
    count, terms, *rest = series.shape
    tiled = np.tile(multipliers(factors, rest[1]), (count, 1, 1))
    single = series.reshape(count * terms, 1, *rest)
    found = evaluate(single, np.arange(len(single)), 0 * tiled, tiled, WIDTH * rest[1])
    return carried(found).reshape(series.shape)


def composite(count: int) -> int:
    """The first number from ``count`` on that suits a Fourier transform: it has small primes."""
    return next(n for n in range(count, 2 * count + 1) if pow(210, n.bit_length(), n) == 0)


@lru_cache(maxsize=16)
def _roots(count: int, limbs: int) -> np.ndarray:
    root = ComplexField(WIDTH * limbs + 64).zeta(count).conjugate()
    return multipliers(np.cumprod(objects([root] * count)) * objects([~root]), limbs)


def fourier(values: np.ndarray, bits: float) -> np.ndarray:
    """
    From the values of some series at all roots of unity, their coefficients times their number.

    This is one step of Cooley and Tukey's method, with Horner's rule for both halves.
    """
    owners, count, *rest = values.shape
    inner = next(k for k in range(isqrt(count), 0, -1) if count % k == 0)
    outer, roots = count // inner, _roots(count, rest[1])

    def transformed(table: np.ndarray, columns: np.ndarray, powers: np.ndarray) -> np.ndarray:
        """Take some columns of each owner's table as series, at some roots."""
        series = table.swapaxes(1, 2).reshape(-1, table.shape[1], *rest)
        chosen = (np.arange(owners)[:, None] * table.shape[2] + columns).ravel()
        return evaluate(series, chosen, np.tile(roots[powers], (owners, 1, 1)), None, bits)

    every = np.arange(count)
    table = values.reshape(owners, inner, outer, *rest)
    table = transformed(table, every // inner, every % inner * outer)
    table = transformed(table.reshape(owners, outer, inner, *rest), every % inner, every)
    return table.reshape(values.shape)
