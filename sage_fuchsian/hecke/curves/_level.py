"""
The level of an arithmetic group, and the elements of a given norm that normalize it modulo that.

Let K be the part of the group G that has norm 1, and M the maximal order in the middle of those
that hold K. Then K is a congruence subgroup of level N if its image H modulo N has its own index m.
An element of M whose norm n is prime to N has a double coset of the usual degree if it normalizes
the image of G. Such elements need not exist, and there may be several cosets of them.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, reduce
from math import inf

import numpy as np
from sage.all import ZZ

from sage_fuchsian._errors import existing
from sage_fuchsian.families._eichler import NormOne
from sage_fuchsian.families._recognition import Recognition
from sage_fuchsian.fields._field import Factors, norm_of_prime
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._squares import SquareClasses
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion
from sage_fuchsian.quaternions._cosets import first_element
from sage_fuchsian.quaternions._frame import elements
from sage_fuchsian.quaternions._norms import element_of_norm
from sage_fuchsian.quaternions._orders import generated_order
from sage_fuchsian.quaternions._residues import Residues, inverted
from sage_fuchsian.quaternions._splitting import corner
from sage_fuchsian.quaternions._subgroups import CosetTable, ResidueGroup
from sage_fuchsian.quaternions._trees import central_order


def _schreier(algebra: Algebra, generators: list[Quaternion]) -> tuple[list, list]:
    """Generators of K, and an element of each of its other cosets in G: one for each norm class."""
    classes = SquareClasses(algebra.field, map(algebra.norm, generators))

    def express(x: Quaternion) -> tuple[int, Gen]:
        return existing(classes.express(algebra.norm(x)), "the class of a norm")

    cosets, queue, loops = {0: algebra.one}, [algebra.one], []
    for r in queue:
        for x in (algebra.multiply(r, g) for g in generators):
            mask, root = express(x)
            if (known := cosets.setdefault(mask, x)) is x:
                queue.append(x)
            else:  # the norm of the quotient is the square of the quotient of the roots
                quotient = algebra.multiply(x, algebra.inverse(known))
                loops.append(quotient * (express(known)[1] / root))
    return loops, queue[1:]


class Level:
    """M is ``maximal``, with its ``units``. K has the generators ``inner``; G adds ``outer``."""

    def __init__(self, recognition: Recognition) -> None:
        ring = recognition.ring
        self.algebra, self.field = ring.algebra, ring.field
        self.inner, self.outer = _schreier(self.algebra, recognition.generators)
        for x in self.inner:
            ring = ring if x in ring else generated_order(self.algebra, [*ring.elements, x])
        self._ring, self._usual = ring, recognition.maximal_order(ring)
        self.maximal = central_order(ring, self._usual)
        self.units = NormOne.of_order(self.maximal)
        self.index = ZZ(recognition.group.area() * (1 + len(self.outer)) / self.units.area())

    def corner(self, level: Factors) -> Quaternion:
        """The matrix (1, 0; 0, 0) modulo a level, in the usual order if M holds that one."""
        deeper = [(P, e + self.field.valuation(self._ring.discriminant, P)) for P, e in level]
        e = corner(self._usual, deeper)
        return e if e in self.maximal else corner(self.maximal, level)

    # ----- the level

    def _primes(self) -> list[Gen]:
        """
        Those that may divide the level.

        A proper subgroup of SL_2 over the residue field fixes a line, or has an index that is a
        multiple of p and above half the norm. From 7 on, an unramified p is not in the level if the
        group maps onto all of SL_2 modulo it (Serre).
        """
        m, nf = self.index, self.field.nf
        found = [P for P, _ in self._ring.factors if m % (norm_of_prime(P) + 1) == 0]
        for prime in self.maximal.ramified:  # the units there have the order (q + 1) q^k
            q = norm_of_prime(prime)
            found += [prime] if m.gcd(q * (q + 1)) > 1 else []
        for p in m.prime_divisors():
            above = [(P, 1) for P in nf.idealprimedec(p) if norm_of_prime(P) < 2 * m]
            is_plain = p >= 7 and self.maximal.discriminant[0, 0] * nf.disc() % p
            if not is_plain or self._image(above).index > 1:
                found += [prime for prime, _ in above]
        return list({str(prime): prime for prime in found}.values())

    def _image(self, level: Factors) -> ResidueGroup:
        residues = Residues(self.maximal, self.field.product(level))
        return ResidueGroup(residues, residues.of(self.inner))

    @cached_property
    def image(self) -> ResidueGroup:
        """
        H, at a level that has no needless prime.

        Each layer P^k / P^(k + 1) that it does not fill puts another p into its index. Once it
        fills as many in a row as P has in p, their p-th powers fill all the rest.
        """

        def deeper(prime: Gen, exponent: int, index: int) -> tuple[Gen, int]:
            p, e = ZZ(prime.pr_get_p()), int(prime.pr_get_e())
            enough = e * (ZZ(index).valuation(p) + 2) + 1 if self.index % p == 0 else 1
            return prime, min(2 * exponent, enough)

        level = [(prime, 1) for prime in self._primes()]
        while (image := self._image(level)).index != self.index:
            before, level = level, [deeper(*pair, image.index) for pair in level]
            if level == before:
                raise ValueError(
                    "the group is arithmetic, but no congruence subgroup, so it has no Hecke "
                    "operators of its own"
                )
        for needless in level.copy():
            others = [pair for pair in level if pair != needless]
            if (smaller := self._image(others)).index == self.index:
                level, image = others, smaller
        return image

    @cached_property
    def _normalizing(self) -> Normalizing:
        return Normalizing(self)

    def away_from(self, prime: Gen) -> Normalizing:
        """The search for the elements of a prime, which must not divide the level."""
        if self.field.valuation(self.image.residues.ideal, prime):
            raise ValueError(
                "the prime divides the level of the group; an operator of such a prime is defined "
                "only for the group of an Eichler order"
            )
        return self._normalizing


class Normalizing:
    """The search among the cosets H d x, for one x of a norm and all the units d of norm 1."""

    def __init__(self, level: Level) -> None:
        self.level, self.image, self.residues = level, level.image, level.image.residues
        self._units = level.units.default_polygon().minimal[0]
        quaternions = list(map(level.units.frame.quaternion, elements(self._units)))
        self._table = CosetTable(self.image, self.residues.of(quaternions), inf)

    def _are_in(self, *factors: np.ndarray) -> np.ndarray:
        """Which of some products of residues lie in H."""
        return self.image.holds(reduce(self.residues.times, factors))

    def elements(self, norm: Gen, commuting: Quaternion | None = None) -> Iterator[Quaternion]:
        """
        Those of a norm that normalize G, one of each coset and the best first.

        If another is given, they commute with it modulo H.
        """
        level, residues = self.level, self.residues
        x = element_of_norm(level.maximal, norm)
        cosets = residues.times(self._table.residues, residues.of([x]))
        found = np.arange(len(cosets))
        for h in self.image.generators:
            found = found[self._are_in(cosets[found], h, inverted(cosets[found]))]
        if commuting is not None:
            y = residues.of([commuting])
            found = found[self._are_in(cosets[found], y, inverted(cosets[found]), inverted(y))]
        else:
            found = self._by_preference(found, cosets, x)
        frame, table = level.units.frame, self._table.permutations.T
        for coset in found.tolist():
            unit = frame.quaternion(first_element(frame, self._units, table, coset))
            candidate = level.algebra.multiply(unit, x)
            if all(self._commutes(candidate, w) for w in level.outer):
                yield candidate

    def _by_preference(self, found: np.ndarray, cosets: np.ndarray, x: Quaternion) -> np.ndarray:
        """First (1, 0; 0, n) in some basis; then the ring that H spans; then the self-adjoint."""
        residues, table, ranks = self.residues, self._table, np.full(len(cosets), len(cosets))
        bases = table.residues[self._bases]
        factors = bases, residues.of([self._diagonal(x)]), inverted(bases)
        conjugates = reduce(residues.times, [*factors, inverted(residues.of([x]))])
        numbers = [table.numbers[label] for label in self.image.labels(conjugates)]
        np.minimum.at(ranks, numbers, np.arange(len(numbers)))
        outside = ~residues.are_in_ring(cosets[found], self.image.generators)
        skew = ~self._are_self_adjoint(cosets[found], x)
        return found[np.lexsort([skew, outside, ranks[found]])]

    @cached_property
    def _split(self) -> tuple[Quaternion, Gen]:
        """The matrix (1, 0; 0, 0) and the scalar 1 at the split primes, and 0 at the others."""
        field, level = self.level.field, self.level.field.factor(self.residues.ideal)
        split = [pair for pair in level if pair[0] not in self.level.maximal.ramified]
        others = field.product([pair for pair in level if pair not in split])
        one = field.polmod(field.nf.idealaddtoone(others, field.product(split))[0])
        return self.level.corner(split) * one, one

    def _diagonal(self, x: Quaternion) -> Quaternion:
        """An element that is (1, 0; 0, nrd x) at the split primes of the level, and x at others."""
        algebra, (e, one) = self.level.algebra, self._split
        return e + (algebra.one * one - e) * algebra.norm(x) + x * (1 - one)

    @cached_property
    def _bases(self) -> np.ndarray:
        """
        The cosets as changes of basis, the best first; among equals, the usual one.

        In the best, H has the matrices (1, b; 0, 1) and (1, 0; c, 1) for each of its (a, b; c, d),
        as all the classical groups do.
        """
        residues, algebra, (e, one) = self.residues, self.level.algebra, self._split
        bases, f = self._table.residues, algebra.one * one - e
        best = np.arange(len(bases))
        for entry in algebra.left(e) * algebra.right(f), algebra.left(f) * algebra.right(e):
            for h in self.image.generators:
                seen = reduce(residues.times, [inverted(bases[best]), h, bases[best]])
                unipotent = residues.unipotent(seen, entry)
                best = best[self._are_in(bases[best], unipotent, inverted(bases[best]))]
        return np.concatenate([best, np.setdiff1d(np.arange(len(bases)), best)])

    def _over_norm(self, x: Quaternion) -> np.ndarray:
        algebra = self.level.algebra
        return inverted(self.residues.of([algebra.one * algebra.norm(x)]))

    def _are_self_adjoint(self, cosets: np.ndarray, x: Quaternion) -> np.ndarray:
        return self._are_in(cosets, cosets, self._over_norm(x))

    def _commutes(self, x: Quaternion, w: Quaternion) -> bool:
        """Whether the commutator with an element of G lies in H."""
        algebra = self.level.algebra
        multiple = algebra.multiply(x, w, algebra.conjugate(x), algebra.inverse(w))
        if multiple not in self.level.maximal:
            return False
        return bool(self._are_in(self.residues.of([multiple]), self._over_norm(x))[0])

    def has_rational_polynomial(self, x: Quaternion, negative_unit: Gen | None) -> bool:
        """
        Whether the operator of x is sure to have the same polynomial on forms and their conjugates.

        It has if it is self-adjoint, or commutes with a map of the curve that reverses orientation.
        """
        if self._are_self_adjoint(self.residues.of([x]), x)[0]:
            return True
        return negative_unit is not None and next(self.elements(negative_unit, x), None) is not None
