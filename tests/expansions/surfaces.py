"""Thin surfaces, and the classical modular functions in Arb, for the tests and the soak."""

from sage.all import QQ, ComplexBallField, matrix

from sage_fuchsian import FuchsianGroup

BALLS = ComplexBallField(6000)


def thin_torus(n):
    """A torus with one cusp and a closed geodesic of length about 2 / n."""
    a = 1 + QQ((1, n))
    c = (a + 1 / a) / 2
    return FuchsianGroup([[[a, 0], [0, 1 / a]], [[c, 1], [1, c]]])


def pillow(t):
    """The double of the ideal quadrilateral (oo, 0, t, 1). Its neck is about 4 sqrt(t) long."""

    def arc(a, b):
        return matrix(QQ, [[a + b, -2 * a * b], [2, -a - b]]) / (b - a)

    mirrors = [matrix([[-1, 0], [0, 1]]), arc(0, t), arc(t, 1), matrix([[-1, 2], [0, 1]])]
    return FuchsianGroup([a * b for a, b in zip(mirrors, mirrors[1:])])


def cyclic_cover(t, degree, steps):
    """The curve y^degree = x^a (x - s)^b (x - 1)^c, where s depends on t."""
    return pillow(t).cover([[(k + step) % degree + 1 for k in range(degree)] for step in steps])


def _reduced(z):
    """An image of a point in the usual domain of the modular group, and the factor cz + d."""
    z, factor = BALLS(z), BALLS(1)
    while True:
        z -= z.real().mid().round()
        if abs(z.mid()) > 0.99:
            return z, factor
        z, factor = -1 / z, factor * z


def klein(z):
    """j / 1728."""
    return _reduced(z)[0].modular_j() / 1728


def discriminant(z):
    """The cusp form of weight 12."""
    w, factor = _reduced(z)
    return w.modular_delta() / factor**12


def normalized(x, zero, one, pole):
    """The image of x under the transformation that takes three numbers to 0, 1 and infinity."""
    return (x - zero) * (one - pole) / ((x - pole) * (one - zero))


def has_bits(found, ball, prec):
    """Whether a number is certainly within 2^-prec of a ball, for its size."""
    return abs(BALLS(found) / ball - 1) < QQ(2) ** -prec
