"""A space of cusp forms as plain data, for its pickle."""

from __future__ import annotations

from sage_fuchsian.fields._codec import (
    field_record,
    ideal_record,
    part,
    read_field,
    read_ideal_record,
)
from sage_fuchsian.fields._types import Json
from sage_fuchsian.hecke._space import HilbertForms
from sage_fuchsian.quaternions._ramification import ramified_primes

_IDEALS = ("discriminant", "level", "product")


def space_record(forms: HilbertForms) -> dict:
    """The data of a space. To print or compare it needs nothing more."""
    field, ramified = forms.field, [(prime, 1) for prime in forms.algebra.ramified]
    ideals = list(map(field.product, (ramified, forms.algebra.level, forms.algebra.factors)))
    return {
        "field": field_record(field, 0),
        **{name: ideal_record(field, ideal) for name, ideal in zip(_IDEALS, ideals)},
        "norms": list(map(field.norm, ideals)),
        "weight": forms.algebra.weight,
        "new": False,
    }


def read_space(data: Json) -> HilbertForms:
    """The whole space of some data, even if they are of its new subspace."""
    field, _ = read_field(part(data, "field"))
    D, N = (read_ideal_record(field, part(data, name)) for name in _IDEALS[:2])
    ramified = [] if field.norm(D) == 1 else ramified_primes(field, D)
    return HilbertForms(field, ramified, field.factor(N), part(data, "weight", int))
