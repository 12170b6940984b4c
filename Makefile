PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin

.PHONY: test slow-tests pytest lint types demo bench golden

# Side by side, as mypy uses only one core.
test: lint
	$(MAKE) -j 2 types pytest MARKS="not slow"

slow-tests:
	$(MAKE) pytest MARKS=slow

# Where Python writes no bytecode, each of the tests' hundreds of processes would compile the sources again.
pytest: $(VENV)/.dev
	$(BIN)/python -m compileall -q runtime generator
	$(BIN)/pytest -n 2 --dist loadfile -m "$(MARKS)"

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# Neither mypy nor import-linter follows the package-dir mapping, so they get a copy that has the import names.
types: $(VENV)/.dev
	tree=$$(mktemp -d) && trap 'rm -r "$$tree"' EXIT && mkdir "$$tree/shipgen" && \
	cp -Rp runtime/* generator "$$tree/shipgen/" && cd "$$tree" && \
	$(BIN)/mypy --config-file "$(CURDIR)/pyproject.toml" --cache-dir "$(CURDIR)/.mypy_cache" -p shipgen && \
	$(BIN)/lint-imports --config "$(CURDIR)/pyproject.toml" --no-cache

demo: $(VENV)/.base
	$(BIN)/shipgen compile ships/vectwin.toml
	$(BIN)/shipgen identify

bench: $(VENV)/.bench
	$(BIN)/python benchmarks/run.py $(ONLY)

golden: $(VENV)/.dev
	$(BIN)/pytest tests/generator/exports/test_c.py -k golden --update-golden

$(VENV)/.base: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet -e .
	touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet -e ".[$*]"
	touch $@ $(VENV)/.base
