PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint bench

# The delivery loop retries grades after an outage, and stops with the server.
demo: $(VENV)/has-demo
	@set -e; \
	lms=$$($(BIN)/python -m demo.prepare development.ini); \
	admin=$$($(BIN)/plti development.ini admin-link); \
	printf '\nOpen the practice LMS:  %s\nAdmin pages (one use):  %s\n\n' "$$lms" "$$admin"; \
	$(BIN)/plti development.ini deliver --loop --interval 2 & worker=$$!; \
	trap 'kill $$worker 2>/dev/null' EXIT; trap exit INT TERM; \
	$(BIN)/pserve development.ini

# The tests start many interpreters, which are a second quicker each with cached bytecode.
test: $(VENV)/has-dev
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --numprocesses auto --dist loadgroup $(ARGS)

lint: $(VENV)/has-dev $(VENV)/has-bench
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/has-bench
	$(BIN)/python -m benchmarks $(ARGS)

$(VENV)/has-%: setup.py | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)
