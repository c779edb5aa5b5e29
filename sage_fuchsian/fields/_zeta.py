"""Shimizu's formula (3.1) as an exact rational number."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import gcd, log, pi, prod

from sage.all import QQ, ZZ, euler_phi, prime_range

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._field import Field, norm_of_prime
from sage_fuchsian.fields._pari import Gen, gp, integers, isolated
from sage_fuchsian.fields._roots import balls
from sage_fuchsian.fields._types import Ball, Rational

logger = logging.getLogger(__name__)
MAX_TERMS = 10**7


def local_factor(ramified: Sequence[Gen], level: Sequence[tuple[Gen, int]]) -> int:
    """Phi of the discriminant, times the index of the group of an Eichler order."""
    return prod(norm_of_prime(prime) - 1 for prime in ramified) * prod(
        norm_of_prime(prime) ** (e - 1) * (norm_of_prime(prime) + 1) for prime, e in level
    )


def log_lower_bound(field: Field) -> float:
    """The logarithm of a number below the field's factor: that with 1 for the zeta value."""
    return log(3.999) + 1.5 * log(int(field.nf[2])) - 2 * field.degree * log(2 * pi)


def _norms_above(field: Field, primes: Sequence[int]) -> list[int]:
    """The norms of the prime ideals above some primes."""
    return integers(
        gp(
            "(k, v) -> concat([if(k.index % p, [p^d | d <- factormod(k.pol, p, 1)[, 1]],"
            " [p^q.f | q <- idealprimedec(k, p)]) | p <- v])"
        )(field.nf, list(primes))
    )


def _denominator(field: Field) -> int:
    """
    A multiple of the denominator of the field's factor (Remark 3.1).

    An element of order q in a norm-one group puts cos(pi/q) in the field, so every prime ideal
    that does not divide 2q has norm 1 or -1 modulo 2q. The factor is itself an area if the degree
    is odd; if it is even, it becomes one when multiplied by N(p) - 1, for any prime ideal p.
    """
    norms = _norms_above(field, prime_range(50))
    result = 1 if field.degree % 2 else gcd(*(norm - 1 for norm in norms))
    for prime in prime_range(2 * field.degree + 2):
        q = int(prime)
        while (2 * field.degree) % euler_phi(2 * q) == 0 and all(
            gcd(norm, 2 * q) > 1 or norm % (2 * q) in (1, 2 * q - 1) for norm in norms
        ):
            result *= int(prime)
            q *= int(prime)
    return result


def check_terms(field: Field, max_terms: float) -> None:
    """Raise an error if :func:`field_factor` would need too many terms."""
    if field.degree == 2:
        logarithm = log(int(field.nf[2])) / 2
    else:  # the primes up to X leave a relative error of about n / (X log X)
        logarithm = log_lower_bound(field) + log(field.degree / 50)
        logarithm += log(_denominator(field)) if logarithm > 0 else 0
    if logarithm > log(max_terms):
        raise LimitError(
            f"the zeta value in the area needs about 10^{logarithm / log(10):.1f} terms, above the "
            f"limit {max_terms}; raise max_terms"
        )


@lru_cache(maxsize=32)
@isolated
def field_factor(field: Field) -> Rational:
    """The rational number 4 d^(3/2) zeta(2) / (2 pi)^(2n)."""
    if field.degree == 1:
        return QQ((1, 6))
    if field.degree == 2 and field.nf[2] > 1000:  # it is zeta(-1), and Siegel's sum is quicker
        total = gp(
            "d -> my(m = sqrtint(d)); sum(b = -m, m, if((d - b) % 2, 0, sigma((d - b^2) / 4)))"
        )
        return QQ(total(field.nf[2])) / 60
    multiple = _denominator(field)
    for low, high in _enclosures(field):
        least, most = (low * multiple).ceil(), (high * multiple).floor()
        if least > most:
            raise ArithmeticError("the zeta value does not have the denominator that it must have")
        if least == most:
            break
    return QQ((least, multiple))


@lru_cache(maxsize=32)
@isolated
def factor_bounds(field: Field) -> tuple[Rational, Rational]:
    """Bounds on :func:`field_factor` that cost little. They differ by 1.8 n percent."""
    return (field_factor(field),) * 2 if field.degree == 1 else next(_enclosures(field))


def _enclosures(field: Field) -> Iterator[tuple[Rational, Rational]]:
    """
    Ever closer bounds on the field's factor.

    The Euler product over the primes below X is too small, by a factor of at most the n-th power
    of the same tail for Q. That tail is pi^2/6 over the product for Q, so it is known exactly.
    """
    real = balls(128)
    value = 4 * real(ZZ(field.nf[2])).sqrt() ** 3 / (2 * real.pi()) ** (2 * field.degree)
    tail = real.pi() ** 2 / 6
    start, stop = 2, 16
    while True:
        primes = prime_range(start, stop)
        value *= _euler_product(_norms_above(field, primes))
        tail /= _euler_product(primes)
        logger.debug("zeta value from the primes below %d", stop)
        yield value.lower().exact_rational(), (value * tail**field.degree).upper().exact_rational()
        start, stop = stop, min(stop + stop // 2, stop + 100000)


def _euler_product(norms: Sequence[int]) -> Ball:
    squares = [ZZ(norm) ** 2 for norm in norms]
    return balls(128)(ZZ.prod(squares)) / balls(128)(ZZ.prod(square - 1 for square in squares))
