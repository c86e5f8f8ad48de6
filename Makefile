PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs wheel exhaustive benchmarks

demo: .venv/installed
	$(BIN)/bandsi diagnose kitaev --mu 0.3

test: .venv/tools
	$(BIN)/pytest -n auto --dist worksteal

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy bandsi models

docs: .venv/tools
	$(BIN)/mkdocs build --strict --quiet

wheel: .venv/tools
	bash tests/wheel.sh

# Every table of every family, checked against what is known. Rerunning resumes.
exhaustive: .venv/tools
	$(BIN)/python tests/exhaustive/all_groups.py build/survey
	$(BIN)/python tests/exhaustive/random_verdicts.py

# TBmodels needs an environment of its own, which the peers' tests build.
benchmarks: .venv/installed
	$(BIN)/python -m pip install --quiet --editable ".[benchmarks]"
	bash tests/peers.sh
	$(BIN)/python benchmarks/run.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/tools: .venv/installed
	$(BIN)/python -m pip install --quiet --editable ".[test,dev,docs]"
	touch $@
