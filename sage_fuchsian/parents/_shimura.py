"""The methods of ``FuchsianGroup`` that need an Eichler order. Any other group says so."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf

from sage.all import Parent

from sage_fuchsian.families._eichler import Arithmetic, NormOne
from sage_fuchsian.families._normalizers import extension
from sage_fuchsian.fields._types import Polynomial, Rational, SageMatrix, SageQuaternion, Typed
from sage_fuchsian.hecke import _cm, _operators
from sage_fuchsian.hecke._limits import MAX_WORDS, Limits, check_size
from sage_fuchsian.hecke._polynomials import half_polynomial
from sage_fuchsian.parents._results import CMPoint
from sage_fuchsian.quaternions._embeddings import MAX_POINTS
from sage_fuchsian.quaternions._normalizer import Coset
from sage_fuchsian.reading._fields import read_ideal, read_prime, read_quadratic_order
from sage_fuchsian.runtime._progress import progress_bar
from sage_fuchsian.runtime._work import MAX_MEMORY, Work


def _units(group: Parent) -> NormOne:
    if not isinstance(group._family, Arithmetic):
        raise ValueError("this needs a group of an Eichler order")
    return group._family.units


def _norm_one(group: Parent) -> NormOne:
    if not isinstance(group._family, NormOne):
        raise ValueError("this needs the norm-one group of an Eichler order")
    return group._family


def _bounded_area(group: Parent) -> Rational:
    """The area of a group that has a domain, or can get one within the default limit."""
    _units(group)
    return group._family.area() if group._family.polygons else group._family.known_area(Work())


def _hecke(
    group: Parent, p: Typed, limits: tuple[float, float], progress: bool | None, polynomial: bool
) -> SageMatrix | Polynomial:
    order = _units(group).order
    prime = read_prime(order.field, p)
    degree = _operators.coset_count(order, prime)
    check_size(_bounded_area(group), order.field, degree, limits, polynomial)
    x = _operators.hecke_element(group._family, prime)
    polygon = group._family.polygon(None, Work(), progress)
    with progress_bar(progress, "%", lambda: 100) as report:
        within = Limits(limits[0], report)
        operator = _operators.double_coset_matrix(polygon, x, degree, within)
        if polynomial:
            real = all(prime != other for other, _ in order.level)
            return half_polynomial(operator, prime, real, report)
        return _operators.rational_matrix(operator, within)


def _enlarged(group: Parent, cosets: list[Coset]) -> Parent:
    return group._of(extension(_units(group), cosets))


def positive_unit_group(self: Parent) -> Parent:
    r"""
    Return the group of the units of totally positive norm of this group's Eichler order.

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: F.<r> = QuadraticField(3)
        sage: G = ShimuraGamma0(F.ideal(r))
        sage: G.signature(), G.positive_unit_group().signature()
        ((0; 2^3, 6; 0), (0; 2, 4, 12; 0))
    """
    return _enlarged(self, _units(self).normalizer.units)


def atkin_lehner_element(self: Parent, m: Typed) -> SageQuaternion:
    r"""
    Return a quaternion `w_m` of totally positive norm that normalizes the Eichler order.

    Here ``m`` is a unitary divisor of `DN`, the discriminant times the level: a divisor that is
    prime to `DN/m`. The reduced norm of `w_m` is a totally positive generator of `m`; or, if there
    is none, of an odd power of `m`.

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: G = ShimuraGamma0(14, 25)
        sage: w = G.atkin_lehner_element(25)
        sage: w.reduced_norm(), w / 5 in G.quaternion_order()
        (25, False)
    """
    normalizer = _units(self).normalizer
    coset = normalizer.atkin_lehner(normalizer.divisor(read_ideal(normalizer.field, m, "divisor")))
    return self._frame.algebra.to_sage(normalizer.element(coset))


def atkin_lehner_group(self: Parent, divisors: Iterable | None = None) -> Parent:
    r"""
    Return the group that :meth:`positive_unit_group` and some `w_m` generate.

    INPUT:

    - ``divisors`` -- unitary divisors `m`, as for :meth:`atkin_lehner_element`; by default all
      for which `w_m` exists. With `m` and `n`, the divisor `mn / \gcd(m, n)^2` counts as given too

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: G = ShimuraGamma0(1, 102)
        sage: G.atkin_lehner_group([2, 3]).genus(), G.atkin_lehner_group().genus()
        (4, 1)
    """
    normalizer = _units(self).normalizer
    if divisors is not None and not isinstance(divisors, (list, tuple, set, frozenset, range)):
        divisors = list(divisors) if hasattr(divisors, "__next__") else [divisors]
    field, masks = normalizer.field, None
    if divisors is not None:
        masks = [normalizer.divisor(read_ideal(field, m, "divisor")) for m in divisors]
    return _enlarged(self, normalizer.units + normalizer.atkin_lehner_cosets(masks))


def positive_normalizer(self: Parent) -> Parent:
    r"""
    Return the group of all quaternions of totally positive norm that normalize the order.

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: ShimuraGamma0(6).positive_normalizer().signature()
        (0; 2, 4, 6; 0)
    """
    return _enlarged(self, _units(self).normalizer.basis)


def hecke_matrix(
    self: Parent,
    p: Typed,
    *,
    max_memory: float = MAX_MEMORY,
    max_steps: float = MAX_WORDS,
    progress: bool | None = None,
) -> SageMatrix:
    r"""
    Return the matrix of the Hecke operator `T_p` on `H^1(X, \QQ)`, acting on columns.

    The group must be the norm-one group of an Eichler order, or a group between that and its
    :meth:`positive_normalizer`. The prime ``p`` must have a totally positive generator. If it
    divides the level the operator is `U_p`, and if it divides the discriminant it is `w_p`. The
    basis is dual to one of `H_1(X, \ZZ)`, and depends only on the default domain.

    ``max_memory`` (default: `2^{31}`) limits the estimated number of bytes. ``max_steps`` (default:
    `10^8`) limits the number of word problems to be solved, which is about twice the genus times
    the norm of ``p``. ``progress`` is as for :class:`DirichletDomain`.

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: ShimuraGamma0(6, 13).hecke_matrix(5)
        [2 0]
        [0 2]
        sage: ShimuraGamma0(1, 67).atkin_lehner_group().hecke_matrix(2).charpoly().factor()
        (x^2 + 3*x + 1)^2
    """
    return _hecke(self, p, (max_memory, max_steps), progress, polynomial=False)


def hecke_polynomial(
    self: Parent,
    p: Typed,
    *,
    max_memory: float = MAX_MEMORY,
    max_steps: float = MAX_WORDS,
    progress: bool | None = None,
) -> Polynomial:
    r"""
    Return the characteristic polynomial of `T_p` on cusp forms of weight 2.

    Its degree is the genus, and its square is the characteristic polynomial of
    :meth:`hecke_matrix`. The keywords are described there. Here the steps include the work on the
    polynomial, which grows as the fourth power of the genus.

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: ShimuraGamma0(35).hecke_polynomial(2).factor()
        x * (x^2 + x - 4)
    """
    return _hecke(self, p, (max_memory, max_steps), progress, polynomial=True)


def atkin_lehner_matrix(
    self: Parent, m: Typed, *, max_memory: float = MAX_MEMORY, progress: bool | None = None
) -> SageMatrix:
    r"""
    Return the matrix of `w_m` on `H^1(X, \QQ)`, in the basis of :meth:`hecke_matrix`.

    The keywords are described there.

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: G = ShimuraGamma0(35)
        sage: w = G.atkin_lehner_matrix(7)
        sage: w^2 == 1, (w - 1).nullity() == 2 * G.atkin_lehner_group([7]).genus()
        (True, True)
    """
    check_size(_bounded_area(self), _units(self).field, 1, (max_memory, inf))
    w = self._frame.algebra.from_sage(self.atkin_lehner_element(m))
    polygon = self._family.polygon(None, Work(), progress)
    with progress_bar(progress, "%", lambda: 100) as report:
        within = Limits(max_memory, report)
        operator = _operators.double_coset_matrix(polygon, w, 1, within)
        return _operators.rational_matrix(operator, within)


def cm_points(
    self: Parent, R: Typed, *, max_points: int = MAX_POINTS, progress: bool | None = None
) -> list[CMPoint]:
    r"""
    Return the CM points by an imaginary quadratic order, in the default domain.

    These are the fixed points of the optimal embeddings of ``R`` into the order. Two embeddings,
    complex conjugates of each other, have each point; the one in which `\sqrt d` acts on the column
    `(z, 1)` by a positive multiple of `i` is called normalized. The list has one entry for each
    conjugacy class of those. The group must be the norm-one group of an Eichler order.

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
    """
    order = _norm_one(self).order
    quadratic = read_quadratic_order(order.field, R)
    polygon = self._family.polygon(None, Work(), progress)
    with progress_bar(progress, "%", lambda: 100) as report:
        found = _cm.cm_points(polygon, order, quadratic, max_points, report)
    return [CMPoint(point.algebraic, order.algebra.to_sage(x)) for point, x in found]
