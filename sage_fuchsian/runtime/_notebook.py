"""
``%attach`` in a Jupyter kernel.

Sage's own attach asks the terminal's input hook to watch the files, and a kernel has no such
hook. Here the hook is switched off, and the files are looked at before each cell instead. Sage's
own list of attached files is used, so ``attach``, ``detach`` and ``attached_files`` work too.
"""

from __future__ import annotations

import os
from typing import Any

from sage.repl import attach, inputhook
from sage.repl.load import load

Shell = Any  # IPython's InteractiveShell


def install(shell: Shell) -> None:
    """Set up a shell, if it is that of a kernel."""
    if not hasattr(shell, "kernel"):
        return
    if "attach" not in shell.magics_manager.magics["line"]:  # a plain Python kernel

        def attach_file(line: str) -> None:
            path = line.strip().strip("'\"")
            if path.endswith(".sage"):  # it expects Sage's names; those of the user stay
                names: dict[str, object] = {}
                exec("from sage.all_cmdline import *", names)
                shell.user_ns.update({**names, **shell.user_ns})
            load(path, shell.user_ns, attach=True)

        shell.register_magic_function(attach_file, "line", "attach")
    inputhook.install = inputhook.uninstall = lambda: None

    def reload_changed_files(*_: object) -> None:
        for path, seen in list(attach.attached.items()):
            if os.path.exists(path) and os.path.getmtime(path) != seen:
                attach.attached[path] = os.path.getmtime(path)
                print(f"### reloading attached file {os.path.basename(path)} ###")
                load(str(path), shell.user_ns, attach=True)

    shell.events.register("pre_run_cell", reload_changed_files)
