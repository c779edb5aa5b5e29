"""Groups from generators: published signatures, and invariance under what must not matter."""

import random

import pytest
from examples import HALF, S, T, assert_is_paired, bolza_group, conjugated, torus_group
from sage.all import (
    QQ,
    SL2Z,
    ZZ,
    ArithmeticSubgroup_Permutation,
    Gamma,
    Gamma0,
    Gamma1,
    GammaH,
    I,
    Infinity,
    Permutation,
    PermutationGroup,
    matrix,
    prod,
    sqrt,
)
from sage.modular.modform_hecketriangle.hecke_triangle_groups import HeckeTriangleGroup

from sage_fuchsian import (
    DirichletDomain,
    FuchsianGroup,
    LimitError,
    NotDiscreteError,
    Signature,
    TriangleGroup,
)


@pytest.mark.parametrize(
    "generators, signature",
    [
        ([S, T], Signature(0, [2, 3], 1)),
        ([[[1, 2], [0, 1]], [[1, 0], [2, 1]]], Signature(0, [], 3)),
        ([[[1, 3], [0, 1]], [[1, 0], [3, 1]]], Signature(0, [], 2, 1)),
        ([[[2, 0], [2, HALF]], [[5, 2], [-3, -1]]], Signature(0, [], 0, 3)),
        ([T, [[0, -1], [3, 0]]], Signature(0, [2, 6], 1)),
        ([[[6, -1], [2, 0]], [[2, -1], [2, 0]]], Signature(0, [4, 4], 1)),
        ([], Signature(0, [], 0, 1)),
        ([[[3, 0], [0, 3]]], Signature(0, [], 0, 1)),
        ([S], Signature(0, [2], 0, 1)),
        ([[[1, -1], [1, 1]]], Signature(0, [4], 0, 1)),
        ([T], Signature(0, [], 1, 1)),
        ([[[1, 6], [0, 1]], [[1, 10], [0, 1]]], Signature(0, [], 1, 1)),
        ([[[4, 0], [0, 1]], [[8, 0], [0, 1]]], Signature(0, [], 0, 2)),
        ([S, [[0, -4], [1, 0]]], Signature(0, [2, 2], 0, 1)),
    ],
)
@pytest.mark.parametrize("centre", [None, 3 * I, HALF + I])
def test_signatures(generators, signature, centre):
    D = DirichletDomain(FuchsianGroup(generators), centre)
    assert D.signature() == signature
    assert_is_paired(D)


def test_once_punctured_torus():
    assert torus_group().signature() == Signature(1, [], 1)


def test_bolza_surface_is_a_regular_octagon():
    D = DirichletDomain(bolza_group(), I)
    assert (D.signature(), [len(cycle) for cycle in D.cycles()]) == (Signature(2), [8])
    assert all(abs(abs(v) ** 4 - HALF) < 1e-14 for v in D.vertices("PD"))


def test_wedge_that_is_paired_but_too_wide():
    r = TriangleGroup(2, 3, 7).gen(2)
    assert FuchsianGroup([(r**2).matrix()]).signature() == Signature(0, [7], 0, 1)
    assert r in r.parent().subgroup([r**3])


@pytest.mark.parametrize(
    "orders",
    [(2, 3, 13), (7, 3, 2), (4, 4, 4), (3, 5, 7), (2, 3, 101), (2, Infinity, 9), (Infinity,) * 3],
)
def test_triangle_groups(orders):
    G = TriangleGroup(*orders)
    finite = [m for m in orders if m < Infinity]
    assert G.signature() == Signature(0, finite, 3 - len(finite))
    assert tuple(g.order() for g in G.gens()) == orders
    assert prod(G.gens()).is_one()


@pytest.mark.parametrize("n", [3, 4, 7, Infinity])
def test_hecke_triangle_groups(n):
    H = HeckeTriangleGroup(n)
    G = FuchsianGroup(H)
    assert G.signature() == (Signature(0, [2, n], 1) if n < Infinity else Signature(0, [2], 2))
    assert H.U() in G


def sage_signature(H):
    return Signature(H.genus(), [2] * H.nu2() + [3] * H.nu3(), H.ncusps())


@pytest.mark.parametrize("H", [SL2Z, Gamma0(389), Gamma1(13), Gamma1(4), Gamma(7), GammaH(21, [4])])
def test_congruence_subgroups_of_sage(H):
    G = FuchsianGroup(H)
    assert G.signature() == sage_signature(H)
    assert [g.matrix(ZZ) in (h.matrix(), -h.matrix()) for g, h in zip(G.gens(), H.gens())].count(
        False
    ) == 0


def random_modular_subgroup(rng):
    while True:
        n = rng.randint(3, 40)
        cycles = []
        for length in 2, 3:
            points = rng.sample(range(1, n + 1), n)
            count = max(1, n // length - rng.randint(0, 1))
            moved = [tuple(points[k * length : (k + 1) * length]) for k in range(count)]
            cycles.append(Permutation(moved + [(p,) for p in points[count * length :]]))
        if PermutationGroup(cycles, domain=range(1, n + 1)).is_transitive():
            return ArithmeticSubgroup_Permutation(S2=list(cycles[0]), S3=list(cycles[1]))


@pytest.mark.parametrize("seed", range(12))
def test_random_subgroups_of_the_modular_group(seed):
    H = random_modular_subgroup(random.Random(seed))
    G = FuchsianGroup(H)
    assert G.signature() == sage_signature(H)
    assert G.area() == QQ((H.index(), 6))
    assert G.index_in(SL2Z) == len(G.coset_reps(SL2Z)) == H.index()
    for _ in range(10):
        g = SL2Z.random_element(30)
        assert (g in G) == (g in H)


@pytest.mark.parametrize("seed", range(10))
def test_signature_ignores_conjugation_generators_and_centre(seed):
    rng = random.Random(seed)
    H = rng.choice([Gamma0(11), Gamma0(13), Gamma(3), Gamma1(5), Gamma0(12)])
    generators = [g.matrix() for g in H.gens()]
    for _ in range(18):
        i, j = rng.sample(range(len(generators)), 2)
        generators[i] = generators[i] * generators[j] ** rng.choice([-1, 1])
    generators += [generators[0] * 3, generators[1] * generators[0], matrix(QQ, 2, 2, 1)]
    size = 10 ** rng.choice([1, 5, 15])
    h = [[rng.randint(1, size), rng.choice([1, sqrt(2)])], [-rng.randint(1, size), 1]]
    G = FuchsianGroup(conjugated(generators, h))
    centre = QQ((rng.randint(-99, 99), 17)) + I * QQ((rng.randint(1, 99), 23))
    assert (
        G.dirichlet_domain().signature()
        == DirichletDomain(G, centre).signature()
        == sage_signature(H)
    )


def test_very_long_generators():
    G = FuchsianGroup([S, matrix(S) * matrix(T) ** (10**40), matrix(T) ** (10**40 + 1)])
    assert G.signature() == Signature(0, [2, 3], 1)
    long = matrix([[2, 1], [1, 1]]) ** 1000
    D = FuchsianGroup([long * matrix(S), S, T]).dirichlet_domain()
    assert D.evaluate(D.word_problem(long, "given"), "given") == D.group()(long)


@pytest.mark.parametrize(
    "generators",
    [
        [[[1, HALF], [0, 1]], [[1, 0], [-HALF, 1]]],
        [T, [[1, 0], [QQ((-7, 2)), 1]]],
        [T, [[1, 0], [QQ((399, 100)), 1]]],
        [[[3, -4], [4, 3]]],
        [T, [[1, sqrt(2)], [0, 1]]],
        [[[2, 0], [0, 1]], [[3, 0], [0, 1]]],
        [[[2, 0], [0, 1]], T],
        [[[100, 0], [0, 1]], [[100, 1], [0, 1]]],
        [S, [[0, -2], [1, 0]], [[0, -3], [1, 0]]],
        [S, T, [[2, 0], [0, 1]]],
        [S, [[1, sqrt(2) + QQ((1, 10**6))], [0, 1]]],
    ],
)
@pytest.mark.parametrize("centre", [None, HALF / 5 + 2 * I])
def test_groups_that_are_not_discrete_come_with_a_witness(generators, centre):
    with pytest.raises(NotDiscreteError) as caught:
        DirichletDomain(FuchsianGroup(generators), centre)
    g, *others = caught.value.witness
    if others:
        assert any(z in others[0].fixed_points() for z in g.fixed_points())
    else:
        assert abs(g.matrix().trace()) < 2
        assert all(g.matrix() ** m not in (1, -1) for m in range(1, 25))


def test_budget_of_steps():
    G = FuchsianGroup(Gamma1(30).gens())
    with pytest.raises(LimitError, match="max_steps"):
        DirichletDomain(G, max_steps=50)
    assert G.genus() == Gamma1(30).genus()
