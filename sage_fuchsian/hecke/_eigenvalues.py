"""
The exact eigenvalues of a newform, in its Hecke field Q(e).

Each is g(e) / f'(e), where f is the polynomial of e and g a numerator (see ``engine/_orbits.py``).
Those that are known can be saved, and need no space.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from math import prod

from sage.all import QQ, ZZ, NumberField

from sage_fuchsian.fields._classes import ideal_key, prime_in_class, primes_by_norm
from sage_fuchsian.fields._field import Factors, norm_of_prime
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._types import Polynomial, Ring, Scalar
from sage_fuchsian.hecke.engine._algebra import HeckeAlgebra
from sage_fuchsian.hecke.engine._orbits import Orbit
from sage_fuchsian.runtime._limits import Limits


class Eigenvalues:
    """
    Those of an orbit, which ``find_orbit`` gives when one is not known.

    ``known`` has lists of integers: f, and the numerators and signs by their kinds and primes. They
    do not depend on the discriminant.
    """

    def __init__(
        self, algebra: HeckeAlgebra, find_orbit: Callable[[], Orbit], known: dict, limits: Limits
    ) -> None:
        self.algebra, self._find_orbit = algebra, find_orbit
        self.known, self._limits = known, limits

    def _integers(self, kind: str, prime: Gen, compute: Callable[[Orbit], list]) -> list[int]:
        name = () if prime is None else ideal_key(self.algebra.field, prime)
        key = " ".join(map(str, (kind, *name)))
        if key not in self.known:
            self.known[key] = list(map(int, compute(self._find_orbit())))
        return self.known[key]

    @cached_property
    def polynomial(self) -> Polynomial:
        """The polynomial f."""
        return ZZ["x"](self._integers("field", None, lambda orbit: orbit.polynomial.list()))

    @cached_property
    def field(self) -> Ring:
        """Q(e), as Sage's field."""
        f = QQ["x"](self.polynomial)
        return QQ if f.degree() == 1 else NumberField(f, "a", check=False)

    @cached_property
    def _over_derivative(self) -> Scalar:
        """1 / f'(e)."""
        f, height = self.field.polynomial(), max(c.nbits() for c in self.polynomial)
        # Each coefficient has about as many digits as the discriminant.
        size = float(f.degree() ** 2 * height / 2)
        self._limits.check_memory("an element of the Hecke field", size)
        return self.field(f.derivative().xgcd(f)[1])

    def value(self, kind: str, prime: Gen) -> Scalar:
        """The eigenvalue of T_p, W_p or S_p, for the kinds "T", "W" and "S"."""
        if kind == "W" and self.algebra.is_involution(prime):
            return self.field(self.atkin_lehner(prime))

        def compute(orbit: Orbit) -> list[int]:
            if orbit.polynomial != self.polynomial:
                raise ValueError("the saved eigenvalues of this newform are not in its field")
            return orbit.numerator(kind, prime)

        numerator = self._integers(kind, prime, compute)
        if self.field is QQ:
            return QQ(numerator[0])
        return self.field(numerator) * self._over_derivative

    def atkin_lehner(self, prime: Gen) -> Scalar:
        """The eigenvalue of W_p: an integer if it must be a sign, which needs no field."""
        if not self.algebra.is_involution(prime):
            return self.value("W", prime)
        return ZZ(self._integers("sign", prime, lambda orbit: [orbit.sign(prime)])[0])

    def hecke_eigenvalue(self, factors: Factors) -> Scalar:
        """The eigenvalue of T_n."""
        return self.algebra.composite("T", factors, self.value, self.field.one())

    def up_to(self, bound: int) -> list[tuple[Gen, Scalar]]:
        """The primes of norm up to a bound, with their eigenvalues."""
        found = []
        for prime in primes_by_norm(self.algebra.field):
            if (norm := norm_of_prime(prime)) > bound:
                break
            with self._limits.as_step("primes", (norm / bound) ** 2):
                found.append((prime, self.value("T", prime)))
        return found

    def central(self, prime: Gen) -> Scalar:
        """The central character at a prime that does not divide the discriminant."""
        return self.value("S", prime) / self.algebra.classical("S", prime)[1]

    def central_character(self, factors: Factors) -> Scalar:
        """The same at any ideal. It is a character of the class group."""
        algebra, field = self.algebra, self.algebra.field
        if algebra.is_principal(factors):
            return self.field.one()
        return self.central(prime_in_class(field, *map(field.product, (factors, algebra.factors))))

    def root_number(self) -> Scalar:
        """The product of those at the real places, at the level and at the different."""
        algebra, field = self.algebra, self.algebra.field
        total = prod((self.atkin_lehner(prime) for prime, _ in algebra.factors), start=ZZ.one())
        different = field.factor(field.nf.idealhnf(field.nf.nf_get_diff()))
        if not algebra.is_principal(different):  # else a sign needs no field
            total *= self.central_character(different)
        return -total if field.degree * algebra.weight % 4 else total
