"""
A Galois orbit of newforms: an irreducible factor h of the polynomial of an operator t on a piece.

Modulo a prime, the operators act on the orbit as polynomials in t modulo h. To tell which
polynomial, the image of one cycle is enough. An eigenvalue a is lifted as the polynomial in a
generator e of the Hecke field whose value is a f'(e), where f is the polynomial of e. Its
coefficients are integers: they are those of the sum over the conjugates of a f(x) / (x - e).
"""

from __future__ import annotations

from functools import cached_property, partial
from math import log2
from typing import NamedTuple

import numpy as np

from sage_fuchsian.fields._classes import primes_by_norm
from sage_fuchsian.fields._field import Factors
from sage_fuchsian.fields._pari import Gen, gp, integers
from sage_fuchsian.fields._types import Polynomial
from sage_fuchsian.hecke._curve import Operator
from sage_fuchsian.hecke._forms import CuspForms
from sage_fuchsian.hecke._pieces import Piece, Residue
from sage_fuchsian.hecke._residues import (
    characteristic_polynomial,
    coefficients,
    lifted,
    lucky,
    multiplied,
    product,
    residues,
    solved,
)
from sage_fuchsian.kernel._modular import cyclic_factors, krylov, reduced

Combination = list[tuple[Gen, int]]  # primes p, each with the coefficient of T_p


def matrix_of(forms: CuspForms, t: Combination, residue: Residue) -> np.ndarray:
    """The matrix of a combination on a piece."""
    terms = [(forms.term("T", prime), c) for prime, c in t]
    return residue.matrix([(operator, c * scalar) for (operator, scalar), c in terms])


def polynomial_of(forms: CuspForms, t: Combination, residue: Residue) -> Gen:
    """The characteristic polynomial of the one combination that splits a space."""
    if "polynomial" not in residue.notes:
        matrix = matrix_of(forms, t, residue)
        residue.notes["polynomial"] = characteristic_polynomial(matrix, residue.prime)
    return residue.notes["polynomial"]


def bound_of(forms: CuspForms, t: Combination) -> int:
    """A bound on the eigenvalues of a combination."""
    return sum(abs(c) * forms.bound([(prime, 1)]) for prime, c in t)


class _View(NamedTuple):
    """An orbit modulo a prime. Elements are rows of coefficients in the powers of t."""

    piece: Piece  # not the residue that keeps this view: a cycle would wait for the collector
    prime: int
    cycle: int
    reading: np.ndarray  # from the values on the image of that cycle to an element
    companion: np.ndarray

    def times(self, element: np.ndarray) -> np.ndarray:
        """The matrix of multiplication by an element."""
        return krylov(element, self.companion, len(element), self.prime)


class Orbit:
    """The orbit of a ``factor`` of the polynomial of t on the piece with this number."""

    def __init__(
        self,
        forms: CuspForms,
        involutions: tuple[Operator, ...],
        number: int,
        t: Combination,
        factor: Polynomial,
    ) -> None:
        self.forms, self.degree, self._t = forms, int(factor.degree()), t
        self._place, self._factor = (involutions, number), factor
        self._traces: dict[int, int] = {}
        self.known: dict[str, list[int]] = {}  # for ``Eigenvalues``

    # ----- modulo a prime

    def _residue(self, prime: int) -> Residue:
        involutions, number = self._place
        return self.forms.residues(involutions, prime)[number]

    def _view(self, prime: int) -> _View:
        residue, d = self._residue(prime), self.degree
        if self in residue.notes:
            return residue.notes[self]
        if "powers" not in residue.notes:
            t = np.ascontiguousarray(matrix_of(self.forms, self._t, residue).T)
            start = np.random.RandomState(prime).randint(prime // 2, size=len(t)).astype(float)
            residue.notes["powers"] = t, krylov(start, t, len(t), prime)
        t, powers = residue.notes["powers"]
        whole = polynomial_of(self.forms, self._t, residue)
        quotient = gp("(f, v) -> f \\ Polrev(v)")(whole, self._factor.list())
        cofactor = residues(coefficients(quotient), prime)
        (start,) = product(cofactor[None], powers[: len(cofactor)], prime)
        cocycles = krylov(start, t, 2 * d - 1, prime)
        sequences = product(residue.pairing, cocycles.T, prime)
        cycle = int(sequences.any(axis=1).argmax())
        reading = solved(sequences[cycle, np.add.outer(range(d), range(d))], cocycles[:d], prime)
        companion = np.vstack([np.eye(d)[1:], -residues(self._factor, prime)[:d]])
        residue.notes[self] = _View(residue.piece, prime, cycle, reading.T, companion)
        return residue.notes[self]

    def _element(self, kind: str, ideal: Gen, prime: int) -> np.ndarray:
        """An eigenvalue. At a prime of the level, that of U_p is 0 or follows from that of W_p."""
        exponent, (operator, scalar) = self.forms.exponent(ideal), self.forms.term(kind, ideal)
        if kind == "T" and exponent > 1:
            return np.zeros(self.degree)
        if kind == "T" and exponent:
            operator, sign = self.forms.term("W", ideal)
            scalar *= -sign
        view = self._view(prime)
        values = reduced(view.piece.row(operator, view.cycle), prime)
        return reduced(product(values, view.reading, prime)[0] * int(scalar % prime), prime)

    def _combined(self, t: Combination, prime: int) -> np.ndarray:
        terms = (c * self._element("T", ideal, prime) for ideal, c in t)
        return reduced(sum(terms, np.zeros(self.degree)), prime)

    # ----- in integers

    def trace(self, k: int) -> int:
        """The trace of the eigenvalue at the k-th prime of the field."""
        if k not in self._traces:
            ideal = self.forms.prime_number(k)

            def trace(prime: int) -> list[int]:
                element = self._element("T", ideal, prime)
                return [sum(int(c) * s for c, s in zip(element, self._power_sums)) % prime]

            bits = log2(self.degree * self.forms.bound([(ideal, 1)]))
            self._traces[k] = int(lifted(trace, self.forms.primes(), lambda: bits)[0])
        return self._traces[k]

    @cached_property
    def _power_sums(self) -> list[int]:
        return integers(gp("f -> polsym(Polrev(f), #f - 2)")(self._factor.list()))

    def hecke_polynomial(self, factors: Factors) -> Polynomial:
        """The characteristic polynomial of the eigenvalue of T_n."""

        def modulo(prime: int) -> list[Gen]:
            def value(kind: str, ideal: Gen) -> np.ndarray:
                return self._view(prime).times(self._element(kind, ideal, prime))

            one = np.eye(self.degree)
            matrix = self.forms.hecke(factors, value, one, partial(multiplied, prime))
            return [characteristic_polynomial(matrix, prime)]

        return self.forms.polynomials(modulo, self.forms.bound(factors), "polynomial")[0]

    @cached_property
    def _generator(self) -> Combination:
        """A generator of the Hecke field that depends on the eigenvalues alone, and is small."""
        return next(iter(lucky(self._generator_modulo, self.forms.primes())))[1]

    def _generator_modulo(self, prime: int) -> Combination:
        def degree(t: Combination) -> int:
            return len(cyclic_factors(self._view(prime).times(self._combined(t, prime)), prime)[0])

        best: Combination = []
        good = (p for p in primes_by_norm(self.forms.field) if not self.forms.exponent(p))
        while degree(best) <= self.degree:
            ideal = next(good)
            tries = [[*best, (ideal, c)] for c in range(1, 5 if best else 1)]
            best = max(best, [(ideal, 1)], *tries, key=degree)
        return best

    @cached_property
    def polynomial(self) -> Polynomial:
        """That of the generator."""
        t = self._generator

        def modulo(prime: int) -> list[Gen]:
            matrix = self._view(prime).times(self._combined(t, prime))
            return [characteristic_polynomial(matrix, prime)]

        return self.forms.polynomials(modulo, bound_of(self.forms, t), "field")[0]

    def numerator(self, kind: str, ideal: Gen) -> list[int]:
        """The coefficients of an eigenvalue times f'(e), in the powers of the generator e."""
        f, d = self.polynomial, self.degree
        size = self.forms.bound([(ideal, 1)]) if kind == "T" else self.forms.term(kind, ideal)[1]
        # The coefficients of f(x) / (x - e) are sums of those of f, times powers of e or of 1 / e.
        bits = log2(d * abs(size) * int(sum(map(abs, f))))

        def modulo(prime: int) -> np.ndarray:
            view, notes = self._view(prime), self._residue(prime).notes
            if (self, "change") not in notes:
                e = view.times(self._combined(self._generator, prime))
                powers = krylov(np.eye(d)[0], e, d, prime)
                (slope,) = product(residues(f.derivative(), prime)[None], powers, prime)
                notes[self, "change"] = solved(powers.T, view.times(slope).T, prime).T
            element = self._element(kind, ideal, prime)
            return product(element[None], notes[self, "change"], prime)[0]

        report = partial(self.forms.limits.report, "eigenvalue")
        return list(map(int, lifted(modulo, self.forms.primes(), lambda: bits, report)))

    def sign(self, ideal: Gen) -> int:
        """The eigenvalue of an Atkin-Lehner involution."""
        return int(lifted(partial(self._element, "W", ideal), self.forms.primes(), lambda: 0)[0])
