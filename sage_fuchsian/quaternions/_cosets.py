"""Right cosets of subgroups of finite index."""

from __future__ import annotations

import logging
from collections.abc import Callable, Hashable, Sequence
from itertools import product
from random import Random

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._pari import HoldsPari, denominator
from sage_fuchsian.fields._types import Rational
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._frame import Element, Frame, cost
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.runtime._work import Work

logger = logging.getLogger(__name__)
_FEW = 300  # cosets that are listed before their number is estimated


class Cosets:
    """
    The cosets H g in the group of some generators, closed under inverses, told apart by a label.

    ``representatives`` maps labels to elements, and ``generators`` are Schreier's, for H. Against
    the limit on the area, each coset counts for a ``share``.
    """

    def __init__(
        self,
        frame: Frame,
        generators: Sequence[Element],
        label: Callable[[Quaternion], Hashable],
        share: Rational,
        work: Work,
    ) -> None:
        self.representatives = {label(frame.algebra.one): frame.one}
        queue = [frame.one]
        loops: dict[Element, None] = {}
        for g in queue:
            if max(map(abs, g)).bit_length() > 1024:  # only in a thin group
                work.spend(len(generators) * cost([g]))
            for step in generators:
                h = frame.multiply(g, step)
                known = self.representatives.setdefault(label(frame.quaternion(h)), h)
                if known is h:
                    queue.append(h)
                    work.check_area(len(queue) * share, exact=False)
                    work.report("cosets", len(queue) * len(generators))
                    if len(queue) == _FEW and work.max_area < 1e10 * share:
                        _refuse_too_many(frame, generators, label, float(work.max_area / share))
                elif known != h:
                    loops[frame.multiply(h, frame.inverse(known))] = None
        self.generators = list(loops)
        logger.debug("%d cosets, %d generators", len(queue), len(loops))


def _refuse_too_many(
    frame: Frame,
    generators: Sequence[Element],
    label: Callable[[Quaternion], Hashable],
    most: float,
) -> None:
    """
    Raise an error if 6 sqrt(most) random elements all lie in different cosets.

    If there were at most ``most`` cosets, some 18 pairs would be expected to share one. This
    refuses in seconds what would take hours to list; it never decides a result.
    """
    choices = Random(0)

    def word() -> Quaternion:
        letters = (generators[int(choices.random() * len(generators))] for _ in range(40))
        long = [
            g if frame.discriminant_sign(g) else frame.power(g, choices.getrandbits(30))
            for g in letters
        ]
        return frame.quaternion(frame.product(long))

    lefts: list[Quaternion] = []
    rights: list[Quaternion] = []
    seen: set[Hashable] = set()
    while len(seen) ** 2 < 36 * most:
        lefts.append(word())
        rights.append(word())
        for g, h in [*product(lefts[:-1], rights[-1:]), *product(lefts[-1:], rights)]:
            if (found := label(frame.algebra.multiply(g, h))) in seen:
                return
            seen.add(found)
    raise LimitError("a sample of the cosets puts the area above the limit; raise max_area")


class Suborder(HoldsPari):
    """The label of x for the units of an order O inside a larger one: the lattice O x."""

    def __init__(self, order: Order, ambient: Order) -> None:
        self.order, self.ambient = order, ambient
        self._exponent = denominator(order.inverse_basis * ambient.basis)

    def __call__(self, x: Quaternion) -> Hashable:
        """The label of a unit of the larger order."""
        lattice = self.ambient.inverse_basis * (self.order.algebra.right(x) * self.order.basis)
        return str(lattice.mathnfmodid(self._exponent))
