"""
The certificate rejects what is not the Dirichlet domain of the group.

Each clause has a test that fails without it: ``make mutate`` removes them one at a time.
"""

import json
from functools import cache

import numpy as np
import pytest
from examples import KINDS, S, T, golden_field, resealed
from sage.all import QQ, Gamma0, QuaternionAlgebra

from sage_fuchsian import (
    DirichletDomain,
    FuchsianGroup,
    NotDiscreteError,
    ShimuraGamma0,
    Signature,
    TriangleGroup,
)
from sage_fuchsian import maximal_order as maximal_order_of
from sage_fuchsian.combinatorics._derivation import Derivation
from sage_fuchsian.families._congruence import CongruenceCover
from sage_fuchsian.families._family import read_family
from sage_fuchsian.families._normalizers import Extension
from sage_fuchsian.fields._pari import hermite
from sage_fuchsian.geometry._certificate import _cycle_orders, certify_polygon
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._identity import certify_group
from sage_fuchsian.geometry._points import Cartesian
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.quaternions._algebra import Algebra
from sage_fuchsian.quaternions._congruences import Congruence
from sage_fuchsian.quaternions._frame import elements
from sage_fuchsian.quaternions._maximal import maximal_order
from sage_fuchsian.quaternions._orders import Order, certify_eichler
from sage_fuchsian.quaternions._splitting import eichler_order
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


def refusal(message):
    return pytest.raises(ValueError, match=message)


# ----- each clause about the polygon


def test_the_pairing():
    polygon = ShimuraGamma0(35).dirichlet_domain()._polygon
    right, alone = polygon.pairing, np.arange(len(polygon.rows))
    for pairing, message in [
        (right[1:], "one entry for each side"),
        (right - len(right), "not paired"),
        (np.zeros_like(right), "not an involution"),
        (alone, "not inverse"),
    ]:
        with refusal(message):
            Polygon(polygon.chart, polygon.rows, pairing)


def polygon_of(G, centre, members):
    """The polygon that claims some elements and their inverses for its sides."""
    frame, chart = G._frame, Chart(G._frame, centre)
    rows = frame.array(list({g for h in members for g in (h, frame.inverse(h))}))
    a, b, c, d = (x.middle() for x in chart.balls(rows))
    poles = -((a + d) - 1j * (b - c)) * ((a - d) - 1j * (b + c))
    rows = rows[np.argsort(np.angle(poles) % (2 * np.pi))]
    return Polygon(chart, rows, pairing_of(frame, rows))


I_POINT, HIGH = Cartesian(QQ(0), QQ(1)), Cartesian(QQ((1, 7)), QQ(2))


def test_an_element_that_fixes_the_centre():
    G = FuchsianGroup([S])
    with refusal("fixes the centre"):
        polygon_of(G, I_POINT, [G.gen(0)._element])


def test_a_side_behind_another():
    G = FuchsianGroup([T])
    with refusal("lies behind"):
        polygon_of(G, HIGH, [G.gen(0)._element, (G.gen(0) ** 2)._element])


@cache
def complaints():
    """What is said of a domain with a pair of sides too few, or too many."""
    G, said = ShimuraGamma0(6, 5), set()
    polygon = G.dirichlet_domain()._polygon
    sides = elements(polygon.generators)
    fewer = [set(sides) - {g, h} for g in sides for h in sides]
    more = [{*sides, G._frame.multiply(g, h)} - {G._frame.one} for g in sides for h in sides]
    for members in fewer + more:
        try:
            polygon_of(G, polygon.chart.centre, members)
        except ValueError as error:
            said.add(str(error))
    return said


@pytest.mark.parametrize(
    "message",
    [
        "the polygon is not convex",
        "a vertex is paired with an ideal point",
        "a side is not mapped onto its partner",
    ],
)
def test_convexity_and_the_images_of_corners(message):
    assert message in complaints()


def test_an_ideal_cycle_that_is_not_parabolic():
    # Bisectors that touch always give a parabolic cycle, so the kinds themselves are forged.
    polygon = KINDS["funnels"]().dirichlet_domain()._polygon
    with refusal("not parabolic"):
        _cycle_orders(polygon.chart, polygon.rows, polygon.pairing, 0 * polygon.kinds)


def test_a_wedge_that_is_twice_too_wide():
    G = TriangleGroup(2, 3, 7)
    with refusal(r"add up to more than 2\*pi/7"):
        polygon_of(G, HIGH, [(G.gen(2) ** 2)._element])


def test_a_cycle_of_infinite_order():
    G = FuchsianGroup([[[3, -4], [4, 3]]])
    with pytest.raises(NotDiscreteError, match="infinite order"):
        polygon_of(G, HIGH, [G.gen(0)._element])


def test_a_cycle_of_three_corners_may_be_elliptic():
    G = TriangleGroup(3, 6, 5)
    x, y, z = G.gens()
    H = G.subgroup([z, x * z / x, ~x * z * x, y**3])
    D = H.dirichlet_domain(x.fixed_points()[0])
    assert D.signature() == Signature(0, [2, 5, 5, 5]) and 3 in map(len, D.cycles())


# ----- each clause about the group


def sides_of(H):
    polygon = H.dirichlet_domain()._polygon
    return {"chart": polygon.chart, "rows": polygon.rows, "pairing": polygon.pairing}


def test_the_domain_of_a_larger_or_a_smaller_group():
    G = ShimuraGamma0(6)
    H = G.congruence_subgroup(5, "gamma0")
    with refusal("area 2, and the group has area 1/3"):
        certify(G.dirichlet_domain(), **sides_of(H))
    with refusal("not in the group"):
        certify(H.dirichlet_domain(), **sides_of(G))


def test_generation_by_generators_and_by_cosets():
    G = FuchsianGroup([T])
    smaller = sides_of(G.congruence_subgroup(6))
    with refusal("proper subgroup"):
        certify(G.congruence_subgroup(3).dirichlet_domain(), **smaller)
    sixth = [1 if g == (G.gen(0) ** 6)._element else -1 for g in elements(smaller["rows"])]
    derivation = Derivation(1, [([1], 6)], [2 * sign for sign in sixth])
    with refusal("proper subgroup"):
        certify(G.dirichlet_domain(), **smaller, derivation=derivation)


def test_generation_by_cosets_at_the_default_centre(monkeypatch):
    G = FuchsianGroup([T])
    smaller = G.congruence_subgroup(6).dirichlet_domain()._polygon
    monkeypatch.setattr("sage_fuchsian.geometry._dirichlet.from_elements", lambda *_: smaller)
    with refusal("proper subgroup"):
        G.congruence_subgroup(3).dirichlet_domain()


@pytest.mark.parametrize(
    "lines, sides, message",
    [
        ([], [1, 1], "not the word"),
        ([([1], 2**18)], [1, -1], "a power in the derivation grows"),
        ([([k, k], 1) for k in range(1, 19)], [1, -1], "derivation of the sides grows"),
    ],
)
def test_the_derivation(lines, sides, message):
    D = FuchsianGroup([[[2, 1], [1, 1]]]).dirichlet_domain()
    with refusal(message):
        certify(D, derivation=Derivation(1, lines, sides))


# ----- each clause about the input


def test_an_order_of_another_level(monkeypatch):
    def level_five(maximal, level):
        return eichler_order(maximal, maximal.field.factor(maximal.field.nf.idealhnf(5)))

    monkeypatch.setattr("sage_fuchsian.families._eichler.eichler_order", level_five)
    for G in ShimuraGamma0(21, 4), FuchsianGroup(QuaternionAlgebra(21), 4):
        with refusal("discriminant and level that were asked for"):
            G.signature()


def copy_of(order, basis=None):
    """An order with a frame of its own, which a test may spoil."""
    return Order(order.algebra, order.basis if basis is None else basis)


def golden_units():
    return ShimuraGamma0(golden_field().ideal(2), 3)._family


def test_an_order_and_its_frame():
    units = golden_units()
    order, asked = units.order, (units.ramified, units.level)
    spoiled = copy_of(order)
    spoiled.frame.table[0][1, 2, 3] += 1
    with refusal("multiplication table"):
        certify_eichler(spoiled, *asked)
    spoiled = copy_of(order)
    spoiled._framed = maximal_order(order.algebra)._framed
    with refusal("not a basis of the order"):
        certify_eichler(spoiled, *asked)
    B, a = order.algebra, order.field.generator
    without = order.algebra.span([B.one, *(2 * x for x in order.elements)], [1])
    with refusal("lacks the integers"):
        certify_eichler(copy_of(order, hermite(without)), *asked)
    open_lattice = B.span([B.one, B.units[1], B.units[2], 2 * a * B.units[3]])
    with refusal("not closed under multiplication"):
        certify_eichler(copy_of(order, hermite(open_lattice)), *asked)


def test_the_ramification_of_the_algebra():
    family = ShimuraGamma0(1, 35)._family
    with refusal("split at a prime of the discriminant"):
        certify_eichler(family.order, [prime for prime, _ in family.level], [])
    family = ShimuraGamma0(35)._family
    with refusal("not Eichler"):
        certify_eichler(family.order, [], [(prime, 1) for prime in family.ramified])
    units = golden_units()
    field, order = units.field, copy_of(units.order)
    order.frame  # noqa: B018
    order.algebra = Algebra(field, order.algebra.place, field.one, field.one)
    with refusal("not split at exactly its place"):
        certify_eichler(order, units.ramified, units.level)
    units.recipe = {"field": {"place": 1 - units.order.algebra.place}}
    with refusal("place that was asked for"):
        units.certify_input()


@pytest.mark.parametrize(
    "generators, message",
    [
        (lambda w, i: [w + i], "does not normalize"),
        (lambda w, i: [w, w], "does not have index 4"),
        (lambda w, i: [0 * w], "norm 0"),
        (lambda w, i: [maximal_order_of(i.parent()).element_of_norm(-1)], "not totally positive"),
    ],
)
def test_the_generators_of_a_normalizer(generators, message):
    G = ShimuraGamma0(6)
    algebra, w = G._frame.algebra, G.atkin_lehner_element(6)
    quaternions = generators(w, w.parent()(10))
    with refusal(message):
        Extension(G._family, quaternions=list(map(algebra.from_sage, quaternions))).certify_input()


def test_the_cosets_of_a_normalizer():
    G = ShimuraGamma0(6)
    family = G.atkin_lehner_group([2])._family
    family._quaternions = G.atkin_lehner_group([3])._family._quaternions
    with refusal("coset that was asked for"):
        family.certify_input()
    # Whatever normalizes the order has its square among the units, so the element is forged.
    family = ShimuraGamma0(6).atkin_lehner_group([2])._family
    family._outer = [family.frame.certain(family.frame.algebra.from_sage(far_rational_unit(G)))]
    with refusal("exponent 2"):
        family.certify_input()


def far_rational_unit(G):
    """A quaternion of norm 1 that is not integral."""
    x = G.quaternion_algebra()([5, 1, 1, 0])
    return x / x.conjugate()


def test_the_generators_that_were_given():
    family = FuchsianGroup([S, T])._family
    family.given = family.given[:1]
    with refusal("generator is missing"):
        family.certify_input()
    family.given *= 2
    with refusal("not the one that was given"):
        family.certify_input()
    family = TriangleGroup(2, 3, 7)._family
    family.given.reverse()
    with refusal("order that was asked for"):
        family.certify_input()
    family.given.reverse()
    family.given[2] = family.frame.inverse(family.given[2])
    with refusal("product of the generators"):
        family.certify_input()


def test_the_generators_of_sages_group():
    family = FuchsianGroup(Gamma0(5))._family
    with refusal("one of Sage's generators"):
        family.sage_generators(Gamma0(2))
    with refusal("do not generate"):
        family.derivation(family.default_polygon(), family.sage_generators(Gamma0(10)))
    dense = family.frame.element(family.frame.algebra.from_entries(2, 1, 0, 2))
    with refusal("do not generate"):
        family.derivation(family.default_polygon(), [*family.given, dense])


def test_the_table_of_a_cover():
    family = KINDS["cover"]()._family
    table, swap = family.table(Work()), np.array([1, 0, 2, 3], dtype=np.intc)
    family._table = swap[table[swap]]  # of a conjugate subgroup
    with refusal("not that of the permutations"):
        family.certify_input()
    family._table = table
    family.parent.given.reverse()
    with refusal("order that was asked for"):
        family.certify_input()


def test_a_signature_by_cycle_types_rests_on_the_certified_table():
    H = FuchsianGroup([S, T]).cover(["(1,2)", "(1,2)"])
    H._family._table = 0 * H._family.table(Work())
    with refusal("not that of the permutations"):
        H.signature()


def test_a_congruence():
    G = ShimuraGamma0(6)
    maximal, other = G._family.order, ShimuraGamma0(6, 5)._family.order
    algebra, five = maximal.algebra, maximal.field.nf.idealhnf(5)
    for order, e, message in [
        (other, algebra.one, "not a level"),
        (maximal, algebra.one / 2, "not integral"),
        (maximal, 2 * algebra.one, "not that of the kind"),
    ]:
        with refusal(message):
            CongruenceCover(G._family, Congruence(order, five, "principal", e)).certify_input()
    x = algebra.from_sage(far_rational_unit(G))
    moved = Order(
        algebra, hermite(algebra.left(x) * algebra.right(algebra.inverse(x)) * maximal.basis)
    )
    with refusal("of another order"):
        CongruenceCover(
            G._family, Congruence(moved, five, "principal", algebra.one)
        ).certify_input()
    with refusal("does not hold the group"):
        generated = FuchsianGroup(G.gens())._family
        CongruenceCover(
            generated, Congruence(moved, five, "principal", algebra.one)
        ).certify_input()
    family = KINDS["non-eichler"]()._family
    family.ambient = copy_of(family.order, family.order.basis * 2)
    with refusal("does not contain"):
        family.certify_input()


@pytest.mark.parametrize("kind", ["eichler", "congruence"])
def test_the_claim_to_be_sages_group(kind):
    with refusal("not Sage's"):
        read_family({**KINDS[kind]()._family.record, "modular": True})


@pytest.mark.parametrize("kind", ["eichler", "normalizer", "non-eichler", "congruence"])
def test_the_certificate_of_the_order_is_part_of_every_other(kind, monkeypatch):
    family = KINDS[kind]()._family
    monkeypatch.setattr(
        "sage_fuchsian.families._eichler.certify_eichler", lambda *_: int("spoiled")
    )
    with refusal("spoiled"):
        family.certify_input()


# ----- verify, and loading


def test_verify_runs_the_whole_certificate():
    D = ShimuraGamma0(6).dirichlet_domain()
    vars(D._polygon).update(sides_of(D.group().congruence_subgroup(5, "gamma0")))
    with refusal("the group has area"):
        D.verify()
    with refusal("the group has area"):
        DirichletDomain.from_json(D.to_json())
    D = KINDS["congruence"]().dirichlet_domain()
    for polygon in D._polygon, D.group()._family.parent.default:
        right, polygon.pairing = polygon.pairing, 0 * polygon.pairing
        with refusal("involution"):
            D.verify()
        polygon.pairing = right


def test_loading_checks_the_claims_of_a_record():
    record = json.loads(ShimuraGamma0(6).dirichlet_domain(0.3 + 1.7j).to_json())
    with refusal("not the default one"):
        DirichletDomain.from_json(resealed({**record, "default": True}))
    G = FuchsianGroup([T])
    record, other = (
        json.loads(G.congruence_subgroup(N).dirichlet_domain().to_json()) for N in (3, 30)
    )
    with refusal("not in the group"):
        DirichletDomain.from_json(resealed({**record, "group": other["group"]}))
    with refusal("infinite index"):
        DirichletDomain.from_json(resealed({**record, "sides": []}))


def test_verify_compares_the_second_proof():
    D = ShimuraGamma0(6).dirichlet_domain()
    D._polygon.gluing.shape = D._polygon.gluing.shape._replace(genus=5)
    with refusal("different signatures"):
        D.verify(independent=True)
    D._json = ShimuraGamma0(10).dirichlet_domain().to_json
    with refusal("of another group"):
        D.verify(independent=True)
