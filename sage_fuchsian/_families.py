"""The ways to make a group."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from sage.algebras.quatalg.quaternion_algebra import QuaternionAlgebra_ab
from sage.algebras.quatalg.quaternion_algebra import QuaternionOrder as SageOrder
from sage.all import QQ, ZZ, Infinity, Parent
from sage.modular.arithgroup.arithgroup_generic import ArithmeticSubgroup
from sage.modular.arithgroup.congroup_gamma import Gamma_class
from sage.modular.arithgroup.congroup_gamma0 import Gamma0_class
from sage.modular.arithgroup.congroup_gamma1 import Gamma1_class
from sage.rings.ideal import Ideal_generic
from sage.structure.element import Element as SageElement
from sage.structure.element import Matrix

from sage_fuchsian import _numbers
from sage_fuchsian._arithmetic import NormOneGroup
from sage_fuchsian._congruence import SuborderGroup, congruence_subgroup
from sage_fuchsian._element import GroupElement
from sage_fuchsian._generated import GeneratedGroup, Triangle
from sage_fuchsian._group import FuchsianGroup
from sage_fuchsian._matrices import generators_in_one_field, orientation_preserving
from sage_fuchsian._order import QuaternionOrder, eichler_order
from sage_fuchsian.geometry._work import MAX_AREA
from sage_fuchsian.quaternions import _ramification, _splitting
from sage_fuchsian.quaternions._algebra import algebra_of, matrix_algebra
from sage_fuchsian.quaternions._field import Field, field_of
from sage_fuchsian.quaternions._maximal import maximal_order
from sage_fuchsian.quaternions._orders import Order, checked_order
from sage_fuchsian.quaternions._pari import Gen, isolated


@isolated
def group_of(source: Any, *args: Any, **options: Any) -> FuchsianGroup:
    """The group that ``FuchsianGroup(source, ...)`` stands for."""
    if isinstance(source, QuaternionAlgebra_ab):
        return _group_of_algebra(source, *args, **options)
    if not isinstance(source, (Parent, QuaternionOrder)):
        return _group_of_matrices(source, *args, **options)
    if args or options:
        raise TypeError("a level goes only with an algebra, and an embedding only with matrices")
    if isinstance(source, FuchsianGroup):
        return source
    if isinstance(source, QuaternionOrder):
        return source._group
    if isinstance(source, SageOrder):
        algebra = algebra_of(source.quaternion_algebra())
        basis = algebra.span([algebra.from_sage(x) for x in source.basis()])
        return group_of_order(checked_order(algebra, basis))
    if isinstance(source, (Gamma0_class, Gamma1_class, Gamma_class)):
        return _classical_group(source)
    if isinstance(source, ArithmeticSubgroup):
        return GeneratedGroup._of(*generators_in_one_field(source.gens(), None), discrete=True)
    if hasattr(source, "matrix_space"):  # a Hecke triangle group, or any other group of matrices
        return _group_of_matrices(source.gens())
    raise TypeError(f"cannot make a Fuchsian group from {source!r}")


def _classical_group(source: Any) -> FuchsianGroup:
    """Gamma0(N) is the group of an order, and Gamma1(N) and Gamma(N) have few cosets in it."""
    algebra = matrix_algebra()
    level = algebra.field.factor(algebra.field.ideal(source.level(), "level"))
    group = NormOneGroup._of(_splitting.eichler_order(maximal_order(algebra), level), modular=True)
    if isinstance(source, Gamma0_class):
        return group
    kind = "gamma1" if isinstance(source, Gamma1_class) else "principal"
    return congruence_subgroup(group, source.level(), kind, modular=True)


def _group_of_algebra(algebra: Any, level: Any = 1) -> FuchsianGroup:
    return eichler_order(algebra, level)._group


def _group_of_matrices(matrices: Any, embedding: Any = None) -> FuchsianGroup:
    if isinstance(matrices, (str, Matrix, SageElement)) or not isinstance(matrices, Iterable):
        raise TypeError(
            "expected a quaternion algebra, an order, an arithmetic subgroup or a list of "
            f"matrices, not {matrices!r}"
        )
    matrices = list(matrices)
    if matrices and all(isinstance(g, GroupElement) for g in matrices):
        algebra = matrices[0]._frame.algebra
        if all(g._frame.algebra.key == algebra.key for g in matrices):
            return GeneratedGroup._of(algebra, [g._quaternion for g in matrices])
    if matrices and all(hasattr(x, "reduced_norm") for x in matrices):
        algebra = algebra_of(matrices[0].parent())
        quaternions = [algebra.from_sage(x) for x in matrices]
        return GeneratedGroup._of(algebra, orientation_preserving(algebra, quaternions))
    return GeneratedGroup._of(*generators_in_one_field(matrices, embedding))


def group_of_order(order: Order) -> FuchsianGroup:
    """The norm-one group of any order."""
    return NormOneGroup._of(order) if order.is_eichler else SuborderGroup(order)


@isolated
def ShimuraGamma0(D: Any, N: Any = 1, place: Any = None) -> FuchsianGroup:
    r"""
    Return the norm-one group of an Eichler order of discriminant ``D`` and level ``N``.

    INPUT:

    - ``D``, ``N`` -- coprime integers; or ideals or elements of a totally real field
    - ``place`` -- the split real place: an embedding of the field, its index among the places by
      increasing generator, or a floating-point value of the generator. By default it is the place
      at which the generator is largest

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: ShimuraGamma0(6, 13).signature()
        (1; 2^4, 3^4; 0)
        sage: F.<w> = NumberField(x^2 - x - 1)
        sage: ShimuraGamma0(F.ideal(2), 3).signature()
        (1; 2^2; 0)
        sage: ShimuraGamma0(30)
        Traceback (most recent call last):
        ...
        ValueError: the discriminant has the wrong parity: over a field of degree 1 it needs an even
        number of primes
    """
    fields = {_field_of(x) for x in (D, N)} | {getattr(place, "domain", lambda: QQ)()}
    if len(fields - {QQ}) > 1:
        raise ValueError("the discriminant, the level and the place must belong to one field")
    field = field_of(next(iter(fields - {QQ}), QQ))
    field.require_totally_real()
    ramified = _ramification.ramified_primes(field, field.ideal(D, "discriminant"))
    level = field.factor(field.ideal(N, "level"))
    _splitting.require_coprime(ramified, level)
    return _shimura_group(field, field.place(place), ramified, level)


def _field_of(x: Any) -> Any:
    """The number field of an ideal or an element; ``QQ`` for anything else."""
    ring = (
        x.ring()
        if isinstance(x, Ideal_generic)
        else x.parent()
        if isinstance(x, SageElement)
        else QQ
    )
    field = ring.number_field() if hasattr(ring, "is_maximal") else ring
    return field if hasattr(field, "absolute_polynomial") else QQ


def _shimura_group(
    field: Field, place: int, ramified: Sequence[Gen], level: _splitting.Factors
) -> NormOneGroup:
    def make_order() -> Order:
        maximal = maximal_order(_ramification.algebra_with(field, place, ramified))
        return _splitting.eichler_order(maximal, level)

    return NormOneGroup(field, ramified, level, make_order)


@isolated
def shimura_groups(F: Any, max_area: Any, place: Any = None) -> list[FuchsianGroup]:
    r"""
    Return :func:`ShimuraGamma0` for every discriminant and level over a field, up to an area.

    They come by increasing area, and no algebra is built before it is needed. Over `\QQ` the
    discriminant 1, with cusps, is included.

    INPUT:

    - ``F`` -- a totally real field
    - ``max_area`` -- a bound on the area over `2\pi`
    - ``place`` -- as for :func:`ShimuraGamma0`

    EXAMPLES::

        sage: from sage_fuchsian import shimura_groups
        sage: shimura_groups(QQ, 1/2)
        [Fuchsian group of discriminant 1 and level 1,
         Fuchsian group of discriminant 6 and level 1,
         Fuchsian group of discriminant 1 and level 2]
    """
    field = field_of(F)
    field.require_totally_real()
    bound = _numbers.upper_bound(max_area)
    if bound > MAX_AREA:
        raise ValueError(f"the list would be too long: max_area must be at most {MAX_AREA}")
    split = field.place(place)
    pairs = _ramification.discriminants_and_levels(field, bound)
    return [_shimura_group(field, split, ramified, level) for ramified, level in pairs]


def TriangleGroup(p: Any, q: Any, r: Any) -> FuchsianGroup:
    r"""
    Return the triangle group with generators of orders ``p``, ``q``, ``r`` and product 1.

    INPUT:

    - ``p``, ``q``, ``r`` -- integers above 1, or ``Infinity``, with `1/p + 1/q + 1/r < 1`

    EXAMPLES::

        sage: from sage_fuchsian import TriangleGroup
        sage: G = TriangleGroup(2, 3, 13)
        sage: G.signature(), prod(G.gens())
        ((0; 2, 3, 13; 0), 1)
        sage: TriangleGroup(3, Infinity, Infinity).signature()
        (0; 3; 2)
    """
    orders = []
    for m in (p, q, r):
        if _numbers.is_infinite(m) and m != -Infinity:
            orders.append(0)
        elif _numbers.is_inexact(m) or isinstance(m, str) or _numbers.rational(m) not in ZZ:
            raise TypeError(f"an order must be an integer or Infinity, not {m!r}")
        elif m < 2:
            raise ValueError(f"an order must be at least 2, not {m}")
        else:
            orders.append(int(m))
    if sum(QQ((1, m)) for m in orders if m) >= 1:
        raise ValueError("the triangle is not hyperbolic: 1/p + 1/q + 1/r must be below 1")
    return Triangle((orders[0], orders[1], orders[2]))
