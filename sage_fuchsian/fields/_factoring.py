"""The prime divisors of an integer, or ``LimitError`` where finding them could take days."""

from __future__ import annotations

from sage.all import ZZ, pari

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._pari import isolated
from sage_fuchsian.fields._types import Integer

TRIAL_BOUND = 2**16
_SIEVED = 70  # digits that PARI's quadratic sieve splits within a few minutes
_CURVES = 120  # on a number of 100 digits; they find most primes of up to 20


def is_easy(n: Integer) -> bool:
    """Whether PARI may be left to factor an integer by itself."""
    return bool(abs(n) < 10**_SIEVED)


@isolated
def prime_divisors(n: Integer) -> list[Integer]:
    """The primes that divide a nonzero integer, in increasing order."""
    found, left = set(), [ZZ(p) for p in pari(abs(n)).factor(limit=TRIAL_BOUND)[0]]
    while left:
        m = left.pop().perfect_power()[0]
        if m.is_pseudoprime():
            found.add(m)
        elif is_easy(m):
            found.update(map(ZZ, pari(m).factor(proof=False)[0]))
        else:
            divisor = _divisor(m)
            left += [divisor, m.prime_to_m_part(divisor)]
        left = [m for m in left if m > 1]
    return sorted(found)


def _divisor(n: Integer) -> Integer:
    """A proper divisor, from a fixed list of elliptic curves."""
    from sage.libs.libecm import ecmfactor

    digits = int(n.ndigits())
    for curve in range(_CURVES * 100**2 // max(digits, 100) ** 2):
        success, divisor, *_ = ecmfactor(n, 2000 if curve < 30 else 11000, sigma=curve + 7)
        if success and divisor < n:
            return divisor
    raise LimitError(
        f"this needs the prime factors of a number of {digits} digits, and none is small; if you "
        "know them, tell PARI with pari.addprimes"
    )
