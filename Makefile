PYTHON ?= python3
BIN := .venv/bin
NB ?= $(wildcard notebooks/*.ipynb)

.PHONY: figures test lab lint refresh site test-site

figures: .venv/installed
	$(BIN)/tasep figures

test: .venv/installed
	$(BIN)/pytest

lab: .venv/installed
	$(BIN)/jupyter lab notebooks/00_primer.ipynb --notebook-dir .

# OPTIONS=--coarse gives a quick draft.
site: .venv/installed
	$(BIN)/python -m website $(OPTIONS)

test-site: site
	TASEP_SITE=build/site $(BIN)/pytest tests/site tests/display/test_site_explorers.py

lint: .venv/installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

# Runs notebooks in place, to commit their outputs.
refresh: .venv/installed
	$(BIN)/python scripts/refresh_notebooks.py $(NB)

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
	  { echo "Python 3.11 or later is needed: try make PYTHON=python3.12"; exit 1; }
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -e '.[dev]'
	touch $@
