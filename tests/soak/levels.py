"""Compare Gamma0(N) with Sage's formulas, for each N in range(START, STOP[, STEP])."""

import sys

from draws import sages_signature
from sage.all import Gamma0

from sage_fuchsian import FuchsianGroup

if __name__ == "__main__":
    levels = range(*map(int, sys.argv[1:]))
    wrong = 0
    for count, N in enumerate(levels, start=1):
        if FuchsianGroup(Gamma0(N)).signature() != sages_signature(Gamma0(N)):
            wrong += 1
            print(f"FAILED Gamma0({N})", flush=True)
        if count % 500 == 0:
            print(f"up to {N}", flush=True)
    print(f"{len(levels) - wrong} passed, {wrong} failed")
    sys.exit(wrong > 0)
