"""Hecke and Atkin-Lehner operators on the homology of one closed curve, as integer matrices."""

from __future__ import annotations

import numpy as np
from sage.all import QQ, matrix

from sage_fuchsian.families._eichler import Arithmetic
from sage_fuchsian.fields._field import norm_of_prime
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._types import SageMatrix
from sage_fuchsian.fields._units import positive_generator
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.hecke._correspondence import Correspondence
from sage_fuchsian.hecke._limits import Limits
from sage_fuchsian.hecke._passage import Passage
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._frame import elements
from sage_fuchsian.quaternions._ideals import prime_ideal
from sage_fuchsian.quaternions._norms import generator, two_sided_ideal
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.runtime._work import Work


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


def on_homology(correspondence: Correspondence, limits: Limits) -> np.ndarray:
    """The images of the basis of the source's homology, row by row. Words are only counted."""
    passage = correspondence.passage
    edges, homology = passage.source.homology.edges, passage.target.homology
    images = np.zeros((len(edges), len(homology.edges)), dtype=np.int64)
    for first, _, (letters, starts) in correspondence.batches(edges, limits):
        for k, words in enumerate(np.split(letters, starts[:: correspondence.degree][1:-1])):
            images[first + k] = homology.of(words)
            limits.report("homology", 100 * (first + k + 1) // len(edges))
    return images


def double_coset_matrix(polygon: Polygon, x: Quaternion, degree: int, limits: Limits) -> np.ndarray:
    """The operator of a double coset of one group."""
    return on_homology(Correspondence(Passage(polygon, polygon), x, degree), limits)


def rational_matrix(operator: np.ndarray, limits: Limits) -> SageMatrix:
    """An array as Sage's matrix."""
    result = matrix(QQ, *operator.shape)
    for k, image in enumerate(operator):
        result[k] = image.tolist()
        limits.report("matrix", 100 * (k + 1) // len(operator))
    return result
