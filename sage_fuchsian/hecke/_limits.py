"""
Estimates of the memory and the steps that Hecke operators take, before any work.

A curve of area 2 pi A has a homology of rank about A, and about A (k - 1)^n / 2 forms of weight k.
"""

from __future__ import annotations

from math import exp, log

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._classes import class_number
from sage_fuchsian.fields._field import Field
from sage_fuchsian.fields._types import Rational
from sage_fuchsian.fields._zeta import check_terms, field_factor, local_factor, log_lower_bound
from sage_fuchsian.hecke.curves._double_cosets import bytes_of_coset
from sage_fuchsian.hecke.definite._classes import bytes_of_class, mass
from sage_fuchsian.hecke.engine._algebra import HeckeAlgebra
from sage_fuchsian.hecke.engine._coefficients import MAX_WEIGHT
from sage_fuchsian.runtime._work import check_memory

MAX_WORDS = 10**8  # a step of a Hecke operator is one word
MAX_CLASSES = 10**5


def check_curve(
    area: Rational,
    field: Field,
    cosets: int,
    max_memory: float,
    max_steps: float,
    polynomial: bool = False,
) -> None:
    """Raise an error if an operator on the curve of one group would pass the two limits."""
    rank, cosets = float(min(area + 2, 10**60)), min(cosets, 10**60)  # the rank is at most that
    task = f"an operator in genus up to {rank // 2:.0f}"
    size = (48 + 200 * polynomial) * rank**2 + bytes_of_coset(field) * cosets
    check_memory(task, size, max_memory)
    _check_steps(task, rank * cosets + polynomial * rank**4 / 400000, max_steps)


def check_space(algebra: HeckeAlgebra, norm: int, max_memory: float, max_steps: float) -> None:
    """Raise an error if a space, or the operator of a prime of some norm, would pass the limits."""
    field, weight = algebra.field, algebra.weight
    log_local = log(local_factor(algebra.ramified, algebra.level))
    log_size = log(weight - 1) * field.degree  # of the dimension of the coefficients

    def checked_dimension(log_area: float) -> float:
        estimate = exp(min(log_area + log_size, 300)) / 2
        # Arrays of cocycles; and the matrices of the edges, of which there are a few at least.
        memory = 250 * estimate**2 + 100 * exp(min(max(log_area, 1) + 2 * log_size, 600))
        check_memory(f"a space of dimension about {estimate:.3g}", memory, max_memory)
        return estimate

    # First a crude bound, since the zeta value and the class group may be slow.
    checked_dimension(log_lower_bound(field) + log_local)
    dimension = checked_dimension(log(float(field_factor(field)) * class_number(field)) + log_local)
    if weight > MAX_WEIGHT:
        raise LimitError(f"the weight {weight} is above the limit {MAX_WEIGHT}")
    cosets, task = min(norm, 10**60), "the operator of a prime"
    each = bytes_of_coset(field) + 8 * field.degree * (weight - 1) ** 2
    if algebra.is_definite:  # the cosets of all the classes are found together
        classes = int(mass(field, algebra.ramified)) + 1
        check_memory("the ideal classes", classes * bytes_of_class(field), max_memory)
        each += classes * (100 + 64 * field.degree * (len(algebra.level) + (weight > 2)))
    check_memory(task, cosets * each, max_memory)
    _check_steps(task, 2 * dimension * cosets, max_steps)


def check_classes(algebra: HeckeAlgebra, max_terms: float, max_classes: float) -> None:
    """Raise an error if a definite algebra has too many ideal classes to list them."""
    field = algebra.field
    least = exp(min(log_lower_bound(field), 300)) / 2  # the zeta value may be slow
    if least <= max_classes:
        check_terms(field, max_terms)
        least = float(mass(field, algebra.ramified))
    if least > max_classes:
        raise LimitError(
            f"the dimension needs at least {least:.3g} ideal classes, above the limit "
            f"{max_classes}; raise max_classes"
        )


def _check_steps(task: str, steps: float, max_steps: float) -> None:
    """Raise an error if a task would need too many words."""
    if steps > max_steps:
        raise LimitError(
            f"{task} would take {steps:.3g} steps, above the limit {max_steps}; raise max_steps"
        )
