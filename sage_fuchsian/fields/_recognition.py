"""Guesses at the algebraic numbers that some complex numbers stand for. The caller proves them."""

from __future__ import annotations

from collections.abc import Callable
from math import isqrt

from sage.all import QQ, ComplexField, NumberField, pari

from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._types import Complex, Scalar


def _most_degree(bits: int) -> int:
    return isqrt(bits // 8)


def lattice_size(bits: int) -> int:
    """The bytes that the reduction of the largest lattice takes, with PARI's working copies."""
    return 2 * _most_degree(bits) ** 2 * bits // 8


def recognized(numbers: list[Complex], bits: int, tick: Callable[[], None]) -> list[Scalar] | None:
    """
    Numbers that are right to some bits, as elements of one number field with an embedding.

    Each relation is found with three quarters of the bits, and must then hold to nearly all.
    ``tick`` is called before each.
    """
    scale = max(1, *map(abs, numbers))
    values = [_in_pari(z, scale, bits) for z in numbers]
    polynomial, root = pari([1, 0]).Pol(), pari(0)  # GP's x may have been given a value
    found: list[list[Gen]] = []
    while len(found) < len(values):
        tick()
        z = values[len(found)]
        if (element := _element(z, root, int(polynomial.poldegree()), bits)) is not None:
            found.append(element)
            continue
        larger = (_generator(z + k * root, bits) for k in range(1, 4 if root else 2))
        best = next(
            (x for x in larger if x is None or x[0].poldegree() > polynomial.poldegree()), None
        )
        if best is None:
            return None
        (polynomial, root), found = best, []
    if polynomial.poldegree() == 1:
        return [QQ(element[0]) for element in found]
    place = ComplexField(bits)(root)
    field = NumberField(QQ["x"](polynomial), "a", embedding=place if place.imag() else place.real())
    return [field(list(map(QQ, element))) for element in found]


def _in_pari(z: Complex, scale: Complex, bits: int) -> Gen:
    """A number, without a part that is only noise."""
    x, y = (
        pari(part) if abs(part) << bits - 8 > scale else pari(0) for part in (z.real(), z.imag())
    )
    return pari.complex(x, y) if y else x


def _relation(values: list[Gen], bits: int) -> Gen | None:
    """Integers with which some numbers add up to 0."""
    size = max(int(z.exponent()) for z in values if z)
    scaled = pari(values) / pari(2) ** size
    if not len(relation := scaled.lindep(int(0.75 * 0.301 * bits))):
        return None
    rest = sum(c * z for c, z in zip(relation, scaled))
    return None if rest and rest.exponent() > relation.exponent() - bits + 12 else relation


def _element(z: Gen, root: Gen, degree: int, bits: int) -> list[Gen] | None:
    """The coordinates of a number in the powers of a root."""
    if not z:
        return [pari(0)] * degree
    relation = _relation([z, *root.powers(degree - 1)], bits)
    return [-c / relation[0] for c in list(relation)[1:]] if relation and relation[0] else None


def _generator(z: Gen, bits: int) -> tuple[Gen, Gen] | None:
    """A small polynomial for the field of a number, with the root that belongs to it."""
    most, degree, relation = _most_degree(bits), 1, None
    while relation is None and degree < most:
        degree = min(2 * degree, most)
        relation = _relation(list(z.powers(degree)), bits)
    if relation is None or relation.Polrev().poldegree() < 2:
        return None
    least = min(relation.Polrev().factor()[0], key=lambda f: (f(z) / f.deriv()(z)).abs())
    polynomial, old = least.polredbest(1)
    if polynomial.poldegree() == 1:
        return None
    roots = polynomial.polroots(precision=2 * bits)
    root = min(roots, key=lambda r: (old.lift()(r) - z).abs())
    return polynomial, root if root.imag() else root.real()
