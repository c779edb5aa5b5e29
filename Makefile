# Every target sets up what it needs, in .venv, with Sage from passagemath's wheels.
# With SAGE=sage (or a path) it uses that Sage instead, and installs only into .venv-sage.

PYTHON ?= python3
SAGE ?=
SOURCE ?= .
PYTEST_ARGS ?=

KERNEL := $(wildcard sage_fuchsian/kernel/*.pyx sage_fuchsian/kernel/*.pxd sage_fuchsian/kernel/*.h)
TOOLS := .venv/installed

ifeq ($(SAGE),)
READY := $(TOOLS)
PACKAGE := sage_fuchsian
RUN := PATH="$(CURDIR)/.venv/bin:$$PATH" sage
else
READY := own-sage
PACKAGE := .venv-sage/package/sage_fuchsian
RUN := PYTHONPATH="$(CURDIR)/.venv-sage/package:$(CURDIR)/.venv-sage/tools" $(SAGE)
endif

.PHONY: demo test lint doc figures soak mutate table subgroups hilbert curves bench shell notebook clean own-sage

demo: $(READY)  # both examples of the paper
	$(RUN) -python benchmarks/demo.py demo-output

test: $(READY)  # doctests and pytest; from tests/, so that they take the installed package
	cd tests && $(RUN) -t -p 2 --optional=sage ../$(PACKAGE) ../README.rst ../doc/*.rst
	cd tests && $(RUN) -python -m pytest -q -n 2 $(PYTEST_ARGS)

lint: $(TOOLS)  # the last line, for the script and the style of the explorer, needs npm
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	npx --yes @biomejs/biome@2.6.11 ci --error-on-warnings

doc: $(TOOLS)
	.venv/bin/sphinx-build -q -W --keep-going -b html doc doc/_build/html

figures: $(TOOLS)  # the pictures of the manual; one needs chromium
	$(RUN) -python doc/figures.py

soak: $(READY)  # random inputs; make soak SOAK_ARGS="--count 20000"
	cd tests && OPENBLAS_NUM_THREADS=1 $(RUN) -python soak/run.py $(SOAK_ARGS)

mutate: $(READY)  # remove each clause of the certificate in turn, and see a test fail
	cd tests && $(RUN) -python mutate.py

table: $(READY)  # make table TABLE=shimura-curves-genus-le-2.json
	$(RUN) -python benchmarks/table.py $(or $(TABLE),$(error give the path of the table: TABLE=...))

subgroups: $(READY)  # make subgroups TABLE=subgroups.json
	OPENBLAS_NUM_THREADS=1 $(RUN) -python benchmarks/subgroups.py $(or $(TABLE),$(error give the path of the tables: TABLE=...))

hilbert: $(READY)  # make hilbert DATA=a-folder-of-published-tables
	OPENBLAS_NUM_THREADS=1 $(RUN) -python benchmarks/hilbert.py $(or $(DATA),$(error give the path of the folder: DATA=...)) $(HILBERT_ARGS)

curves: $(READY)  # make curves DATA=a-folder-of-published-equations
	OPENBLAS_NUM_THREADS=1 $(RUN) -python benchmarks/curves.py $(or $(DATA),$(error give the path of the folder: DATA=...))

bench: $(READY)  # make bench PEER=a-built-copy-of-Rickards-package RELEASE=a-built-release-of-ours
	OPENBLAS_NUM_THREADS=1 $(RUN) -python benchmarks/run.py $(if $(PEER),--peer "$(PEER)") $(if $(RELEASE),--release "$(RELEASE)") $(BENCH_ARGS)

shell: $(READY)
	mkdir -p build && echo "from sage_fuchsian import *" > build/init.sage
	SAGE_STARTUP_FILE="$(CURDIR)/build/init.sage" $(RUN)

notebook: $(TOOLS)
	.venv/bin/pip install -q notebook
	PATH="$(CURDIR)/.venv/bin:$$PATH" jupyter notebook $(NOTEBOOK_ARGS) doc/example.ipynb

clean:
	rm -rf .venv .venv-sage build dist doc/_build demo-output *.egg-info sage_fuchsian/kernel/*.so

$(TOOLS): pyproject.toml setup.py $(KERNEL)
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "passagemath needs Python 3.11 or later: give one with PYTHON=...")'
	$(PYTHON) -m venv .venv
	.venv/bin/pip install -q -e ".[passagemath,dask,test,lint,doc]"
	touch $@

own-sage: .venv-sage/tools
	$(SAGE) -python -m pip install -q --upgrade --target .venv-sage/package $(SOURCE)

.venv-sage/tools:
	$(SAGE) -python -m pip install -q --target $@ pytest pytest-xdist hypothesis
