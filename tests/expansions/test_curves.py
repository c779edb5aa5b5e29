"""Periods, equations and Hauptmoduln, against curves and values that are known."""

import pickle
from itertools import product

import numpy as np
import pytest
from examples import KINDS, bolza_group, hurwitz_group
from expansions.surfaces import cyclic_cover, thin_torus
from sage.all import (
    CC,
    CDF,
    QQ,
    SL2Z,
    ComplexBallField,
    ComplexField,
    EllipticCurve,
    Gamma,
    Gamma0,
    I,
    Infinity,
    IntegerVectors,
    QuadraticField,
    binomial,
    factorial,
    matrix,
    pari,
    prod,
    sqrt,
)

from sage_fuchsian import FuchsianGroup, LimitError, ShimuraGamma0, TriangleGroup

slow = pytest.mark.slow
RHO = (1 + sqrt(-3)) / 2


def is_near(found, expected, prec):
    field = ComplexField(2 * prec)
    return abs(field(found) - field(expected)) <= abs(field(expected)) * 2.0 ** (1 - prec)


@pytest.mark.parametrize("N", [11, 14, 21, 27, 32, 49])
def test_curves_of_genus_one_are_the_optimal_elliptic_curves(N):
    G, j = FuchsianGroup(Gamma0(N)), EllipticCurve(f"{N}a1").j_invariant()
    assert is_near(G.j_invariant(), j, 53)
    tau = ComplexBallField(200)(G.period_matrix()[0, 0])
    assert abs(tau.modular_j().mid() - j) < 1e-11 * (1 + abs(j))
    (equation,) = G.equations()
    x, y = equation.parent().gens()
    root = -equation[x]
    assert abs((equation - y**2 + x * (x - 1) * (x - root))(3, 5)) < 1e-14
    assert abs(256 * (root**2 - root + 1) ** 3 / (root**2 - root) ** 2 - j) < 1e-12 * (1 + abs(j))


@slow
def test_a_j_invariant_to_100_digits():
    assert is_near(
        ShimuraGamma0(14).j_invariant(340), QQ((4956477625, 941192)), 340
    )  # Gonzalez-Rotger


def test_a_conjugate_by_a_large_unit_has_the_same_curve():
    h = matrix([[QuadraticField(331).units()[0] ** -2, 0], [0, 1]])
    G = FuchsianGroup([h * g.matrix() / h for g in Gamma0(11).gens()])
    assert is_near(G.j_invariant(), EllipticCurve("11a1").j_invariant(), 53)


@slow
def test_an_edge_that_runs_along_the_rays_does_not_lead_the_patches_astray():
    assert len(thin_torus(1200).cusp_forms(prec=10)) == 1


def test_the_period_matrix_is_in_the_canonical_basis():
    G, n = FuchsianGroup(Gamma0(23)), np.arange(1, 8001)
    series = np.array([list(map(int, f))[1:] for f in pari("mfcoefs(mfinit([23, 2], 1), 8000)")])

    def periods(g):
        a, _, c, d = map(float, g.matrix(QQ).list())
        q, r = (np.exp(2j * np.pi * n * (x / c + 1j / abs(c))) for x in (a, -d))
        return series @ ((q - r) / n)

    rows = np.array(list(map(periods, G.dirichlet_domain().generators("canonical")[:4])))
    expected = -rows[2:] @ np.linalg.inv(rows[:2])
    assert abs(np.array(G.period_matrix().list(), complex) - expected.ravel()).max() < 1e-12
    assert ShimuraGamma0(6).period_matrix().dimensions() == (0, 0)


def test_the_bolza_group_gives_its_curve():
    (equation,) = bolza_group().equations(80)
    x, y = equation.parent().gens()
    assert equation == y**2 - x**5 + x


def test_a_hyperelliptic_curve_has_the_published_branch_points():
    def invariant(points):
        """A symmetric function of the cross ratios."""
        ratios = (
            (a - c) * (b - d) / ((a - d) * (b - c))
            for a, b, c, d in product(points, repeat=4)
            if len({a, b, c, d}) == 4
        )
        return sum(r**2 for r in ratios)

    x = QQ["x"].gen()
    published = (x**2 + 7) * (7 * x**6 + 51 * x**4 + 197 * x**2 + 1)  # Guo and Yang
    (equation,) = ShimuraGamma0(35).equations()
    roots = equation.subs(y=0).univariate_polynomial().roots(multiplicities=False)
    expected = invariant(published.roots(CDF, multiplicities=False))
    assert is_near(invariant([0, *(1 / CDF(r - 9) for r in roots)]), expected, 35)


@slow
def test_the_klein_group_gives_its_curve():
    """Klein's quartic is the smooth one with its ratio of the invariants of degrees 6 and 3."""

    def ratio(quartic):
        def entry(*powers):
            total = [sum(column) for column in zip(*powers)]
            return CDF(quartic[tuple(total)]) * prod(map(factorial, total))

        squares, fourths = IntegerVectors(2, 3), list(IntegerVectors(4, 3))
        catalecticant = matrix([[entry(a, b) for a in squares] for b in squares]).det()
        ring = QQ[tuple(f"v{k}" for k in range(9))]
        symbol = matrix(3, 3, ring.gens()).det() ** 4
        rows = ([*a, *b, *c] for a, b, c in product(fourths, repeat=3))
        cubic = sum(
            symbol[tuple(row)] * entry(row[:3]) * entry(row[3:6]) * entry(row[6:]) for row in rows
        )
        return catalecticant / cubic**2

    G = hurwitz_group()
    prime = G.quaternion_algebra().base_ring().primes_above(7)[0]
    x, y, z = QQ["x, y, z"].gens()
    for H in G.congruence_subgroup(prime), FuchsianGroup(Gamma(7)):
        (quartic,) = H.equations()
        assert is_near(ratio(quartic), ratio(x**3 * y + y**3 * z + z**3 * x), 35)


def fermat(n):
    """The group of the Fermat curve of degree n."""
    steps = (1, 0), (0, 1), (-1, -1)
    pairs = list(product(range(n), repeat=2))
    images = [[(a + u) % n * n + (b + v) % n + 1 for a, b in pairs] for u, v in steps]
    return TriangleGroup(n, n, n).cover(images)


@pytest.mark.parametrize(
    "make, degrees",
    [
        (lambda: FuchsianGroup(Gamma0(54)), [2, 3]),
        pytest.param(lambda: FuchsianGroup(Gamma0(42)), [2] * 3, marks=slow),
        pytest.param(lambda: fermat(5), [2] * 6 + [3] * 3, marks=slow),
    ],
)
def test_the_canonical_ideal_vanishes_on_the_forms_and_has_all_its_cubics(make, degrees):
    G = make()
    found, genus = G.equations(), G.genus()
    assert [F.degree() for F in found] == degrees
    point = [f(QQ((1, 3)) + I / 5) for f in G.cusp_forms()]
    assert all(abs(F(point)) < 1e-13 * max(map(abs, point)) ** F.degree() for F in found)
    variables = found[0].parent().gens()
    cubics = [F * v for F in found for v in (variables if F.degree() == 2 else [1])]
    table = [[complex(F[tuple(m)]) for m in IntegerVectors(3, genus)] for F in cubics]
    assert np.linalg.matrix_rank(table, 1e-9) == binomial(genus + 2, 3) - 5 * (genus - 1)


@slow
@pytest.mark.parametrize(
    "t, degree, steps, degrees",
    [
        (100, 7, (1, 2, 3), [2] * 6),
        (200, 4, (1, 1, 1), [4]),  # y^4 = f(x) is a smooth quartic
        (50, 4, (1, 1, 3), [7]),  # y^4 = x (x - s) / (x - 1), so y has degree 2
    ],
)
def test_a_thin_neck_does_not_change_the_shape_of_the_equations(t, degree, steps, degrees):
    found = cyclic_cover(QQ((1, t)), degree, steps).equations()
    assert [F.degree() for F in found] == degrees


@pytest.mark.filterwarnings("ignore:some values are too small")
def test_the_hauptmodul_of_the_modular_group_has_all_the_bits_of_j():
    t, field = FuchsianGroup(SL2Z).hauptmodul(RHO, I, Infinity, 70), ComplexBallField(500)
    for z in QQ((1, 3)) + I / 7, 300 * I, CC(RHO), RHO + I / 10**60, I + QQ(10) ** -9:
        assert is_near(t(z), (field(z).modular_j() / 1728).mid(), 70)
    assert [t(z) for z in (RHO - 1, (2 + RHO) / (3 + RHO), 5 + I, QQ((2, 3)))] == [
        0,
        0,
        1,
        Infinity,
    ]
    z = np.array([0.1 + 0.01j, 30j, 0.5 + 0.86603j])
    assert np.allclose(t(z), [complex(t(w)) for w in z.tolist()], 1e-9, 0)
    assert np.isinf(t(np.array([1e3j, 1e30j]))).all()
    assert pickle.loads(pickle.dumps(t)) == t


def test_the_marks_may_be_plain_points():
    G, field = FuchsianGroup(Gamma(2)), ComplexBallField(500)
    marks = [1 + I, QQ((1, 3)) + 2 * I, QQ((1, 2)) + I / 2]  # the first two of them lie on sides
    with pytest.raises(ValueError, match="zero and pole are the same point"):
        G.hauptmodul(marks[0], marks[1], marks[0] - 2)
    t, (a, b, c) = G.hauptmodul(*marks), (field(z).modular_lambda() for z in marks)
    for z in 3 * I, marks[2] + QQ(10) ** -12:
        x = field(z).modular_lambda()
        assert is_near(t(z), ((x - a) * (b - c) / ((x - c) * (b - a))).mid(), 53)
    assert is_near(t(Infinity), (a * (b - c) / (c * (b - a))).mid(), 53)
    g = G.gen(0) * G.gen(1) ** 2
    assert [t(g.acton(z)) for z in marks] == [0, 1, Infinity]


def test_a_cm_value_of_elkies():
    G = ShimuraGamma0(6)
    t = G.atkin_lehner_group().hauptmodul(*(G.cm_points(d)[0] for d in (-4, -24, -3)), prec=80)
    assert is_near(abs(t(G.cm_points(-43)[0])), QQ((5250987, 16000000)), 79)


def test_the_wrong_genus_is_refused_before_any_domain():
    G = ShimuraGamma0(6, 10**20 + 39)
    for call, error, cause in [
        (G.j_invariant, ValueError, "genus 1"),
        (lambda: G.hauptmodul(I, 2 * I, 3 * I), ValueError, "genus 0"),
        (ShimuraGamma0(6).equations, ValueError, "genus is 0"),
        (G.period_matrix, LimitError, "max_memory"),
        (KINDS["funnels"]().period_matrix, ValueError, "finite area"),
        (lambda: ShimuraGamma0(14).j_invariant(10**5), LimitError, "max_prec"),
        (lambda: ShimuraGamma0(6).hauptmodul(I, 2 * I, Infinity), ValueError, "not a cusp"),
    ]:
        with pytest.raises(error, match=cause):
            call()
