"""Hecke and Atkin-Lehner operators on the homology of one closed curve, as integer matrices."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from sage.all import QQ, matrix

from sage_fuchsian._errors import LimitError
from sage_fuchsian.families._eichler import Arithmetic
from sage_fuchsian.fields._field import Field, norm_of_prime
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._types import Rational, SageMatrix
from sage_fuchsian.fields._units import positive_generator
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.hecke._correspondence import Correspondence, Passage
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._frame import elements
from sage_fuchsian.quaternions._ideals import prime_ideal
from sage_fuchsian.quaternions._norms import generator, two_sided_ideal
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.runtime._work import Work, check_memory

MAX_WORDS = 10**8  # a step of a Hecke operator is one word


def check_size(
    area: Rational, field: Field, cosets: int, limits: tuple[float, float], polynomial: bool = False
) -> None:
    """Raise an error if an operator on the homology of a curve would pass the two limits."""
    max_memory, max_steps = limits
    rank, cosets = float(min(area + 2, 10**60)), min(cosets, 10**60)  # the rank is at most that
    task = f"an operator in genus up to {rank // 2:.0f}"
    size = (48 + 200 * polynomial) * rank**2 + bytes_of_coset(field) * cosets
    check_memory(task, size, max_memory)
    check_steps(task, rank * cosets + polynomial * rank**4 / 400000, max_steps)


def bytes_of_coset(field: Field) -> int:
    """About the memory that each coset takes, with its words."""
    return 150 + 100 * field.degree


def check_steps(task: str, steps: float, max_steps: float) -> None:
    """Raise an error if a task would need too many words."""
    if steps > max_steps:
        raise LimitError(
            f"{task} would take {steps:.3g} steps, above the limit {max_steps}; raise max_steps"
        )


def coset_count(order: Order, prime: Gen) -> int:
    """The degree of the Hecke operator of a prime."""
    if prime in order.ramified:
        return 1
    return norm_of_prime(prime) + (not order.field.valuation(order.discriminant, prime))


def hecke_element(group: Arithmetic, prime: Gen) -> Quaternion:
    """An element of the double coset of a prime, whose norm is a totally positive generator."""
    order, field = group.units.order, group.units.field
    norm = positive_generator(field, field.nf.idealhnf(prime))
    if norm is None:
        raise ValueError(
            "the prime has no totally positive generator, so its Hecke operator moves between the "
            "components of the Shimura variety and does not act on this curve; use ShimuraCuspForms"
        )
    if prime in order.ramified:
        return generator(order, two_sided_ideal(order, [(prime, 1)]), norm)
    if field.valuation(order.discriminant, prime):
        for g in elements(group.seeds(Work())):
            if field.valuation(order.primitive_norm(group.frame.multiple(g)), prime):
                raise ValueError(
                    "the operator of a prime of the level does not act on a quotient by an "
                    "Atkin-Lehner involution whose divisor has that prime"
                )
    return generator(order, prime_ideal(order, prime), norm)


def on_homology(correspondence: Correspondence, report: Callable[[int], None]) -> np.ndarray:
    """The images of the basis of the source's homology, row by row. Words are only counted."""
    passage = correspondence.passage
    edges, homology = passage.source.homology.edges, passage.target.homology
    images = np.zeros((len(edges), len(homology.edges)), dtype=np.int64)
    for first, last, (letters, starts) in correspondence.batches(edges):
        for k, words in enumerate(np.split(letters, starts[:: correspondence.degree][1:-1])):
            images[first + k] = homology.of(words)
        report(100 * last // len(edges))
    return images


def double_coset_matrix(
    polygon: Polygon, x: Quaternion, degree: int, report: Callable[[int], None] = lambda _: None
) -> np.ndarray:
    """The operator of a double coset of one group."""
    return on_homology(Correspondence(Passage(polygon, polygon), x, degree), report)


def rational_matrix(operator: np.ndarray) -> SageMatrix:
    """An array as Sage's matrix."""
    result = matrix(QQ, *operator.shape)
    for k, image in enumerate(operator):
        result[k] = image.tolist()
    return result
