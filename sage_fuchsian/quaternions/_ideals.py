"""
Locally principal ideals of Eichler orders, as Z-lattices in standard coordinates.

An ideal that differs from its order O only at a prime p is O x there, for some x. The norm of x
generates the norm of the ideal.
"""

from __future__ import annotations

from sage_fuchsian.fields._pari import Gen, from_columns, hermite
from sage_fuchsian.quaternions._algebra import Algebra
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.quaternions._splitting import idempotent


def prime_ideal(order: Order, prime: Gen, lattice: Gen = None, scalar: Gen = 1) -> Gen:
    """
    The left ideal O (p, 0; 0, 1), at a prime where the algebra is split.

    If a lattice is given, it is the product of that and the ideal. Its right order must equal O at
    the prime, and must hold O times a ``scalar`` that is a unit there. At a prime of the level
    there are two such ideals, and the same one is meant whatever the lattice is.
    """
    lattice, algebra = order.basis if lattice is None else lattice, order.algebra
    lower = algebra.right((algebra.one - idempotent(order, prime, 1)) * scalar) * lattice
    inverse = order.inverse_basis if lattice is order.basis else lattice**-1
    columns = inverse * from_columns([lower, order.times(prime, lattice)])
    return lattice * columns.mathnfmodid(prime.pr_get_p())


def lattice_product(algebra: Algebra, first: Gen, second: Gen) -> Gen:
    """The lattice that the products of two lattices span."""
    return hermite(from_columns([algebra.right(x) * first for x in algebra.quaternions(second)]))
