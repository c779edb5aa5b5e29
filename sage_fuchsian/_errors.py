"""The exceptions. Every layer may import this module, which imports no other."""

from __future__ import annotations

from typing import TypeVar

_Value = TypeVar("_Value")


class NotDiscreteError(ValueError):
    r"""
    The generators give a group that is not discrete.

    The attribute ``witness`` is a tuple of elements of the group that proves it. It is one of:

    - an elliptic element of infinite order;
    - two elements with the same fixed points that are not powers of one element;
    - a hyperbolic element, and an element that fixes exactly one end of its axis.

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup, NotDiscreteError
        sage: try:
        ....:     FuchsianGroup([[[1, 1], [0, 1]], [[1, 0], [-7/2, 1]]]).signature()
        ....: except NotDiscreteError as error:
        ....:     g, = error.witness
        sage: g.is_elliptic(), g.order()
        (True, +Infinity)
    """

    __module__ = "sage_fuchsian"

    def __init__(self, message: str, witness: tuple = ()) -> None:
        super().__init__(message)
        self.witness = witness


class LimitError(RuntimeError):
    r"""
    A stated limit stopped a computation. If a keyword raises it, the message names that.

    EXAMPLES::

        sage: from sage_fuchsian import DirichletDomain, ShimuraGamma0
        sage: DirichletDomain(ShimuraGamma0(6, 1009), max_area=100)
        Traceback (most recent call last):
        ...
        LimitError: the area 1010/3 is above the limit 100; raise max_area
    """

    __module__ = "sage_fuchsian"


class CertificateError(ValueError):
    """A polygon is not the Dirichlet domain that it claims to be."""


def require(condition: object, failure: str) -> None:
    """One clause of the certificate: a condition, or all of an array of them, must hold."""
    if not (condition.all() if hasattr(condition, "all") else condition):
        raise CertificateError(failure)


def existing(value: _Value | None, what: str) -> _Value:
    """A value that a theorem says to exist. If it does not, that is an error, never a result."""
    if value is None:
        raise ArithmeticError(f"{what} must exist, and was not found")
    return value
