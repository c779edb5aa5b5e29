"""
The benchmarks. Each section prints its figures as reStructuredText, as the manual has them.

Without a peer or a release, the sections that compare with it are left out. Run nothing else at the
same time.
"""

from __future__ import annotations

import argparse
import gc
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from random import Random
from statistics import geometric_mean, median
from time import perf_counter

import numpy as np
from algebras import PUBLISHED, Case, case_of, cosine_group, field_of, fresh, ladders
from calls import covers, geodesics, methods, outputs, recognition
from forms import newforms
from functions import functions
from peer import Peer
from routes import routes
from sage.all import QQ, Gamma0, ModularSymbols, list_plot_loglog, pari, prime_range
from timing import short, table, timed

from sage_fuchsian import (
    FuchsianGroup,
    ShimuraGamma0,
    TriangleGroup,
    quaternion_order,
    shimura_groups,
)

PHASES = ("order", "area", "search", "geometry", "certificate", "presentation")


def ours(
    case: Case,
    enlarge: Callable = lambda group: group,
    level: int = 1,
) -> dict:
    """From the polynomial to a proved domain and its relations: the time, by phase, and results."""

    def once() -> dict:
        domain = enlarge(FuchsianGroup(case.algebra(), level)).dirichlet_domain()
        start = perf_counter()
        domain.relations()
        seconds = {**domain._polygon.work.seconds, "presentation": perf_counter() - start}
        return {
            **seconds,
            "signature": domain.signature(),
            "area_": domain.area(),
            "sides": domain.nsides(),
        }

    total, result = timed(once)
    # Making the field, the algebra and the order is all that the domain's own clock does not see.
    result["order"] = total - sum(result[phase] for phase in PHASES[1:])
    return {**result, "total": total}


def against(peer: Peer, case: Case, found: dict, kind: int = 0) -> float:
    """The peer's time, once its signature is seen to be ours."""
    time, signature = peer.domain(case, kind)
    if signature != found["signature"]:
        raise SystemExit(f"the peer has {signature} and we have {found['signature']} for {case}")
    return time


def degree(case: Case) -> int:
    """The degree of the field of a case."""
    return QQ["y"](case.field).degree()


def compared(peer: Peer, cases: Sequence[Case], phases: Sequence[str]) -> Iterator[str]:
    """A table of times in milliseconds, and the mean ratio."""
    rows, ratios = [], []
    for case in cases:
        found = ours(case)
        theirs = against(peer, case, found)
        ratios.append(theirs / found["total"])
        times = [1000 * found[key] for key in ("total", *phases)]
        rows.append(
            [
                degree(case),
                found["area_"],
                1000 * theirs,
                times[0],
                ratios[-1],
                *(f"{t:.1f}" for t in times[1:]),
            ]
        )
    yield table(
        ["Degree", "Area", "Peer, ms", "Ours, ms", "Ratio", *map(str.capitalize, phases)], rows
    )
    yield (
        f"The geometric mean of the ratios is {short(geometric_mean(ratios))}, and the least is "
        f"{short(min(ratios))}."
    )


def published(peer: Peer, options: argparse.Namespace) -> Iterator[str]:
    """The 18 published algebras"""
    yield from compared(peer, PUBLISHED, PHASES)


def random_algebras(peer: Peer, options: argparse.Namespace) -> Iterator[str]:
    """Fresh random algebras"""
    choices = Random(options.seed)
    yield f"Two of each degree, drawn with the seed {options.seed}."
    yield from compared(peer, [fresh(n, choices) for n in range(1, 9) for _ in range(2)], ())


_ALONE = """
import sys
from time import perf_counter
from algebras import PUBLISHED, Case
from sage_fuchsian import FuchsianGroup
def status(key): return int(next(s for s in open("/proc/self/status") if key in s).split()[1])
FuchsianGroup(PUBLISHED[0].algebra()).signature()
before, start = status("VmRSS"), perf_counter()
domain = FuchsianGroup(Case(*sys.argv[2:]).algebra()).dirichlet_domain(threads=int(sys.argv[1]))
domain.relations()
print(perf_counter() - start, domain.nsides(), (status("VmHWM") - before) / int(domain.nsides()))
"""


def scaling(peer: Peer, options: argparse.Namespace) -> Iterator[str]:
    """Time against area"""
    rows, picture, families = [], 0, ladders()
    for (name, cases), colour in zip(families.items(), ("#1f5fa8", "#b8452a")):
        mine, theirs = [], []
        for case in cases:
            found = ours(case)
            mine.append((float(found["area_"]), found["total"]))
            if case is not cases[-1]:  # the top rung would take the peer a large part of an hour
                theirs.append((float(found["area_"]), against(peer, case, found)))
            steps = [
                run[-1][1] / run[-2][1] if len(run) == len(mine) > 1 else ""
                for run in (mine, theirs)
            ]
            peers = theirs[-1][1] if len(theirs) == len(mine) else ""
            rows.append(
                [name, found["area_"], found["sides"], found["total"], steps[0], peers, steps[1]]
            )
        for points, label, style in (mine, "sage_fuchsian", "o-"), (theirs, "Rickards", "s--"):
            line = {"plotjoined": True, "marker": style[0], "color": colour, "linestyle": style[1:]}
            picture += list_plot_loglog(
                points, legend_label=f"{label}, {name}", legend_color="black", **line
            )
    yield table(["Field", "Area", "Sides", "Ours, s", "Step", "Peer, s", "Step"], rows)
    labels = {
        "axes_labels": ["area", "seconds"],
        "axes_labels_size": 1,
        "frame": True,
        "axes": False,
    }
    picture.save(
        str(options.output / "scaling.png"), figsize=(6.5, 4.2), legend_loc="lower right", **labels
    )


def large(peer: Peer | None, options: argparse.Namespace) -> Iterator[str]:
    """A million sides"""

    def alone(discriminant: int, threads: int) -> list[float]:
        command = [
            sys.executable,
            "-c",
            _ALONE,
            str(threads),
            *case_of(ShimuraGamma0(discriminant)),
        ]
        return list(map(float, subprocess.check_output(command, cwd=Path(__file__).parent).split()))

    tasks = (200006, 1), (2000006, 1), (2000006, 2)
    small, one, two = np.median([[alone(*task) for task in tasks] for _ in range(5)], axis=0)
    yield (
        f"Over Q, the curve of discriminant 2000006 has {one[1]:.0f} sides, and takes "
        f"{short(one[0])} s and {short(one[2])} KiB a side. That is {short(one[0] / small[0])} "
        "times as long as a tenth of its area takes. With ``threads=2`` it is "
        f"{short(one[0] / two[0])} times as fast. These are medians of five runs, each in a new "
        "process."
    )


def other_groups(peer: Peer | None, options: argparse.Namespace) -> Iterator[str]:
    """Other groups"""
    rows, choices = [], Random(options.seed)
    orders = [
        ("Q, discriminant 60022", Case("y", "-1", "30011"), 1),
        ("Q, discriminant 6, level 15013", Case("y", "-1", "3"), 15013),
        ("Q, discriminant 6, level 5^6", Case("y", "-1", "3"), 5**6),
        ("A maximal order of degree 9", fresh(9, choices), 1),
        ("A maximal order over Q(cos(2 pi/33)), of degree 10", case_of(cosine_group(33)), 1),
    ]
    for name, case, level in orders:
        found = ours(case, level=level)
        rows.append(
            [name, found["area_"], found["total"], 1000 * found["search"] / float(found["area_"])]
        )
    for name, make in [
        ("Gamma0(10007)", lambda: FuchsianGroup(Gamma0(10007))),
        ("Gamma0(9900)", lambda: FuchsianGroup(Gamma0(9900))),
        ("TriangleGroup(2, 3, 29), of degree 14", lambda: TriangleGroup(2, 3, 29)),
    ]:
        time, area = timed(lambda make=make: make().dirichlet_domain().area())
        rows.append([name, area, time, ""])
    yield table(["Group", "Area", "Seconds", "Search, ms for a unit of area"], rows)


def classical(peer: Peer | None, options: argparse.Namespace) -> Iterator[str]:
    """Gamma0(N) against PARI"""
    rows = []
    for level in 9900, 10007, 100003:
        theirs = timed(lambda N=level: pari("mspolygon")(N))[0]
        domain = timed(lambda N=level: FuchsianGroup(Gamma0(N)).dirichlet_domain())[0]
        generators = timed(lambda N=level: FuchsianGroup(Gamma0(N)).gens())[0]
        rows.append([level, theirs, domain, generators])
    yield table(["Level", "mspolygon, s", "Domain, s", "Sage's generators, s"], rows)


def words(peer: Peer, options: argparse.Namespace) -> Iterator[str]:
    """The word problem"""
    rows = []
    for case in PUBLISHED[0], PUBLISHED[3], PUBLISHED[4], PUBLISHED[8], PUBLISHED[12]:
        theirs, basis, products = peer.words(case, 500, 5)
        algebra = case.algebra()
        ring, field = QQ["y"], algebra.base_ring()
        basis, products = (
            [algebra([field(ring(c)) for c in x]) for x in xs] for xs in (basis, products)
        )
        group = FuchsianGroup(quaternion_order(algebra, basis))
        domain, members = group.dirichlet_domain(), list(map(group, products))
        domain.presentation()
        time = timed(lambda d=domain, gs=members: [d.word_problem(g) for g in gs])[0] / len(members)
        points = np.random.default_rng(0).random((10**5, 2)).view(complex).ravel()
        cloud = timed(lambda d=domain, z=points: d.reduce(z))[0] / len(points)
        rows.append(
            [degree(case), domain.nsides(), 1e6 * theirs, 1e6 * time, theirs / time, 1e6 * cloud]
        )
    yield (
        "Microseconds for each of 500 products of 5 of the peer's sides, and for each point of "
        "an array."
    )
    yield table(["Degree", "Sides", "afuchword", "word_problem", "Ratio", "reduce"], rows)


def normalizers(peer: Peer, options: argparse.Namespace) -> Iterator[str]:
    """The totally positive normalizer"""
    rows = []
    for case in (PUBLISHED[k] for k in (1, 2, 4, 6, 7, 8, 10, 12, 14)):
        found = ours(case, lambda group: group.positive_normalizer())
        theirs = against(peer, case, found, kind=3)
        rows.append(
            [
                degree(case),
                found["area_"],
                1000 * theirs,
                1000 * found["total"],
                theirs / found["total"],
            ]
        )
    yield table(["Degree", "Area", "Peer, ms", "Ours, ms", "Ratio"], rows)
    yield f"The geometric mean of the ratios is {short(geometric_mean(row[-1] for row in rows))}."


def applications(peer: Peer | None, options: argparse.Namespace) -> Iterator[str]:
    """Hecke operators"""
    cubic = field_of("y^3-3*y-1")
    curve = next(g for g in shimura_groups(cubic, 102) if g.area() >= 98 and g.genus() == 50)
    ideals = curve._family.ideals()
    rows = []
    for name, make, primes in [
        ("Q(cos(pi/9))", lambda: ShimuraGamma0(*ideals), cubic.primes_of_bounded_norm(99)),
        ("Q, discriminant 1202", lambda: ShimuraGamma0(1202), prime_range(100)),
    ]:
        domain, group = timed(lambda make=make: make().dirichlet_domain().group())
        good = [p for p in primes if not group.quaternion_order().discriminant().valuation(p)]
        total = timed(lambda group=group, good=good: [group.hecke_matrix(p) for p in good])[0]
        rows.append([name, group.genus(), len(good), domain, total, total / len(good) / domain])
    yield "The matrices of all Hecke operators at good primes of norm below 100:"
    yield table(["Curve", "Genus", "Primes", "Domain, s", "Operators, s", "One, in domains"], rows)
    start = perf_counter()
    space = ModularSymbols(1202).cuspidal_subspace().new_subspace()
    middle = perf_counter()
    for p in good:
        space.hecke_matrix(p)
    yield (
        f"Sage's modular symbols take {short(middle - start)} s for the new space of level 1202, "
        f"and {short(perf_counter() - middle)} s for the same operators on it."
    )


_IMPORT = """
from time import perf_counter as now
start = now(); import sage.all
middle = now(); import sage_fuchsian
last = now(); from sage_fuchsian import *
print((last - middle) / (middle - start), (now() - middle) / (middle - start))
"""


def importing(peer: Peer | None, options: argparse.Namespace) -> Iterator[str]:
    """Start-up"""
    runs = [subprocess.check_output([sys.executable, "-c", _IMPORT]).split() for _ in range(5)]
    bare, everything = (100 * median(map(float, column)) for column in zip(*runs))
    yield (
        f"``import sage_fuchsian`` adds {bare:.2f} % to the time of ``import sage.all``. "
        f"Importing all its names, and with them NumPy, adds {everything:.0f} %."
    )


WITH_PEER = [published, random_algebras, scaling, words, normalizers]
ALONE = [
    large,
    other_groups,
    classical,
    covers,
    geodesics,
    outputs,
    applications,
    newforms,
    functions,
    methods,
    recognition,
    importing,
]


def main() -> None:
    """Run the sections, print them, and write them to the output folder."""
    sections = {section.__name__: section for section in [*WITH_PEER, routes, *ALONE]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=sections, default=list(sections))
    parser.add_argument("--peer", type=Path, help="a built copy of Rickards' package")
    parser.add_argument("--release", type=Path, help="a folder with a built release of ours")
    parser.add_argument("--output", type=Path, default=Path("build/bench"))
    parser.add_argument("--seed", type=int, default=Random().randrange(10**4))
    parser.add_argument("--long", action="store_true", help="add degree 12, which is slow")
    options = parser.parse_args()
    peer = options.peer and Peer(options.peer)
    options.output.mkdir(parents=True, exist_ok=True)
    ours(PUBLISHED[6])  # warm the imports
    gc.freeze()  # so that collecting between runs is quick
    for name in options.only:
        if options.release if sections[name] is routes else peer or sections[name] in ALONE:
            print(f"\n{sections[name].__doc__}\n", flush=True)
            text = "\n\n".join(sections[name](peer, options)) + "\n"
            print(text, flush=True)
            (options.output / f"{name}.txt").write_text(text)


if __name__ == "__main__":
    main()
