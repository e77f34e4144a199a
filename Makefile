PYTHON ?= python3
PORT ?= 8000
CONTRACTS ?= 1000
LIVES ?= 2000
SEED ?= 1
BIN := .venv/bin
GERMAN := heatportal/locale/de/LC_MESSAGES/django
TEST_POSTGRES_URL ?= postgres:///postgres
PYTEST := $(BIN)/pytest --numprocesses auto --dist worksteal $(if $(LEDGER),--ledger=$(LEDGER))
export PYTHON
export PATH := $(CURDIR)/$(BIN):$(PATH)
# Without it, each of the tests' many processes would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo test test-slow test-postgres test-all test-tools check-wheel lint
.PHONY: soak bench messages screenshots

install: .venv/installed $(GERMAN).mo

.venv/installed: requirements.txt
	scripts/system-packages
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --requirement requirements.txt
	touch $@

$(GERMAN).mo: $(GERMAN).po scripts/catalogues.py .venv/installed
	$(BIN)/python scripts/catalogues.py

demo: install
	$(BIN)/python manage.py demo --port $(PORT)

test-tools: install
	@scripts/system-packages test

test: test-tools
	$(PYTEST) --part=quick $(ARGS)

test-slow: test-tools
	$(PYTEST) --part=slow $(ARGS)

test-postgres: test-tools
	DATABASE_URL='$(TEST_POSTGRES_URL)' $(PYTEST) --part=postgres $(ARGS)

test-all: test test-slow test-postgres

soak: install
	$(BIN)/python -m tests.lives --lives $(LIVES) --seed $(SEED) $(ARGS)

check-wheel: install
	scripts/check-wheel

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run

bench: install
	$(BIN)/python -m benchmarks --contracts $(CONTRACTS) $(ARGS)

messages: install
	$(BIN)/python manage.py makemessages --locale de --no-location --no-obsolete \
		--ignore tests --ignore benchmarks --ignore data --ignore requirements.txt
	$(BIN)/python -m scripts.tidy_catalogue

screenshots: install
	$(BIN)/python -m scripts.screenshots
