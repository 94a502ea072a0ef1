PYTHON ?= python3
JOBS ?= 3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test quick lint generated bench

demo: $(VENV)/.product ## Plan an invented outage, then play it out on the board
	$(BIN)/busbridge demo --board

test: $(VENV)/.dev
	$(BIN)/pytest --numprocesses $(JOBS) --dist loadfile

quick: $(VENV)/.dev ## No broker, browser or other slow test
	$(BIN)/pytest --numprocesses $(JOBS) --dist loadfile -m "not slow"

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

generated: $(VENV)/.dev ## Rewrite schemas/ and docs/settings.md from the models
	$(BIN)/python -m tests.generated.write

bench: $(VENV)/.dev ## Needs a machine that is doing nothing else
	$(BIN)/python -m tests.benchmarks.outages
	$(BIN)/python -m tests.benchmarks.solver

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/.product
