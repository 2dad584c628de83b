# Each target first creates .venv, with the tested versions of constraints.txt.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/pip install --quiet --constraint constraints.txt

.PHONY: evaluate train test soak lint docs bench paper

evaluate: $(VENV)/.core
	$(BIN)/python evaluate.py $(ARGS)

train: $(VENV)/.train
	$(BIN)/python train.py $(ARGS)

test: $(VENV)/.dev
	$(BIN)/pytest --numprocesses 2 $(ARGS)

soak: $(VENV)/.dev
	PYTHONPATH=tests $(BIN)/python -m soak $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/.dev
	$(BIN)/sphinx-build -q -E -W --keep-going docs build/docs

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ARGS)

paper: $(VENV)/.core
	$(BIN)/python -m benchmarks.paper $(ARGS)

$(VENV)/.core: setup.cfg constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) --editable .
	touch $@

# PyTorch's usual build for Linux brings gigabytes of GPU libraries, which the tests do not need.
$(VENV)/.cpu-torch: $(VENV)/.core
	$(BIN)/pip show --quiet torch 2>/dev/null || \
		$(INSTALL) '$(shell grep ^torch== constraints.txt)+cpu' 2>/dev/null || \
		$(INSTALL) --retries 1 --no-deps --index-url https://download.pytorch.org/whl/cpu torch || \
		echo "No CPU build of PyTorch could be had, so the usual one is installed."
	touch $@

$(VENV)/.dev: $(VENV)/.cpu-torch
$(VENV)/.train $(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: $(VENV)/.core
	$(INSTALL) --editable '.[$*]'
	touch $@
