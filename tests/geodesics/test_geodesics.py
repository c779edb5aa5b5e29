"""Closed geodesics and length spectra, against published values and quadratic forms."""

from collections import Counter

import pytest
from examples import HALF, KINDS, S, T, bolza_group, conjugated, hurwitz_group, moebius
from sage.all import (
    QQ,
    RBF,
    RR,
    SL2Z,
    ZZ,
    Gamma,
    Gamma0,
    I,
    P1List,
    Permutation,
    arccosh,
    gcd,
    pari,
    sqrt,
    vector,
)

from sage_fuchsian import DirichletDomain, FuchsianGroup, LimitError
from sage_fuchsian.surface._precise import Blurred
from sage_fuchsian.surface._sides import SideCoordinates


def distance(z, w):
    return 2 * (abs(z - w) / (2 * (z.imag() * w.imag()).sqrt())).arcsinh()


def assert_closes_up(D, g):
    segments, pairing = D.closed_geodesic(g, prec=200), D.side_pairing()
    lengths = [distance(s.start, s.end) for s in segments]
    assert min(lengths) > 1e-30
    assert abs(sum(lengths) - g.translation_length(200).mid()) < 1e-40
    for s, following in zip(segments, segments[1:] + segments[:1]):
        assert abs(distance(s.start, moebius(s.element, s.start)) - sum(lengths)) < 1e-40
        assert distance(s.end, moebius(s.element, s.start)) < sum(lengths)  # it runs forward
        if all(
            v.imag() and distance(s.end, v) > 1e-30
            for v in D.vertices(prec=200)
            if hasattr(v, "imag")
        ):
            assert abs(moebius(pairing[s.exit][0], s.end) - following.start) < 1e-40


@pytest.mark.parametrize("kind", ["eichler", "golden", "gamma0", "hecke", "funnels", "normalizer"])
def test_segments_add_up_to_the_length(kind):
    G = KINDS[kind]()
    for g in filter(lambda g: g.is_hyperbolic(), (G.random_element(4) for _ in range(8))):
        assert_closes_up(G.dirichlet_domain(), g)


def test_axes_through_vertices_and_along_sides():
    for G, centre in (bolza_group(), I), (FuchsianGroup(SL2Z), 2 * I), (FuchsianGroup(Gamma(2)), I):
        D = DirichletDomain(G, centre)
        for record in G.length_spectrum(5):
            for g in record.elements[:12]:
                assert_closes_up(D, g)
                assert_closes_up(D, g**-2)
    dihedral = FuchsianGroup([S, [[0, -4], [1, 0]]])
    for centre in 3 * I / 2, HALF + I:
        assert_closes_up(DirichletDomain(dihedral, centre), dihedral([[4, 0], [0, 1]]))


def test_bolza_spectrum():
    spectrum = bolza_group().length_spectrum(6.2)
    expected = [(1 + sqrt(2), 12), (3 + 2 * sqrt(2), 12), (5 + 3 * sqrt(2), 24)]
    assert len(spectrum) == 3  # 5 + 4 sqrt(2) is in reach, and is not primitive
    for record, (value, multiplicity) in zip(spectrum, expected):
        assert (record.length / 2).cosh().overlaps(RBF(value))
        assert record.multiplicity == len(record.elements) == multiplicity


def test_macbeath_systole():
    shortest = hurwitz_group().congruence_subgroup(2).systole()
    assert abs(shortest.length.mid() - 5.796) < 1e-3 and shortest.multiplicity == 126


def geodesics_of_trace(t):
    """Classes of forms whose fundamental automorph has trace t, with f and -f as one."""
    count = 0
    for u in (u for u in ZZ(t * t - 4).divisors() if (t * t - 4) % u**2 == 0):
        d = (t * t - 4) // u**2
        if d % 4 > 1 or any(ZZ(4 + d * v * v).is_square() for v in range(1, u)):
            continue
        root = ZZ(d).isqrt()
        reduced = {
            (a, b, (b * b - d) // (4 * a))
            for b in range(1, root + 1)
            for a in range(-root, root + 1)
            if a and (b * b - d) % (4 * a) == 0 and root - b < 2 * abs(a) <= root + b
        }
        cycles = set()
        for form in (f for f in reduced if gcd(f) == 1):
            cycle = set()
            while form not in cycle:
                cycle.add(form)
                form = tuple(map(int, pari.Qfb(*form).qfbred(1).Vec()[:3]))
            cycles.add(frozenset(cycle | {(-c, b, -a) for a, b, c in cycle}))
        count += len(cycles)
    return count


@pytest.mark.parametrize(
    "generators", [SL2Z, conjugated([S, T], [[7, 2], [-3, 5]])], ids=["order", "conjugate"]
)
def test_modular_spectrum_is_given_by_class_numbers(generators):
    spectrum = FuchsianGroup(generators).length_spectrum(2 * arccosh(QQ(15)))
    found = {(2 * (r.length / 2).cosh()).mid().round(): r.multiplicity for r in spectrum}
    assert found == {t: geodesics_of_trace(t) for t in range(3, 31) if geodesics_of_trace(t)}


@pytest.mark.parametrize("kind", ["eichler", "gamma1", "hecke", "triangle", "normalizer", "torus"])
def test_spectrum_ignores_the_centre(kind):
    spectra = []
    for centre in None, QQ((1, 3)) + I / 2, 3 * I:
        G = KINDS[kind]()
        G._family.default = DirichletDomain(G, centre)._polygon
        spectra.append([(RR(r.length.mid()).n(40), r.multiplicity) for r in G.length_spectrum(5.5)])
    assert spectra[0] and spectra[0] == spectra[1] == spectra[2]


@pytest.mark.parametrize("N", [60, 330, 570, 961, 1290])
def test_systole_of_gamma0_has_the_least_trace_that_the_level_allows(N):
    trace = next(t for t in range(3, N + 3) if any(a * (t - a) % N == 1 for a in range(N)))
    assert FuchsianGroup(Gamma0(N)).systole().length.overlaps(2 * RBF(QQ(trace) / 2).arccosh())


def test_the_geodesics_of_a_cover_are_the_lifts():
    G, N, expected = FuchsianGroup(SL2Z), 14, Counter()
    lines = P1List(N)
    for g in (g for entry in G.length_spectrum(6) for g in entry.elements):
        m = g.matrix(ZZ)
        images = [lines.index(*(vector(line) * m)) + 1 for line in lines]
        expected.update(abs((m**k).trace()) for k in Permutation(images).cycle_type())
    spectrum = FuchsianGroup(Gamma0(N)).length_spectrum(6)
    found = {(2 * (r.length / 2).cosh()).mid().round(): r.multiplicity for r in spectrum}
    assert found.keys() == {t for t in expected if t <= 20}
    # If g is conjugate to its inverse, two of its lifts may be the two directions of one geodesic.
    assert all(expected[t] / 2 <= count <= expected[t] for t, count in found.items())


@pytest.mark.parametrize("height", [1, QQ(10) ** -3, QQ(10) ** 2])
def test_higher_precision_changes_nothing(height, monkeypatch):
    G = FuchsianGroup(Gamma0(6))
    G._family.default = DirichletDomain(G, QQ((1, 7)) + I * height)._polygon
    expected, plain = G.length_spectrum(5), SideCoordinates.across

    def across(sides, points, reach):
        if sides.bits == 53:
            raise Blurred
        return plain(sides, points, reach)

    monkeypatch.setattr(SideCoordinates, "across", across)
    assert [r.elements for r in G.length_spectrum(5)] == [r.elements for r in expected]
    assert repr(expected) == repr(FuchsianGroup(Gamma0(6)).length_spectrum(5))


@pytest.mark.parametrize("digits", [3, 12, 40])
def test_a_thin_torus(digits, monkeypatch):
    # At any other centre the sides have high powers of the short element.
    monkeypatch.setattr("sage_fuchsian.families._generated.is_near", lambda *_: True)
    scale = 1 + QQ(10) ** -digits
    c = (scale + 1 / scale) / 2
    G = FuchsianGroup([[[scale, 0], [0, 1 / scale]], [[c, 1], [1, c]]])
    G._family.default = DirichletDomain(G, I)._polygon
    shortest = G.systole(200)
    assert shortest.multiplicity == 1 and shortest.elements[0] in (G.gen(0), ~G.gen(0))


def test_limits_of_the_spectrum():
    with pytest.raises(LimitError, match="GiB.*max_memory"):
        FuchsianGroup(SL2Z).length_spectrum(40)
    with pytest.raises(LimitError, match="too long"):
        KINDS["funnels"]().length_spectrum(700)
    with pytest.raises(ValueError, match="hyperbolic"):
        DirichletDomain(SL2Z).closed_geodesic(T)
    G = FuchsianGroup(SL2Z)
    assert G.length_spectrum(1.9) == [] and len(G.length_spectrum(G.systole().length)) == 1
