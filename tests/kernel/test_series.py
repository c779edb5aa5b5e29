"""Horner's rule and the Fourier transform in fixed point, against Arb."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import ComplexBallField, ComplexField
from sage_fuchsian.kernel._series import horner
from sage_fuchsian.kernel._sums import paired_sums, plain_sums

from sage_fuchsian.expansions import _fixed_point
from sage_fuchsian.surface._precise import objects

BALLS = ComplexBallField(600)


def random_series(rng, shape, limbs, leading):
    """Terms that fall off, after some limbs that are zero."""
    series = rng.integers(-(2**55), 2**55, (*shape, limbs, 2))
    for n in range(shape[1]):
        series[:, n, :, : leading + n // 8] = 0
    series[..., 0, :] >>= 11
    return series


@given(st.integers(0, 10**6), st.integers(1, 7), st.integers(0, 2), st.integers(1, 30))
def test_values_have_the_bits_that_were_asked_for(seed, limbs, leading, terms):
    rng, field = np.random.default_rng(seed), ComplexField(500)
    series, bits = random_series(rng, (2, terms, 3), limbs, leading), rng.integers(56 * limbs - 20)
    sizes = [*(2.0 ** -rng.integers(1, 40, 3)), 1, 0]
    points = objects([field(r) * field(0, rng.random() * 7).exp() for r in sizes])
    owners, factors = rng.integers(2, size=5), points[::-1] * objects([field(3, 1)])
    found = _fixed_point.evaluate(
        series, owners, *(_fixed_point.multipliers(z, limbs) for z in (points, factors)), bits
    )
    found, exact = _fixed_point.to_balls(found, BALLS, 0), _fixed_point.to_balls(series, BALLS, 0)
    for k, j in np.ndindex(5, 3):
        value = BALLS["x"](list(exact[owners[k], :, j]))(BALLS(points[k])) * BALLS(factors[k])
        assert abs((found[k, j] - value).mid()) < 2.0 ** -int(bits)


@given(st.integers(0, 10**6), st.integers(1, 3), st.integers(0, 1), st.integers(1, 150))
def test_pairs_of_doubles_have_the_bits_that_they_accept(seed, limbs, leading, terms):
    rng, field = np.random.default_rng(seed), ComplexField(500)
    series = random_series(rng, (2, terms, int(rng.integers(1, 7))), limbs, leading)
    sizes = [*rng.random(3), 1, 0]
    points = objects([field(r) * field(0, rng.random() * 7).exp() for r in sizes])
    owners, factors = rng.integers(2, size=5), points[::-1] * objects([field(3, 1)])
    arrays = series, owners, *(_fixed_point.multipliers(z, limbs) for z in (points, factors))
    bits = next(
        b for b in range(56 * limbs - 18, 0, -1) if paired_sums(*arrays, b - 44) is not None
    )
    assert bits >= min(88, 56 * limbs - 18)
    found = _fixed_point.to_balls(paired_sums(*arrays, bits - 44), BALLS, 0)
    exact = _fixed_point.to_balls(series, BALLS, 0)
    for k, j in np.ndindex(found.shape):
        value = BALLS["x"](list(exact[owners[k], :, j]))(BALLS(points[k])) * BALLS(factors[k])
        assert abs((found[k, j] - value).mid()) < 2.0**-bits


@pytest.mark.parametrize("kind, error", [(np.complex64, 1e-4), (np.complex128, 1e-13)])
@pytest.mark.parametrize("columns", [4, 8, 12, 16, 28])
def test_plain_sums_are_those_of_numpy(kind, error, columns):
    rng = np.random.default_rng(columns)
    series = rng.standard_normal((3, 40, 2 * columns)).view(complex).astype(kind)
    owners, points = rng.integers(3, size=9), 0.7 * rng.random((9, 4))
    found = plain_sums(series.view(series.real.dtype), owners, points, 52).view(kind)
    t, factors = points.view(complex).T
    powers = np.vander(t, 40, increasing=True) * factors[:, None]
    assert abs(found - np.einsum("pn,pnc->pc", powers, series[owners])).max() < error


@pytest.mark.parametrize("count", [1, 7, 12, 36, 50])
def test_the_transform_is_that_of_numpy(count):
    values = np.random.default_rng(count).standard_normal((2, count, 6)).view(complex)
    found = _fixed_point.carried(
        _fixed_point.fourier(_fixed_point.from_doubles(values, 4, 100), 200)
    )
    assert abs(_fixed_point.to_doubles(found, 100) - np.fft.fft(values, axis=1)).max() < 1e-13


def test_arrays_that_do_not_match_are_refused():
    series, points = np.zeros((1, 2, 1, 2, 2), dtype=np.int64), np.zeros((1, 2, 2), dtype=np.int64)
    with pytest.raises(IndexError):
        horner(series, np.array([1]), points, points, 50)
    with pytest.raises(ValueError):
        horner(series, np.array([0]), points[:, :1].copy(), points, 50)
