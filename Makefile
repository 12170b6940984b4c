PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin

.PHONY: test lint types demo bench golden

test: lint types
	$(BIN)/pytest -n 2 --dist loadfile

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy does not follow the package-dir mapping, so it gets a tree of links that has the import names.
types: $(VENV)/.dev
	tree=$$(mktemp -d) && trap 'rm -r "$$tree"' EXIT && mkdir "$$tree/shipgen" && \
	ln -s "$(CURDIR)"/runtime/* "$(CURDIR)/generator" "$$tree/shipgen/" && cd "$$tree" && \
	$(BIN)/mypy --config-file "$(CURDIR)/pyproject.toml" --cache-dir "$(CURDIR)/.mypy_cache" -p shipgen

demo: $(VENV)/.base
	$(BIN)/shipgen compile ships/vectwin.toml
	$(BIN)/shipgen identify

bench: $(VENV)/.bench
	$(BIN)/python benchmarks/run.py $(ONLY)

golden: $(VENV)/.dev
	$(BIN)/pytest tests/test_export_c.py -k golden --update-golden

$(VENV)/.base: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet -e .
	touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet -e ".[$*]"
	touch $@ $(VENV)/.base
