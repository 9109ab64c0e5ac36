PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/.installed
OLD_DUCKDB := $(VENV)/duckdb-1.1

.PHONY: install demo test lint

install: $(INSTALLED)

demo: $(INSTALLED)
	$(BIN)/wattshed demo

test: lint $(OLD_DUCKDB)
	$(BIN)/pytest

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Without compiled bytecode, Prefect's embedded server takes several times as long to start.
$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "wattshed needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --compile --constraint constraints.txt --editable '.[dev]'
	$(BIN)/python -m compileall -q wattshed flows ingest transforms models warehouse
	touch $@

# The driver that BI tools carry. It has no wheel after Python 3.13, and there its test skips.
$(OLD_DUCKDB): | $(INSTALLED)
	$(BIN)/python -c 'import sys; sys.exit(sys.version_info < (3, 14))' || \
		$(BIN)/python -m pip install --quiet --only-binary :all: --target $@ duckdb==1.1.3
