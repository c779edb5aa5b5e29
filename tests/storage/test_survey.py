"""Surveys, with real processes."""

import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from examples import HALF, T, golden_field
from sage.all import QQ

from sage_fuchsian import DirichletDomain, FuchsianGroup, ShimuraGamma0, shimura_groups, survey

pytestmark = pytest.mark.slow


def keys(path):
    return [json.loads(line)["key"] for line in path.read_text().splitlines()]


class Unpickled(FuchsianGroup):
    """A group that runs a function in the worker that receives it."""

    def __reduce__(self):
        return self.call


def rigged(level, *call):
    group = ShimuraGamma0(6, level)
    group.__class__, group.call = Unpickled, call
    return group


def test_results_come_in_order_and_each_failure_costs_one_line(tmp_path):
    path = tmp_path / "lines.jsonl"
    good = shimura_groups(golden_field(), QQ((1, 2)))
    bad = {
        "NotDiscreteError": FuchsianGroup([T, [[1, 0], [HALF, 1]]]),
        "LimitError": ShimuraGamma0(6, 10**9 + 7),
        "TimeoutError": rigged(5, time.sleep, (600,)),
        "WorkerError": rigged(7, os._exit, (3,)),
        "TypeError": "no group",
    }
    lines = survey([*bad.values(), *good, good[0]], path, timeout=5)
    assert [line["error"].split(":")[0] for line in lines[:5]] == list(bad)
    assert [line["area"] for line in lines[5:]] == [str(G.area()) for G in [*good, good[0]]]
    assert [DirichletDomain.from_json(line["record"]).group() for line in lines[5:-1]] == good
    assert len(keys(path)) == len(set(keys(path))) == len(lines) - 1
    before = path.read_bytes()
    assert survey([*bad.values(), *good, good[0]], path) == lines and path.read_bytes() == before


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
    groups = [rigged(7, os._exit, (3,)), *shimura_groups(QQ, 1)]
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        failed, *lines = survey(groups, tmp_path / "lines.jsonl", client.get_executor(), timeout=60)
    assert "died" in failed["error"]
    assert [line["area"] for line in lines] == [str(G.area()) for G in groups[1:]]
