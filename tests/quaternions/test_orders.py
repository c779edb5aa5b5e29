"""Orders, checked with Sage's own quaternion arithmetic, Hilbert symbols and determinants."""

import itertools
import random

import pytest
from examples import golden_field, x
from sage.all import QQ, ZZ, NumberField, QuaternionAlgebra, matrix, prod

from sage_fuchsian import (
    FuchsianGroup,
    ShimuraGamma0,
    eichler_order,
    maximal_order,
    quaternion_order,
)

FIELDS = [
    QQ,
    golden_field(),
    NumberField(x**2 - 10, "a"),
    NumberField(x**2 - 17, "a"),
    NumberField(x**3 - x**2 - 10 * x + 8, "a"),
    NumberField(x**4 - 4 * x**2 + 2, "a"),
]


def random_algebra(field, rng):
    basis = [1] if field is QQ else field.integral_basis()
    while True:
        a, b = (
            field(sum(rng.randint(-9, 9) * e for e in basis)) * rng.choice([1, 2, 4, 9])
            for _ in range(2)
        )
        places = [QQ] if field is QQ else field.real_places()
        if a * b and sum(max(v(a), v(b)) > 0 for v in places) == 1:
            return QuaternionAlgebra(field, a, b)


def norm(ideal):
    return ideal if ideal.parent() is ZZ else ideal.norm()


def assert_is_order(order):
    basis, field = order.basis(), order.quaternion_algebra().base_ring()
    assert all(u * v in order for u, v in itertools.islice(itertools.product(basis, repeat=2), 80))
    traces = matrix([[(u * v).reduced_trace().trace() for u in basis] for v in basis])
    assert abs(traces.det()) == field.discriminant() ** 4 * norm(order.discriminant()) ** 2


@pytest.mark.parametrize("seed", range(18))
def test_maximal_orders_have_the_discriminant_of_the_algebra(seed):
    B = random_algebra(FIELDS[seed % len(FIELDS)], random.Random(seed))
    order = maximal_order(B)
    assert_is_order(order)
    field, (a, b) = B.base_ring(), B.invariants()
    if field is QQ:
        assert order.discriminant() == B.discriminant()
    else:
        primes = [
            p for p, _ in field.ideal(2 * a * b).factor() if field.hilbert_symbol(a, b, p) < 0
        ]
        assert order.discriminant() == field.ideal(prod(primes))
    assert order.is_maximal() and quaternion_order(B, order.basis()) == order


def good_primes(order, count):
    field = order.quaternion_algebra().base_ring()
    above = [[p] if field is QQ else field.primes_above(p) for p in map(ZZ, (2, 3, 5, 7, 11, 13))]
    return [p for p in sum(above, []) if not order.discriminant().valuation(p)][:count]


@pytest.mark.parametrize("seed", range(12))
def test_eichler_orders_nest_and_split_locally(seed):
    B = random_algebra(FIELDS[seed % len(FIELDS)], random.Random(100 + seed))
    maximal = maximal_order(B)
    p, q = good_primes(maximal, 2)
    order = eichler_order(B, p**3 * q)
    assert_is_order(order)
    assert order.discriminant() == maximal.discriminant() * p**3 * q
    assert all(u in eichler_order(B, level) for level in (1, p**2, q) for u in order.basis()[::3])
    t = 3 + B.gen(0)
    for candidate in order, quaternion_order(B, [t * u / t for u in order.basis()]):
        assert candidate.is_eichler() and not candidate.is_maximal()
        for prime, depth in (p, 3), (q, 1):
            i, j, k = candidate.local_splitting(prime, 6)
            errors = [i * i - B.invariants()[0], j * j - B.invariants()[1], i * j - k, j * i + k]
            assert all(valuation(e, prime) >= 6 for m in errors for e in m.list())
            images = [u[0] + u[1] * i + u[2] * j + u[3] * k for u in candidate.basis()]
            least = [min(valuation(m.list()[entry], prime) for m in images) for entry in range(4)]
            assert least == [0, 0, depth, 0]


def valuation(value, prime):
    return value.valuation() if prime.parent() is ZZ else value.valuation(prime)


def test_no_splitting_at_a_ramified_prime():
    with pytest.raises(ValueError, match="ramified"):
        maximal_order(QuaternionAlgebra(6)).local_splitting(3, 5)
    with pytest.raises(ValueError, match="prime"):
        maximal_order(QuaternionAlgebra(6)).local_splitting(35, 5)


@pytest.mark.parametrize("p", [2, 3, 5])
def test_scalars_plus_p_times_the_integral_matrices(p):
    B = QuaternionAlgebra(QQ, 1, 1)
    order = quaternion_order(B, [p * u for u in maximal_order(B).basis()])
    assert not order.is_eichler() and order.discriminant() == p**3
    assert FuchsianGroup(order).ncusps() == {2: 3, 3: 4, 5: 12}[p]  # those of Gamma(p)


@pytest.mark.parametrize("seed", range(12))
def test_elements_of_given_norm(seed):
    rng = random.Random(seed)
    field = FIELDS[seed % 4]
    B = random_algebra(field, rng)
    maximal = maximal_order(B)
    order = eichler_order(B, good_primes(maximal, 1)[0] ** (seed % 3))
    for size in 3, 30, 10**5:
        wanted = sum(rng.randint(-size, size) * u for u in order.basis()).reduced_norm()
        found = order.element_of_norm(wanted)
        assert found in order and found.reduced_norm() == wanted


def test_norms_that_do_not_occur():
    order = ShimuraGamma0(golden_field().ideal(2)).quaternion_order()
    for wanted, cause in (-1, "ramified real place"), (QQ((1, 2)), "algebraic integer"):
        with pytest.raises(ValueError, match=cause):
            order.element_of_norm(wanted)


@pytest.mark.parametrize(
    "make, other_units",
    [
        (lambda: maximal_order(QuaternionAlgebra(QQ, 1, 1)), 1),
        (lambda: eichler_order(QuaternionAlgebra(14), 3), 1),
        (lambda: ShimuraGamma0(golden_field().ideal(2), 3).quaternion_order(), 2),
        (
            lambda: ShimuraGamma0(NumberField(x**2 - 3, "r").primes_above(2)[0]).quaternion_order(),
            2,
        ),
        (lambda: quaternion_order(B := QuaternionAlgebra(QQ, -1, 3), B.gens()), 1),
        (
            lambda: quaternion_order(
                B := QuaternionAlgebra(QQ, 1, 1), [3 * u for u in maximal_order(B).basis()]
            ),
            0,
        ),
    ],
)
def test_unit_presentations_hold_among_the_quaternions(make, other_units):
    order = make()
    count = len(FuchsianGroup(order).gens()) + 1
    for norm_one in True, False:
        group, quaternions = order.unit_presentation(norm_one)
        assert len(quaternions) == group.ngens() == count + (0 if norm_one else other_units)
        assert all(u in order and 1 / u in order for u in quaternions)
        for relator in group.relations():
            assert (
                prod(quaternions[abs(k) - 1] ** (1 if k > 0 else -1) for k in relator.Tietze()) == 1
            )
