"""The methods of ``FuchsianGroup`` about its arithmetic: its invariants, and its CM points."""

from __future__ import annotations

from sage.all import Parent, QuaternionAlgebra

from sage_fuchsian.fields._types import Ring, SageAlgebra, Typed
from sage_fuchsian.hecke import _cm
from sage_fuchsian.parents._points import CMPoint
from sage_fuchsian.quaternions._embeddings import MAX_POINTS
from sage_fuchsian.reading._fields import read_quadratic_order
from sage_fuchsian.reading._invariants import embedded_field, in_invariant_field
from sage_fuchsian.runtime._progress import progress_bar
from sage_fuchsian.runtime._work import Work


def invariant_trace_field(self: Parent) -> Ring:
    r"""
    Return the field of the traces of the squares: ``QQ``, or a number field with a real embedding.

    It is the same for all conjugate groups and subgroups of finite index. The group must not be
    elementary. If the base field of :meth:`quaternion_algebra` is no larger, this field has the
    same polynomial.

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup, TriangleGroup
        sage: r = sqrt(2)
        sage: FuchsianGroup([[[1 + r, 0], [0, r - 1]], [[r, 1], [1, r]]]).invariant_trace_field()
        Rational Field
        sage: TriangleGroup(2, 3, 8).invariant_trace_field().polynomial()
        x^2 - 2
    """
    algebra = self._recognition.invariant.algebra
    return embedded_field(algebra.field, algebra.place).sage


def invariant_quaternion_algebra(self: Parent) -> SageAlgebra:
    r"""
    Return the algebra that the squares span over the :meth:`invariant_trace_field`.

    Up to isomorphism, it is the same for all conjugate groups and subgroups of finite index.

    EXAMPLES::

        sage: from sage_fuchsian import TriangleGroup
        sage: TriangleGroup(2, 4, 6).invariant_quaternion_algebra().discriminant()
        6
    """
    algebra = self._recognition.invariant.algebra
    field = embedded_field(algebra.field, algebra.place)
    constants = (field.element(algebra.field.coordinates(c)) for c in algebra.invariants)
    return QuaternionAlgebra(field.sage, *map(field.to_sage, constants), names=algebra.names)


def is_arithmetic(self: Parent) -> bool:
    r"""
    Return whether the group is commensurable with a conjugate of the group of a quaternion order.

    ALGORITHM:

    Takeuchi's criterion: the :meth:`invariant_quaternion_algebra` is ramified at all other places
    of a totally real field, the squares generate an order, and the area is finite. Only the last
    may need a domain. For a triangle group and its covers, the three orders tell.

    EXAMPLES::

        sage: from sage_fuchsian import TriangleGroup
        sage: [r for r in range(7, 100) if TriangleGroup(2, 3, r).is_arithmetic()]
        [7, 8, 9, 10, 11, 12, 14, 16, 18, 24, 30]
    """
    return self._recognition.is_arithmetic


def cm_points(
    self: Parent, R: Typed, *, max_points: int = MAX_POINTS, progress: bool | None = None
) -> list[CMPoint]:
    r"""
    Return the CM points by an imaginary quadratic order, in the default domain.

    These are the fixed points of the optimal embeddings of ``R`` into the order. Two embeddings,
    complex conjugates of each other, have each point; the one in which `\sqrt d` acts on the column
    `(z, 1)` by a positive multiple of `i` is called normalized. The list has one entry for each
    conjugacy class of those. The group must be conjugate to the norm-one group of an Eichler order,
    or to one between that and its normalizer. The base field is the :meth:`invariant_trace_field`.

    INPUT:

    - ``R`` -- an order in a quadratic extension of the base field, or its discriminant or the
      polynomial of its generator, as for :meth:`QuaternionOrder.optimal_embedding`
    - ``max_points`` -- (default: `10^{10}`) a limit on the lattice points that are searched
    - ``progress`` -- as for :class:`DirichletDomain`

    OUTPUT: pairs with the attributes ``point``, in ``QQbar``, and ``quaternion``, the image of
    the generator of ``R`` as in ``optimal_embedding``

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: G = ShimuraGamma0(6)
        sage: points = G.cm_points(-19); len(points)
        4
        sage: points[0].quaternion.reduced_characteristic_polynomial()
        x^2 - x + 5
        sage: points[0].point in G.dirichlet_domain()
        True
        sage: F.<w> = NumberField(x^2 - x - 1)
        sage: [P.quaternion^2 for P in ShimuraGamma0(F.ideal(5*w - 2)).cm_points(-8)]
        [-2, -2]
        sage: from sage_fuchsian import TriangleGroup
        sage: len(TriangleGroup(2, 3, 7).cm_points(-11)), len(TriangleGroup(2, 4, 6).cm_points(-19))
        (1, 1)
    """
    recognition = self._recognition
    units, invariant = recognition.require_eichler().units, recognition.invariant
    quadratic = read_quadratic_order(units.field, in_invariant_field(recognition, R))
    inner, outer = (family.polygon(None, Work(), progress) for family in (units, self._family))
    with progress_bar(progress, "%", lambda: 100) as report:
        roots = _cm.embeddings(inner, units.order, quadratic, max_points, report)
        found = _cm.cm_points(outer, invariant, quadratic, roots)
    return [CMPoint(point.algebraic, invariant.own.to_sage(x)) for point, x in found]
