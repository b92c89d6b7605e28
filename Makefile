# Each target sets up what it needs. PYTHON picks the interpreter: 3.11 gets CBC 2.10.3, and later ones the newer CBC.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
MODELS ?=

# What `make check` runs: the rules of the source, each kind of file, the library, and small solves on the real CBC.
QUICK_TESTS := \
	tests/test_layout.py \
	tests/test_thresholds.py \
	tests/model/test_attributes.py \
	tests/model/test_result_keys.py \
	tests/formats/test_packed_model.py \
	tests/formats/test_writers.py \
	tests/formats/sidecars/test_relative.py \
	tests/formats/solutions/test_result_file.py \
	tests/formats/solutions/test_solutions_and_tables.py \
	tests/api/test_library.py \
	tests/cli/test_solve.py::test_small_mips_match_enumeration \
	tests/cli/test_solve.py::test_json_has_the_shape_of_the_contract

.PHONY: demo check test lint style types bench docs clean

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

check: style types
	"$(BIN)/pytest" --quiet --numprocesses 2 $(QUICK_TESTS)

lint: style types
	MYPYPATH=build/types "$(BIN)/mypy" --package lpattr --platform win32 --cache-dir build/mypy-windows

style: $(VENV)/installed-dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .

# mypy must see the five folders as one package.
types: $(VENV)/installed-dev
	rm -rf build/types && mkdir -p build/types/lpattr
	for part in api/* model formats solve cli; do ln -s ../../../$$part build/types/lpattr/; done
	MYPYPATH=build/types "$(BIN)/mypy" --package lpattr

bench: $(VENV)/installed-dev
	"$(BIN)/python" -m compileall -q api model formats solve cli
	"$(BIN)/python" benchmarks/run.py $(if $(MODELS),--models "$(MODELS)") $(ONLY)

docs: $(VENV)/installed
	"$(BIN)/python" docs/generate.py

clean:
	rm -rf .venv .venv-* build *.egg-info
