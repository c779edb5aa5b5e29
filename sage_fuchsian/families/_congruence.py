"""Congruence subgroups."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from typing import cast

from sage.all import Gamma, Gamma1

from sage_fuchsian._errors import require
from sage_fuchsian.families._covers import Cover, Stabilizer
from sage_fuchsian.families._eichler import Arithmetic, NormOne
from sage_fuchsian.families._family import Family, read_family
from sage_fuchsian.fields._codec import listed, malformed, part
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._types import Json
from sage_fuchsian.quaternions._actions import Action
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._codec import (
    lattice_record,
    quaternion_record,
    read_lattice,
    read_quaternion,
)
from sage_fuchsian.quaternions._congruences import (
    KINDS,
    Congruence,
    invariant_row,
    order_holding,
    require_one_order,
    standard_row,
)
from sage_fuchsian.quaternions._frame import Element, elements
from sage_fuchsian.quaternions._maximal import maximal_order
from sage_fuchsian.quaternions._orders import Order, generated_ring
from sage_fuchsian.quaternions._splitting import ambient_order
from sage_fuchsian.runtime._work import Work

_NOT_INTEGRAL = "congruence subgroups need a group of integral elements of norm 1"


class CongruenceCover(Stabilizer):
    """
    The elements of a group that satisfy a congruence.

    If it is ``modular``, it is Sage's Gamma1(N) or Gamma(N) in Gamma0(N), and has their generators.
    """

    kinds = ("congruence",)

    def __init__(self, parent: Family, condition: Congruence, modular: bool = False) -> None:
        super().__init__(parent)
        self.condition, self._modular = condition, modular
        self._above: Family | None = None
        condition.projective = not _has_norm_one(self.base)
        if condition.projective:
            _require_units(condition, self.base)
        if modular:
            self._require_modular()
        self.prepare()

    @property
    def action(self) -> Action:  # type: ignore[override]
        return self.condition.action

    def above(self, work: Work) -> Family:
        # A group of small area has many sides for its area, and each costs a product in every
        # coset. The stabilizer of a line has few cosets in it, and no more sides than others have.
        if self._above is None:
            small = not self._modular and self.parent.default_polygon(work).gluing.shape.area < 1
            line = self.condition.weaker() if small else None
            self._above = self.parent if line is None else CongruenceCover(self.parent, line)
        return self._above

    def _require_modular(self) -> None:
        condition, parent = self.condition, self.parent
        maximal, ideal, kind = condition.maximal, condition.ideal, condition.kind
        right = isinstance(parent, NormOne) and parent.modular and kind != "gamma0"
        right = right and maximal.key == maximal_order(condition.algebra).key
        right = right and cast(NormOne, parent).order.discriminant == ideal
        right = right and condition.is_zero(condition.e - standard_row(maximal, ideal, kind))
        require(right, "the group is not Sage's Gamma1 or Gamma")

    def certify_input(self) -> None:
        self.parent.certify_input()
        self.condition.certify()
        maximal, order = self.condition.maximal, _order_of(self.base)
        require(order is None or maximal.includes(order.basis), "the modulus is of another order")
        held = self.condition.projective or _holds(maximal, self.base)
        require(held, "the order of the modulus does not hold the group")

    @cached_property
    def given(self) -> list[Element] | None:  # type: ignore[override]
        if not self._modular:
            return None
        classical = Gamma1 if self.condition.kind == "gamma1" else Gamma
        return self.sage_generators(classical(int(self.condition.ideal[0, 0])))

    def least_index(self) -> int:
        ideal, kind, field = self.condition.ideal, self.condition.kind, self.frame.algebra.field
        if self._modular:
            return field.norm(ideal) ** (2 if kind == "principal" else 1) // 16
        if not isinstance(self.parent, Arithmetic):
            return 1
        # By strong approximation the group maps onto SL_2 at the primes away from its order's.
        discriminant = self.parent.units.order.discriminant
        good = [(p, e) for p, e in field.factor(ideal) if not field.valuation(discriminant, p)]
        power = {"principal": 3, "gamma1": 2, "gamma0": 1}[kind]
        return field.norm(field.product(good)) ** power // 2 ** (2 + field.degree + len(good))

    @cached_property
    def key(self) -> Hashable:  # type: ignore[override]
        condition = self.condition
        return self.parent.key, condition.kind, str(condition.lattice), str(condition.e.lift())

    def stands_for(self, old: Family) -> bool:
        if not isinstance(old, CongruenceCover) or not self.parent.stands_for(old.parent):
            return False
        mine, theirs = self.condition, old.condition
        if mine.algebra.key == theirs.algebra.key:
            return cast(tuple, self.key)[1:] == cast(tuple, old.key)[1:]
        return mine.kind == theirs.kind and mine.ideal == theirs.ideal

    def describe(self) -> dict:
        condition, algebra = self.condition, self.frame.algebra
        return {
            "kind": "congruence",
            "supergroup": self.parent.record,
            "type": condition.kind,
            "modular": self._modular,
            "modulus": lattice_record(algebra, condition.lattice),
            "row": quaternion_record(algebra, condition.e),
        }

    @classmethod
    def read(cls, data: Json) -> Family:
        parent, kind = read_family(part(data, "supergroup")), part(data, "type", str)
        if kind not in KINDS:
            raise malformed(f"{kind[:40]!r} is not a kind of congruence")
        rank = 4 * parent.degree  # checked before the field is built, which can take long
        for x in [part(data, "row"), *listed(part(data, "modulus"), rank)]:
            if len(listed(x)) != rank:
                raise malformed("the congruence does not have the degree of the field")
        algebra = parent.frame.algebra
        lattice, e = read_lattice(algebra, data["modulus"]), read_quaternion(algebra, data["row"])
        condition = Congruence.of_lattice(algebra, lattice, kind, e)
        return CongruenceCover(parent, condition, part(data, "modular", bool))

    def __str__(self) -> str:
        return f"Congruence subgroup ({self.condition.kind}) of the {self.parent}"

    def latex(self) -> str:
        name = {"principal": r"\Gamma", "gamma0": r"\Gamma_0", "gamma1": r"\Gamma_1"}
        return rf"{name[self.condition.kind]}(\mathfrak{{N}}) \cap {self.parent.latex()}"


def _order_of(group: Family) -> Order | None:
    """The order whose units of norm 1 the group is built on, if there is one."""
    return getattr(group.units if isinstance(group, Arithmetic) else group, "order", None)


def _generating_quaternions(group: Family) -> list[Quaternion]:
    """Generators of a group beyond the units of its order, of norm 1 where that can be."""
    if isinstance(group, Cover):
        return []
    return list(map(group.frame.quaternion, elements(group.seeds(Work()))))


def _has_norm_one(group: Family) -> bool:
    """Whether each element has a multiple of norm 1: the last entry of a row is 0 if it has."""
    return isinstance(group, Cover) or not group.seeds(Work())[:, -1].any()


def _holds(maximal: Order, group: Family) -> bool:
    """Whether an order holds the generators of norm 1 of a group."""
    return all(x in maximal for x in _generating_quaternions(group))


def _are_units(condition: Congruence, group: Family) -> bool:
    return all(map(condition.is_unit, _generating_quaternions(group)))


def _require_units(condition: Congruence, group: Family) -> None:
    if not _are_units(condition, group):
        raise ValueError(
            f"{_NOT_INTEGRAL}, or else a level that is prime to the norms of its elements, once "
            "they are scaled into the maximal order"
        )


def _ring_of(group: Family, generators: list[Quaternion]) -> Gen:
    """The ring that some quaternions of norm 1 generate, with the order of their group."""
    order = _order_of(group)
    try:
        return generated_ring(group.frame.algebra, generators + (order.elements if order else []))
    except ValueError:
        raise ValueError(_NOT_INTEGRAL) from None


def congruence_subgroup(
    group: Family, ideal: Gen, kind: str, modular: bool = False
) -> CongruenceCover:
    """The congruence subgroup of a level and a kind."""
    if kind not in KINDS:
        raise ValueError(f'the kind must be "principal", "gamma0" or "gamma1", not {kind!r}')
    condition, base = _condition(group, ideal, kind), group.base
    if _has_norm_one(base) and not _holds(condition.maximal, base):
        # Such as the Fricke group of level 4, whose involution is half a matrix of determinant 4.
        ring = _ring_of(base, _generating_quaternions(base))
        condition = condition.moved_to(order_holding(ring, condition.maximal))
    return CongruenceCover(group, condition, modular)


def _condition(group: Family, ideal: Gen, kind: str) -> Congruence:
    """The maximal order and the line that a group takes over, or else singles out."""
    if group.parent is not None:
        try:
            return _condition(group.parent, ideal, kind)
        except ValueError:
            if isinstance(group, Cover):
                raise
    algebra, order = group.frame.algebra, _order_of(group)
    maximal = maximal_order(algebra) if order is None else ambient_order(order)
    standard = Congruence(maximal, ideal, kind, standard_row(maximal, ideal, kind))
    if not _has_norm_one(group):
        _require_units(standard, group)
        return standard
    if order is not None and _are_units(standard, group):
        return standard
    generators = list(map(group.frame.quaternion, group.generators()))
    named = all(x in maximal for x in generators)
    if named and algebra.is_matrices:
        return standard
    if not named:
        ring = _ring_of(group, generators)
        full = len(ring) == algebra.rank
        maximal = ambient_order(Order(algebra, ring)) if full else order_holding(ring, maximal)
    elif group.names_its_algebra and all(map(standard.action.fixes, generators)):
        return standard  # the group satisfies the condition already
    if not (named and group.names_its_algebra):
        require_one_order(maximal, generators, ideal)
    e = algebra.one if kind == "principal" else invariant_row(maximal, generators, ideal, kind)
    return Congruence(maximal, ideal, kind, e)
