"""Idempotents at unramified primes, and what they give: Eichler orders and local splittings."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from random import Random

from sage.all import QQ, ZZ, Qp, matrix, pari

from sage_fuchsian.fields._field import Factors, ResidueField
from sage_fuchsian.fields._pari import Gen, column, denominator, from_columns, isolated
from sage_fuchsian.fields._types import SageMatrix
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._maximal import maximal_order, maximal_overorder
from sage_fuchsian.quaternions._orders import Order

logger = logging.getLogger(__name__)


@isolated
def idempotent(order: Order, prime: Gen, precision: int) -> Quaternion:
    """
    An element of an order that is congruent, modulo a power of a prime, to an idempotent of rank 1.

    The order must be Eichler at the prime, and the algebra split there. The limit does not depend
    on the precision. In the integral matrices it is the upper left unit.
    """
    algebra = order.algebra
    if algebra.is_matrices and algebra.from_entries(1, 0, 0, 0) in order:
        return algebra.from_entries(1, 0, 0, 0)
    residue = ResidueField(order.field, prime)
    choices = Random(0)
    roots: list[Gen] = []
    while len(roots) < 2:
        digits = column(int(choices.random() * 2**20) for _ in range(algebra.rank))
        x = algebra.quaternion(order.basis * (digits % residue.characteristic))
        roots = order.eigenvalues(x, residue)
    return lifted_idempotent(
        order, projection(x, roots, residue), residue.characteristic**precision, precision
    )


def projection(x: Quaternion, roots: Sequence[Gen], residue: ResidueField) -> Quaternion:
    """Modulo a prime, the projection on an eigenline of an element with two eigenvalues."""
    shifted = pari([x[0] - residue.lift(roots[0]), x[1], x[2], x[3]])
    return shifted * residue.lift(1 / (roots[1] - roots[0]))


def lifted_idempotent(order: Order, e: Quaternion, modulus: int, precision: int) -> Quaternion:
    """Newton's method, from an idempotent modulo some primes to one modulo a power of them."""
    for _ in range((precision - 1).bit_length()):
        e = order.modulo(order.algebra.multiply(e, e, 3 * order.algebra.one - 2 * e), modulus)
    return e


def corner(order: Order, level: Factors) -> Quaternion:
    """An element that is congruent to the idempotent modulo each prime power of a level."""
    field = order.field
    total = 0 * order.algebra.one
    for k, (prime, exponent) in enumerate(level):
        others = field.product([*level[:k], *level[k + 1 :]])
        unit, _ = field.nf.idealaddtoone(others, field.nf.idealpow(prime, exponent))
        total += idempotent(order, prime, exponent) * field.polmod(unit)
    return total


def require_coprime(ramified: Sequence[Gen], level: Factors) -> None:
    """Raise an error if a level meets the discriminant."""
    for prime, _ in level:
        if prime in ramified:
            raise ValueError(
                "the level must be prime to the discriminant, and they share a prime above "
                f"{prime.pr_get_p()}"
            )


@isolated
def eichler_order(maximal: Order, level: Factors) -> Order:
    """The elements of a maximal order that are upper triangular modulo a level."""
    require_coprime(maximal.ramified, level)
    if not level:
        return maximal
    algebra, field = maximal.algebra, maximal.field
    ideal = field.product(level)
    upper_rows = algebra.left(corner(maximal, level)) * maximal.basis
    generators = from_columns([algebra.integers, upper_rows, maximal.times(ideal)])
    inside = (maximal.inverse_basis * generators).mathnfmodid(ideal[0, 0])
    order = Order(algebra, _triangular(maximal.basis * inside))
    order.ramified, order.is_eichler = maximal.ramified, True
    order.factors = sorted([*maximal.factors, *level], key=lambda pair: field.prime_key(pair[0]))
    logger.debug("Eichler order of level of norm %d", field.norm(ideal))
    return order


def _triangular(basis: Gen) -> Gen:
    """The Hermite form of a basis that is already triangular."""
    scale = denominator(basis)
    return (basis * scale).mathnf() / scale


def ambient_order(order: Order) -> Order:
    """A maximal order that contains an order: the algebra's own if it does."""
    if not order.level:
        return order
    maximal = maximal_order(order.algebra)
    return maximal if maximal.includes(order.basis) else maximal_overorder(order)


def sage_splitting(order: Order, prime: Gen, precision: int) -> tuple[SageMatrix, ...]:
    """
    The images of the user's i, j, k, as Sage's matrices: over Q, of p-adic numbers.

    They are right to a larger precision, so that the images of the order's elements, and the
    products of two of the three, are right to the precision asked.
    """
    algebra, field = order.algebra, order.field
    given = algebra.given_coordinates * order.basis
    scale = denominator(given) * denominator(given**-1)
    working = precision + field.valuation(scale * field.one, prime)
    units = local_splitting(order, prime, working + field.valuation(scale * field.one, prime))
    generators = [algebra.from_given(unit) for unit in algebra.units[1:]]
    images = [sum(c * m for c, m in zip(x, units)) for x in generators]
    entries = [[field.to_sage(m[r, c]) for r in (0, 1) for c in (0, 1)] for m in images]
    if field.sage is not QQ:
        return tuple(matrix(field.sage, 2, values) for values in entries)
    lowest = min(0, *(x.valuation(ZZ(prime.pr_get_p())) for values in entries for x in values))
    ring = Qp(ZZ(prime.pr_get_p()), working - lowest)
    return tuple(matrix(ring, 2, [ring(x, absprec=working) for x in values]) for values in entries)


def matrix_units(order: Order, prime: Gen, precision: int) -> list[Quaternion]:
    """
    Elements of an order that are, modulo a power of a prime, the four corners of its matrices.

    They are an idempotent e, generators of e O (1 - e) and of (1 - e) O e, and 1 - e.
    """
    algebra, field = order.algebra, order.field
    first = idempotent(order, prime, precision)
    last = algebra.one - first
    uppers = (algebra.multiply(first, x, last) for x in order.elements)
    lowers = [algebra.multiply(last, x, first) for x in order.elements]
    exponent = field.valuation(order.discriminant, prime)
    return next(
        [first, x, y, last]
        for x in uppers
        for y in lowers
        if field.valuation(algebra.trace(x, y), prime) == exponent
    )


@isolated
def local_splitting(order: Order, prime: Gen, precision: int) -> list[Gen]:
    """
    The images of the internal 1, i, j, k in matrices over the field, under a splitting at a prime.

    The map is within p^precision of an isomorphism, both on these four and on the order. Where
    the order is Eichler, it goes onto the matrices that are upper triangular modulo the level.
    """
    algebra, field = order.algebra, order.field
    if prime in order.ramified:
        raise ValueError("the algebra is ramified at the prime, so it has no splitting there")
    ambient = ambient_order(order)
    depth = field.valuation(order.discriminant, prime)
    standard = eichler_order(ambient, [(prime, depth)] if depth else [])
    # Keep the splitting of the maximal order wherever it already has the right shape.
    if standard.includes(order.basis) or not order.is_residually_split(prime):
        order = ambient
    scale = denominator(order.basis) * denominator(order.inverse_basis)
    working = precision + 2 * depth + 3 * field.valuation(scale * field.one, prime) + 1
    first, upper, lower, last = matrix_units(order, prime, working)
    lower = lower / algebra.trace(upper, lower)
    return [
        pari.matrix(2, 2, [algebra.trace(dual, unit) for dual in (first, lower, upper, last)])
        for unit in algebra.units
    ]
