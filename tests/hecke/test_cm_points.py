"""Optimal embeddings and CM points, against Eichler's formula and the elliptic points."""

import random

import pytest
from examples import golden_field, x
from sage.all import (
    CC,
    QQ,
    SL2Z,
    ZZ,
    BinaryQF_reduced_representatives,
    NumberField,
    QuadraticField,
    cyclotomic_polynomial,
    elliptic_j,
    hilbert_class_polynomial,
    kronecker,
    prod,
)

from sage_fuchsian import FuchsianGroup, ShimuraGamma0, shimura_groups
from sage_fuchsian.fields._field import field_of
from sage_fuchsian.quaternions._quadratic import order_of_discriminant


def assert_is_optimal(order, image, d):
    assert image in order and image.reduced_trace() ** 2 - 4 * image.reduced_norm() == d
    for p in (p for p in ZZ(d).prime_divisors() if d % p**2 == 0):
        assert not any((image + k) / p in order for k in range(p))


@pytest.mark.parametrize("D, N", [(1, 1), (1, 6), (6, 1), (6, 35), (15, 2)])
def test_counts_over_q(D, N):
    G = ShimuraGamma0(D, N)
    for d in (d for d in range(-60, 0) if d % 4 < 2):
        conductor = ZZ(d // QuadraticField(d).discriminant()).isqrt()
        symbol = {
            p: 1 if conductor % p == 0 else kronecker(d, p) for p in ZZ(D * N).prime_divisors()
        }
        local = prod(1 - s if D % p == 0 else 1 + s for p, s in symbol.items())
        points = G.cm_points(d)
        assert len(points) == len(BinaryQF_reduced_representatives(d, primitive_only=True)) * local
        for point, image in points[:3]:
            assert_is_optimal(G.quaternion_order(), image, d)
            assert point in G.dirichlet_domain()


def test_singular_moduli():
    values = [elliptic_j(CC(cm.point)) for cm in FuchsianGroup(SL2Z).cm_points(-71)]
    assert abs(sum(values) / hilbert_class_polynomial(-71)[6] + 1) < 1e-9


@pytest.mark.parametrize(
    "N, d", [(4, -16), (8, -16), (9, -27), (16, -64), (27, -108), (8, -28), (25, -100)]
)
def test_counts_where_the_conductor_meets_the_level(N, d):
    """Points of X_0(N) over each point of X(1) are the cosets; count those that stay optimal."""
    G, modular = ShimuraGamma0(1, N), ShimuraGamma0(1)
    order, found = G.quaternion_order(), 0
    for e in (e for e in range(d, 0) if d % e == 0 and ZZ(d // e).is_square() and e % 4 < 2):
        f = ZZ(d // e).isqrt()
        for cm in modular.cm_points(e):
            images = [
                r.quaternion() * cm.quaternion / r.quaternion() for r in G.coset_reps(modular)
            ]
            optimal = sum(min(k for k in range(1, N + 1) if k * u in order) == f for u in images)
            found += QQ(optimal) / ({-3: 3, -4: 2}.get(e, 1) if f > 1 else 1)
    assert len(G.cm_points(d)) == found


def test_discriminants_minus_3_and_minus_4_are_the_elliptic_points():
    for G in shimura_groups(QQ, 5):
        orders = G.signature().elliptic_orders
        for d, order in (-4, 2), (-3, 3):
            assert [G(cm.quaternion).order() for cm in G.cm_points(d)] == [order] * orders.count(
                order
            )


@pytest.mark.parametrize(
    "polynomial, q", [(x**2 - 5, 5), (x**2 - 10, 3), (x**2 - 21, 3), (x**3 - 3 * x - 1, 9)]
)
def test_cyclotomic_orders_give_the_elliptic_points(polynomial, q):
    F = NumberField(polynomial, "a")
    factor = F["x"](cyclotomic_polynomial(q)).factor()[0][0]
    K = F.extension(factor, "z")
    ring = K.order([K.gen(), *F.ring_of_integers().basis()])
    rings = [ring] if ring.is_maximal() else [ring, K.maximal_order()]
    for G in shimura_groups(F, 8)[:8]:
        count = sum(len(G.cm_points(R)) for R in rings)
        assert count == sum(m % q == 0 for m in G.signature().elliptic_orders)


@pytest.mark.parametrize(
    "d", [5 * 4 * 6, 8, 12, 5, -120, -15 * 4 * 2, -3 * 25, 21 * 4 * 2, -1000003, 10**9 + 5]
)
def test_optimal_embeddings_over_q(d):
    order = ShimuraGamma0(6, 5).quaternion_order()
    local = (1 - kronecker(d, 2)) * (1 - kronecker(d, 3)) * (1 + kronecker(d, 5))
    if local:
        assert_is_optimal(order, order.optimal_embedding(d), d)
    else:
        with pytest.raises(ValueError, match="local embedding number"):
            order.optimal_embedding(d)


def test_fields_ramified_at_the_discriminant_and_the_level():
    F = golden_field()
    w = F.gen()
    G = ShimuraGamma0(F.ideal(2), F.ideal(2 * w - 1) * 3)
    order = G.quaternion_order()
    split = max(F.real_places(), key=lambda v: v(w))
    for d in -6 * (w + 2), 6 * (2 * w - 1):
        K = F.extension(x**2 - d, "s")
        image = order.optimal_embedding(K.maximal_order())
        assert image in order
        assert (
            F.ideal(image.reduced_trace() ** 2 - 4 * image.reduced_norm())
            == K.relative_discriminant()
        )
        if split(d) < 0:
            assert len(G.cm_points(K.maximal_order())) == K.class_number()
    with pytest.raises(ValueError, match="ramified real place"):
        order.optimal_embedding(F.extension(x**2 - 2, "s").maximal_order())


def order_generator(K):
    """For a unit u that is a square modulo 4, an integer (s + sqrt u) / 2."""
    residues = K.base_field().ideal(2).residues()
    return next(z for z in ((s + K.gen()) / 2 for s in residues) if z.is_integral())


def test_a_selective_order_embeds_into_half_of_the_types():
    F = NumberField(x**3 - 4 * x - 1, "a")  # its narrow class number is 2
    units = [s * u * v for s in (1, -1) for u in (1, F.units()[0]) for v in (1, F.units()[1])]
    fields = [F.extension(x**2 - u, "s") for u in units if not F(u).is_square()]
    (K,) = [K for K in fields if K.relative_discriminant() == 1]
    place = next(v for v in F.real_places() if v(K.gen() ** 2) > 0)
    order = ShimuraGamma0(F.ideal(1), place=place).quaternion_order()
    inert = next(p for q in (3, 5, 7) for p in F.primes_above(q) if K.ideal(p).is_prime())
    generator = order_generator(K)
    outcomes = []
    for ring in K.maximal_order(), K.order([inert.gens_reduced()[0] * generator, F.gen()]):
        try:
            outcomes.append(order.optimal_embedding(ring) in order)
        except ValueError as error:
            outcomes.append("selective" not in str(error))
    assert sorted(outcomes) == [False, True]


@pytest.mark.parametrize("d", [-3, -4, -8, -11, -12])
def test_a_discriminant_over_a_number_field_names_the_order_of_its_root(d):
    F = NumberField(x**2 - x - 1, "w")
    G, polynomial = ShimuraGamma0(F.ideal(7)), x**2 - d % 2 * x + (d % 2 - d) // 4
    K = F.extension(polynomial, "s")
    points = G.cm_points(d)
    assert points == G.cm_points(K.order([K.gen(), F.gen()])) == G.cm_points(polynomial)
    assert len(G.cm_points(d * F.gen() ** 100)) == len(points)
    assert points or d == -3 or not G.cm_points(K)
    if points:
        found = G.quaternion_order().optimal_embedding(F(d))
        assert found.reduced_characteristic_polynomial() == polynomial


@pytest.mark.parametrize("polynomial", [x**2 - 3, x**2 - 17, x**2 - 5, x**4 - 4 * x**2 + 2])
def test_the_discriminants_are_the_squares_modulo_four(polynomial):
    F, choices = NumberField(polynomial, "w"), random.Random(0)
    field, residues = field_of(F), list(F.ideal(2).residues())
    for _ in range(25):
        error = sum(choices.randint(-2, 2) * w for w in F.integral_basis())
        d = choices.choice(residues) ** 2 + choices.choice([1, 2, 4]) * error
        order = order_of_discriminant(field, field.from_sage(d))
        expected = not d.is_square() and any(((d - b**2) / 4).is_integral() for b in residues)
        assert (order is not None) == expected
        assert not expected or ((d - field.to_sage(2 * order.generator[0]) ** 2) / 4).is_integral()


@pytest.mark.parametrize(
    "R, error",
    [(-1, ValueError), (5, ValueError), (QQ((-4, 9)), ValueError), (x**3 + 2, ValueError),
     (2 * x**2 + 1, ValueError), (x**2 - 5, ValueError), ("-8", TypeError), (-8.0, TypeError),
     ([-8], TypeError), (None, TypeError), (QuadraticField(-2).gen(), TypeError)],
)  # fmt: skip
def test_what_names_no_quadratic_order(R, error):
    with pytest.raises(error, match=r"discriminant|degree 2"):
        ShimuraGamma0(NumberField(x**2 - 5, "w").ideal(7)).cm_points(R)
