# PYTHON: unset, the demo takes python3, and the other targets the newest that .ci/pythons finds.
JOBS ?= 3
VENV ?= .venv
# An environment that only the demo has used may be too old for the extra `streets`, so the tests get their own.
DEV ?= $(if $(wildcard $(VENV)/.dev),$(VENV),$(if $(wildcard $(VENV)/.product),$(VENV)-dev,$(VENV)))
DEV := $(DEV)
BIN := $(DEV)/bin

# Where bytecode is turned off, as in many images, each process that a test starts would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test quick lint generated pictures bench

demo: $(VENV)/.product ## Plan an invented outage, then play it out on the board
	$(VENV)/bin/busbridge demo --board

test: $(DEV)/.dev
	$(BIN)/pytest --numprocesses $(JOBS) --dist loadfile

quick: $(DEV)/.dev ## No broker, browser or other slow test
	$(BIN)/pytest --numprocesses $(JOBS) --dist loadfile -m "not slow"

lint: $(DEV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

generated: $(DEV)/.dev ## Rewrite schemas/ and the settings reference from the models
	$(BIN)/python -m tests.generated.write

pictures: $(DEV)/.dev ## Take the manual's pictures again; needs Chromium
	$(BIN)/python -m tests.manual.pictures

bench: $(DEV)/.dev ## Needs a machine that is doing nothing else
	$(BIN)/python -m tests.benchmarks.outages
	$(BIN)/python -m tests.benchmarks.solver

$(VENV)/bin/python:
	$(or $(PYTHON),python3) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(VENV)/bin/python
	$(VENV)/bin/python -m pip install --quiet --editable .
	touch $@

$(DEV)/.dev: pyproject.toml
	.ci/environment $(DEV) $(PYTHON)
	touch $@ $(DEV)/.product
