"""Right cosets of subgroups of finite index that are defined by a lattice or a congruence."""

from __future__ import annotations

import logging
from collections.abc import Callable, Hashable, Sequence

from sage_fuchsian.fields._pari import Gen, HoldsPari, denominator, hermite, is_integral
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion
from sage_fuchsian.quaternions._frame import Element, Frame
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.quaternions._splitting import corner

logger = logging.getLogger(__name__)
KINDS = ("principal", "gamma0", "gamma1")


class Cosets:
    """
    The cosets H g in the group of some generators, closed under inverses, told apart by a label.

    ``representatives`` maps labels to elements, and ``generators`` are Schreier's, for H. The
    function ``found`` is told their number as it grows, and may raise an error.
    """

    def __init__(
        self,
        frame: Frame,
        generators: Sequence[Element],
        label: Callable[[Element], Hashable],
        found: Callable[[int], None],
    ) -> None:
        self.representatives = {label(frame.one): frame.one}
        queue = [frame.one]
        loops: dict[Element, None] = {}
        for g in queue:
            for step in generators:
                h = frame.multiply(g, step)
                known = self.representatives.setdefault(label(h), h)
                if known is h:
                    queue.append(h)
                    found(len(queue))
                elif known != h:
                    loops[frame.multiply(h, frame.inverse(known))] = None
        self.generators = list(loops)
        logger.debug("%d cosets, %d generators", len(queue), len(loops))


class Suborder(HoldsPari):
    """The label of x for the units of an order O inside a larger one: the lattice O x."""

    def __init__(self, order: Order, ambient: Order) -> None:
        self.order, self.ambient = order, ambient
        self._exponent = denominator(order.inverse_basis * ambient.basis)

    def __call__(self, x: Quaternion) -> Hashable:
        """The label of a unit of the larger order."""
        lattice = self.ambient.inverse_basis * (self.order.algebra.right(x) * self.order.basis)
        return str(lattice.mathnfmodid(self._exponent))


class Congruence(HoldsPari):
    """
    The label of x for a congruence subgroup: e x modulo a lattice, up to sign or up to scalars.

    The lattice is N times a maximal order, and e picks the second row of a matrix, or is 1.
    """

    def __init__(self, algebra: Algebra, kind: str, lattice: Gen, e: Quaternion) -> None:
        self.algebra, self.kind, self.lattice, self.e = algebra, kind, lattice, e
        self._inverse = lattice**-1

    @staticmethod
    def of_level(maximal: Order, ideal: Gen, kind: str) -> Congruence:
        """The condition of a kind and a level."""
        algebra, e = maximal.algebra, maximal.algebra.one
        if kind != "principal":
            level = maximal.field.factor(ideal)
            if any(prime in maximal.ramified for prime, _ in level):
                raise ValueError(
                    f"for the kind {kind!r} the level must be prime to the discriminant"
                )
            e = e - corner(maximal, level)
        return Congruence(algebra, kind, hermite(maximal.times(ideal)), e)

    def is_stable(self, x: Quaternion) -> bool:
        """Whether multiplication by x on the right maps the lattice into itself."""
        return is_integral(self._inverse * self.algebra.right(x) * self.lattice)

    def __call__(self, x: Quaternion) -> Hashable:
        """The label of a quaternion of norm 1."""
        row = self.algebra.multiply(self.e, x)
        if self.kind == "gamma0":
            line = self._inverse * self.algebra.span([row])
            return str(hermite(line, 1))
        vector = self._inverse * self.algebra.coordinates(row)
        return min(str(vector.frac()), str((-vector).frac()))
