"""
The hyperbolic plane in polynomial formulas.

The point x + iy is any positive multiple of (A, B, C) = (1, x, x^2 + y^2), the symmetric matrix
S = (C, B; B, A), on which g acts by g S g^T. With the product :func:`inner` this is the
hyperboloid model: points have positive square, ideal points square zero, and a vector of negative
square is the normal of a line.

The formulas use only +, - and *. So each can be run on the kernel's vectors of balls, on Arb's
balls, and on the bounds that prove a value to be zero.
"""

from __future__ import annotations

from sage_fuchsian.fields._types import Number

Vector = tuple  # three entries
Matrix = tuple  # a, b, c, d


def inner(u: Vector, v: Vector) -> Number:
    """For two points, a positive multiple of the cosh of their distance."""
    middle = u[1] * v[1]
    return u[0] * v[2] + u[2] * v[0] - (middle + middle)


def meet(u: Vector, v: Vector) -> Vector:
    """The common point of two lines, or the line through two points: orthogonal to both."""
    first, last = u[0] * v[1] - u[1] * v[0], u[1] * v[2] - u[2] * v[1]
    return first + first, u[0] * v[2] - u[2] * v[0], last + last


def volume(u: Vector, v: Vector, w: Vector) -> Number:
    """Twice the determinant. For three points it is positive when they turn left."""
    return inner(meet(u, v), w)


def combination(s: Number, u: Vector, t: Number, v: Vector) -> Vector:
    """s u - t v."""
    return tuple(s * x - t * y for x, y in zip(u, v))


def determinant(g: Matrix) -> Number:
    """ad - bc."""
    return g[0] * g[3] - g[1] * g[2]


def act(g: Matrix, v: Vector) -> Vector:
    """The image of a vector, times the determinant."""
    a, b, c, d = g
    lower = c * v[2] + d * v[1], c * v[1] + d * v[0]
    upper = a * v[2] + b * v[1], a * v[1] + b * v[0]
    return c * lower[0] + d * lower[1], a * lower[0] + b * lower[1], a * upper[0] + b * upper[1]


def normal(g: Matrix, centre: Vector) -> Vector:
    """g^-1 p - p: the side of g. Its product with the points nearer to p is positive."""
    a, b, c, d = g
    scale = determinant(g)
    return tuple(x - scale * y for x, y in zip(act((d, -b, -c, a), centre), centre))


def invariant(g: Matrix) -> Vector:
    """The vector that g fixes: its fixed point, up to sign, or the normal of its axis."""
    a, b, c, d = g
    return c + c, a - d, -(b + b)


def foot(point: Vector, line: Vector) -> Vector:
    """The point of a line that is nearest to a given point."""
    return combination(inner(point, line), line, inner(line, line), point)


def end(middle: Vector, tangent: Vector) -> Vector:
    """The end of a line toward which a tangent at one of its points leads. This takes roots."""
    lengths = (-inner(tangent, tangent)).sqrt(), inner(middle, middle).sqrt()
    return combination(lengths[0], middle, -lengths[1], tangent)


def height(centre: Vector, v: Vector) -> Number:
    """Of the sign of the imaginary part, in the disc about the centre."""
    return centre[1] * v[0] - v[1] * centre[0]


def abscissa(centre: Vector, v: Vector) -> Number:
    """Of the sign of the real part in the disc about the centre, if the imaginary part is 0."""
    return v[2] * centre[0] - centre[2] * v[0]


def in_disc(v: Vector, x: Number, y: Number) -> Vector:
    """Coordinates (X, Y, T) about the point x + iy, in which the Klein model is (X + iY) / T."""
    shifted = v[1] - x * v[0]
    far, near = v[2] - x * (v[1] + shifted), y * y * v[0]
    across = y * shifted
    return far - near, -(across + across), far + near
