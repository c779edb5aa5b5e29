"""Surfaces by traces, by polygons and by Fenchel-Nielsen coordinates; lengths in infinite area."""

from math import acosh, cosh, isclose, lcm, sinh

from draws import Case, disguised
from oracles import all_lengths, lengths_of_words
from sage.all import QQ, I, Infinity, Permutation, cos, exp, log, matrix, pi, sqrt
from twins import assert_twins, by_domain

from sage_fuchsian import (
    FuchsianGroup,
    NotDiscreteError,
    PolygonGroup,
    Signature,
    SurfaceGroup,
    TwoGeneratorGroup,
)


def assert_close(first, second):
    assert len(first) == len(second), (first, second)
    assert all(isclose(x, y, rel_tol=1e-7) for x, y in zip(first, second)), (first, second)


def pants(rng):
    """The edges of a connected graph in which each vertex has at most three."""
    count, edges = rng.choice([1, 1, 2, 2, 2, 3, 4]), []
    free = [0] * 3
    for new in range(1, count):
        edges.append((free.pop(rng.randrange(len(free))), new))
        free += [new] * 2
    rng.shuffle(free)
    while len(free) > 1 and rng.random() < 0.8:
        edges.append((free.pop(), free.pop()))
    rng.shuffle(edges)
    return [edge[:: rng.choice([1, -1])] for edge in edges], len(edges) - count + 1, len(free)


def coordinates(rng):
    """Cuffs that are short enough to be all the geodesics up to 1.7, by the collar lemma."""
    edges, genus, cusps = pants(rng)
    lengths = [round(rng.uniform(0.4, 1.7), 3) for _ in edges]
    twists = [rng.choice([0, round(rng.uniform(-4, 4), 3)]) for _ in edges]
    prec = rng.choice([8, 16, 30])
    G, text = SurfaceGroup(edges, lengths, twists, prec), f"{edges}, {lengths}, {twists}, {prec}"
    cuffs = [float(g.translation_length().mid()) for g in G.gens()[: len(edges)]]
    assert all(abs(x - y) <= 2.0**-prec for x, y in zip(cuffs, lengths)), text
    assert_close(all_lengths(G, 1.75), sorted(cuffs))
    return Case(text, G, Signature(genus, [], cusps))


def regular_polygon(rng):
    """Any pairing of its sides, with an angle that closes up each cycle."""
    while True:
        count = rng.choice([4, 6, 8])
        sides, pairs, partner = rng.sample(range(count), count), [], {}
        while sides:
            i = sides.pop()
            j = sides.pop() if sides and rng.random() < 0.85 else i
            pairs.append((i, j))
            partner[i], partner[j] = j, i
        cycles = Permutation([(partner[k] + 1) % count + 1 for k in range(count)]).cycle_type()
        share = lcm(*map(int, cycles)) * rng.choice([1, 1, 2, 3])  # the angle is 2 pi over this
        if (count - 2) * (share - 2) > 4 and share in (3, 4, 6, 8, 12):
            break
    radius = sqrt(cos(pi / share + pi / count) / cos(pi / share - pi / count))
    turn = rng.choice([2, -2]) * I * pi / count
    G = PolygonGroup([radius * exp(k * turn) for k in range(count)], pairs, "PD")
    folds = sum(i == j for i, j in pairs)
    orders = [share // length for length in cycles if length < share] + [2] * folds
    genus = (len(pairs) + 1 - len(cycles) - folds) // 2
    return Case(
        f"{count} sides, the angle 2 pi / {share}, {pairs}", G, Signature(genus, sorted(orders))
    )


def twists(rng):
    """A full twist changes no length, and nor does it matter that the coordinates are exact."""
    edges = ()
    while not 0 < len(edges) <= 3:
        edges, *_ = pants(rng)
    lengths = [2 * log(QQ((rng.randint(5, 12), 3))) for _ in edges]
    turns = [log(QQ((rng.randint(1, 6), rng.randint(1, 6)))) for _ in edges]
    more = [t + rng.randint(-2, 2) * length for t, length in zip(turns, lengths)]
    yield f"{edges}, {lengths}, with the twists {turns} and {more}"
    assert_twins(
        *(
            lambda t=t: repr(SurfaceGroup(edges, lengths, t).length_spectrum(4.1))
            for t in (turns, more)
        )
    )
    exact = SurfaceGroup(edges, lengths, turns)
    assert_close(all_lengths(exact, 4.1), all_lengths(SurfaceGroup(edges, lengths, more, 50), 4.1))
    if len(edges) == 1 and edges[0][0] == edges[0][1]:  # Buser's formula for a punctured torus
        length, twist = float(lengths[0]), float(turns[0])
        crossing = 2 * acosh(cosh(twist / 2) * cosh(length / 2) / sinh(length / 2))
        assert isclose(exact.gen(2).translation_length().mid(), crossing)


def traces(rng):
    """Two matrices, and the group of their traces. Either both are discrete or neither is."""

    def draw():
        a, b, c = (
            QQ((rng.choice([-1, 1]) * rng.randint(1, 6), rng.choice([1, 1, 1, 2]))) for _ in "abc"
        )
        return matrix(2, [a, b, c, (1 + b * c) / a])

    a, b = draw(), draw()
    while (a * b - b * a).det() == 0:
        b = draw()
    yield f"the traces of {a.list()} and {b.list()}"

    def answers(make):
        try:
            G = make()
            return by_domain(G), repr(G.length_spectrum(4)), G.is_arithmetic()
        except NotDiscreteError:
            return None

    assert_twins(
        lambda: answers(lambda: FuchsianGroup([a, b])),
        lambda: answers(lambda: TwoGeneratorGroup(a.trace(), b.trace(), (a * b).trace())),
    )


def ideal_polygon(rng):
    """Neighbouring sides are glued round each second vertex, which gives a sphere."""
    steps = [QQ((rng.randint(1, 9), rng.randint(1, 4))) for _ in range(rng.randint(1, 4))]
    vertices = [Infinity, QQ(0)]
    for step in steps:  # two sides of the same size are the circles of a parabolic element
        vertices += [vertices[-1] + step, vertices[-1] + 2 * step]
    pairs = [(0, len(vertices) - 1), *((k, k + 1) for k in range(1, len(vertices) - 1, 2))]
    h = matrix(QQ, 2, [rng.randint(1, 5), rng.randint(-5, 5), 0, 1])
    moved = [z if z is Infinity else h[0, 0] * z + h[0, 1] for z in vertices]
    return Case(f"{moved}, {pairs}", PolygonGroup(moved, pairs), Signature(0, [], len(steps) + 2))


def schottky_lengths(rng):
    """Circles far enough apart that each letter of a word adds at least 2 log 2 to its length."""
    centres = [3 * k for k in rng.sample(range(-4, 5), 4)]
    radii = [QQ((rng.randint(2, 10), 10)) for _ in range(2)]
    matrices = [
        matrix(2, [q, -r * r - p * q, 1, -p]) for p, q, r in zip(centres, centres[2:], radii)
    ]
    cutoff = rng.uniform(4, 8.2)
    yield f"the lengths up to {cutoff} for {[m.list() for m in matrices]}"
    G = FuchsianGroup(disguised(rng, matrices))
    assert_close(all_lengths(G, cutoff), lengths_of_words(matrices, cutoff, 6))


DRAWS = {coordinates: 1, regular_polygon: 0.7, ideal_polygon: 0.4}
TRIALS = {twists: 0.4, traces: 1.2, schottky_lengths: 0.7}
