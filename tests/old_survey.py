"""The inputs of the two surveys in storage/fixtures, which version 1 wrote under two PARIs."""

from examples import HALF, S, T, x
from sage.all import Gamma1, NumberField, QuaternionAlgebra, sqrt

from sage_fuchsian import ShimuraGamma0, TriangleGroup, shimura_groups


def inputs():
    quadratic, quartic = NumberField(x**2 - 45, "a"), NumberField(x**4 - 4 * x**2 + 1, "b")
    curves = [*shimura_groups(quadratic, 1)[:9], *shimura_groups(quartic, 2)[:4]]
    hecke = [S, [[sqrt(2), 2 * sqrt(2)], [0, sqrt(2)]], [[sqrt(3), 0], [2 * sqrt(3), sqrt(3)]]]
    hecke.append([[sqrt(5), sqrt(5)], [0, sqrt(5)]])
    return [
        *curves,
        *(G.positive_normalizer() for G in curves[:4]),
        *(G.congruence_subgroup(2) for G in curves[1:3]),
        *(ShimuraGamma0(P, 10**9 + 7) for P in quadratic.primes_above(11)),
        QuaternionAlgebra(6),
        Gamma1(5),
        hecke,
        TriangleGroup(2, 3, 7),
        ShimuraGamma0(6).subgroup(ShimuraGamma0(6).gens()[:2]),
        [S, [[1, HALF], [0, 1]]],
        [T, "no matrix"],
    ]
