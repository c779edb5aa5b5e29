"""Exterior domains and isometric circles, against their definitions in floating point."""

import pickle
from random import Random

import numpy as np
import pytest
from examples import KINDS, S, T, paper_order
from sage.all import QQ, SL2Z, HyperbolicPlane, I, Infinity, matrix, pi, sqrt

from sage_fuchsian import ExteriorDomain, FuchsianGroup, LimitError, NotDiscreteError


def circle(g, p):
    """The centre and the radius of an isometric circle, by the paper's formulas."""
    phi = np.array([[1, -complex(p)], [1, -complex(p).conjugate()]])
    _, (c, d) = phi @ np.reshape(list(map(float, g.matrix().list())), (2, 2)) @ np.linalg.inv(phi)
    return -d / c, 1 / abs(c)


def seen_from_the_centre(elements, p, angles):
    """For each ray, the first circle that it meets, or -1; and how far that is."""
    centres = np.array([circle(g, p)[0] for g in elements])
    along = (centres[:, None] * np.exp(-1j * angles)).real
    best = along.max(axis=0).clip(1)
    return np.where(best > 1, along.argmax(axis=0), -1), best - np.sqrt(best**2 - 1)


@pytest.mark.parametrize("seed", range(12))
def test_the_boundary_of_any_set_is_what_rays_meet(seed):
    rng, p = Random(seed), QQ((1, 7)) + I * QQ((9, 8))
    G = KINDS[["triangle", "hurwitz", "hecke", "non-eichler"][seed % 4]]()
    pool = G.short_elements(3, p)[1:]
    chosen = rng.sample(pool, rng.choice([1, 2, 5, len(pool) // 2]))
    E, angles = ExteriorDomain(chosen, p), np.linspace(0, 2 * np.pi, 40000, endpoint=False)
    met, radii = seen_from_the_centre(chosen, p, angles)
    boundary = E.normalized_boundary()
    assert boundary == [chosen[k] for k in dict.fromkeys(met[met >= 0].tolist())]
    if (met >= 0).all():
        assert abs(float(E.area()) / (2 * radii**2 / (1 - radii**2)).mean() - 1) < 1e-2
    else:
        assert E.area() is Infinity
    g, z = G.random_element(9), 3 + I / 5
    reduced, product = E.reduce(g, z)
    assert reduced == product * g and reduced.acton(z) in E and E.reduce(g)[0].acton(p) in E
    assert product in G.subgroup(boundary) and pickle.loads(pickle.dumps(E)) == E


def test_a_vertex_on_the_positive_axis_is_not_the_first():
    G, p = FuchsianGroup(SL2Z), I / 2  # the side of S lies across that axis
    sides = ExteriorDomain(G.short_elements(2, p), p).normalized_boundary()
    assert sides[0] == G(S)
    G, p = FuchsianGroup([[[1, -1], [1, 1]]]), I / 2  # the fixed point is on it
    first, last = ExteriorDomain(list(G), p).normalized_boundary()
    assert circle(first, p)[0].imag > 0 > circle(last, p)[0].imag


def test_the_papers_example_step_by_step():
    G, p = FuchsianGroup(paper_order()), 9 * I / 10
    areas = [ExteriorDomain(G.short_elements(r, p), p).normalized_basis().area() for r in (5, 7.5)]
    assert areas == [Infinity, QQ((14, 3))]
    E = ExteriorDomain(G.short_elements(7.5, p), p).normalized_basis()
    assert set(E.normalized_boundary()) == {side.element for side in G.dirichlet_domain(p).sides()}
    assert len(E.normalized_boundary()) == 34 and E.reduce(G.random_element(50))[0].is_one()
    assert E.normalized_basis() == E == ExteriorDomain(E.normalized_boundary()[::-1], p)


def test_an_area_that_is_not_of_a_domain_is_a_ball():
    rotation = matrix([[sqrt(3), 1], [-1, sqrt(3)]]) ** 2  # by a third of a turn about i
    lift = matrix([[2, 0], [0, 1]])
    triangle = [rotation**k * lift / rotation**k for k in range(3)]
    # An equilateral triangle with the inradius r has cos(A/2) = cosh(r) sin(pi/3).
    exact = (pi - 6 * (3 / sqrt(8) * sqrt(3) / 2).arccos()) / (2 * pi)
    area = ExteriorDomain(triangle, I).area(prec=200)
    assert area.overlaps(area.parent()(exact)) and area.accuracy() > 190


def test_elements_with_one_circle_give_one_side():
    E = ExteriorDomain([matrix(T), matrix(S) * matrix(T), matrix(T), 1 + 0 * matrix(T)], I)
    assert len(E.normalized_boundary()) == 1 and E.plot(circles=True) is not None
    with pytest.raises(ValueError, match="nontrivial stabilizer"):
        E.normalized_basis()


def test_anything_can_be_reduced():
    E = ExteriorDomain([T, [[1, -1], [0, 1]]], I)
    for shift, left in (7, 0), (QQ((36, 5)), QQ((1, 5))), (5 * sqrt(2), 5 * sqrt(2) - 7):
        reduced, product = E.reduce([[1, shift], [0, 1]])
        assert reduced.matrix() == matrix([[1, left], [0, 1]]) and product.matrix()[0, 1] == -7
    assert E.reduce([[2, 10**40], [0, 1]])[0].matrix() * sqrt(2) == matrix([[2, 0], [0, 1]])
    G = FuchsianGroup(SL2Z)
    assert ExteriorDomain([G(T)], I).reduce([[1, -3], [0, 1]])[0].parent() is G


def test_sets_that_are_not_discrete():
    E = ExteriorDomain([S, [[2, 1], [0, 2]], [[2, -1], [0, 2]]], 2 * I)
    assert abs(float(E.area()) - (np.pi - 2 * np.arccos(0.25)) / 2 / np.pi) < 1e-15
    with pytest.raises(NotDiscreteError) as error:
        E.normalized_basis()
    assert error.value.witness[0].order() is Infinity
    with pytest.raises(LimitError, match="max_steps"):
        E.reduce([[1, 0], [10**30, 1]], 3 + I, max_steps=100)


@pytest.mark.parametrize("kind", ["eichler", "golden", "determinants"])
def test_isometric_circles_have_the_papers_centre_and_radius(kind):
    G, p = KINDS[kind](), QQ((1, 3)) + I
    for g in G.gens()[:4]:
        geodesic, (centre, radius) = g.isometric_circle(p), circle(g, p)
        start, end = (complex(w.coordinates()) for w in geodesic.endpoints())
        assert geodesic.model() is HyperbolicPlane().PD() and geodesic.is_complete()
        assert (
            np.allclose([abs(start - centre), abs(end - centre)], radius) and (end / start).imag > 0
        )
    assert g.isometric_circle().plot() is not None
    with pytest.raises(ValueError, match="fixes the centre"):
        G.one().isometric_circle(p)
