"""The family of whatever ``FuchsianGroup`` is given."""

from __future__ import annotations

from collections.abc import Iterable

from sage.algebras.quatalg.quaternion_algebra import QuaternionAlgebra_ab
from sage.algebras.quatalg.quaternion_algebra import QuaternionOrder as SageOrder
from sage.all import SL2Z, Parent
from sage.modular.arithgroup.arithgroup_generic import ArithmeticSubgroup
from sage.modular.arithgroup.congroup_gamma import Gamma_class
from sage.modular.arithgroup.congroup_gamma0 import Gamma0_class
from sage.modular.arithgroup.congroup_gamma1 import Gamma1_class
from sage.structure.element import Element as SageElement
from sage.structure.element import Matrix

import sage_fuchsian
from sage_fuchsian.families._congruence import congruence_subgroup
from sage_fuchsian.families._covers import units_of
from sage_fuchsian.families._eichler import NormOne
from sage_fuchsian.families._family import Family
from sage_fuchsian.families._generated import Asked, Generated, even_half
from sage_fuchsian.families._tables import residue_cover
from sage_fuchsian.fields._types import SageAlgebra, SageGroup, Typed
from sage_fuchsian.geometry._transversal import MAX_INDEX
from sage_fuchsian.parents._public import public
from sage_fuchsian.parents.groups._element import GroupElement
from sage_fuchsian.parents.groups._order import QuaternionOrder
from sage_fuchsian.quaternions import _many
from sage_fuchsian.quaternions._algebra import Algebra, algebra_of, matrix_algebra
from sage_fuchsian.quaternions._orders import checked_order
from sage_fuchsian.reading._fields import read_ideal, read_level
from sage_fuchsian.reading._matrices import (
    entries_with_mirrors,
    generators_in_one_field,
    matrix_entries,
)
from sage_fuchsian.reading._residues import modulus_of, read_residue
from sage_fuchsian.runtime._threads import collector_paused


@public
def family_of(source: Typed, *args: Typed, **options: Typed) -> Family:
    """The family behind ``FuchsianGroup(source, ...)``."""
    if isinstance(source, QuaternionAlgebra_ab):
        return _of_algebra(source, *args, **options)
    if not isinstance(source, (Parent, QuaternionOrder)):
        return _of_generators(source, *args, **options)
    if hasattr(source, "matrix_space") and not isinstance(source, ArithmeticSubgroup):
        generators = source.gens() or [source.one()]  # of a matrix group or a Hecke triangle group
        return _of_generators(generators, *args, **options)
    if args or options:
        raise TypeError(
            "a level goes only with an algebra, and the other options only with matrices"
        )
    if isinstance(source, (sage_fuchsian.FuchsianGroup, QuaternionOrder)):
        return source._family
    if isinstance(source, SageOrder):
        algebra = algebra_of(source.quaternion_algebra())
        basis = algebra.span([algebra.from_sage(x) for x in source.basis()])
        return units_of(checked_order(algebra, basis))
    if isinstance(source, (Gamma0_class, Gamma1_class, Gamma_class)):
        return _of_classical_group(source)
    if isinstance(source, ArithmeticSubgroup):
        return Generated.of_sages_group(source)
    raise TypeError(f"cannot make a Fuchsian group from {source!r}")


def _of_classical_group(source: SageGroup) -> Family:
    """Gamma0(N) is the group of an order, and Gamma1(N) and Gamma(N) have few cosets in it."""
    algebra = matrix_algebra()
    level = read_level(algebra.field, source.level())
    group = NormOne.of_level(algebra, level, modular=True)
    if isinstance(source, Gamma0_class):
        return group
    kind = "gamma1" if isinstance(source, Gamma1_class) else "principal"
    return congruence_subgroup(group, algebra.field.product(level), kind, modular=True)


def _of_algebra(algebra: SageAlgebra, level: Typed = 1) -> Family:
    normal = algebra_of(algebra)
    return NormOne.of_level(normal, read_level(normal.field, level))


def _of_generators(matrices: Typed, *args: Typed, **options: Typed) -> Family:
    if isinstance(matrices, (str, Matrix, SageElement)) or not isinstance(matrices, Iterable):
        raise TypeError(
            "expected a quaternion algebra, an order, an arithmetic subgroup or a list of "
            f"matrices, not {matrices!r}"
        )
    matrices = list(matrices)
    if (modulus := modulus_of(matrices)) is not None:
        if args or options.keys() - {"max_index"}:
            raise TypeError("the only option for matrices modulo a level is max_index=")
        return _of_residues(matrices, modulus, **options)
    if unknown := options.keys() - {"embedding", "model", "orientation_preserving"}:
        raise TypeError(
            f"real matrices take no option {min(unknown)}=; theirs are embedding=, model= and "
            "orientation_preserving="
        )
    return _of_real_generators(matrices, *args, **options)


def _of_residues(matrices: list, modulus: int, max_index: float = MAX_INDEX) -> Family:
    group, algebra = _of_classical_group(SL2Z), matrix_algebra()
    generators = [read_residue(algebra, x, modulus) for x in matrices]
    return residue_cover(group, read_ideal(algebra.field, modulus, "level"), generators, max_index)


@collector_paused()  # there may be many thousands
def _of_real_generators(
    matrices: list,
    embedding: Typed = None,
    *,
    model: str = "UHP",
    orientation_preserving: bool = False,
) -> Family:
    algebra, quaternions, asked = _read_generators(
        matrices, embedding, model, orientation_preserving
    )
    if orientation_preserving:
        half = even_half(algebra, quaternions)
        return Generated.of_quaternions(algebra, half, lambda: even_half(algebra, asked()))
    return Generated.of_quaternions(algebra, quaternions, asked)


def _read_generators(
    matrices: list, embedding: Typed, model: str, mirrors: bool
) -> tuple[Algebra, list, Asked]:
    if matrices and model == "UHP" and all(isinstance(g, GroupElement) for g in matrices):
        algebra = matrices[0]._frame.algebra
        if all(g._frame.algebra.key == algebra.key for g in matrices):
            quaternions = [g._quaternion for g in matrices]
            return algebra, quaternions, quaternions.copy
    if matrices and model == "UHP" and all(hasattr(x, "reduced_norm") for x in matrices):
        algebra = algebra_of(matrices[0].parent())
        quaternions = _many.from_sage(algebra, matrices)
        return algebra, quaternions, quaternions.copy
    if mirrors:
        return generators_in_one_field(entries_with_mirrors(matrices, model), embedding)
    return generators_in_one_field([matrix_entries(x, model) for x in matrices], embedding)
