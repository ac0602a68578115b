PYTHON ?= python3
BIN := .venv/bin

# Tests start many processes. Each module is compiled when it is first imported, and must not be compiled again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test quick lint docs kernels benchmark paper

run: .venv/installed
	$(BIN)/distributed-solver solve examples/shift.xlsx --output results/plan.json --output results/plan.xlsx --output results/plan.html

# Three workers suit two cores, since the tests of clusters mostly wait.
test quick: .venv/installed
	$(MAKE) --jobs 2 kernels lint docs
	$(BIN)/pytest -q --numprocesses 3 $(if $(filter quick,$@),-m quick)

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: .venv/installed
	$(BIN)/mkdocs build --strict

kernels: .venv/installed
	$(BIN)/python -m tests.kernels

benchmark: .venv/installed
	$(BIN)/python -m benchmarks.headline

paper: .venv/installed
	$(BIN)/python -m benchmarks.paper

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --constraint constraints.txt --editable '.[test]'
	touch $@
