"""Orders from their ramification, and the list of all discriminants and levels up to an area."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from copy import copy
from functools import lru_cache
from itertools import count, islice
from math import log
from random import Random

import numpy as np
from sage.all import QQ, QuaternionAlgebra, prime_range, prod

from sage_fuchsian.fields._field import Factors, Field
from sage_fuchsian.fields._pari import Gen, column, isolated
from sage_fuchsian.fields._reduction import reduced_basis
from sage_fuchsian.fields._types import Rational
from sage_fuchsian.fields._zeta import field_factor, local_factor, log_lower_bound
from sage_fuchsian.quaternions import _places
from sage_fuchsian.quaternions._algebra import Algebra, algebra_of, matrix_algebra
from sage_fuchsian.quaternions._maximal import maximal_order
from sage_fuchsian.quaternions._orders import Order

logger = logging.getLogger(__name__)


def ramified_primes(field: Field, discriminant: Gen) -> list[Gen]:
    """The primes of a discriminant, if an algebra with one split real place has it."""
    factors = field.factor(discriminant)
    if any(exponent > 1 for _, exponent in factors):
        raise ValueError("the discriminant must be squarefree")
    if (len(factors) + field.degree) % 2 == 0:
        raise ValueError(
            f"the discriminant has the wrong parity: over a field of degree {field.degree} it "
            f"needs an {'even' if field.degree % 2 else 'odd'} number of primes"
        )
    return [prime for prime, _ in factors]


def order_with(field: Field, place: int | None, ramified: Sequence[Gen]) -> Order:
    """
    The package's maximal order of a discriminant. All the levels in a table share the work.

    Without a split place, its algebra is totally definite.
    """
    return copy(_bare_order(field, place, tuple(ramified)))  # so the cache keeps no large frame


@lru_cache(maxsize=512)
def _bare_order(field: Field, place: int | None, ramified: tuple[Gen, ...]) -> Order:
    order = copy(maximal_order(_algebra_with(field, place, ramified)))
    order.inverse_basis  # noqa: B018, as each level needs it
    return order


@isolated
def _algebra_with(field: Field, place: int | None, ramified: Sequence[Gen]) -> Algebra:
    """An algebra that is ramified at these primes and at all real places but one, if any."""
    if field.degree == 1 and not ramified:
        return matrix_algebra(field)
    if field.sage is QQ and place is not None:
        return algebra_of(QuaternionAlgebra(prod(int(prime.pr_get_p()) for prime in ramified)))
    nf = field.nf
    discriminant = field.product([(prime, 1) for prime in ramified])
    firsts = _with_signs(
        field, discriminant, [1 if v == place else -1 for v in range(field.degree)]
    )
    candidates: list[Gen] = []
    for a in firsts:
        if any(field.valuation(a, prime) % 2 == 0 for prime in ramified):
            continue
        others = [prime for prime, _ in field.factor(nf.idealhnf(2 * a)) if prime not in ramified]
        candidates = _negatives(field, 4 + len(candidates) * 3 // 2)
        for b in candidates:
            if (
                all(field.hilbert_symbol(a, b, prime) < 0 for prime in ramified)
                and all(field.hilbert_symbol(a, b, prime) > 0 for prime in others)
                and all(
                    prime in ramified or field.hilbert_symbol(a, b, prime) > 0
                    for prime, _ in field.factor(nf.idealhnf(b))
                )
            ):
                logger.debug("the algebra (%s, %s) has the ramification", a, b)
                return Algebra(field, place or 0, a, b)
    raise AssertionError("unreachable: the candidates never end")


@lru_cache(maxsize=16)
def _negatives(field: Field, count: int) -> list[Gen]:
    """The first totally negative integers. All the discriminants in a table try the same."""
    return list(islice(_with_signs(field, field.nf.idealhnf(1), [-1] * field.degree), count))


def _at_places(field: Field, ideal: Gen) -> tuple[Gen, np.ndarray]:
    """A reduced basis of an ideal, and its values at the places, scaled to fit doubles."""
    basis = reduced_basis(field, ideal)
    values = [[field.ball(x, place, 64).mid() for place in range(field.degree)] for x in basis]
    scale = max(abs(value) for row in values for value in row)
    return basis, np.array([[float(value / scale) for value in row] for row in values])


def _with_signs(field: Field, ideal: Gen, signs: list[int]) -> Iterator[Gen]:
    """Distinct elements of an ideal with given signs, small ones first, without end."""
    basis, rows = _at_places(field, ideal)
    inverse, size = _places.inverse(rows), abs(np.linalg.det(rows)) ** (1 / field.degree)
    choices, seen = Random(0), set()
    for attempt in count():
        target = [sign * size * (1 + attempt / 8) ** 0.7 * choices.random() for sign in signs]
        digits = tuple(int(c) for c in np.rint(target @ inverse))
        if digits not in seen and (digits @ rows * signs > 0).all():
            seen.add(digits)
            x = basis * column(digits)
            if field.signs(x) == signs:
                yield x


@isolated
def discriminants_and_levels(field: Field, max_area: Rational) -> list[tuple[list[Gen], Factors]]:
    """All pairs whose norm-one group has at most this area, by area and then by their norms."""
    top, bottom = max_area.numerator(), max_area.denominator()
    if top <= 0 or log_lower_bound(field) > log(top) - log(bottom):
        return []  # the zeta value could take long to pin down
    bound = int((max_area / field_factor(field)).floor())
    primes = [prime for p in prime_range(bound + 2) for prime in field.nf.idealprimedec(p)]
    primes.sort(key=field.prime_key)
    found = []

    def extend(start: int, ramified: list[Gen], level: list[tuple[Gen, int]]) -> None:
        if (len(ramified) + field.degree) % 2:
            found.append((ramified, level))
        for k in range(start, len(primes)):
            if local_factor([*ramified, primes[k]], level) > bound:
                break
            extend(k + 1, [*ramified, primes[k]], level)
            for exponent in count(1):
                if local_factor(ramified, [*level, (primes[k], exponent)]) > bound:
                    break
                extend(k + 1, ramified, [*level, (primes[k], exponent)])

    if bound >= 1:
        extend(0, [], [])

    def size(pair: tuple[list[Gen], Factors]) -> tuple[int, int, int]:
        ideals = field.product([(prime, 1) for prime in pair[0]]), field.product(pair[1])
        return (local_factor(*pair), *map(field.norm, ideals))  # type: ignore[return-value]

    return sorted(found, key=size)
