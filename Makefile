PYTHON ?= python3
BIN := .venv/bin
NB ?= $(wildcard notebooks/*.ipynb)
PYTEST := $(BIN)/pytest --numprocesses logical --maxprocesses 8
# Python compiles a module when it is first imported. Most never are, and pip would compile all.
INSTALL := $(BIN)/pip install --quiet --no-compile --editable
unexport PYTHONDONTWRITEBYTECODE  # else each process would compile them again

.PHONY: figures lab test test-all site test-site lint refresh
.NOTPARALLEL:

figures: .venv/installed
	$(BIN)/tasep figures

lab: .venv/installed
	$(BIN)/jupyter lab notebooks/00_primer.ipynb --notebook-dir .

# The unit tests, and nbval on every notebook.
test: .venv/installed-test
	$(PYTEST) -m "not slow"

# Those, and then the slow ones: browsers, the site, Dask, notebooks with other parameters.
test-all: test site .venv/installed-test-all
	TASEP_SITE=build/site $(PYTEST) -m slow

# OPTIONS=--coarse gives a quick draft.
site: .venv/installed-site
	$(BIN)/python -m website $(OPTIONS)

test-site: site .venv/installed-test-all
	TASEP_SITE=build/site $(PYTEST) tests/website

lint: .venv/installed-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

# Runs notebooks in place, to commit their outputs.
refresh: .venv/installed
	$(BIN)/python scripts/refresh_notebooks.py $(NB)

# The package with what it needs to run.
.venv/installed: pyproject.toml | $(BIN)/pip
	$(INSTALL) .
	@touch $@

# The same, with one of the extras of pyproject.toml.
.venv/installed-%: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[$*]'
	@touch $@ .venv/installed

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
	  { echo "Python 3.11 or later is needed: try make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv .venv
