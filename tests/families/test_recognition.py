"""The invariant field and algebra, and Takeuchi's criterion, against published lists."""

from itertools import combinations_with_replacement

import pytest
from examples import KINDS, bolza_group, conjugated, torus_group
from oracles import S, T, rational_matrices
from sage.all import AA, QQ, RR, Gamma0, Infinity, NumberField, cos, matrix, pi, polygen, sqrt

from sage_fuchsian import (
    FuchsianGroup,
    NotDiscreteError,
    ShimuraGamma0,
    SurfaceGroup,
    TriangleGroup,
    TwoGeneratorGroup,
)

ORDERS = [*range(2, 31), Infinity]
TRIPLES = [
    t for t in combinations_with_replacement(ORDERS, 3) if sum(1 / QQ(m) for m in t if m < 99) < 1
]


def test_there_are_the_85_arithmetic_triples_of_takeuchi():
    groups = [TriangleGroup(*orders) for orders in TRIPLES]
    found = [orders for orders, G in zip(TRIPLES, groups) if G.is_arithmetic()]
    assert len(found) == 85 and sum(Infinity in orders for orders in found) == 9
    assert {(2, 3, 11), (3, 10, 30), (9, 18, 18), (15, 15, 15), (2, 6, Infinity)} <= set(found)
    assert not any("_framed" in vars(G._family) for G in groups)  # no field was built
    assert not TriangleGroup(10**9, 10**9 - 1, 7).is_arithmetic()


def test_the_criterion_for_any_generators_agrees_on_triangles():
    small = [G for G in (TriangleGroup(*orders) for orders in TRIPLES) if G._family.degree <= 4]
    for G in small[::3]:
        assert G.subgroup(G.gens()).is_arithmetic() == G.is_arithmetic(), G


@pytest.mark.parametrize(
    "orders", [(2, 3, 7), (2, 4, 6), (3, 4, 4), (2, 5, 8), (2, 4, 34), (4, 5, Infinity)]
)
def test_the_field_of_a_triangle_group_is_that_of_takeuchi(orders):
    cosines = [AA(cos(pi / m)) if m < 99 else AA(1) for m in orders]
    F = TriangleGroup(*orders).invariant_trace_field()
    generic = 3 * cosines[0] ** 2 + 17 * cosines[1] ** 2 + 101 * cosines[2] ** 2
    polynomial = (generic + cosines[0] * cosines[1] * cosines[2]).minpoly()
    assert polynomial.degree() == F.degree()
    value = RR(generic + cosines[0] * cosines[1] * cosines[2])
    assert any(abs(RR(root) - value) < 1e-6 for root, _ in polynomial.roots(F))


@pytest.mark.parametrize(
    ("make", "discriminant"),
    [
        (torus_group, 1),
        (lambda: TriangleGroup(2, 4, 6), 6),
        (lambda: TriangleGroup(2, 6, Infinity), 1),
        (
            lambda: FuchsianGroup(
                [g.matrix() for g in ShimuraGamma0(10).positive_normalizer().gens()]
            ),
            10,
        ),
        (
            lambda: TwoGeneratorGroup(sqrt(5), sqrt(12), sqrt(15)),
            6,
        ),  # Takeuchi's, of signature (1; 2)
    ],
)
def test_groups_over_larger_fields_that_lie_in_algebras_over_q(make, discriminant):
    G = make()
    assert G.quaternion_algebra().base_ring().degree() > 1 and G.invariant_trace_field() is QQ
    assert G.is_arithmetic() and G.invariant_quaternion_algebra().discriminant() == discriminant


def test_the_field_has_the_split_place_for_its_embedding():
    F = NumberField(polygen(QQ) ** 2 - 2, "r")
    for place, sign in (0, -1), (1, 1):
        G = ShimuraGamma0(F.ideal(3), place=place).congruence_subgroup(F.gen())
        k, (a, b) = G.invariant_trace_field(), G.invariant_quaternion_algebra().invariants()
        assert AA(k.gen()) == sign * AA(2).sqrt() and max(AA(a), AA(b)) > 0
    assert bolza_group().invariant_quaternion_algebra().discriminant().norm() == 2


def test_each_way_not_to_be_arithmetic():
    thin, golden = FuchsianGroup([T**3, S]), TriangleGroup(2, 5, Infinity)
    assert thin.invariant_trace_field() is QQ and not thin.is_arithmetic()
    assert not FuchsianGroup(golden.gens()).is_arithmetic()  # a second split place
    assert not SurfaceGroup([(0, 0)], [1], [0], 10).is_arithmetic()  # a trace is not integral
    cubic = FuchsianGroup([S, [[1, 2 * QQ(2) ** QQ((1, 3))], [0, 1]]])
    assert cubic.invariant_trace_field().signature() == (1, 1) and not cubic.is_arithmetic()
    # Only a product of many generators shows that this one has no invariant order.
    far = rational_matrices(FuchsianGroup(Gamma0(101)))
    assert not FuchsianGroup([*far, matrix([[1, 1 / QQ(2)], [0, 1]])]).is_arithmetic()


@pytest.mark.parametrize("generators", [[], [T], [S], [S, [[0, -4], [1, 0]]], [[[2, 0], [0, 1]]]])
def test_an_elementary_group_has_no_invariants(generators):
    assert not FuchsianGroup(generators).is_arithmetic()
    with pytest.raises(ValueError, match="elementary"):
        FuchsianGroup(generators).invariant_trace_field()


def test_generators_that_are_all_parabolic_or_involutions():
    for generators in [S, T**2], [T, S * T / S], [S, T * S / T, [[1, -1], [2, -1]]]:
        assert (
            FuchsianGroup(conjugated(generators, [[sqrt(2), 1], [1, 3]])).invariant_trace_field()
            is QQ
        )
    with pytest.raises(NotDiscreteError):
        FuchsianGroup([T, [[2, 0], [0, 1]]]).invariant_trace_field()


@pytest.mark.parametrize("kind", KINDS)
def test_the_answers_do_not_depend_on_the_generators(kind):
    G = KINDS[kind]()
    H = G.subgroup(G.dirichlet_domain().generators()[::-1])
    assert H.is_arithmetic() == G.is_arithmetic()
    if not G.is_abelian():
        assert H.invariant_trace_field().degree() == G.invariant_trace_field().degree()
