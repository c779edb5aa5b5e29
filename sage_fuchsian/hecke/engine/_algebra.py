"""
The Hecke operators of a discriminant D, a level N and a weight k, apart from any space.

For a prime p there are T_p, which is U_p if p divides DN; the Atkin-Lehner operator W_p if it does;
and S_p, which is N(p)^(k - 1) times the action of the centre, if it does not. They have the
classical normalization, in which the eigenvalues of T_p are at most 2 N(p)^((k - 1) / 2), and

    T_(p^(e + 1)) = T_p T_(p^e) - S_p T_(p^(e - 1)),    T_(mn) = T_m T_n for coprime m and n.

A source gives bare double cosets, on coefficients on which scalars act trivially. So each classical
operator is a *term*: one of those, times an integer.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from dataclasses import field as attribute
from itertools import islice
from math import isqrt, prod
from operator import mul
from typing import TypeVar

from sage_fuchsian.fields._classes import class_number, primes_by_norm
from sage_fuchsian.fields._field import Factors, Field, norm_of_prime
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._units import principal_generator

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Operator:
    """
    A double coset. Its kind is "T" for a prime that does not divide the discriminant, "W" for the
    two-sided ideal at a prime of the discriminant or the level, or "S" for a prime times the order.
    """

    kind: str
    name: str = ""
    prime: Gen = attribute(default=None, compare=False)


Term = tuple[Operator, int]
Terms = tuple[Term, ...]  # a sum
Combination = list[tuple[Gen, int]]  # primes p, each with the coefficient of T_p


class HeckeAlgebra:
    """Those operators. ``factors`` is the factorization of DN."""

    has_characters = False  # whether the eigenvalues at good primes may be complex

    def __init__(self, field: Field, ramified: Sequence[Gen], level: Factors, weight: int) -> None:
        self.field, self.ramified, self.level, self.weight = field, ramified, level, weight
        self.factors = field.in_order([*((prime, 1) for prime in ramified), *level])
        self._primes: list[Gen] = []

    @property
    def is_definite(self) -> bool:
        """Whether D belongs to a totally definite algebra, and not to a Shimura curve."""
        return (len(self.ramified) + self.field.degree) % 2 == 0

    def exponent(self, prime: Gen) -> int:
        """That of a prime in DN."""
        return next((e for other, e in self.factors if other == prime), 0)

    def prime_number(self, k: int) -> Gen:
        """The k-th prime of the field."""
        if k >= len(self._primes):
            self._primes = list(islice(primes_by_norm(self.field), 2 * k + 4))
        return self._primes[k]

    def good_primes(self) -> Iterator[Gen]:
        """The primes that do not divide DN, in order."""
        return (prime for prime in primes_by_norm(self.field) if not self.exponent(prime))

    def double_coset(self, kind: str, prime: Gen) -> Operator:
        """The bare operator of a prime. At the discriminant there is only one."""
        kind = "W" if prime in self.ramified else kind
        return Operator(kind, str(self.field.nf.idealhnf(prime)), prime)

    def classical(self, kind: str, prime: Gen) -> Term:
        """T_p, W_p or S_p. At the discriminant, W_p is minus the double coset."""
        if kind == "W":
            scalar = -1 if prime in self.ramified else 1
        else:
            power = self.weight // 2 - 1 if kind == "T" else self.weight - 1
            scalar = norm_of_prime(prime) ** power
        return self.double_coset(kind, prime), scalar

    def on_newforms(self, kind: str, prime: Gen) -> Terms:
        """An operator as it acts on newforms. There U_p is 0 or -N(p)^(k/2 - 1) W_p."""
        exponent = self.exponent(prime) if kind == "T" else 0
        if not exponent:
            return (self.classical(kind, prime),)
        operator, sign = self.classical("W", prime)
        return () if exponent > 1 else ((operator, -sign * self.classical("T", prime)[1]),)

    def terms(self, combination: Combination) -> Terms:
        """Those of a combination of the T_p."""
        terms = ((self.classical("T", prime), c) for prime, c in combination)
        return tuple((operator, c * scalar) for (operator, scalar), c in terms)

    def composite(
        self,
        kind: str,
        factors: Factors,
        value: Callable[[str, Gen], _Value],
        one: _Value,
        multiply: Callable[[_Value, _Value], _Value] = mul,
    ) -> _Value:
        """T_n or W_n in any ring, given the ``value`` there of each kind of operator of a prime."""
        total = one
        for prime, exponent in factors:
            steps = exponent - 1 if kind == "T" else 0
            before, current = one, (first := value(kind, prime))
            centre = value("S", prime) if steps and not self.exponent(prime) else None
            for _ in range(steps):
                after = multiply(first, current)
                if centre is not None:
                    after = after - multiply(centre, before)  # type: ignore[operator]
                before, current = current, after
            total = current if total is one else multiply(total, current)
        return total

    # ----- what is known of the eigenvalues

    def bound(self, factors: Factors) -> int:
        """Ramanujan's bound on those of T_n."""
        norm = prod(norm_of_prime(prime) ** e for prime, e in factors)
        return prod(e + 1 for _, e in factors) * (isqrt(norm ** (self.weight - 1)) + 1)

    def bound_of_sum(self, combination: Combination) -> int:
        """A bound on those of a combination."""
        return sum(abs(c) * self.bound([(prime, 1)]) for prime, c in combination)

    def is_involution(self, prime: Gen) -> bool:
        """Whether those of W_p are signs. Its square is the centre's action at its ideal."""
        return self.is_principal([(prime, self.exponent(prime))])

    def is_self_adjoint(self, factors: Factors) -> bool:
        """Whether those of T_n are sure to be real: n is principal, and prime to N."""
        shared = any(prime == other for prime, _ in factors for other, _ in self.level)
        return not (shared or self.has_characters) and self.is_principal(factors)

    def is_principal(self, factors: Factors) -> bool:
        """Whether an ideal is principal, so that the centre acts trivially there."""
        field = self.field
        if class_number(field) == 1:
            return True
        return principal_generator(field, field.product(factors)) is not None
