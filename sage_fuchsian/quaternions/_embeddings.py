"""
Optimal embeddings of quadratic orders into Eichler orders.

An embedding is a pure quaternion m with m^2 = d. Those whose fixed point or axis is near a point z
are short vectors of a lattice of rank 3n, and z moves over an ever larger disc.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator
from itertools import count
from math import cosh

from sage.all import ZZ, pari

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._pari import column, gp, hermite, is_integral, isolated
from sage_fuchsian.kernel._lattice import Walker
from sage_fuchsian.quaternions import _places
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.quaternions._quadratic import QuadraticOrder
from sage_fuchsian.quaternions._search import spiral

logger = logging.getLogger(__name__)
MAX_POINTS = 10**10
_REACH = 1.0  # how far from z an embedding is seen; a disc of this radius has area 3.4


def obstruction(order: Order, quadratic: QuadraticOrder) -> str | None:
    """A place that allows no optimal embedding, if there is one."""
    signs = order.field.signs(quadratic.d)
    if any(sign > 0 for place, sign in enumerate(signs) if place != order.algebra.place):
        return "the quadratic field is real at a ramified real place"
    for prime, number in quadratic.local_numbers(order):
        if not number:
            return f"its local embedding number at a prime above {prime.pr_get_p()} is 0"
    return None


def square_roots(
    order: Order, quadratic: QuadraticOrder, max_points: int
) -> Iterator[list[Quaternion]]:
    """For one point after another, images of sqrt(d) under optimal embeddings, up to sign."""
    algebra, field, n = order.algebra, order.field, order.field.degree
    scaled = order.times(field.nf.idealinv(quadratic.slopes))
    pure = hermite(gp("(m, n) -> m[n + 1 .. 4*n, ]")(scaled, n))
    lattice = gp("(m, n) -> matconcat([matrix(n, 3*n); m])")(pure, n)
    basis, rows = _places.reduced(algebra, lattice, order.frame.base, quadratic.d)
    walker = Walker(rows, conjugating=True)
    target, bound = -field.sign(quadratic.d, algebra.place), n - 1 + cosh(2 * _REACH)
    spent = 0
    for ring in count():
        first, last = ring * ring, (ring + 1) ** 2
        for distance, angle in zip(*spiral(first, last, 3 * first, 3 * last)):
            found, visited = walker.on_quadric(distance, angle, target, bound, 2 * 10**7)
            spent += visited + 100 * n * n + 2000 * len(found)
            roots = (algebra.quaternion(basis * column(map(int, digits))) for digits in found)
            yield [x for x in roots if _is_optimal(order, quadratic, x)]
            if spent > max_points:
                raise LimitError(f"no answer within {max_points} lattice points; raise max_points")


def _is_optimal(order: Order, quadratic: QuadraticOrder, root: Quaternion) -> bool:
    """Whether sqrt(d) -> root maps the quadratic order onto a saturated sublattice."""
    algebra = order.algebra
    if algebra.norm(root) != -quadratic.d:
        return False
    images = order.inverse_basis * algebra.span(
        [image(order, p, root) for p in quadratic.basis], [1]
    )
    return is_integral(images) and images.mattranspose().mathnf() == pari.matid(len(images))


def image(order: Order, pair: tuple, root: Quaternion) -> Quaternion:
    """The image of u + v sqrt(d)."""
    return order.algebra.one * pair[0] + root * pair[1]


@isolated
def optimal_embedding(order: Order, quadratic: QuadraticOrder, max_points: int) -> Quaternion:
    """The image of the generator under an optimal embedding; ``ValueError`` if there is none."""
    if reason := obstruction(order, quadratic):
        raise ValueError(f"the order has no optimal embedding: {reason}")
    searches = [square_roots(order, quadratic, max_points)]
    if _is_selective(order, quadratic):
        # Then exactly one of two orders embeds, if their conductors differ by an inert prime.
        logger.debug("the quadratic order is selective")
        searches.append(square_roots(order, _rival(order, quadratic), max_points))
    for found, *rivals in zip(*searches):
        if found:
            return image(order, quadratic.generator, found[0])
        if any(rivals):
            break
    raise ValueError(
        "the order has no optimal embedding: it is selective, and embeds only into the other half "
        "of the orders of this level"
    )


def _is_selective(order: Order, quadratic: QuadraticOrder) -> bool:
    """Whether local embeddings need not give a global one (Voight, Quaternion Algebras, 31.1.7)."""
    field = order.field
    return (
        not order.ramified
        and field.sign(quadratic.d, order.algebra.place) > 0
        and field.norm(quadratic.field_discriminant) == 1
        and all(e % 2 == 0 or quadratic.symbol(prime) == 1 for prime, e in order.level)
    )


def _rival(order: Order, quadratic: QuadraticOrder) -> QuadraticOrder:
    p = ZZ.one()
    while True:
        p = p.next_prime()
        for prime in order.field.nf.idealprimedec(p):
            if not order.field.valuation(order.discriminant, prime) and quadratic.symbol(prime) < 0:
                return quadratic.suborder(prime)
