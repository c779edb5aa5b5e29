"""
A Hecke operator apart from any level: the sub-ideals of one kind in each class, with their classes.

A sub-ideal of I_i is g I_j, for one class j and a quaternion g. A level and a weight need only the
matrices of g over some finite rings. So only a few *seeds* are found by lattice reduction. The
others are products of those with the neighbours at a small prime, which the kernel's ``Walk`` finds
and which are never multiplied out. The size of the field's units then does not matter.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import log2

import numpy as np

from sage_fuchsian.fields._classes import prime_in_class, primes_by_norm
from sage_fuchsian.fields._field import norm_of_prime
from sage_fuchsian.fields._pari import Gen, hermite
from sage_fuchsian.hecke.definite._classes import BYTES_OF_ARROW, Arrows, Ideal, IdealClasses
from sage_fuchsian.hecke.definite._local import Splitting, splitting
from sage_fuchsian.hecke.engine._algebra import Operator
from sage_fuchsian.kernel._lines import FiniteRing
from sage_fuchsian.kernel._walks import Walk
from sage_fuchsian.quaternions._ideals import lattice_product
from sage_fuchsian.quaternions._norms import two_sided_ideal
from sage_fuchsian.runtime._cache import cached
from sage_fuchsian.runtime._limits import Limits

_WORD = 61.9  # bits, so that a sum of two products fits 127


class Cosets:
    """Coset i ``degree`` + k is sub-ideal k of class i. Without a ``walk``, each is a seed."""

    def __init__(
        self, degree: int, seeds: Arrows, walk: Walk | None = None, edges: Arrows | None = None
    ) -> None:
        self.degree, self.seeds, self._edges = degree, seeds, edges
        self.targets = np.array(walk.targets if walk else seeds.targets, dtype=np.intp)
        self._tree = walk and np.asarray(walk.tree)
        self.nbytes = 24 * len(self.targets) + BYTES_OF_ARROW * len(seeds.targets)

    def matrices(self, ring: FiniteRing, of: Callable[[Arrows], np.ndarray]) -> np.ndarray:
        """The matrices of all the cosets over a ring, given how to find those of some arrows."""
        if self._edges is None:
            return of(self.seeds)
        return ring.unfolded(self._tree, of(self.seeds), of(self._edges))


def cosets_of(classes: IdealClasses, operator: Operator, level: Gen, limits: Limits) -> Cosets:
    """Those of an operator, in a form that serves the levels with the primes of a given one."""
    field, order, prime = classes.field, classes.order, operator.prime
    avoided = field.nf.idealmul(order.discriminant, level)
    if operator.kind == "S":  # it depends only on the class of the prime
        return _multiples(classes, prime_in_class(field, prime, avoided), limits=limits)
    if prime in order.ramified:
        return _multiples(classes, prime, limits=limits)
    exponent = field.valuation(level, prime) if operator.kind == "W" else 1
    plain = (p for p in primes_by_norm(field) if p.pr_get_e() == p.pr_get_f() == 1)
    guide = next(p for p in plain if not field.valuation(avoided, p))
    if prime == guide or 2 * norm_of_prime(prime) ** exponent < norm_of_prime(guide):
        return _neighbours(classes, prime, exponent, limits=limits)
    walk = partial(_walked, classes, splitting(order, prime, exponent), guide, limits)
    return classes.recent.get((prime, exponent, guide), walk, min(2**26, limits.max_memory / 8))


def _all_seeds(
    classes: IdealClasses, degree: int, sub_ideal: Callable[[int, int], Ideal], limits: Limits
) -> Cosets:
    triples: list[tuple[int, int, Gen]] = []
    for i, k in np.ndindex(len(classes), degree):
        limits.report("neighbours", len(triples) / (len(classes) * degree))
        triples.append((i, *classes.identify(sub_ideal(i, k))))
    return Cosets(degree, Arrows(classes.algebra, triples))


@cached
def _multiples(classes: IdealClasses, prime: Gen, *, limits: Limits) -> Cosets:
    """The products of the ideals with the two-sided prime ideal above a prime."""
    order, nf = classes.order, classes.field.nf
    if prime in order.ramified:
        factor, norm = two_sided_ideal(order, [(prime, 1)]), prime
    else:
        factor, norm = hermite(order.times(prime)), nf.idealpow(prime, 2)

    def multiple(i: int, _: int) -> Ideal:
        ideal = classes.ideals[i]
        lattice = lattice_product(classes.algebra, ideal.lattice, factor)
        return Ideal(lattice, nf.idealmul(ideal.norm, norm))

    return _all_seeds(classes, 1, multiple, limits)


@cached
def _neighbours(classes: IdealClasses, prime: Gen, exponent: int, *, limits: Limits) -> Cosets:
    """One for each point of the projective line, each by its own lattice."""
    local = splitting(classes.order, prime, exponent)
    return _all_seeds(
        classes, local.line.count, lambda i, k: classes.neighbour(i, local, k), limits
    )


@cached
def _at_guide(classes: IdealClasses, guide: Gen, edges: Arrows) -> tuple[Splitting, np.ndarray]:
    """As many digits at the guide as a machine word holds, and the matrices of its edges."""
    digits = splitting(classes.order, guide, max(1, int(_WORD / log2(norm_of_prime(guide)))))
    return digits, classes.matrices(edges, digits)[:, :, 0].copy()


def _walked(classes: IdealClasses, local: Splitting, guide: Gen, limits: Limits) -> Cosets:
    """The same by a walk."""
    graph, line, seeds = _neighbours(classes, guide, 1, limits=limits), local.line, []
    digits, at_guide = _at_guide(classes, guide, graph.seeds)
    on_line = classes.matrices(graph.seeds, local)
    walk = Walk(line, graph.targets, on_line, at_guide, norm_of_prime(guide), digits.exponent)
    while (coset := walk.missing()) >= 0:
        limits.tick()
        i, point = divmod(coset, line.count)
        seeds.append((i, *classes.identify(classes.neighbour(i, local, point))))
        matrix = classes.matrices(Arrows(classes.algebra, seeds[-1:]), digits)
        walk.spread(coset, seeds[-1][1], matrix.ravel())
    return Cosets(line.count, Arrows(classes.algebra, seeds), walk, graph.seeds)
