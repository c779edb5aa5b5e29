"""Build the compiled kernel. The metadata is in pyproject.toml."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNEL = Path("sage_fuchsian", "kernel")
# The error bounds count one rounding for each operation, so the compiler must not fuse any.
FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno"]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
}

extensions = [
    Extension(
        f"sage_fuchsian.kernel.{source.stem}",
        [source.as_posix()],
        include_dirs=[KERNEL.as_posix()],
        extra_compile_args=FLAGS,
    )
    for source in sorted(KERNEL.glob("*.pyx"))
]

setup(
    ext_modules=cythonize(extensions, build_dir="build", compiler_directives=DIRECTIVES),
    options={"build_ext": {"parallel": 2}},
)
