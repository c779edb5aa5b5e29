"""The section on Hilbert newforms."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from time import perf_counter
from typing import Any

from algebras import field_of
from sage.all import QQ, pari, prime_range, prod
from timing import table, timed

from sage_fuchsian import hilbert_newforms
from sage_fuchsian.fields._field import field_of as normal_form

CUBIC, QUINTIC = "y^3-y^2-2*y+1", "y^5-y^4-4*y^3+3*y^2+3*y-1"


def afresh(polynomial: str, level: dict[int, int], weight: int = 2) -> list:
    """The newforms of a product of powers of the first primes above some integers."""
    normal_form.cache_clear()  # all other caches are keyed by the field that this makes
    field = field_of(polynomial)
    primes = {p: p if field is QQ else field.primes_above(p)[0] for p in level}
    return hilbert_newforms(prod(primes[p] ** e for p, e in level.items()), weight)


def newforms(*_: Any) -> Iterator[str]:
    """Hilbert newforms"""
    rows = []
    for name, polynomial, level, weight, other, theirs in [
        ("Discriminant 14641, level 4 P11", QUINTIC, {2: 2, 11: 1}, 2, "Magma", 13421),
        ("Discriminant 49, level 24 P7", CUBIC, {2: 3, 3: 1, 7: 1}, 2, "Magma", 2200),
        ("Q(sqrt 5), level P11", "y^2-y-1", {11: 1}, 12, "", ""),
        ("Q, level 997", "y", {997: 1}, 2, "PARI", None),
        ("Q, level 2999", "y", {2999: 1}, 2, "", ""),
        ("Q, level 3000", "y", {2: 3, 3: 1, 5: 3}, 2, "PARI", None),
    ]:
        time, found = timed(partial(afresh, polynomial, level, weight))
        if other == "PARI":
            start = perf_counter()
            if len(pari.mfinit([found[0].level(), weight], 0).mfeigenbasis()) != len(found):
                raise SystemExit(f"PARI has another number of orbits for {name}")
            theirs = perf_counter() - start
        sizes = sum(f.degree() for f in found), len(found)
        rows.append([name, weight, *sizes, time, other, theirs, theirs and theirs / time])
    header = ["Space", "Weight", "Dimension", "Orbits", "Seconds", "Other", "Its seconds", "Ratio"]
    yield table(header, rows)
    rows = []
    for name, polynomial, level in [
        ("Q, level 389", "y", {389: 1}),
        ("Discriminant 49, level 3 P7", CUBIC, {3: 1, 7: 1}),
    ]:
        f, field = afresh(polynomial, level)[0], field_of(polynomial)
        primes = prime_range(10**4) if field is QQ else field.primes_of_bounded_norm(10**4)
        start = perf_counter()
        for prime in primes:
            f.hecke_eigenvalue(prime)
        row = [name, len(primes), perf_counter() - start]
        for bound in 10**5, 10**6:  # these split in the cubic field
            large = [p for p in prime_range(bound, bound + 2000) if p % 7 == 1][:3]
            large = [p if field is QQ else field.primes_above(p)[0] for p in large]
            start = perf_counter()
            for prime in large:
                f.hecke_eigenvalue(prime)
            row.append((perf_counter() - start) / len(large))
        rows.append(row)
    yield "Seconds for a newform's eigenvalues: at all primes of norm below 10,000, and at one."
    yield table(["Newform", "Primes", "All of them", "Norm 10^5", "Norm 10^6"], rows)
