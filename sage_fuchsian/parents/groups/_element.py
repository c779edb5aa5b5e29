"""Elements of Fuchsian groups."""

from __future__ import annotations

import numbers
import operator
import zlib
from functools import cached_property

from sage.all import (
    AA,
    QQ,
    RDF,
    RR,
    ZZ,
    Cusp,
    Infinity,
    MatrixSpace,
    Parent,
    QQbar,
    RealBallField,
    latex,
    matrix,
)
from sage.structure.element import MultiplicativeGroupElement

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._types import (
    Ball,
    Complex,
    Hyperbolic,
    Integer,
    Ring,
    SageMatrix,
    SageQuaternion,
    Typed,
)
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._lorentz import inner
from sage_fuchsian.geometry._points import FixedPoint, image
from sage_fuchsian.geometry._signs import Isometry, sign
from sage_fuchsian.geometry._vertices import End, complex_number
from sage_fuchsian.parents._points import coordinate, read_centre
from sage_fuchsian.parents._public import public
from sage_fuchsian.parents._stored import Stored
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion
from sage_fuchsian.quaternions._codec import elements_record, read_quaternion
from sage_fuchsian.quaternions._doubles import double_entries
from sage_fuchsian.quaternions._frame import Element, Frame
from sage_fuchsian.reading import _numbers
from sage_fuchsian.reading._matrices import (
    read_quaternion_in,
    remembering_quaternion,
)

_MAX_BITS = 2**30
_MATRICES = {ring: MatrixSpace(ring, 2) for ring in (RDF, RR)}


def _quaternion_in(algebra: Algebra, x: Typed, model: str = "UHP") -> Quaternion | None:
    """A multiple of what a user means by an element, if the algebra holds one."""
    if isinstance(x, GroupElement) and x._frame.algebra.key == algebra.key:
        return x._frame.multiple(x._element)
    return read_quaternion_in(algebra, x, model)


def element_in(frame: Frame, x: Typed, model: str = "UHP") -> Element | None:
    """The element that a user means, if the frame can hold it."""
    if isinstance(x, GroupElement) and x._frame is frame:
        return x._element
    quaternion = _quaternion_in(frame.algebra, x, model)
    return None if quaternion is None else frame.element(quaternion)


@public
class GroupElement(Stored, MultiplicativeGroupElement):
    r"""
    An element of a :class:`~sage_fuchsian.FuchsianGroup`: a quaternion or a matrix, up to scalars.

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup
        sage: B.<i, j, k> = QuaternionAlgebra(3, -1)
        sage: G = FuchsianGroup(B)
        sage: g = G(2 + i); g^-2
        7 - 4*i
        sage: g == G(-6 - 3*i), len({g, G(4 + 2*i)})
        (True, 1)
    """

    _kind = "element"

    def __init__(self, group: Parent, element: Element | None = None) -> None:
        MultiplicativeGroupElement.__init__(self, group)
        if element is not None:
            self._element, self._frame = element, group._frame

    @cached_property
    def _frame(self) -> Frame:
        return self.parent()._frame

    @cached_property
    @public
    def _element(self) -> Element:
        return self._frame.certain(read_quaternion(self._frame.algebra, self._data))

    def _open(self) -> object:
        return self._element

    def _new(self, element: Element) -> GroupElement:
        return type(self)(self.parent(), element)

    def _mul_(self, other: GroupElement) -> GroupElement:
        return self._new(self._frame.multiply(self._element, other._element))

    def __invert__(self) -> GroupElement:
        return self._new(self._frame.inverse(self._element))

    def _pow_int(self, exponent: int) -> GroupElement:
        frame, g, exponent = self._frame, self._element, operator.index(exponent)
        if abs(exponent) > 2**16 and not self.is_parabolic() and self.order() is Infinity:
            growth = sum(abs(c).bit_length() for c in frame.power(g, 256)) / 256
            if abs(exponent) > _MAX_BITS / growth:
                raise LimitError(f"the power would have more than {_MAX_BITS} bits")
        return self._new(frame.power(g, exponent))

    @property
    def _quaternion(self) -> Quaternion:
        return self._frame.signed(self._element)

    @cached_property
    def _identity(self) -> tuple:
        return self._frame.algebra.normalized(self._frame.multiple(self._element))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, GroupElement):
            return isinstance(other, numbers.Integral) and other == 1 and self.is_one()
        return Stored.__eq__(self, other)

    def _equals(self, other: GroupElement) -> bool:
        if self._frame is other._frame:
            return self._element == other._element
        same_algebra = self._frame.algebra.key == other._frame.algebra.key
        return same_algebra and self._identity == other._identity

    __hash__ = Stored.__hash__

    def _new_hash(self) -> int:
        return 1 if self.is_one() else zlib.crc32(repr(self._identity).encode())

    def __reduce__(self) -> tuple:
        data = self._data or elements_record(self._frame, self._frame.array([self._element]))[0]
        return self._pickle(self.parent(), data)

    def _repr_(self) -> str:
        return repr(self._frame.shown(self._element))

    def _latex_(self) -> str:
        return latex(self._frame.shown(self._element))

    def is_one(self) -> bool:
        r"""
        Return whether this is the identity.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: FuchsianGroup(SL2Z)([[-1, 0], [0, -1]]).is_one()
            True
        """
        return self._element == self._frame.one

    def quaternion(self) -> SageQuaternion:
        r"""
        Return a quaternion that represents this element. In a norm-one group it has norm 1.

        For a group of matrices it lies in the algebra `(1, 1)` over the field of the entries.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: B.<i, j, k> = QuaternionAlgebra(3, -1)
            sage: FuchsianGroup(B)(-10 - 5*i).quaternion()
            2 + i
        """
        return self._frame.algebra.to_sage(self._quaternion)

    def matrix(self, ring: Ring = AA) -> SageMatrix:
        r"""
        Return a matrix of determinant 1 that represents this element.

        A quaternion becomes a real matrix as in the paper. Let `i^2 = a` and `j^2 = b`, with `a >
        0` at the split place. Then `i` is the diagonal matrix with the entries `\sqrt a` and
        `-\sqrt a`, and `j` has `\sqrt{|b|}` above the diagonal and `b / \sqrt{|b|}` below it. If
        `a < 0`, then `i` and `j` change roles.

        INPUT:

        - ``ring`` -- (default: ``AA``) the ring of the entries

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: B.<i, j, k> = QuaternionAlgebra(3, -1)
            sage: g = FuchsianGroup(B)(2 + i)
            sage: g.matrix() == diagonal_matrix(AA, [2 + sqrt(3), 2 - sqrt(3)])
            True
            sage: FuchsianGroup([[[2, 2], [0, 2]]]).gen(0).matrix(ZZ)
            [1 1]
            [0 1]
        """
        if (ring is RDF or ring is RR) and (doubles := double_entries(self._frame, self._element)):
            return _MATRICES[ring](doubles)
        algebra, x = self._frame.algebra, self._quaternion
        field = algebra.field
        root = field.square_root(algebra.norm(x))
        if root is None:
            scale = field.algebraic(algebra.norm(x), algebra.place).sqrt()
            entries = [c / scale for c in algebra.algebraic_entries(x)]
        else:
            x = x * (field.sign(root, algebra.place) / root)
            if algebra.is_matrices and (ring is field.sage or (ring, field.sage) == (ZZ, QQ)):
                return matrix(ring, 2, [field.to_sage(c) for c in algebra.entries(x, 1, 1)])
            entries = list(algebra.algebraic_entries(x))
        entries = remembering_quaternion(entries, algebra, x) if ring is AA else entries
        return matrix(ring, 2, [ring(c) for c in entries])

    def isometry(self) -> Hyperbolic:
        r"""
        Return this element as an isometry of Sage's upper half-plane model.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: FuchsianGroup(SL2Z)([[1, 1], [0, 1]]).isometry().classification()
            'parabolic'
        """
        from sage.geometry.hyperbolic_space.hyperbolic_interface import HyperbolicPlane

        model = HyperbolicPlane().UHP()
        entries = self.matrix()
        rational = all(_numbers.is_cheap(x) and x.degree() == 1 for x in entries.list())
        return model._Isometry(model, entries.change_ring(QQ) if rational else entries, check=False)

    def acton(self, z: Typed) -> Complex:
        r"""
        Return the image of a point under this Möbius transformation.

        An exact point gives an algebraic number, or ``Infinity``. A floating-point number or a ball
        gives one of its own kind, and so does a ``Cusp`` in a group of rational matrices.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: g = FuchsianGroup(SL2Z)([[1, 0], [2, 1]])
            sage: g.acton(I), g.acton(Infinity), g.acton(-1/2)
            (1/5*I + 2/5, 1/2, +Infinity)
            sage: g.acton(CDF(0, 1)), g.acton(Cusp(1, 3))
            (0.4 + 0.2*I, 1/5)
        """
        frame, z = self._frame, coordinate(z)
        x = _numbers.ideal_point(z, frame.algebra)
        if x is None and _numbers.is_inexact(z):
            return _numbers.Floating(z).moved(Isometry(frame, self._element).values)
        if x is None and (_numbers.remembered(z) or QQbar(_numbers.algebraic(z)).imag() > 0):
            return image(frame, self._element, _numbers.exact_point(z)).algebraic
        a, b, c, d = frame.algebra.algebraic_entries(self._quaternion)
        if x is not Infinity:
            x = _numbers.algebraic(z if x is None else x)
            a, c = a * x + b, c * x + d
        if isinstance(z, Cusp) and frame.algebra.is_rational:
            return Cusp(QQ(a / c) if c else Infinity)
        return a / c if c else Infinity

    def isometric_circle(self, center: Typed = None, prec: int = 53) -> Hyperbolic:
        r"""
        Return the isometric circle, as a geodesic of Sage's disc model.

        The disc is that of `(z - p)/(z - \bar p)` for the centre `p`. The circle holds the points
        `z` with `d(z, p) = d(gz, p)`, and runs counterclockwise as seen from the centre.

        INPUT:

        - ``center`` -- (default: that of the group's default domain) a point that is not fixed
        - ``prec`` -- (default: 53) the precision of the two ends

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: circle = FuchsianGroup(SL2Z)([[0, -1], [1, 0]]).isometric_circle(2*I)
            sage: circle.start().coordinates(), circle.end().coordinates()
            (-0.600000000000000 + 0.800000000000000*I, -0.600000000000000 - 0.800000000000000*I)
        """
        from sage.geometry.hyperbolic_space.hyperbolic_interface import HyperbolicPlane

        family, model = self.parent()._family, HyperbolicPlane().PD()
        centre = family.default_polygon().chart.centre if center is None else read_centre(center)
        chart = Chart(self._frame, centre)
        line = chart.normal(self._element)
        if not sign(inner, centre, line):
            raise ValueError("an element that fixes the centre has no isometric circle")
        ends = (complex_number(chart, End(centre, line, k), True, "PD", int(prec)) for k in (1, -1))
        points = (model.element_class(model, w, True, check=False) for w in ends)
        return model.get_geodesic(*points)

    def order(self) -> Integer:
        r"""
        Return the order in `\mathrm{PSL}_2(\RR)`: an integer, or ``Infinity``.

        EXAMPLES::

            sage: from sage_fuchsian import TriangleGroup
            sage: [g.order() for g in TriangleGroup(2, 7, Infinity).gens()]
            [2, 7, +Infinity]
        """
        order = self._frame.order(self._element)
        return Infinity if order is None else ZZ(order)

    multiplicative_order = order

    def is_elliptic(self) -> bool:
        r"""
        Return whether this element has exactly one fixed point in the upper half-plane.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: G = FuchsianGroup(SL2Z)
            sage: G([[0, -1], [1, 0]]).is_elliptic(), G.one().is_elliptic()
            (True, False)
        """
        return self._frame.discriminant_sign(self._element) < 0

    def is_parabolic(self) -> bool:
        r"""
        Return whether this element has exactly one fixed point, on the boundary.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: G = FuchsianGroup(SL2Z)
            sage: G([[1, 5], [0, 1]]).is_parabolic(), G.one().is_parabolic()
            (True, False)
        """
        return not self.is_one() and self._frame.discriminant_sign(self._element) == 0

    def is_hyperbolic(self) -> bool:
        r"""
        Return whether this element has exactly two fixed points on the boundary.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: FuchsianGroup(SL2Z)([[2, 1], [1, 1]]).is_hyperbolic()
            True
        """
        return self._frame.discriminant_sign(self._element) > 0

    def fixed_points(self) -> list:
        r"""
        Return the exact fixed points in the closed upper half-plane.

        A hyperbolic element has two: first the repelling one, then the attracting one.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: G = FuchsianGroup(SL2Z)
            sage: G([[2, 1], [1, 1]]).fixed_points()
            [-0.618033988749895?, 1.618033988749895?]
            sage: G([[1, 1], [0, 1]]).fixed_points(), G([[0, -1], [1, 0]]).fixed_points() == [I]
            ([+Infinity], True)
        """
        if self.is_one():
            raise ValueError("the identity fixes every point")
        if self.is_elliptic():
            return [FixedPoint(self._frame, self._element).algebraic]
        algebra, x = self._frame.algebra, self._quaternion
        x = x * algebra.field.sign(x[0], algebra.place)
        a, b, c, d = algebra.algebraic_entries(x)
        if self.is_parabolic():
            return [(a - d) / (2 * c) if c else Infinity]
        if not c:
            return [b / (d - a), Infinity] if a > d else [Infinity, b / (d - a)]
        root = 2 * algebra.field.algebraic(x[0] ** 2 - algebra.norm(x), algebra.place).sqrt()
        return [(a - d - root) / (2 * c), (a - d + root) / (2 * c)]

    def translation_length(self, prec: int = 53) -> Ball:
        r"""
        Return the infimum of the distances `d(z, gz)`, as a real ball of ``prec`` bits.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: g = FuchsianGroup(SL2Z)([[2, 1], [1, 1]])
            sage: g.translation_length().overlaps(2 * RBF(3/2).arccosh())
            True
        """
        field = RealBallField(prec)
        if not self.is_hyperbolic():
            return field.zero()
        invariant = self._frame.trace_invariant(self._element)
        return field(self._frame.length(invariant, int(prec)))
