PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest
PYTEST := -m pytest -n auto --maxprocesses 4 --dist worksteal

.PHONY: run test test-slow test-browser test-lowest lint benchmarks

run: .venv/installed
	$(BIN)/tempclust app $(ARGS)

test: .venv/installed-dev
	$(BIN)/python $(PYTEST) --ignore tests/browser -m "not slow" $(ARGS)

test-slow: .venv/installed-dev
	$(BIN)/python $(PYTEST) --ignore tests/browser -m slow $(ARGS)

test-browser: .venv/installed-dev
	$(BIN)/python $(PYTEST) tests/browser $(ARGS)

test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/python $(PYTEST) tests/core tempclust_core $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmarks: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed

# The oldest versions that requirements.txt allows have wheels for Python 3.11 and 3.12.
$(LOWEST)/installed: pyproject.toml requirements.txt
	$(PYTHON) -m venv --clear $(LOWEST)
	sed 's/>=/==/' requirements.txt > $(LOWEST)/pins.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/pins.txt --editable ".[dev]"
	touch $@
