# Needs only Python 3.11 or later. Everything is installed into .venv, with uv from .tools.
PYTHON ?= python3
UV := .tools/bin/uv
BIN := .venv/bin
INSTALL := $(UV) pip install --python $(BIN)/python --compile-bytecode
COMPILE := $(UV) pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate

.PHONY: demo install test lint wheel pins migration kept-warehouse

demo: install
	$(BIN)/railtakt demo $(ARGS)

install: .venv/installed

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel: | $(UV)
	rm -rf build dist
	$(UV) build --wheel --python $(PYTHON)

# After a change to the dependencies in pyproject.toml.
pins: | $(UV)
	$(COMPILE) pyproject.toml --extra dask --extra dev --output-file requirements/dev.txt
	$(COMPILE) pyproject.toml --constraints requirements/dev.txt --output-file requirements/run.txt

# After a change to the tables: make migration NAME=add_depots
migration: install
	$(BIN)/python -m pipelines.warehouse.revise $(NAME)

# At a release with a new format: keep a small workspace, which later releases must still open.
kept-warehouse: .venv/installed-dev
	$(BIN)/python -m tests.pipelines.warehouse.kept

# Debian ships Python without ensurepip; there, the system's pip puts uv in the same place.
$(UV):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	if $(PYTHON) -m venv .tools; then .tools/bin/python -m pip install --quiet uv; \
	else rm -rf .tools && $(PYTHON) -m pip install --quiet --target .tools uv; fi

$(BIN)/python: | $(UV)
	$(UV) venv --quiet --python $(PYTHON) .venv

.venv/installed: requirements/run.txt pyproject.toml | $(BIN)/python
	$(INSTALL) --requirements requirements/run.txt --editable .
	$(BIN)/railtakt compile
	touch $@

.venv/installed-dev: requirements/dev.txt pyproject.toml | $(BIN)/python
	$(INSTALL) --requirements requirements/dev.txt --editable .
	$(BIN)/railtakt compile
	touch .venv/installed $@
