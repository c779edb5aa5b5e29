"""
The operators of weight 2 for one group of an Eichler order: on its homology, and on its cusp forms.

The homology holds the forms twice, so the polynomial on it is the square of that on them.
"""

from __future__ import annotations

from sage_fuchsian.families._eichler import Arithmetic
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._types import Polynomial, SageMatrix
from sage_fuchsian.hecke._limits import check_curve
from sage_fuchsian.hecke.curves._cohomology import Cohomology
from sage_fuchsian.hecke.curves._component import Component
from sage_fuchsian.hecke.curves._curve import coset_count
from sage_fuchsian.hecke.curves._double_cosets import CommonFrame, DoubleCoset
from sage_fuchsian.hecke.curves._homology import on_homology, rational_matrix
from sage_fuchsian.hecke.curves._quotient import QuotientCurve
from sage_fuchsian.hecke.engine._algebra import HeckeAlgebra, Operator
from sage_fuchsian.hecke.engine._module import HeckeModule
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.runtime._limits import Limits
from sage_fuchsian.runtime._work import Work


class GroupOperators:
    """Those of a group, for one public call."""

    def __init__(self, group: Arithmetic, limits: Limits, max_steps: float) -> None:
        self.group, self.limits, self.max_steps = group, limits, max_steps
        units = group.units
        self.algebra = HeckeAlgebra(units.field, units.ramified, units.level, 2)

    def check_size(self, cosets: int, polynomial: bool = False) -> None:
        """Raise an error unless the domain and an operator of some degree are within the limits."""
        group, max_memory = self.group, self.limits.max_memory
        area = group.area() if group.polygons else group.known_area(Work())
        check_curve(area, group.units.field, cosets, max_memory, self.max_steps, polynomial)

    def _prepared(self, prime: Gen, polynomial: bool) -> tuple[QuotientCurve, Operator]:
        """The curve with its domain, unless the operator of a prime is refused."""
        curve, operator = QuotientCurve(self.group), self.algebra.double_coset("T", prime)
        self.check_size(coset_count(curve.order, prime), polynomial)
        curve.representative(operator, 0)
        self.group.polygon(None, Work(), self.limits.progress)
        return curve, operator

    def hecke_matrix(self, prime: Gen) -> SageMatrix:
        """T_p on the homology."""
        curve, operator = self._prepared(prime, False)
        with self.limits.watched():
            return self._matrix(curve.double_coset(operator, 0, self.limits)[1])

    def involution_matrix(self, w: Quaternion) -> SageMatrix:
        """The action on the homology of a quaternion that normalizes the group."""
        polygon = self.group.polygon(None, Work(), self.limits.progress)
        component = Component(self.group.in_floats(polygon))
        with self.limits.watched():
            return self._matrix(DoubleCoset(CommonFrame(component, component), w, 1))

    def _matrix(self, double_coset: DoubleCoset) -> SageMatrix:
        return rational_matrix(on_homology(double_coset, self.limits), self.limits)

    def hecke_polynomial(self, prime: Gen) -> Polynomial:
        """That of T_p on the cusp forms."""
        curve, _ = self._prepared(prime, True)
        genus = int(self.group.default_polygon().gluing.shape.genus)
        source = Cohomology(curve, 2, genus, self.limits)
        module = HeckeModule(self.algebra, source, self.limits, None)
        with self.limits.watched():
            return module.hecke_polynomial([(prime, 1)])
