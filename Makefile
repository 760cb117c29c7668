PYTHON ?= python3

.PHONY: study quick test install wheel-test pins

# make.py holds these, so that they work on Windows too.
study quick test install:
	@$(PYTHON) make.py $@

wheel-test: install
	bash .ci/installation wheel

# Moves every pin to the newest version that pyproject.toml allows.
pins:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/python -m pip install --quiet '.[dev,slurm]'
	build/pins/bin/python -m pip list --format freeze --exclude sparefront --exclude pip --exclude setuptools > constraints.txt
