"""
The dimension of a space of cusp forms, from the units of the ideal classes.

By Burnside's lemma, a class adds the mean over its units of their trace on the coefficients times
their number of fixed points on the projective line. In weight 2 there is one Eisenstein function
for each narrow ideal class, and the other forms are the cusp forms.
"""

from __future__ import annotations

from collections import Counter
from math import prod

from sage.all import QQ, ZZ

from sage_fuchsian._errors import existing
from sage_fuchsian.fields._field import Factors, Field, ResidueField, norm_of_prime
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._types import Rational
from sage_fuchsian.fields._zeta import local_factor
from sage_fuchsian.hecke.definite._classes import Arrows, IdealClasses
from sage_fuchsian.hecke.definite._local import splitting
from sage_fuchsian.runtime._cache import cached


def definite_dimension(classes: IdealClasses, level: Factors, weight: int) -> int:
    """That of the forms of a level and a weight."""
    algebra, units, sizes = classes.algebra, classes.units, Counter(classes.units.sources)
    scalar = (weight - 1) ** classes.field.degree * local_factor([], level)
    total = scalar * sum(QQ((count, size)) for size, count in Counter(sizes.values()).items())
    for k, (i, u) in enumerate(zip(units.sources, units.quaternions)):
        if u != algebra.one:
            fixed = prod(_fixed_points(classes, k, prime, exponent) for prime, exponent in level)
            trace = _trace(algebra.trace_invariant(u), (weight // 2 - 1) % sizes[i])
            total += fixed * trace / sizes[i]
    total -= len(set(classes.narrow)) * (weight == 2)
    return existing(int(total) if total in ZZ else None, "a whole dimension")


def _trace(invariant: Gen, steps: int) -> Rational:
    """The product over the places of 1 + 2 cos(t) + ... + 2 cos(steps t), for a rotation by t."""
    before, value = -(invariant**0), invariant**0
    for _ in range(steps):
        before, value = value, (invariant - 2) * value - before
    return QQ(value.norm())


@cached
def _fixed_points(classes: IdealClasses, k: int, prime: Gen, exponent: int) -> Rational:
    """Those of unit k modulo a power of a prime: the (x : 1), and the (1 : y) for non-units y."""
    field, i, norm = classes.field, classes.units.sources[k], norm_of_prime(prime)
    unit = Arrows(classes.algebra, [(i, i, classes.units.quaternions[k])])
    (local,) = classes.localized(unit, prime).quaternions
    a, b, c, d = splitting(classes.order, prime, exponent).entries(local)
    pi = field.anti_uniformizer(prime) ** -1
    finite = _share_of_roots(field, prime, [c, d - a, -b], exponent)
    infinite = _share_of_roots(field, prime, [b * pi * pi, (a - d) * pi, -c], exponent)
    return norm**exponent * (finite + infinite / norm)


def _share_of_roots(field: Field, prime: Gen, f: list[Gen], exponent: int) -> Rational:
    """The share of the residues modulo a power of a prime at which a quadratic polynomial is 0."""
    content = min(field.valuation(c, prime) for c in f)
    if content >= exponent:
        return QQ(1)
    residue, shrink = ResidueField(field, prime), field.anti_uniformizer(prime)
    a, b, c = (x * shrink**content for x in f)
    total, left, norm = QQ(0), exponent - content, norm_of_prime(prime)
    for x in map(residue.lift, residue.roots([residue(a), residue(b), residue(c)])):
        if residue(slope := 2 * a * x + b):  # Hensel's lemma
            total += QQ((1, norm**left))
        else:
            near = [a / shrink**2, slope / shrink, (a * x + b) * x + c]
            total += _share_of_roots(field, prime, near, left) / norm
    return total
