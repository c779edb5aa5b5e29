"""The exceptions. Every layer may import this module, which imports nothing."""

from __future__ import annotations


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
    A stated limit stopped a computation. The message names the keyword that raises it.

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
