ifeq ($(OS),Windows_NT)
PYTHON ?= python
SCRIPTS := Scripts
else
PYTHON ?= python3
SCRIPTS := bin
endif
BIN := .venv/$(SCRIPTS)
READY := .venv/.ready
PARALLEL := -q -n auto --maxprocesses 4 --dist worksteal
PYTEST := $(BIN)/pytest $(PARALLEL)
UV := $(BIN)/python tools/uv_like_pip.py
LOWEST := _build/.lowest
# Between them, these reach the statistics, the reader, both commands, a cluster and a small book.
LOWEST_TESTS := lib/panelroots tests/numerics tests/reading tests/methods/test_other_programs.py \
	tests/panels/test_archive.py tests/cli/test_names.py \
	tests/cli/test_report.py::test_the_page_has_the_librarys_numbers \
	tests/simulation/test_cluster.py tests/book/test_pdf.py tests/book/test_slides.py \
	tests/replication/test_explorers.py tests/machines/test_foreign_build.py
SITE := _build/html
PDF := $(SITE)/downloads/panel-roots.pdf

.PHONY: book quick pdf test lint test-site test-install test-lowest test-wheels bench lock clean

book: $(READY)
	$(BIN)/panelroots data fetch --optional
	$(BIN)/panelroots build

quick: $(READY)
	$(BIN)/panelroots data fetch --optional
	$(BIN)/panelroots build --quick

# Prints the build that is there, of whatever kind. A new build removes the PDF with the old site.
pdf: $(READY)
	@test -f $(SITE)/index.html || $(MAKE) book
	$(BIN)/panelroots pdf

test: $(READY)
	$(PYTEST)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-site: $(READY)
	@test -f $(PDF) || $(MAKE) pdf
	$(PYTEST) -m site

test-install: $(READY)
	$(BIN)/pytest -q -m install

# Each dependency at the lowest version that pyproject.toml allows, and what those need at the latest.
# The kernels are compiled for a plain processor, whose packs are of the other width.
test-lowest: $(READY)
	$(UV) venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(UV) pip install --quiet --python $(LOWEST) --resolution lowest-direct --only-binary :all: \
		--requirements pyproject.toml --extra book --extra cluster --extra parquet
	$(UV) pip install --quiet --python $(LOWEST) --constraints requirements.lock \
		hypothesis openpyxl pytest pytest-timeout pytest-xdist xlwt
	$(UV) pip install --quiet --python $(LOWEST) --no-deps --editable .
	NUMBA_CPU_NAME=generic NUMBA_CACHE_DIR="$(CURDIR)/$(LOWEST)/numba" \
		$(LOWEST)/$(SCRIPTS)/pytest $(PARALLEL) $(LOWEST_TESTS)

test-wheels: $(READY)
	$(BIN)/pytest -q -m wheels tests/machines

bench: $(READY)
	$(BIN)/python -m benchmarks $(NAMES)

# One file pins every supported machine. `make test-wheels` checks the new pins.
lock: $(READY)
	$(UV) pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet -o requirements.lock

clean:
	rm -rf _build

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) tools/supported.py
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --only-binary :all: -r requirements.lock
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps -e .
	touch $@
