"""Numbers, ideals and polynomials over the invariant trace field of a group."""

from __future__ import annotations

from functools import lru_cache, partial

from sage.all import QQ, NumberField, Parent, gcd
from sage.rings.ideal import Ideal_generic
from sage.rings.polynomial.polynomial_element import Polynomial

from sage_fuchsian.families._recognition import Recognition
from sage_fuchsian.fields._field import Field, field_of
from sage_fuchsian.fields._pari import Gen, isolated
from sage_fuchsian.fields._tower import Tower
from sage_fuchsian.fields._types import Ring, Scalar, Typed
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.reading._expressions import values_in
from sage_fuchsian.reading._fields import number_field_of, read_ideal, read_prime
from sage_fuchsian.reading._matrices import own_place


def _real_place(sage_field: Ring) -> int | None:
    """That of the embedding of one of Sage's fields, if it has a real one."""
    return None if sage_field.coerce_embedding() is None else own_place(sage_field)


@lru_cache(maxsize=32)
@isolated
def embedded_field(field: Field, place: int) -> Field:
    """The same field, with the embedding of a place in its Sage field; over Q, ``QQ``."""
    if field.degree == 1:
        return field_of(QQ)
    flat = field.flat
    if _real_place(flat.sage) == place:
        return flat
    value = field.algebraic(flat.from_sage(flat.sage.gen()), place)
    polynomial, name = flat.sage.polynomial(), flat.sage.variable_name()
    return field_of(NumberField(polynomial, name, embedding=value, check=False))


def _scalar(recognition: Recognition, x: Typed) -> Scalar:
    """A number of any field in which it has a meaning, as one of the invariant field."""
    field, given, invariant = recognition.field, number_field_of(x), recognition.invariant
    x, place = given(x), invariant.algebra.place
    if x in QQ:
        return field.sage(QQ(x))
    if given is embedded_field(field, place).sage:
        found = field_of(given).from_sage(x)
    elif given is invariant.own.field.sage:
        found = invariant.tower.descend(invariant.own.field.from_sage(x))
    elif _real_place(given) is not None and not field.sage.has_coerce_map_from(given):
        tower = Tower(field, place)
        found = tower.descend(*values_in(tower, [x]))
    else:
        return x  # for the reader to take or refuse
    if found is None:
        raise ValueError(f"{x} does not lie in the invariant trace field of the group")
    return field.to_sage(found)


def in_invariant_field(recognition: Recognition, value: Typed) -> Typed:
    """An element, an ideal or a polynomial over another field, as one over the invariant field."""
    own, scalar = recognition.field.sage, partial(_scalar, recognition)
    if isinstance(value, Parent):  # a quadratic order or field, which is read by its coordinates
        return value
    given = number_field_of(value.base_ring().one() if isinstance(value, Polynomial) else value)
    if given is own or given is QQ:
        return value
    if isinstance(value, Polynomial):
        return own["x"](list(map(scalar, value.list())))
    if not isinstance(value, Ideal_generic):
        return scalar(value)
    generators = list(map(scalar, value.gens()))
    if any(x.parent() is not own for x in generators):
        return value
    return gcd(generators) if own is QQ else own.ideal(generators)


def read_invariant_prime(recognition: Recognition, value: Typed) -> Gen:
    """The prime that a user means, for a group that must be arithmetic."""
    recognition.require_arithmetic()
    return read_prime(recognition.field, in_invariant_field(recognition, value))


def read_unitary_divisor(recognition: Recognition, value: Typed) -> int:
    """The mask of a divisor of DN, for a group that must be one of an Eichler order."""
    normalizer = recognition.require_eichler().units.normalizer
    typed = in_invariant_field(recognition, value)
    return normalizer.divisor(read_ideal(recognition.field, typed, "divisor"))


def read_atkin_lehner_element(recognition: Recognition, value: Typed) -> Quaternion:
    """The element of such a divisor, in the invariant algebra."""
    normalizer = recognition.require_eichler().units.normalizer
    return normalizer.element(normalizer.atkin_lehner(read_unitary_divisor(recognition, value)))
