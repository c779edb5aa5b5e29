"""The answer depends on the group, and not on how it is typed."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest
from examples import S, T, x
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    SL2Z,
    ZZ,
    ArithmeticSubgroup_Permutation,
    CongruenceSubgroup,
    Gamma,
    Gamma0,
    Gamma1,
    GammaH,
    Infinity,
    MatrixGroup,
    NumberField,
    Permutation,
    QuaternionAlgebra,
    Zmod,
    latex,
    matrix,
    next_prime,
)

from sage_fuchsian import (
    DirichletDomain,
    FuchsianGroup,
    LimitError,
    ShimuraGamma0,
    Signature,
    TriangleGroup,
    maximal_order,
    survey,
)
from sage_fuchsian.quaternions import _maximal

# ----- congruence subgroups of normalizers


@pytest.mark.parametrize("kind", ["principal", "gamma0", "gamma1"])
@pytest.mark.parametrize(
    "D, N, level",
    [(1, 4, 3), (1, 4, 15), (1, 9, 4), (1, 12, 5), (1, 18, 5), (1, 25, 3), (6, 25, 7)],
)
def test_a_normalizer_of_a_level_with_a_square_has_the_subgroups_of_its_generators(
    D, N, level, kind
):
    W = ShimuraGamma0(D, N).atkin_lehner_group()
    H, twin = (G.congruence_subgroup(level, kind) for G in (W, FuchsianGroup(W.gens())))
    assert H.signature() == twin.signature()
    units = ShimuraGamma0(D, N).congruence_subgroup(level, kind)
    if H.area() < 20:
        assert H.dirichlet_domain().verify(independent=True) and units.is_subgroup(H)


def test_the_fricke_group_of_level_4():
    W = FuchsianGroup(Gamma0(4)).atkin_lehner_group()
    assert W.congruence_subgroup(3).signature() == Signature(0, [], 8)
    # It is conjugate to a subgroup of index 3 in the modular group, so signs count and not scalars.
    assert W.congruence_subgroup(15).index_in(W) == Gamma(15).projective_index()
    assert W.subgroup([[[0, -1], [4, 0]]]).congruence_subgroup(3).order() == 1
    assert W.subgroup([]).congruence_subgroup(3).dirichlet_domain().verify(independent=True)


# ----- fields and constants


def test_a_polynomial_that_is_not_monic():
    for f in 16 * x**4 - 168 * x**3 + 404 * x**2 - 286 * x + 43, x**4 - 4 * x**2 - x + 1:
        D = ShimuraGamma0(NumberField(f, "a").ideal(2)).dirichlet_domain()
        assert D.signature() == Signature(2, [2]) and D.verify(independent=True)


def test_a_polynomial_whose_index_is_too_large_to_factor():
    a = NumberField(x**5 - x**4 - 4 * x**3 + 3 * x**2 + 3 * x - 1, "a").gen()
    t = sum(next_prime(10**15 * k) * a**k for k in range(5))
    K = NumberField(t.minpoly(), "t")
    assert ShimuraGamma0(K(1)).signature() == Signature(0, [2, 3, 11])
    level = K(list(t.coordinates_in_terms_of_powers()(a**2 + a - 2)))
    G = ShimuraGamma0(K(1), level)
    assert 2 * G.positive_normalizer().dirichlet_domain().area() == G.area()


def test_constants_with_a_square_that_is_too_large_to_factor():
    s = next_prime(10**45) * next_prime(10**46)
    G = FuchsianGroup(QuaternionAlgebra(QQ, -s * s, 3 / s**2))
    assert G.signature() == Signature(0, [2, 2, 3, 3])


@settings(max_examples=25)
@given(st.tuples(*[st.integers(1, 60)] * 4))
def test_taking_squares_out_does_not_change_the_maximal_order(numbers):
    a, b, s, t = numbers
    B, bases = QuaternionAlgebra(QQ, a * s * s, -b * (s * t) ** 2), []
    for small in 0, 10**100:
        _maximal.maximal_order.cache_clear()
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(_maximal, "_SMALL", small)
            bases.append(maximal_order(B).basis())
    assert bases[0] == bases[1]


def test_ideals_in_latex_are_sages():
    F = NumberField(x**3 - 4 * x - 1, "a")
    assert latex(ShimuraGamma0(F.ideal(1), 3)) == r"\Gamma_0^{\left(1\right)}(\left(3\right))"


# ----- Sage's subgroups of the modular group


def random_subgroup(rng, index):
    """One without torsion, for an index that 6 divides."""
    while True:
        images = [list(range(1, index + 1)) for _ in range(2)]
        for order, image in zip((2, 3), images):
            points = rng.sample(range(index), index)
            for k, point in enumerate(points):
                image[point] = points[k - k % order + (k + 1) % order] + 1
        try:
            return ArithmeticSubgroup_Permutation(S2=images[0], S3=images[1])
        except ValueError:  # they are not transitive
            pass


def modulo(level, *rows):
    return CongruenceSubgroup(MatrixGroup([matrix(Zmod(level), 2, row) for row in rows]))


@pytest.mark.parametrize(
    "make",
    [
        lambda: [Gamma0(N) for N in range(1, 40)],
        lambda: [Gamma1(N) for N in range(1, 14)] + [Gamma(N) for N in range(1, 7)],
        lambda: [H for N in (8, 13, 20, 21) for H in Gamma0(N).gamma_h_subgroups()],
        lambda: [random_subgroup(Random(k), 6 * k) for k in range(1, 6)],
        lambda: [ArithmeticSubgroup_Permutation(S2=s, S3="(1,2,3)") for s in ("()", "(3,4)")],
        lambda: [
            Gamma1(5).as_permutation_group(),
            ArithmeticSubgroup_Permutation(S2="(1,2)", S3="()"),
        ],
        lambda: [
            modulo(4, [0, -1, 1, 1]),
            modulo(6, [1, 2, 0, 1], [1, 0, 3, 1]),
            modulo(5, S[0] + S[1]),
        ],
    ],
    ids=range(7),
)
def test_the_generators_are_those_of_sages_farey_symbol(make):
    for H in make():
        G = FuchsianGroup(H)
        assert G.gens() == tuple(map(G, H.gens())), H
        assert G.signature() == Signature(H.genus(), [2] * H.nu2() + [3] * H.nu3(), H.ncusps())


@pytest.mark.slow
def test_large_subgroups_need_no_farey_symbol(monkeypatch):
    H = random_subgroup(Random(0), 3000)
    for group in H, Gamma(64), GammaH(1009, [11**7]):
        monkeypatch.setattr(type(group), "farey_symbol", None)
    cusps = len(H.L().cycle_tuples(singletons=True))
    G = FuchsianGroup(H)
    assert G.signature() == G.signature("domain") == Signature(251 - cusps // 2, [], cusps)
    assert FuchsianGroup(Gamma(64)).ngens() == 16385
    assert FuchsianGroup(GammaH(1009, [11**7])).area() == QQ((7070, 6))


# ----- signatures from cycle types

CYCLE = Permutation([*range(2, 203), 1]).to_permutation_group_element()


def test_a_cover_of_a_triangle_group_needs_no_domain():
    G = TriangleGroup(101, 202, 202)
    H = G.cover([CYCLE**200, CYCLE, CYCLE])
    assert H.signature() == Signature(100, []) and H.index_in(G) == 202
    assert G.cover([CYCLE, CYCLE], generators=G.gens()[1:]).genus() == 100
    assert pickle.loads(pickle.dumps(H)).genus() == 100 and not G._family.polygons
    with pytest.raises(ValueError, match=r"x0\*x1\*x2 = 1"):
        G.cover([CYCLE**2, CYCLE, CYCLE])


def test_nor_does_it_need_a_field():
    G = TriangleGroup(101 * 103, 202 * 107, 202 * 109)
    assert G.cover([CYCLE**200, CYCLE, CYCLE]).signature() == Signature(100, [103, 103, 107, 109])
    with pytest.raises(ValueError, match=r"x0\^1000000000 = 1"):
        TriangleGroup(10**9, 202, 202).cover([CYCLE**200, CYCLE, CYCLE])


@pytest.mark.slow
def test_such_a_cover_goes_through_a_survey_and_a_helper_thread(tmp_path):
    images = ["(1,2)(3,4)", "(1,3)(2,4)", "(1,4)(2,3)"]
    H, twin = (TriangleGroup(2, 4, 6).cover(images) for _ in range(2))
    with ThreadPoolExecutor(1) as pool:
        assert pickle.loads(pool.submit(pickle.dumps, H).result()) == twin
    (line,) = survey([H], tmp_path / "survey.jsonl")
    assert DirichletDomain.from_json(line["record"]).group() == twin


@pytest.mark.parametrize(
    "make",
    [
        lambda: ShimuraGamma0(6).congruence_subgroup(7, "gamma0"),
        lambda: TriangleGroup(2, 3, 7).congruence_subgroup(2),
        lambda: TriangleGroup(2, 3, Infinity).cover(["(1,4)", "(1,2,3)", "(1,3,2,4)"]),
        lambda: FuchsianGroup([S, [[1, 3], [0, 1]]]).congruence_subgroup(4, "gamma0"),
        lambda: FuchsianGroup([S, [[2, 1], [1, 1]]]).congruence_subgroup(3),
        lambda: FuchsianGroup([[[0, -1], [1, 1]]]).congruence_subgroup(2),
        lambda: FuchsianGroup([T]).cover(["(1,2,3)"]),
        lambda: FuchsianGroup([]).cover([]),
    ],
    ids=range(8),
)
def test_cycle_types_and_the_domain_agree(make):
    H = make()
    signature = H.signature()
    assert not H._family.polygons and signature == H.signature("domain")


# ----- messages


def test_a_limit_names_the_call_that_takes_its_keyword():
    G = ShimuraGamma0(6, ZZ(10**7 + 19))
    with pytest.raises(LimitError, match=r"raise max_area$"):
        DirichletDomain(G, max_area=10)
    for call in G.gens, G.random_element, FuchsianGroup(SL2Z).congruence_subgroup(1009).genus:
        with pytest.raises(LimitError, match=r"G.dirichlet_domain\(max_area=...\)"):
            call()
