"""Towers, square classes, factoring and reduced bases, against Sage's own arithmetic."""

from random import Random

import pytest
from examples import golden_field, x
from hypothesis import given
from hypothesis import strategies as st
from sage.all import AA, QQ, ZZ, NumberField, cos, matrix, next_prime, pi, prod, sqrt, tan

from sage_fuchsian.fields._factoring import prime_divisors
from sage_fuchsian.fields._field import field_of
from sage_fuchsian.fields._reduction import reduced_basis
from sage_fuchsian.fields._squares import SquareClasses
from sage_fuchsian.fields._tower import Tower
from sage_fuchsian.reading._expressions import values_in

LEAVES = [sqrt(2), sqrt(6), cos(2 * pi / 7), tan(pi / 8), ZZ(5) ** QQ((1, 3)), sqrt(2 + sqrt(3))]


@pytest.mark.parametrize("seed", range(8))
def test_a_tower_holds_the_numbers_that_were_written(seed):
    rng = Random(seed)
    a, b = rng.sample(LEAVES, 2)
    numbers = [a / rng.randint(1, 9) - b, (a + 7) / (b + 9), AA(a) * AA(b) + 1, sqrt(a * a)]
    tower = Tower(field_of(QQ), 0)
    for value, number in zip(values_in(tower, numbers), numbers):
        assert abs(tower.field.ball(value, tower.place, 200).mid() - number.n(300)) < 1e-50


@pytest.mark.parametrize("index", [1, 3, 5, 21])
def test_square_classes_over_a_polynomial_with_an_index(index):
    K, rng = NumberField(x**2 - 2 * index**2, "a"), Random(index)
    field, root = field_of(K), K.gen() / index
    norms = [K(11), 1 + root, 3 + root]
    classes = SquareClasses(field, map(field.from_sage, norms))
    for _ in range(40):
        mask, scalar = rng.randrange(8), rng.randint(1, 30) + rng.randint(-30, 30) * root
        element = scalar**2 * prod(n for k, n in enumerate(norms) if mask >> k & 1)
        assert classes.express(field.from_sage(element))[0] == mask
        assert classes.express(field.from_sage(13 * element)) is None


def test_small_primes_are_found_in_a_large_number():
    primes = [2, 65537, next_prime(10**9), next_prime(10**13), next_prime(10**90)]
    assert prime_divisors(-prod(p**k for k, p in enumerate(primes[::-1], start=1))) == primes


@pytest.mark.parametrize("polynomial", [x**2 - x - 1, x**3 - 4 * x - 1, x**4 - 10 * x**2 + 1])
def test_a_reduced_basis_spans_its_ideal_and_is_nearly_orthogonal(polynomial):
    field = field_of(NumberField(polynomial, "a"))
    for p in 2, 11, 1009, next_prime(10**20):
        ideal = field.nf.idealhnf(field.nf.idealprimedec(p)[0])
        basis = reduced_basis(field, ideal)
        gram = matrix(QQ, [[QQ((u * v).trace()) for u in basis] for v in basis])
        assert field.generated(basis) == ideal
        assert gram.det() == field.norm(ideal) ** 2 * ZZ(field.nf[2])
        assert prod(gram.diagonal()) <= 2 ** (field.degree - 1) * gram.det()


@given(st.integers(0, 900), st.integers(-3, 3), st.integers(1, 10**40))
def test_signs_are_right_however_much_cancels(exponent, shift, denominator):
    """The conjugates of a power of the golden ratio are huge and tiny, with a known sign."""
    field = field_of(golden_field())
    x = field.generator**exponent
    assert field.signs(x / denominator) == [(-1) ** exponent, 1]
    if shift and exponent > 4:
        assert field.signs(x + shift) == [1 if shift > 0 else -1, 1]
