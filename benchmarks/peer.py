"""Run a built copy of James Rickards' package, through the functions of its manual."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
from pathlib import Path
from statistics import median
from typing import Any

from algebras import Case

from sage_fuchsian import Signature

_SETUP = """
default(parisizemax, 8 * 10^9)
default(nbthreads, 1)
read("fdom.gp");
read("eichler.gp");
tell(v) = print("\\n@", v);
signature(X) = my(s = afuchsignature(X)); [s[1], Vec(s[2]), s[3]];
"""


class Peer:
    """The package in a folder."""

    def __init__(self, folder: Path) -> None:
        if not (folder / "fdom.gp").exists() or not list(folder.glob("libfdom*")):
            raise SystemExit(f"{folder} does not hold a built copy of the package")
        self.folder = folder
        # It is built for one version of PARI, and Sage may have put another first on the path.
        programs = filter(None, (shutil.which("gp", path=place) for place in os.get_exec_path()))
        for program in programs:
            self.program = program
            if self.run("tell(signature(afuchinit(alginit(nfinit(y), [-1, 3]))))\n"):
                return
        raise SystemExit(f"no gp on the path can run the package in {folder}")

    def run(self, lines: str, timeout: float | None = None) -> list[Any]:
        """What some GP code tells, in order; as far as it got if it fails or runs out of time."""
        command = [self.program, "-q", "-f"]
        try:
            output = subprocess.run(
                command,
                input=(_SETUP + lines).encode(),
                cwd=self.folder,
                capture_output=True,
                timeout=timeout,
            ).stdout
        except subprocess.TimeoutExpired as expired:
            output = expired.stdout or b""
        return [json.loads(line[1:]) for line in output.decode().splitlines() if line[:1] == "@"]

    def domain(self, case: Case, kind: int = 0, budget: float = 6) -> tuple[float, Signature]:
        """The median time, from the polynomial on, of up to 9 runs that start within a budget."""
        runs = self.run(
            f"start = getwalltime(); for(run = 1, 9, t = getwalltime(); {_algebra(case)}"
            f"X = afuchinit(A, , {kind}); tell([getwalltime() - t, signature(X)]); "
            f"if(getwalltime() - start > {int(1000 * budget)}, break))\n"
        )
        return median(time for time, _ in runs) / 1000, Signature(*runs[0][1])

    def normalizers(self, case: Case, level: list[str], timeout: float) -> list[Signature]:
        """
        The signatures of the types 1 to 3, for an Eichler order whose level has two generators.
        """
        order = f"algeichlerorder(A, idealadd(F, {level[0]}, {level[1]}))" if level else ""
        runs = f"for(kind = 1, 3, tell(signature(afuchinit(A, {order}, kind))))\n"
        return [Signature(*found) for found in self.run(_algebra(case) + runs, timeout)]

    def words(self, case: Case, count: int, length: int) -> tuple[float, list, list]:
        """
        The time of ``afuchword`` on random products of sides; its order's basis; the products.
        """
        basis, products, time = self.run(
            f"{_algebra(case)} X = afuchinit(A); S = afuchelts(X);\n"
            "spelled(g) = [Str(lift(c)) | c <- Vec(algbasisto1ijk(A, g))];\n"
            f"G = vector({count}, k, fold((g, h) -> algmul(A, g, h), "
            f"vector({length}, m, S[1 + random(#S)])));\n"
            "tell([spelled(g) | g <- Vec(matid(#S[1]))]); tell([spelled(g) | g <- G]);\n"
            "t = getwalltime(); for(k = 1, #G, afuchword(X, G[k])); tell(getwalltime() - t);\n"
        )
        return time / 1000 / count, basis, products


def _algebra(case: Case) -> str:
    return f"F = nfinit({case.field}); A = alginit(F, [{case.a}, {case.b}]); "
