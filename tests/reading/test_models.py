"""Matrices for the disc, Sage's isometries, and reflections."""

import pytest
from examples import S, T, bolza_group
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    CC,
    QQ,
    CyclotomicField,
    HyperbolicPlane,
    I,
    QQbar,
    QuaternionAlgebra,
    Sequence,
    cos,
    cot,
    exp,
    matrix,
    pi,
    sin,
    sqrt,
)

from sage_fuchsian import FuchsianGroup, Signature

MIRRORS = [[[-1, -1], [0, 1]], [[-1, sqrt(2)], [0, 1]], [[0, -1], [-1, 0]]]


def regular(genus):
    """The generators that pair the opposite sides of a regular polygon with one vertex."""
    a = 1 + sqrt(2) if genus == 2 else cot(pi / (4 * genus))
    turns = [exp(I * pi * k / (2 * genus)) for k in range(2 * genus)]
    return [matrix([[a, sqrt(a**2 - 1) * u], [sqrt(a**2 - 1) / u, a]]) for u in turns]


def test_the_bolza_group_as_it_is_printed():
    G = FuchsianGroup(regular(2), model="PD")
    assert G.signature() == Signature(2, []) and G.index_in(bolza_group()) == 1
    assert G(regular(2)[3] * (2 + I), model="PD") == G.gen(3)
    assert FuchsianGroup([m.change_ring(QQbar) for m in regular(2)], model="PD").index_in(G) == 1
    isometries = list(map(HyperbolicPlane().PD().get_isometry, regular(2)))
    assert FuchsianGroup(isometries).index_in(G) == 1 and isometries[1] in G
    with pytest.raises(ValueError, match='model="PD"'):
        FuchsianGroup(regular(2))


def test_a_regular_polygon_of_twelve_sides():
    D = FuchsianGroup(regular(3), model="PD").dirichlet_domain(I)
    assert (D.nsides(), D.signature(), len(D.cycles())) == (12, Signature(3, []), 1)


@settings(max_examples=10)
@given(st.tuples(*[st.integers(-3, 3)] * 4), st.sampled_from([4, 5, 12]))
def test_the_disc_is_that_of_the_vertices(numbers, n):
    z = CyclotomicField(n).gen()
    alpha, beta = 9 + numbers[0] + numbers[1] * z, numbers[2] * z + numbers[3] * z**2 / 4
    m = matrix([[alpha, beta], [beta.conjugate(), alpha.conjugate()]]) * (z + 2)
    (a, b, c, d), w = map(CC, m.list()), CC(0.3, 0.2)
    image = FuchsianGroup([m], model="PD").gen(0).acton(CC(I) * (1 + w) / (1 - w))
    assert abs((image - CC(I)) / (image + CC(I)) - (a * w + b) / (c * w + d)) < 1e-12


@pytest.mark.parametrize("model", ["UHP", "PD", "KM", "HM"])
def test_sages_isometries_of_every_model(model):
    def converted(matrices):
        return [HyperbolicPlane().UHP().get_isometry(matrix(m)).to_model(model) for m in matrices]

    matrices = [S, T, [[2, 1], [1, 1]], [[3, 1], [0, 1]], [[0, -1], [1, sqrt(2)]]]
    for ours, theirs in zip(
        FuchsianGroup(converted(matrices)).gens(), FuchsianGroup(matrices).gens()
    ):
        assert ours.matrix() in (theirs.matrix(), -theirs.matrix())
    halves = [FuchsianGroup(x, orientation_preserving=True) for x in (converted(MIRRORS), MIRRORS)]
    assert halves[0].index_in(halves[1]) == 1
    with pytest.raises(ValueError, match="orientation_preserving=True"):
        FuchsianGroup(converted(MIRRORS))


def test_reflections():
    G = FuchsianGroup(MIRRORS, orientation_preserving=True)
    assert G.signature() == Signature(0, [3, 4], 1) and G.ngens() == 2
    assert G.dirichlet_domain().verify(independent=True) and MIRRORS[0] not in G
    with pytest.raises(ValueError, match="orientation_preserving=True"):
        FuchsianGroup(MIRRORS)


def test_the_veech_group_of_the_regular_octagon():
    turn = matrix([[cos(pi / 4), -sin(pi / 4)], [sin(pi / 4), cos(pi / 4)]])
    mirrors = [[[1, 0], [0, -1]], turn * matrix([[1, 0], [0, -1]]), [[-1, 2 * cot(pi / 8)], [0, 1]]]
    assert FuchsianGroup(mirrors, orientation_preserving=True).signature() == Signature(0, [4], 2)


@pytest.mark.parametrize(
    "generators, signature",
    [
        ([T, [[0, 1], [1, 0]]], Signature(0, [2, 3], 1)),  # GL2(Z)
        ([[[1, 1], [1, 0]]], Signature(0, [], 0, 2)),  # a glide reflection
        ([[[0, 1], [1, 0]]], Signature(0, [], 0, 1)),
        ([S, T], Signature(0, [2, 3], 1)),
        (Sequence([1 + QuaternionAlgebra(QQ, 2, 3).gen(0)]), Signature(0, [], 0, 2)),
    ],
)
def test_the_half_of_other_groups(generators, signature):
    assert FuchsianGroup(generators, orientation_preserving=True).signature() == signature


@pytest.mark.parametrize(
    "matrices, options, error, cause",
    [
        ([[[1, I], [0, 1]]], {"model": "PD"}, ValueError, "does not preserve the disc"),
        ([T], {"model": "PD"}, ValueError, "does not preserve the disc"),
        ([[[1, 2], [2, 1]]], {"model": "PD"}, ValueError, "not positive"),
        ([[[1.5, I], [-I, 1.5]]], {"model": "PD"}, TypeError, "floating-point"),
        ([T], {"model": "disc"}, ValueError, '"UHP" or "PD"'),
        ([[[1, 1], [1, 1]]], {"orientation_preserving": True}, ValueError, "0 is zero"),
    ],
)
def test_bad_input(matrices, options, error, cause):
    with pytest.raises(error, match=cause):
        FuchsianGroup(matrices, **options)


SQUARE = [[[c, -1], [1, -c.conjugate()]] for c in (1 + I, -1 + I, -1 - I, 1 - I)]


def test_mirrors_of_the_disc_act_on_the_conjugate():
    def half(mirrors):
        return FuchsianGroup(mirrors, model="PD", orientation_preserving=True)

    exchanged = [[row[::-1] for row in m] for m in SQUARE]  # these act on 1 / conj(w)
    G = half(SQUARE)
    assert G.signature() == Signature(0, [], 4)
    assert (
        G.gens() == half(exchanged).gens() == half([-3 * matrix(QQbar, m) for m in SQUARE]).gens()
    )
    assert half([[[I, 0], [0, I]], [[1, 0], [0, -1]], [[1, 0], [0, I]]]).order() == 4
    with pytest.raises(ValueError, match="two ways to write a mirror"):
        half(exchanged[:1] + SQUARE[1:])
