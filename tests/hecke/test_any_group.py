"""Hecke operators and CM points of groups that were not made from an Eichler order."""

import pytest
from examples import conjugated, hurwitz_group, torus_group
from oracles import S, T, classical_polynomial, rational_matrices
from sage.all import (
    GF,
    QQ,
    Gamma,
    Gamma0,
    Gamma1,
    GammaH,
    ModularSymbols,
    NumberField,
    QuadraticField,
    Zmod,
    matrix,
    polygen,
    sqrt,
)

from sage_fuchsian import FuchsianGroup, ShimuraGamma0, TriangleGroup

x = polygen(QQ)


def moved(G, h=((2, 3), (-5, 8))):
    return FuchsianGroup(conjugated(rational_matrices(FuchsianGroup(G)), h))


@pytest.mark.parametrize("N", [11, 18, 32, 36, 45, 49])
def test_a_conjugate_of_gamma0_has_all_its_operators_and_points(N):
    G, H = ShimuraGamma0(1, N), moved(Gamma0(N))
    assert all(H.hecke_polynomial(p) == G.hecke_polynomial(p) for p in (2, 3, 7))
    assert all(len(H.cm_points(d)) == len(G.cm_points(d)) for d in (-4, -7, -8, -23, -36))
    assert H.atkin_lehner_matrix(N).charpoly() == G.atkin_lehner_matrix(N).charpoly()
    assert H.atkin_lehner_group().signature() == G.atkin_lehner_group().signature()


def test_generators_of_gamma0_have_the_points_of_its_own_order():
    G = FuchsianGroup(Gamma0(4))
    for _, quaternion in FuchsianGroup(rational_matrices(G)).cm_points(-15):
        assert quaternion in G.quaternion_order()


def test_a_group_over_a_larger_field_than_its_own():
    G, H = ShimuraGamma0(1, 33), moved(Gamma0(33), [[sqrt(2), 1], [1, 3]])
    assert (
        H.hecke_polynomial(3) == G.hecke_polynomial(3)
        and H.atkin_lehner_element(3).reduced_norm() == 3
    )
    larger = H.atkin_lehner_group([3])
    assert H.index_in(larger) == 2 and larger.hecke_polynomial(2) == G.atkin_lehner_group(
        [3]
    ).hecke_polynomial(2)
    point, quaternion = H.cm_points(-8)[0]
    assert quaternion**2 == -2 and point in H.dirichlet_domain()
    assert (
        FuchsianGroup([g.matrix() for g in ShimuraGamma0(6, 13).gens()]).hecke_polynomial(5)
        == x - 2
    )
    assert abs(torus_group().hecke_polynomial(5)[0]) == 2  # y^2 = x^3 - x, or a twist of it


def test_cm_points_of_triangle_groups():
    G, T237 = hurwitz_group(), TriangleGroup(2, 3, 7)
    assert all(len(T237.cm_points(d)) == len(G.cm_points(d)) for d in (-3, -4, -8, -11, -23))
    k = T237.invariant_trace_field()
    assert (
        len(T237.cm_points(k.gen() ** 2 - 4)) == len(T237.cm_points(k["t"]([1, k.gen(), 1]))) == 1
    )
    # These CM points are rational, and so are alone.
    assert [len(TriangleGroup(2, 4, 6).cm_points(d)) for d in (-3, -4, -24, -19, -84, -163)] == [
        1
    ] * 6


def test_a_prime_may_be_typed_in_any_field_that_has_it():
    G = TriangleGroup(2, 3, 8)
    x, y, z = G.gens()
    bolza, own = G.normal_closure([(z * y * x * z) ** 2]), G.quaternion_algebra().base_ring()
    roots = abs(G.invariant_trace_field().gen()), own.gen() ** 2 - 2, QuadraticField(2).gen()
    primes = [p for r in roots for p in (5 + 2 * r, r.parent().ideal(5 + 2 * r))]
    assert len({bolza.hecke_matrix(p).charpoly() for p in primes}) == 1
    with pytest.raises(ValueError, match="invariant trace field"):
        bolza.hecke_matrix(own.gen())
    with pytest.raises(TypeError, match="base field"):
        bolza.hecke_matrix(NumberField(polygen(QQ) ** 2 - 3, "t").gen())


@pytest.mark.parametrize(
    ("N", "units"), [(13, [1]), (16, [1]), (25, [1]), (21, [1]), (31, [5]), (28, [13])]
)
def test_gamma_h_has_the_polynomials_of_modular_symbols(N, units):
    G = FuchsianGroup(GammaH(N, units))
    for p in 11, 17:
        expected = classical_polynomial(1, N, units, p)
        assert G.hecke_polynomial(p) == expected and G.hecke_matrix(p).charpoly() == expected**2
        assert N == 28 or moved(G).hecke_polynomial(p) == expected


def test_other_congruence_subgroups():
    assert FuchsianGroup(Gamma1(13)).hecke_polynomial(2) == x**2 + 3 * x + 3
    assert FuchsianGroup(Gamma(8)).hecke_polynomial(3) == classical_polynomial(1, 64, [9], 3)
    # By Chen's theorem, a Cartan subgroup that is not split has the newforms of level p^2.
    cartan, new = FuchsianGroup([matrix(GF(11), 2, [1, -4, 4, 1])]), ModularSymbols(121, sign=1)
    for p in 2, 3, 5:
        assert cartan.hecke_polynomial(
            p
        ) == new.cuspidal_subspace().new_subspace().hecke_polynomial(p)


@pytest.mark.parametrize(("D", "N"), [(6, 7), (10, 9)])
def test_gamma1_in_a_division_algebra(D, N):
    G = ShimuraGamma0(D).congruence_subgroup(N, "gamma1")
    h = G.quaternion_algebra()([3, 1, 0, 1])
    for H in G, FuchsianGroup([h * g.quaternion() / h for g in G.gens()]):
        assert H.hecke_polynomial(11) == classical_polynomial(D, N, [1], 11)


def test_a_subgroup_of_a_normalizer_has_a_part_of_the_forms():
    G = ShimuraGamma0(14)
    whole, part = (H.congruence_subgroup(3, "gamma1") for H in (G, G.atkin_lehner_group([7])))
    assert 0 < part.genus() < whole.genus()
    assert part.hecke_polynomial(13).divides(whole.hecke_polynomial(13))


def test_the_error_says_why_there_is_no_operator():
    noncongruence = FuchsianGroup([S, S * T]).cover(["(1,2)(3,4)(6,7)", "(2,3,5)(4,6,7)"])
    octahedral = FuchsianGroup([matrix(Zmod(7), 2, m) for m in ([0, 1, 6, 0], [0, 3, 2, 1])])
    for call, cause in [
        (lambda: TriangleGroup(2, 3, 13).hecke_matrix(2), "not arithmetic"),
        (lambda: FuchsianGroup([T**3, S]).cm_points(-4), "not arithmetic"),
        (lambda: noncongruence.hecke_matrix(5), "no congruence subgroup"),
        (lambda: FuchsianGroup(Gamma1(13)).hecke_polynomial(13), "divides the level"),
        (lambda: FuchsianGroup(Gamma1(13)).cm_points(-3), "not conjugate"),
        (lambda: octahedral.hecke_matrix(3), "to another one"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()
