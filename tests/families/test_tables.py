"""Subgroups from generators modulo a level and from relators; and the level of a subgroup."""

import pickle

import pytest
from examples import golden_field, torus_group
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracles import S, T, closure, rational_matrices
from sage.all import (
    GF,
    GL,
    SL,
    SL2Z,
    ZZ,
    ArithmeticSubgroup_Permutation,
    CongruenceSubgroup,
    Cusp,
    Gamma,
    Gamma0,
    Gamma1,
    GammaH,
    Infinity,
    MatrixGroup,
    Permutation,
    Zmod,
    matrix,
    sqrt,
)

from sage_fuchsian import (
    DirichletDomain,
    FuchsianGroup,
    LimitError,
    ShimuraGamma0,
    Signature,
    TriangleGroup,
)

ENTRIES = st.lists(st.integers(0, 35), min_size=4, max_size=4)


def borel(N):
    """The upper triangular matrices, in another basis."""
    ring = Zmod(N)
    units = [m for u in ring.unit_gens() for m in ([u, 0, 0, 1], [1, 0, 0, u])]
    h = matrix(ring, 2, [2, 3, 5, 8])
    return [h * matrix(ring, 2, m) * h.adjugate() for m in [[1, 1, 0, 1], *units]]


@settings(max_examples=30)
@given(st.sampled_from([2, 4, 5, 6, 7, 8, 9, 12]), st.lists(ENTRIES, min_size=1, max_size=4))
def test_the_subgroup_is_the_preimage_of_the_listed_group(N, entries):
    generators = [m for m in (matrix(Zmod(N), 2, e) for e in entries) if m.det().is_unit()]
    assume(generators)
    one, G = generators[0] ** 0, FuchsianGroup(generators)
    listed = closure([-one, *generators], one, lambda m: tuple(map(int, m.list())))
    count = sum((a * d - b * c) % N == 1 for a, b, c, d in listed)
    assert G.index_in(SL2Z) * count == Gamma(N).index() and G.is_congruence()
    assert all(tuple(c % N for c in g.matrix(ZZ).list()) in listed for g in G.gens())


@pytest.mark.parametrize("N", [1, 2, 64, 210, 3**5, 2003])
def test_a_large_group_of_small_index_is_never_listed(N):
    G, H = FuchsianGroup(borel(N)), Gamma0(N)
    assert (G.index_in(SL2Z), G.genus(), G.generalised_level()) == (H.index(), H.genus(), N)


def test_matrix_groups_of_sage_and_long_moduli():
    assert FuchsianGroup(SL(2, GF(5))).area() == FuchsianGroup(GL(2, Zmod(6))).area() == 1 / ZZ(6)
    assert FuchsianGroup(MatrixGroup(borel(9))) == FuchsianGroup(borel(9)[::-1])
    ring, entries = Zmod(3 * 37 * 41 * 43 * 53 * 59), ([1, 1, 0, 1], [1, 0, 3, 1])
    assert FuchsianGroup([matrix(ring, 2, m) for m in entries]).index_in(Gamma0(3)) == 1
    H = CongruenceSubgroup(MatrixGroup([matrix(Zmod(8), 2, [1, 2, 2, 5])]))
    assert FuchsianGroup(H).index_in(FuchsianGroup(H.image_mod_n())) == 1


def test_both_proofs_and_the_record():
    x, y, z = (triangle := TriangleGroup(2, 3, 8)).gens()
    for G in FuchsianGroup(borel(12)), triangle.normal_closure([(z * y * x * z) ** 2]):
        D = G.dirichlet_domain()
        assert D.verify(independent=True) and DirichletDomain.from_json(D.to_json()) == D
        assert pickle.loads(pickle.dumps(G)) == G


@pytest.mark.parametrize(
    ("make", "N"),
    [
        (lambda: ShimuraGamma0(6), 12),
        (lambda: ShimuraGamma0(6, 5), 5),
        (lambda: ShimuraGamma0(6).positive_normalizer(), 5),
        (lambda: ShimuraGamma0(golden_field().ideal(2)), 4),
        (lambda: TriangleGroup(2, 3, 7), 2),
    ],
)
def test_no_generators_give_the_principal_subgroup_and_all_give_the_group(make, N):
    G = make()
    assert G.congruence_subgroup(N, generators=[]).index_in(G.congruence_subgroup(N)) == 1
    assert G.congruence_subgroup(N, generators=G.gens()).index_in(G) == 1


def test_a_line_in_a_large_residue_field():
    G = ShimuraGamma0(golden_field().ideal(2))
    H = G.congruence_subgroup(13, "gamma0")
    assert G.congruence_subgroup(13, generators=H.gens()).index_in(H) == 1 and H.index_in(G) == 170


def test_generators_that_are_refused():
    G = ShimuraGamma0(6)
    i, j, _ = G.quaternion_algebra().gens()
    for call, error, cause in [
        (lambda: FuchsianGroup([matrix(Zmod(6), 2, [2, 0, 0, 1])]), ValueError, "not invertible"),
        (
            lambda: FuchsianGroup([matrix(Zmod(5), S), matrix(Zmod(7), S)]),
            ValueError,
            "different moduli",
        ),
        (lambda: FuchsianGroup(SL(2, GF(4))), TypeError, "must be over Z/N"),
        (lambda: FuchsianGroup([matrix(Zmod(5), S)], model="PD"), TypeError, "only option"),
        (lambda: FuchsianGroup([S], max_index=5), TypeError, "take no option max_index="),
        (lambda: FuchsianGroup([matrix(Zmod(10**4), T) ** 0]), LimitError, "raise max_index"),
        (lambda: FuchsianGroup(borel(11), max_index=11), LimitError, "raise max_index"),
        (lambda: G.congruence_subgroup(5, "gamma0", generators=[i]), ValueError, "not both"),
        (lambda: G.congruence_subgroup(5, generators=[i / 5]), ValueError, "not integral"),
        (lambda: G.congruence_subgroup(3, generators=[j]), ValueError, "not invertible"),
        (lambda: G.congruence_subgroup(5, generators=[S]), TypeError, "expected a quaternion"),
        (
            lambda: ShimuraGamma0(1).congruence_subgroup(5, generators=[matrix(Zmod(7), S)]),
            ValueError,
            "not known",
        ),
    ]:
        with pytest.raises(error, match=cause):
            call()
    assert FuchsianGroup(borel(11), max_index=12).genus() == 1


# ----- relators


@pytest.mark.parametrize("N", [2, 3, 4, 5])
def test_a_translation_gives_the_principal_subgroup_up_to_level_five(N):
    assert FuchsianGroup(SL2Z).normal_closure([T**N]).index_in(Gamma(N)) == 1


def test_hurwitz_quotients_and_the_limit():
    x, y, _ = (G := TriangleGroup(2, 3, 7)).gens()
    commutator = x * y / x / y  # the orders are those of Coxeter's groups (2, 3, 7; n)
    assert [G.normal_closure([commutator**n]).index_in(G) for n in (1, 4, 6, 8)] == [
        1,
        168,
        1092,
        10752,
    ]
    assert G.normal_closure([commutator**7]).signature() == Signature(14)
    for n in 6, 10:
        with pytest.raises(LimitError, match="raise max_index"):
            G.normal_closure([commutator**n], max_index=1000)


def test_closures_of_infinite_index():
    G = FuchsianGroup(Gamma(2))
    assert G.normal_closure([G.one()]).order() == 1
    with pytest.raises(ValueError, match="infinite index"):
        G.normal_closure([T**2])
    with pytest.raises(ValueError, match="not an element"):
        G.normal_closure([T])


# ----- the level

CUSPS = [Cusp(Infinity), Cusp(0), Cusp(1, 2), Cusp(-5, 6)]


def level_of(G):
    return G.generalised_level(), G.is_congruence(), [G.cusp_width(c) for c in CUSPS]


@settings(max_examples=25)
@given(st.permutations(range(1, 13)), st.integers(1, 6), st.integers(2, 4))
def test_the_level_of_any_permutations_is_that_of_sage(points, pairs, triples):
    s = Permutation([tuple(points[2 * k : 2 * k + 2]) for k in range(pairs)])
    u = Permutation([(3 * k + 1, 3 * k + 2, 3 * k + 3) for k in range(triples)])
    G = FuchsianGroup([S, S * T]).cover([s, u])
    s, u = (G._family.permutations + 1).tolist()
    H = ArithmeticSubgroup_Permutation(S2=s, S3=u)
    assert level_of(G)[:2] == level_of(H)[:2] and level_of(FuchsianGroup(H)) == level_of(H)
    assert level_of(FuchsianGroup(rational_matrices(G))) == level_of(G)
    assert sum(map(G.cusp_width, G.cusps())) == len(s)


@pytest.mark.parametrize("H", [SL2Z, Gamma0(36), Gamma1(4), Gamma1(12), Gamma(6), GammaH(20, [9])])
def test_the_level_of_the_classical_groups(H):
    assert level_of(FuchsianGroup(H)) == (H.level(), True, [H.cusp_width(c) for c in CUSPS])
    assert FuchsianGroup(H).cusp_width(Cusp(1, 2 + 10**30 * H.level())) == H.cusp_width(CUSPS[2])


def test_a_subgroup_may_have_been_made_in_another_group():
    assert level_of(TriangleGroup(2, 3, Infinity).congruence_subgroup(3)) == (3, True, [3] * 4)
    fricke = FuchsianGroup([T, [[0, -1], [5, 0]], [[2, -1], [5, -2]]])
    assert level_of(fricke.cover([[1, 2], [2, 1], [1, 2]])) == level_of(Gamma0(5))
    larger = FuchsianGroup([[[1, sqrt(2)], [0, 1]], S])
    for G, cause in [
        (larger, "outside it"),
        (torus_group(), "outside it"),
        (ShimuraGamma0(6), "quaternions"),
        (FuchsianGroup([T**3, S]), "infinite index"),
    ]:
        with pytest.raises(ValueError, match=cause):
            G.generalised_level()
    with pytest.raises(ValueError, match="not a cusp"):
        FuchsianGroup(SL2Z).cusp_width(sqrt(2))
