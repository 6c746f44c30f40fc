# Each target does all the set-up that it needs.

PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check
INSTALL := $(PIP) install --quiet --constraint constraints.txt

# The compiled build, apart from the editable one so that it never hides a change to the source.
FAST := build/fast
COMPILED := cd $(FAST) && PYTHONPATH="$(CURDIR)/$(FAST)" "$(CURDIR)/$(BIN)/python"
SOURCES := $(shell find railsim sim ctc otw_server dashboard_server pathnet lib* data \
	-type f -not -name '*.pyc') setup.py

export RAILSIM_REFERENCE ?= $(abspath ../shared/reference)
export RAILSIM_PEERS ?= $(CURDIR)/.venv-peers

.PHONY: run test test-slow test-installs lint bench fuzz model clean

run: .venv/installed
	@sh .ci/system-packages run
	$(BIN)/railsim run demo --report

test: .venv/installed-dev
	@sh .ci/system-packages test
	$(BIN)/python -m pytest -m "not slow" --numprocesses 2 --dist worksteal

test-slow: .venv/installed-dev
	@PYTHON=$(BIN)/python sh .ci/system-packages test-slow
	$(BIN)/python -m pytest -m slow

# All twelve, where test-slow tries three.
test-installs: .venv/installed-dev
	@PYTHON=$(BIN)/python sh .ci/system-packages test-installs
	RAILSIM_INSTALLS=all $(BIN)/python -m pytest --verbose tests/test_installs.py -k every_command

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# All of them, or those named: make bench ONLY="ticks solve"
bench: build/fast/built .venv-peers/installed
	@sh .ci/system-packages test
	rm -rf $(FAST)/benchmarks $(FAST)/tests && cp -R benchmarks tests $(FAST)
	$(COMPILED) -m benchmarks $(ONLY)

fuzz: .venv/installed-dev
	$(BIN)/python -m tests.fuzzing --seconds 600

model: build/fast/built
	$(COMPILED) -m railsim.batch.default_model "$(CURDIR)/data/models/simulated.json"

clean:
	rm -rf .venv .venv-peers build dist *.egg-info

# pip comes last into a new environment, so one that was left half made is completed.
.venv/bin/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "railsim needs Python 3.11 or later. Name one: make PYTHON=python3.12"; exit 1; }
	@PYTHON=$(PYTHON) sh .ci/system-packages venv
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | .venv/bin/pip
	$(INSTALL) --editable .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | .venv/bin/pip
	$(INSTALL) --editable '.[dev]'
	@touch .venv/installed $@

.venv-peers/installed: benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip --disable-pip-version-check install --quiet --requirement $<
	@touch $@

build/fast/built: $(SOURCES) | .venv/installed-dev
	@echo "Compiling the cores, which takes a few minutes."
	rm -rf $(FAST)
	$(INSTALL) --no-deps --target $(FAST) .
	@touch $@
