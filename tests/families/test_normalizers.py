"""Atkin-Lehner quotients, against published genera and Sage's modular symbols."""

import pytest
from examples import x
from sage.all import QQ, ZZ, ModularSymbols, NumberField

from sage_fuchsian import ShimuraGamma0, Signature


@pytest.mark.parametrize(
    "D, N, divisors, genus",
    [
        (1, 103, [103], 2),
        (1, 103, [103, 103], 2),
        (1, 102, [2, 3], 4),
        (1, 102, [6, 3, 2, 1], 4),
        # From Padurariu and Saia.
        (210, 1, [2, 3, 5], 1),
        (38, 3, [3, 19], 2),
        (14, 25, [2, 25], 2),
        (6, 1, [3], 0),
    ],
)
def test_published_genera(D, N, divisors, genus):
    assert ShimuraGamma0(D, N).atkin_lehner_group(divisors).genus() == genus


@pytest.mark.parametrize("N", [36, 50, 60, 64, 91, 144])
def test_quotients_of_modular_curves(N):
    G, symbols = ShimuraGamma0(1, N), ModularSymbols(N, sign=1).cuspidal_subspace()
    for m in (m for m in ZZ(N).divisors()[1:] if m.gcd(N // m) == 1):
        quotient = G.atkin_lehner_group([m])
        assert quotient.genus() == (symbols.atkin_lehner_operator(m).matrix() - 1).nullity()
        assert G.index_in(quotient) == 2 and G.atkin_lehner_element(m) in quotient


def test_dependent_divisors_give_the_same_group():
    G = ShimuraGamma0(6, 35)
    assert G.atkin_lehner_group([6, 10]) == G.atkin_lehner_group([15, 6, 10, 15])
    assert G.atkin_lehner_group([]) is G.positive_unit_group() is G


def test_dependent_divisors_over_a_field_of_class_number_two():
    F = NumberField(x**2 - 10, "a")
    (p,), (q, r) = F.primes_above(2), F.primes_above(3)  # none is principal
    G = ShimuraGamma0(p * q * r)
    quotient = G.atkin_lehner_group([p * q, p * r])
    assert quotient == G.atkin_lehner_group([p * q, p * r, q * r]) == G.atkin_lehner_group()
    assert all(G.atkin_lehner_element(m) in quotient for m in (p * q, p * r, q * r))


def test_divisor_whose_class_has_order_three():
    F = NumberField(x**2 - x - 57, "a")  # class number 3, and a unit of norm -1
    prime = F.primes_above(3)[0]
    G = ShimuraGamma0(prime)
    assert F.ideal(G.atkin_lehner_element(prime).reduced_norm()) == prime**3
    assert G.index_in(G.atkin_lehner_group()) == G.index_in(G.positive_normalizer()) == 2


def test_divisors_without_an_element():
    with pytest.raises(ValueError, match="not unitary"):
        ShimuraGamma0(14, 25).atkin_lehner_group([5])
    with pytest.raises(ValueError, match="not unitary"):
        ShimuraGamma0(6).atkin_lehner_element(7)
    root = NumberField(x**2 - 3, "r").gen()  # every unit has norm 1, and this has norm -3
    with pytest.raises(ValueError, match="totally positive"):
        ShimuraGamma0(root).atkin_lehner_element(root)


def test_involution_of_a_square_level_is_not_lost_with_its_norm():
    F = NumberField(x**3 - 4 * x - 1, "a")
    prime = min(F.primes_above(2), key=lambda p: p.norm())
    G = ShimuraGamma0(F.ideal(1), prime**2)
    w, order = G.atkin_lehner_element(prime**2), G.quaternion_order()
    assert all(w * u / w in order for u in order.basis()) and w not in G.positive_unit_group()
    assert G.positive_unit_group().index_in(G.positive_normalizer()) == 2


def test_takeuchis_triangle_groups():
    for polynomial, p, orders in [(x**2 - 5, 2, [2, 4, 5]), (x**2 - 2, 2, [2, 3, 8])]:
        F = NumberField(polynomial, "a")
        assert ShimuraGamma0(F.primes_above(p)[0]).positive_normalizer().signature() == Signature(
            0, orders
        )


@pytest.mark.parametrize("d", [10, 15, 34, 79])
def test_fields_with_a_class_group(d):
    F = NumberField(x**2 - d, "a")
    G = ShimuraGamma0(F.primes_above(2)[0], F.primes_above(3)[0])
    order, N = G.quaternion_order(), G.positive_normalizer()
    chain = [G, G.positive_unit_group(), G.atkin_lehner_group(), N]
    assert all(small.index_in(large) in (1, 2, 4) for small, large in zip(chain, chain[1:]))
    assert N.dirichlet_domain().area() * G.index_in(N) == G.area()
    # The index counts the totally positive Selmer classes that are odd at most at the two primes.
    bad = [p for p, _ in order.discriminant().factor()]
    classes = [u for u in F.selmer_group_iterator(bad, 2) if u.is_totally_positive()]
    assert G.index_in(N) == len(classes)
    for g in N.gens()[:6]:
        w = g.quaternion()
        assert w.reduced_norm().is_totally_positive()
        assert all(w * u / w in order for u in order.basis())


def test_a_group_between_is_a_subgroup_of_the_normalizer():
    G = ShimuraGamma0(6, 5)
    N = G.positive_normalizer()
    between = N.subgroup([*G.gens(), G.atkin_lehner_element(10)])
    assert between.signature() == G.atkin_lehner_group([10]).signature()
    assert between.area() == G.area() / 2 == QQ(4) * N.area()
