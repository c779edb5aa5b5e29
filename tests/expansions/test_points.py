"""Values have their bits at any point that can be typed, by Arb's modular functions."""

import pickle

import mpmath
import numpy as np
import pytest
from expansions.surfaces import BALLS, discriminant, has_bits, klein, normalized, pillow
from sage.all import QQ, SL2Z, I, Infinity, bessel_J, cos, e, exp, pi, sin, sqrt

from sage_fuchsian import FuchsianGroup, LimitError

RHO, TEN, G = (1 + sqrt(-3)) / 2, QQ(10), FuchsianGroup(SL2Z)
SECRET_ONE = sin(1) ** 2 + cos(1) ** 2


def delta(z):
    (f,) = G.cusp_forms(12)
    return f(z) / f.power_series(Infinity, 2)[1]


@pytest.mark.parametrize(
    "z",
    [
        pi + I / TEN**250,
        pi * TEN**400 + I,
        RHO + pi / TEN**300,
        I * exp(20),
        QQ((1, 2)) + pi * I,  # on a side
        (exp(TEN**-300) - 1) * TEN**300 + I * pi / 3,
        exp(I * pi * (QQ((1, 3)) + TEN**-30)),  # algebraic, of a huge degree
        I * SECRET_ONE,
        TEN**17 * I,
    ],
    ids=range(9),
)
def test_a_constant_is_taken_with_the_bits_that_the_value_needs(z):
    assert has_bits(G.hauptmodul(RHO, I, Infinity)(z), klein(z), 52)
    assert has_bits(delta(z), discriminant(z), 50)


def test_other_ways_to_type_a_point():
    t, tiny = G.hauptmodul(RHO, I, Infinity), QQ(2) ** -100
    assert has_bits(t(pi + 2.0**-100 * I), klein(pi + tiny * I), 52)
    assert has_bits(t(np.array([[pi + tiny * I]], dtype=object))[0, 0], klein(pi + tiny * I), 52)
    x = bessel_J(0, 1)  # Arb's balls have no such method
    assert has_bits(t(x + tiny * I), klein(BALLS(x.n(400)) + tiny * I), 52)
    with mpmath.workprec(300):
        z = mpmath.mpc(+mpmath.pi, 2.0**-100)
    assert has_bits(t(z), klein(pi + tiny * I), 52)


def test_the_marks_may_be_constants_and_a_point_may_be_next_to_one():
    marks = pi + I / TEN**50, e + I, pi * I
    t = G.hauptmodul(*marks)
    for z in 2 * I, marks[0] + TEN**-300, -1 / (marks[2] + TEN**-700):
        assert has_bits(t(z), normalized(*map(klein, (z, *marks))), 52)
    assert [t(marks[0] + 1), t(-1 / marks[1]), t(I / pi)] == [0, 1, Infinity]
    assert pickle.loads(pickle.dumps(t))(2 * I) == t(2 * I)
    with pytest.raises(ValueError, match="same point"):
        G.hauptmodul(QQ((1, 2)) + pi * I, I, pi * I - QQ((1, 2)))


def test_constants_are_seen_to_be_equivalent_over_a_quadratic_field():
    z, root = pi / 7 + I, sqrt(2)
    hecke = FuchsianGroup([[[0, -1], [1, 0]], [[1, root], [0, 1]]])
    t = hecke.hauptmodul(z, sqrt(7) + I / TEN**40, Infinity)
    assert t(z + root) == t(-1 / (z - root)) == 0


def test_the_marks_may_be_high_in_a_cusp():
    points = [k * I for k in (503, 500, 501, 502)]
    assert has_bits(G.hauptmodul(*points[1:])(points[0]), normalized(*map(klein, points)), 52)
    assert has_bits(G.hauptmodul(Infinity, 500 * I, RHO)(I), klein(500 * I), 52)


def test_an_expansion_next_to_an_elliptic_point_has_its_small_terms():
    (f,), z, step = G.cusp_forms(12), I + pi / TEN**40, TEN**-200
    b, y = f.power_series(z, 2), BALLS(z).imag()
    slope = (discriminant(z + step) / discriminant(z) - 1) / step
    assert has_bits(b[1] / b[0], 12 + 2 * BALLS(I) * y * slope, 50)


def test_the_square_of_a_differential_is_not_lost_in_its_cusp():
    torus = FuchsianGroup([[[1, 1], [1, 2]], [[1, -1], [-1, 2]]])  # the commutators of SL2Z
    (f,), z = torus.cusp_forms(4), 1000 * I
    assert has_bits(f(z) / f.power_series(Infinity, 3)[2], BALLS(z).modular_eta() ** 8, 50)


@pytest.mark.parametrize("z", [TEN**19 * I, pi + TEN**19 * I, I / TEN**19])
def test_a_value_out_of_range_is_an_error(z):
    (f,) = G.cusp_forms(12)
    functions = f, G.hauptmodul(Infinity, I, RHO), G.hauptmodul(RHO, I, Infinity)
    for call in *functions, lambda z: f.power_series(z, 3), lambda z: f(np.array([z], object)):
        with pytest.raises(OverflowError, match="high in a cusp"):
            call(z)
    assert has_bits(G.hauptmodul(RHO, I, 2 * I)(z), 1 - klein(2 * I), 52)


def test_doubles_say_when_they_are_out_of_range():
    t, f = G.hauptmodul(RHO, I, Infinity), G.cusp_forms(120)[0]
    for function, rounded in (t, np.inf), (f, 0):
        with pytest.warns(RuntimeWarning, match="dtype=object"):
            assert function(np.array([1j, 200j, 1e30j]))[1:].tolist() == [rounded] * 2
    assert abs(f(np.array([0.008j]))[0] / complex(f(0.008j)) - 1) < 1e-12  # only q is too small


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_doubles_keep_digits_next_to_a_zero_and_beyond_a_neck():
    t = G.hauptmodul(10 * I, I, Infinity)
    z = np.array([10j, 10j + 1e-13])
    assert t(z).tolist() == [0, complex(t(z[1].item()))]
    t, z = pillow(QQ((1, 200))).hauptmodul(Infinity, 1, 2 * I), np.array([0.5 + 1j, 0.002 + 0.003j])
    assert np.allclose(t(z), [complex(t(w)) for w in z.tolist()], 1e-11, 0)


def test_what_cannot_be_decided_is_refused():
    t = G.hauptmodul(I, RHO, Infinity)
    for z, error, cause in [
        (pi - I, ValueError, "upper half-plane"),
        (pi, ValueError, "upper half-plane"),
        (I * exp(TEN**20), LimitError, "too far out"),
        (pi + I * (SECRET_ONE - 1), LimitError, "simplify"),
    ]:
        with pytest.raises(error, match=cause):
            t(z)
