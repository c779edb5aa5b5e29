"""The groups between the norm-one group of an Eichler order and its positive normalizer."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property

import numpy as np

from sage_fuchsian._errors import CertificateError
from sage_fuchsian.families._eichler import Arithmetic, NormOne, read_eichler_order
from sage_fuchsian.families._family import Family
from sage_fuchsian.fields._codec import listed, malformed, part
from sage_fuchsian.fields._pari import isolated
from sage_fuchsian.fields._squares import SquareClasses
from sage_fuchsian.fields._types import Json
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._codec import order_record, quaternion_record, read_quaternion
from sage_fuchsian.quaternions._frame import Element, Frame
from sage_fuchsian.quaternions._normalizer import Coset
from sage_fuchsian.runtime._work import Work


def extension(units: NormOne, cosets: list[Coset]) -> Arithmetic:
    """The group that a norm-one group and some of its cosets in the normalizer generate."""
    basis = units.normalizer.span(cosets)
    if basis and str(basis) not in units.extensions:
        found = Extension(units, len(basis), lambda: list(map(units.normalizer.element, basis)))
        units.extensions[str(basis)] = found
    return units.extensions[str(basis)] if basis else units


class Extension(Arithmetic):
    """
    The norm-one group with ``rank`` quaternions that normalize it, which are found when needed.
    """

    kind = "normalizer"

    def __init__(self, units: NormOne, rank: int, find: Callable[[], list[Quaternion]]) -> None:
        self.units, self.index, self._find = units, 2**rank, find
        super().__init__()

    @cached_property
    def _quaternions(self) -> list[Quaternion]:
        return self._find()

    @cached_property
    @isolated
    def frame(self) -> Frame:  # type: ignore[override]
        order = self.units.order
        algebra, field = order.algebra, order.field
        for x in self._quaternions:
            if min(field.signs(algebra.norm(x))) <= 0:
                raise CertificateError("a generator does not have a totally positive norm")
            if not order.includes(
                algebra.left(x) * (algebra.right(algebra.inverse(x)) * order.basis)
            ):
                raise CertificateError("a generator does not normalize the order")
        return order.frame.with_classes(SquareClasses(field, map(algebra.norm, self._quaternions)))

    @cached_property
    def _outer(self) -> list[Element]:
        return [g for g in map(self.frame.element, self._quaternions) if g is not None]

    @cached_property
    def _transversal(self) -> dict[int, list[Element]]:
        """The products of the generators by the class of their norm; and the proof of the index."""
        frame, products = self.frame, [self.frame.one]
        for g in self._outer:
            products += [frame.multiply(g, h) for h in products]
        loops = [
            frame.product([g, h, g, h]) for g in self._outer for h in [frame.one, *self._outer]
        ]
        loops += [frame.multiply(g, g) for g in self._outer]
        are_units = self.units.members
        if not are_units(frame.array(loops)).all() or are_units(frame.array(products[1:])).any():
            raise CertificateError(f"the norm-one group does not have index {self.index}")
        by_class: dict[int, list[Element]] = {}
        for g in products:
            by_class.setdefault(g[-1], []).append(g)
        return by_class

    def seeds(self, work: Work) -> Sequence[Element]:
        return self._outer

    def members(self, rows: np.ndarray) -> np.ndarray:
        frame, found = self.frame, np.zeros(len(rows), dtype=bool)
        choices = [self._transversal[mask] for mask in rows[:, -1].tolist()]
        for partners in zip(*choices):
            found |= frame.are_units(frame.products(rows, frame.array(partners)))
        return found

    @cached_property
    def key(self) -> Hashable:  # type: ignore[override]
        algebra = self.units.order.algebra
        return self.units.key, tuple(map(algebra.normalized, self._quaternions))

    def record(self) -> dict:
        order = self.units.order
        extra = [quaternion_record(order.algebra, x) for x in self._quaternions]
        return {"kind": "normalizer", **order_record(order), "generators": extra}

    @classmethod
    def read(cls, data: Json) -> Family:
        order = read_eichler_order(data)
        extra = [read_quaternion(order.algebra, x) for x in listed(part(data, "generators"))]
        if not 0 < len(extra) <= 20:
            raise malformed("a normalizer needs from 1 to 20 generators")
        return Extension(NormOne.of_order(order), len(extra), lambda: extra)

    def __str__(self) -> str:
        return f"Extension of index {self.index} of the {self.units}"

    def latex(self) -> str:
        return rf"{self.units.latex()} \cdot 2^{{{len(bin(self.index)) - 3}}}"
