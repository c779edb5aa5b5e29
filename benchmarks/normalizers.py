"""
Compare the three groups above the norm-one group with the peer's types 1 to 3, on random orders.
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from random import Random

from algebras import case_of, field_of
from peer import Peer
from sage.all import QQ

from sage_fuchsian import shimura_groups
from sage_fuchsian.combinatorics._gluing import Shape

# Class numbers 1, 2, 3 and 4, with and without totally positive units that are not squares.
FIELDS = ["y", "y^2-y-1", "y^2-3", "y^2-6", "y^2-10", "y^2-15", "y^2-y-16", "y^2-30", "y^2-34"]
FIELDS += ["y^2-79", "y^3-4*y-1", "y^3-y^2-9*y+10", "y^4-4*y^2+1"]


def main() -> int:
    """Print a line for each order."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", type=Path)
    parser.add_argument("--each", type=int, default=5, help="orders for each field")
    options = parser.parse_args()
    peer, choices, tally = Peer(options.peer), Random(0), {"agree": 0, "differ": 0, "no answer": 0}
    for polynomial in FIELDS:
        field, area = field_of(polynomial), 16
        while len(groups := shimura_groups(field, area)) < 8 * options.each and area < 150:
            area *= 2
        groups = [group for group in groups if group._family.ramified or field is not QQ]
        for group in choices.sample(groups, min(options.each, len(groups))):
            larger = (
                group.positive_unit_group(),
                group.atkin_lehner_group(),
                group.positive_normalizer(),
            )
            ours = [member.signature() for member in larger]
            level = group._family.ideals()[1]
            generators = [level, level] if field is QQ else level.gens_two()
            theirs = peer.normalizers(case_of(group), [*map(str, generators)] * (level != 1), 20)
            verdict = "differ" if ours[: len(theirs)] != theirs else "agree"
            verdict = "no answer" if verdict == "agree" and len(theirs) < 3 else verdict
            tally[verdict] += 1
            indices = [group.index_in(member) for member in larger]
            print(f"{verdict}: {polynomial}: {group}: indices {indices}: {ours}", flush=True)
            if verdict != "agree":
                indices = [group.area() / Shape(*signature._data).area for signature in theirs]
                exponents = [exponent for _, exponent in group._family.level]
                print(f"    the peer: indices {indices}: {theirs}; level exponents {exponents}")
    print(tally)
    return 0


if __name__ == "__main__":
    sys.exit(main())
