"""Interrupts, threads, and the memory of the lists of geodesics and of short elements."""

import gc
import signal
import sys
import threading
from math import log

from memory import assert_keeps_to, skew_modular_group
from sage.all import SL2Z, Gamma0, QuadraticField, next_prime

from sage_fuchsian import FuchsianGroup, ShimuraGamma0, TriangleGroup


def interrupts(rng):
    """The timer counts processor time, and leaves SIGALRM to the soak's own limit."""
    p = next_prime(rng.randrange(500, 2000))
    D = ShimuraGamma0(2 * p).dirichlet_domain()
    junk = [[] for _ in range(rng.randrange(10**5, 2 * 10**5))]
    jobs = {
        "the sides": D.sides,
        "a loop of the user": lambda: [[] for _ in range(10**4)],
        "a collection": gc.collect,
    }
    name = rng.choice(list(jobs))
    yield f"interrupts in {name}, for the discriminant {2 * p} and {len(junk)} lists"
    lost = []
    sys.unraisablehook = lost.append
    signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    for _ in range(12):
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, rng.uniform(0.001, 0.01))
            while not lost:
                jobs[name]()
        except KeyboardInterrupt:
            pass
        assert not lost, f"an interrupt was lost in {lost[0].object}"


def garbage_of_a_thread(rng):
    """A thread makes cycles that refer to live objects, and drops groups that the main one made."""
    levels = rng.sample([5, 7, 11, 13, 17, 19, 23], 3)
    yield f"a thread drops the groups of discriminant 6 and levels {levels}"
    groups, blocks = [ShimuraGamma0(6, level) for level in levels], []
    genera, live = [G.genus() for G in groups], rng.choice([None, SL2Z, ShimuraGamma0(10)])

    def work():
        groups.clear()
        blocks.append(sys.getallocatedblocks())
        for _ in range(10**5):
            cycle = [live]
            cycle.append(cycle)
        gc.collect(1)
        blocks.append(sys.getallocatedblocks())

    thread = threading.Thread(target=work)
    thread.start()
    thread.join()
    assert blocks[1] - blocks[0] < 2 * 10**4, f"{blocks[1] - blocks[0]} blocks were kept"
    assert [ShimuraGamma0(6, level).genus() for level in levels] == genera


def memory_of_lists(rng):
    """Cutoffs and areas near the most that fits, so that some calls pass and some are refused."""
    limit = int(2e7 * 2 ** rng.random())
    p, n = next_prime(int(10 ** rng.uniform(2, 5.5))), rng.randrange(7, 30)
    d = rng.choice([2, 3, 5, 19, 46, 94, 211])
    groups = {
        f"Gamma0({p})": lambda: FuchsianGroup(Gamma0(p)),
        f"the discriminant {2 * p}": lambda: ShimuraGamma0(2 * p),
        f"the triangle group (2, 3, {n})": lambda: TriangleGroup(2, 3, n),
        f"a prime over 3 in Q(sqrt {d})": lambda: ShimuraGamma0(QuadraticField(d).prime_above(3)),
        f"SL2Z, conjugated by {10 * n} digits": lambda: skew_modular_group(10 * n),
        f"a dilation by 1 + 1/{p}": lambda: FuchsianGroup([[[p + 1, 0], [0, p]]]),
    }
    name = rng.choice(list(groups))
    G = groups[name]()
    slow = "digits" in name or "triangle" in name  # where a row has many words
    if "dilation" in name:
        method, arguments = "short_elements", [rng.uniform(1000, 20000) / p]
    elif (method := rng.choice(["systole", "length_spectrum", "short_elements"])) == "systole":
        arguments = []
    elif method == "length_spectrum":
        arguments = [rng.uniform(4, 6.5 if slow else 8.5)]
    else:
        arguments = [log(float(G.area())) + rng.uniform(6, 8 if slow else 10.5)]
    yield f"{method}{tuple(arguments)} within {limit} bytes, for {name}"
    small = ShimuraGamma0(QuadraticField(5).ideal(2))  # a forked child maps its libraries anew
    small.systole(), small.short_elements(2)
    assert_keeps_to(limit, getattr(G, method), *arguments)


TRIALS = {interrupts: 0.5, garbage_of_a_thread: 0.3, memory_of_lists: 1.2}
