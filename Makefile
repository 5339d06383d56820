PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: table verdict test test-bounds test-lowest lint docs options notebooks

table: $(VENV)/.installed
	@$(BIN)/ihs reproduce rg $(ARGS)

verdict: $(VENV)/.installed
	@$(BIN)/ihs reproduce tradeoff --nodes 25,35 --methods hmsa,hmsa-auto,hga,vns --budget 0.5 \
		--gap-parts --jobs 2 $(ARGS)

# The tests start many processes. Bytecode saves each of them from translating our source again.
test: $(VENV)/.installed-test
	$(BIN)/python -m compileall -q ihs_* instances compare
	$(BIN)/pytest -n 2 --dist worksteal $(ARGS)

# Compile the kernels anew, with a check of every index, and run each kind of solve.
test-bounds: $(VENV)/.installed-test
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest tests/ihs_mip/test_bounds.py $(ARGS)

# All tests, with each dependency at the lowest version that pyproject.toml allows.
test-lowest:
	mkdir -p $(VENV)-lowest
	sed -n 's/^ *"\([a-z0-9-]*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > $(VENV)-lowest/pins.txt
	PIP_CONSTRAINT=$(VENV)-lowest/pins.txt $(MAKE) test VENV=$(VENV)-lowest

notebooks: $(VENV)/.installed-test
	$(BIN)/python tests/project/notebooks.py

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed-docs
	$(BIN)/python docs/site/build.py

options: $(VENV)/.installed
	$(BIN)/python tests/project/options_page.py
	$(BIN)/python tests/project/features_table.py

$(VENV)/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	@touch $@

$(VENV)/.installed-%: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[$*]"
	@touch $@
