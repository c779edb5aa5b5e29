"""
Hecke operators on the homology of a Shimura curve (Greenberg and Voight).

If the double coset of an element of norm p is the union of the cosets G a_i, then each g permutes
them, a_i g = d_i a_j, and T_p takes the class of g to the sum of the classes of the d_i. The
cosets are the points of the projective line modulo p. Words are only counted, never expanded.
"""

from __future__ import annotations

import logging
from collections.abc import Callable

import numpy as np
from sage.all import QQ, matrix

from sage_fuchsian._errors import LimitError, existing
from sage_fuchsian.fields._field import Field, norm_of_prime
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._squares import SquareClasses
from sage_fuchsian.fields._types import Rational, SageMatrix
from sage_fuchsian.fields._units import positive_generator
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.kernel._location import Tiling
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._frame import Element, Frame, row
from sage_fuchsian.quaternions._norms import element_of_norm
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.quaternions._projective import ProjectiveLine
from sage_fuchsian.runtime._work import check_memory

logger = logging.getLogger(__name__)
MAX_WORDS = 10**8  # a step of a Hecke operator is one word


def check_size(
    area: Rational, field: Field, prime: Gen, limits: tuple[float, float], polynomial: bool = False
) -> None:
    """Raise an error if an operator on the homology of a curve would pass the two limits."""
    max_memory, max_steps = limits
    cosets = 0 if prime is None else norm_of_prime(prime) + 1
    rank, cosets = float(min(area + 2, 10**60)), min(cosets, 10**60)  # the rank is at most that
    task = f"an operator in genus up to {rank // 2:.0f}"
    check_memory(
        task, (48 + 200 * polynomial) * rank**2 + (400 + 300 * field.degree) * cosets, max_memory
    )
    steps = rank * cosets + polynomial * rank**4 / 400000
    if steps > max_steps:
        raise LimitError(
            f"{task} would take {steps:.3g} steps, above the limit {max_steps}; raise max_steps"
        )


def hecke_element(order: Order, prime: Gen) -> Quaternion:
    """An element of the order whose norm is a totally positive generator of a good prime."""
    field = order.field
    if field.valuation(order.discriminant, prime):
        raise ValueError("the prime must divide neither the discriminant nor the level")
    norm = positive_generator(field, field.nf.idealhnf(prime))
    if norm is None:
        raise ValueError(
            "the prime has no totally positive generator, so its Hecke operator moves between the "
            "components of the Shimura variety and does not act on this curve"
        )
    return element_of_norm(order, norm)


def hecke_matrix(
    polygon: Polygon, order: Order, prime: Gen, alpha: Quaternion, report: Callable[[int], None]
) -> np.ndarray:
    """
    T_p, given an element of the order whose norm is a totally positive generator of p.

    ``report`` is told the percentage that is done.
    """
    frame, element = _enlarged(polygon.frame, alpha)
    line = ProjectiveLine(order, polygon.frame.basis, prime)
    tiling = Tiling(
        frame.ring,
        polygon.chart.embedding,
        frame.small(polygon.rows),
        polygon.chart.matrices(polygon.rows),
    )
    found = {line.image_of(element): tiling.reduce_one(element)[1]}
    steps: list[tuple[Element, np.ndarray]] = []
    for k in range(len(polygon.rows)):  # the first few sides nearly always reach every coset
        if len(found) == line.size:
            break
        steps.append((row(polygon.rows, k), line.permutation(row(polygon.rows, k))))
        queue = list(found)
        for point in queue:
            for g, permutation in steps:
                if (image := int(permutation[point])) not in found:
                    found[image] = tiling.reduce_one(frame.multiply(found[point], g))[1]
                    queue.append(image)
    cosets = frame.array([found[point] for point in range(line.size)])
    inverses = frame.inverses(cosets)
    logger.debug("%d cosets, %d classes", line.size, len(polygon.homology.edges))
    images = []
    for g in polygon.letters[polygon.homology.edges]:
        moved = frame.products(cosets, np.tile(g, (line.size, 1)))
        loops = frame.products(moved, inverses[line.permutation(tuple(g.tolist()))])
        images.append(_total_class(polygon, loops))
        report(100 * len(images) // len(polygon.homology.edges))
    return np.array(images, dtype=np.int64).reshape(len(images), len(images))


def conjugation_matrix(polygon: Polygon, w: Quaternion) -> SageMatrix:
    """The action of a quaternion that normalizes the group."""
    frame, element = _enlarged(polygon.frame, w)
    loops = [
        frame.conjugate(row(polygon.letters, edge), element) for edge in polygon.homology.edges
    ]
    return rational_matrix(np.array([_total_class(polygon, frame.array([g])) for g in loops]))


def _enlarged(frame: Frame, x: Quaternion) -> tuple[Frame, Element]:
    """A frame that holds one more quaternion, and its element."""
    algebra = frame.algebra
    larger = frame.with_classes(SquareClasses(algebra.field, [algebra.norm(x)]))
    return larger, larger.certain(x)


def _total_class(polygon: Polygon, rows: np.ndarray) -> np.ndarray:
    """The sum of the classes of some elements of the group."""
    circles, _, rest = polygon.words(rows)
    total = polygon.homology.of(polygon.edge_of_circle[circles])
    for blocks in rest.values():
        for letters, exponent in existing(blocks, "the word of a product of cosets"):
            if (image := polygon.homology.of(polygon.edge_of_circle[letters])).any():
                total = total + exponent * image
    return total


def rational_matrix(operator: np.ndarray) -> SageMatrix:
    """An array as Sage's matrix."""
    result = matrix(QQ, len(operator), len(operator))
    for k, image in enumerate(operator):
        result[k] = image.tolist()
    return result
