"""Many groups into one file, in parallel, and again from where it stopped."""

from __future__ import annotations

import os
from collections.abc import Iterable
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, closing
from itertools import islice

from sage_fuchsian.fields._types import Typed
from sage_fuchsian.parents._public import public
from sage_fuchsian.parents.surveys._child import serve
from sage_fuchsian.parents.surveys._run import Run
from sage_fuchsian.runtime._progress import Report, progress_bar
from sage_fuchsian.runtime._threads import await_echo
from sage_fuchsian.storage._journal import Journal
from sage_fuchsian.storage._workers import fork_children

_IN_FLIGHT = 1024


@public
def survey(
    groups: Iterable,
    path: str | os.PathLike,
    executor: Executor | None = None,
    timeout: float | None = None,
    *,
    progress: bool | None = None,
    **limits: Typed,
) -> list[dict]:
    r"""
    Compute the default domains of many groups, and append a JSON line for each to a file.

    Groups that the file already has are not computed again, so after an interruption the same
    call goes on. A group that fails, runs out of time or crashes costs only its own line.

    INPUT:

    - ``groups`` -- Fuchsian groups, or things from which :class:`FuchsianGroup` makes them
    - ``path`` -- the file
    - ``executor`` -- (optional) any ``concurrent.futures`` executor, such as Dask's
      ``client.get_executor()``; by default, one local process for each core
    - ``timeout`` -- (optional) seconds for each group, from making its order to its record
    - ``progress``, ``max_area``, ``max_degree``, ``max_steps`` -- as for :class:`DirichletDomain`

    OUTPUT: the lines as dictionaries, in the order of ``groups``. Each has ``"key"``,
    ``"input"`` and ``"description"``; and either ``"error"``, or ``"signature"``, ``"area"`` and
    ``"record"``, which :meth:`DirichletDomain.from_json` reads.

    EXAMPLES::

        sage: from sage_fuchsian import DirichletDomain, shimura_groups, survey
        sage: lines = survey(shimura_groups(QQ, 1/2), tmp_filename(ext=".jsonl"))
        sage: [(line["area"], line["signature"]["elliptic_orders"]) for line in lines]
        [('1/6', [2, 3]), ('1/3', [2, 2, 3, 3]), ('1/2', [2])]
        sage: DirichletDomain.from_json(lines[1]["record"]).group()
        Fuchsian group of discriminant 6 and level 1
    """
    if timeout is not None and not timeout > 0:
        raise ValueError(f"the timeout must be a positive number of seconds, not {timeout!r}")
    if unknown := limits.keys() - {"max_area", "max_degree", "max_steps"}:
        raise TypeError(f"survey() got an unexpected keyword argument {min(unknown)!r}")
    groups, floats = list(groups), {key: float(value) for key, value in limits.items()}
    with ExitStack() as stack:
        journal = stack.enter_context(closing(Journal(path)))
        report = stack.enter_context(progress_bar(progress, " groups", lambda: len(groups)))
        if is_local := executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(_cores()))
        run = stack.enter_context(
            closing(Run(journal, executor, floats, timeout and float(timeout)))
        )
        try:
            fork_children(min(_cores(), len(groups)) if is_local else 0, serve)
            return [journal.lines[run.keys[name]] for name in _feed(run, groups, report)]
        except KeyboardInterrupt:
            await_echo()
            raise


def _feed(run: Run, groups: list, report: Report) -> list[str]:
    """Start all the groups, and wait until each has its line. Return their checksums."""
    waiting = iter(groups)
    inputs: list[str] = []
    while len(inputs) < len(groups) or run.running or run.settle_old_failures():
        # One group at a time, so that finished lines reach the disk while others are prepared.
        for given in islice(waiting, int(len(run.running) < _IN_FLIGHT)):
            inputs.append(run.start(given))
        idle = len(inputs) == len(groups) or len(run.running) >= _IN_FLIGHT
        run.collect(0.5 if idle else 0)
        report("survey", len(inputs) - len(run.running))
    return inputs


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
