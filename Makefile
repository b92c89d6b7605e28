# Each target sets up what it needs. PYTHON picks the interpreter: 3.11 gets CBC 2.10.3, and later ones the newer CBC.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
MODELS ?=

.PHONY: demo test lint bench docs clean

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --editable .
	"$(BIN)/python" -m compileall -q api model formats solve cli
	touch "$@"

$(VENV)/installed-dev: $(VENV)/installed
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch "$@"

demo: $(VENV)/installed
	@PATH="$(BIN):$$PATH" sh examples/demo.sh

test: $(VENV)/installed-dev
	"$(BIN)/pytest" --quiet --numprocesses auto

# mypy must see the five folders as one package.
lint: $(VENV)/installed-dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	rm -rf build/types && mkdir -p build/types/lpattr
	for part in api/* model formats solve cli; do ln -s ../../../$$part build/types/lpattr/; done
	MYPYPATH=build/types "$(BIN)/mypy" --package lpattr
	MYPYPATH=build/types "$(BIN)/mypy" --package lpattr --platform win32 --cache-dir build/mypy-windows

bench: $(VENV)/installed-dev
	"$(BIN)/python" -m compileall -q api model formats solve cli
	"$(BIN)/python" benchmarks/run.py $(if $(MODELS),--models "$(MODELS)") $(ONLY)

docs: $(VENV)/installed
	"$(BIN)/python" docs/generate.py

clean:
	rm -rf .venv .venv-* build *.egg-info
