# Every target builds a virtual environment first, with the extras that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
CHECK_PYTHON = $(PYTHON) -c 'import sys; sys.exit("Python 3.11 or newer is needed: make PYTHON=..." if sys.version_info < (3, 11) else 0)'
PYTEST = -m pytest -n auto --maxprocesses 4 --dist worksteal
# The doctests, and the tests of the package that start no notebook kernel and no browser.
QUICK = factornb tests/test_paper.py $(addprefix tests/,method reading simulation analysis plots)

OLDEST ?= .venv-oldest
# These tests say nothing about older versions than those in constraints.txt, which made the saved
# outputs, the figures and the pickle (pandas 2 cannot load pandas 3's), and which an install gets.
NEED_PINNED_VERSIONS = \
	tests/test_notebooks.py::test_strict_nbval \
	tests/test_notebooks.py::test_an_edited_number_and_a_swapped_figure_fail_nbval \
	tests/test_moved.py::test_a_released_pickle_loads \
	tests/test_project.py::test_installs_from_a_wheel_and_from_git

.PHONY: run lint quick test test-oldest lab book pdf slides refresh

run: $(VENV)/has-base
	$(BIN)/factornb run $(ARGS)

lint: $(VENV)/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

quick: lint
	$(BIN)/python $(PYTEST) $(QUICK) $(ARGS)

test: lint
	$(BIN)/python $(PYTEST) $(ARGS)

# The lowest release of each dependency is found on its own, and then required. Resolved in one
# step, a new indirect dependency could lift it above its bound, and leave that bound untested.
test-oldest: $(OLDEST)/bin/uv
	$(OLDEST)/bin/uv pip compile --quiet --python $(OLDEST) --resolution lowest-direct --no-deps \
		--all-extras pyproject.toml > $(OLDEST)/lowest.txt
	$(OLDEST)/bin/uv pip install --quiet --python $(OLDEST) -r $(OLDEST)/lowest.txt -e '.[test,lab]'
	$(OLDEST)/bin/python $(PYTEST) $(addprefix --deselect=,$(NEED_PINNED_VERSIONS)) $(ARGS)

lab: $(VENV)/has-lab
	$(BIN)/jupyter lab notebooks/00_start_here.ipynb

book: $(VENV)/has-book
	$(BIN)/python .book/build.py build/book

pdf: book $(VENV)/has-classroom
	$(BIN)/python .book/pdf.py build/book build/factornb.pdf $(ARGS)

slides: book $(VENV)/has-classroom
	$(BIN)/python .book/slides.py build/book build/slides $(ARGS)

refresh: $(VENV)/has-base
	$(BIN)/python -m factornb.jupyter.refresh $(ARGS)

$(VENV)/has-base: pyproject.toml constraints.txt
	@$(CHECK_PYTHON)
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(INSTALL) -e .
	touch $@

$(VENV)/has-%: $(VENV)/has-base
	$(INSTALL) -e '.[$*]'
	touch $@

$(OLDEST)/bin/uv:
	@$(CHECK_PYTHON)
	$(PYTHON) -m venv $(OLDEST)
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check uv
