PYTHON ?= python3
TRADES ?= 1000
BIN := .venv/bin
READY := .venv/.installed

.PHONY: install java servers demo test test-system test-spark test-services test-fast test-manual bench lint study docs site lock

install: $(READY)

# Bytecode is compiled now, or every Spark Python worker pays seconds for it.
$(READY): pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(None if sys.version_info >= (3, 11) else "frtb-spark needs Python 3.11 or later: set PYTHON to one.")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -r requirements.lock -e .
	$(BIN)/python -m compileall -q frtb_spark
	@touch $@

java:
	@"$${JAVA_HOME:+$$JAVA_HOME/bin/}java" -version >/dev/null 2>&1 || \
		{ echo "Apache Spark needs Java 17 or later: install it, or set JAVA_HOME." >&2; exit 1; }

# The object stores of the system tests: SeaweedFS for S3, and Azurite for Azure.
servers:
	micromamba create --quiet --yes --prefix "$(CURDIR)/build/servers" --channel conda-forge seaweedfs
	npm install --silent --global --prefix build/servers azurite@3

demo: $(READY)
	$(BIN)/frtb demo build/demo --trades $(TRADES)
	$(BIN)/frtb backfill build/demo --lake build/lake --from 2024-12-30 --backtest-only --redo
	$(BIN)/frtb backfill build/demo --lake build/lake --from 2025-12-30 --redo

test: $(READY)
	$(BIN)/pytest --ignore tests/system

test-system: test-spark test-services

test-spark: java $(READY)
	TEST_ENGINE=spark $(BIN)/pytest -m "(pipeline or system) and not service" $(ONLY)

test-services: $(READY)
	TEST_ENGINE=spark $(BIN)/pytest tests/system -m service

test-fast: $(READY)
	$(BIN)/pytest --ignore tests/system -m "not pipeline"

test-manual: java $(READY)
	TEST_SLOW_PAGES=1 $(BIN)/pytest tests/manual
	TEST_SLOW_PAGES=1 TEST_ENGINE=spark $(BIN)/pytest tests/system/test_manual.py tests/system/test_airflow.py

bench: java $(READY)
	$(BIN)/python -m benchmarks.speed $(BENCH)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

study: $(READY)
	$(BIN)/python -m benchmarks.best_study docs/methodology/best-study.md

docs: $(READY)
	$(BIN)/python -m frtb_spark.reports.reference docs
	$(BIN)/python -m frtb_spark.cli.reference docs

site: $(READY)
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

lock: $(READY)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra dev --no-header --no-annotate \
		pyproject.toml -o requirements.lock
