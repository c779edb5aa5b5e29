"""The package under load and attach, at Sage's prompt and in a real notebook kernel."""

import os
import sys
from pathlib import Path

import pytest
from sage.repl.load import load

import sage_fuchsian

PACKAGE = Path(sage_fuchsian.__file__).parent
NOTEBOOK = Path(__file__).parents[2] / "doc" / "example.ipynb"
SCRIPT = "from sage_fuchsian import ShimuraGamma0\ngenus = ShimuraGamma0({}).genus()\n"


@pytest.mark.parametrize("suffix", [".sage", ".py"])
def test_scripts_load_again_after_an_edit(suffix, tmp_path):
    script, names = tmp_path / f"script{suffix}", {"__name__": "__main__"}
    exec("from sage.all import *", names)
    for discriminant, genus in (35, 3), (26, 2):
        script.write_text(SCRIPT.format(discriminant))
        load(str(script), names)
        assert names["genus"] == genus


def test_every_file_of_the_package_runs_as_a_script():
    for path in PACKAGE.rglob("*.py"):
        names = {"__name__": "__main__"}
        load(str(path), names)
        assert names["__doc__"], path


def run_in_kernel(notebook, folder, kernel="sage.repl.ipython_kernel"):
    nbclient = pytest.importorskip("nbclient")
    from jupyter_client.kernelspec import KernelSpec

    class Manager(pytest.importorskip("jupyter_client").AsyncKernelManager):
        argv = [sys.executable, "-m", kernel, "-f", "{connection_file}"]
        kernel_spec = KernelSpec(argv=argv, display_name="SageMath", language="sage")

    client = nbclient.NotebookClient(notebook, km=Manager(ip="127.0.0.1"), timeout=300)
    client.owns_km = True
    paths = os.pathsep.join([str(PACKAGE.parent), *sys.path])
    return client.execute(cwd=str(folder), env={**os.environ, "PYTHONPATH": paths})


def printed(cell):
    return "".join(output.get("text", "") for output in cell.outputs)


@pytest.mark.slow
def test_attach_in_a_kernel(tmp_path):
    nbformat = pytest.importorskip("nbformat")
    (tmp_path / "script.sage").write_text(SCRIPT.format("5 * 7^1"))
    cells = [
        "import sage.repl.inputhook as hook; original = hook.install",
        "from sage_fuchsian import *; print(hook.install is original)",
        "%load_ext sage_fuchsian",
        "%attach script.sage\nprint(genus)",
        f"genus = 0; _ = open('script.sage', 'w').write({SCRIPT.format(26)!r})",
        "print(genus); genus = 7",
        "print(genus); detach('script.sage'); _ = open('script.sage', 'w').write('genus = 9')",
        "print(genus)",
        f"%attach {PACKAGE}/parents/groups/_constructors.py\n"
        "print(TriangleGroup(2, 3, 7).signature())",
        "import sage_fuchsian.runtime._progress as p; p._DELAY = 0\nShimuraGamma0(6, 101).genus()",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    texts = [printed(cell).strip() for cell in run_in_kernel(notebook, tmp_path).cells]
    reloaded = "### reloading attached file script.sage ###\n2"
    assert texts[1:9] == ["True", "", "3", "", reloaded, "7", "7", "(0; 2, 3, 7; 0)"]
    assert "sides" in texts[9]


@pytest.mark.slow
def test_the_example_notebook(tmp_path):
    nbformat = pytest.importorskip("nbformat")
    cells = run_in_kernel(nbformat.read(NOTEBOOK, as_version=4), tmp_path).cells
    shown = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    assert sum("image/png" in data for data in shown) == 2
    assert sum(data.get("text/html", "").startswith("<iframe") for data in shown) == 1
    assert any(data.get("text/plain") == "(1; 2^4, 3^4; 0)" for data in shown)


@pytest.mark.slow
def test_attach_a_sage_file_in_a_plain_python_kernel(tmp_path):
    nbformat = pytest.importorskip("nbformat")
    (tmp_path / "s.sage").write_text(SCRIPT.format("5 * 7^1") + "half = QQ(1/2)")
    cells = ["pi = 3", "%load_ext sage_fuchsian", "%attach s.sage", "print(genus, half, pi)"]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    assert printed(run_in_kernel(notebook, tmp_path, "ipykernel").cells[3]) == "3 1/2 3\n"


def outputs_of(cells, folder, kernel):
    nbformat = pytest.importorskip("nbformat")
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    return dict(zip(cells, run_in_kernel(notebook, folder, kernel).cells))


@pytest.mark.slow
@pytest.mark.parametrize("kernel", ["sage.repl.ipython_kernel", "ipykernel"])
def test_pages_bars_and_help_in_a_kernel(kernel, tmp_path):
    start = "from sage.all import *\nfrom sage_fuchsian import *\nD = DirichletDomain(SL2Z)"
    pages = ["D.explore()", "show(D.explore())", "pretty_print(D.explore())"]
    if kernel != "ipykernel":
        for mode in "latex", "ascii_art", "unicode_art", "plain":
            pages += [f"%display {mode}\n{call}" for call in pages[:2]]
    bar = "_ = D.group().length_spectrum(5, progress=True)"
    helps = {
        f"print(get_ipython().object_inspect_text({name!r}))": words
        for name, words in {
            "hilbert_newforms": ["max_memory", "_whole.py"],
            "D.plot": ["neighbors", "options", "_domain.py"],
            "FuchsianGroup": ["orientation_preserving", "_group.py"],
            "DirichletDomain": ["max_steps", "_domain.py"],
        }.items()
    }
    cells = outputs_of([start, *pages, bar, *helps], tmp_path, kernel)
    for page in pages:
        (text,) = (x["data"]["text/html"] for x in cells[page].outputs if "data" in x)
        assert text.startswith("<iframe") and "trust" in text.partition("</iframe>")[2], page
    assert {output["name"] for output in cells[bar].outputs} == {"stdout"}
    assert "%|" in printed(cells[bar]) and not printed(cells[bar]).split("\r")[-2].strip()
    for cell, (*arguments, file) in helps.items():
        signature, _, rest = printed(cells[cell]).partition("Docstring")
        assert all(word in signature for word in arguments) and file in rest, cell
