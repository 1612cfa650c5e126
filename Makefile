# Every target builds the virtual environment first, with the extras that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: run test lab book refresh

run: $(VENV)/has-base
	$(BIN)/factornb run $(ARGS)

test: $(VENV)/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lab: $(VENV)/has-lab
	$(BIN)/jupyter lab notebooks/00_start_here.ipynb

book: $(VENV)/has-book
	$(BIN)/python .book/build.py build/book

refresh: $(VENV)/has-base
	$(BIN)/python -m factornb.jupyter.refresh $(ARGS)

$(VENV)/has-base: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or newer is needed: make PYTHON=..." if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(INSTALL) -e .
	touch $@

$(VENV)/has-%: $(VENV)/has-base
	$(INSTALL) -e '.[$*]'
	touch $@
