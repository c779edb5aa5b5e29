"""
The elliptic points and the cusps of the norm-one group of an Eichler order, by Eichler's formulas.

A point of order q belongs to an optimal embedding of a quadratic order whose roots of unity are
exactly the 2q-th ones. The orders that hold those are the ones whose conductor divides that of
Z_F[zeta]. The number of embeddings of an order is a class number times a multiplicative function
of its conductor, so the sum over those orders is a product over the primes.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

from sage.all import QQ, ZZ, euler_phi, pari

from sage_fuchsian.fields._cosines import chebyshev, cosine_polynomial
from sage_fuchsian.fields._field import Factors, Field, norm_of_prime
from sage_fuchsian.fields._pari import Gen, isolated
from sage_fuchsian.fields._types import Integer
from sage_fuchsian.quaternions._quadratic import QuadraticOrder


@isolated
def elliptic_counts(
    field: Field, ramified: Sequence[Gen], level: Factors, max_points: float
) -> dict[int, Integer]:
    """The number of elliptic cycles of each order, for a discriminant and a level."""
    traces = {}  # 2 cos(pi / q), where the field holds it; phi(2q) > 2q / 7 below 10^13
    for q in range(2, 7 * field.degree + 1):
        if 2 * field.degree % euler_phi(2 * q) == 0:
            roots = pari.nfroots(field.polynomial, pari(cosine_polynomial(q)).Polrev())
            if len(roots):
                traces[q] = roots[0] * field.one
    counts = {}
    for largest in (q for q in traces if not any(m > q and m % q == 0 for m in traces)):
        orders = {
            q: _cyclotomic_order(field, chebyshev(largest // q, traces[largest]))
            for q in traces
            if largest % q == 0
        }
        exact: dict[int, Integer] = {}
        for q in reversed(orders):  # the orders with more roots of unity are counted already
            total = _weight(orders[q], ramified, level)
            exact[q] = total - sum(weight for m, weight in exact.items() if m % q == 0)
        if any(exact.values()):
            ratio = orders[largest].class_ratio(max_points)[0]
            counts.update({q: ZZ(ratio * weight * QQ((q, largest))) for q, weight in exact.items()})
    return counts


def _cyclotomic_order(field: Field, trace: Gen) -> QuadraticOrder:
    trace *= field.one
    return QuadraticOrder(field, trace**2 - 4, [(trace / 2, field.one / 2)])


def _weight(order: QuadraticOrder, ramified: Sequence[Gen], level: Factors) -> int:
    """The sum of the local factors of all the orders that contain one."""
    primes = [*ramified, *(prime for prime, _ in level)]
    primes += [prime for prime, _ in order.conductor if prime not in primes]
    total = 1
    for prime in primes:
        most, exponent = (sum(e for p, e in f if p == prime) for f in (order.conductor, level))
        total *= sum(
            order.unit_index(prime, depth) * order.local_number(prime, depth, exponent, ramified)
            for depth in range(most + 1)
        )
    return total


def cusp_count(field: Field, ramified: Sequence[Gen], level: Factors) -> int:
    """The number of cusps. Only the matrices over Q have any."""
    if field.degree > 1 or ramified:
        return 0
    return prod(norm_of_prime(p) ** (e // 2) + norm_of_prime(p) ** ((e - 1) // 2) for p, e in level)
