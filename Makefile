PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: study test wheel-test pins

# The lock and the receipts in each results folder do the work of Snakemake's, so this also carries on after a kill.
study: $(INSTALLED)
	$(BIN)/python -m snakemake --cores $(CORES) --scheduler greedy --nolock --ignore-incomplete --quiet rules reason host

test: $(INSTALLED)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/python -m mypy
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

wheel-test: $(INSTALLED)
	bash .ci/installation wheel

$(INSTALLED): pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev,slurm]'
	touch $@

# Moves every pin to the newest version that pyproject.toml allows.
pins:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/python -m pip install --quiet '.[dev,slurm]'
	build/pins/bin/python -m pip list --format freeze --exclude sparefront --exclude pip --exclude setuptools > constraints.txt
