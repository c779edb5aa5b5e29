"""Orders in quadratic extensions F(sqrt d) of the base field, and how often they embed."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from math import prod

from sage.all import QQ, ZZ, pari, proof

from sage_fuchsian._errors import LimitError, existing
from sage_fuchsian.fields._factoring import prime_divisors
from sage_fuchsian.fields._field import Field, ResidueField, minkowski_bound, norm_of_prime
from sage_fuchsian.fields._pari import (
    Gen,
    denominator,
    gp,
    hermite,
    is_integral,
    isolated,
)
from sage_fuchsian.fields._types import Rational
from sage_fuchsian.fields._units import principal_generator
from sage_fuchsian.quaternions._orders import Order

logger = logging.getLogger(__name__)

Pair = tuple[Gen, Gen]  # u + v sqrt(d)


class QuadraticOrder:
    """The Z_F-module that 1 and some pairs span, which must be a ring."""

    def __init__(self, field: Field, d: Gen, pairs: list[Pair]) -> None:
        self.field, self.d, self.preferred = field, d, list(pairs)
        self._columns = gp(
            "(q, s, n) -> Mat([concat([Colrev(lift(c*w), n) | c <- u]) | u <- q; w <- s])"
        )
        generators = [[field.one, 0 * field.one], *map(list, pairs)]
        self.lattice = hermite(self._columns(generators, field.integral_basis, field.degree))
        n = field.degree
        self.basis = [
            (field.element(list(c)[:n]), field.element(list(c)[n:])) for c in self.lattice
        ]
        self.slopes = field.generated([v for _, v in self.basis])  # the ideal of all v

    def __contains__(self, pair: Pair) -> bool:
        return is_integral(
            self.lattice.matsolve(self._columns([list(pair)], [1], self.field.degree))
        )

    def suborder(self, prime: Gen) -> QuadraticOrder:
        """The order whose conductor is larger by a prime."""
        scalars = self.field.ideal_basis(prime)
        pairs = [(c * u, c * v) for c in scalars for u, v in self.basis]
        return QuadraticOrder(self.field, self.d, pairs)

    @cached_property
    def generator(self) -> Pair:
        """An element that generates the order over Z_F, if there is one; else that of the field."""
        field, n = self.field, self.field.degree
        for pair in self.preferred:
            if pair in self and field.generated([pair[1]]) == self.slopes:
                return pair
        slope = principal_generator(field, self.slopes)
        if slope is None:
            return self.preferred[0]
        lower = gp("(m, n) -> m[n + 1 .. 2*n, n + 1 .. 2*n]")(self.lattice, n)
        digits = lower.matsolve(pari(field.coordinates(slope)).Col())
        return sum(c * u for c, (u, _) in zip(digits, self.basis[n:])), slope

    @cached_property
    def _polynomial(self) -> Gen:
        # In the powers of y the denominator could hold their whole index, which is then factored.
        scale = denominator(self.field.nf.nfalgtobasis(self.d))
        return pari([1, 0, -self.d * scale**2]).Pol()

    @cached_property
    @isolated
    def field_discriminant(self) -> Gen:
        """The discriminant of the extension."""
        nf = self.field.nf
        primes = prime_divisors(2 * nf.idealhnf(self._polynomial.polcoef(0))[0, 0])
        return nf.idealhnf(nf.rnfdisc([self._polynomial, primes])[0])

    @cached_property
    def conductor(self) -> list[tuple[Gen, int]]:
        """The factorization of the conductor."""
        nf = self.field.nf
        discriminant = nf.idealmul(4 * self.d, nf.idealpow(self.slopes, 2))
        square = nf.idealdiv(discriminant, self.field_discriminant)
        return [(prime, e // 2) for prime, e in self.field.factor(square)]

    def symbol(self, prime: Gen) -> int:
        """1, 0 or -1, as a prime splits, ramifies or stays prime in the extension."""
        if self.field.valuation(self.field_discriminant, prime):
            return 0
        return 1 if self.field.nf.nfislocalpower(prime, self.d, 2) else -1

    def local_number(self, prime: Gen, depth: int, exponent: int, ramified: Sequence[Gen]) -> int:
        """The number of local embeddings, for exponents in the conductor and in the level."""
        if prime in ramified:
            return 0 if depth else 1 - self.symbol(prime)
        return _paths(norm_of_prime(prime), self.symbol(prime), depth, exponent)

    def local_numbers(self, order: Order) -> list[tuple[Gen, int]]:
        """For each prime of an Eichler order's discriminant, the number of local embeddings."""
        depths = [sum(e for p, e in self.conductor if p == prime) for prime, _ in order.factors]
        return [
            (prime, self.local_number(prime, depth, exponent, order.ramified))
            for (prime, exponent), depth in zip(order.factors, depths)
        ]

    def unit_index(self, prime: Gen, depth: int) -> int:
        """The index, among all local units, of those of the order whose conductor is p^depth."""
        q = norm_of_prime(prime)
        return q ** (depth - 1) * (q - self.symbol(prime)) if depth else 1

    def cm_count(self, order: Order, max_points: float) -> int:
        """
        Eichler's count of normalized optimal embeddings of a CM order, up to units of norm 1.

        It is h(R) / (h(F) Q(R)) times the local numbers, where Q(R) is Hasse's unit index.
        """
        count = prod(number for _, number in self.local_numbers(order))
        if not count:
            return 0
        count *= prod(self.unit_index(prime, e) for prime, e in self.conductor)
        ratio, roots = self.class_ratio(max_points)
        return int(ZZ(count * ratio / self._root_index(roots)))

    @isolated
    def class_ratio(self, max_points: float) -> tuple[Rational, int]:
        """For a CM extension K: h(K) / (h(F) Q(K)), and the number of its roots of unity."""
        field = self.field
        if field.degree == 1:
            discriminant = -self.field_discriminant[0, 0]
            if discriminant > -(10**10):  # where PARI's class number is proved
                return QQ(discriminant.qfbclassno()), {-3: 6, -4: 4}.get(int(discriminant), 2)
        logger.debug("computing a class group in degree %d", 2 * field.degree)
        primes = prime_divisors(field.nf[2] * self.field_discriminant[0, 0])
        polynomial = pari([field.nf.rnfequation(self._polynomial), primes]).polredbest()
        top = pari([polynomial, primes]).nfinit()
        if abs(top[2]) != field.nf[2] ** 2 * field.norm(self.field_discriminant):
            raise ArithmeticError("the integers of a quadratic extension were not found")
        bound = minkowski_bound(top)  # a prime ideal costs as much as some 1000 lattice points
        if 1000 * (bound if proof.number_field() else bound**0.25) > max_points:
            raise LimitError(
                f"the class group of the quadratic field, with the Minkowski bound {bound:.3g}, is "
                "too hard to prove; raise max_points"
            )
        top = top.bnfinit(1)
        if proof.number_field():
            top.bnfcertify()
        # The ratio of the regulators is 2^(n - 1) / Q, and Q is 1 or 2.
        ratio = 2 ** (field.degree - 1) * field.bnf.bnf_get_reg() / top.bnf_get_reg()
        unit_index = existing(
            next((k for k in (1, 2) if abs(ratio - k) < 0.01), None), "the index Q"
        )
        numbers = ZZ(top.bnf_get_no()), ZZ(field.bnf.bnf_get_no())
        return numbers[0] / (numbers[1] * unit_index), int(top.bnf_get_tu()[0])

    def _root_index(self, roots: int) -> int:
        """The index of the order's roots of unity among the ``roots`` of the extension."""
        if roots == 2:
            return 1
        field, z = self.field, pari([0, 1]).Polrev().Mod(pari.polcyclo(roots))
        trace = pari.nfroots(field.polynomial, (z + 1 / z).minpoly())[0] * field.one
        u = trace / 2
        v = existing(field.square_root((u * u - 1) / self.d), "a root of unity")
        power, index = (u, v), 1
        while power not in self:
            power = power[0] * u + power[1] * v * self.d, power[0] * v + power[1] * u
            index += 1
        return index


def order_of_discriminant(field: Field, d: Gen) -> QuadraticOrder | None:
    """
    The order that (b + sqrt(d)) / 2 generates over Z_F, where b^2 = d modulo 4; if there is one.

    This fixes b modulo 2. Its coordinates in the integral basis are taken to be 0 or 1.
    """
    nf = field.nf
    if not is_integral(nf.nfalgtobasis(d)) or field.square_root(d) is not None:
        return None
    primes = nf.idealprimedec(2)
    roots = [_root_modulo_four(field, d, prime) for prime in primes]
    if any(root is None for root in roots):
        return None
    root = nf.idealchinese(nf.idealfactor(2), roots)
    b = field.polmod(nf.nfalgtobasis(root) % 2)
    return QuadraticOrder(field, d, [(b / 2, field.one / 2)])


def _root_modulo_four(field: Field, d: Gen, prime: Gen) -> Gen | None:
    """
    An algebraic integer whose square is d modulo 4, at a prime above 2; if there is one.

    If the error d - b^2 is not yet a multiple of 4, then adding t to b lowers it by t^2 and by
    terms of higher valuation. So its valuation must be even, and t removes its leading term.
    """
    residues, b = ResidueField(field, prime), 0 * field.one
    uniformizer = field.polmod(field.nf.idealappr(prime))
    while (valuation := field.valuation(d - b * b, prime)) < 2 * int(prime.pr_get_e()):
        if valuation % 2:
            return None
        leading = residues((d - b * b) / uniformizer**valuation)
        b += residues.lift(leading.sqrt()) * uniformizer ** (valuation // 2)
    return b


def _paths(q: int, symbol: int, depth: int, length: int) -> int:
    """
    The number of optimal embeddings, up to units, into a local Eichler order of level p^length.

    The maximal orders form a tree of degree q + 1. Those that hold all integers of the extension
    form a core (a vertex, an edge or a line), and one at distance j from the core holds the order
    of conductor p^j optimally. An Eichler order is a directed path, and holds the order of its
    end that is farther out. So count such paths, modulo the action of the extension.
    """
    core = 1 + symbol  # how many neighbours in the core a vertex of the core has

    def layer(j: int) -> int:
        return (q + 1 - core) * q ** (j - 1) if j else 1

    total = 0
    for start in range(depth + 1):
        states = Counter({(start, "start"): layer(start)})
        for _ in range(length):
            following: Counter = Counter()
            for (j, came), ways in states.items():
                outward = (q if j else q + 1 - core) - (came == "in")
                following[j + 1, "out"] += ways * outward
                if j and came != "out":
                    following[j - 1, "in"] += ways
                if not j:
                    following[0, "along"] += ways * (core - (came == "along"))
            states = following
        total += sum(ways for (j, _), ways in states.items() if max(j, start) == depth)
    return total // layer(depth)
