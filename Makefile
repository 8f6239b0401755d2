PYTHON ?= $(shell command -v python3.11 >/dev/null && python3.11 -V >/dev/null 2>&1 && echo python3.11 || echo python3)
SEED ?= 1
RUNS ?= 10
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --constraint deploy/constraints.txt

# Each worker and subprocess of the tests would compile the source anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test scenarios loaded shaken lint campaign slips benchmarks

demo: .venv/runtime
	$(BIN)/rampit demo --site demo-site

# The tests wait about as long as they work, so two cores keep five workers busy.
test: .venv/dev
	$(BIN)/pytest --numprocesses 5 --dist worksteal

scenarios: .venv/dev
	$(BIN)/pytest --numprocesses 3 --dist worksteal -m lengthy

loaded: .venv/dev
	@while :; do :; done & trap "kill $$!" EXIT; trap 'exit 1' INT TERM; \
	for run in $$(seq $(RUNS)); do echo "== Run $$run"; $(MAKE) test || exit; done

shaken: .venv/dev
	$(BIN)/pytest --numprocesses 3 --dist worksteal -m 'not campaign' -p tests.shaking --shake $(SEED)

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

campaign: .venv/dev
	$(BIN)/pytest --numprocesses auto --timeout 0 -m campaign

slips: .venv/dev
	$(BIN)/python -m tests.slips

benchmarks: .venv/dev
	@set -e; for script in tests/benchmarks/[a-z]*.py; do \
		name=$$(basename $$script .py); echo "== $$name"; $(BIN)/python -m tests.benchmarks.$$name; \
	done

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/runtime: pyproject.toml deploy/constraints.txt | $(BIN)/pip
	@echo "Installing rampit into .venv; this takes a minute the first time."
	$(PIP) --editable .
	@touch $@

.venv/dev: pyproject.toml deploy/constraints.txt | $(BIN)/pip
	$(PIP) --editable '.[dev]'
	@touch $@ .venv/runtime
