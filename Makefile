# `make demo` runs the product and `make test` checks it. Each sets up what it needs.
PYTHON ?= python3
BIN := .venv/bin
# The tests start hundreds of processes, and each would compile every library again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test quick lint lint-python lint-javascript system wheels

demo: .venv/product
	$(BIN)/mushra demo $(ARGS)

# Python's packages and checks do not wait for the system's packages.
# pytest gets one more process than a small machine has cores, because the browser and server tests often wait.
test: | $(BIN)/pip
	$(MAKE) --no-print-directory --jobs 2 system lint wheels
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder $(ARGS)

quick: .venv/development
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --quiet --numprocesses 2 --dist loadfile -m "not slow" $(ARGS)

lint: lint-python lint-javascript

lint-python: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-javascript: node_modules/.package-lock.json
	npm run --silent lint

# It asks the package index.
wheels: .venv/development
	$(BIN)/python -m harness.wheels

system:
	sh .ci/install-system-packages

$(BIN)/pip:
	$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: make PYTHON=..." * (sys.version_info < (3, 11)) or 0)'
	$(PYTHON) -c 'import ensurepip' 2>/dev/null || sh .ci/install-system-packages python3-venv
	$(PYTHON) -m venv .venv

.venv/product: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[sofa]'
	touch $@

# uv installs this larger set in a fraction of pip's time.
.venv/development: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --constraint constraints.txt --editable '.[dev]'
	touch $@ .venv/product

node_modules/.package-lock.json: package-lock.json | system
	npm ci --no-audit --no-fund
