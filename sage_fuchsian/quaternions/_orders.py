"""Orders over the ring of integers of a number field, as Z-lattices of rank 4n."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from functools import cached_property

from sage.all import pari

from sage_fuchsian._errors import require
from sage_fuchsian.fields._field import Factors, ResidueField
from sage_fuchsian.fields._pari import (
    Gen,
    denominator,
    from_columns,
    gp,
    hermite,
    integer_rows,
    is_integral,
    isolated,
)
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion
from sage_fuchsian.quaternions._centre import frame_of
from sage_fuchsian.quaternions._frame import Frame
from sage_fuchsian.quaternions._places import Base

logger = logging.getLogger(__name__)


class Order:
    """An order, given by the Hermite basis of its standard coordinates."""

    def __init__(self, algebra: Algebra, basis: Gen) -> None:
        self.algebra, self.field, self.basis = algebra, algebra.field, basis

    def __str__(self) -> str:
        kind = "Eichler order" if self.is_eichler else "Order"
        norm = self.field.norm(self.discriminant)
        size = f"of norm {norm}" if self.field.degree > 1 else norm
        return f"{kind if self.level else 'Maximal order'} of discriminant {size}"

    @cached_property
    def key(self) -> tuple:
        """What tells orders apart."""
        scale = denominator(self.basis)
        return self.algebra.key, int(scale), tuple(map(tuple, integer_rows(self.basis * scale)))

    @cached_property
    def inverse_basis(self) -> Gen:
        """The matrix from standard coordinates to those of the basis."""
        return self.basis**-1

    @cached_property
    def elements(self) -> list[Quaternion]:
        """The quaternions of the basis over Z."""
        return self.algebra.quaternions(self.basis)

    @cached_property
    @isolated
    def _framed(self) -> tuple[Frame, Base]:
        return frame_of(self.algebra, self.basis, self.field.degree == 1 and not self.ramified)

    @property
    def frame(self) -> Frame:
        """Coordinates for the units of norm 1."""
        return self._framed[0]

    @property
    def centre(self) -> Base:
        """The default centre of their domain."""
        return self._framed[1]

    def coordinates(self, x: Quaternion) -> Gen:
        """The coordinates of a quaternion in the basis."""
        return self.inverse_basis * self.algebra.coordinates(x)

    def __contains__(self, x: Quaternion) -> bool:
        return is_integral(self.coordinates(x))

    def includes(self, lattice: Gen) -> bool:
        """Whether the columns of a matrix lie in the order."""
        return is_integral(self.inverse_basis * lattice)

    def modulo(self, x: Quaternion, modulus: int) -> Quaternion:
        """A small element of the order that is congruent to x modulo an integer."""
        return self.algebra.quaternion(self.basis * (self.coordinates(x) % modulus))

    def times(self, ideal: Gen, lattice: Gen = None) -> Gen:
        """Generators of an ideal of the field times a Z_F-lattice, by default the order."""
        lattice = self.basis if lattice is None else lattice
        scalars = map(self.field.polmod, self.field.nf.idealtwoelt(ideal))
        return from_columns([self.algebra.scalar(c) * lattice for c in scalars])

    def line(self, *quaternions: Quaternion) -> Gen:
        """The multiples of a tuple that lie in the order, as columns of coordinates in it."""
        blocks = pari([self.inverse_basis * self.algebra.span([x]) for x in quaternions])
        return pari.matconcat(blocks.Col()).matrixqz(-2)

    def primitive_norm(self, x: Quaternion) -> Gen:
        """The ideal of the norms of the multiples of x that lie in the order."""
        multiples = self.algebra.quaternions(self.basis * self.line(x))
        return self.field.generated(list(map(self.algebra.norm, multiples)))

    def unit_multiple(self, x: Quaternion, ideal: Gen) -> Quaternion:
        """A multiple of x that lies in the order, and is a unit modulo an ideal if any is."""
        algebra, field = self.algebra, self.field
        if x in self and field.norm(field.nf.idealadd(algebra.norm(x), ideal)) == 1:
            return x
        k = next(k for k in range(4) if x[k])
        multiples = algebra.quaternions(self.basis * self.line(x))
        scalars = field.generated([y[k] / x[k] for y in multiples])
        inverse = field.nf.idealinv(scalars)
        scale = inverse.denominator()  # PARI takes only integral ideals here
        return x * scale * field.polmod(field.nf.idealcoprime(inverse * scale, ideal))

    def principal_ideal(self, x: Quaternion) -> Gen:
        """The left ideal of the multiples of x in the order. It tells x up to scalars and units."""
        multiples = self.algebra.quaternions(self.basis * self.line(x))
        return hermite(from_columns([self.algebra.right(y) * self.basis for y in multiples]))

    def block(self, position: int) -> list[Quaternion]:
        """The n basis elements whose last nonzero coefficient is that of 1, i, j or k."""
        n = self.field.degree
        return self.elements[position * n : (position + 1) * n]

    @cached_property
    def discriminant(self) -> Gen:
        """
        The reduced discriminant: 4ab times the ideals on the diagonal of the triangular basis.
        """
        field = self.field
        ideal = field.nf.idealhnf(4 * self.algebra.a * self.algebra.b)
        times_diagonal = gp(
            "(k, m, D) -> my(n = poldegree(k.pol)); for(l = 1, 3,"
            " my(J = k[8] * m[l*n + 1 .. l*n + n, l*n + 1 .. l*n + n], c = content(J));"
            " D = c * idealmul(k, D, mathnf(J / c))); D"
        )
        return times_diagonal(field.nf, self.basis, ideal)

    @cached_property
    def factors(self) -> list[tuple[Gen, int]]:
        """The factorization of the discriminant."""
        return self.field.factor(self.discriminant)

    @cached_property
    @isolated
    def ramified(self) -> list[Gen]:
        """The primes at which the algebra ramifies."""
        return [prime for prime, _ in self.factors if self.algebra.is_ramified_at(prime)]

    @cached_property
    def level(self) -> list[tuple[Gen, int]]:
        """The factorization of the discriminant over that of the algebra."""
        pairs = [(prime, e - (prime in self.ramified)) for prime, e in self.factors]
        return [(prime, e) for prime, e in pairs if e]

    @isolated
    def is_residually_split(self, prime: Gen) -> bool:
        """
        At a prime of the level, whether the order is Eichler: whether it has an idempotent.

        Modulo its radical the order is k, k x k or the quadratic extension of k. In the last two
        cases some element of the basis is not a scalar there, and its polynomial tells which.
        """
        residue = ResidueField(self.field, prime)
        basis = (self.algebra.quaternion(self.basis[k]) for k in reversed(range(len(self.basis))))
        return any(len(self.eigenvalues(x, residue)) == 2 for x in basis)

    def eigenvalues(self, x: Quaternion, residue: ResidueField) -> list[Gen]:
        """The distinct roots of the polynomial of an element in a residue field."""
        return residue.roots([1, residue(-2 * x[0]), residue(self.algebra.norm(x))])

    @cached_property
    def is_eichler(self) -> bool:
        """Whether the order is the intersection of two maximal orders."""
        return all(self.is_residually_split(prime) for prime, _ in self.level)


def generated_ring(algebra: Algebra, generators: Sequence[Quaternion]) -> Gen:
    """A basis of the ring that some quaternions generate over Z_F. It may have any rank."""
    field = algebra.field
    generators = [algebra.one, *generators]
    lattice = algebra.span(generators)
    volume = None
    # A ring of integral elements has an integral trace form. That bounds the chain of lattices.
    while True:
        scale = denominator(lattice)
        if lattice.matrank() == algebra.rank:
            lattice = hermite(lattice)
            size = algebra.rank, lattice.matdet()
        else:
            lattice = (lattice * scale).mathnf(1)[0] / scale
            size = len(lattice), (lattice.mattranspose() * lattice).matdet()
        if size == volume:
            break
        volume = size
        basis = algebra.quaternions(lattice)
        for x in generators:
            values = [algebra.norm(x), *(algebra.trace(x, y) for y in basis)]
            if not all(is_integral(field.nf.nfalgtobasis(value)) for value in values):
                raise ValueError(
                    "the elements generate no order: a norm or a trace of a product of them is "
                    "not an algebraic integer"
                )
        if not all(is_integral(field.nf.nfalgtobasis(algebra.norm(y))) for y in basis):
            raise ValueError("the elements generate no order: a product of them is not integral")
        lattice = from_columns([algebra.left(x) * lattice for x in generators])
    return lattice


def generated_order(algebra: Algebra, generators: Sequence[Quaternion]) -> Order:
    """The smallest Z_F-order that holds some quaternions."""
    lattice = generated_ring(algebra, generators)
    if (rank := len(lattice) // algebra.field.degree) < 4:
        raise ValueError(f"the elements generate no order: their ring has rank {rank}, not 4")
    logger.debug("order generated by %d elements", len(generators))
    return Order(algebra, lattice)


def checked_order(algebra: Algebra, lattice: Gen) -> Order:
    """The order whose Z-basis is given, after checking that it is one."""
    if lattice.matrank() < algebra.rank:
        raise ValueError("the lattice is not an order: it does not have full rank")
    order = Order(algebra, hermite(lattice))
    if not all(order.includes(algebra.left(x) * order.basis) for x in order.elements):
        raise ValueError("the lattice is not an order: it is not closed under multiplication")
    if not order.includes(algebra.integers):
        raise ValueError("the lattice is not an order: it lacks the integers of the field")
    return order


@isolated
def certify_eichler(order: Order, ramified: Sequence[Gen], level: Factors) -> None:
    """
    Prove that an order is Eichler, of a discriminant and a level, and that its frame is right.

    Nothing is used that was noted when the order was built: only its basis and the algebra.
    """
    algebra, field, frame = order.algebra, order.field, order.frame
    fresh = Order(algebra, order.basis)
    one_place = algebra.has_one_split_place and algebra.split_places == [algebra.place]
    require(one_place, "the algebra is not split at exactly its place")
    scale = frame.denominator
    spanned = (frame.basis * scale).mathnf() / scale
    require(spanned == order.basis, "the frame is not a basis of the order")
    if frame.table is None:  # too large for the kernel
        closed = all(fresh.includes(algebra.left(x) * order.basis) for x in fresh.elements)
    else:  # a table in integers shows that the lattice is closed, too
        closed = frame.is_table(frame.table)
    require(closed, "the multiplication table is not that of the algebra")
    # That basis is Hermite's, so its first n columns span the scalars in the order.
    scalars = gp("(m, n) -> m[1 .. n, 1 .. n]")(order.basis, field.degree)
    integers = scalars.matsolve(field.columns(field.integral_basis))
    require(is_integral(integers), "the order lacks the integers of the field")
    asked = field.product([*((prime, 1) for prime in ramified), *level])
    right = fresh.discriminant == asked
    require(right, "the order does not have the discriminant and level that were asked for")
    # The algebra ramifies only at primes of that discriminant; and at none with an idempotent.
    division = all(map(algebra.is_ramified_at, ramified))
    require(division, "the algebra is split at a prime of the discriminant")
    require(all(fresh.is_residually_split(prime) for prime, _ in level), "the order is not Eichler")
