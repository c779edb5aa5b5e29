"""
A reduced basis of an ideal, chosen by rules of our own.

PARI's ``qflll`` promises only some reduced basis, and its versions give different ones. The basis
decides which algebra a discriminant gets, so these rules must never change.
"""

from __future__ import annotations

from sage.all import QQ, ZZ, RealField, matrix, pari

from sage_fuchsian.fields._field import Field
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._roots import horner
from sage_fuchsian.fields._types import SageMatrix

_SIZE, _LOVASZ = QQ((51, 100)), QQ((99, 100))


def reduced_basis(field: Field, ideal: Gen) -> Gen:
    """A basis of an integral ideal of a totally real field that is short at all the places."""
    basis = field.ideal_basis(ideal)
    if field.degree == 2:
        change = _gauss(_rounded_gram(field, basis, int(ideal[0, 0])))
    else:
        change = _lll(matrix(QQ, [[QQ((x * y).trace()) for x in basis] for y in basis]))
    return basis * pari(matrix(ZZ, change).transpose())


def _rounded_gram(field: Field, basis: Gen, size: int) -> SageMatrix:
    """
    The Gram matrix of the values at the places, rounded to nearest.

    Conjugation makes ties common in degree 2. This rounding breaks them as PARI 2.17 does.
    """
    real = RealField(64 * -(-(128 + 2 * size.bit_length()) // 64))
    roots = [RealField(192)(root.ball(512).mid()).exact_rational() for root in field.roots]
    values = [[horner(field.coordinates(x), y) for y in roots] for x in basis]
    rows = matrix(QQ, [[real(value).exact_rational() for value in row] for row in values])
    return rows * rows.transpose()


def _gauss(gram: SageMatrix) -> list:
    """Gauss's reduction of a binary form."""
    u, v = gram.parent().one().rows()
    while True:
        v -= u * (u * gram * v / (u * gram * u) - QQ((1, 2))).ceil()
        if v * gram * v >= u * gram * u:
            return [u, v]
        u, v = v, -u


def _lll(gram: SageMatrix) -> list:
    """The algorithm of Lenstra, Lenstra and Lovasz, in rational numbers. Halves round toward 0."""
    rows = gram.parent().one().rows()
    done: list[tuple] = []  # for the first k rows: the orthogonal vector, and its dual
    while (k := len(done)) < len(rows):
        for j in reversed(range(k)):
            if abs(mu := rows[k] * done[j][1]) > _SIZE:
                rows[k] -= rows[j] * (mu.sign() * (abs(mu) - QQ((1, 2))).ceil())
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
