"""Hecke operators, against Sage's modular symbols and elliptic curves."""

import random

import numpy as np
import pytest
from examples import golden_field, x
from sage.all import ZZ, EllipticCurve, ModularSymbols, NumberField, prime_range, prod
from sage_fuchsian.kernel._balls import Embedding

from sage_fuchsian import ShimuraGamma0
from sage_fuchsian.hecke.curves import _double_cosets
from sage_fuchsian.hecke.engine import _module


@pytest.mark.parametrize(
    "D, N, p, polynomial",
    [
        (6, 13, 5, x - 2),
        (35, 1, 2, x * (x**2 + x - 4)),
        (15, 7, 2, (x - 1) * (x + 1) ** 2 * (x**2 - 5)),
        (6, 1, 5, x**0),
    ],
)
def test_known_polynomials(D, N, p, polynomial):
    assert ShimuraGamma0(D, N).hecke_polynomial(p) == polynomial


def test_elliptic_curve_over_the_golden_field():
    F = golden_field()
    w = F.gen()
    G = ShimuraGamma0(F.ideal(5 * w - 2))
    primes = [2, 2 * w - 1, 3, 3 * w - 2, 3 * w - 1]
    assert [G.hecke_polynomial(p) for p in primes] == [x + 3, x + 2, x - 2, x - 4, x + 4]
    curve = EllipticCurve([1, w + 1, w, w, 0])
    assert curve.conductor() == F.ideal(5 * w - 2)
    for p in (p for q in (7, 13, 19, 29) for p in F.primes_above(q)):
        assert G.hecke_matrix(p) == p.norm() + 1 - curve.reduction(p).cardinality()


def jacquet_langlands(D, N, p):
    """The forms of level D N that are new at D."""
    factors = []
    for M in N.divisors():
        new = ModularSymbols(D * M, sign=1).cuspidal_subspace().new_subspace()
        factors.append(new.hecke_polynomial(p) ** len((N // M).divisors()))
    return prod(factors)


@pytest.mark.parametrize("D, N", [(1, 37), (1, 64), (6, 25), (10, 9), (21, 4), (26, 5), (210, 1)])
def test_against_modular_symbols(D, N):
    G = ShimuraGamma0(D, N)
    p, q = random.Random(D).sample([p for p in prime_range(40) if D * N % p], 2)
    assert G.hecke_polynomial(p) == jacquet_langlands(ZZ(D), ZZ(N), p)
    first, second = G.hecke_matrix(p), G.hecke_matrix(q)
    assert first * second == second * first and first.nrows() == 2 * G.genus()
    for prime, e in ZZ(D * N).factor():
        w = G.atkin_lehner_matrix(prime**e)
        assert w * w == 1 and w * first == first * w
        assert (w - 1).nullity() == 2 * G.atkin_lehner_group([prime**e]).genus()


@pytest.mark.parametrize("D, N, p", [(1, 288, 5), (6, 125, 7), (1, 330, 101), (1202, 1, 3)])
def test_the_polynomial_is_that_of_the_matrix_with_many_repeated_roots_too(D, N, p):
    G = ShimuraGamma0(D, N)
    assert G.hecke_polynomial(p) ** 2 == G.hecke_matrix(p).change_ring(ZZ).charpoly(
        algorithm="flint"
    )


def test_operators_commute_over_a_cubic_field_and_obey_the_ramanujan_bound():
    F = NumberField(x**3 - 3 * x - 1, "a")
    G = ShimuraGamma0(F.ideal(1), F.primes_above(107)[0])
    operators = {p: G.hecke_matrix(p) for q in (2, 3, 17) for p in F.primes_above(q)}
    assert G.genus() > 1 and all(
        s * t == t * s for s in operators.values() for t in operators.values()
    )
    for p, operator in operators.items():
        assert all(value**2 <= 4 * p.norm() for value in operator.eigenvalues())


def test_primes_that_are_refused():
    with pytest.raises(ValueError, match="does not act on a quotient"):
        ShimuraGamma0(6, 13).atkin_lehner_group([26]).hecke_matrix(13)
    with pytest.raises(ValueError, match="prime"):
        ShimuraGamma0(6, 13).hecke_matrix(25)
    F = NumberField(x**2 - 3, "r")
    with pytest.raises(ValueError, match="moves between the components"):
        ShimuraGamma0(F.primes_above(13)[0]).hecke_matrix(F.gen())


@pytest.mark.parametrize("N", [37, 64, 66, 99, 135])
def test_at_the_primes_of_the_level(N):
    G, symbols = ShimuraGamma0(1, N), ModularSymbols(N, sign=1).cuspidal_subspace()
    for p in ZZ(N).prime_divisors():
        assert G.hecke_polynomial(p) == symbols.hecke_polynomial(p)
        assert G.hecke_matrix(p).charpoly() == symbols.hecke_polynomial(p) ** 2


def test_at_a_prime_of_the_discriminant():
    new = ModularSymbols(77, sign=1).cuspidal_subspace().new_subspace()
    assert all(ShimuraGamma0(77).hecke_polynomial(p) == new.hecke_polynomial(p) for p in (7, 11))


@pytest.mark.parametrize(
    "D, N, m, p", [(1, 130, 10, 3), (1, 130, 5, 13), (14, 15, 6, 5), (35, 4, 7, 7)]
)
def test_a_quotient_has_the_invariant_forms(D, N, m, p):
    G = ShimuraGamma0(D, N)
    fixed, quotient = (G.atkin_lehner_matrix(m) - 1).kernel(), G.atkin_lehner_group([m])
    assert quotient.hecke_polynomial(p) ** 2 == G.hecke_matrix(p).restrict(fixed).charpoly()
    w = G.atkin_lehner_matrix(D * N).restrict(fixed)
    assert quotient.atkin_lehner_matrix(D * N).charpoly() == w.charpoly()


@pytest.mark.parametrize("small", [0, 24])
@pytest.mark.parametrize("d, level", [(2, 7 * 9), (3, 11), (3, 13), (3, 35), (6, 25), (10, 13)])
def test_the_polynomial_is_half_that_of_the_homology(d, level, small, monkeypatch):
    """Over Q(sqrt 3) and Q(sqrt 6), complex conjugation leads to another component."""
    monkeypatch.setattr(_module, "_SMALL", small)
    F = NumberField(x**2 - d, "w")
    G = ShimuraGamma0(F.prime_above(2), level)
    primes = [F.ideal(p) for p in (3, 5, 7, 11) if F.ideal(p).is_prime()][:2]
    for H in G, G.positive_unit_group(), G.positive_normalizer():
        for p in (p for p in primes if H.genus() < 150 and (H is G or not p.divides(level))):
            assert H.hecke_polynomial(p) ** 2 == H.hecke_matrix(p).charpoly()


def test_the_words_are_the_same_where_doubles_cannot_tell(monkeypatch):
    calls, exact = [], _double_cosets._reduce_exactly
    monkeypatch.setattr(_double_cosets, "_reduce_exactly", lambda *a: calls.append(a) or exact(*a))
    for G in ShimuraGamma0(1, 37), ShimuraGamma0(35):
        expected = G.hecke_matrix(13)
        blurred = Embedding(np.tile([[1.0], [0], [1e9]], (4, 1, 4)))
        monkeypatch.setattr(G.dirichlet_domain()._polygon.chart, "embedding", blurred)
        assert G.hecke_matrix(13) == expected
    assert len(calls) > 100


def test_a_base_point_on_the_boundary_is_given_up(monkeypatch):
    G = ShimuraGamma0(35)
    expected, polygon = G.hecke_matrix(3), G.dirichlet_domain()._polygon
    answers, position = iter([0]), polygon.reducer.position
    monkeypatch.setattr(polygon.reducer, "position", lambda z: next(answers, 1) * position(z))
    monkeypatch.setattr(
        polygon.chart, "embedding", Embedding(np.tile([[1.0], [0], [1e9]], (4, 1, 4)))
    )
    assert G.hecke_matrix(3) == expected and next(answers, None) is None
