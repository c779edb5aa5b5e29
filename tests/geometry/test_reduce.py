"""Reduction of exact points, balls, floats and arrays."""

import numpy as np
import pytest
from examples import HALF, KINDS
from sage.all import CBF, CC, CDF, CIF, QQ, SL2Z, ComplexField, I, QQbar, sqrt

from sage_fuchsian import DirichletDomain


@pytest.fixture(
    scope="module", params=["eichler", "golden", "gamma0", "hecke", "funnels", "cyclic", "trivial"]
)
def domain(request):
    return KINDS[request.param]().dirichlet_domain()


@pytest.mark.parametrize(
    "z", [I, QQ((22, 7)) + I / 1000, sqrt(2) + I / 10**60, 10**100 + I, 10**500 * I], ids=range(5)
)
def test_exact_points(domain, z):
    w, g = domain.reduce(z)
    assert w in domain and w.parent() is QQbar
    a, b, c, d = g.matrix(ComplexField(9000)).list()
    z = ComplexField(9000)(z)
    assert abs((a * z + b) / (c * z + d) / ComplexField(9000)(w) - 1) < 1e-30


def test_modular_group_against_the_classical_conditions():
    D = DirichletDomain(SL2Z, 2 * I)
    rng = np.random.default_rng(0)
    for p, q, r in rng.integers(1, 40, (60, 3)).tolist():
        z = QQ((p, q)) + I * QQ((1, r))
        w, g = D.reduce(z)
        assert abs(w.real()) <= HALF and w.norm() >= 1 and g.acton(z) == w
        assert (z in D) == (abs(QQ((p, q))) <= HALF and z.norm() >= 1) == g.is_one()


def test_the_boundary_belongs_to_the_domain():
    D, tiny = DirichletDomain(SL2Z, 2 * I), QQ(10) ** -200
    for z in HALF + I, (1 + sqrt(-3)) / 2, I, (1 + sqrt(-24)) / 5:
        assert z in D and D.reduce(z)[1].is_one()
    assert HALF + tiny + I not in D and I * (1 - tiny) not in D
    assert "a" not in D and -I not in D and 0 not in D


@pytest.mark.parametrize("kind", [complex, CDF, CC, ComplexField(200)], ids=str)
def test_floats_come_back_in_their_own_type(domain, kind):
    w, g = domain.reduce(kind(CC(3.25, 2.0**-40)))
    exact, h = domain.reduce(QQ((13, 4)) + I / 2**40)
    assert g == h and type(w) is type(kind(1j))
    assert abs(complex(w) - complex(exact)) <= 4e-16 * abs(complex(exact))


@pytest.mark.parametrize("kind", [CBF, CIF], ids=str)
def test_balls_enclose_the_image(domain, kind):
    z = QQ((22, 7)) + I / 1000
    w, g = domain.reduce(kind(z))
    assert w.parent() is kind and CBF(w).overlaps(CBF(g.acton(z))) and CBF(w).rad() < 1e-6
    assert kind(domain.center()) in domain


def test_arrays_agree_with_single_points(domain):
    rng = np.random.default_rng(1)
    z = rng.normal(size=(12, 5)) + 1j * 10.0 ** rng.uniform(-20, 3, (12, 5))
    z[0, :3] = 1e200 + 1j, 1e-300j, 1e300j
    images, moves = domain.reduce(z)
    assert images.shape == z.shape and len(moves) == z.size
    for point, image, g in zip(z.ravel(), images.ravel(), moves):
        w, h = domain.reduce(complex(point))
        assert g == h and abs(image - w) <= 1e-14 * abs(w)
    assert domain.reduce(z[:0])[0].shape == (0, 5)
