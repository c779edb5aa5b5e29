"""The child process of a survey: it makes each group, says which it is, and finds its domain."""

from __future__ import annotations

import json
import os
import pickle
import threading
import time
from collections.abc import Iterator

from sage.all import Parent

from sage_fuchsian import _unpickle
from sage_fuchsian.parents.groups._group import FuchsianGroup
from sage_fuchsian.storage import _workers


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
            for part in _answer(*pickle.loads(task)):
                _workers.send(answers, json.dumps(part).encode("ascii"))
        except Exception as error:
            _workers.send(answers, json.dumps(failure(error)).encode("ascii"))
        _workers.send(answers, b"")


def failure(error: BaseException) -> dict:
    """The part of a line that tells of an error."""
    return {"error": f"{type(error).__name__}: {error}"}


def _answer(source: bytes | str, limits: dict | None) -> Iterator[dict]:
    """For a pickle or the text of a group. Without ``limits``, the group is only identified."""
    group = FuchsianGroup(
        _unpickle("group", source) if isinstance(source, str) else pickle.loads(source)
    )
    yield {"description": repr(group)}
    yield {"group": group._family.record}
    if limits is not None:
        yield _result(group.dirichlet_domain(progress=False, **limits))


def _result(domain: Parent) -> dict:
    signature = domain.signature()
    return {
        "signature": {
            "genus": int(signature.genus),
            "elliptic_orders": list(map(int, signature.elliptic_orders)),
            "cusps": int(signature.cusps),
            "funnels": int(signature.funnels),
        },
        "area": str(domain.area()).lstrip("+"),
        "record": domain._record(),
    }
