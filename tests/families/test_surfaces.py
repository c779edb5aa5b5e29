"""Groups from traces, from polygons and from Fenchel-Nielsen coordinates."""

import pickle

import pytest
from examples import HALF, bolza_group
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import S, T, all_lengths
from sage.all import (
    QQ,
    RR,
    SL2Z,
    Cusp,
    Gamma,
    HyperbolicPlane,
    I,
    Infinity,
    RealBallField,
    arccosh,
    cos,
    exp,
    log,
    pi,
    sqrt,
)

from sage_fuchsian import (
    FuchsianGroup,
    LimitError,
    NotDiscreteError,
    PolygonGroup,
    Signature,
    SurfaceGroup,
    TriangleGroup,
    TwoGeneratorGroup,
)

THETA = [(0, 1)] * 3
SHORT, LONG = 2 * arccosh(1 + sqrt(2)), 2 * arccosh(3 + 2 * sqrt(2))
OPPOSITE = [(k, k + 4) for k in range(4)]
RHO = (1 + sqrt(-3)) / 2


def octagon(radius, step=1):
    return [radius * exp(I * pi * k * step / 4) for k in range(8)]


@pytest.mark.parametrize(
    "make",
    [
        lambda: PolygonGroup(octagon(2 ** QQ((-1, 4))), OPPOSITE, "PD"),
        lambda: PolygonGroup(octagon(2 ** QQ((5, 4)) * (sqrt(2) - 1), -1), OPPOSITE, "KM"),
        # Both sets of coordinates are from Strohmaier and Uski, arXiv 1110.2150.
        lambda: SurfaceGroup(THETA, [LONG, SHORT, SHORT], [LONG / 2, 0, 0]),
        lambda: SurfaceGroup(THETA, [SHORT] * 3, [2 * arccosh(sqrt(2 * (3 + sqrt(2)) / 7))] * 3),
        lambda: SurfaceGroup(THETA, [LONG, SHORT, SHORT], [3 * LONG / 2, -SHORT, 0]),
    ],
    ids=["disc", "klein", "coordinates", "symmetric coordinates", "full twists"],
)
def test_the_bolza_surface_however_it_is_given(make):
    G = make()
    assert repr(G.length_spectrum(6.2)) == repr(bolza_group().length_spectrum(6.2))
    assert G.is_arithmetic() and G.invariant_trace_field().discriminant() == 8
    assert G.dirichlet_domain().verify(independent=True) and pickle.loads(pickle.dumps(G)) == G


# ----- traces


@pytest.mark.parametrize(
    "traces", [(3, 3, 3), (2, 2, -2), (-2, 5, 1), (0, 1, 2 * cos(pi / 7)), (3, 4, -5)]
)
def test_the_generators_have_the_traces(traces):
    a, b = (g.matrix(RR) for g in TwoGeneratorGroup(*traces).gens())
    found = a.trace(), b.trace(), (a * b).trace()
    assert list(map(abs, found)) == pytest.approx([abs(RR(t)) for t in traces])
    assert found[0] * found[1] * found[2] == pytest.approx(
        RR(traces[0] * traces[1] * traces[2]), abs=1e-9
    )


def test_traces_give_the_groups_that_are_known():
    for traces, G in [
        ((2, 2, -2), FuchsianGroup(Gamma(2))),
        ((3, 6, 15), FuchsianGroup([S * T / S / T, S / T / S * T])),
        ((0, 1, 2 * cos(pi / 7)), TriangleGroup(2, 3, 7)),
    ]:
        assert repr(TwoGeneratorGroup(*traces).length_spectrum(4)) == repr(G.length_spectrum(4))


@pytest.mark.parametrize(
    ("traces", "error", "cause"),
    [
        ((3, 3, HALF), NotDiscreteError, "not discrete"),
        ((3, 3, 5 * HALF), NotDiscreteError, "not discrete"),
        ((1, 1, 1), ValueError, "sphere"),
        ((2, 3, 3), ValueError, "share a fixed point"),
        ((3.0, 3, 3), TypeError, "floating-point traces"),
        ((I, 3, 3), ValueError, "not real$"),
        ((pi, 3, 3), ValueError, "not an algebraic number"),
    ],
)
def test_traces_that_are_refused(traces, error, cause):
    with pytest.raises(error, match=cause):
        TwoGeneratorGroup(*traces)


# ----- polygons


def test_each_generator_glues_its_pair():
    modular = FuchsianGroup(SL2Z)
    for vertices, step in ([Infinity, RHO - 1, RHO], T), ([Infinity, RHO, RHO - 1], ~T):
        assert tuple(map(modular, PolygonGroup(vertices, [(0, 2), (1, 1)]).gens())) == (
            modular(step),
            modular(S),
        )
    points = map(HyperbolicPlane().UHP().get_point, [Infinity, RHO - 1, I, RHO])
    assert PolygonGroup(points, [(3, 0), (1, 2)], "PD").index_in(SL2Z) == 1


def test_ideal_sides_are_glued_so_that_they_close_up_to_cusps():
    for square in [Infinity, -1, 0, 1], map(Cusp, [Infinity, -1, 0, 1]):
        assert PolygonGroup(square, [(0, 3), (1, 2)]).index_in(Gamma(2)) == 1
    torus = PolygonGroup([Infinity, I - 1, -1, 0, (1 + I) / 2, 1], [(0, 4), (1, 3), (2, 5)])
    assert torus.signature() == Signature(1, [], 1) and torus.index_in(SL2Z) == 6


def test_a_polygon_need_not_be_convex():
    vertices = [Infinity, -HALF + 2 * I, -1 + 3 * I / 2, RHO - 1, RHO, 3 * I / 2, HALF + 2 * I]
    assert PolygonGroup(vertices, [(0, 6), (1, 5), (2, 4), (3, 3)]).index_in(SL2Z) == 1


@pytest.mark.parametrize(
    ("vertices", "pairs", "cause"),
    [
        ([I, 2 * I, 1 + 2 * I, 1 + I], [(0, 2), (1, 3)], "sides 1 and 3 have unequal lengths"),
        ([Infinity, I - 1, I + 1], [(0, 1), (2, 2)], "unequal lengths"),
        ([Infinity, 2 * I - 1, 2 * I + 1], [(0, 2), (1, 1)], "angles .* do not close up"),
        ([Infinity, I - 1, 2 * I + 1], [(0, 2), (1, 1)], "not parabolic"),
        ([Infinity, -1, 0, 2], [(0, 3), (1, 2)], "not parabolic"),
        ([Infinity, -1, 0, 1], [(0, 2), (1, 3)], "can slide"),
        ([I, I, 2 * I + 1], [(0, 0), (1, 2)], "same point"),
        ([I, 2 * I, 4 * I], [(0, 1), (2, 2)], "lie on each other"),
        ([Infinity, -I, 1], [(0, 2), (1, 1)], "outside the model"),
        ([Infinity, RHO - 1, RHO], [(0, 2)], "side 1 is in 0 pairs"),
        ([Infinity, RHO - 1, RHO], [(0, 2), (1, 3)], "no side 3"),
        ([I, 2 * I], [(0, 1)], "three vertices"),
    ],
)
def test_polygons_that_are_refused(vertices, pairs, cause):
    with pytest.raises(ValueError, match=cause):
        PolygonGroup(vertices, pairs)


def test_a_star_is_refused_and_so_are_floats():
    with pytest.raises(ValueError, match="do not close up"):
        PolygonGroup(octagon(2 ** QQ((-1, 4)), 3), OPPOSITE, "PD")
    with pytest.raises(TypeError, match="floating-point vertices"):
        PolygonGroup([Infinity, RHO - 1, RHO.n()], [(0, 2), (1, 1)])


# ----- coordinates


@settings(max_examples=10)
@given(st.integers(2, 60), st.integers(-50, 50), st.sampled_from([5, 53, 200]))
def test_a_torus_has_its_coordinates_to_the_precision(tenths, turn, prec):
    balls = RealBallField(600)
    length, twist = balls(tenths) / 10, balls(turn) / 10
    G = SurfaceGroup([(7, 7)], [tenths / 10], [QQ((turn, 10))], prec)
    cuff, crossing = (G.gen(k).translation_length(600) for k in (0, 2))
    # Buser, Geometry and Spectra of Compact Riemann Surfaces, has this formula.
    found = 2 * ((crossing / 2).cosh() * (cuff / 2).tanh()).max(1).arccosh()
    assert (
        abs(cuff - length) < balls(2) ** -prec
        and abs(balls(found.mid()) - abs(twist)) < balls(2) ** -prec
    )
    assert G.signature() == Signature(1, [], 1) and G.quaternion_algebra().base_ring() is QQ


def test_a_full_twist_is_a_dehn_twist_and_a_half_one_is_not():
    edges, lengths = [(0, 1), (1, 1), (0, 2), (2, 0)], [log(9), log(4), log(16), log(25)]
    spectra = [
        all_lengths(SurfaceGroup(edges, lengths, [log(2), 0, log(3) + turns * log(16), 0]), 5)
        for turns in (0, -1, HALF)
    ]
    assert spectra[0] == spectra[1] != spectra[2]


def test_a_positive_twist_moves_the_other_pants_to_the_left():
    # The first pants lies to the right of the first cuff, which runs up to infinity.
    def height(twist):
        G = SurfaceGroup([(0, 1)], [log(4)], [twist])
        (start, _), (own,), (other,) = (
            sorted(G.gen(k).fixed_points(), key=float) for k in (0, 1, 3)
        )
        assert other < start < own and G.gen(0).acton(own) > own
        return start - other

    assert height(log(2)) == height(0) / 2  # down, which is to the left if one faces the cuff


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        (([(0, 0)], [1.5], [0]), ValueError, "no algebraic group.*prec"),
        (([(0, 0)], [log(2)], [1]), ValueError, "no algebraic group.*prec"),
        (([(0, 0)], [0], [0], 20), ValueError, "not positive"),
        (([(0, 0)], [1], [0], 0), ValueError, "prec must be"),
        (([(0, 0)], [1], [10**9], 20), LimitError, "above the limit"),
        (([(0, 0), (0, 0)], [1, 1], [0, 0], 20), ValueError, "only three cuffs"),
        (([(0, 0), (1, 1)], [1, 1], [0, 0], 20), ValueError, "one surface"),
        (([(0, 0)], [1, 1], [0], 20), ValueError, "one for each edge"),
        (([0, 0], [1], [0], 20), TypeError, "pairs of integers"),
    ],
)
def test_coordinates_that_are_refused(arguments, error, cause):
    with pytest.raises(error, match=cause):
        SurfaceGroup(*arguments)
