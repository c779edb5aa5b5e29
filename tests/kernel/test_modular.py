"""The kernel's linear algebra modulo a prime, against Sage's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import GF, matrix, prod
from sage_fuchsian.kernel._cocycles import symmetric_powers
from sage_fuchsian.kernel._modular import cyclic_factors, echelon, krylov, reduced

from sage_fuchsian.hecke.engine._modular import Unlucky, inverse

PRIMES = st.sampled_from([3, 7, 4194301])


def drawn(seed, rows, columns, prime):
    """Often of low rank, or with repeated eigenvalues."""
    choices = np.random.RandomState(seed)
    entries = choices.randint(prime, size=(rows, columns)).astype(float)
    return reduced(entries * (choices.rand(rows, columns) < choices.rand()), prime)


def in_sage(array, prime):
    return matrix(GF(prime), *array.shape, array.astype(int).ravel().tolist())


@given(st.integers(0, 10**6), st.integers(1, 14), st.integers(1, 14), PRIMES)
def test_echelon_forms(seed, rows, columns, prime):
    array = drawn(seed, rows, columns, prime)
    (form, pivots), expected = echelon(array, prime), in_sage(array, prime).echelon_form()
    assert tuple(pivots) == expected.pivots() and in_sage(form, prime) == expected[: len(pivots)]


@given(st.integers(0, 10**6), st.integers(1, 7), st.integers(1, 3), PRIMES)
def test_characteristic_polynomials_and_powers(seed, size, copies, prime):
    array = np.kron(np.eye(copies), drawn(seed, size, size, prime))
    expected = in_sage(array, prime)
    assert prod(map(GF(prime)["x"], cyclic_factors(array, prime))) == expected.charpoly()
    assert in_sage(krylov(array[0], array, 4, prime), prime)[3] == (expected**4)[0]


def test_sums_stay_exact_in_a_large_matrix_of_large_residues():
    prime, size = 4194301, 2200
    array = np.full((size, size), prime // 2, dtype=float)
    assert not (
        (krylov(array[0], array, 2, prime)[1] - size * (prime // 2) ** 2 % prime) % prime
    ).any()


@given(st.integers(0, 10**6), st.sampled_from([2, 4, 10]))
def test_symmetric_powers_are_representations_on_which_scalars_act_trivially(seed, degree):
    prime = 4194301
    g, h = np.random.RandomState(seed).randint(prime, size=(2, 2, 2))
    elements = reduced(np.array([g, h, g @ h % prime, 5 * g]).reshape(4, 4).astype(float), prime)
    G, H, GH, scaled = (in_sage(m, prime) for m in symmetric_powers(elements, degree, prime))
    assert G * H == GH and scaled == G and not G.is_scalar()
    assert symmetric_powers(np.ones((1, 4)), degree, prime) is None


@given(st.integers(0, 10**6), st.integers(60, 140), PRIMES)
def test_inverses_by_blocks_even_if_the_first_block_is_singular(seed, size, prime):
    array = reduced(drawn(seed, size, size, prime) + np.eye(size)[::-1], prime)
    if in_sage(array, prime).is_singular():
        pytest.raises(Unlucky, inverse, array, prime, int)
    else:
        assert in_sage(inverse(array, prime, int), prime) == ~in_sage(array, prime)
