PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
ON_ALL_CORES := -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder
# The workers fill the cores, so further threads of linear algebra would only wait.
test test-bounds test-lowest: export OPENBLAS_NUM_THREADS = 1
KERNEL_TESTS := tests/events tests/inference
LOWEST := .venv-lowest

.PHONY: demo docs pictures test test-bounds test-lowest lint

demo: $(VENV)/installed-demo
	$(BIN)/tailwait demo --out out/demo

# The manual as a site. A warning, such as a broken link, is an error.
docs: $(VENV)/installed-docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --doctree-dir build/doctrees docs build/docs
	@echo "Open build/docs/index.html"

pictures: $(VENV)/installed-dev
	PYTHONPATH=docs $(BIN)/python docs/images/redraw.py

# Several tests start Python anew. Where it may not write bytecode itself, each would compile the whole source.
test: $(VENV)/installed-test
	$(BIN)/python -m compileall -q src
	$(BIN)/python -m pytest $(ON_ALL_CORES)

# The kernels' tests with every index checked. Such kernels are compiled apart, into a cache of their own.
test-bounds: $(VENV)/installed-test
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=$(VENV)/checked-kernels $(BIN)/python -m pytest $(ON_ALL_CORES) $(KERNEL_TESTS)

# The suite on the oldest version of each dependency that pyproject.toml allows, which pip cannot choose.
test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/python -m pytest $(ON_ALL_CORES)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# One stamp per extra, so that each target installs only what it needs, and only once.
$(VENV)/installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@

# Made afresh, since an installed version that meets a bound would be kept.
$(LOWEST)/installed: pyproject.toml | $(BIN)/uv
	rm -rf $(LOWEST)
	$(BIN)/uv venv --quiet --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable ".[test]"
	touch $@

$(BIN)/uv: | $(BIN)/pip
	$(BIN)/python -m pip install --quiet "uv>=0.5"

# Debian and Ubuntu ship Python without ensurepip; there the system's pip fills the environment.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tailwait needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV) >/dev/null 2>&1 || { $(PYTHON) -m venv --without-pip $(VENV) && $(PYTHON) -m pip --python $(BIN)/python install --quiet pip; }
