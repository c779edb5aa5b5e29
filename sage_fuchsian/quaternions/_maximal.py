"""
Maximal orders, as maximal lattices of the norm form.

A lattice on which the reduced norm is integral, and which is maximal with this property, is
locally Hom(L, M) for two lattices of equal volume, or the valuation ring of a division algebra.
If it holds 1, then L = M: it is a maximal order. So it is enough to enlarge a quadratic lattice
of rank 4 at each prime.
"""

from __future__ import annotations

import logging
from functools import lru_cache
from itertools import count

from sage.all import pari

from sage_fuchsian._errors import existing
from sage_fuchsian.fields._field import ResidueField
from sage_fuchsian.fields._pari import Gen, from_columns, gp, hermite, isolated
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion
from sage_fuchsian.quaternions._orders import Order

logger = logging.getLogger(__name__)
_SMALL = 2**64  # below this, to look for squares costs more than it saves


@lru_cache(maxsize=16)
@isolated
def maximal_order(algebra: Algebra) -> Order:
    """The maximal order that contains Z_F<i, j>; in the algebra (1, 1), the integral matrices."""
    field = algebra.field
    if algebra.is_matrices:
        units = [algebra.from_entries(*entries) for entries in pari.matid(4)]
        return Order(algebra, hermite(algebra.span(units), 1))
    product = field.nf.idealhnf(4 * algebra.a * algebra.b)
    if product[0, 0] < _SMALL:
        lattice, factors = algebra.standard_order, field.factor(product)
    else:
        lattice, factors = _without_squares(algebra)
    return _enlarged(algebra, lattice, [(prime, e, algebra.units) for prime, e in factors], 1)


def _without_squares(algebra: Algebra) -> tuple[Gen, list[tuple[Gen, int]]]:
    """
    Z_F<i, j> made maximal at the odd primes where a and b have even valuations; and the other
    primes, with their exponents in 4ab. There i and j need only be divided by the square roots.
    """
    field, nf, constants = algebra.field, algebra.field.nf, (algebra.a, algebra.b)
    odd = (prime for x in algebra.invariants for prime in field.odd_primes(x))
    by_key = {str(prime): prime for prime in [*nf.idealprimedec(2), *odd]}
    primes, inverses = sorted(by_key.values(), key=field.prime_key), []
    for x in constants:
        square = nf.idealdiv(x, field.product([(p, field.valuation(x, p)) for p in primes]))
        inverses.append(nf.idealinv(existing(field.ideal_root(square), "the root of an ideal")))
    ideals = [1, *inverses, nf.idealmul(*inverses)]
    lattice = pari.matconcat(
        pari.matdiagonal([field.columns(field.ideal_basis(J)) for J in ideals])
    )
    return lattice, [(p, field.valuation(4 * algebra.a * algebra.b, p)) for p in primes]


@isolated
def maximal_overorder(order: Order) -> Order:
    """A maximal order that contains an order."""

    def basis_at(prime: Gen) -> list[Quaternion]:
        valuation = order.field.valuation
        return [min(order.block(k), key=lambda x: valuation(x[k], prime)) for k in range(4)]

    local = [(prime, e, basis_at(prime)) for prime, e in order.factors]
    return _enlarged(order.algebra, order.basis, local, None)


def _enlarged(
    algebra: Algebra, lattice: Gen, local: list[tuple[Gen, int, list[Quaternion]]], multiple: Gen
) -> Order:
    """
    Enlarge a lattice at some primes, given the exponent of its discriminant and a local basis.
    """
    added: list[Quaternion] = []
    ramified = []
    for prime, exponent, basis in local:
        new, exponent = _maximal_at(algebra, prime, exponent, basis)
        added += new
        if exponent:
            ramified.append(prime)
    logger.debug("maximal order: %d primes, %d ramified", len(local), len(ramified))
    if added:
        lattice = from_columns([lattice, algebra.span(added)])
    order = Order(algebra, hermite(lattice, multiple))
    order.ramified, order.factors = ramified, [(prime, 1) for prime in ramified]
    return order


def _maximal_at(
    algebra: Algebra, prime: Gen, exponent: int, basis: list[Quaternion]
) -> tuple[list[Quaternion], int]:
    """The vectors that make a lattice maximal at a prime, and what is left of the exponent."""
    field, a, b = algebra.field, algebra.a, algebra.b
    shrink = field.anti_uniformizer(prime)
    if basis is algebra.units and exponent == 1 and prime.pr_get_p() > 2:
        # The usual case. Say the prime divides b: if a is s^2 modulo it, then (s + i) j is
        # divisible.
        divisible = gp(
            "(k, P, a, b) -> my(m = nfmodprinit(k, P), u = nfmodpr(k, a, m), s);"
            " if(!issquare(if(u, u, nfmodpr(k, b, m)), &s), return([]));"
            " s = nfbasistoalg(k, nfmodprlift(k, vecsort([s, -s], cmp)[1], m));"
            " if(u, [0, 0, s, 1], [0, s, 0, -1])"
        )(field.nf, prime, a, b)
        return ([divisible * shrink], 0) if len(divisible) else ([], 1)
    residue = ResidueField(field, prime)
    vectors = from_columns([x.Col() for x in basis])
    gram = pari.matdiagonal([2 * field.one, -2 * a, -2 * b, 2 * a * b])
    if basis is not algebra.units:
        gram = vectors.mattranspose() * gram * vectors
    exchange = gp(  # vector k for the combination x of all four, times c
        "(v, g, x, c, k) -> my(w = c * (g * x)); v[, k] = c * (v * x);"
        " w[k] = c * (x~ * w); g[, k] = w; g[k, ] = w~; [v, g]"
    )
    replaced = set()
    while exponent:
        x = _divisible_vector(gram, shrink, residue)
        if x is None:
            break
        k = max(k for k in range(4) if x[k])
        vectors, gram = exchange(vectors, gram, x, shrink, k + 1)
        replaced.add(k)
        exponent -= 1
    return [vectors[k].Vec() for k in sorted(replaced)], exponent


def _divisible_vector(gram: Gen, shrink: Gen, residue: ResidueField) -> Gen | None:
    """A primitive vector x that pairs into p with the lattice and has its norm in p^2."""
    space, form = gp(
        "(k, m, g, c) -> my(down = x -> apply(e -> nfmodpr(k, e, m), x),"
        " up = x -> apply(e -> nfbasistoalg(k, nfmodprlift(k, e, m)), x), one = nfmodpr(k, 1, m));"
        " my(S = matker(down(g)) * one);"
        # Above 2 the norm is additive on the radical: the square of a linear form.
        " if(#S && one.p == 2,"
        "  S *= matker(Mat(apply(sqrt, down([v~ * g * v / 2 | v <- Vec(up(S))])))));"
        " if(!#S, return([S, S])); my(L = up(S)); g = L~ * g * L * c;"
        " [S, down(matrix(#g, #g, i, j, if(i < j, g[i, j], i == j, g[i, j] / 2, 0)))]"
    )(residue.field.nf, residue.map, gram, shrink)
    zero = _isotropic_vector(form, residue) if len(space) else None
    return None if zero is None else residue.lift(space * zero)


def _isotropic_vector(form: Gen, residue: ResidueField) -> Gen | None:
    """A nonzero v with v^T form v = 0, over a finite field. In three variables there is one."""
    units = pari.matid(len(form)) * residue.one
    if not form[0, 0]:
        return units[0]
    if len(form) == 1:
        return None
    symmetric = form + form.mattranspose()
    for number in count():
        if len(form) == 2 or number == 0:
            v = units[1]
        else:
            v = units[2] + units[1] * residue.element(number - 1)
        roots = residue.roots([form[0, 0], (symmetric * v)[0], v.Vec() * form * v])
        if roots or len(form) == 2:
            break
    return v + units[0] * roots[0] if roots else None
