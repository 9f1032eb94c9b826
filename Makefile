PYTHON ?= python3
VENV ?= .venv
WORKERS ?= auto
BIN := $(VENV)/bin

.PHONY: demo test test-quick test-slow check weights

demo: $(VENV)/.installed
	$(BIN)/disc-jax demo

test: weights
	$(BIN)/pytest -q -n $(WORKERS) --maxprocesses 4 --dist loadgroup -m "not slow"

test-quick: weights
	$(BIN)/pytest -q -n $(WORKERS) --maxprocesses 4 --dist loadgroup -m quick

test-slow: weights $(VENV)/.torch
	$(BIN)/python -m tests.fetch_weights large
	$(BIN)/pytest -q -n $(WORKERS) --maxprocesses 3 --dist loadgroup -m slow

check: $(VENV)/.installed-check
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("disc-jax needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --editable .
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@ $(VENV)/.installed

# The tests reach no network, so the encoders' base weights are fetched first, once.
weights: $(VENV)/.installed-test
	$(BIN)/python -m tests.fetch_weights default english multilingual

# On Linux, plain "torch" is a CUDA build of several GB, which no test needs. If pip knows of no
# CPU build, uv knows where PyTorch keeps it.
TORCH := torch==2.13.0$(if $(filter Linux,$(shell uname -s)),+cpu)

$(VENV)/.torch: pyproject.toml | $(VENV)/.installed-test
	$(BIN)/pip install --quiet '$(TORCH)' || { $(BIN)/pip install --quiet uv && \
		$(BIN)/uv pip install --python $(BIN)/python --torch-backend cpu '$(TORCH)'; }
	$(BIN)/pip install --quiet --editable '.[transformers]'
	@touch $@
