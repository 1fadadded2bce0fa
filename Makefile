PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint validate floors bench

run: .venv/.core
	$(BIN)/tes run cases/factory.toml --plot

test: .venv/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/lint-imports

validate: .venv/.core
	$(BIN)/tes validate

floors: .venv/floors/.done
	.ci/floors.sh .venv/floors/bin

bench: .venv/.dev
	$(BIN)/python -m benchmarks

.venv/.core: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --editable .
	touch $@

.venv/.dev: .venv/.core
	$(BIN)/pip install --quiet --no-compile --editable ".[dev]"
	touch $@

.venv/floors/.done: pyproject.toml
	$(PYTHON) -m venv .venv/floors
	$(PYTHON) .ci/floors.py > .venv/floors/pins.txt
	.venv/floors/bin/pip install --quiet --no-compile -r .venv/floors/pins.txt --editable . pytest hypothesis
	touch $@
