"""
The new subspace, split into Galois orbits.

Let t be a combination of Hecke operators away from the level. An old form comes at least twice in
the whole space, with one eigenvalue of t. So a simple root of the polynomial of t belongs to a
newform, even modulo a prime. If there are as many as the dimension of the new subspace, they give
the polynomial of t there; and each irreducible factor of that belongs to one orbit.
"""

from __future__ import annotations

import logging
from functools import cmp_to_key
from itertools import count
from random import Random

from sage_fuchsian.fields._classes import primes_by_norm
from sage_fuchsian.fields._pari import Gen, gp
from sage_fuchsian.hecke._forms import CuspForms
from sage_fuchsian.hecke._orbits import Combination, Orbit, bound_of, matrix_of, polynomial_of
from sage_fuchsian.hecke._residues import Unlucky, characteristic_polynomial, lucky

logger = logging.getLogger(__name__)


def orbits(forms: CuspForms) -> list[Orbit]:
    """The orbits of newforms, by degree and then by their traces at the primes in order."""
    if "orbits" not in forms.notes:
        forms.notes["orbits"] = _orbits(forms) if forms.new_dimension else []
    return forms.notes["orbits"]


def _orbits(forms: CuspForms) -> list[Orbit]:
    involutions, attempts = forms.involutions(), count(1)
    search = lucky(lambda prime: _separating(forms, prime, 16 * next(attempts)), forms.primes())
    _, t = next(iter(search))
    logger.debug("an operator with %d primes separates the newforms", len(t))

    def new_parts(prime: int) -> list[Gen]:
        wholes = [polynomial_of(forms, t, r) for r in forms.residues(involutions, prime)]
        _, simple = _roots(wholes)
        if simple.poldegree() != forms.new_dimension:
            raise Unlucky
        return [gp("(f, g) -> my(h = gcd(f, g)); h / pollead(h) * f^0")(f, simple) for f in wholes]

    found = []
    parts = forms.polynomials(new_parts, bound_of(forms, t), "polynomial")
    for k, part in enumerate(parts):
        forms.limits.report("factors", 100 * k // len(parts))
        found += [Orbit(forms, involutions, k, t, factor) for factor, _ in part.factor()]
    if sum(orbit.degree for orbit in found) != forms.new_dimension:
        raise ArithmeticError("the newforms do not add up to the formula for their dimension")
    return sorted(found, key=cmp_to_key(_compare))


def _roots(polynomials: list[Gen]) -> Gen:
    """Of a product modulo a prime: the polynomials of its distinct roots and of its simple ones."""
    both = gp("v -> my(f = vecprod(v), g = gcd(f, f'), h = f \\ g); [h, h \\ gcd(g, h)]")
    return both(polynomials)


def _separating(forms: CuspForms, prime: int, patience: int) -> Combination:
    """An operator with small coefficients that has enough simple roots, even modulo a prime."""
    residues, choices = forms.residues(forms.involutions(), prime), Random(0)

    def roots(t: Combination) -> list[int]:
        """How many there are, and how many are simple."""
        matrices = (matrix_of(forms, t, residue) for residue in residues)
        found = _roots([characteristic_polynomial(matrix, prime) for matrix in matrices])
        return [int(polynomial.poldegree()) for polynomial in found]

    t: Combination = []
    (distinct, simple), idle = (1, int(forms.dimension == 1)), 0
    good = (p for p in primes_by_norm(forms.field) if not forms.exponent(p))
    while simple < forms.new_dimension:
        forms.limits.report("operators", 100 * simple // forms.new_dimension)
        larger = [*t, (next(good), 1 + int(choices.random() * (prime - 1)))]
        if (found := roots(larger))[0] > distinct:
            t, (distinct, simple), idle = larger, found, 0
        elif (idle := idle + 1) > patience:  # two forms may be congruent modulo this prime
            raise Unlucky
    for size in count():
        forms.limits.report("small operator", 100 * size // (size + 4))  # most end within four
        t = [(p, 1 + int(choices.random() * 1.6**size)) for p, _ in t]
        if len(t) < 2 or roots(t)[1] == simple:
            break
    return t


def _compare(first: Orbit, second: Orbit) -> int:
    """Distinct orbits have distinct traces at some prime."""
    if first is second or first.degree != second.degree:
        return first.degree - second.degree
    return next(gap for k in count() if (gap := first.trace(k) - second.trace(k)))
