PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# Done once beforehand, so that no first command and no test process waits for it.
COMPILE = $(BIN)/python -m compileall -q jara && $(BIN)/python -c "import jara.assessment.sites.fast as engine; import jara.engines.fast; engine.compile_kernels()"
WRONG_PYTHON = jara needs Python 3.11 to 3.14, and $(PYTHON) is %d.%d. Name another, as in: make PYTHON=python3.14 $(MAKECMDGOALS)
CHECK_PYTHON = $(PYTHON) -c "import sys; found = sys.version_info[:2]; sys.exit(0 if (3, 11) <= found <= (3, 14) else '$(WRONG_PYTHON)' % found)"

.PHONY: example app install test test-page without-pyjags lint lowest mutants parity benchmark studies docs figures site screenshot

example: install
	$(BIN)/jara example blue-shark results/blue-shark
	$(BIN)/jara fit results/blue-shark/north_atlantic.csv --name "North Atlantic blue shark" \
		--generation-length 10 --min-observation-error 0.25 --seed 1 --until-converged --out results/north-atlantic

app: install
	$(BIN)/jara app

install: $(VENV)/.installed

test: $(VENV)/.installed-dev
	$(COMPILE)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal

test-page: $(VENV)/.installed-dev
	$(COMPILE)
	$(BIN)/pytest -q -m browser tests/app

# As on Windows: neither pyjags nor anything that only it brings is installed, and the JAGS program is.
without-pyjags: $(VENV)-program/.installed
	$(VENV)-program/bin/python -c "import importlib.util as u; assert not u.find_spec('pyjags')"
	JARA_NEEDS_JAGS=1 OPENBLAS_NUM_THREADS=1 $(VENV)-program/bin/pytest -q -m "" tests/engines/test_without_pyjags.py

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The oldest releases that pyproject.toml allows, in an environment of their own.
lowest: $(VENV)/.installed-dev
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --seed --python $(BIN)/python $(VENV)-lowest
	$(BIN)/uv pip install --quiet --python $(VENV)-lowest --resolution lowest-direct --editable ".[dev]"
	touch $(VENV)-lowest/.installed-dev
	$(MAKE) test VENV=$(VENV)-lowest

mutants: $(VENV)/.installed-dev
	$(BIN)/python -m pip install --quiet "mutmut>=3.10"
	rm -rf mutants
	OPENBLAS_NUM_THREADS=1 $(BIN)/mutmut run
	$(BIN)/mutmut results --all true | $(BIN)/python benchmarks/mutants.py

parity: $(VENV)/.installed-dev
	$(BIN)/pytest -q -m parity --ignore tests/engines --ignore tests/catch --ignore tests/assessment/test_sites_samplers.py
	$(BIN)/pytest -q -m parity tests/engines tests/catch tests/assessment/test_sites_samplers.py -k full_length

benchmark: $(VENV)/.installed-dev
	$(COMPILE)
	for name in engines commands jags_program waiting shortcuts page censuses batches official counts reader questions; do PYTHONPATH=. $(BIN)/python benchmarks/$$name.py || exit 1; done

studies: $(VENV)/.installed-dev
	for name in stories sharks skill forecasts rate_windows sites audits count_studies; do PYTHONPATH=. $(BIN)/python benchmarks/$$name.py || exit 1; done
	$(BIN)/pytest -q -m parity tests/engines tests/catch tests/assessment/test_sites_samplers.py -k "not full_length"

docs: install
	$(BIN)/python docs/generate.py

figures: install
	PYTHONPATH=. $(BIN)/python docs/figures.py

# Any warning fails it: a broken link or anchor, a missing picture, a page that the README's table leaves out.
site: $(VENV)/.installed-site
	rm -rf site
	$(BIN)/sphinx-build --quiet --fail-on-warning --keep-going --fresh-env --conf-dir docs --doctree-dir build/doctrees . site

screenshot: $(VENV)/.installed-dev
	PYTHONPATH=. $(BIN)/python docs/screenshot.py

$(BIN)/python:
	@$(CHECK_PYTHON)
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(COMPILE)
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed

$(VENV)/.installed-site: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[site]"
	touch $@

$(VENV)-program/.installed: pyproject.toml
	@$(CHECK_PYTHON)
	$(PYTHON) -m venv --clear $(@D)
	$(PYTHON) -c "import tomllib; print(*tomllib.load(open('$<', 'rb'))['project']['dependencies'], sep='\n')" \
		| grep -v '^pyjags' > $(@D)/requirements.txt
	$(@D)/bin/python -m pip install --quiet --no-compile --requirement $(@D)/requirements.txt pytest hypothesis
	touch $@
