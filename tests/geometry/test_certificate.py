"""The certificate rejects what is not the Dirichlet domain of the group."""

import numpy as np
import pytest
from examples import KINDS
from sage.all import QQ

from sage_fuchsian import DirichletDomain, FuchsianGroup, ShimuraGamma0, TriangleGroup
from sage_fuchsian.combinatorics._derivation import Derivation
from sage_fuchsian.geometry._certificate import certify_polygon
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._identity import certify_group
from sage_fuchsian.geometry._points import Cartesian
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.quaternions._frame import elements
from sage_fuchsian.runtime._work import Work


@pytest.fixture(
    scope="module",
    params=["eichler", "golden", "gamma0", "torus", "funnels", "normalizer", "congruence"],
)
def domain(request):
    return KINDS[request.param]().dirichlet_domain()


def certify(domain, **changes):
    polygon = domain._polygon
    data = {name: getattr(polygon, name) for name in ("chart", "rows", "pairing")}
    derivation = changes.pop("derivation", polygon.derivation)
    again = Polygon(**{**data, **changes})
    again.derivation = derivation
    certify_group(domain.group()._family, again, Work())
    return again


def pairing_of(frame, rows):
    places = {g: k for k, g in enumerate(elements(rows))}
    return np.array([places[g] for g in elements(frame.inverses(rows))])


def test_accepts_the_domain(domain):
    assert certify(domain).gluing.shape.area == domain.area()


def test_rejects_every_dropped_side(domain):
    polygon = domain._polygon
    for k in range(len(polygon.rows)):
        rows = np.delete(polygon.rows, [k, polygon.pairing[k]], axis=0)
        with pytest.raises(ValueError):
            certify(domain, rows=rows, pairing=pairing_of(polygon.frame, rows))


def test_rejects_a_wrong_pairing(domain):
    pairing = domain._polygon.pairing.copy()
    i = int(np.flatnonzero(pairing != np.arange(len(pairing)))[0])
    pairing[[i, pairing[i]]] = [i, pairing[i]]
    with pytest.raises(ValueError, match="not inverse"):
        certify(domain, pairing=pairing)
    with pytest.raises(ValueError, match="involution"):
        certify(domain, pairing=np.zeros_like(pairing))


def test_rejects_every_wrong_element(domain):
    polygon, frame = domain._polygon, domain._polygon.frame
    sides = elements(polygon.rows)
    for k, j in enumerate(polygon.pairing):
        wrong = list(sides)
        wrong[k] = frame.conjugate(sides[k], frame.multiply(sides[k - 1], sides[k - 2]))
        wrong[j] = frame.inverse(wrong[k])
        if wrong != sides:
            with pytest.raises(ValueError):
                certify(domain, rows=frame.array(wrong))


def test_rejects_sides_that_go_round_twice(domain):
    polygon = domain._polygon
    twice = np.concatenate([polygon.pairing, polygon.pairing + len(polygon.rows)])
    with pytest.raises(ValueError, match="once"):
        certify_polygon(polygon.chart, np.tile(polygon.rows, (2, 1)), twice)


def test_rejects_another_centre(domain):
    with pytest.raises(ValueError):
        certify(domain, chart=Chart(domain._polygon.frame, Cartesian(QQ(50), QQ(1))))


def test_rejects_the_domain_of_a_proper_subgroup():
    G = ShimuraGamma0(6)
    smaller = G.congruence_subgroup(5, "gamma0").dirichlet_domain()._polygon
    with pytest.raises(ValueError, match="area 2, and the group has area 1/3"):
        certify(G.dirichlet_domain(), rows=smaller.rows, pairing=smaller.pairing)
    H = FuchsianGroup(TriangleGroup(2, 4, 6).gens())
    smaller = DirichletDomain(H.subgroup([H.gen(0), H.gen(1) ** 2]))._polygon

    def shifted(letters):
        return [k + 3 if k > 0 else k - 3 for k in letters]

    lines = [([1], 1), ([2], 2)] + [(shifted(w), e) for w, e in smaller.derivation.lines]
    derivation = Derivation(3, lines, shifted(smaller.derivation.sides))
    with pytest.raises(ValueError, match="proper subgroup"):
        sides = {"chart": smaller.chart, "rows": smaller.rows, "pairing": smaller.pairing}
        certify(H.dirichlet_domain(), **sides, derivation=derivation)


def test_rejects_the_domain_of_a_larger_group():
    G = ShimuraGamma0(6).congruence_subgroup(5, "gamma0")
    larger = G._family.parent.default_polygon()
    with pytest.raises(ValueError, match="not in the group"):
        certify(G.dirichlet_domain(), rows=larger.rows, pairing=larger.pairing)


def test_rejects_a_wedge_that_is_twice_too_wide():
    G = TriangleGroup(2, 3, 7)
    chart, r = G.dirichlet_domain()._polygon.chart, G.gen(2)
    errors = []
    for pair in (r**2, r**-2), (r**-2, r**2):
        with pytest.raises(ValueError) as caught:
            certify_polygon(chart, G._frame.array([g._element for g in pair]), np.array([1, 0]))
        errors.append(str(caught.value))
    assert any("add up to more than 2*pi/7" in error for error in errors)
