# Each target makes the virtual environment that it needs, under .venvs/.
PYTHON ?= python3
OUT ?= out
FUZZ_EXAMPLES ?= 10000
NATIVE_SOURCES := pyproject.toml CMakeLists.txt $(shell find qbp_stim -name '*.cc' -o -name '*.h')
STUDY_FILES := $(sort $(wildcard benchmarks/results/*/*.toml))

.PHONY: compare study results test test-oldest test-codes fuzz lint sanitize benchmark clean

compare: .venvs/run/installed
	.venvs/run/bin/qbp-stim compare --out $(OUT) $(ARGS)

study: $(STUDY_FILES:benchmarks/results/%.toml=$(OUT)/study/%.done)
	.venvs/run/bin/python -m benchmarks.results.rare $(OUT)/study/overhead

results: .venvs/run/installed
	.venvs/run/bin/python -m benchmarks.results.redraw $(STATS)

# The files of a folder share their statistics, and each takes every core.
.NOTPARALLEL:
$(OUT)/study/%.done: benchmarks/results/%.toml | .venvs/run/installed
	.venvs/run/bin/qbp-stim compare $< --out $(@D) $(ARGS)
	touch $@

test: .venvs/test/installed
	.venvs/test/bin/pytest $(ARGS)

test-oldest: .venvs/oldest/installed
	.venvs/oldest/bin/pytest $(ARGS)

test-codes: .venvs/codes/installed
	.venvs/codes/bin/pytest tests/codes/test_foreign.py $(ARGS)

# Each input has 10 s, and the run 2 GB.
fuzz: .venvs/test/installed
	ulimit -v 2000000; OPENBLAS_NUM_THREADS=1 FUZZ_EXAMPLES=$(FUZZ_EXAMPLES) \
	.venvs/test/bin/pytest -k fuzz --hypothesis-show-statistics $(ARGS)

lint: .venvs/test/installed
	.venvs/test/bin/ruff check .
	.venvs/test/bin/ruff format --check .
	.venvs/test/bin/mypy

# Python is not built with the sanitizers, so their runtime must be loaded first; and it leaks by design.
sanitize: .venvs/sanitize/installed
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0 .venvs/sanitize/bin/pytest --capture=sys -m native $(ARGS)

benchmark: .venvs/benchmarks/installed
	.venvs/benchmarks/bin/python -m benchmarks "$(OF)" $(ARGS)

clean:
	rm -rf .venvs build

INSTALL_run := --editable .
INSTALL_test := --editable '.[test,lint]'
# Every dependency that pyproject.toml lists on a line of its own, and Dask, at its lower bound.
OLDEST := $(shell sed -nE 's/^(    |cluster = \[)"([a-z]+)[][a-z]*>=([0-9.]+)".*/\2==\3/p' pyproject.toml)
INSTALL_oldest := --editable '.[test]' $(OLDEST)
INSTALL_sanitize := --editable '.[test]' --config-settings=cmake.define.QBP_SANITIZE=ON --config-settings=install.strip=false
INSTALL_codes := --editable '.[test,codes]'
INSTALL_benchmarks := --editable '.[peers,cluster]'

# Editable installs follow changes to the Python files, so only the others call for a new one.
.venvs/%/installed: $(NATIVE_SOURCES)
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: set PYTHON")'
	$(PYTHON) -m venv .venvs/$*
	.venvs/$*/bin/python -m pip install --quiet $(INSTALL_$*)
	touch $@
