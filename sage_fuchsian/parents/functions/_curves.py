"""The numerical methods of ``FuchsianGroup``: its forms as functions, and its curve."""

from __future__ import annotations

from sage.all import ZZ, ComplexField, Parent, matrix

from sage_fuchsian._errors import LimitError
from sage_fuchsian.expansions import _equations, _periods
from sage_fuchsian.expansions._basis import dimension
from sage_fuchsian.expansions._hauptmodul import least_weight
from sage_fuchsian.expansions._limits import PrecisionLimits
from sage_fuchsian.expansions._necks import Necks
from sage_fuchsian.fields._types import Complex, Polynomial, SageMatrix, Typed
from sage_fuchsian.geodesics._lengths import capped_systole
from sage_fuchsian.hecke.engine._coefficients import MAX_WEIGHT
from sage_fuchsian.parents.functions._cusp_form import CuspForm
from sage_fuchsian.parents.functions._hauptmodul import Hauptmodul
from sage_fuchsian.parents.functions._request import Request
from sage_fuchsian.runtime._memory import Meter
from sage_fuchsian.runtime._work import MAX_MEMORY


def cusp_forms(
    group: Parent,
    weight: int = 2,
    prec: int = 53,
    *,
    max_prec: int | None = None,
    max_memory: int = MAX_MEMORY,
    progress: bool | None = None,
) -> list[CuspForm]:
    r"""
    Return a basis of the cusp forms of an even weight, as functions. It is numerical, not proved.

    The basis does not depend on the precision. Each form has `y^{k/2} |f|` about 1 at most, and
    vanishes at one point where each of the others is large. :doc:`The manual <functions>` says
    how accurate the results are.

    INPUT:

    - ``weight`` -- (default: 2) an even positive integer `k`
    - ``prec`` -- (default: 53) the number of right bits in the results
    - ``max_prec`` -- (optional) a limit on the working precision, which starts at ``prec`` + 16 or
      more and rises if bits cancel. The time may grow as its fourth power. So by default the limit
      is 2048, and a rise is also refused if it would be slow
    - ``max_memory``, ``progress`` -- as for :meth:`length_spectrum`

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup, TriangleGroup
        sage: f, = FuchsianGroup(Gamma0(11)).cusp_forms()
        sage: a = f.power_series(Infinity, 8)
        sage: [(c / a[1]).real().round() for c in a.list()]
        [0, 1, -2, -1, 2, 1, 2, -2]
        sage: [len(TriangleGroup(2, 3, 7).cusp_forms(k)) for k in (10, 12, 84)]
        [0, 1, 2]
    """
    limits = PrecisionLimits(max_prec, max_memory, progress)
    if weight not in ZZ or weight < 2 or weight % 2:
        raise ValueError(f"the weight must be an even positive integer, not {weight!r}")
    if weight > MAX_WEIGHT:
        raise LimitError(f"the weight {weight} is above the limit {MAX_WEIGHT}")
    request, weight = Request(group, prec, limits), int(weight)
    if not (count := dimension(request.counts, weight)):
        return []
    domain = request.domain(weight)
    with limits.watched():
        domain._cusp_form_basis(weight, limits=limits).series(request.bits, limits=limits)
    return [CuspForm(domain, (weight, k), request.prec, limits.arguments()) for k in range(count)]


def period_matrix(
    group: Parent,
    prec: int = 53,
    *,
    max_prec: int | None = None,
    max_memory: int = MAX_MEMORY,
    progress: bool | None = None,
) -> SageMatrix:
    r"""
    Return the Riemann matrix of the curve. It is numerical, not proved.

    Let `a_1, \dots, a_g, b_1, \dots, b_g` be the first ``generators("canonical")`` of the default
    domain. If the forms `f_j` of weight 2 have the integrals `\delta_{jk}` from `z` to `a_k z`,
    then entry `(j, k)` is the integral of `f_j` from `b_k z` to `z`: that direction makes the
    imaginary part positive. The arguments are those of :meth:`cusp_forms`.

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: tau = ShimuraGamma0(26).period_matrix(30)
        sage: tau.is_symmetric(), tau.apply_map(imag).change_ring(RDF).is_positive_definite()
        (True, True)
    """
    limits = PrecisionLimits(max_prec, max_memory, progress)
    request = Request(group, prec, limits)
    if not (genus := request.genus):
        return matrix(ComplexField(request.prec), 0, 0)
    with limits.watched():
        found = _periods.period_matrix(request.basis(2), request.prec, limits)
    return matrix(ComplexField(request.prec), genus, genus, list(found.ravel()))


def j_invariant(
    group: Parent,
    prec: int = 53,
    *,
    max_prec: int | None = None,
    max_memory: int = MAX_MEMORY,
    progress: bool | None = None,
) -> Complex:
    r"""
    Return the `j`-invariant of a curve of genus 1. It is numerical, not proved.

    The arguments are those of :meth:`cusp_forms`.

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup
        sage: j = FuchsianGroup(Gamma0(11)).j_invariant(); j
        -757.672637860057
        sage: j.real().nearby_rational(max_denominator=10^6).factor()
        -1 * 2^12 * 11^-5 * 31^3
    """
    limits = PrecisionLimits(max_prec, max_memory, progress)
    request = Request(group, prec, limits)
    if (genus := request.genus) != 1:
        raise ValueError(f"a j-invariant needs genus 1, and the genus is {genus}")
    with limits.watched():
        return _periods.j_invariant(request.basis(2), request.prec, limits)


def equations(
    group: Parent,
    prec: int = 53,
    *,
    max_prec: int | None = None,
    max_memory: int = MAX_MEMORY,
    progress: bool | None = None,
) -> list[Polynomial]:
    r"""
    Return equations of a curve of positive genus `g`. They are numerical, not proved.

    The arguments are those of :meth:`cusp_forms`.

    OUTPUT: a list of polynomials over ``ComplexField(prec)``

    - In genus 1, and if the curve is hyperelliptic: the one polynomial `y^2 - f(x)`. Three of the
      branch points are 0, 1 and `\infty`, so `f` has degree `2g + 1`; and its coefficients are
      algebraic if the curve is defined over a number field
    - Otherwise generators of the canonical ideal, in which `x_k` stands for ``cusp_forms(2)[k]``:
      a quartic in genus 3; else the quadrics, and then `g - 3` cubics if the curve is trigonal or a
      plane quintic

    EXAMPLES:

    The Bolza curve, and a curve of genus 4::

        sage: from sage_fuchsian import FuchsianGroup, TriangleGroup
        sage: c = Permutation("(1,2,3,4,5,6,7,8)")
        sage: TriangleGroup(2, 8, 8).cover([c^4, c, c^3]).equations(20)
        [-x^5 + y^2 + x]
        sage: [F.degree() for F in FuchsianGroup(Gamma0(38)).equations()]
        [2, 3]
    """
    limits = PrecisionLimits(max_prec, max_memory, progress)
    request = Request(group, prec, limits)
    if not request.genus:
        raise ValueError("the genus is 0, so the curve is a line; hauptmodul gives its coordinate")

    def systole(cap: float) -> float:
        with Meter("the systole", max_memory) as meter:
            return capped_systole(group.dirichlet_domain()._floats, cap, meter)

    with limits.watched():
        return _equations.equations(request.basis(2), Necks(systole), request.prec, limits)


def hauptmodul(
    group: Parent,
    zero: Typed,
    one: Typed,
    pole: Typed,
    prec: int = 53,
    *,
    max_prec: int | None = None,
    max_memory: int = MAX_MEMORY,
    progress: bool | None = None,
) -> Hauptmodul:
    r"""
    Return the function of degree 1 on a curve of genus 0 with three given values. It is numerical.

    INPUT:

    - ``zero``, ``one``, ``pole`` -- where it is 0, 1 and `\infty`: points of the upper half-plane,
      CM points or cusps, no two of them equivalent
    - the others -- as for :meth:`cusp_forms`

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup
        sage: t = FuchsianGroup(SL2Z).hauptmodul((1 + sqrt(-3))/2, I, Infinity, prec=80)
        sage: 1728 * t((1 + sqrt(-163))/2)
        -2.6253741264076800000000e17
    """
    limits = PrecisionLimits(max_prec, max_memory, progress)
    request = Request(group, prec, limits)
    if genus := request.genus:
        raise ValueError(f"a Hauptmodul needs genus 0, and the genus is {genus}")
    domain = request.domain(least_weight(request.counts))
    function = Hauptmodul(domain, (zero, one, pole), request.prec, limits.arguments())
    function._numerics  # noqa: B018, so that errors come now
    return function
