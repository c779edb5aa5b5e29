"""
The operators of weight 2 for one arithmetic group: on its homology, and on its cusp forms.

The homology holds the forms and their conjugates. So the polynomial on it is the square of that on
them, if that is rational.
"""

from __future__ import annotations

from functools import cached_property

from sage_fuchsian.families._recognition import Recognition
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._types import Polynomial, SageMatrix
from sage_fuchsian.hecke._limits import check_curve
from sage_fuchsian.hecke.curves._cohomology import Cohomology
from sage_fuchsian.hecke.curves._curve import coset_count
from sage_fuchsian.hecke.curves._double_cosets import DoubleCoset
from sage_fuchsian.hecke.curves._homology import on_homology, rational_matrix
from sage_fuchsian.hecke.curves._level import Level
from sage_fuchsian.hecke.curves._quotient import CongruenceCurve, GroupCurve, QuotientCurve
from sage_fuchsian.hecke.engine._algebra import HeckeAlgebra, Operator
from sage_fuchsian.hecke.engine._module import HeckeModule
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.runtime._limits import Limits
from sage_fuchsian.runtime._work import Work


class GroupOperators:
    """Those of a group, over its invariant trace ``field``."""

    def __init__(self, recognition: Recognition) -> None:
        self.recognition, self.group, self.field = recognition, recognition.group, recognition.field

    @cached_property
    def _level(self) -> Level:
        return Level(self.recognition)

    def check_size(
        self, cosets: int, limits: Limits, max_steps: float, polynomial: bool = False
    ) -> None:
        """Raise an error unless the domain and an operator of some degree are within the limits."""
        group = self.group
        area = (not group.polygons and group.known_area(Work())) or group.area()
        check_curve(area, self.field, cosets, limits.max_memory, max_steps, polynomial)

    def _prepared(
        self, prime: Gen, limits: Limits, max_steps: float, polynomial: bool
    ) -> tuple[GroupCurve, HeckeAlgebra, Operator]:
        """The curve with its domain, unless the operator of a prime is refused."""
        recognition = self.recognition
        self.check_size(1, limits, max_steps, polynomial)
        eichler = recognition.eichler
        curve = QuotientCurve(recognition) if eichler else CongruenceCurve(recognition, self._level)
        algebra = HeckeAlgebra(self.field, curve.order.ramified, curve.order.level, 2)
        algebra.has_characters = eichler is None
        self.check_size(coset_count(curve.order, prime), limits, max_steps, polynomial)
        curve.representative(operator := algebra.double_coset("T", prime), 0)
        self.group.polygon(None, Work(), limits.progress)
        return curve, algebra, operator

    def hecke_matrix(self, prime: Gen, limits: Limits, max_steps: float) -> SageMatrix:
        """T_p on the homology."""
        curve, _, operator = self._prepared(prime, limits, max_steps, False)
        with limits.watched():
            return _matrix(curve.double_coset(operator, 0, limits)[1], limits)

    def involution_matrix(self, w: Quaternion, limits: Limits) -> SageMatrix:
        """The action on the homology of an Atkin-Lehner element of the invariant algebra."""
        curve = QuotientCurve(self.recognition)
        self.group.polygon(None, Work(), limits.progress)
        with limits.watched():
            return _matrix(curve.double_coset_of(w, 0, 0, 1, limits), limits)

    def hecke_polynomial(self, prime: Gen, limits: Limits, max_steps: float) -> Polynomial:
        """That of T_p on the cusp forms."""
        curve, algebra, operator = self._prepared(prime, limits, max_steps, True)
        if genus := int(self.group.default_polygon().gluing.shape.genus):
            curve.require_polynomial(operator)
        module = HeckeModule(algebra, Cohomology(curve, 2, genus, limits), limits, None)
        with limits.watched():
            return module.hecke_polynomial([(prime, 1)])


def _matrix(double_coset: DoubleCoset, limits: Limits) -> SageMatrix:
    return rational_matrix(on_homology(double_coset, limits), limits)
