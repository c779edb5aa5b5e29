"""Cusp forms and Hauptmoduln as functions that users call."""

from __future__ import annotations

import warnings
from contextlib import suppress
from functools import cached_property, partial

import numpy as np
from sage.all import ZZ, ComplexField, Infinity, Parent, PowerSeriesRing, RealField, SageObject

import sage_fuchsian
from sage_fuchsian._errors import LimitError
from sage_fuchsian.expansions import _hauptmodul, _space
from sage_fuchsian.expansions._accuracy import ball_size, working_bits
from sage_fuchsian.expansions._constants import Constant
from sage_fuchsian.expansions._limits import Limits
from sage_fuchsian.expansions._values import Form
from sage_fuchsian.families._eichler import NormOne
from sage_fuchsian.families._family import Counts
from sage_fuchsian.fields._types import Complex, Graphics, Integer, Polynomial, Typed
from sage_fuchsian.geometry._points import Point, point_of_double
from sage_fuchsian.geometry._vertices import require_model
from sage_fuchsian.parents._cusps import located
from sage_fuchsian.parents._points import coordinate, read_point
from sage_fuchsian.parents._public import public
from sage_fuchsian.reading import _numbers
from sage_fuchsian.runtime._memory import Meter
from sage_fuchsian.runtime._work import Work

_PIXEL = 125  # bytes


def counts_of(group: Parent) -> Counts:
    """The signature: by a formula if the domain would take a while, so that errors come at once."""
    family = group._family
    if isinstance(family, NormOne) and not family.polygons and family.area() > 1000:
        with suppress(LimitError):
            return group._counts("formula")
    return group._counts(None)


def domain_for(group: Parent, weight: int, bits: int, limits: Limits) -> Parent:
    """The default domain, unless an estimate shows that the forms would be past the limits."""
    count, area = _space.dimension(counts_of(group), weight), float(min(group.area(), 10**60))
    patches, terms = area * max(2, weight / 2.5), (0.5 + 2 / weight) * bits
    _space.check_size(patches, terms, count, bits, limits)
    with Meter("the domain", limits.max_memory) as meter:
        return group._domain(group._polygon(None, Work(), meter, limits.progress))


def space_of(domain: Parent, weight: int, limits: Limits) -> _space.Space:
    """The forms of a weight, of which there must be some. The domain keeps them."""
    if weight not in domain._spaces:
        count = _space.dimension(counts_of(domain.group()), weight)
        domain._spaces[weight] = _space.Space(domain._polygon, weight, count, limits)
    return domain._spaces[weight]


class _Function(SageObject):
    """
    What the two kinds share.

    A pickle holds only the arguments, and is solved again when it is used. The domain is among
    them, because the basis depends on its centre.
    """

    _kind: str
    _source: str  # the method that takes the limits
    _numerics: Typed

    def __init__(self, domain: Parent, which: Typed, prec: int, limits: tuple) -> None:
        self._domain, self._which, self._prec = domain, which, prec
        max_prec, max_memory, progress = limits
        self._limits = Limits(max_prec, max_memory, progress, self._source)

    def __reduce__(self) -> tuple:
        data = self._domain, self._which, self._prec, self._limits.arguments()
        return sage_fuchsian._unpickle, (self._kind, *data)

    def __eq__(self, other: Typed) -> bool:
        same = isinstance(other, type(self)) and self._prec == other._prec
        return same and (self._domain, self._which) == (other._domain, other._which)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((self._domain, self._prec))

    def _read(self, z: Typed) -> Point | int:
        """A point, or the cycle of a cusp."""
        z = _numbers.unrounded(coordinate(z))
        if _numbers.is_constant(z):
            return Constant(z)
        if _numbers.ideal_point(z, self._domain._polygon.frame.algebra) is None:
            point, floating = read_point(z)
            if floating is not None and floating.is_ball:
                raise TypeError("values are not proved, so they take no ball: give its middle")
            return point
        return located(self._domain._polygon, z, ", nor a point of the upper half-plane")[0]

    def _at(self, mark: Point | int) -> Complex:
        raise NotImplementedError

    def _evaluate(self, z: Typed) -> Typed:
        with self._limits.watched():
            if not isinstance(z, np.ndarray):
                return self._at(self._read(z))
            return self._on_objects(z) if z.dtype == object else self._on_doubles(z)

    def _on_objects(self, z: np.ndarray) -> Typed:
        self._limits.check_memory(f"{z.size} values", z.size * ball_size(self._prec))
        found = np.empty(z.size, dtype=object)
        for k, point in enumerate(z.flat):
            self._limits.report("values", k / z.size)
            found[k] = self._evaluate(point)
        return found.reshape(z.shape)[()]

    def _on_doubles(self, z: np.ndarray) -> np.ndarray:
        self._limits.check_memory(f"{z.size} values", 50 * z.size)
        points = _numbers.point_array(z).ravel()
        found = self._numerics.values(points)
        extreme = points[np.isinf(found) | (abs(found) < np.finfo(float).tiny)]
        if not all(map(self._is_zero_or_pole, np.unique(extreme))):
            warnings.warn(
                "some values are too small or too large for doubles, and are rounded to 0 or to "
                "infinity; an array with dtype=object keeps them",
                RuntimeWarning,
                stacklevel=2,
            )
        return found.reshape(z.shape)

    def _is_zero_or_pole(self, z: complex) -> bool:
        with suppress(OverflowError):
            value = self._at(point_of_double(z))
            return value is Infinity or not value
        return False

    def _plot(
        self, weight: int, model: str, plot_points: int, center: Typed, options: dict
    ) -> Graphics:
        from sage_fuchsian.display._colours import plot_function

        require_model(model)
        if plot_points not in ZZ or not 2 <= plot_points <= 4000:
            raise ValueError(f"plot_points must be an integer from 2 to 4000, not {plot_points!r}")
        polygon = self._domain.group().dirichlet_domain(center)._polygon
        values = partial(self._numerics.values, is_picture=True)
        self._limits.check_memory("the picture", _PIXEL * int(plot_points) ** 2)
        with self._limits.watched():
            return plot_function(polygon, values, weight, model, int(plot_points), options)

    def group(self) -> Parent:
        r"""
        Return the group.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraGamma0
            sage: ShimuraGamma0(14).cusp_forms()[0].group()
            Fuchsian group of discriminant 14 and level 1
        """
        return self._domain.group()


public(_Function)


@public
class CuspForm(_Function):
    r"""
    A cusp form, as a numerical function. :meth:`FuchsianGroup.cusp_forms` returns these.

    ``f(z)`` is its value at a point of the upper half-plane, in ``ComplexField(prec)``. A
    floating-point ``z`` is taken at its exact binary value, and a constant such as ``pi + I`` with
    as many bits as the value needs. At a cusp the value is 0. For a NumPy array, it is an array of
    doubles of the same shape.

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: G = ShimuraGamma0(6)
        sage: f, = G.cusp_forms(4, prec=100); f
        Cusp form 0 of weight 4, to 100 bits, for the Fuchsian group of discriminant 6 and level 1
        sage: g, z = G.gen(0) * G.gen(2)^-1, 1/3 + I
        sage: a, b, c, d = g.matrix().list()
        sage: abs(f(g.acton(z)) / f(z) / (c*QQbar(z) + d)^4 - 1) < 1e-28
        True
        sage: import numpy
        sage: f(numpy.array([[1j, 2j, 3j]], dtype=complex)).shape
        (1, 3)
        sage: loads(dumps(f))(z) == f(z)
        True
    """

    _kind, _source = "cusp form", "cusp_forms"

    @cached_property
    def _numerics(self) -> Form:
        weight, number = self._which
        with self._limits.watched():
            space = space_of(self._domain, weight, self._limits)
            return Form(space, number, self._prec, self._limits)

    def _repr_(self) -> str:
        weight, number = self._which
        name = f"Cusp form {number} of weight {weight}"
        return f"{name}, to {self._prec} bits, for the {self.group()}"

    def __call__(self, z: Typed) -> Typed:
        return self._evaluate(z)

    def _at(self, mark: Point | int) -> Complex:
        return ComplexField(self._prec)(0) if isinstance(mark, int) else self._numerics.value(mark)

    def weight(self) -> Integer:
        r"""
        Return the weight.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraGamma0
            sage: ShimuraGamma0(6).cusp_forms(4)[0].weight()
            4
        """
        return ZZ(self._which[0])

    def error(self) -> Complex:
        r"""
        Return the measured failure of automorphy, for a form whose `y^{k/2} |f|` is about 1 at
        most.

        It is the largest difference of `f` and `f|_k g`, times `y^{k/2}`, at points all over the
        curve that the solver did not use, and before any rounding to ``prec`` bits.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraGamma0
            sage: 0 < ShimuraGamma0(14).cusp_forms(prec=80)[0].error() < 2^-80
            True
        """
        return RealField(53)(2) ** -float(self._numerics.series.failures[0])

    def power_series(self, center: Typed, terms: int = 20) -> Polynomial:
        r"""
        Return the expansion at a point or a cusp, as a power series with ``terms`` terms.

        At a point `p` it is `\sum b_n w^n`, where `w = (z - p)/(z - \bar p)` and
        `f(z) = (1 - w)^k \sum b_n w^n`, as in Voight and Willis, *Computing power series expansions
        of modular forms*.

        At the cusp `\infty` it is `f(z) = \sum a_n q^n`, where `q = e^{2\pi i z/h}` for the width
        `h`. At another cusp `c` it is that expansion of `z^{-k} f(c - 1/z)`.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: f, = FuchsianGroup(SL2Z).cusp_forms(12, prec=30)
            sage: a = f.power_series(Infinity, 6)
            sage: [(c / a[1]).real().round() for c in a.list()]
            [0, 1, -24, 252, -1472, 4830]
            sage: b = f.power_series(I, 4)
            sage: b[0] == f(I), b[1], b[3]
            (True, 0.00000000, 0.00000000)
        """
        if terms not in ZZ or terms < 0:
            raise ValueError(
                f"the number of terms must be an integer that is not negative, not {terms!r}"
            )
        mark, count, polygon = self._read(center), int(terms), self._domain._polygon
        with self._limits.watched():
            if isinstance(mark, int):
                cusp = _numbers.unrounded(coordinate(center))
                cusp = _numbers.ideal_point(cusp, polygon.frame.algebra)
                g = located(polygon, cusp)[1]
                cusp = None if cusp is Infinity else _numbers.algebraic(cusp).real()
                name, found = "q", self._numerics.cusp_series(cusp, mark, g, count)
            else:
                name, found = "w", self._numerics.power_series(mark, count)
        return PowerSeriesRing(ComplexField(self._prec), name)(list(found), count)

    def plot(
        self, model: str = "PD", plot_points: int = 400, center: Typed = None, **options: Typed
    ) -> Graphics:
        r"""
        Return a picture of the form on a Dirichlet domain of its group.

        The hue is the argument of `f`. The brightness grows with `y^{k/2} |f|`, so zeros are dark.

        INPUT:

        - ``model`` -- as for :meth:`DirichletDomain.plot`, which takes any further options
        - ``plot_points`` -- (default: 400) the number of pixels in each direction
        - ``center`` -- (optional) the centre of the domain

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraGamma0
            sage: ShimuraGamma0(26).cusp_forms()[0].plot(plot_points=50)
            Graphics object consisting of ... graphics primitives
        """
        return self._plot(self._which[0], model, plot_points, center, options)


@public
class Hauptmodul(_Function):
    r"""
    A function of degree 1 on a curve of genus 0. :meth:`FuchsianGroup.hauptmodul` returns these.

    ``t(z)`` takes a point, a cusp or a NumPy array, as a cusp form does. At the points that are
    equivalent to the zero or to the pole, it is exactly 0 or ``Infinity``.

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup
        sage: t = FuchsianGroup(Gamma(2)).hauptmodul(Infinity, 0, 1); t
        Hauptmodul, to 53 bits, for the ...
        sage: t(I), t(2/3), t(1/3)
        (0.500000000000000, 1.00000000000000, +Infinity)
        sage: loads(dumps(t))(1 + I)
        -1.00000000000000
    """

    _kind = _source = "hauptmodul"

    @cached_property
    def _numerics(self) -> _hauptmodul.Hauptmodul:
        marks, bits = (
            list(map(self._read, self._which)),
            working_bits(self._prec + _hauptmodul.LOSS),
        )
        _hauptmodul.require_distinct(self._domain._polygon, marks)
        weight = _hauptmodul.least_weight(counts_of(self._domain.group()))
        with self._limits.watched():
            space = space_of(self._domain, weight, self._limits)
            found = _hauptmodul.Hauptmodul(space, marks, self._prec, self._limits)
            found.weights(bits)
        return found

    def _repr_(self) -> str:
        return f"Hauptmodul, to {self._prec} bits, for the {self.group()}"

    def __call__(self, z: Typed) -> Typed:
        return self._evaluate(z)

    def _at(self, mark: Point | int) -> Complex:
        return self._numerics.value(mark)

    def plot(
        self, model: str = "PD", plot_points: int = 400, center: Typed = None, **options: Typed
    ) -> Graphics:
        r"""
        Return a picture on a Dirichlet domain, as for a cusp form. The pole is white.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: FuchsianGroup(Gamma(2)).hauptmodul(Infinity, 0, 1).plot("UHP", 50)
            Graphics object consisting of ... graphics primitives
        """
        return self._plot(0, model, plot_points, center, options)
