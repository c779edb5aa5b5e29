"""Slow and plain ways to what the package computes, for the tests and the soak."""

from sage.all import QQ, ZZ, GammaH, ModularSymbols, RealField, Zmod, matrix

S, T = matrix(ZZ, [[0, -1], [1, 0]]), matrix(ZZ, [[1, 1], [0, 1]])


def rational_matrices(G):
    """Those of the generators of a group in the algebra of matrices over Q."""
    quaternions = (list(g.quaternion()) for g in G.gens())
    return [matrix(QQ, 2, [a + b, c + d, c - d, a - b]) for a, b, c, d in quaternions]


def closure(generators, one, key):
    """The keys of all the elements of the finite group that some generate."""
    found, queue = {key(one)}, [one]
    for x in queue:
        for y in (x * g for g in generators):
            if key(y) not in found:
                found.add(key(y))
                queue.append(y)
    return found


def classical_polynomial(D, N, units, p):
    """That of T_p on the forms for Gamma_H(N) and Gamma0(D) that are new at the primes of D."""
    subgroup = closure(list(map(Zmod(N), units)), Zmod(N)(1), int)
    lifts = [u for u in ZZ(D * N).coprime_integers(D * N) if u % N in subgroup]
    space = ModularSymbols(GammaH(D * N, lifts), sign=1).cuspidal_subspace()
    for q in ZZ(D).prime_divisors():
        space = space.new_subspace(q)
    return space.hecke_polynomial(p)


def lengths_of_words(matrices, cutoff, letters):
    """In a free group, the lengths of the primitive cyclic words of few letters, up to inverses."""
    values = {}
    for k, m in enumerate(matrices, start=1):
        m = matrix(RealField(400), m)
        values[k] = m / m.det().sqrt()
        values[-k] = ~values[k]
    found, words = [], [((k,), m) for k, m in values.items()]
    for word, m in words:
        size, inverse = len(word), tuple(-k for k in reversed(word))
        turns = [w[k:] + w[:k] for w in (word, inverse) for k in range(size)]
        is_first = word == min(turns) and turns.count(word) == 1 and word[0] != -word[-1]
        if is_first and abs(m.trace()) > 2 + 1e-9:
            found.append(float(2 * (abs(m.trace()) / 2).arccosh()))
        if size < letters:
            words += [((*word, k), m * g) for k, g in values.items() if k != -word[-1]]
    return sorted(length for length in found if length <= cutoff)


def all_lengths(G, cutoff):
    """The lengths up to a cutoff, each as often as it occurs."""
    return [float(entry) for entry in G.length_spectrum(cutoff) for _ in entry.elements]
