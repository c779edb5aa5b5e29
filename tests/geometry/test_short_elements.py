"""Short elements, against counts of integer matrices and against plain searches."""

import itertools

import numpy as np
import pytest
from examples import KINDS, S, T, bolza_group
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    RBF,
    RDF,
    SL2Z,
    ZZ,
    Gamma0,
    HyperbolicPlane,
    I,
    QuaternionAlgebra,
    arccosh,
    arcsinh,
    cosh,
    log,
    pi,
    sqrt,
)

from sage_fuchsian import FuchsianGroup, LimitError, ShimuraGamma0, TriangleGroup, maximal_order


def distance(g, p):
    z = complex(g.acton(p := complex(p)))
    return 2 * np.arcsinh(abs(z - p) / 2 / np.sqrt(z.imag * p.imag))


@settings(max_examples=12)
@given(st.integers(2, 70), st.sampled_from([1, 2, 6]))
def test_at_i_they_are_the_matrices_with_a_small_sum_of_squares(bound, N):
    box = itertools.product(range(-8, 9), repeat=4)
    small = [m for m in box if m[0] * m[3] - m[1] * m[2] == 1 and m[2] % N == 0]
    sums = sorted(s for m in small if (s := sum(c * c for c in m)) <= bound)[::2]
    found = FuchsianGroup(Gamma0(N)).short_elements(arccosh(QQ(bound) / 2), I)
    assert [sum(c * c for c in g.matrix(ZZ).list()) for g in found] == sums
    assert len(set(found)) == len(found) and found[0].is_one()


def test_they_are_the_units_that_the_papers_form_bounds():
    B = QuaternionAlgebra(QQ, 3, -1)
    order, box = maximal_order(B), np.array(list(itertools.product(range(-9, 10), repeat=4)))
    box = box[(box**2 @ [1, -3, 1, -3] == 4) & (box**2 @ [1, 3, 1, 3] <= 4 * 19)]
    G = FuchsianGroup(order)
    units = {G(x) for v in box.tolist() if (x := B(v) / 2) in order}
    assert set(G.short_elements(arccosh(19), I)) == units and len(units) > 40


@pytest.mark.parametrize("kind", KINDS)
def test_they_are_in_order_and_closed_under_short_products(kind):
    G = KINDS[kind]()
    p = G.dirichlet_domain().center() + QQ((1, 50))
    radius = 4 + float(np.log(min(G.area(), 1000)))
    found = G.short_elements(radius, p)
    lengths, known = [distance(g, p) for g in found], set(found)
    assert (np.diff(lengths) > -1e-9).all() and lengths[-1] <= radius and len(known) == len(found)
    steps = [side.element for side in G.dirichlet_domain().sides()[:12]] + found[:8]
    for g in (a * b for a in found[:25] for b in steps):
        assert (g in known) == (distance(g, p) <= radius)


def test_their_number_is_that_of_the_tiles_in_a_disc():
    G = ShimuraGamma0(6002)
    assert abs(len(G.short_elements(16)) * G.area() / (cosh(16.0) - 1) - 1) < 0.05


def test_the_boundary_is_exact():
    G, radius = bolza_group(), 2 * arccosh(1 + sqrt(2))
    assert [len(G.short_elements(radius + e, I)) for e in (-(QQ(10) ** -50), 0)] == [1, 9]
    dilations = FuchsianGroup([[[2, 0], [0, 1]]])
    for radius in 90 * log(2), log(2**80) + log(4) * 5, arcsinh((2**90 - QQ(2) ** -90) / 2):
        assert len(dilations.short_elements(radius, I)) == 181
    assert len(dilations.short_elements(RBF(8).log(), I)) == 7
    assert len(dilations.short_elements(pi, I)) == 9 == len(dilations.short_elements(3.0, I))
    G = FuchsianGroup(SL2Z)
    assert G(T) in G.short_elements(HyperbolicPlane().UHP().dist(2 * I, 2 * I + 1), 2 * I)[-2:]


def test_distances_that_doubles_cannot_tell_apart_are_in_order():
    G, tiny = FuchsianGroup([S, T]), QQ(10) ** -40
    assert set(G.short_elements(1, I * (1 + tiny))[2:4]) == {G(T), ~G(T)}
    assert set(G.short_elements(1, I * (1 - tiny))[-2:]) == {G(T), ~G(T)}


def test_the_stabilizer_comes_first():
    G = TriangleGroup(2, 3, 7)
    g = G.gen(2)
    found = G.short_elements(1, g.fixed_points()[0])
    assert (
        set(found[:7]) == {g**k for k in range(7)} == set(G.short_elements(0, g.fixed_points()[0]))
    )
    assert len(found) % 7 == 0 and G.short_elements(-1) == []


def test_limits_and_bad_input():
    G = FuchsianGroup(SL2Z)
    with pytest.raises(LimitError, match="max_memory"):
        G.short_elements(40)
    with pytest.raises(LimitError, match="max_memory"):
        KINDS["funnels"]().short_elements(1000, max_memory=10**6)
    with pytest.raises(LimitError, match="max_memory"):
        FuchsianGroup([T]).short_elements(1, 10**20 * I)
    with pytest.raises(ValueError, match="finite real number"):
        G.short_elements("3")
    with pytest.raises(ValueError, match="upper half-plane"):
        G.short_elements(3, RDF(2))
