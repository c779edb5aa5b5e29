"""
Exact witnesses that a group is not discrete.

A subgroup of PSL_2(R) that is not discrete either is dense, and then holds elliptic elements of
infinite order, as a number field allows only finitely many orders; or it fixes a point, an ideal
point or a line, and then two of its elements show it.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from itertools import combinations
from math import ceil, log

from sage_fuchsian._errors import NotDiscreteError
from sage_fuchsian.fields._pari import denominator
from sage_fuchsian.quaternions._frame import Element, Frame

logger = logging.getLogger(__name__)


def check_element(frame: Frame, g: Element) -> None:
    """Raise an error if an element is elliptic of infinite order."""
    if frame.discriminant_sign(g) < 0 and frame.order(g) is None:
        raise NotDiscreteError(
            "the group is not discrete: it has an elliptic element of infinite order", (g,)
        )


def check_elements(frame: Frame, elements: Sequence[Element]) -> None:
    """Look for a witness among some elements and their products in pairs."""
    products = [frame.multiply(g, h) for g, h in combinations(elements, 2)]
    pool = [g for g in dict.fromkeys([*elements, *products]) if g != frame.one]
    logger.debug("looking for a witness among %d elements", len(pool))
    for g in pool:
        check_element(frame, g)
    moving = [g for g in pool if frame.discriminant_sign(g) >= 0]
    for g, h in combinations(moving, 2):
        _check_pair(frame, g, h)


def _check_pair(frame: Frame, g: Element, h: Element) -> None:
    """For two elements that are not elliptic."""
    commutator = frame.product([g, h, frame.inverse(g), frame.inverse(h)])
    if commutator == frame.one:
        if not _commensurable(frame, g, h):
            raise NotDiscreteError(
                "the group is not discrete: two elements have the same fixed points and are not "
                "powers of one element",
                (g, h),
            )
    elif frame.trace_invariant(commutator) == 4 and frame.commute(
        commutator, frame.conjugate(commutator, g)
    ):
        # g fixes the cusp of the commutator. If g is hyperbolic, that is an end of its axis.
        for element in (g, h):
            shared = frame.commute(commutator, frame.conjugate(commutator, element))
            if shared and frame.discriminant_sign(element) > 0:
                raise NotDiscreteError(
                    "the group is not discrete: a parabolic element fixes one end of the axis of "
                    "a hyperbolic element",
                    (element, commutator),
                )


def _commensurable(frame: Frame, g: Element, h: Element) -> bool:
    """Whether two commuting elements that are not elliptic generate a cyclic group."""
    field = frame.algebra.field
    if frame.discriminant_sign(g) == 0:
        x, y = frame.multiple(g), frame.multiple(h)
        k = next(k for k in (1, 2, 3) if x[k])
        return not any(field.coordinates(x[k] * y[0] / (y[k] * x[0]))[1:])
    # If h is the b-th power of an element, then the multiplier of h has b times the height of that
    # one's, which has degree d <= 2n and so height at least 2 / (d log(3d)^3) (Voutier, 1996).
    traces = frame.trace_invariant(g), frame.trace_invariant(h)
    scale = denominator(traces[1])
    height = log(4 * int(scale) * frame.algebra.majorant(field.coordinates(traces[1] * scale)))
    largest = ceil(height * field.degree * log(6 * field.degree) ** 3)
    precision = 128
    while True:
        ratio = frame.length(traces[0], precision) / frame.length(traces[1], precision)
        if ratio.rad() * 8 * largest**2 < 1:
            break
        precision *= 2
    fraction = ratio.mid().nearby_rational(max_denominator=largest)
    if not fraction or not (ratio - fraction).contains_zero():
        return False
    power = frame.power(h, int(fraction.numerator()))
    return frame.power(g, int(fraction.denominator())) in (power, frame.inverse(power))
