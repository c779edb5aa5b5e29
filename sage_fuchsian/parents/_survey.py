"""Many groups into one file, in parallel, and again from where it stopped."""

from __future__ import annotations

import gc
import json
import logging
import os
import pickle
import threading
import time
import uuid
from collections.abc import Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing
from itertools import islice
from typing import Any

from sage_fuchsian.parents._group import FuchsianGroup
from sage_fuchsian.runtime._progress import progress_bar
from sage_fuchsian.runtime._threads import collector_paused
from sage_fuchsian.storage import _text, _workers
from sage_fuchsian.storage._journal import Journal
from sage_fuchsian.storage._records import without_names

logger = logging.getLogger(__name__)
_IN_FLIGHT = 1024


def survey(
    groups: Iterable,
    path: Any,
    executor: Executor | None = None,
    timeout: float | None = None,
    *,
    progress: bool | None = None,
    **limits: Any,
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
    - ``timeout`` -- (optional) seconds for each group
    - ``progress``, ``max_area``, ``max_degree``, ``max_steps`` -- as for :class:`DirichletDomain`

    OUTPUT: the lines as dictionaries, in the order of ``groups``. Each has ``"key"`` and
    ``"description"``; and either ``"error"``, or ``"signature"``, ``"area"`` and ``"record"``,
    which :meth:`DirichletDomain.from_json` reads.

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
    groups, name = list(groups), uuid.uuid4().hex
    arguments = {key: float(value) for key, value in limits.items()}, timeout and float(timeout)
    keys: list[str] = []
    running: dict[Future, tuple[str, str]] = {}
    with ExitStack() as stack:
        stack.enter_context(collector_paused())
        journal = stack.enter_context(closing(Journal(path)))
        report = stack.enter_context(progress_bar(progress, " groups", lambda: len(groups)))
        if executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(_cores()))
        stack.callback(_stop, name, running)
        waiting, started = iter(groups), set(journal.lines)
        while len(keys) < len(groups) or running:
            # One group at a time, so that finished lines reach the disk while others are prepared.
            for given in islice(waiting, int(len(running) < _IN_FLIGHT)):
                key, description, task = _prepared(given)
                keys.append(key)
                if key not in started and isinstance(task, bytes):
                    future = executor.submit(_workers.compute, name, task, *arguments)
                    running[future] = key, description
                elif key not in started and isinstance(task, dict):
                    journal.append(key, {"description": description, **task})
                started.add(key)
            idle = len(keys) == len(groups) or len(running) >= _IN_FLIGHT
            for future in wait(running, 0.5 if idle else 0, FIRST_COMPLETED).done:
                key, description = running.pop(future)
                journal.append(key, {"description": description, **future.result()})
                logger.debug("done: %s", description)
            if gc.get_count()[0] > 10**5:
                gc.collect(1)
            report("survey", len(keys) - len(running))
        return [journal.lines[key] for key in keys]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _stop(name: str, running: dict[Future, Any]) -> None:
    for future in running:
        future.cancel()
    _workers.dismiss(name)


def _failure(error: BaseException) -> dict:
    return {"error": f"{type(error).__name__}: {error}"}


def _prepared(given: Any) -> tuple[str, str, bytes | dict]:
    """The key and the description of a group, and its pickle or its error."""
    try:
        group = FuchsianGroup(given)
        return (
            _text.checksum(without_names(group._family.record())),
            repr(group),
            pickle.dumps(group),
        )
    except Exception as error:
        return _text.checksum(repr(given)), repr(given), _failure(error)


def serve() -> None:
    """The main loop of a child process."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what libraries print must not get into the answers
    parent = os.getppid()

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()
    _workers.send(answers, b"")
    while (task := _workers.next_task(0)) is not None:
        try:
            group, limits = pickle.loads(task)
            result = _result(pickle.loads(group).dirichlet_domain(progress=False, **limits))
        except Exception as error:
            result = _failure(error)
        _workers.send(answers, json.dumps(result).encode("ascii"))


def _result(domain: Any) -> dict:
    signature = domain.signature()
    return {
        "signature": {
            "genus": int(signature.genus),
            "elliptic_orders": list(map(int, signature.elliptic_orders)),
            "cusps": int(signature.cusps),
            "funnels": int(signature.funnels),
        },
        "area": str(domain.area()).lstrip("+"),
        "record": json.loads(domain.to_json()),
    }
