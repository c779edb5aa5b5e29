"""
A reduced basis of an ideal, chosen by rules of our own.

PARI's ``qflll`` promises only some reduced basis, and its versions give different ones. The basis
decides which algebra a discriminant gets, so these rules must never change.
"""

from __future__ import annotations

from functools import lru_cache

from sage.all import QQ, ZZ, RealField, matrix

from sage_fuchsian.fields._field import Field
from sage_fuchsian.fields._pari import Gen, column, from_columns
from sage_fuchsian.fields._roots import horner
from sage_fuchsian.fields._types import Rational, SageMatrix

_HALF, _SIZE, _LOVASZ = QQ((1, 2)), QQ((51, 100)), QQ((99, 100))


def reduced_basis(field: Field, ideal: Gen) -> Gen:
    """A basis of an integral ideal of a totally real field that is short at all the places."""
    basis = field.ideal_basis(ideal)
    if field.degree == 2:
        change = _gauss(*_rounded_values(field, basis, int(ideal[0, 0])))
    else:
        change = _lll(matrix(QQ, [[QQ((x * y).trace()) for x in basis] for y in basis]))
    return basis * from_columns(list(map(column, change)))


def _rounded_values(field: Field, basis: Gen, size: int) -> list[list[Rational]]:
    """
    The values of a basis at the places, rounded to nearest.

    Conjugation makes ties common in degree 2. This rounding breaks them as PARI 2.17 does.
    """
    real, roots = RealField(64 * -(-(128 + 2 * size.bit_length()) // 64)), _rounded_roots(field)
    coordinates = map(field.coordinates, basis)
    return [[real(horner(x, y)).exact_rational() for y in roots] for x in coordinates]


@lru_cache(maxsize=8)
def _rounded_roots(field: Field) -> list[Rational]:
    return [RealField(192)(root.ball(512).mid()).exact_rational() for root in field.roots]


def _gauss(first: list[Rational], second: list[Rational]) -> list:
    """Gauss's reduction of two vectors of the plane. Each carries its coordinates behind it."""

    def product(u: list, v: list) -> Rational:
        return u[0] * v[0] + u[1] * v[1]

    u, v = [*first, ZZ.one(), ZZ.zero()], [*second, ZZ.zero(), ZZ.one()]
    while True:
        multiple = (product(u, v) / product(u, u) - _HALF).ceil()
        v = [y - multiple * x for x, y in zip(u, v)]
        if product(v, v) >= product(u, u):
            return [u[2:], v[2:]]
        u, v = v, [-x for x in u]


def _lll(gram: SageMatrix) -> list:
    """The algorithm of Lenstra, Lenstra and Lovasz, in rational numbers. Halves round toward 0."""
    rows = gram.parent().one().rows()
    done: list[tuple] = []  # for the first k rows: the orthogonal vector, and its dual
    while (k := len(done)) < len(rows):
        for j in reversed(range(k)):
            if abs(mu := rows[k] * done[j][1]) > _SIZE:
                rows[k] -= rows[j] * (mu.sign() * (abs(mu) - _HALF).ceil())
        star = rows[k] - sum((rows[k] * dual) * other for other, dual in done) if k else rows[k]
        length = star * gram * star
        if k:
            before, dual = done[-1]
            if length < (_LOVASZ - (rows[k] * dual) ** 2) * (before * gram * before):
                rows[k - 1], rows[k] = rows[k], rows[k - 1]
                done.pop()
                continue
        done.append((star, gram * star / length))
    return rows
