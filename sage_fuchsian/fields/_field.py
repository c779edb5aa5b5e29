"""
Number fields in one normal form: Q[y] modulo a monic polynomial with integer coefficients.

Elements are PARI's polmods and ideals are its Hermite matrices. The user's own field, however
it was defined, is met only in :meth:`Field.from_sage` and :meth:`Field.to_sage`.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from math import factorial, prod

from sage.all import AA, QQ, ZZ, NumberField, NumberFields, pari
from sage.structure.element import parent

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._factoring import TRIAL_BOUND, is_easy, prime_divisors
from sage_fuchsian.fields._pari import Gen, gp, integer_rows, integers, isolated
from sage_fuchsian.fields._roots import RealRoot, balls, horner, real_roots
from sage_fuchsian.fields._types import (
    Algebraic,
    Ball,
    Ideal,
    Integer,
    Number,
    Rational,
    Ring,
    Scalar,
    Typed,
)

_ARRAYS = ("t_VEC", "t_COL", "t_MAT")
_MAX_MINKOWSKI = 10**7
Factors = Sequence[tuple[Gen, int]]  # prime ideals with their exponents


def rational(value: Typed) -> Typed:
    """Python's fractions as Sage's; anything else as it is."""
    return QQ((value.numerator, value.denominator)) if isinstance(value, Fraction) else value


@lru_cache(maxsize=32)
@isolated
def field_of(sage_field: Ring) -> Field:
    """The normal form of ``QQ`` or of a number field."""
    if sage_field is QQ or sage_field is ZZ:
        return Field([0, 1], QQ)
    if sage_field not in NumberFields():
        raise TypeError(f"the base field must be QQ or a number field, not {sage_field}")
    absolute = sage_field if sage_field.is_absolute() else sage_field.absolute_field("a")
    monic = absolute.polynomial().monic()
    scale, degree = monic.denominator(), monic.degree()
    coefficients = [int(c * scale ** (degree - k)) for k, c in enumerate(monic)]
    return Field(coefficients, sage_field, absolute, scale)


class Field:
    """Q(y), where y is ``scale`` times the generator of the Sage field ``absolute``."""

    def __init__(
        self,
        coefficients: Sequence[int],
        sage_field: Ring = None,
        absolute: Ring = None,
        scale: int = 1,
    ) -> None:
        self.coefficients = tuple(coefficients)
        self.degree = len(coefficients) - 1
        self.polynomial = pari(list(coefficients)).Polrev("y")
        self.one = pari(1).Mod(self.polynomial)
        self.generator = pari([0, 1]).Polrev("y").Mod(self.polynomial)
        self._given, self._absolute, self._scale = sage_field, absolute, ZZ(scale)

    # ----- the user's field

    @cached_property
    def sage(self) -> Ring:
        """The field as the user sees it."""
        if self._given is None:
            polynomial = QQ["x"](list(self.coefficients))
            self._absolute = self._given = (
                QQ if self.coefficients == (0, 1) else NumberField(polynomial, "a", check=False)
            )
        return self._given

    @property
    def flat(self) -> Field:
        """The same field with no tower. Sage has no quaternion algebras over relative fields."""
        return self if self.sage is self._absolute or self.sage is QQ else field_of(self._absolute)

    def from_sage(self, x: Typed) -> Gen:
        """An element of the user's field as a polmod."""
        return self.element(self.coordinates_of_sages(x))

    def coordinates_of_sages(self, x: Typed) -> list[Rational]:
        """Its rational coordinates in the powers of y."""
        if self.sage is QQ:
            return [x if parent(x) is QQ else QQ(rational(x))]
        if parent(x) is not self._absolute:
            x = self.sage(rational(x))
            x = x if self._absolute is self.sage else self._absolute.structure()[1](x)
        if self._scale == 1:
            return x.list()
        return [c / self._scale**k for k, c in enumerate(x.list())]

    def to_sage(self, x: Gen) -> Scalar:
        """A polmod as an element of the user's field."""
        coordinates = self.coordinates(x)
        if self.sage is QQ:
            return coordinates[0]
        value = self._absolute([c * self._scale**k for k, c in enumerate(coordinates)])
        return value if self._absolute is self.sage else self._absolute.structure()[0](value)

    def element(self, coordinates: Sequence[Number]) -> Gen:
        """The element with these rational coordinates in the powers of y."""
        return pari(list(coordinates)).Polrev("y").Mod(self.polynomial)

    def coordinates(self, x: Gen) -> list[Rational]:
        """The rational coordinates in the powers of y."""
        return [QQ(c) for c in (x * self.one).lift().Vecrev(self.degree)]

    def columns(self, elements: Sequence[Gen]) -> Gen:
        """The matrix whose columns are the coordinates of some elements."""
        return gp("(v, n) -> Mat([Colrev(lift(c), n) | c <- v])")(elements, self.degree)

    # ----- real places, numbered by increasing y

    @cached_property
    def roots(self) -> list[RealRoot]:
        """The values of y at the real places."""
        return real_roots(self.coefficients)

    def require_totally_real(self) -> None:
        """Raise an error unless all places are real."""
        if len(self.roots) < self.degree:
            raise ValueError("the base field is not totally real")

    def ball(self, x: Gen, place: int, precision: int) -> Ball:
        """The value at a place, with at least ``precision`` correct bits."""
        coordinates, working = self.coordinates(x), precision + 32
        while True:
            field = balls(working)
            value = horner([field(c) for c in coordinates], self.roots[place].ball(working))
            if value.accuracy() >= precision or not any(coordinates):
                return value
            working *= 4

    def sign(self, x: Gen, place: int) -> int:
        """The sign at a place."""
        return self.signs(x, [place])[0]

    def signs(self, x: Gen, places: Sequence[int] | None = None) -> list[int]:
        """The signs at real places, by default all. PARI's ``nfeltsign`` erred before 2.17."""
        multiple = integers(gp("c -> c = lift(c); Vecrev(c * denominator(c, 1))")(x)) or [0]
        return [
            self.roots[v].plain_sign(multiple) or int(self.ball(x, v, 8).mid().sign())
            for v in (range(len(self.roots)) if places is None else places)
        ]

    def algebraic(self, x: Gen, place: int) -> Algebraic:
        """The value at a place, in ``AA``, as a balanced tree: Sage walks it by recursion."""
        terms = self.coordinates(x)
        while len(terms) > 1 and not terms[-1]:
            terms.pop()
        power = self.roots[place].exact if terms[1:] else 0
        while len(terms) > 1:
            pairs = [low + high * power for low, high in zip(terms[::2], terms[1::2])]
            terms, power = pairs + terms[2 * len(pairs) :], power * power
        value = AA(terms[0])
        value.interval_diameter(2.0**-60)  # so that it prints with its digits, whatever cancelled
        return value

    # ----- arithmetic

    @isolated
    def square_root(self, x: Gen) -> Gen | None:
        """A square root in the field, if there is one."""
        first, *rest = self.coordinates(x)
        if not any(rest) and first.is_square():
            return self.one * pari(first.sqrt())
        if self.degree == 1:
            return None
        roots = pari.nfroots(self.polynomial, pari([1, 0, -x]).Pol())
        return roots[0] * self.one if len(roots) else None

    @cached_property
    @isolated
    def nf(self) -> Gen:
        """PARI's structure for the ring of integers."""
        # A clumsy polynomial adds the square of a large index, which PARI takes out unfactored.
        nf = pari([self.polynomial, TRIAL_BOUND]).nfinit()
        if not len(nf.nfcertify()):
            return nf
        if is_easy(discriminant := self.polynomial.poldisc()):
            return self.polynomial.nfinit()
        return pari([self.polynomial, prime_divisors(discriminant)]).nfinit()

    @cached_property
    @isolated
    def bnf(self) -> Gen:
        """PARI's structure for the class group and the units, proved."""
        if (bound := minkowski_bound(self.nf)) > _MAX_MINKOWSKI:
            raise LimitError(
                f"the class group of the base field is too hard to prove: its Minkowski bound "
                f"{bound:.3g} is above {_MAX_MINKOWSKI}"
            )
        structure = self.nf.bnfinit(1)
        structure.bnfcertify()
        return structure

    @cached_property
    def integral_basis(self) -> Gen:
        """A Z-basis of the ring of integers."""
        return self.nf.nf_get_zk() * self.one

    def polmod(self, x: Gen) -> Gen:
        """An element that PARI gave in any of its forms."""
        if x.type() == "t_MAT":
            x = self.nf.nffactorback(x)
        return self.nf.nfbasistoalg(x) * self.one

    def generated(self, elements: Sequence[Gen]) -> Gen:
        """The fractional ideal that some elements generate."""
        ideal = self.nf.idealhnf(0)
        for x in elements:
            ideal = self.nf.idealadd(ideal, x)
        return ideal

    def ideal_basis(self, ideal: Gen) -> Gen:
        """A Z-basis of a fractional ideal."""
        return self.integral_basis * self.nf.idealhnf(ideal)

    @isolated
    def ideal_to_sage(self, ideal: Gen) -> Ideal:
        """An ideal as the user sees it: over Q, its positive generator."""
        if self.sage is QQ:
            return ZZ(ideal[0, 0])
        generators = map(self.polmod, self.nf.idealtwoelt(ideal))
        return self.sage.ideal([self.to_sage(x) for x in generators if x])

    @isolated
    def factor(self, ideal: Gen) -> list[tuple[Gen, int]]:
        """The prime ideals with their exponents, in an order that depends only on the primes."""
        size = ideal[0, 0].numerator() * ideal.denominator()
        if size < 2**100:
            pairs = [(prime, int(e)) for prime, e in zip(*self.nf.idealfactor(ideal))]
        else:
            primes = [prime for p in prime_divisors(size) for prime in self.nf.idealprimedec(p)]
            pairs = [(prime, e) for prime in primes if (e := self.valuation(ideal, prime))]
        return self.in_order(pairs)

    def in_order(self, factors: Factors) -> list[tuple[Gen, int]]:
        """Some factors, sorted by :meth:`prime_key`. Mostly their norms tell that."""
        norms = [norm_of_prime(prime) for prime, _ in factors]
        if len(set(norms)) < len(norms):
            return sorted(factors, key=lambda pair: self.prime_key(pair[0]))
        return [pair for _, pair in sorted(zip(norms, factors))]

    def odd_primes(self, x: Gen) -> list[Gen]:
        """
        The primes at which an element has an odd valuation.

        Scaling puts large squares into it. One that trial division leaves over is not factored.
        """
        found = []
        for ideal in self.nf.idealnumden(x):
            ideal = self.nf.idealhnf(ideal)
            if ideal[0, 0] > TRIAL_BOUND**4:
                small = prod(
                    p**e for p, e in zip(*ideal[0, 0].factor(TRIAL_BOUND)) if p < TRIAL_BOUND
                )
                if self.ideal_root(self.nf.idealadd(ideal, ideal[0, 0] / small)) is not None:
                    ideal = self.nf.idealadd(ideal, small)
            found += [prime for prime, e in self.factor(ideal) if e % 2]
        return found

    def ideal_root(self, ideal: Gen) -> Gen | None:
        """The ideal with a given square, if there is one. Nothing is factored."""
        root = gp("(k, J) -> my(R); if(idealispower(k, J, 2, &R), idealhnf(k, R), 0)")
        return root(self.nf, ideal) or None

    def prime(self, ideal: Gen) -> Gen:
        """PARI's structure for an ideal that must be prime."""
        factors = self.factor(ideal)
        if [e for _, e in factors] != [1]:
            raise ValueError(
                f"expected a prime, not an ideal of norm {self.norm(ideal)} that is none"
            )
        return factors[0][0]

    def prime_key(self, prime: Gen) -> tuple[int, list[list[int]]]:
        """What identifies and orders prime ideals."""
        return norm_of_prime(prime), integer_rows(self.nf.idealhnf(prime))

    def product(self, factors: Sequence[tuple[Gen, int]]) -> Gen:
        """The ideal with a given factorization."""
        primes, exponents = [prime for prime, _ in factors], [e for _, e in factors]
        return gp("(k, v, e) -> idealhnf(k, idealfactorback(k, v, e))")(self.nf, primes, exponents)

    def valuation(self, x: Gen, prime: Gen) -> Integer:
        """The valuation of an element or an ideal; infinite at zero."""
        return int(self.nf.idealval(x, prime)) if x else float("inf")

    def hilbert_symbol(self, a: Gen, b: Gen, prime: Gen) -> int:
        """1 if the algebra (a, b) is split at a prime, and else -1."""
        if prime.pr_get_p() == 2:  # there PARI's time is exponential in the valuations
            shrink = self.anti_uniformizer(prime)
            a, b = (x * shrink ** (self.valuation(x, prime) // 2 * 2) for x in (a, b))
        return int(self.nf.nfhilbert(a, b, prime))

    def anti_uniformizer(self, prime: Gen) -> Gen:
        """An element that has valuation -1 at a prime, and is integral at all others."""
        return self.polmod(gp('p -> if(type(p[5]) == "t_MAT", p[5][, 1], p[5]) / p.p')(prime))

    def norm(self, ideal: Gen) -> int:
        """The norm of an integral ideal."""
        return prod(int(ideal[k, k]) for k in range(self.degree))


def minkowski_bound(nf: Gen) -> float:
    """The norm up to which prime ideals must be looked at to prove a class group."""
    real, imaginary = map(int, nf.nf_get_sign())
    n, discriminant = real + 2 * imaginary, min(abs(int(nf[2])), 10**300)
    return discriminant**0.5 * 1.28**imaginary * (factorial(n) / n**n)


def norm_of_prime(prime: Gen) -> int:
    """The size of the residue field."""
    return int(prime.pr_get_p()) ** int(prime.pr_get_f())


class ResidueField:
    """The residue field of a prime ideal, with choices that do not depend on PARI's state."""

    def __init__(self, field: Field, prime: Gen) -> None:
        self.field, self.prime = field, prime
        self.characteristic = int(prime.pr_get_p())
        self.map = field.nf.nfmodprinit(prime)

    @cached_property
    def one(self) -> Gen:
        """The residue of 1."""
        return self(self.field.one)

    def __call__(self, x: Gen) -> Gen:
        """Reduce an element, or each entry of a vector or matrix."""
        if x.type() not in _ARRAYS:
            return self.field.nf.nfmodpr(x, self.map)
        return gp("(k, v, m) -> apply(c -> nfmodpr(k, c, m), v)")(self.field.nf, x, self.map)

    def lift(self, x: Gen) -> Gen:
        """An algebraic integer with this residue, or an array of them."""
        if x.type() not in _ARRAYS:
            lift = gp("(k, c, m) -> nfbasistoalg(k, nfmodprlift(k, c, m))")
            return lift(self.field.nf, x if x.type() == "t_FFELT" else x * self.one, self.map)
        return gp("(k, v, m) -> apply(c -> nfbasistoalg(k, nfmodprlift(k, c, m)), v)")(
            self.field.nf, x * self.one, self.map
        )

    def element(self, number: int) -> Gen:
        """The residues, numbered from 0: a generator's polynomial with the digits of a number."""
        digits = pari(number).digits(self.characteristic)
        return digits.Pol().subst("x", self.one.ffgen()) * self.one

    def roots(self, coefficients: Sequence[Gen]) -> list[Gen]:
        """The distinct roots of a polynomial, leading coefficient first, in a fixed order."""
        return list(gp("v -> vecsort(polrootsmod(Pol(v)), cmp)")(list(coefficients)))
