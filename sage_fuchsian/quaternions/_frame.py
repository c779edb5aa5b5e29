"""
Exact elements of PSL_2(R), as integer vectors.

An *element* is a tuple of Python integers: the primitive vector of coordinates of a quaternion
in the basis of a frame, first nonzero entry positive, and then the mask of the square class of
its norm. The quaternion is scaled so that its norm is a rational square times the representative
of that class. So equal transformations are equal tuples, and products do not swell.

Arrays of elements are NumPy arrays of rows: of machine words where these suffice, and of Python
integers where they do not.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, partial, reduce
from math import prod
from operator import mul

import numpy as np
from sage.all import ZZ, matrix, pari

from sage_fuchsian._errors import existing, require
from sage_fuchsian.fields._pari import (
    Gen,
    denominator,
    from_rows,
    gp,
    integer_rows,
    is_integral,
)
from sage_fuchsian.fields._roots import balls
from sage_fuchsian.fields._squares import SquareClasses
from sage_fuchsian.fields._types import Ball, SageMatrix, SageQuaternion
from sage_fuchsian.fields._units import balancing_scalar
from sage_fuchsian.kernel._convolution import MULTIPLE_LIMIT, ConvolutionRing
from sage_fuchsian.kernel._ring import ENTRY_LIMIT, RANK_LIMIT, TABLE_LIMIT, Ring, zero_rows
from sage_fuchsian.kernel._tables import proposed_table
from sage_fuchsian.quaternions import _places
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion
from sage_fuchsian.quaternions._table import Table, is_proved
from sage_fuchsian.runtime._threads import by_stretches

Element = tuple[int, ...]


def primitive_columns(columns: Gen) -> list[list[int]]:
    """The primitive multiples of some rational columns, with the first nonzero entry positive."""
    scaled = gp("m -> Mat([if(v, v / content(v) * sign([c | c <- v, c][1]), v) | v <- Vec(m)])")
    return integer_rows(scaled(columns))


class Frame:
    """
    Coordinates for a group: a Z-basis of an order, and the square classes of the norms.

    The default basis is the standard one. For the group of an order, ``rows`` is its reduced
    basis at all places, about the point ``base``. If the frame is ``unimodular``, every element
    that is multiplied must have norm 1 and lie in the order.
    """

    def __init__(
        self,
        algebra: Algebra,
        classes: SquareClasses,
        basis: Gen = None,
        rows: np.ndarray | None = None,
        base: _places.Base = _places.ORIGIN,
        unimodular: bool = False,
    ) -> None:
        self.algebra, self.classes, self.rows, self.base = algebra, classes, rows, base
        self.basis = pari(1) if basis is None else basis  # a scalar, as the degree may be large
        self.denominator = denominator(self.basis)
        self.unimodular = unimodular
        self.shown_classes = classes  # the same modulo squares: the norms that users see
        self._exact_table: list[bytes] = []
        self._by_places: tuple | None = None  # what lets the ring multiply at the real places
        self.one = self._identity()
        if rows is not None:  # records are written without PARI, so this cannot wait
            self.integer_basis  # noqa: B018

    def with_classes(self, classes: SquareClasses) -> Frame:
        """The same basis for a larger group. Elements of square norm are the same in both."""
        frame = Frame(self.algebra, classes, self.basis, self.rows, self.base)
        frame.table, frame._by_places = self.table, self._by_places
        return frame

    def balanced(self, classes: SquareClasses) -> Frame:
        """A frame with other classes, whose norms are free of large units where no user sees."""
        field = self.algebra.field
        norms = [norm * balancing_scalar(field, norm) ** 2 for norm in classes.norms]
        small = classes if norms == classes.norms else SquareClasses(field, norms)
        frame = self.with_classes(small)
        frame.shown_classes = classes
        return frame

    # ----- quaternions

    @cached_property
    def inverse_basis(self) -> Gen:
        """The matrix from standard coordinates to those of the frame."""
        return self.basis**-1

    @cached_property
    def _proposed(self) -> tuple[list[int], Table, tuple] | None:
        """What doubles make of the element 1 and of the table."""
        return None if self.rows is None else proposed_table(np.ascontiguousarray(self.rows))

    def _identity(self) -> Element:
        """The element 1. Doubles nearly always find it, and the inverse of the basis is slow."""
        if self._proposed is not None:
            guess = self._proposed[0]
            first, *rest = self.standard((*guess, 0))
            if first == self.denominator and not any(rest):
                sign = 1 if next(c for c in guess if c) > 0 else -1
                return (*(sign * c for c in guess), 0)
        return self.primitive(self.algebra.one)

    def primitive(self, x: Quaternion, mask: int = 0) -> Element:
        """
        The tuple of a quaternion up to rational factors. It is an element if x is scaled right.
        """
        return (*primitive_columns(self.inverse_basis * self.algebra.span([x], [1]))[0], mask)

    def element(self, x: Quaternion) -> Element | None:
        """The element of a quaternion, unless its norm is zero or outside the classes."""
        found = self.class_of(self.algebra.norm(x))
        return found and self.primitive(x * found[1], found[0])

    def class_of(self, norm: Gen) -> tuple[int, Gen] | None:
        """The mask of a norm, and the scalar that takes its quaternions to the representative."""
        if norm == 1:
            return 0, 1
        found = self.classes.express(norm) if norm else None
        return found and (found[0], found[1] ** -1)

    def certain(self, x: Quaternion) -> Element:
        """The element of a quaternion that the frame was made to hold."""
        return existing(self.element(x), "the element of a generator")

    def multiple(self, g: Element) -> Quaternion:
        """The quaternion with the coordinates of an element."""
        return self.algebra.quaternion(self.columns([g])[0])

    def columns(self, elements: Sequence[Element]) -> Gen:
        """The matrix of the standard coordinates of some elements."""
        return self.basis * from_rows([g[:-1] for g in elements])

    def quaternion(self, g: Element) -> Quaternion:
        """The quaternion of an element whose norm is the representative of its class."""
        x = self.multiple(g)
        if self.unimodular:
            return x
        representative = self.shown_classes.representative(g[-1])
        return x * self.inverse_root(self.algebra.norm(x) / representative)

    def inverse_root(self, square: Gen) -> Gen:
        """The scalar that divides a norm by a square."""
        return existing(self.algebra.field.square_root(square), "the root of a norm") ** -1

    def signed(self, g: Element) -> Quaternion:
        """The quaternion that users see: in an order the primitive one, and with a fixed sign."""
        algebra = self.algebra
        if self.shown_classes is not self.classes:
            g = self.primitive(self.quaternion(g))
        x = self.quaternion(g) if self.rows is None else self.multiple(g)
        given = algebra.entries(x, 1, 1)[2:] if algebra.is_matrices else algebra.to_given(x)
        return x * algebra.field.sign(next(c for c in given if c), algebra.place)

    def shown(self, g: Element) -> SageMatrix | SageQuaternion:
        """An element as it is printed."""
        algebra, x = self.algebra, self.signed(g)
        if not algebra.is_matrices:
            return algebra.to_sage(x)
        return matrix(2, [algebra.field.to_sage(c) for c in algebra.entries(x, 1, 1)])

    def text(self, g: Element) -> str:
        """An element as users see it, on one line."""
        shown = self.shown(g)
        return "[{}, {}; {}, {}]".format(*shown.list()) if self.algebra.is_matrices else repr(shown)

    def trace_invariant(self, g: Element) -> Gen:
        """The square of the trace over the norm."""
        return self.algebra.trace_invariant(self.multiple(g))

    def length(self, trace_invariant: Gen, precision: int) -> Ball:
        """The translation length l of a hyperbolic element, whose invariant is 4 cosh(l/2)^2."""
        excess = self.algebra.field.ball(trace_invariant - 4, self.algebra.place, precision + 16)
        return (excess.sqrt() >> 1).arcsinh() << 1

    def discriminant_sign(self, g: Element) -> int:
        """-1 for an elliptic element, 1 for a hyperbolic one, and else 0."""
        return self.algebra.field.sign(self.trace_invariant(g) - 4, self.algebra.place)

    @property
    def greatest_order(self) -> int:
        """The field holds cos(2 pi / m), so phi(m) <= 2n; and phi(m) > m / 7 below 10^13."""
        return 14 * self.algebra.field.degree + 16

    def order(self, g: Element) -> int | None:
        """The order of an element, or ``None`` if it is infinite."""
        if g == self.one:
            return 1
        if self.discriminant_sign(g) >= 0:
            return None
        field = self.algebra.field
        half_trace = field.ball(self.trace_invariant(g), self.algebra.place, 200).sqrt() >> 1
        turn = half_trace.arccos() / half_trace.parent().pi()
        if not turn.is_finite():
            return None
        fraction = turn.mid().nearby_rational(max_denominator=self.greatest_order)
        if not (turn - fraction).contains_zero():
            return None
        order = int(fraction.denominator())
        return order if self.power(g, order) == self.one else None

    # ----- products

    @cached_property
    def table(self) -> Table | None:
        """The multiplication table and the matrix of conjugation, if they fit machine words."""
        algebra, rank = self.algebra, self.algebra.rank
        if rank > TABLE_LIMIT:
            return None
        if self._proposed is not None and self.is_table(self._proposed[1]):
            self._by_places = self._proposed[2] if rank > 4 else None
            return self._proposed[1]
        maps = [algebra.left(x) for x in algebra.quaternions(self.basis * pari.matid(rank))]
        tables = self._machine_words([*maps, algebra.conjugation])
        if tables is None:
            return None
        table = tables[:-1].transpose(0, 2, 1), tables[-1]
        self._exact_table = [part.tobytes() for part in table]
        return table

    def is_table(self, table: Table) -> bool:
        """Whether a table is exactly that of the basis. The last one that was is remembered."""
        entries = [part.tobytes() for part in table]
        if entries != self._exact_table:
            if not is_proved(self.algebra, self.integer_basis, int(self.denominator), table):
                return False
            self._exact_table = entries
        return True

    def _machine_words(self, maps: list[Gen], primitive: bool = False) -> np.ndarray | None:
        """Linear maps of standard coordinates as integer matrices in the basis, if they fit."""
        if self.rows is not None:
            maps = [self.inverse_basis * m * self.basis for m in maps]
        if primitive:
            maps = [m / m.content() for m in maps]
        require(all(map(is_integral, maps)), "the lattice is not closed under multiplication")
        if any(m.exponent() >= 50 for m in maps):
            return None
        small = gp("m -> Vecsmall(concat(Vec(m~)))")
        entries = [small(m).python_list_small() for m in maps]
        return np.array(entries, dtype=np.int64).reshape(-1, self.algebra.rank, self.algebra.rank)

    @cached_property
    def ring(self) -> Ring:
        """The compiled multiplication."""
        if self.table is not None and len(self.classes) < 63:
            maps = [self.algebra.scalar(norm**-1) for norm in self.classes.norms]
            divisors = self._machine_words(maps, primitive=True)
            if divisors is not None:
                return Ring(self.one, *self.table, divisors, self.unimodular, self._by_places)
        elif self.basis == 1 and TABLE_LIMIT < self.algebra.rank <= RANK_LIMIT:
            field = self.algebra.field
            # The last power tells at once of most fields whose table would be slow and too large.
            if (field.generator ** (2 * field.degree - 2)).lift().exponent() < 32:
                return self._convolution_ring(self.algebra.multiples, False)
        return Ring(self.one)

    def _convolution_ring(self, multiples: np.ndarray, symmetric: bool) -> Ring:
        """One that multiplies polynomials, if its numbers fit."""
        if abs(multiples).max() >= MULTIPLE_LIMIT or len(self.classes) >= 63:
            return Ring(self.one)
        inverses = [self.primitive(self.algebra.one / norm) for norm in self.classes.norms]
        return ConvolutionRing(self.one, multiples, self.small(self.array(inverses)), symmetric)

    def multiply(self, g: Element, h: Element) -> Element:
        """The product of two elements."""
        return (
            self.ring.product(g, h) or self.ring.mixed_product(g, h) or self._large_product([g, h])
        )

    def product(self, factors: Sequence[Element]) -> Element:
        """The product of any number of elements."""
        runs = list(factors[:1]) or [self.one]
        for g in factors[1:]:
            merged = self.ring.product(runs[-1], g)
            runs[-1:] = [merged] if merged else [runs[-1], g]
        if len(runs) <= 4:
            return reduce(self.multiply, runs)
        while len(runs) > 1:  # in a tree, so that scalars and cancellations leave early
            runs = [self._large_product(runs[k : k + 8]) for k in range(0, len(runs), 8)]
        return runs[0]

    def _large_product(self, factors: Sequence[Element]) -> Element:
        mask, shared = 0, []
        for g in factors:
            if mask & g[-1]:
                shared.append(self.classes.representative(mask & g[-1]))
            mask ^= g[-1]
        x = self.algebra.multiply(*map(self.multiple, factors))
        return self.primitive(x * prod(shared) ** -1 if shared else x, mask)

    def inverse(self, g: Element) -> Element:
        """The inverse of an element."""
        return self.ring.inverse(g) or self.primitive(
            self.algebra.conjugate(self.multiple(g)), g[-1]
        )

    def conjugate(self, g: Element, h: Element) -> Element:
        """h g h^-1."""
        return self.product([h, g, self.inverse(h)])

    def commute(self, g: Element, h: Element) -> bool:
        """Whether two elements commute. In PSL_2(R) they then have the same fixed points."""
        return self.multiply(g, h) == self.multiply(h, g)

    def value(self, generators: Sequence[Element], word: Sequence[int]) -> Element:
        """The product of a word of signed indices, counted from 1."""
        return self.product(
            [generators[k - 1] if k > 0 else self.inverse(generators[-k - 1]) for k in word]
        )

    def power(self, g: Element, exponent: int) -> Element:
        """A power of an element."""
        if exponent < 0:
            g, exponent = self.inverse(g), -exponent
        result = g if exponent else self.one
        for digit in bin(exponent)[3:]:
            result = self.multiply(result, result)
            if digit == "1":
                result = self.multiply(result, g)
        return result

    # ----- arrays

    def array(self, elements: Sequence[Element]) -> np.ndarray:
        """An array of elements."""
        fits = all(max(g) < ENTRY_LIMIT and min(g) > -ENTRY_LIMIT for g in elements)
        return np.array(elements, dtype=np.int64 if fits else object).reshape(-1, len(self.one))

    def small(self, rows: np.ndarray) -> np.ndarray:
        """An array for the kernel: zero rows stand for the elements that do not fit."""
        if rows.dtype == object:
            rows = np.where((abs(rows) < ENTRY_LIMIT).all(axis=1)[:, None], rows, 0)
        return np.ascontiguousarray(rows, dtype=np.int64)

    def completed(self, rows: np.ndarray, element: Callable[[int], Element]) -> np.ndarray:
        """An array from the kernel, with ``element(k)`` in place of each zero row k."""
        if missing := zero_rows(rows):
            found = self.array([element(k) for k in missing])
            rows = rows.astype(found.dtype)
            rows[missing] = found
        return rows

    def products(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The products of two arrays, row by row."""
        rows = self.ring.products(self.small(x), self.small(y))
        return self.completed(rows, lambda k: self.multiply(row(x, k), row(y, k)))

    def inverses(self, x: np.ndarray) -> np.ndarray:
        """The inverses of the elements of an array."""
        return self.completed(self.ring.inverses(self.small(x)), lambda k: self.inverse(row(x, k)))

    def evaluate(
        self, letters: np.ndarray, words: np.ndarray, starts: np.ndarray, threads: int = 1
    ) -> np.ndarray:
        """For each k, the product of ``letters[words[starts[k]:starts[k + 1]]]``."""
        products = partial(self.ring.evaluate, self.small(letters), words.astype(np.intc))
        rows = by_stretches(products, threads, starts[:-1], starts[1:])
        return self.completed(
            rows, lambda k: self.product(elements(letters[words[starts[k] : starts[k + 1]]]))
        )

    def are_one(self, rows: np.ndarray) -> np.ndarray:
        """Which elements of an array are the identity."""
        return (rows == np.array(self.one, dtype=rows.dtype)).all(axis=1)

    def are_units(self, rows: np.ndarray) -> np.ndarray:
        """Which elements of an array have norm 1 and lie in the order that the basis spans."""
        answers = self.ring.have_norm_one(self.small(rows))
        for k in (answers < 0).nonzero()[0].tolist():
            answers[k] = self.algebra.norm(self.multiple(row(rows, k))) == 1
        return answers > 0

    # ----- real matrices

    @cached_property
    def integer_basis(self) -> np.ndarray:
        """The standard coordinates of the basis, row by row, times ``denominator``."""
        scaled = self.basis * self.denominator * pari.matid(self.algebra.rank)
        return np.array(integer_rows(scaled), dtype=object)

    def standard(self, g: Element) -> list[int]:
        """The standard coordinates of an element, times ``denominator``."""
        if self.rows is None:
            return list(g[:-1])
        return np.array(g[:-1], dtype=object).dot(self.integer_basis).tolist()

    def standard_rows(self, rows: np.ndarray) -> np.ndarray:
        """The standard coordinates of an array of elements, in Python's integers."""
        vectors = rows[:, :-1].astype(object)
        return vectors if self.rows is None else vectors.dot(self.integer_basis)

    def entries(self, coordinates: Sequence[int], precision: int) -> tuple[Ball, ...]:
        """The matrix of integral standard coordinates. Its entries are algebraic integers."""
        field = balls(precision)
        precision, n = field.precision(), self.algebra.field.degree
        powers, error, root_a, root_b = self.algebra.constants(precision)
        values = []
        for k in range(0, 4 * n, n):
            block = coordinates[k : k + n]
            value = field(ZZ(sum(map(mul, block, powers)))) >> precision
            if n > 1:
                value = value.add_error(field(ZZ(sum(map(abs, block[1:])))) * error)
            values.append(value)
        return self.algebra.entries(values, root_a, root_b)


def positive(vectors: np.ndarray) -> np.ndarray:
    """Some rows, each with the sign that makes its first nonzero entry positive."""
    leading = vectors[np.arange(len(vectors)), (vectors != 0).argmax(axis=1)]
    return vectors * np.where(leading < 0, -1, 1)[:, None]


def row(rows: np.ndarray, k: int | np.integer) -> Element:
    """One element of an array."""
    return tuple(rows[k].tolist())


def elements(rows: np.ndarray) -> list[Element]:
    """All the elements of an array."""
    return list(map(tuple, rows.tolist()))


def cost(elements: Sequence[Element]) -> int:
    """The steps charged for an operation on big integers: about its time in microseconds / 4."""
    words = sum(max(max(g), -min(g)).bit_length() // 64 + 1 for g in elements) * len(elements[0])
    return 20 + words + words**2 // 20000
