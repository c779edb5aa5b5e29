"""
Congruence conditions modulo N times a maximal order M.

At a split prime, M is the integral matrices. A condition of the kind "gamma0" or "gamma1" also
needs a line, which an element e names: modulo N it is the lower right matrix unit.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from random import Random

from sage.all import ZZ, pari

from sage_fuchsian._errors import require
from sage_fuchsian.fields._field import Factors, ResidueField
from sage_fuchsian.fields._pari import (
    Gen,
    column,
    denominator,
    from_columns,
    hermite,
    is_integral,
)
from sage_fuchsian.quaternions._actions import Action
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion
from sage_fuchsian.quaternions._ideals import lattice_product
from sage_fuchsian.quaternions._orders import Order, checked_order
from sage_fuchsian.quaternions._splitting import (
    corner,
    lifted_idempotent,
    local_splitting,
    projection,
)

KINDS = ("principal", "gamma0", "gamma1")
_LONG_ORBIT = 120  # longer than the groups of the tetrahedron, octahedron and icosahedron have


class Congruence:
    """
    The condition that defines a congruence subgroup.

    In a group of integral elements of norm 1, congruence is up to sign. In any other it is
    ``projective``: up to scalars that are prime to the level.
    """

    projective = False

    def __init__(self, maximal: Order, ideal: Gen, kind: str, e: Quaternion) -> None:
        self.maximal, self.ideal, self.kind, self.e = maximal, ideal, kind, e
        self.algebra, self.lattice = maximal.algebra, hermite(maximal.times(ideal))

    @staticmethod
    def of_lattice(algebra: Algebra, lattice: Gen, kind: str, e: Quaternion) -> Congruence:
        """The condition whose modulus is a lattice. The scalars in it are the level."""
        lattice = hermite(lattice)
        condition = Congruence(*_order_and_ideal(algebra, lattice), kind, e)
        if not is_integral(condition.ideal):
            raise ValueError("the modulus is not a level: it is not integral")
        if condition.lattice != lattice:
            raise ValueError("the modulus is not an ideal times an order")
        return condition

    def certify(self) -> None:
        """Prove that the order is maximal, and that e is what the kind needs."""
        algebra, e = self.algebra, self.e
        maximal = checked_order(algebra, self.maximal.basis)
        require(not maximal.level, "the modulus is not a level")
        require(e in maximal and any(e), "the row of the congruence is not integral")
        proper = (
            e == algebra.one if self.kind == "principal" else has_rank_one(algebra, e, self.ideal)
        )
        require(proper, "the row is not that of the kind of congruence")

    def is_zero(self, x: Quaternion) -> bool:
        """Whether a quaternion is 0 modulo the level."""
        return is_integral(self.lattice.matsolve(self.algebra.coordinates(x)))

    def is_unit(self, x: Quaternion) -> bool:
        """Whether some multiple of x is a unit of the order modulo the level."""
        field = self.algebra.field
        return field.norm(field.nf.idealadd(self.maximal.primitive_norm(x), self.ideal)) == 1

    def moved_to(self, other: Order) -> Congruence:
        """The same condition in another maximal order, which is this one at the level's primes."""
        field = self.algebra.field
        index = denominator(other.inverse_basis * self.maximal.basis)
        near = field.product([(p, field.valuation(index, p)) for p, _ in field.factor(self.ideal)])
        # This scalar is 1 modulo the level, and takes e into the other order.
        scalar = field.polmod(field.nf.idealaddtoone(field.nf.idealdiv(index, near), self.ideal)[0])
        e = self.e if self.kind == "principal" else self.e * scalar
        return Congruence(other, self.ideal, self.kind, e)

    def weaker(self) -> Congruence | None:
        """A condition of the kind "gamma0" that this one implies, with a moderate index."""
        field, ramified = self.algebra.field, self.maximal.ramified
        ideal = field.product([(p, k) for p, k in field.factor(self.ideal) if p not in ramified])
        if self.kind == "gamma0" or not 12 < field.norm(ideal) < 10**4:
            return None
        e = self.e if self.kind == "gamma1" else standard_row(self.maximal, ideal, "gamma0")
        return Congruence(self.maximal, ideal, "gamma0", e)

    @cached_property
    def action(self) -> Action:
        """The action of which the subgroup is the stabilizer."""
        algebra, maximal, e = self.algebra, self.maximal, self.e
        if self.kind != "gamma0" and not self.projective:
            return Action(maximal, self.ideal, [algebra.span([e], [1])], spans=False)
        if self.kind != "gamma1":
            return Action(maximal, self.ideal, [algebra.span([e])], True, self.projective)
        # The matrices (a, b; 0, a) are those that commute with (0, 1; 0, 0). So take 1, and enough
        # of the elements (1 - e) y e to span them all modulo the level.
        start, lattice = [algebra.integers], self.lattice
        for y in maximal.elements:
            multiples = algebra.span([algebra.multiply(algebra.conjugate(e), y, e)])
            if (larger := hermite(from_columns([lattice, multiples]))) != lattice:
                start, lattice = [*start, multiples], larger
        return Action(maximal, self.ideal, start, True, projective=True, conjugating=True)


def _order_and_ideal(algebra: Algebra, lattice: Gen) -> tuple[Order, Gen]:
    """M and N, from the Hermite basis of NM. Its first columns span the scalars in it."""
    field = algebra.field
    ideal = field.generated([algebra.quaternion(lattice[k])[0] for k in range(field.degree)])
    return checked_order(algebra, Order(algebra, lattice).times(field.nf.idealinv(ideal))), ideal


def order_holding(ring: Gen, maximal: Order) -> Order:
    """
    A maximal order that holds a ring R, and equals a given one M wherever that holds R.

    It is the left order of the ideal RM, and so a multiple of that ideal times its conjugate.
    """
    algebra = maximal.algebra
    ideal = lattice_product(algebra, ring, maximal.basis)
    multiple = lattice_product(algebra, ideal, algebra.conjugation * ideal)
    return _order_and_ideal(algebra, multiple)[0]


def has_rank_one(algebra: Algebra, e: Quaternion, ideal: Gen) -> bool:
    """Whether an integral quaternion has trace 1 and norm 0 modulo an ideal."""
    field = algebra.field
    return field.nf.idealadd(ideal, field.generated([2 * e[0] - 1, algebra.norm(e)])) == ideal


def standard_row(maximal: Order, ideal: Gen, kind: str) -> Quaternion:
    """The e for which "gamma0" gives the group of the package's Eichler order."""
    level = maximal.field.factor(ideal) if kind != "principal" else []
    if any(prime in maximal.ramified for prime, _ in level):
        raise ValueError(f"for the kind {kind!r} the level must be prime to the discriminant")
    return maximal.algebra.one - corner(maximal, level)


def _ambiguous(prime: Gen, reason: str) -> ValueError:
    return ValueError(
        f"the congruence subgroup is ambiguous: modulo a prime above {prime.pr_get_p()}, {reason}"
    )


def require_one_order(maximal: Order, generators: Sequence[Quaternion], ideal: Gen) -> None:
    """Raise an error if, at a prime of a level, other maximal orders hold a group too."""
    field = maximal.field
    for prime, _ in field.factor(ideal):
        if prime in maximal.ramified:
            continue
        residue, units = ResidueField(field, prime), local_splitting(maximal, prime, 1)
        images = [residue(sum(c * unit for c, unit in zip(x, units))) for x in generators]
        moving = [(x, m) for x, m in zip(generators, images) if m != m[0, 0] * m**0]
        lines = [pari([1, 0]).Col()]
        if moving:
            x, m = moving[0]
            lines = [(m - root).matker()[0] for root in maximal.eigenvalues(x, residue)]
        if any(all(not from_columns([v, m * v]).matdet() for m in images) for v in lines):
            raise _ambiguous(
                prime, "the group fixes a line, so it is integral in several maximal orders"
            )


def invariant_row(
    maximal: Order, generators: Sequence[Quaternion], ideal: Gen, kind: str
) -> Quaternion:
    """
    The e of a line that a group singles out up to conjugacy; ``ValueError`` if there is none.

    Modulo a prime, the group may map onto PSL_2 or PGL_2 of a subfield. Then the lines over that
    subfield form one orbit, and it is meant. They belong to the idempotents of the ring that the
    squares of the group span, which is the matrices over the subfield.
    """
    algebra, field = maximal.algebra, maximal.field
    e, level = standard_row(maximal, ideal, kind), field.factor(ideal)
    ring = _ring_of_squares(maximal, generators, ideal)
    spanned = maximal.inverse_basis * algebra.span(algebra.quaternions(maximal.basis * ring))
    irreducible = [_modulo(maximal, spanned, prime).matdet() == 1 for prime, _ in level]
    if all(irreducible) and ring.matdet() != 1:
        e = _idempotent_in(maximal, ring, level)
    for (prime, exponent), full in zip(level, irreducible):
        power, sizes = field.product([(prime, exponent)]), []
        for modulus in field.nf.idealhnf(prime), power:
            index = ZZ(_modulo(maximal, ring, modulus).matdet()) if all(irreducible) else 1
            sizes.append(ZZ(field.norm(modulus) ** 4 // index).nth_root(4))
        lines = sizes[1] + sizes[1] // sizes[0]
        orbit = _orbit_length(Congruence(maximal, power, "gamma0", e), generators)
        if orbit != lines and (orbit <= _LONG_ORBIT or not full):
            raise _ambiguous(
                prime, "the lines fall into several orbits, with different stabilizers"
            )
    return e


def _modulo(maximal: Order, lattice: Gen, ideal: Gen) -> Gen:
    """A lattice plus an ideal times the order, both in the coordinates of the order."""
    multiples = maximal.inverse_basis * maximal.times(ideal)
    return from_columns([lattice, multiples]).mathnfmodid(maximal.field.nf.idealhnf(ideal)[0, 0])


def _ring_of_squares(maximal: Order, generators: Sequence[Quaternion], ideal: Gen) -> Gen:
    """The ring that the squares of a group's elements generate, modulo an ideal."""
    algebra = maximal.algebra

    def inside(linear_map: Gen) -> Gen:
        return maximal.inverse_basis * linear_map * maximal.basis

    # The subgroup of squares is the least normal one with the squares of generators and of pairs.
    ring, maps = _modulo(maximal, maximal.coordinates(algebra.one).Mat(), ideal), []
    for k, x in enumerate(generators):
        roots = [x, *(algebra.multiply(x, y) for y in generators[:k])]
        maps += [inside(algebra.left(algebra.multiply(y, y))) for y in roots]
        maps.append(inside(algebra.left(x) * algebra.right(algebra.conjugate(x))))
        before = None
        while ring != before:
            before = ring
            ring = from_columns([ring, *(m * ring for m in maps)]).mathnfmodid(ideal[0, 0])
        if ring.matdet() == 1:
            break
    return ring


def _idempotent_in(maximal: Order, ring: Gen, level: Factors) -> Quaternion:
    """An element of a subring that is an idempotent of rank 1 modulo a level."""
    algebra, field, choices = maximal.algebra, maximal.field, Random(0)
    e, done = 0 * algebra.one, field.nf.idealhnf(1)
    for prime, _ in level:
        residue, ideal = ResidueField(field, prime), field.nf.idealhnf(prime)
        old, new = map(field.polmod, field.nf.idealaddtoone(ideal, done))
        done = field.nf.idealmul(done, prime)
        system = from_columns([ring, maximal.inverse_basis * maximal.times(done)])
        # Primes above one prime of the subfield are settled together, so e may do already.
        for _ in range(1000):
            if has_rank_one(algebra, e, ideal):
                break
            digits = column(int(choices.random() * 2**40) for _ in range(algebra.rank))
            x = algebra.quaternion(maximal.basis * (ring * digits % done[0, 0]))
            if len(roots := maximal.eigenvalues(x, residue)) == 2:
                wanted = e * old + projection(x, roots, residue) * new
                if solution := system.matsolvemod(done[0, 0], maximal.coordinates(wanted)):
                    e = algebra.quaternion(maximal.basis * (ring * solution[: algebra.rank].Col()))
        else:
            raise ArithmeticError("a ring of matrices shows no idempotent")
    return lifted_idempotent(maximal, e, field.product(level)[0, 0], max(k for _, k in level))


def _orbit_length(condition: Congruence, generators: Sequence[Quaternion]) -> int:
    """The number of cosets, or some number above ``_LONG_ORBIT`` if there are more."""
    action = condition.action
    matrices, seen, new = list(map(action.matrix, generators)), {action.first}, [action.first]
    while new and matrices and len(seen) <= _LONG_ORBIT:
        new = list(set(action.images(new, matrices)) - seen)
        seen.update(new)
    return len(seen)
