"""What every kind of group and domain must do."""

import itertools
import pickle

import numpy as np
import pytest
import sage.all
from examples import KINDS, S, T, assert_is_paired, golden_field, moebius
from sage.all import (
    AA,
    CC,
    QQ,
    RDF,
    RR,
    SL2Z,
    ZZ,
    ComplexField,
    FreeGroup,
    Gamma,
    Gamma0,
    Gamma1,
    Groups,
    I,
    Infinity,
    Integer,
    QuaternionAlgebra,
    SymmetricGroup,
    latex,
    matrix,
    next_prime,
    prod,
    sqrt,
)

from sage_fuchsian import DirichletDomain, FuchsianGroup, ShimuraGamma0, TriangleGroup


@pytest.fixture(scope="module", params=KINDS)
def group(request):
    return KINDS[request.param]()


def test_sage_test_suites(group):
    assert group in Groups()
    for parent in group, group.dirichlet_domain():
        sage.all.TestSuite(parent).run(raise_on_failure=True)
        assert len(repr(parent)) < 150 and latex(parent)


def test_domain_is_cached_and_paired(group):
    D = DirichletDomain(group)
    assert D is group.dirichlet_domain() is DirichletDomain(group, D.center())
    assert D.verify() and D.area() == group.area()
    assert isinstance(D.nsides(), Integer) and D.nsides() == len(D.sides()) == len(D.vertices())
    assert_is_paired(D)


def test_vertices_go_counterclockwise_in_all_models(group):
    D = group.dirichlet_domain()
    disc, klein = (np.array(D.vertices(model), dtype=complex) for model in ("PD", "KM"))
    assert np.allclose(klein, 2 * disc / (1 + abs(disc) ** 2))
    assert np.isclose(
        (np.angle(np.roll(disc, -1) / disc) % (2 * np.pi)).sum(), 2 * np.pi * bool(len(disc))
    )


def test_stabilizers_match_the_signature(group):
    D, signature = group.dirichlet_domain(), group.signature()
    assert tuple(g.order() for g in D.elliptic_elements()) == signature.elliptic_orders
    assert [g.is_parabolic() for g in D.parabolic_elements()] == [True] * signature.cusps
    assert all(g.fixed_points()[0] in D for g in D.elliptic_elements())


@pytest.mark.parametrize("form", ["minimal", "canonical", "sides"])
def test_relations_hold_and_words_round_trip(group, form):
    D = group.dirichlet_domain()
    generators = [g.matrix(CC) for g in D.generators(form)]
    assert D.presentation(form).ngens() == len(generators)
    assert all(D.evaluate(relation, form).is_one() for relation in D.relations(form))
    assert all(D.evaluate(relation, form).is_one() for relation in D.presentation(form).relations())
    for _ in range(4):
        g = group.random_element()
        word = D.word_problem(g, form)
        assert word.parent() is D.presentation(form)
        assert D.evaluate(word, form) == g
        assert list(word.Tietze()) == D._form(form).rewrite(D._circles(g), 10**7).tolist()
        factors = [D.generators(form)[abs(k) - 1] ** (1 if k > 0 else -1) for k in word.Tietze()]
        assert prod(factors, group.one()) == g


def test_presentations_have_the_right_size_and_homology(group):
    D, s = group.dirichlet_domain(), group.signature()
    special = len(s.elliptic_orders) + s.cusps + s.funnels
    assert len(D.generators()) == 2 * s.genus + max(special - 1, 0)
    invariants = {
        D.presentation(form).abelian_invariants() for form in ("minimal", "canonical", "sides")
    }
    assert len(invariants) == 1
    assert invariants.pop().count(0) == 2 * s.genus + max(s.cusps + s.funnels - 1, 0)


@pytest.mark.parametrize("kind", ["gamma0", "gamma1", "torus", "triangle", "funnels", "subgroup"])
def test_words_in_the_given_generators(kind):
    G = KINDS[kind]()
    for D in G.dirichlet_domain(), DirichletDomain(G, QQ((1, 7)) + 2 * I):
        g = G.random_element()
        word = D.word_problem(g, "given")
        assert (
            prod((G.gen(abs(k) - 1) ** (1 if k > 0 else -1) for k in word.Tietze()), G.one()) == g
        )
        assert D.evaluate(word, "given") == g


def test_elements_convert_to_quaternions_and_matrices_and_back(group):
    g, h = group.random_element(3), group.random_element(3)
    assert group(g.quaternion()) == group(-3 * g.quaternion()) == g
    assert group(g.quaternion() * h.quaternion()) == g * h
    assert abs(g.matrix().det() - 1) < 1e-9
    if group._family.degree < 3:
        assert group(g.matrix()) == g
    product = g.matrix(CC) * h.matrix(CC)
    assert (
        min((product - sign * (g * h).matrix(CC)).norm() for sign in (1, -1))
        < 1e-9 * product.norm()
    )
    assert abs(CC(g.acton(I)) - moebius(g, CC(I))) < 1e-12
    assert "a" not in group and [1, 2, 3] not in group and [[0, 1], [1, 0]] not in group


@pytest.mark.parametrize("a, b", [(3, -1), (-1, 3), (2, 5), (4, 7), (QQ((-1, 9)), QQ((12, 25)))])
def test_matrices_follow_the_embedding_of_the_paper(a, b):
    G = FuchsianGroup(QuaternionAlgebra(QQ, a, b))
    h, k = (a, b) if a > 0 else (b, a)
    first = matrix(AA, [[sqrt(h), 0], [0, -sqrt(h)]])
    second = matrix(AA, [[0, 1], [QQ(k).sign(), 0]]) * AA(abs(k)).sqrt()
    i, j = (first, second) if a > 0 else (second, first)
    for g in G.gens():
        t, u, v, w = g.quaternion()
        assert g.quaternion() in G.quaternion_order()
        assert g.matrix() == t + u * i + v * j + w * i * j


def test_kinds_of_elements():
    G = FuchsianGroup(SL2Z)
    for g in (G.random_element() for _ in range(30)):
        trace = abs(g.matrix(ZZ).trace())
        assert (g.is_elliptic(), g.is_hyperbolic()) == (trace < 2, trace > 2)
        assert g.is_one() or all(g.acton(z) == z for z in g.fixed_points())
        assert (g.translation_length() / 2).cosh().contains_exact(1) == (trace <= 2)
    repelling, attracting = G([[2, 1], [1, 1]]).fixed_points()
    assert (
        abs((G([[2, 1], [1, 1]]) ** 30).acton(I) - attracting) < 1e-9 < abs(attracting - repelling)
    )


def test_elements_of_related_groups_mix():
    G, H = ShimuraGamma0(6), FuchsianGroup(QuaternionAlgebra(6), level=5)
    h, g = H.random_element(), G.random_element()
    assert h in G and G(h) == h and hash(G(h)) == hash(h)
    assert (h * g).parent() is G and (h * g) / g == h
    assert sum(r in H for r in H.coset_reps(G)) == 1


@pytest.mark.parametrize("N", [2, 4, 6, 7])
@pytest.mark.parametrize(
    "kind, family", [("principal", Gamma), ("gamma0", Gamma0), ("gamma1", Gamma1)]
)
def test_congruence_subgroups_of_the_modular_group_are_sages(N, kind, family):
    for G in FuchsianGroup(SL2Z), FuchsianGroup([S, T]):
        H, expected = G.congruence_subgroup(N, kind), family(N)
        assert H.index_in(G) == expected.projective_index()
        assert (H.genus(), H.ncusps()) == (expected.genus(), expected.ncusps())
        assert all(g in H for g in expected.gens())


def test_gamma0_of_a_maximal_order_is_the_eichler_group():
    B = QuaternionAlgebra(10)
    H, eichler = FuchsianGroup(B).congruence_subgroup(9, "gamma0"), FuchsianGroup(B, level=9)
    assert H.index_in(eichler) == eichler.index_in(H) == 1


def test_congruence_subgroups_at_the_discriminant_and_of_triangle_groups():
    G = ShimuraGamma0(6)
    assert G.congruence_subgroup(2).index_in(G) == 12
    assert TriangleGroup(2, 5, Infinity).congruence_subgroup(2).area() == 10 * QQ((3, 10))


def test_index_in_groups_of_infinite_area():
    a, b = (G := FuchsianGroup([[[1, 3], [0, 1]], [[1, 0], [3, 1]]])).gens()
    assert G.subgroup([a**2, b, a * b / a]).index_in(G) == 2
    assert G.subgroup([a**2, b]).index_in(G) == G.subgroup([a]).index_in(G) == Infinity
    assert G.subgroup([a**6]).index_in(G.subgroup([a**2])) == 3
    assert G.index_in(SL2Z) == Infinity
    with pytest.raises(ValueError, match="infinite index"):
        G.coset_reps(SL2Z)
    with pytest.raises(ValueError, match="not a subgroup"):
        FuchsianGroup(SL2Z).index_in(G)


@pytest.mark.parametrize("kind", KINDS)
def test_doubles_are_the_roundings_of_exact_values(kind):
    D = KINDS[kind]().dirichlet_domain()
    for model, prec in ("UHP", 53), ("PD", 53), ("KM", 24):
        for z, exact in zip(D.vertices(model, prec), D.vertices(model, 300)):
            assert z is exact is Infinity or z == ComplexField(prec)(exact)
    for g in (*D.generators()[:4], D.group().random_element(8)):
        exact = g.matrix().n(200)
        for ring in RDF, RR:
            assert g.matrix(ring).base_ring() is ring
            assert all(
                abs(a - b) <= abs(b) * 3e-16 for a, b in zip(g.matrix(ring).list(), exact.list())
            )


@pytest.mark.parametrize("digits", [20, 60])
def test_elements_of_an_order_that_is_too_skew_for_doubles(digits):
    G = ShimuraGamma0(golden_field().ideal(2), next_prime(10**digits))
    assert (G.one() * G(-1)).is_one() and G.quaternion_algebra().gen(0) + 7 not in G


@pytest.mark.parametrize("kind", ["eichler", "triangle", "funnels", "trivial"])
@pytest.mark.parametrize("form", ["minimal", "canonical"])
def test_a_presentation_maps_to_the_group(kind, form):
    G = KINDS[kind]()
    D, g = G.dirichlet_domain(), G.random_element()
    phi = D.presentation(form).hom(D.generators(form), G)
    assert phi(D.word_problem(g, form)) == g and phi.codomain() is G
    assert pickle.loads(pickle.dumps(phi)) == phi


def test_homomorphisms_respect_the_relations():
    D = DirichletDomain(ShimuraGamma0(14))
    P, (a, b, c, d) = D.presentation("canonical"), D.generators("canonical")
    assert P.hom([a * b, b, c, d])(P.gen(0) / P.gen(1)) == a
    with pytest.raises(ValueError, match=r"do not satisfy the relation c1\^2"):
        P.hom([a, b, a, d])
    group = SymmetricGroup(3)
    phi = P.hom([group((1, 2, 3)), group.one(), group((1, 2)), group((1, 2))])
    assert phi(D.word_problem(a * c, "canonical")) == group((1, 2, 3)) * group((1, 2))
    assert P is FreeGroup(P.variable_names()) / [r.Tietze() for r in P.relations()]


def test_abelian_groups_and_lists_of_finite_ones():
    assert [kind for kind in KINDS if KINDS[kind]().is_abelian()] == ["cyclic", "trivial"]
    assert FuchsianGroup([T]).is_abelian() and not FuchsianGroup([S, [[2, 0], [0, 1]]]).is_abelian()
    x, _, z = TriangleGroup(2, 3, 12).gens()
    for g in x, z**5, x * x:
        found = list(FuchsianGroup([g, g**3]))
        assert len(found) == g.order() and set(found) == {g**k for k in range(12)}
    with pytest.raises(NotImplementedError, match="infinite"):
        list(FuchsianGroup([T]))


def test_subgroups_are_sages():
    groups = [Gamma0(2), Gamma0(4), Gamma0(6), Gamma1(4), Gamma1(6), Gamma(2)]
    for H, G in itertools.product(groups, repeat=2):
        expected = all(g in G or -g.matrix() in G for g in H.gens())
        assert FuchsianGroup(H).is_subgroup(G) == expected
    assert not ShimuraGamma0(6).is_subgroup(ShimuraGamma0(10))
