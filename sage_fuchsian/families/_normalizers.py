"""The groups between the norm-one group of an Eichler order and its positive normalizer."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import cast

import numpy as np

from sage_fuchsian._errors import LimitError, require
from sage_fuchsian.families._eichler import Arithmetic, NormOne, read_eichler_order
from sage_fuchsian.families._family import Family
from sage_fuchsian.fields._codec import (
    ideal_record,
    listed,
    malformed,
    part,
    read_ideal_record,
    read_scalar,
    scalar_record,
)
from sage_fuchsian.fields._pari import isolated
from sage_fuchsian.fields._squares import SquareClasses
from sage_fuchsian.fields._types import Json
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._codec import quaternion_record, read_quaternion
from sage_fuchsian.quaternions._frame import Element, Frame
from sage_fuchsian.quaternions._normalizer import Coset
from sage_fuchsian.runtime._work import Work

_MAX_RANK = 20  # the area grows faster than the index, so no domain is within reach past this


def extension(units: NormOne, cosets: list[Coset]) -> Arithmetic:
    """The group that a norm-one group and some of its cosets in the normalizer generate."""
    basis = units.normalizer.span(cosets)
    if basis and str(basis) not in units.extensions:
        units.extensions[str(basis)] = Extension(units, cosets=basis)
    return units.extensions[str(basis)] if basis else units


class Extension(Arithmetic):
    """
    The norm-one group with some ``quaternions`` that normalize it.

    If their ``cosets`` are given instead, they are found when needed.
    """

    kinds = ("normalizer", "cosets")

    def __init__(
        self, units: NormOne, cosets: Sequence[Coset] = (), quaternions: Sequence[Quaternion] = ()
    ) -> None:
        super().__init__()
        self.units, self._cosets, field = units, cosets, units.field
        self.rank = len(cosets) + len(quaternions)
        self.index = 2**self.rank
        if quaternions:
            self._quaternions = list(quaternions)
            self.prepare()
        else:
            ideals = (ideal_record(field, units.normalizer.ideal(c.divisor)) for c in cosets)
            pairs = [[scalar_record(field, c.norm), m] for c, m in zip(cosets, ideals)]
            self.recipe = {"kind": "cosets", "units": units.request, "cosets": pairs}

    @cached_property
    def _quaternions(self) -> list[Quaternion]:
        return list(map(self.units.normalizer.element, self._cosets))

    @cached_property
    @isolated
    def frame(self) -> Frame:  # type: ignore[override]
        if self.rank > _MAX_RANK:
            raise LimitError(f"the index 2^{self.rank} is above the limit 2^{_MAX_RANK}")
        self.prepare()
        order = self.units.order
        norms = list(map(order.algebra.norm, self._quaternions))
        require(all(norms), "a generator has norm 0")
        return order.frame.balanced(SquareClasses(order.field, norms))

    @cached_property
    def _outer(self) -> list[Element]:
        return list(map(self.frame.certain, self._quaternions))

    @cached_property
    def _products(self) -> list[Element]:
        """One element of each coset of the norm-one group, the identity first."""
        products = [self.frame.one]
        for g in self._outer:
            products += [self.frame.multiply(g, h) for h in products]
        return products

    def certify_input(self) -> None:
        self.units.certify_input()
        frame, order, are_units = self.frame, self.units.order, self.units.members
        algebra, field = order.algebra, order.field
        for x in self._quaternions:
            require(min(field.signs(algebra.norm(x))) > 0, "a norm is not totally positive")
            conjugate = algebra.conjugated(order.basis, x)
            require(order.includes(conjugate), "a generator does not normalize the order")
        found = list(map(self.units.normalizer.coset_of, self._quaternions[: len(self._cosets)]))
        require(found == list(self._cosets), "a generator is not in the coset that was asked for")
        # The quotient has exponent 2, so it has at most that order; and no product is trivial.
        loops = [frame.product([g, h] * 2) for g in self._outer for h in [frame.one, *self._outer]]
        require(are_units(frame.array(loops)), "the quotient by the units is not of exponent 2")
        trivial = are_units(frame.array(self._products[1:])).any()
        require(not trivial, f"the norm-one group does not have index {self.index}")

    def seeds(self, work: Work) -> np.ndarray:
        return self.frame.array(self._outer)

    def members(self, rows: np.ndarray) -> np.ndarray:
        by_class: dict[int, list[Element]] = {}
        for g in self._products:
            by_class.setdefault(g[-1], []).append(g)
        frame, found = self.frame, np.zeros(len(rows), dtype=bool)
        for partners in zip(*(by_class[mask] for mask in rows[:, -1].tolist())):
            found |= frame.are_units(frame.products(rows, frame.array(partners)))
        return found

    @cached_property
    def key(self) -> Hashable:  # type: ignore[override]
        return self.units.key, tuple(map(self.units.order.algebra.normalized, self._quaternions))

    def stands_for(self, old: Family) -> bool:
        if not (self._cosets and isinstance(old, Extension) and self.units.stands_for(old.units)):
            return self == old
        cosets = list(map(old.units.normalizer.coset_of, old._quaternions))
        return self.units.normalizer.span(cosets) == self._cosets

    def describe(self) -> dict:
        extra = [quaternion_record(self.units.order.algebra, x) for x in self._quaternions]
        order = {key: self.units.record[key] for key in ("field", "algebra", "order")}
        return {"kind": "normalizer", **order, "generators": extra}

    @classmethod
    def read(cls, data: Json) -> Family:
        if data["kind"] == "cosets":
            units = cast(NormOne, NormOne.read(part(data, "units")))
            field, divisor = units.field, units.normalizer.divisor
            pairs = [
                (read_scalar(field, n), read_ideal_record(field, m)) for n, m in data["cosets"]
            ]
            return Extension(units, cosets=[Coset(norm, divisor(m)) for norm, m in pairs])
        order = read_eichler_order(data)
        extra = [read_quaternion(order.algebra, x) for x in listed(part(data, "generators"))]
        if not 0 < len(extra) <= _MAX_RANK:
            raise malformed(f"a normalizer needs from 1 to {_MAX_RANK} generators")
        return Extension(NormOne.of_order(order), quaternions=extra)

    def __str__(self) -> str:
        return f"Extension of index {self.index} of the {self.units}"

    def latex(self) -> str:
        return rf"{self.units.latex()} \cdot 2^{{{self.rank}}}"
