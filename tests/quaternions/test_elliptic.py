"""Eichler's formulas, against domains and against Sage's formulas."""

import pytest
from examples import KINDS, x
from sage.all import QQ, Gamma0, NumberField, primes, prod

from sage_fuchsian import FuchsianGroup, LimitError, ShimuraGamma0, Signature, shimura_groups


@pytest.mark.parametrize(
    "polynomial, area",
    [
        (x, 4),
        (x**2 - 2, 2),
        (x**2 - 3, 3),
        (x**2 - 5, 1),
        (x**2 - 6, 5),
        (x**2 - 10, 5),
        (x**2 - 15, 6),
        (x**3 - 3 * x - 1, 1),
        (x**3 - 4 * x - 1, 3),
        (x**4 - 4 * x**2 + 1, 2),
        (x**4 - x**3 - 4 * x**2 + 4 * x + 1, 1),
    ],
)
def test_the_formulas_give_the_signature_of_the_domain(polynomial, area):
    groups = shimura_groups(QQ if polynomial == x else NumberField(polynomial, "a"), area)
    assert groups
    for G in groups:
        assert G.signature("formula") == G.signature("domain"), G


@pytest.mark.parametrize(
    "N", [10**9 + 7, 2**40, 5**9 * 13**4, 3 * 7**7 * 19**3, 2 * 5 * 13 * 17**5]
)
def test_past_the_limit_the_formulas_are_the_default(N):
    H, G = Gamma0(N), FuchsianGroup(Gamma0(N))
    assert G.signature() == Signature(H.genus(), [2] * H.nu2() + [3] * H.nu3(), H.ncusps())
    assert (G.genus(), G.ncusps()) == (H.genus(), H.ncusps())
    with pytest.raises(LimitError, match="max_area"):
        G.genus("domain")


def test_the_genus_needs_no_list_of_the_elliptic_points():
    N = prod(p for p in primes(400) if p % 4 == 1)
    count, index = 2 ** len(N.prime_divisors()), Gamma0(N).index()
    assert ShimuraGamma0(1, N).genus() == 1 + QQ(index) / 12 - count // 4 - count // 2
    with pytest.raises(LimitError, match="too many to list"):
        ShimuraGamma0(1, N).signature()


def test_other_groups_have_no_formula():
    for kind in "triangle", "normalizer", "non-eichler":
        with pytest.raises(ValueError, match="norm-one group of an Eichler order"):
            KINDS[kind]().signature("formula")
    with pytest.raises(ValueError, match="algorithm"):
        ShimuraGamma0(6).ncusps("guess")
