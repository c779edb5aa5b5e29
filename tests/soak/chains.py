"""Groups that come from two to four constructions, each of which is judged as it is made."""

import pickle
from dataclasses import dataclass
from math import gcd, prod

from draws import Case, S, T, field_data, x
from oracles import rational_matrices
from sage.all import QQ, SL2Z, Gamma0, Gamma1, GammaH, Infinity, matrix

from sage_fuchsian import DirichletDomain, FuchsianGroup, ShimuraGamma0, TriangleGroup

MOST = 12  # the area that a step aims to stay below
REFUSALS = "ambiguous", "prime to the", "integral elements"


@dataclass
class Chain:
    """A group with its history."""

    group: FuchsianGroup
    text: str
    has_order: bool = False  # it is the group of an Eichler order, or above one
    plain: bool = False  # its congruences are taken in the algebra's own maximal order

    def then(self, group, text, has_order=False):
        return Chain(group, f"{self.text}; {text}", has_order, self.plain)

    @property
    def room(self):
        """The index that a step may have."""
        D = self.group.dirichlet_domain()
        return MOST / (D.area() if D.area() < Infinity else 1 + D.nsides() / 6)


def first(rng):
    F, _, _, primes = field_data(rng.choice([x**2 - x - 1, x**2 - 3, x**3 - x**2 - 2 * x + 1]))
    D = rng.choice(primes[:4]) if F.degree() == 2 else F.ideal(1)
    N = rng.choice([P**e for P in primes[:2] for e in (0, 1, 2) if P != D and P.norm() ** e < 17])
    ideals = rng.choice(
        [
            (1, rng.choice([1, 2, 3, 4, 4, 6, 8, 9, 9, 12, 16, 18, 25])),
            (1, rng.randint(1, 20)),
            rng.choice([(6, 1), (6, 5), (6, 25), (10, 1), (10, 9), (14, 1), (15, 4)]),
            (D, N),
        ]
    )
    if rng.random() < 0.65:
        return Chain(ShimuraGamma0(*ideals), f"{F.polynomial()}, {ideals}", True, True)
    if rng.random() < 0.4:
        H = rng.choice([SL2Z, Gamma0(4), Gamma0(9), Gamma1(5), GammaH(8, [3]), GammaH(13, [3])])
        return Chain(FuchsianGroup(H), repr(H), H in (SL2Z, Gamma0(4), Gamma0(9)), True)
    if rng.random() < 0.5:
        orders = rng.choice([(2, 3, 7), (2, 4, 5), (3, 3, 4), (2, 3, 8), (2, 5, Infinity)])
        return Chain(TriangleGroup(*orders), f"triangle {orders}")
    hyperbolic, fricke = matrix(QQ, [[2, 1], [1, 1]]), matrix(QQ, [[0, -1], [rng.randint(2, 4), 0]])
    matrices = rng.choice([[S, T], [T], [hyperbolic], [hyperbolic, S], [T, fricke], [T**3, S]])
    return Chain(FuchsianGroup(matrices), f"{[m.list() for m in matrices]}")


def normalizer(chain, rng):
    if not chain.has_order:
        return None
    name = rng.choice(["atkin_lehner_group", "atkin_lehner_group", "positive_normalizer"])
    return chain.then(getattr(chain.group, name)(), name, has_order=True)


def congruence(chain, rng):
    G, kind = chain.group, rng.choice(["principal", "gamma0", "gamma0", "gamma1"])
    F, power = G.quaternion_algebra().base_ring(), {"principal": 3, "gamma1": 2, "gamma0": 1}[kind]
    primes = [2, 3, 5, 7] if F is QQ else F.primes_of_bounded_norm(11)
    norm = (lambda N: N) if F is QQ else (lambda N: N.norm())
    levels = [*primes, *(p * q for p in primes for q in primes)]
    if not (levels := [N for N in levels if norm(N) ** power <= 4 * chain.room]):
        return None
    N = rng.choice(levels)
    try:
        H = G.congruence_subgroup(N, kind)
    except ValueError as error:
        assert any(cause in str(error) for cause in REFUSALS), error
        return None
    assert H.is_subgroup(G)
    if chain.plain and kind == "principal" and N in primes:  # then no choice is left
        try:
            twin = FuchsianGroup(G.gens() or [G.one()]).congruence_subgroup(N)
        except ValueError as error:
            assert "ambiguous" in str(error), error
        else:
            assert twin.signature() == H.signature(), f"{twin.signature()} from generators"
    return chain.then(H, f"{kind}({N})")


def cover(chain, rng):
    G = chain.group
    if chain.room < 2 or not 0 < G.ngens() < 30:
        return None
    degree = rng.randint(2, min(5, int(chain.room)))
    for _ in range(6):
        images = [rng.sample(range(1, degree + 1), degree) for _ in G.gens()]
        images = [p if rng.random() < 0.7 else sorted(p) for p in images]
        try:
            return chain.then(G.cover(images), f"cover {images}")
        except ValueError as error:
            assert "relation" in str(error), error
    if len(G.dirichlet_domain().generators()) > 4:
        return None
    found = list(G.as_finitely_presented_group().gap().LowIndexSubgroupsFpGroup(degree))
    number = rng.randrange(len(found))
    return chain.then(G.cover(found[number]), f"subgroup {number} of index up to {degree}")


def subgroup(chain, rng):
    G = chain.group
    if not 0 < G.ngens() < 30:
        return None
    letters = [*G.gens(), *(~g for g in G.gens())]
    words = [prod(rng.choices(letters, k=rng.randint(1, 3)), start=G.one()) for _ in range(2)]
    generators = rng.choice([words, [*G.gens()[1:], G.gen(0) ** 2], [*G.gens(), *words]])
    return chain.then(G.subgroup(generators), f"subgroup {generators}")


def by_residues(chain, rng):
    G, N = chain.group, rng.choice([2, 3, 4, 5])
    if 6 * chain.room < N ** (3 * G.quaternion_algebra().base_ring().degree()):
        return None
    generators = rng.sample(G.gens(), min(G.ngens(), rng.randint(0, 2)))
    try:
        H = G.congruence_subgroup(N, generators=generators)
    except ValueError as error:
        assert any(cause in str(error) for cause in REFUSALS), error
        return None
    assert all(g in H for g in generators) and G.congruence_subgroup(N).is_subgroup(H)
    return chain.then(H, f"generated by {generators} modulo {N}")


def by_relators(chain, rng):
    """The largest quotient that is abelian and of some exponent."""
    G, exponent = chain.group, rng.randint(2, 4)
    if not 0 < G.ngens() < 6 or exponent ** G.ngens() > 4 * chain.room:
        return None
    H = G.normal_closure(
        g * h / g / h if g != h else g**exponent for g in G.gens() for h in G.gens()
    )
    invariants = G.as_finitely_presented_group().abelian_invariants()
    assert H.index_in(G) == prod(gcd(m, exponent) for m in invariants)
    return chain.then(H, f"the kernel of exponent {exponent}")


def conjugate(chain, rng):
    G, B = chain.group, chain.group.quaternion_algebra()
    h = B([rng.randint(-4, 4) for _ in range(4)])
    if not h.reduced_norm() or not 0 < G.ngens() < 30:
        return None
    if B.invariants() == (1, 1):  # Sage's algebra of matrices has no place, so these stay matrices
        m = matrix(QQ, 2, list(map(QQ, h)))
        if B.base_ring() is not QQ or not m.det():
            return None
        H = FuchsianGroup(m * g / m for g in rational_matrices(G))
    else:
        try:
            H = FuchsianGroup([h * g.quaternion() / h for g in G.gens()])
        except ValueError as error:  # of a triangle group that is not arithmetic
            assert "split real places" in str(error), error
            return None
    assert H.signature() == G.signature(), f"{H.signature()} for the conjugate by {h}"
    return Chain(H, f"{chain.text}; conjugate by {h}")


def saved(chain, rng):
    G, how = chain.group, rng.choice(["pickle", "record"])
    if how == "pickle":
        H = pickle.loads(pickle.dumps(G))
    else:
        H = DirichletDomain.from_json(G.dirichlet_domain().to_json()).group()
    assert H == G and H.signature() == G.signature()
    loaded = chain.then(H, how, chain.has_order)
    loaded.plain = chain.plain and "subgroup [" not in chain.text  # which forgets its larger group
    return loaded


STEPS = {normalizer: 5, congruence: 5, cover: 2, subgroup: 2, conjugate: 1, saved: 2}
STEPS.update({by_residues: 2, by_relators: 1})


def chain(rng):
    made, steps = first(rng), rng.randint(2, 4)
    for _ in range(12):
        (step,) = rng.choices(list(STEPS), list(STEPS.values()))
        try:
            longer = step(made, rng) if steps else None
        except Exception:
            print(f"in the step {step.__name__} after {made.text}")
            raise
        made, steps = longer or made, steps - bool(longer)
    G = made.group
    rewritings = [
        lambda: DirichletDomain.from_json(G.dirichlet_domain().to_json()).group(),
        lambda: FuchsianGroup(G.gens()),
    ]
    return Case(made.text, G, rewritings=rewritings)
