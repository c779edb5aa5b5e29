"""The methods of any group and its domain, each called on random arguments and judged."""

import json
import pickle
import re
import tempfile
from math import prod

import numpy as np
from examples import (
    assert_is_paired,
)
from sage.all import (
    AA,
    CDF,
    QQ,
    RDF,
    I,
    Infinity,
    QQbar,
    latex,
    sqrt,
)

from sage_fuchsian import (
    DirichletDomain,
    ExteriorDomain,
    LimitError,
)

SMALL = 400  # sides. Above this the second proof is run on a tenth of the inputs, and no exercise
TINY = QQ(10) ** -100


def words(G, D, rng):
    form = rng.choice(["minimal", "canonical", "sides"])
    assert all(D.evaluate(relation, form).is_one() for relation in D.relations(form))
    g = G.random_element(rng.choice([3, 30]))
    assert D.evaluate(D.word_problem(g, form), form) == g
    assert D.presentation(form).ngens() == len(D.generators(form))
    assert G.as_finitely_presented_group() is D.presentation()
    if G._family.given is not None and D.nsides() < 60:
        g = prod(rng.choices([G.one(), *G.gens()], k=3), start=G.one())
        try:
            assert D.evaluate(D.word_problem(g, "given", max_length=10**4), "given") == g
        except LimitError as error:
            assert "max_length" in str(error)


def polygon(G, D, rng):
    n, signature = D.nsides(), D.signature()
    if n < 40 and max(abs(part) for part in D.center().n(20)) < 10**6:
        assert_is_paired(D, 600)
    assert tuple(g.order() for g in D.elliptic_elements()) == signature.elliptic_orders
    assert [g.is_parabolic() for g in D.parabolic_elements()] == [True] * signature.cusps
    vertices = D.vertices(model := rng.choice(["PD", "KM", "UHP"]))
    assert len(vertices) == n >= sum(map(len, D.cycles()))
    for side in rng.sample(D.sides(), min(n, 2)):
        z, w = vertices[side.index], side.endpoints(model)[0]
        assert z is w or abs(z - w) < 1e-15 * abs(w) or z == w
        assert D.sides()[side.partner].element == ~side.element and len(side.endpoints()) == 2
        assert side.is_free() or side.geodesic(400) is not None
    assert D.group() is G and all(map(latex, (G, D, signature))) and D.center() in D


def points(G, D, rng):
    z = QQ((rng.randint(-(10**4), 10**4), 997)) + I * QQ(10) ** rng.randint(-12, 6) / 7
    if D.area() is Infinity or G.quaternion_algebra().base_ring().degree() > 4:
        z = CDF(z)
    w, g = D.reduce(z)
    assert g in G and (w in D or w.parent() is CDF) and abs(g.acton(z) - w) <= abs(w) * 1e-9
    cloud = np.array([complex(rng.uniform(-9, 9), 10 ** rng.uniform(-6, 2)) for _ in range(5)])
    images, moves = D.reduce(cloud)
    assert (
        moves[3] == D.reduce(cloud[3])[1] and abs(moves[3].acton(cloud[3]) / images[3] - 1) < 1e-9
    )


def odd_centres(G, D, rng):
    p = D.center()
    x, y = (QQ(part.n(300)) for part in (p.real(), p.imag()))
    centres = [
        I,
        2 * I,
        (1 + sqrt(-3)) / 2,
        QQ((1, 2)) + I,
        sqrt(2) + I * sqrt(3),
        1000 + I / 10**6,
    ]
    centres = centres if D.area() < Infinity else []
    centres += [x + y * (rng.randint(-9, 9) + I * QQ(10) ** rng.randint(-3, 3))]
    if orders := D.elliptic_elements():  # on, and very near, an elliptic point
        fixed = rng.choice(orders).fixed_points()[0]
        near = [QQ(part.n(400)) for part in (fixed.real(), fixed.imag())]
        centres += [fixed, near[0] + near[1] * I * (1 + QQ(10) ** -rng.randint(2, 30))]
    centre = rng.choice(centres)
    try:
        E = DirichletDomain(G, centre, threads=rng.choice([1, 2]))
    except ValueError as error:
        assert "nontrivial stabilizer" in str(error) and D.signature().elliptic_orders, error
        return
    assert E.signature() == D.signature() and E.verify(independent=E.nsides() < SMALL), centre
    assert DirichletDomain.from_json(E.to_json()).nsides() == E.nsides()


def elements(G, D, rng):
    g, h = G.random_element(6), rng.choice(G.some_elements())
    assert G.ngens() == 0 or G.gen(0) == G.gens()[0]
    assert (g * h) ** -2 == ~h * ~g / h / g and G(3 * g.quaternion()) == g and G.an_element() in G
    m = g.matrix(AA).n(1000)
    assert abs(m.det() - 1) < 1e-50 and g.isometry() is not None
    assert (g.matrix(RDF) - m).norm(1) < 1e-15 * m.norm(1)
    kinds = g.is_one(), g.is_elliptic(), g.is_parabolic(), g.is_hyperbolic()
    assert sum(kinds) == 1 and (g.order() is Infinity) == any(kinds[2:])
    assert g.multiplicative_order() == g.order()
    length = g.translation_length(200).mid()
    assert not g.is_hyperbolic() or abs(2 * (length / 2).cosh() / abs(m.trace()) - 1) < 1e-40
    assert g.is_one() or len(g.fixed_points()) == 1 + g.is_hyperbolic()
    if G.quaternion_algebra().base_ring().degree() <= 3:
        assert G(2 * g.matrix()) == g and QQbar(g.acton(I)).imag() > 0
    assert G(g.matrix()) == g
    assert G.is_finite() == (G.order() < Infinity) and G.cardinality() == G.order()


def saving(G, D, rng):
    g = G.random_element(4)
    E = DirichletDomain.from_json(json.loads(D.to_json()))
    assert E == D and E.generators() == D.generators() and E.to_json() == D.to_json()
    saved = [G, g, D.signature(), *D.sides()[:1]]
    loaded = pickle.loads(pickle.dumps(saved))
    assert loaded == saved and list(map(hash, loaded)) == list(map(hash, saved))


def geodesics(G, D, rng):
    hyperbolic = [g for g in (G.random_element(3) for _ in range(3)) if g.is_hyperbolic()]
    if not hyperbolic and D.area() is Infinity:  # it may have none
        assert not G.is_finite() or G.length_spectrum(9) == []
    elif G.quaternion_algebra().base_ring().degree() <= 8:
        shortest = G.systole()
        assert not any(g.translation_length() < shortest.length for g in hyperbolic)
        cutoff = QQ(float(shortest) + min(float(shortest), 1))
        spectrum = repr(G.length_spectrum(cutoff))
        assert spectrum.startswith(f"[{shortest}")
        x, y = (QQ(part.n(300)) for part in (D.center().real(), D.center().imag()))
        centre = x + y * (rng.randint(1, 999) + I * rng.randint(300, 3000)) / 1009
        G._family.default = DirichletDomain(G, centre)._polygon  # the lengths must not depend on it
        assert repr(G.length_spectrum(cutoff)) == spectrum, centre
        G._family.default = D._polygon
    if hyperbolic and D.area() < Infinity and hyperbolic[0].translation_length() < 15:
        segments = D.closed_geodesic(hyperbolic[0], prec=400)
        total = sum(
            (1 + abs(s.start - s.end) ** 2 / (2 * s.start.imag() * s.end.imag())).arccosh()
            for s in segments
        )
        assert abs(total - hyperbolic[0].translation_length().mid()) < 1e-9


def subgroups(G, D, rng):
    generators = D.generators()
    if len(generators) < 30:
        H = G.subgroup(generators[::-1])
        assert H.index_in(G) == 1 == len(H.coset_reps(G))
    K = G.subgroup([g := G.random_element(3)])
    assert D.area() is Infinity or K.index_in(G) is Infinity
    assert K.is_subgroup(G) and K.is_abelian() and (not K.is_finite() or len(list(K)) == g.order())
    assert G.is_abelian() == all(a * b == b * a for a in generators[:2] for b in generators[:3])


def covers(G, D, rng):
    if not 0 < len(D.generators()) <= 4:  # GAP fails on the trivial group
        try:
            H = G.cover([rng.choice([[2, 1], [1, 2]]) for _ in G.gens()])
        except ValueError as error:
            assert "relation" in str(error)
            return
    else:
        P = D.presentation(form := rng.choice(["minimal", "canonical"]))
        K = rng.choice(list(P.gap().LowIndexSubgroupsFpGroup(3)))
        H, g = G.cover(K), G.random_element(8)
        word = D.word_problem(g, form)
        assert (g in H) == (word.gap() in K) and P.hom(D.generators(form), G)(word) == g
        assert sorted(H.as_finitely_presented_group().abelian_invariants()) == K.AbelianInvariants()
    E = H.dirichlet_domain()
    assert H.index_in(G) == H._family.index and E.verify(independent=E.nsides() < 100)
    assert DirichletDomain.from_json(E.to_json()) == E and pickle.loads(pickle.dumps(H)) == H


def cusps(G, D, rng):
    found = G.cusps()
    assert len(found) == D.signature().cusps
    for c in rng.sample(found, min(2, len(found))):
        moved, other = G.random_element(8).acton(c), rng.choice(found)
        assert G.are_equivalent(moved, other) == (c is other), (c, other)
        w, g = D.reduce(moved)
        assert G.are_equivalent(w, c) and g == G.are_equivalent(moved, w, trans=True)


def steps_of_the_paper(G, D, rng):
    x, y = (QQ(part.n(300)) for part in (D.center().real(), D.center().imag()))
    p = rng.choice([D.center(), x + y * (rng.randint(1, 999) + I * rng.randint(300, 3000)) / 1009])
    radius, P = 2 + float(np.log(1 + min(D.area(), 100))), p.n(1000)
    try:
        found = G.short_elements(radius, p, max_memory=10**7)
    except LimitError:  # the centre of a cyclic group may lie deep in its cusp
        assert D.area() is Infinity
        return

    def distance(g):
        z = g.acton(P)
        return 2 * (abs(z - P) / (4 * z.imag() * P.imag()).sqrt()).arcsinh()

    lengths = [distance(g) for g in found[:40] + found[40:][-1:]]
    assert all(a < b + TINY for a, b in zip(lengths, [*lengths[1:], radius])), p
    for g in (rng.choice(found) * rng.choice(found) for _ in range(20)):
        assert (g in found) == (distance(g) <= radius), p
    if len(found) > 1 and lengths[1] > TINY:
        E = ExteriorDomain(chosen := rng.sample(found[1:], min(len(found) - 1, 12)), p)
        reduced, product = E.reduce(g := G.random_element(5))
        assert reduced == product * g and reduced.acton(p) in E and product in G.subgroup(chosen)
        assert all(distance(h * reduced) > distance(reduced) - TINY for h in chosen), p
        basis = E.normalized_basis()
        assert len(E.vertices("PD")) >= len(E.normalized_boundary())
        assert basis.area() == G.subgroup(chosen).area() and not basis.area() > E.area(), p
        assert abs(abs(chosen[0].isometric_circle(p).start().coordinates()) - 1) < 1e-15


def pictures(G, D, rng):
    if D.nsides() < 60 and max(abs(part) for part in D.center().n(20)) < 10**6:
        options = {
            name: rng.random() < 0.3 for name in ("labels", "arrows", "circles", "neighbors")
        }
        options["tiles"] = rng.choice([None, 3]) if D.area() < Infinity else None
        assert len(D.plot(rng.choice(["PD", "UHP", "KM"]), **options)) > 0
    with tempfile.TemporaryDirectory() as folder:
        data = re.search('id="data">(.*?)</script>', D.explore(f"{folder}/page.html").html).group(1)
    assert json.loads(data)["partners"] == [j for _, _, j in D.side_pairing()]


EXERCISES = [
    words,
    polygon,
    points,
    odd_centres,
    elements,
    saving,
    geodesics,
    subgroups,
    covers,
    cusps,
    steps_of_the_paper,
    pictures,
]
