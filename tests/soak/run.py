"""
The soak: seeded random inputs, each in a child process under hard limits on time and memory.

Input k depends only on the seed k. A failure prints the command that repeats it.
"""

import argparse
import faulthandler
import gc
import os
import resource
import signal
import sys
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path
from random import Random, SystemRandom

sys.path[:0] = [str(Path(__file__).parent), str(Path(__file__).parents[1])]

import forgeries  # noqa: E402
import geometers  # noqa: E402
import hilbert  # noqa: E402
import manners  # noqa: E402
import numerics  # noqa: E402
import recognition  # noqa: E402
import twins  # noqa: E402
from chains import chain  # noqa: E402
from draws import DRAWS as SINGLE  # noqa: E402
from draws import FIELDS, field_data  # noqa: E402
from judges import judge  # noqa: E402
from sage.all import set_random_seed  # noqa: E402

# A draw gives a group for the judges. A trial is a generator: it yields what it will try, in words,
# and then raises an error unless all is right.
DRAWS = {**SINGLE, chain: 10, **recognition.DRAWS, **geometers.DRAWS}
WEIGHTS = {**DRAWS}
for subject in twins, forgeries, hilbert, manners, numerics, recognition, geometers:
    WEIGHTS.update(subject.TRIALS)


def draw_of(seed, only=None):
    rng, weights = (
        Random(seed),
        {f: w for f, w in WEIGHTS.items() if not only or f.__name__ in only},
    )
    return rng, rng.choices(list(weights), list(weights.values()))[0]


def attempt(seed, exercises, only=None, verbose=False):
    rng, draw = draw_of(seed, only)
    set_random_seed(seed)
    drawn = draw(rng)
    for text in [drawn.text] if draw in DRAWS else drawn:
        if verbose:
            print(f"{draw.__name__}: {' '.join(text.split())}", flush=True)
    if draw in DRAWS:
        judge(drawn, rng, exercises)


def child(seed, options):
    """Never returns."""
    status = 1
    try:
        pages = int(Path("/proc/self/statm").read_text().split()[0])  # PARI and GAP reserve much
        limit = pages * resource.getpagesize() + options.memory * 2**20
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
        faulthandler.dump_traceback_later(options.seconds - 1)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)  # so the kernel ends it, whatever it does
        signal.alarm(options.seconds)
        attempt(seed, options.exercises, options.only, verbose=options.count == 1)
        status = 0
    except BaseException:
        traceback.print_exc(limit=-3 if options.count > 1 else None)
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)


def warm_up():
    """Import and start once what every child would."""
    for polynomial in FIELDS:
        field_data(polynomial)
    for seed in range(40):
        attempt(seed, int(seed < 3), [draw.__name__ for draw in SINGLE])
    gc.collect()
    gc.freeze()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=SystemRandom().randrange(10**12))
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--exercises", type=float, default=0.07, help="the chance of each")
    parser.add_argument("--only", nargs="+", help="the names of some draws or trials")
    parser.add_argument("--seconds", type=int, default=120, help="for each input")
    parser.add_argument("--memory", type=int, default=4096, help="MiB for each input")
    options = parser.parse_args()
    warnings.simplefilter("ignore", DeprecationWarning)
    print(f"soak: {options.count} inputs from seed {options.seed}", flush=True)
    if options.count > 1:
        warm_up()
    seeds, running = list(range(options.seed, options.seed + options.count))[::-1], {}
    inputs, seconds, failed = Counter(), Counter(), 0
    while seeds or running:
        if seeds and len(running) < options.jobs:
            seed = seeds.pop()
            running[os.fork() or child(seed, options)] = seed, time.monotonic()
            continue
        pid, status = os.wait()
        seed, start = running.pop(pid)
        name, code = draw_of(seed, options.only)[1].__name__, os.waitstatus_to_exitcode(status)
        inputs[name] += 1
        seconds[name] += time.monotonic() - start
        if code:
            failed += 1
            what = {1: "FAILED", -signal.SIGALRM: "HUNG"}.get(code, f"CRASHED ({code})")
            arguments = f"--seed {seed} --count 1 --exercises {options.exercises}"
            arguments += f" --only {' '.join(options.only)}" if options.only else ""
            print(f'{what} {name}: make soak SOAK_ARGS="{arguments}"', flush=True)
        if sum(inputs.values()) % 1000 == 0:
            print(f"{sum(inputs.values())} inputs so far", flush=True)
    for name, count in inputs.most_common():
        print(f"{name:20} {count:6} inputs {seconds[name]:8.1f} s")
    print(f"{options.count - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
