# Each target creates .venv and installs what it needs, at the versions in constraints.txt.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
# As pip does for an ordinary install. The specification itself is always read from its source.
COMPILE := $(BIN)/python -m compileall -q proofs sim scmt

.PHONY: prove test gate lint docs wheel

prove: .venv/product
	$(BIN)/scmt prove $(ARGS)

gate: .venv/product
	$(BIN)/scmt gate $(ARGS)

test: .venv/tools
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

docs: .venv/product
	$(BIN)/python tools/update_docs.py

wheel: .venv/tools
	$(BIN)/python tools/check_wheel.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "scmt needs Python 3.11 or later. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/product: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	$(COMPILE)
	@touch $@

.venv/tools: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[dev]'
	$(COMPILE)
	@touch $@ .venv/product
