"""Cusp forms as functions, against Sage's q-expansions and the law of transformation."""

import pickle

import numpy as np
import pytest
from examples import KINDS, assert_is_automorphic, first_forms
from sage.all import (
    CBF,
    CC,
    QQ,
    SL2Z,
    ComplexField,
    Cusp,
    CuspForms,
    Gamma0,
    Gamma1,
    I,
    Infinity,
    delta_qexp,
    matrix,
    pi,
    sqrt,
    vector,
)

from sage_fuchsian import FuchsianGroup, LimitError, ShimuraGamma0, TriangleGroup
from sage_fuchsian.expansions import _basis, _coarse, _transfer

FINITE = [name for name in KINDS if name not in ("funnels", "cyclic", "trivial")]
slow = pytest.mark.slow


@pytest.mark.parametrize(
    "group, weight, prec",
    [
        pytest.param(Gamma0(23), 2, 340, marks=slow),
        pytest.param(Gamma0(4), 8, 340, marks=slow),
        (Gamma0(37), 2, 53),
        (Gamma0(6), 6, 80),
        (Gamma1(13), 2, 20),
        (SL2Z, 60, 100),
    ],
)
def test_the_forms_are_those_of_sage(group, weight, prec):
    forms, field = FuchsianGroup(group).cusp_forms(weight, prec), ComplexField(2 * prec + 100)
    basis = [f.q_expansion(prec + 100) for f in CuspForms(group, weight).echelon_basis()]
    assert len(forms) == len(basis) > 0
    for f in forms[:: len(forms) - 1]:
        ours = f.power_series(Infinity, 12)
        assert ours.base_ring() is ComplexField(prec) and ours.prec() == 12
        theirs = sum(field(ours[g.valuation()]) * g.change_ring(field) for g in basis)
        bounds = sum(abs(ours[g.valuation()]) * g.map_coefficients(abs) for g in basis)
        assert all(abs(ours[n] - theirs[n]) <= bounds[n] * 2.0 ** (2 - prec) for n in range(12))
        for z in QQ((1, 7)) + I / 3, QQ((-11, 3)) + 2 * I:
            q = field(2 * field.pi() * z * I).exp()
            error = abs(field(f(z)) - theirs.polynomial()(q))
            assert error < bounds.polynomial()(abs(q)) * 2.0 ** (2 - prec)


@pytest.mark.parametrize("name", FINITE)
def test_every_kind_of_group_has_automorphic_forms(name):
    G = KINDS[name]()
    f = first_forms(G)[-1]
    assert_is_automorphic(f, G.random_element(), QQ((2, 7)) + I)
    assert f.error() < 2.0**-60 and f.group() is G


@pytest.mark.filterwarnings("ignore:some values are too small")
def test_arrays_agree_with_single_points_anywhere():
    rng = np.random.default_rng(0)
    z = rng.uniform(-3, 3, 40) + 1j * 10 ** rng.uniform(-9, 2, 40)
    z[:5] = 1e-14j, 1e9 + 1j, 1e15j, 1e-9 + 1e-20j, 0.25 + 1e-3j
    for G, k in (FuchsianGroup(Gamma0(11)), 2), (ShimuraGamma0(6, 5), 4):
        f, points = G.cusp_forms(k)[0], z if k == 2 else z[3:]
        errors = abs(f(points[:, None])[:, 0] - [complex(f(w)) for w in points.tolist()])
        assert (errors * points.imag ** (k / 2)).max() < 1e-14
    assert f(z[:0]).shape == (0,) and f(np.array([CC(I)], dtype=object))[0] == f(I)
    assert f(pi * I) == f((pi * I).n(200))


@pytest.mark.parametrize("p", [I, (1 + sqrt(-3)) / 2, QQ((5, 3)) + I / 9, 25 * I])
def test_expansions_of_the_discriminant_are_right_in_each_coefficient(p):
    (f,), field = FuchsianGroup(SL2Z).cusp_forms(12), ComplexField(400)
    w, z = field[["w"]].gen().add_bigoh(20), field(p)
    step = 2 * field.pi() * field(I) * (z - z.conjugate()) * w / (1 - w)
    q = (2 * field.pi() * field(I) * z).exp() * step.exp()
    expected = delta_qexp(400).polynomial()(q) / (1 - w) ** 12
    found, scale = f.power_series(p, 20), f.power_series(Infinity, 2)[1]
    for n in range(20):
        assert abs(found[n] / scale - expected[n]) <= 2.0**-50 * abs(expected[n]) + 1e-100
    assert f.power_series(p, 0) == 0 and f.power_series(p, 1)[0] == f(p)


def test_expansions_at_another_cusp_show_the_fricke_involution():
    (f,) = FuchsianGroup(Gamma0(11)).cusp_forms()
    at_infinity, at_zero = (vector(f.power_series(c, 40)) for c in (Infinity, Cusp(0)))
    assert (at_infinity + 11 * at_zero).norm() < 1e-13 * at_infinity.norm() and f(0) == 0


def test_the_basis_does_not_depend_on_the_precision_or_on_earlier_calls():
    G, z = ShimuraGamma0(26), QQ((1, 3)) + I
    precise = [f(z) for f in G.cusp_forms(4, 130)]
    found = [f(z) for f in G.cusp_forms(4)]
    assert found == list(map(CC, precise)) == [f(z) for f in ShimuraGamma0(26).cusp_forms(4)]
    values = matrix([[f(z + k) for f in G.cusp_forms(4)] for k in range(3)])
    assert abs(values.det()) > 1e-6


def test_a_value_near_a_zero_has_all_its_bits():
    (f,), (g,) = (ShimuraGamma0(6).cusp_forms(4, prec) for prec in (40, 200))
    p = f.group().dirichlet_domain().elliptic_elements()[-1].fixed_points()[0]
    z = ComplexField(40)(p)
    assert f(p) == 0 and 0 < abs(g(z)) < 1e-9 and abs(f(z) / g(z) - 1) < 2.0**-38


@slow
def test_thin_surfaces_high_orders_and_high_weights():
    a = QQ((201, 200))
    thin = FuchsianGroup([[[a, 0], [0, 1 / a]], [[(a + 1 / a) / 2, 1], [1, (a + 1 / a) / 2]]])
    for G, weight in (thin, 2), (TriangleGroup(2, 3, 61), 12), (FuchsianGroup(SL2Z), 400):
        assert_is_automorphic(G.cusp_forms(weight)[0], G.random_element(), QQ((2, 7)) + I)


@pytest.mark.parametrize("error", [-1, 1])
def test_another_dimension_than_that_of_the_signature_raises(monkeypatch, error):
    monkeypatch.setattr(_basis, "dimension", lambda counts, weight: 2 + error)
    with pytest.raises(ArithmeticError, match="found 2 forms"):
        ShimuraGamma0(26).cusp_forms()


def test_forms_that_fail_their_check_are_not_returned(monkeypatch):
    G = ShimuraGamma0(14)
    G.cusp_forms(prec=10)
    monkeypatch.setattr(_transfer.Transfer, "solve", lambda self, b, bits: 0 * b)
    with pytest.raises(ArithmeticError, match="do not converge"):
        G.cusp_forms()


def test_the_first_terms_save_products_and_leave_the_basis_as_it_is(monkeypatch):
    product, found = _transfer.Transfer.__call__, []
    monkeypatch.setattr(
        _transfer.Transfer, "__call__", lambda *args: calls.append(1) or product(*args)
    )
    for most in _coarse._MOST, 0:
        calls = []
        monkeypatch.setattr(_coarse, "_MOST", most)
        values = [f(0.1 + 0.9j) for f in FuchsianGroup(Gamma0(97)).cusp_forms()]
        found.append((len(calls), vector(CC, values)))
    (few, first), (many, second) = found
    assert 3 * few < 2 * many and (first - second).norm() < 1e-14 * first.norm()


def test_the_basis_is_the_one_that_stored_pickles_mean():
    for G, weight, number, value in [
        (ShimuraGamma0(26), 2, 1, -0.62386040464 - 0.30027544748j),
        (FuchsianGroup(Gamma0(10)), 4, 2, 0.031108465197 - 0.045663522428j),
        (TriangleGroup(2, 3, 7), 84, 0, -0.24195051474 + 1.2855485260j),
    ]:
        assert abs(G.cusp_forms(weight, 30)[number](I) / value - 1) < 1e-8


def test_pickles_and_equality():
    f, g = ShimuraGamma0(26).cusp_forms()
    loaded = pickle.loads(pickle.dumps(g))
    assert loaded == g != f and hash(loaded) == hash(g) and loaded(I) == g(I)


def test_a_pickle_keeps_the_centre_on_which_the_basis_depends():
    G = ShimuraGamma0(26)
    G._family.default = G.dirichlet_domain(0.079 + 1.097 * I)._polygon  # as under another PARI
    f = G.cusp_forms()[0]
    assert pickle.loads(pickle.dumps(f))(I) == f(I) != ShimuraGamma0(26).cusp_forms()[0](I)


def test_bad_input_is_refused_with_its_cause():
    G = ShimuraGamma0(14)
    (f,) = G.cusp_forms()
    for call, error, cause in [
        (lambda: G.cusp_forms(3), ValueError, "even positive"),
        (lambda: G.cusp_forms(0), ValueError, "even positive"),
        (lambda: G.cusp_forms("2"), ValueError, "even positive"),
        (lambda: G.cusp_forms(2, 1.5), ValueError, "precision"),
        (lambda: G.cusp_forms(2, 10**6), LimitError, "max_prec"),
        (lambda: G.cusp_forms(10**4), LimitError, "weight"),
        (lambda: ShimuraGamma0(6, 10**20 + 39).cusp_forms(), LimitError, "max_memory"),
        (lambda: KINDS["funnels"]().cusp_forms(), ValueError, "finite area"),
        (lambda: f(-I), ValueError, "upper half-plane"),
        (lambda: f(0), ValueError, "not a cusp"),
        (lambda: f(CBF(I)), TypeError, "ball"),
        (lambda: f(np.array([1.0])), ValueError, "upper half-plane"),
        (lambda: f.power_series(I, -1), ValueError, "terms"),
        (lambda: f.power_series(I, 10**9), LimitError, "max_memory"),
        (lambda: f.plot("disc"), ValueError, "model"),
    ]:
        with pytest.raises(error, match=cause):
            call()
    assert ShimuraGamma0(6).cusp_forms() == []


@pytest.mark.parametrize("model", ["PD", "UHP", "KM"])
def test_the_picture_fills_the_domain(model, tmp_path):
    picture = FuchsianGroup(SL2Z).cusp_forms(12)[0].plot(model, 40)
    picture.save(str(tmp_path / "form.png"))
    inside = picture[-1].colours[:, :, 3] == 1
    assert 0.05 < inside.mean() < 0.9 and picture[-1].colours[inside].std(axis=0)[:3].min() > 0.05
