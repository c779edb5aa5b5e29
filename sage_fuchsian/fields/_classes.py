"""The prime ideals of a field in a fixed order, and one from each narrow class."""

from __future__ import annotations

from collections.abc import Iterator

from sage.all import QQ, prime_range

from sage_fuchsian.fields._field import Field, norm_of_prime
from sage_fuchsian.fields._pari import Gen, hermite
from sage_fuchsian.fields._units import positive_generator, positive_units, principal_generator


def primes_by_norm(field: Field) -> Iterator[Gen]:
    """All the prime ideals. Those of one norm are sorted by their Hermite bases in powers of y."""
    low, high = 1, 16
    while True:
        found = [prime for p in prime_range(high + 1) for prime in field.nf.idealprimedec(p)]
        keyed = [
            (norm, ideal_key(field, prime), prime)
            for prime in found
            if low < (norm := norm_of_prime(prime)) <= high
        ]
        yield from (prime for *_, prime in sorted(keyed, key=lambda entry: entry[:2]))
        low, high = high, 2 * high


def ideal_key(field: Field, ideal: Gen) -> tuple:
    """What identifies an ideal under every PARI."""
    basis = hermite(field.columns(field.ideal_basis(ideal)))
    return tuple(QQ(c) for column in basis for c in column)


def class_number(field: Field) -> int:
    """The class number."""
    return int(field.bnf.bnf_get_no()) if field.degree > 1 else 1


def narrow_classes(field: Field, avoided: Gen) -> list[Gen]:
    """An ideal of each narrow class: 1, and then primes that do not divide an ideal."""
    count = class_number(field) << len(positive_units(field))
    found, primes = [field.nf.idealhnf(1)], primes_by_norm(field)
    while len(found) < count:
        if not field.valuation(avoided, prime := next(primes)):
            ratios = (field.nf.idealdiv(prime, other) for other in found)
            if all(positive_generator(field, ratio) is None for ratio in ratios):
                found.append(field.nf.idealhnf(prime))
    return found


def prime_in_class(field: Field, ideal: Gen, avoided: Gen) -> Gen:
    """The first prime in the class of an ideal that does not divide another."""
    good = (prime for prime in primes_by_norm(field) if not field.valuation(avoided, prime))
    ratios = ((prime, field.nf.idealdiv(prime, ideal)) for prime in good)
    return next(prime for prime, ratio in ratios if principal_generator(field, ratio) is not None)
