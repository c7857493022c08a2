# Each target does its own set-up. Without make, see the pip lines in README.md.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: demo test lint bench models tools clean

demo: $(VENV)/.base
	$(BIN)/imuforge demo

test: $(VENV)/.dev tools
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.bench tools
	$(BIN)/python -m benchmarks $(ONLY)

models: $(VENV)/.dev
	$(BIN)/imuforge train models $(ONLY) $(if $(STALE),--stale)

tools:
	@sh scripts/install-tools.sh

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable .
	touch $@

$(VENV)/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable ".[all,dev]"
	touch $@

$(VENV)/.bench: $(VENV)/.dev
	$(PIP) --editable ".[bench]"
	touch $@

clean:
	rm -rf $(VENV) .tools build dist imuforge-demo
