"""
Quaternion algebras with a split real place.

Inside the package an algebra is (a, b) with a and b in Z[y] and a > 0 at the split place, so that
the paper's embedding (3.4) applies. The user's i and j are scaled, and exchanged if need be. A
quaternion is a PARI vector of four polmods. Its *standard coordinates* are the 4n coefficients of
those polmods, and a lattice is a rational matrix whose columns are standard coordinates.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
from sage.algebras.quatalg.quaternion_algebra import QuaternionAlgebra_ab
from sage.all import QQ, ZZ, QuaternionAlgebra, pari

from sage_fuchsian.fields._field import Field, field_of
from sage_fuchsian.fields._pari import Gen, denominator, gp, integer_rows, isolated
from sage_fuchsian.fields._roots import balls
from sage_fuchsian.fields._types import Algebraic, Number, SageAlgebra, SageQuaternion, Typed
from sage_fuchsian.runtime._cache import cached

Quaternion = Gen


def _norm() -> Gen:
    return gp("(u, a, b) -> u[1]^2 - a*u[2]^2 - b*(u[3]^2 - a*u[4]^2)")


def real_matrix(x: Sequence[Number], root_a: Number, root_b: Number, b_sign: int) -> tuple:
    """The embedding (3.4), given four real coefficients and the square roots of a and |b|."""
    first, second = x[1] * root_a, x[3] * root_a
    lower = x[2] - second if b_sign > 0 else second - x[2]
    return x[0] + first, (x[2] + second) * root_b, lower * root_b, x[0] - first


def _split_places(field: Field, h: Gen, k: Gen) -> list[int]:
    return [place for place, signs in enumerate(zip(field.signs(h), field.signs(k))) if 1 in signs]


@lru_cache(maxsize=16)
@isolated
def _normal_form(sage_algebra: SageAlgebra, identity: int) -> Algebra:
    field = field_of(sage_algebra.base_ring())
    field.require_totally_real()
    h, k = (field.from_sage(x) for x in sage_algebra.invariants())
    split = _split_places(field, h, k)
    if not split:
        raise ValueError("the algebra is totally definite: it has no split real place")
    if len(split) > 1:
        raise ValueError(f"the algebra has {len(split)} split real places, and must have one")
    algebra = Algebra(field, split[0], h, k, sage_algebra)
    algebra.split_places = split
    return algebra


def algebra_of(sage_algebra: SageAlgebra) -> Algebra:
    """The normal form of an algebra over a totally real field with exactly one split place."""
    if not isinstance(sage_algebra, QuaternionAlgebra_ab):
        raise TypeError(f"expected a quaternion algebra, not {sage_algebra!r}")
    return _normal_form(sage_algebra, id(sage_algebra))  # equal algebras may name i, j, k apart


class Algebra:
    """
    The algebra (h, k) over a field, split at the real place with this number.

    A totally definite one has no real matrices, and its place is of no account.
    """

    def __init__(
        self, field: Field, place: int, h: Gen, k: Gen, sage_algebra: SageAlgebra = None
    ) -> None:
        self.field, self.place = field, place
        self.rank = 4 * field.degree
        self.invariants = h, k = h * field.one, k * field.one
        self._swapped = field.sign(h, place) < 0
        if self._swapped:
            h, k = k, h
        s, t = ZZ(denominator(h)), ZZ(denominator(k))
        self.a, self.b = h * s * s, k * t * t
        self.b_sign = field.sign(self.b, place)
        self._scales = [1, t, s, -s * t] if self._swapped else [1, s, t, s * t]
        self._order = (0, 2, 1, 3) if self._swapped else (0, 1, 2, 3)
        self.units = [column.Vec() for column in pari.matid(4) * field.one]
        self.one = self.units[0]
        # What tells algebras apart, whichever Sage objects they came from.
        self.key = (
            field.coefficients,
            place,
            tuple(tuple(field.coordinates(x)) for x in self.invariants),
        )
        self.names = ("i", "j", "k") if sage_algebra is None else sage_algebra.variable_names()
        if sage_algebra is not None:
            self.sage = sage_algebra

    @property
    def is_matrices(self) -> bool:
        """Whether this is (1, 1), which (3.4) identifies with the matrices over the field."""
        return bool(self.invariants[0] == 1 and self.invariants[1] == 1)

    @cached_property
    def split_places(self) -> list[int]:
        """The real places at which it is split."""
        return _split_places(self.field, self.a, self.b)

    @property
    def has_one_split_place(self) -> bool:
        """Whether the field is totally real, and the algebra ramifies at all its other places."""
        return len(self.field.roots) - len(self.split_places) == self.field.degree - 1

    @cached
    def is_ramified_at(self, prime: Gen) -> bool:
        """Whether it is a division algebra at a prime."""
        return self.field.hilbert_symbol(self.a, self.b, prime) < 0

    # ----- the user's algebra

    @cached_property
    @isolated
    def sage(self) -> SageAlgebra:
        """The algebra as the user sees it."""
        field = self.field.flat
        return QuaternionAlgebra(field.sage, *map(field.to_sage, self.invariants))

    def from_given(self, coefficients: Sequence[Gen]) -> Quaternion:
        """The quaternion with these coefficients of the user's 1, i, j, k."""
        return pari([coefficients[m] / self._scales[m] for m in self._order]) * self.field.one

    def to_given(self, x: Quaternion) -> list[Gen]:
        """The coefficients of the user's 1, i, j, k."""
        return [x[m] * scale for m, scale in zip(self._order, self._scales)]

    @cached_property
    def given_units(self) -> Gen:
        """The matrix whose rows are those coefficients for our 1, i, j, k."""
        return pari([self.to_given(unit) for unit in pari.matid(4)]).Col().Mat()

    def given_rows(self, rows: np.ndarray) -> np.ndarray:
        """Rows of standard coordinates as the same for the user's 1, i, j, k, without PARI."""
        blocks = np.hsplit(rows, 4)
        return np.hstack([blocks[m] * int(scale) for m, scale in zip(self._order, self._scales)])

    def from_sage(self, x: Typed) -> Quaternion:
        """A quaternion or a scalar of the user's algebra, or of a copy of it."""
        parent = x.parent() if hasattr(x, "parent") else None
        if not isinstance(parent, QuaternionAlgebra_ab):
            return self.one * self.field.from_sage(x)
        field = field_of(parent.base_ring())
        if parent is not self.sage and (
            field.coefficients != self.field.coefficients
            or tuple(map(field.from_sage, parent.invariants())) != self.invariants
        ):
            raise TypeError(f"{x} lies in another quaternion algebra")
        return self.from_given([field.from_sage(c) for c in x.coefficient_tuple()])

    def to_sage(self, x: Quaternion) -> SageQuaternion:
        """A quaternion as an element of the user's algebra."""
        return self.sage([self.field.flat.to_sage(c) for c in self.to_given(x)])

    # ----- arithmetic

    def multiply(self, x: Quaternion, *factors: Quaternion) -> Quaternion:
        """A product."""
        product = gp(  # it reduces modulo the field's polynomial only once
            "(u, v, a, b) -> my(f = a.mod); [u, v, a, b] = lift([u, v, a, b]); Mod(["
            "u[1]*v[1] + a*(u[2]*v[2]) + b*(u[3]*v[3] - a*(u[4]*v[4])),"
            "u[1]*v[2] + u[2]*v[1] + b*(u[4]*v[3] - u[3]*v[4]),"
            "u[1]*v[3] + u[3]*v[1] + a*(u[2]*v[4] - u[4]*v[2]),"
            "u[1]*v[4] + u[4]*v[1] + u[2]*v[3] - u[3]*v[2]], f)"
        )
        for y in factors:
            x = product(x, y, self.a, self.b)
        return x

    def conjugate(self, x: Quaternion) -> Quaternion:
        """The conjugate of a quaternion: its trace less itself."""
        return self.one * (2 * x[0]) - x

    def inverse(self, x: Quaternion) -> Quaternion:
        """The inverse of a quaternion: its conjugate over its norm."""
        return self.conjugate(x) * self.norm(x) ** -1

    def norm(self, x: Quaternion) -> Gen:
        """The reduced norm."""
        return _norm()(x, self.a, self.b)

    def norms(self, quaternions: Sequence[Quaternion]) -> Gen:
        """The vector of some reduced norms."""
        each = gp(
            "(f, v, a, b) -> my(s = simplify(lift(a)), t = simplify(lift(b)));"
            " Mod([f(u, s, t) | u <- lift(v)], a.mod)"
        )
        return each(_norm(), quaternions, self.a, self.b)

    def trace_invariant(self, x: Quaternion) -> Gen:
        """The square of the trace over the norm."""
        return 4 * x[0] ** 2 / self.norm(x)

    def normalized(self, x: Quaternion) -> tuple:
        """What a nonzero quaternion has in common with its scalar multiples."""
        pivot = next(c for c in x if c)
        return tuple(map(str, (x * pivot**-1).lift()))

    def trace(self, *factors: Quaternion) -> Gen:
        """The reduced trace of a product."""
        return 2 * self.multiply(*factors)[0]

    # ----- lattices

    def coordinates(self, x: Quaternion) -> Gen:
        """The column of standard coordinates."""
        return self.span([x], [1])[0]

    def quaternion(self, coordinates: Gen) -> Quaternion:
        """The quaternion with a column of standard coordinates."""
        return self.quaternions([coordinates])[0]

    def quaternions(self, lattice: Gen) -> list[Quaternion]:
        """The columns of a lattice."""
        if self.field.degree == 1:  # with numbers for polynomials, all that follows is faster too
            return list(
                gp("(m, f) -> [Mod(Vec(v), f) | v <- Vec(m)]")(lattice, self.field.polynomial)
            )
        split = gp(
            "(m, n, f) -> [vector(4, l, Mod(Polrev(v[(l - 1)*n + 1 .. l*n], variable(f)), f))"
            " | v <- Vec(m)]"
        )
        return list(split(lattice, self.field.degree, self.field.polynomial))

    def span(self, quaternions: Sequence[Quaternion], scalars: Gen = None) -> Gen:
        """The columns of all c x, for c among some scalars: by default a basis of Z_F."""
        return gp(
            "(q, s, n) -> Mat([if(n > 1, concat([Colrev(lift(c*w), n) | c <- u]),"
            " Col(simplify(lift(u * w)))) | u <- q; w <- s])"
        )(
            quaternions,
            self.field.integral_basis if scalars is None else scalars,
            self.field.degree,
        )

    @cached_property
    def integers(self) -> Gen:
        """The columns of a basis of Z_F."""
        return self.span([self.one])

    @property
    def standard_order(self) -> Gen:
        """The lattice Z_F<i, j>."""
        integers = self.field.columns(self.field.integral_basis)
        return pari.matconcat(pari.matdiagonal([integers] * 4))

    @cached_property
    def _powers(self) -> Gen:
        return self.field.generator.powers(self.field.degree - 1)

    @cached_property
    def given_coordinates(self) -> Gen:
        """The matrix from standard coordinates to the same ones for the user's 1, i, j, k."""
        spread = gp("(m, n) -> matconcat(apply(c -> c * matid(n), m~))")
        return spread(self.given_units, self.field.degree)

    @property
    def squares(self) -> list[Gen]:
        """Those of 1, i, j, k, up to sign: 1, a, b, ab."""
        return [self.field.one, self.a, self.b, self.a * self.b]

    @property
    def multiples(self) -> np.ndarray:
        """For each of those and each k below 2n - 1, the coordinates of y^k times it."""
        n = self.field.degree
        columns = self.span([self.squares], self.field.generator.powers(2 * n - 2))
        return np.array(integer_rows(columns), dtype=object).reshape(-1, 4, n).swapaxes(0, 1)

    @cached_property
    def structure_constants(self) -> np.ndarray:
        """Row u has the coordinates of y^u y^v c, for c among 1, a, b, ab, and then each v."""
        n = self.field.degree
        return self.multiples[:, np.add.outer(range(n), range(n))].swapaxes(0, 1).reshape(n, -1)

    @cached_property
    def conjugation(self) -> Gen:
        """The matrix of conjugation."""
        return pari.matdiagonal([1] * self.field.degree + [-1] * 3 * self.field.degree)

    def trace_form(self, scale: Gen) -> Gen:
        """The Gram matrix of the trace down to Q of twice the norm, times an element."""
        traces = gp("(w, c) -> matrix(#w, #w, k, l, trace(w[k] * w[l] * c))")
        squares = (self.field.one, -self.a, -self.b, self.a * self.b)
        return pari.matconcat(
            pari.matdiagonal([traces(self._powers, 2 * scale * c) for c in squares])
        )

    def left(self, x: Quaternion) -> Gen:
        """The matrix of multiplication by x on the left, in standard coordinates."""
        return self.span(self._multiples(x, 1), self._powers)

    def right(self, x: Quaternion) -> Gen:
        """The matrix of multiplication by x on the right."""
        return self.span(self._multiples(x, -1), self._powers)

    def conjugated(self, lattice: Gen, x: Quaternion) -> Gen:
        """The columns of x L x^-1."""
        return self.left(x) * (self.right(self.inverse(x)) * lattice)

    def _multiples(self, x: Quaternion, side: int) -> Gen:
        """x times each of 1, i, j, k; or, for the side -1, each of them times x."""
        return gp(
            "(u, a, b, s) -> [u, [a*u[2], u[1], -s*a*u[4], -s*u[3]],"
            " [b*u[3], s*b*u[4], u[1], s*u[2]], [-a*b*u[4], -s*b*u[3], s*a*u[2], u[1]]]"
        )(x, self.a, self.b, side)

    def scalar(self, c: Gen) -> Gen:
        """The matrix of multiplication by an element of the field."""
        return pari.matconcat(pari.matdiagonal([self.field.columns(self._powers * c)] * 4))

    # ----- real matrices

    def from_entries(self, a: Gen, b: Gen, c: Gen, d: Gen) -> Quaternion:
        """In the algebra (1, 1), the quaternion of the matrix (a, b; c, d)."""
        return pari([a + d, a - d, b + c, b - c]) * self.field.one / 2

    def entries(self, x: Sequence[Number], root_a: Number, root_b: Number) -> tuple:
        """The :func:`real_matrix` of four coefficients."""
        return real_matrix(x, root_a, root_b, self.b_sign)

    @cached_property
    def _radicals(self) -> list[Algebraic]:
        return [self.field.algebraic(c, self.place).sqrt() for c in (self.a, self.b * self.b_sign)]

    def algebraic_entries(self, x: Quaternion) -> tuple:
        """The entries of the matrix of x, in ``AA``."""
        if self.is_matrices:
            return tuple(self.field.algebraic(c, self.place) for c in self.entries(x, 1, 1))
        return self.entries([self.field.algebraic(c, self.place) for c in x], *self._radicals)

    @cached
    def constants(self, precision: int) -> tuple:
        """The powers of y times 2^precision, rounded; their error; the two square roots."""
        field = self.field
        powers = [1 << precision]
        error = balls(precision).one() >> precision
        y = field.roots[self.place].ball(precision + field.degree * self._house.bit_length())
        power = y
        for _ in range(1, field.degree):
            powers.append(int((power << precision).mid().round()))
            error = error.max(balls(precision)(abs(power - (y.parent()(powers[-1]) >> precision))))
            power *= y
        radicands = self.a, self.b * self.b_sign
        roots = (balls(precision)(field.ball(c, self.place, precision)) for c in radicands)
        return (powers, error.above_abs(), *(root.sqrt() for root in roots))

    @cached_property
    def _house(self) -> int:
        """Fujiwara's bound on the complex roots of the field's polynomial."""
        *lower, _ = self.field.coefficients
        return 2 << max(-(-abs(c).bit_length() // (k + 1)) for k, c in enumerate(reversed(lower)))

    def majorant(self, coordinates: Sequence[Number]) -> int:
        """A bound on all the conjugates of the element of Z[y] with these coordinates."""
        return sum(abs(int(c)) * self._house**k for k, c in enumerate(coordinates))

    @property
    def is_rational(self) -> bool:
        """Whether all the matrices are multiples of rational ones."""
        return self.radicals[0] == 1

    @cached_property
    def radicals(self) -> tuple[int, int]:
        """The degree of a field that holds all entries, and a bound on the two square roots."""
        field = self.field
        degree, bound = field.degree, 1
        for radicand in (self.a, self.b * self.b_sign):
            degree *= 1 if radicand == 1 else 2
            bound *= int(ZZ(self.majorant(field.coordinates(radicand))).isqrt()) + 1
        return degree, bound


def matrix_algebra(field: Field | None = None, place: int = 0) -> Algebra:
    """The 2 x 2 matrices over a field, by default Q."""
    field = field or field_of(QQ)
    return Algebra(field, place, field.one, field.one)
