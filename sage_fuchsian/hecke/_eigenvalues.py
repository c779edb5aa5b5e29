"""The exact eigenvalues of a newform. Those that are known can be saved, and need no space."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from operator import mul

from sage.all import QQ, ZZ, NumberField

from sage_fuchsian.fields._classes import ideal_key
from sage_fuchsian.fields._field import Factors
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._types import Polynomial, Ring, Scalar
from sage_fuchsian.hecke._forms import CuspForms
from sage_fuchsian.hecke._orbits import Orbit
from sage_fuchsian.hecke._splitting import orbits
from sage_fuchsian.runtime._work import check_memory


class Eigenvalues:
    """
    Those of the orbit with a number.

    ``known`` has lists of integers: the polynomial of the field, and the numerators and signs of
    ``Orbit`` by their kinds and primes. They do not depend on the discriminant.
    """

    def __init__(self, forms: CuspForms, number: int, known: dict) -> None:
        self.forms, self.number, self.known = forms, number, known

    def _integers(self, kind: str, prime: Gen, compute: Callable[[Orbit], list]) -> list[int]:
        name = () if prime is None else ideal_key(self.forms.field, prime)
        key = " ".join(map(str, (kind, *name)))
        if key not in self.known:
            self.known[key] = list(map(int, compute(orbits(self.forms)[self.number])))
        return self.known[key]

    @cached_property
    def polynomial(self) -> Polynomial:
        """That of the generator of the Hecke field."""
        return ZZ["x"](self._integers("field", None, lambda orbit: orbit.polynomial.list()))

    @cached_property
    def field(self) -> Ring:
        """The Hecke field."""
        f = QQ["x"](self.polynomial)
        return QQ if f.degree() == 1 else NumberField(f, "a", check=False)

    @cached_property
    def _denominator(self) -> Scalar:
        f, height = self.field.polynomial(), max(c.nbits() for c in self.polynomial)
        # Each coefficient has about as many digits as the discriminant.
        size = float(f.degree() ** 2 * height / 2)
        check_memory("an element of the Hecke field", size, self.forms.limits.max_memory)
        return self.field(f.derivative().xgcd(f)[1])

    def value(self, kind: str, prime: Gen) -> Scalar:
        """The eigenvalue of an operator of a prime, of a kind that ``CuspForms.term`` takes."""
        if kind == "W" and self.forms.is_involution(prime):
            return self.field(self.atkin_lehner(prime))

        def compute(orbit: Orbit) -> list[int]:
            if orbit.polynomial != self.polynomial:
                raise ValueError("the saved eigenvalues of this newform are not in its field")
            return orbit.numerator(kind, prime)

        numerator = self._integers(kind, prime, compute)
        return QQ(numerator[0]) if self.field is QQ else self.field(numerator) * self._denominator

    def atkin_lehner(self, prime: Gen) -> Scalar:
        """The eigenvalue of W_p: an integer if it must be a sign, which needs no field."""
        if not self.forms.is_involution(prime):
            return self.value("W", prime)
        return ZZ(self._integers("sign", prime, lambda orbit: [orbit.sign(prime)])[0])

    def hecke(self, factors: Factors) -> Scalar:
        """The eigenvalue of T_n."""
        return self.forms.hecke(factors, self.value, self.field.one(), mul)

    def central(self, prime: Gen) -> Scalar:
        """The central character at a prime that does not divide the discriminant."""
        return self.value("S", prime) / self.forms.term("S", prime)[1]
