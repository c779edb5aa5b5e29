"""
A curve with one or more components, and the double cosets that lead from one to another.

``_shimura.py`` makes the whole curve of a discriminant and a level, and ``_quotient.py`` that of
one given group. A subclass says which groups there are, and finds an element of each double coset.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from sage_fuchsian.families._family import Family
from sage_fuchsian.fields._field import norm_of_prime
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._units import balancing_scalar
from sage_fuchsian.hecke.curves._component import Component
from sage_fuchsian.hecke.curves._double_cosets import CommonFrame, DoubleCoset
from sage_fuchsian.hecke.engine._algebra import Operator
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.runtime._cache import BoundedCache, cached
from sage_fuchsian.runtime._limits import Limits
from sage_fuchsian.runtime._work import Work

CONJUGATION = Operator("conjugation")  # of a unit whose norm is negative at the split place alone
_KEPT_BYTES = 2**25  # of the recent double cosets


def coset_count(order: Order, prime: Gen) -> int:
    """The degree of the Hecke operator of a prime."""
    if prime in order.ramified:
        return 1
    return norm_of_prime(prime) + (not order.field.valuation(order.discriminant, prime))


class Curve:
    """The ``groups`` of the components belong to orders that are locally like ``order``."""

    groups: Sequence[Family]
    classes: Sequence[Gen] = ()  # the ideals by which they differ from it
    has_conjugation = True  # whether complex conjugation takes the curve to itself

    def __init__(self, order: Order) -> None:
        self.order, self.algebra, self.field = order, order.algebra, order.field
        self._recent = BoundedCache()

    def representative(self, operator: Operator, c: int) -> tuple[int, Quaternion]:
        """The component to which an operator takes one, and an element of the double coset."""
        raise NotImplementedError

    def can_cut_by(self, prime: Gen) -> bool:
        """Whether the Atkin-Lehner involution of a prime acts on the curve, and may not be 1."""
        return True

    @cached
    def component(self, c: int, *, limits: Limits) -> Component:
        """One of the components. Whoever asks has checked a limit on the size."""
        work = Work(max_area=inf, max_degree=inf, max_steps=inf)
        group = self.groups[c]
        return Component(group.in_floats(group.polygon(None, work, limits.progress)))

    def components(self, limits: Limits) -> list[Component]:
        """All the components."""
        return [self.component(c, limits=limits) for c in range(len(self.groups))]

    @cached
    def common_frame(self, c: int, d: int, *, limits: Limits) -> CommonFrame:
        """The frame for the double cosets from one component to another."""
        return CommonFrame(self.component(c, limits=limits), self.component(d, limits=limits))

    def lift(self, x: Quaternion) -> Quaternion:
        """An element of the order's algebra as one of the groups'."""
        return x

    def double_coset_of(
        self, x: Quaternion, c: int, d: int, degree: int, limits: Limits
    ) -> DoubleCoset:
        """That of a quaternion, from one component to another."""
        small = x * balancing_scalar(self.field, self.algebra.norm(x))
        return DoubleCoset(self.common_frame(c, d, limits=limits), self.lift(small), degree)

    def double_coset(self, operator: Operator, c: int, limits: Limits) -> tuple[int, DoubleCoset]:
        """The component to which an operator takes one, and the double coset that does so."""
        d, x = self.representative(operator, c)

        def make() -> DoubleCoset:
            degree = coset_count(self.order, operator.prime) if operator.kind == "T" else 1
            return self.double_coset_of(x, c, d, degree, limits)

        return d, self._recent.get((operator, c), make, min(_KEPT_BYTES, limits.max_memory / 4))
