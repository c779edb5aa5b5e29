"""Inputs that once gave a wrong answer, a hang or a crash, with others of their kinds."""

import json
import time

import numpy as np
import pytest
from examples import S, T, resealed, x
from sage.all import (
    AA,
    QQ,
    SL2Z,
    SR,
    ZZ,
    Gamma0,
    Gamma1,
    Infinity,
    NumberField,
    QuadraticField,
    QuaternionAlgebra,
    cos,
    cot,
    dumps,
    loads,
    matrix,
    next_prime,
    pari,
    pi,
    sin,
    sqrt,
    xgcd,
)
from sage.modular.modform_hecketriangle.hecke_triangle_groups import HeckeTriangleGroup

from sage_fuchsian import (
    DirichletDomain,
    FuchsianGroup,
    LimitError,
    NotDiscreteError,
    ShimuraGamma0,
    Signature,
    TriangleGroup,
    eichler_order,
    maximal_order,
    shimura_groups,
)

# ----- wrong answers


def test_a_generator_whose_determinant_is_a_square_at_a_multiple_root_is_kept():
    a, w = [[sqrt(2), sqrt(5)], [0, sqrt(2)]], [[0, -1], [11, 0]]
    G = FuchsianGroup([a, w])
    assert G.signature() == Signature(0, [2], 1, 1) and G.ngens() == 2 and a in G
    assert G.dirichlet_domain().verify(independent=True)
    with pytest.raises(NotDiscreteError):
        FuchsianGroup([[[sqrt(2), sqrt(5) / 100], [0, sqrt(2)]], w]).signature()


@pytest.mark.parametrize("index", [1, 3, 5, 7, 15])
def test_normalizers_over_a_polynomial_with_an_index(index):
    K = NumberField(x**2 - 2 * index**2, "a")
    G = ShimuraGamma0(K.ideal(11), 2).atkin_lehner_group()
    assert G.signature() == Signature(4, [2] * 18)
    root = K.gen() / index
    assert all(c * g.quaternion() in G for g in G.gens()[:4] for c in (root, 1 + root, 3 - root))


def prime_above(T, p):
    return T.quaternion_algebra().base_ring().primes_above(p)[0]


# From Duque-Rosero and Voight's curves X_0(a, b, c; P) of genus 0: the orders, p and q.
@pytest.mark.parametrize(
    "orders, p, q",
    [((2, 3, 8), 7, 7), ((2, 3, 8), 3, 9), ((2, 4, 5), 5, 5), ((2, 3, 7), 2, 8), ((3, 3, 4), 7, 7)],
)
def test_gamma0_in_a_triangle_group_fixes_a_line_over_the_subfield(orders, p, q):
    T = TriangleGroup(*orders)
    H = T.congruence_subgroup(prime_above(T, p), "gamma0")
    assert (H.index_in(T), H.genus()) == (q + 1, 0)
    assert H.dirichlet_domain().verify(independent=True)


def test_primes_above_one_prime_of_the_subfield_give_one_condition():
    T = TriangleGroup(2, 4, 6)  # arithmetic over Q, and computed over a field of degree 4
    assert [T.congruence_subgroup(N, "gamma0").index_in(T) for N in (23, 35, 25)] == [24, 48, 30]


@pytest.mark.parametrize(
    "orders, p, kind, reason",
    [
        ((7, 7, 7), 7, "principal", "several maximal orders"),
        ((7, 7, 7), 7, "gamma1", "several maximal orders"),
        ((2, 3, 35), 7, "gamma0", "several orbits"),
    ],
)
def test_an_ambiguous_congruence_subgroup_says_why(orders, p, kind, reason):
    T = TriangleGroup(*orders)
    with pytest.raises(ValueError, match=f"ambiguous.*above {p}.*{reason}"):
        T.congruence_subgroup(prime_above(T, p), kind)


@pytest.mark.parametrize("one", [np.int64(1), np.uint8(1), ZZ(1), QQ(1), SR(1), -2])
def test_any_integer_is_the_index_of_a_place(one):
    F = NumberField(x**3 + x**2 - 2 * x - 1, "a")
    assert ShimuraGamma0(F.ideal(1), place=one) == ShimuraGamma0(F.ideal(1), place=1)


@pytest.mark.parametrize(
    "group",
    [
        lambda: FuchsianGroup(Gamma0(5)).congruence_subgroup(5, "gamma0"),
        lambda: FuchsianGroup(Gamma0(5)).congruence_subgroup(3, "gamma1"),
        lambda: ShimuraGamma0(1, 5).congruence_subgroup(5),
        lambda: ShimuraGamma0(6, 5),
        lambda: FuchsianGroup(QuaternionAlgebra(QQ, 1, 4), 5),
    ],
)
def test_the_claim_to_be_sages_group_is_checked(group):
    record = json.loads(group().dirichlet_domain().to_json())
    record["group"]["modular"] = True
    with pytest.raises(ValueError, match="not Sage's"):
        DirichletDomain.from_json(resealed(record))


# ----- hangs and crashes


@pytest.mark.parametrize("N", [4410, 2**12, pytest.param(30030, marks=pytest.mark.slow)])
def test_smooth_levels(N):
    H = Gamma0(N)
    expected = Signature(H.genus(), [2] * H.nu2() + [3] * H.nu3(), H.ncusps())
    assert FuchsianGroup(H).signature() == expected


def test_a_hecke_triangle_group_of_sage_needs_no_class_number():
    assert FuchsianGroup(HeckeTriangleGroup(31)).signature() == Signature(0, [2, 31], 1)


@pytest.mark.parametrize(
    "genus, convert",
    [(3, SR), (4, SR), (5, SR), (5, AA), pytest.param(7, SR, marks=pytest.mark.slow)],
)
def test_regular_polygons_in_radicals_and_cosines(genus, convert):
    c = convert(cot(pi / (4 * genus)))
    s = (c**2 - 1).sqrt()
    angles = [
        (convert(cos(j * pi / (2 * genus))), convert(sin(j * pi / (2 * genus))))
        for j in range(2 * genus)
    ]
    matrices = [[[c + s * u, s * v], [s * v, c - s * u]] for u, v in angles]
    G = FuchsianGroup(matrices)
    assert G.signature() == Signature(genus) and G(matrices[1]) == G.gen(1)


@pytest.mark.parametrize("exponents", [(50, 0), (-200, 30), (0, 400)])
def test_constants_times_large_units(exponents):
    F = NumberField(x**4 - x**3 - 3 * x**2 + x + 1, "a")
    a = F.gen()
    u = 2 * a**3 - 3 * a**2 - 3 * a + 3
    B = QuaternionAlgebra(F, (2 * a - 2) * u ** exponents[0], -(u ** exponents[1]))
    assert FuchsianGroup(B).signature() == Signature(1, [2])


@pytest.mark.parametrize("a, b", [(1, 10**200), (QQ(7) ** -300, 5), (3**201, -(3**201))])
def test_split_algebras_whose_order_lies_deep_in_a_cusp(a, b):
    assert FuchsianGroup(QuaternionAlgebra(QQ, a, b), 11).signature() == Signature(1, [], 2)


@pytest.mark.slow
def test_matrices_and_fixed_points_in_degree_120():
    g = TriangleGroup(5, 7, 11).gen(0)
    assert g.parent()(g.matrix()) == g
    m, (z,) = g.matrix().n(200), g.fixed_points()
    assert abs(m.det() - 1) < 1e-50 and abs(abs(m.trace()) - 2 * cos(pi / 5).n(200)) < 1e-50
    assert abs((m[0, 0] * z + m[0, 1]) / (m[1, 0] * z + m[1, 1]) - z) < 1e-50


def test_cm_points_over_a_field_with_a_large_unit():
    F = QuadraticField(673, "r")
    G = ShimuraGamma0(F.primes_above(3)[0])
    points = G.cm_points(F.extension(x**2 + 1, "i"))
    assert len(points) == G.signature().elliptic_orders.count(2)
    assert all(point.quaternion**2 == -1 for point in points)


@pytest.mark.parametrize("polynomial", [x**2 - (10**8 + 7), x**3 - 10**6 * x - 1])
def test_a_huge_field_gets_an_answer_or_a_refusal(polynomial):
    F = NumberField(polynomial, "a")
    G = ShimuraGamma0(F.primes_above(2)[0] if F.degree() == 2 else F.ideal(1))
    assert not G.is_finite() and G.order() is Infinity and shimura_groups(F, 100) == []
    for call in G.systole, G.signature, lambda: G.area(max_terms=1000):
        with pytest.raises(LimitError, match="raise max_"):
            call()


def test_siegels_sum_is_the_area_of_the_domain():
    G = ShimuraGamma0(QuadraticField(1009, "r").primes_above(2)[0])
    assert G.area() == G.dirichlet_domain().area() and G.dirichlet_domain().verify(independent=True)


HARD = next_prime(10**45) * next_prime(3 * 10**45)


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: ShimuraGamma0(2 * next_prime(566000)).hecke_matrix(3), "GiB.*max_memory"),
        (lambda: ShimuraGamma0(2 * next_prime(566000)).atkin_lehner_matrix(2), "GiB.*max_memory"),
        (
            lambda: ShimuraGamma0(2 * 30011).hecke_polynomial(3, max_memory=10**11),
            "steps.*max_steps",
        ),
        (lambda: ShimuraGamma0(35).hecke_matrix(10**12 + 39), "max_memory"),
        (lambda: ShimuraGamma0(6).cm_points(-next_prime(10**20) * 4 * 6), "max_points"),
        (lambda: FuchsianGroup(Gamma0(10**9 + 7)).gens(), "max_area"),
        (lambda: TriangleGroup(99, 100, 101).gens(), "max_degree"),
        (lambda: FuchsianGroup(SL2Z)([[2, 1], [1, 1]]) ** 10**12, "bits"),
        (lambda: eichler_order(QuaternionAlgebra(6), 10**30 + 57).element_of_norm(5), "too large"),
        (lambda: FuchsianGroup([[[1, 10**30], [0, 1]]]).coset_reps([T]), "max_index"),
        (lambda: FuchsianGroup([T]).congruence_subgroup(10**12).signature(), "max_area"),
        (lambda: FuchsianGroup([S, T]).congruence_subgroup(2**12).signature(), "max_area"),
        (lambda: TriangleGroup(2, 3, 7).congruence_subgroup(1009).signature(), "max_area"),
        pytest.param(lambda: ShimuraGamma0(1, HARD), "addprimes", marks=pytest.mark.slow),
    ],
)
def test_limits_come_before_the_work(call, cause):
    with pytest.raises(LimitError, match=cause):
        call()


def test_primes_that_pari_was_told_lift_the_limit_on_factoring():
    p = next_prime(10**45)
    pari.addprimes(p)
    try:
        assert maximal_order(QuaternionAlgebra(QQ, -1, HARD)).is_maximal()
    finally:
        pari.removeprimes(p)


@pytest.mark.parametrize("power", [1, 12, 10**30])
def test_the_index_in_an_elementary_group_needs_no_cosets(power):
    assert FuchsianGroup([[[1, power], [0, 1]]]).index_in([T]) == power
    h, k = matrix(QQ, [[2, 0], [0, 1]]), min(power, 50)
    assert FuchsianGroup([h**k]).index_in([h, S]) == 2 * k
    assert FuchsianGroup([h**k, h * matrix(S)]).index_in([h, S]) == k


@pytest.mark.parametrize("orders", [(99, 100, 101), (10**9, 10**9 - 1, 7)])
def test_a_record_over_a_huge_triangle_group_is_refused_before_its_field_is_built(
    orders, monkeypatch
):
    record = json.loads(FuchsianGroup(Gamma1(5)).dirichlet_domain().to_json())
    record["group"]["supergroup"] = {"kind": "triangle", "orders": list(orders)}
    monkeypatch.setattr("sage_fuchsian.families._triangles.triangle_generators", time.sleep)
    with pytest.raises(ValueError, match="malformed: a list .* wrong length"):
        DirichletDomain.from_json(resealed(record))


def test_euclids_algorithm_deep_in_a_cusp():
    h = matrix(QQ, [[503, -7], [1, 0]])
    powers = [h * matrix(T) ** k / h for k in (10**8 + 7, 4 * 10**8 + 27, 10**30)]
    assert FuchsianGroup(powers).signature() == Signature(0, [], 1, 1)


@pytest.mark.parametrize("exponent", [10**7, 10**23])
def test_a_side_far_along_a_cusp_from_where_it_belongs(exponent):
    s, t = matrix(S), matrix(T)
    h = t**-725 * s * t**4
    G = FuchsianGroup([h * g / h for g in (s, s * t**exponent, t ** (exponent + 1))])
    assert G.dirichlet_domain(max_steps=10**5).signature() == Signature(0, [2, 3], 1)


# ----- refusals of good input


@pytest.mark.parametrize(
    "generators, level",
    [([T], 11), ([T], 997), ([[[2, 1], [1, 1]]], 31), ([S, [[1, 3], [0, 1]]], 5), ([S], 3)],
)
def test_covers_of_infinite_area_load(generators, level):
    D = FuchsianGroup(generators).congruence_subgroup(level).dirichlet_domain()
    assert loads(dumps(D)) == D and D.verify(independent=True)


def atkin_lehner_matrix(N, m):
    _, a, b = xgcd(m, N // m)
    return matrix(ZZ, [[m * a, -b], [N, m]])


@pytest.mark.parametrize(
    "N, root",
    [
        (6, sqrt),
        (30, sqrt),
        (210, lambda m: AA(m).sqrt()),
        pytest.param(2310, sqrt, marks=pytest.mark.slow),
    ],
)
def test_atkin_lehner_matrices_divided_by_their_roots(N, root):
    matrices = [atkin_lehner_matrix(N, p) / root(p) for p in ZZ(N).prime_divisors()]
    G = FuchsianGroup([*ShimuraGamma0(1, N).gens(), *matrices])
    assert G.signature() == ShimuraGamma0(1, N).atkin_lehner_group().signature()
    assert N == 6 or G.quaternion_algebra().base_ring() is QQ
    assert N != 2310 or G.signature() == Signature(12, [2] * 26, 1)


# The norms 2 and 3 give all determinants modulo 5 and 7, and only squares modulo 23.
@pytest.mark.parametrize(
    "level, kind, index",
    [
        (5, "principal", 120),
        (5, "gamma0", 6),
        (5, "gamma1", 24),
        (23, "gamma1", 264),
        (35, "gamma0", 48),
    ],
)
def test_congruence_subgroups_of_a_normalizer(level, kind, index):
    G = ShimuraGamma0(6).positive_normalizer()
    H = G.congruence_subgroup(level, kind)
    assert H.index_in(G) == index and H.dirichlet_domain().verify(independent=True)
    assert ShimuraGamma0(6).congruence_subgroup(level, kind).index_in(H) in (1, 2, 4, 8)
    with pytest.raises(ValueError, match="prime to the norms"):
        G.congruence_subgroup(3)
