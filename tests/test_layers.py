"""The folders are layers, and imports point down them: those inside functions too."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import sage_fuchsian

PACKAGE = Path(sage_fuchsian.__file__).parent
LAYERS = [
    {"kernel"},
    {"runtime"},
    {"fields"},
    {"quaternions"},
    {"combinatorics"},
    {"geometry"},
    {"surface"},
    {"families"},
    {"geodesics", "hecke", "expansions"},
    {"storage", "display"},
    {"reading"},
    {"parents"},
]
RANK = {name: k for k, layer in enumerate(LAYERS) for name in layer}
FILES = {
    ".".join(("sage_fuchsian", *path.relative_to(PACKAGE).with_suffix("").parts)): path
    for path in PACKAGE.rglob("*.py")
}


def imports(module):
    """The dotted names that a module imports."""
    for node in ast.walk(ast.parse(FILES[module].read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def folder(name):
    parts = [*name.split("."), ""]
    return parts[1] if parts[0] == "sage_fuchsian" and parts[1] in RANK else None


def test_the_folders_are_the_layers_and_few_files_lie_loose():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == RANK.keys()
    assert len(list(PACKAGE.glob("*.py"))) <= 5


def test_imports_point_down_the_layers():
    for module in filter(folder, FILES):
        own = folder(module)
        for name in imports(module):
            if folder(name):
                assert folder(name) == own or RANK[folder(name)] < RANK[own], (module, name)
            elif name.startswith("sage_fuchsian") and own != "parents":
                assert name.startswith("sage_fuchsian._errors."), (module, name)


def test_each_subject_of_the_parents_has_a_small_folder_and_imports_point_down_those():
    subjects = ["domains", "hilbert", "functions", "groups", "surveys"]
    assert {path.parent.name for path in PACKAGE.glob("parents/*/*.py")} == set(subjects)
    for rank, subject in enumerate(subjects):
        modules = [module for module in FILES if f".parents.{subject}." in module]
        assert len(modules) <= 12
        for name in (name for module in modules for name in imports(module)):
            assert not any(f".parents.{later}" in name for later in subjects[rank + 1 :]), name


def test_the_hecke_engine_knows_no_source_and_no_source_knows_a_space():
    for part in "engine", "curves", "definite":
        for module in (module for module in FILES if f".hecke.{part}." in module):
            used = [name.split(".")[2] for name in imports(module) if folder(name) == "hecke"]
            assert set(used) <= {"engine", part}, module


def test_no_imports_go_round_in_a_circle():
    def files(names):
        return {m for name in names for m in (name, name.rpartition(".")[0]) if m in FILES}

    order = TopologicalSorter({module: files(imports(module)) for module in FILES}).static_order()
    assert set(order) == FILES.keys()


def test_what_the_layers_know_nothing_of():
    assert not any(name.startswith("sage_fuchsian") for name in imports("sage_fuchsian.check"))
    for module in filter(folder, FILES):
        if "sage.all.pari" in imports(module):
            assert folder(module) in ("fields", "quaternions", "families", "reading"), module
        if folder(module) == "parents" and not module.endswith("._public"):
            assert not any("_pari" in name for name in imports(module)), module
    for path in PACKAGE.glob("kernel/*.p[yx][xd]"):
        assert "sage." not in path.read_text(), path
