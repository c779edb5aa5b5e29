"""The peak memory of a call, as Linux counts it."""

import re
from pathlib import Path

from sage.all import QQ, SL2Z, matrix

from sage_fuchsian import FuchsianGroup, LimitError


def _bytes(name):
    return 1024 * int(re.search(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def assert_keeps_to(max_memory, method, *arguments):
    """
    Call a method with a limit, which must hold within a factor of two. Return its result, or
    ``None`` if it refuses. Call it on a small input first: libraries take memory as they load.
    """
    Path("/proc/self/clear_refs").write_text("5")
    before, result = _bytes("VmRSS"), None
    try:
        result = method(*arguments, max_memory=max_memory)
    except LimitError as error:
        assert "max_memory" in str(error), error
    growth = _bytes("VmHWM") - before
    assert growth <= 2 * max_memory, f"{growth} bytes under a limit of {max_memory}"
    return result


def skew_modular_group(digits):
    """A conjugate of the modular group whose entries all have many digits."""
    m = matrix(QQ, [[10**digits + 1, 7], [3, 10**digits]])
    return FuchsianGroup([m * g.matrix() * ~m for g in SL2Z.gens()])
