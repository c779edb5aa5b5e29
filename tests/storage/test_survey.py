"""Surveys, with real processes."""

import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import old_survey
import pytest
from examples import HALF, T, golden_field, make_the_next_interrupt_echo
from sage.all import QQ, QuaternionAlgebra, next_prime

from sage_fuchsian import DirichletDomain, FuchsianGroup, ShimuraGamma0, shimura_groups, survey
from sage_fuchsian.storage._journal import Journal

pytestmark = pytest.mark.slow
CLUSTER = {
    "n_workers": 2,
    "threads_per_worker": 1,
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
}


def keys(path):
    return [json.loads(line)["key"] for line in path.read_text().splitlines()]


class Rigged:
    """An input that runs a function in the worker that receives it."""

    def __init__(self, *call):
        self.call = call

    def __reduce__(self):
        return self.call

    def __repr__(self):
        return f"a call of {self.call[0].__name__}"


def test_results_come_in_order_and_each_failure_costs_one_line(tmp_path):
    path = tmp_path / "lines.jsonl"
    good = shimura_groups(golden_field(), QQ((1, 2)))
    bad = {
        "NotDiscreteError": FuchsianGroup([T, [[1, 0], [HALF, 1]]]),
        "LimitError": ShimuraGamma0(6, 10**9 + 7),
        "TimeoutError": Rigged(time.sleep, (600,)),
        "WorkerError": Rigged(os._exit, (3,)),
        "TypeError": "no group",
    }
    lines = survey([*bad.values(), *good, good[0]], path, timeout=5)
    assert [line["error"].split(":")[0] for line in lines[:5]] == list(bad)
    assert [line["area"] for line in lines[5:]] == [str(G.area()) for G in [*good, good[0]]]
    assert [DirichletDomain.from_json(line["record"]).group() for line in lines[5:-1]] == good
    assert len(keys(path)) == len(set(keys(path))) == len(lines) - 1
    before = path.read_bytes()
    assert survey([*bad.values(), *good, good[0]], path) == lines and path.read_bytes() == before


FORKS = """
import os, sys, time
sys.path[:0] = sys.argv[2:]
from test_survey import *
notes = open(sys.argv[1] + ".notes", "w")
notes.write("once"), print("once", end="")
bad = [Rigged(os._exit, (3,)), Rigged(time.sleep, (600,))]
spawn, subprocess.Popen = subprocess.Popen, None
lines = survey(shimura_groups(golden_field(), 1), sys.argv[1])
subprocess.Popen = spawn
lines = survey([*bad, ShimuraGamma0(6)], sys.argv[1] + ".bad", timeout=2)
assert "status 3" in lines[0]["error"] and "Timeout" in lines[1]["error"] and lines[2]["area"]
with pytest.raises(ChildProcessError):
    os.wait()
notes.close()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only there does a survey fork")
def test_forks_write_the_lines_of_new_processes_and_leave_nothing_behind(tmp_path):
    path, here = tmp_path / "forked.jsonl", Path(__file__).parent
    assert (
        subprocess.check_output([sys.executable, "-c", FORKS, path, here, here.parent]) == b"once"
    )
    assert Path(f"{path}.notes").read_text() == "once"
    with ThreadPoolExecutor(2) as executor:
        survey(shimura_groups(golden_field(), 1), other := tmp_path / "spawned.jsonl", executor)
    assert sorted(path.read_bytes().splitlines()) == sorted(other.read_bytes().splitlines())


def test_resumes_from_any_cut(tmp_path):
    path, groups = tmp_path / "lines.jsonl", shimura_groups(QQ, 1)
    lines, whole = survey(groups, path), path.read_bytes()
    end = whole.index(b"\n")
    for cut in 3, end, end + 40:
        path.write_bytes(whole[:cut])
        with ThreadPoolExecutor(1) as executor:
            assert survey(groups, path, executor) == lines
        assert sorted(path.read_bytes().splitlines()) == sorted(whole.splitlines())


def test_resumes_after_a_kill(tmp_path):
    path = tmp_path / "lines.jsonl"
    code = "import sys; from sage_fuchsian import *; from sage.all import QQ\n"
    code += "survey(shimura_groups(QQ, 25), sys.argv[1])"
    with subprocess.Popen([sys.executable, "-c", code, path]) as process:
        while process.poll() is None and not (path.exists() and path.stat().st_size > 5000):
            time.sleep(0.01)
        process.kill()
    done = path.read_bytes().rpartition(b"\n")[0]
    groups = shimura_groups(QQ, 25)
    lines = survey(groups, path)
    assert path.read_bytes().startswith(done) and sorted(keys(path)) == sorted(
        line["key"] for line in lines
    )
    assert [line["area"] for line in lines] == [str(G.area()) for G in groups]


def test_files_as_other_programs_save_them(tmp_path):
    path, groups = tmp_path / "lines.jsonl", [ShimuraGamma0(6), ShimuraGamma0(10)]
    lines = survey(groups, path)
    path.write_bytes(saved := b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n\r\n"))
    assert survey(groups, path) == lines and path.read_bytes() == saved
    path.write_text("my notes")
    with pytest.raises(ValueError, match="line 1 .* left as it is"):
        survey(groups, path)
    assert path.read_text() == "my notes"


def test_on_a_local_dask_cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    groups = [Rigged(os._exit, (3,)), *shimura_groups(QQ, 1)]
    with distributed.LocalCluster(**CLUSTER) as cluster, distributed.Client(cluster) as client:
        failed, *lines = survey(groups, tmp_path / "lines.jsonl", client.get_executor(), timeout=60)
    assert "died" in failed["error"]
    assert [line["area"] for line in lines] == [str(G.area()) for G in groups[1:]]


@pytest.mark.parametrize("pari", ["2.15", "2.17"])
def test_surveys_of_version_1_resume_with_nothing_done_twice(pari, tmp_path):
    path = shutil.copy(Path(__file__).parent / "fixtures" / f"survey-pari-{pari}.jsonl", tmp_path)
    before, groups = Path(path).read_bytes(), old_survey.inputs()
    lines = survey(groups, path)
    assert Path(path).read_bytes() == before
    assert len({line["key"] for line in lines}) == len(groups)
    for group, line in zip(groups, lines):
        if "record" in line:
            D = DirichletDomain.from_json(line["record"])
            assert D.signature() == FuchsianGroup(group).signature()


def test_a_new_line_of_an_isomorphic_algebra_is_not_taken_for_the_group(tmp_path):
    F = golden_field()
    groups = [QuaternionAlgebra(F, F.gen(), -9), ShimuraGamma0(F.ideal(2))]
    survey(groups[:1], tmp_path / "lines.jsonl")
    lines = survey(groups, tmp_path / "lines.jsonl")
    assert DirichletDomain.from_json(lines[1]["record"]).group() == groups[1]


def test_orders_are_built_in_the_children_and_on_the_clock(tmp_path, monkeypatch):
    hard = QuaternionAlgebra(QQ, -1, next_prime(10**33) * next_prime(3 * 10**33))
    groups = [hard, ShimuraGamma0(golden_field().ideal(2)), QuaternionAlgebra(6)]
    monkeypatch.setattr("sage_fuchsian.families._eichler.maximal_order", None)
    path = tmp_path / "lines.jsonl"
    with ThreadPoolExecutor(2) as executor:  # a fork would have the patch
        lines = survey(groups, path, executor, timeout=3)
    assert lines[0]["error"].startswith("TimeoutError")
    assert [line["area"] for line in lines[1:]] == ["1/10", "1/3"]
    assert survey([*groups, ShimuraGamma0(6)], path)[:3] == lines and len(keys(path)) == 3


def test_the_lock_outlasts_a_look_at_the_file(tmp_path):
    path = tmp_path / "lines.jsonl"
    journal = Journal(path)
    path.read_bytes()
    code = f"from sage_fuchsian.storage._journal import Journal; Journal({str(path)!r})"
    assert (
        "another survey"
        in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    )
    journal.close()
    Journal(path).close()


def test_an_interrupt_stops_the_children_of_dasks_workers(tmp_path):
    distributed, psutil = map(pytest.importorskip, ("distributed", "psutil"))
    mark = tmp_path / "pid"
    code = f"import os, time; open({str(mark)!r}, 'w').write(str(os.getpid())); time.sleep(600)"

    def interrupt_when_it_runs():
        while not (mark.exists() and mark.stat().st_size):
            time.sleep(0.05)
        os.kill(os.getpid(), signal.SIGINT)

    with distributed.LocalCluster(**CLUSTER) as cluster, distributed.Client(cluster) as client:
        make_the_next_interrupt_echo()
        threading.Thread(target=interrupt_when_it_runs, daemon=True).start()
        with pytest.raises(KeyboardInterrupt):
            survey([Rigged(exec, (code,))], tmp_path / "lines.jsonl", client.get_executor())
        for _ in range(600):
            if not psutil.pid_exists(int(mark.read_text())):
                break
            time.sleep(0.1)
        assert not psutil.pid_exists(int(mark.read_text()))


@pytest.mark.parametrize("end", [b"\r", b"\r\n"])
def test_other_line_ends_lose_nothing(end, tmp_path):
    lines = (Path(__file__).parent / "fixtures/survey-pari-2.17.jsonl").read_bytes().splitlines()
    (path := tmp_path / "survey.jsonl").write_bytes(text := end.join([*lines, b""]))
    with closing(Journal(path)) as journal:
        assert len(journal.lines) == len(lines) and path.read_bytes().startswith(text)
