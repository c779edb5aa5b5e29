"""
The cohomology of a curve, as a source of Hecke operators.

By Eichler and Shimura, the parabolic cohomology holds the cusp forms twice: once in each eigenspace
of complex conjugation, if that acts. Random cocycles are projected by 1 + conjugation, and by 1 + W
or 1 - W for each involution. Their values on cycles show which of them are independent. When the
ranks add up to the dimension, nothing is missing. An operator on an eigenspace of dimension m then
needs the images of only m cycles.
"""

from __future__ import annotations

import logging
from math import prod

import numpy as np

from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.hecke.curves._cocycles import Cocycles, Cycles
from sage_fuchsian.hecke.curves._curve import CONJUGATION, Curve
from sage_fuchsian.hecke.curves._homology import on_whole_homology
from sage_fuchsian.hecke.engine._algebra import Operator
from sage_fuchsian.hecke.engine._coefficients import Coefficients, next_modulus
from sage_fuchsian.hecke.engine._modular import Unlucky
from sage_fuchsian.hecke.engine._source import Eigenspace
from sage_fuchsian.kernel._modular import echelon, reduced
from sage_fuchsian.runtime._limits import Limits

logger = logging.getLogger(__name__)


class _Classes(Eigenspace):
    """An eigenspace, by a basis of cocycles and as many cycles."""

    def __init__(self, cocycles: Cocycles, basis: np.ndarray, cycles: Cycles, share: float) -> None:
        super().__init__(basis.shape[2])
        self._cocycles, self._basis, self._cycles = cocycles, np.ascontiguousarray(basis), cycles
        if cocycles.modulus:
            of_operators = 2**13 + 60 * self.dimension**2
            self.nbytes = int(of_operators + self._basis.nbytes + share * cocycles.nbytes)

    def evaluate(self, operator: Operator | None, row: int | None = None) -> np.ndarray:
        cycles = self._cycles if row is None else self._cycles.chosen([row])
        return self._cocycles.on_cycles(operator, self._basis, cycles)


class _WholeSpace(Eigenspace):
    """In weight 2, if nothing cuts the space: the basis that is dual to that of the homology."""

    def __init__(self, curve: Curve, dimension: int, limits: Limits) -> None:
        super().__init__(dimension)
        self._curve, self._limits = curve, limits

    def evaluate(self, operator: Operator | None, row: int | None = None) -> np.ndarray:
        if operator is None:
            whole = np.eye(self.dimension)
        else:
            whole = on_whole_homology(self._curve, operator, self._limits).astype(float)
        return whole if row is None else whole[row : row + 1]


class Cohomology:
    """The source for a curve and a weight, whose number of cusp ``forms`` is known."""

    def __init__(self, curve: Curve, weight: int, forms: int, limits: Limits) -> None:
        self.curve, self.weight, self.limits = curve, weight, limits
        self.copies = 1 if curve.has_conjugation else 2
        self.dimension = self.copies * forms
        self._integral: dict[tuple[Operator, ...], list[Eigenspace]] = {}
        self._largest: dict[tuple[Operator, ...], int] = {}

    def next_modulus(self, below: int | None) -> int:
        curve = self.curve
        avoided = prod(map(curve.field.norm, [curve.order.discriminant, *curve.classes]))
        return next_modulus(curve.algebra, self.weight, avoided, below)

    def can_cut_by(self, prime: Gen) -> bool:
        return self.curve.can_cut_by(prime)

    def eigenspaces(self, involutions: tuple[Operator, ...], modulus: int) -> list[Eigenspace]:
        if involutions in self._integral:
            return self._integral[involutions]
        found = self._cut(involutions, modulus)
        self._largest[involutions] = max(part.dimension for part in found)
        if self.weight == 2:  # the cocycles are integers, and serve for all moduli
            self._integral[involutions] = found
        return found

    def _cut(self, involutions: tuple[Operator, ...], modulus: int) -> list[Eigenspace]:
        """Take more cocycles, or more cycles, until the ranks are reached."""
        if self.weight == 2 and not (involutions or self.curve.has_conjugation):
            return [_WholeSpace(self.curve, self.dimension, self.limits)]
        V = Coefficients(self.curve.algebra, self.weight, modulus)
        cocycles, choices = Cocycles(self.curve, V, self.limits), np.random.RandomState(modulus)
        components, report = len(cocycles.components), self.limits.in_percent("ranks")
        mean = self.dimension >> len(involutions)
        guess = self._largest.get(involutions, min(mean + mean // 8 + 4, self.dimension))
        blocks: list[np.ndarray] = []
        for _ in range(2 * self.dimension.bit_length() + 4):
            if not blocks:  # a few more cocycles than the guess at the largest rank
                count = guess + 2
                length = guess + guess // 2 + 8 + 2 * components * V.dimension
                blocks = self._projected(cocycles, involutions, cocycles.random(count, choices))
            cycles = cocycles.cycles(length)
            pairings = (cocycles.on_cycles(None, block, cycles).T for block in blocks)
            pivots = [echelon(m, modulus, upward=False, report=report)[1] for m in pairings]
            ranks = list(map(len, pivots))
            if sum(ranks) > self.dimension:
                raise ArithmeticError("the cohomology is larger than the formula for its dimension")
            if sum(ranks) == self.dimension:
                logger.debug("eigenspaces of dimensions %s", ranks)
                return [
                    _Classes(cocycles, block[..., :rank], cycles.chosen(p), rank / self.dimension)
                    for block, p, rank in zip(blocks, pivots, ranks)
                    if rank
                ]
            if count in ranks:
                guess, blocks = min(guess + guess // 2 + 4, self.dimension), []
            elif length < components * cocycles.size:
                length *= 2
            else:
                break
        raise Unlucky

    def _projected(
        self, cocycles: Cocycles, involutions: tuple[Operator, ...], f: np.ndarray
    ) -> list[np.ndarray]:
        """Multiples of the projections of some cocycles to each eigenspace, by their signs."""
        if self.curve.has_conjugation:
            f = reduced(f + cocycles.images(CONJUGATION, f), cocycles.modulus)
        for operator in involutions:
            images = cocycles.images(operator, f)
            f = reduced(np.concatenate([f + images, f - images], axis=2), cocycles.modulus)
        return np.split(f, 2 ** len(involutions), axis=2)
