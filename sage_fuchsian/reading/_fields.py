"""Places, ideals and quadratic orders of a number field, as people type them."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf

from sage.all import QQ, RR, ZZ, ComplexField, NumberFields, floor
from sage.categories.map import Map
from sage.rings.ideal import Ideal_generic
from sage.rings.number_field.order import Order as SageOrder
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.element import Vector, parent

from sage_fuchsian.fields._field import Factors, Field, field_of, rational
from sage_fuchsian.fields._pari import Gen, is_integral, isolated
from sage_fuchsian.fields._types import Ring, Typed
from sage_fuchsian.quaternions._quadratic import Pair, QuadraticOrder, order_of_discriminant
from sage_fuchsian.reading._numbers import is_inexact


def read_place(field: Field, choice: Typed) -> int:
    """The place that a user means by an embedding, an index, or the generator's value."""
    if not field.roots:
        raise ValueError("the field has no real place")
    if choice is None:
        generator = field.from_sage(field.sage.gen())
        best = 0
        for place in range(1, len(field.roots)):
            gap = field.ball(generator, place, 64) - field.ball(generator, best, 64)
            best = best if gap < 0 else place
        return best
    if not isinstance(choice, (Map, str)) and not is_inexact(choice) and rational(choice) in ZZ:
        choice = int(ZZ(rational(choice)))
        if not -len(field.roots) <= choice < len(field.roots):
            raise ValueError(f"the field has no real place number {choice}")
        return int(choice) % len(field.roots)
    if isinstance(choice, Map):
        element = field.generator
        choice = choice(field.to_sage(element))
    else:
        element = field.from_sage(field.sage.gen())
    value = ComplexField(128)(rational(choice))
    gaps = [abs(value - field.ball(element, place, 128).mid()) for place in range(len(field.roots))]
    nearest, *others = sorted(gaps)
    if 4 * nearest > min(others, default=1 + abs(value)) or 10**6 * abs(value.imag()) > abs(value):
        raise ValueError(f"{choice} does not single out a real place of the field")
    return gaps.index(nearest)


def read_ideal(field: Field, value: Typed, name: str) -> Gen:
    """The nonzero integral ideal that a user means by an integer, an element or an ideal."""
    generators = value.gens() if isinstance(value, Ideal_generic) else [rational(value)]
    try:
        if any(isinstance(x, str) or is_inexact(x) for x in generators):
            raise TypeError
        ideal = field.generated([field.from_sage(x) for x in generators])
    except (TypeError, ValueError):
        raise TypeError(
            f"the {name} must be an integer, an element or an ideal of the base field, "
            f"not {value!r}"
        ) from None
    if not len(ideal) or ideal.denominator() != 1:
        raise ValueError(f"the {name} must be nonzero and integral")
    return ideal


def read_prime(field: Field, value: Typed) -> Gen:
    """The prime ideal that a user means."""
    return field.prime(read_ideal(field, value, "prime"))


def read_level(field: Field, value: Typed) -> Factors:
    """The factorization of the level that a user means."""
    return field.factor(read_ideal(field, value, "level"))


def common_field(ideals: Iterable[Typed], place: Typed) -> Field:
    """The one totally real field of some ideals or elements, and of an embedding; else Q."""
    fields = {*map(number_field_of, ideals), getattr(place, "domain", lambda: QQ)()} - {QQ}
    if len(fields) > 1:
        raise ValueError("the discriminant, the level and the place must belong to one field")
    field = field_of(next(iter(fields), QQ))
    field.require_totally_real()
    return field


def number_field_of(x: Typed) -> Ring:
    """The number field of an ideal or an element; ``QQ`` for anything else."""
    ring = x.ring() if isinstance(x, Ideal_generic) else parent(x)
    field = ring.number_field() if hasattr(ring, "is_maximal") else ring
    return field if hasattr(field, "absolute_polynomial") else QQ


@isolated
def read_quadratic_order(field: Field, given: Typed) -> QuadraticOrder:
    """What a user means by one of Sage's orders or fields, a discriminant, or a polynomial."""
    if given in NumberFields():
        given = given.maximal_order()
    if isinstance(given, SageOrder):
        return _read_sage_order(field, given)
    if isinstance(given, Polynomial) and given.degree() > 0:
        return _read_root(field, given)
    d = _read_scalar(field, given)
    if (order := order_of_discriminant(field, d)) is None:
        raise ValueError(
            f"{given} is not the discriminant of a quadratic order: it must be an algebraic "
            "integer that is a square modulo 4, and not a square"
        )
    return order


def _read_scalar(field: Field, given: Typed) -> Gen:
    """A discriminant, or a coefficient of a polynomial."""
    try:
        if given in ZZ and not isinstance(given, float):
            return field.one * ZZ(given)
        if given is None or isinstance(given, (str, list, tuple)) or is_inexact(given):
            raise TypeError
        return field.from_sage(given)
    except (TypeError, ValueError):
        raise TypeError(
            "expected an order in a quadratic extension, or a discriminant or a polynomial over "
            f"the base field, not {given!r}"
        ) from None


def _read_root(field: Field, polynomial: Polynomial) -> QuadraticOrder:
    """The order that a root of a polynomial generates over the integers of the field."""
    *lower, leading = (_read_scalar(field, coefficient) for coefficient in polynomial.list())
    if len(lower) == 2:
        c, b = (coefficient / leading for coefficient in lower)
        integral = all(is_integral(field.nf.nfalgtobasis(x)) for x in (b, c))
        if integral and field.square_root(b * b - 4 * c) is None:
            return QuadraticOrder(field, b * b - 4 * c, [(-b / 2, field.one / 2)])
    raise ValueError(
        f"the root of {polynomial} must be an algebraic integer of degree 2 over the base field"
    )


def _read_sage_order(field: Field, given: SageOrder) -> QuadraticOrder:
    extension = given.number_field()
    base = field_of(extension.base_field())
    if extension.relative_degree() != 2 or (
        base.coefficients != field.coefficients and base.degree * field.degree > 1
    ):
        raise ValueError(
            "the order must lie in a quadratic extension of the base field; a discriminant or a "
            "polynomial names the order that its root generates over the integers of that field"
        )

    def scalar(x: Typed) -> Gen:
        return field.element(base.coordinates(base.from_sage(x)))

    c, b, _ = map(scalar, extension.relative_polynomial().monic())

    def pair(x: Typed) -> Pair:
        u, v = map(scalar, extension(x).list())
        return u - v * b / 2, v / 2

    order = QuadraticOrder(field, b * b - 4 * c, [pair(x) for x in given.basis()])
    order.preferred.insert(0, pair(extension.gen()))
    return order


def read_weight(field: Field, value: Typed) -> int:
    """The even parallel weight that a user means by an integer, or by one for each place."""
    listed = isinstance(value, (list, tuple, Vector))
    weights = list(value) if listed else [value]
    if any(isinstance(k, str) or is_inexact(k) or rational(k) not in ZZ for k in weights):
        raise TypeError(f"the weight must be an integer, not {value!r}")
    if listed and len(weights) != field.degree:
        raise ValueError(f"a list of weights needs one for each of the {field.degree} places")
    weight = int(ZZ(rational(weights[0])))
    if any(k != weights[0] for k in weights):
        raise ValueError(f"only parallel weights are computed, and {value} is not parallel")
    if weight % 2 or weight < 2:
        raise ValueError(f"only even weights from 2 on are computed, and not the weight {weight}")
    return weight


def read_bound(value: Typed) -> int:
    """The greatest integer up to a bound on norms."""
    if isinstance(value, str) or rational(value) not in RR or not abs(rational(value)) < inf:
        raise TypeError(f"the bound must be a finite real number, not {value!r}")
    return int(floor(rational(value)))


def read_divisor(field: Field, value: Typed, level: Factors) -> list[Gen]:
    """The primes of a unitary divisor of a level, by default itself. A prime means its power."""
    factors = level if value is None else field.factor(read_ideal(field, value, "divisor"))
    alone = [e for _, e in factors] == [1] and any(factors[0][0] == prime for prime, _ in level)
    if not (alone or all(pair in level for pair in factors)):
        raise ValueError(
            "the divisor is not unitary: it must divide the level of the forms and be prime to its "
            "cofactor, or be a prime of that level"
        )
    return [prime for prime, _ in factors]
