PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint kernels benchmark paper

run: .venv/installed
	$(BIN)/distributed-solver solve examples/shift.xlsx --output results/plan.json --output results/plan.xlsx --output results/plan.html

test: .venv/installed
	$(MAKE) --jobs 2 lint kernels
	$(BIN)/pytest -q --numprocesses 2

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# With bytecode, the many processes that tests start need not compile the package each, even where Python writes none.
kernels: .venv/installed
	$(BIN)/python -m compileall -q distributed_solver
	$(BIN)/python -m tests.kernels

benchmark: .venv/installed
	$(BIN)/python -m benchmarks.headline

paper: .venv/installed
	$(BIN)/python -m benchmarks.paper

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --constraint constraints.txt --editable '.[test]'
	$(BIN)/python -m compileall -qq -j 0 .venv/lib || true  # pip would use one core; it too passes over what is not Python 3
	touch $@
