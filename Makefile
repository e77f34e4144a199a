PYTHON ?= python3
PORT ?= 8000
CONTRACTS ?= 1000
BIN := .venv/bin
CATALOGUES := $(patsubst %.po,%.mo,$(wildcard heatportal/locale/*/LC_MESSAGES/*.po))
export PYTHON
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: install demo test lint bench messages screenshots

install: .venv/installed $(CATALOGUES)

.venv/installed: requirements.txt
	scripts/system-packages
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt
	touch $@

%.mo: %.po .venv/installed
	$(BIN)/pybabel --quiet compile --input-file $< --output-file $@ --locale de

demo: install
	$(BIN)/python manage.py demo --port $(PORT)

test: install
	@scripts/system-packages test
	$(BIN)/pytest --numprocesses auto --dist loadscope $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run

bench: install
	$(BIN)/python -m benchmarks --contracts $(CONTRACTS)

messages: install
	$(BIN)/python manage.py makemessages --locale de --no-location --no-obsolete --ignore tests

screenshots: install
	$(BIN)/python scripts/screenshots.py
