"""
Cusp forms, cut into the common eigenspaces of some involutions.

The cohomology holds the cusp forms twice, and once in the part that complex conjugation fixes.
Random cocycles are projected to each eigenspace in that part, and their values on cycles show
which of them are independent. When the ranks add up to the dimension, nothing is missing. An
operator on a piece of dimension m then needs the images of only m cycles.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from functools import partial

import numpy as np

from sage_fuchsian.hecke._cohomology import Cohomology, Cycles
from sage_fuchsian.hecke._curve import CONJUGATION, Operator
from sage_fuchsian.hecke._residues import Unlucky, product, solved
from sage_fuchsian.kernel._modular import echelon, reduced

logger = logging.getLogger(__name__)


class Piece:
    """A basis of an eigenspace, and as many cycles. In weight 2 they serve for all primes."""

    def __init__(self, cohomology: Cohomology, cocycles: np.ndarray, cycles: Cycles) -> None:
        self.cohomology, self.cocycles, self.cycles = cohomology, cocycles, cycles
        self.dimension = cocycles.shape[2]
        self._values: dict[Operator | None, np.ndarray] = {}
        self._last: tuple = None, None

    def values(self, operator: Operator | None) -> np.ndarray:
        """The values of the images of the basis: a row for each cycle."""
        if operator not in self._values:
            if len(self._values) > 24:
                self._values.clear()
            self._values[operator] = self.cohomology.on_cycles(operator, self.cocycles, self.cycles)
        return self._values[operator]

    def row(self, operator: Operator, k: int) -> np.ndarray:
        """The same for one cycle."""
        if operator in self._values:
            return self._values[operator][k : k + 1]
        if self._last[0] != (operator, k):
            found = self.cohomology.on_cycles(operator, self.cocycles, self.cycles.chosen([k]))
            self._last = (operator, k), found
        return self._last[1]


class Residue:
    """A piece modulo a prime. ``notes`` is for what others work out from it."""

    def __init__(self, piece: Piece, prime: int) -> None:
        self.piece, self.prime, self.dimension = piece, prime, piece.dimension
        self.pairing = reduced(piece.values(None), prime)
        report = partial(piece.cohomology.limits.report, "inverse")
        self._inverse = solved(self.pairing, np.eye(piece.dimension), prime, report)
        self.notes: dict = {}

    def matrix(self, terms: Sequence[tuple[Operator, int]]) -> np.ndarray:
        """The matrix of a combination of operators. Its columns are the images of the basis."""
        total, prime = np.zeros_like(self.pairing), self.prime
        for operator, scalar in terms:
            total += reduced(self.piece.values(operator), prime) * int(scalar % prime)
            total = reduced(total, prime)
        return product(self._inverse, total, prime)


class KeptResidues:
    """
    The pieces modulo primes that a space and those of the levels below it keep.

    Every computation runs through the primes from the first. So the newest make room.
    """

    def __init__(self) -> None:
        self._entries: dict[tuple, tuple[list[Residue], int]] = {}  # with the bytes up to each

    def get(self, key: tuple) -> list[Residue] | None:
        """Those of a key, if they are kept."""
        return self._entries[key][0] if key in self._entries else None

    def add(self, key: tuple, residues: list[Residue], size: int, room: float) -> None:
        """Keep some that may come to take ``size`` bytes, and as many others as have room."""
        while self._total() > max(room - size, 0):
            self._entries.popitem()
        self._entries[key] = residues, self._total() + size

    def _total(self) -> int:
        return next(reversed(self._entries.values()))[1] if self._entries else 0


def cut(
    cohomology: Cohomology, involutions: Sequence[Operator], dimension: int, prime: int, guess: int
) -> list[Piece]:
    """
    The pieces, in a fixed order of their signs. Ranks are taken modulo a prime.

    The work is least if ``guess`` is the largest dimension among them.
    """
    choices, length = np.random.RandomState(prime), 0
    report = partial(cohomology.limits.report, "ranks")
    for _ in range(2 * dimension.bit_length() + 4):
        if not length:
            number, length = guess + 2, guess + guess // 2 + 8
            length += len(cohomology.surfaces) * 2 * cohomology.weight.dimension
            blocks = _projected(cohomology, involutions, cohomology.random(number, choices))
        cycles = cohomology.cycles(length)
        pairings = (cohomology.on_cycles(None, block, cycles).T for block in blocks)
        pivots = [echelon(pairing, prime, upward=False, report=report)[1] for pairing in pairings]
        ranks = list(map(len, pivots))
        if sum(ranks) > dimension:
            raise ArithmeticError("the cohomology is larger than the formula for its dimension")
        if sum(ranks) == dimension:
            logger.debug("pieces of dimensions %s", ranks)
            return [
                Piece(cohomology, np.ascontiguousarray(block[..., : len(p)]), cycles.chosen(p))
                for block, p in zip(blocks, pivots)
                if p
            ]
        if number in ranks:
            guess, length = min(guess + guess // 2 + 4, dimension), 0
        elif length < len(cohomology.surfaces) * cohomology.size:
            length *= 2
        else:
            break
    raise Unlucky


def _projected(
    cohomology: Cohomology, involutions: Sequence[Operator], cocycles: np.ndarray
) -> list[np.ndarray]:
    """Multiples of the projections of some cocycles to each eigenspace."""
    prime = cohomology.prime
    cocycles = reduced(cocycles + cohomology.pulled_back(CONJUGATION, cocycles), prime)
    for operator in involutions:
        images = cohomology.pulled_back(operator, cocycles)
        cocycles = reduced(np.concatenate([cocycles + images, cocycles - images], axis=2), prime)
    return np.split(cocycles, 2 ** len(involutions), axis=2)
