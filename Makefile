PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo test lint baselines verdicts

# Install into .venv, and run a benchmark on the built-in problems.
demo: $(VENV)/.installed
	$(BIN)/ipmbench run configs/demo.yaml

# Install, lint, type-check and test. Set IPMBENCH_DATA to include the problem libraries.
test: lint
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrite the regression baselines, after a change that is meant to move counts.
baselines: $(VENV)/.installed-dev
	for config in configs/ci/*.yaml; do \
	  $(BIN)/ipmbench check $$config --baseline results/baselines/$$(basename $$config .yaml).csv --update || exit; \
	done

# Rewrite the generated end of docs/reproduction.md.
verdicts: $(VENV)/.installed-dev
	$(BIN)/ipmbench reproduce --summary --format markdown --output results/verdicts.md
	{ sed '/^<!-- generated/q' docs/reproduction.md; echo; cat results/verdicts.md; } > results/reproduction.md
	mv results/reproduction.md docs/reproduction.md

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("ipmbench needs Python 3.11 or later; set PYTHON")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[dev]'
	touch $@ $(VENV)/.installed
