"""
Check computed domains against John Voight's table of Shimura curves of genus at most 2.

The table is not part of this project. It is a JSON list of rows with the keys ``poly``, ``D_gens``
and ``N_gens`` (coefficients, constant term first), ``genus``, ``elliptic`` and ``cusps``.
"""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from time import perf_counter

from sage.all import QQ, NumberField

from sage_fuchsian import ShimuraGamma0, Signature


def computed_signatures(row: dict) -> set[Signature]:
    """The signature of a row's group, from its domain and from the formulas."""
    if len(row["poly"]) == 2:
        ideals = [QQ(row[key][0][0]) for key in ("D_gens", "N_gens")]
    else:
        field = NumberField(QQ["x"](row["poly"]), "w")
        ideals = [
            field.ideal([field(QQ["x"]([QQ(c) for c in x])) for x in row[key]])
            for key in ("D_gens", "N_gens")
        ]
    return {ShimuraGamma0(*ideals).signature(algorithm) for algorithm in ("domain", "formula")}


def main() -> int:
    """Print the rows that disagree, and a count."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    rows = json.loads(parser.parse_args().table.read_bytes())
    start, wrong = perf_counter(), 0
    for row in rows:
        found = computed_signatures(row)
        if found != {Signature(row["genus"], row["elliptic"], row["cusps"])}:
            wrong += 1
            print(f"computed {found} for {row}")
    print(f"{len(rows) - wrong} of {len(rows)} rows are right ({perf_counter() - start:.0f} s)")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
