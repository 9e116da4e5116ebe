PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PACKAGES := scenarios solver sim analysis cli

# Tests start hundreds of commands, and each would otherwise compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo docs tables pictures test lint bench clean

demo: $(VENV)/.installed
	@$(BIN)/railhorizon demo --out out/demo

docs: $(VENV)/.installed
	$(BIN)/mkdocs build --strict

tables: $(VENV)/.installed
	$(BIN)/python tools/manual_tables.py

# FEED is Caltrain's feed of November 2023.
pictures: $(VENV)/.installed
	$(if $(FEED),,$(error expected FEED=, the zip file of the tutorial))
	mkdir -p out/manual
	cd out/manual && PATH="$(abspath $(BIN)):$$PATH" PYTHONPATH=../../tests \
		python -m support.manual ../../docs/tutorial.md "$(abspath $(FEED))"
	$(BIN)/railhorizon report out/manual/day --out docs/pictures/tutorial-diagram.svg
	$(BIN)/python tools/first_screen.py out/manual/day/report.html docs/pictures/tutorial-report.png
	$(BIN)/python tools/first_screen.py out/manual/comparison.html docs/pictures/tutorial-comparison.png

# ACCEPTANCE=1 runs the acceptance tests instead, and EXHAUSTIVE=1 adds their further seeds and cases.
test: $(VENV)/.installed
	$(BIN)/python -m pytest -n auto -q $(if $(ACCEPTANCE)$(EXHAUSTIVE),-m acceptance) $(if $(EXHAUSTIVE),--exhaustive)

# mypy needs the packages under their installed name.
lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/typing/railhorizon
	for package in $(PACKAGES); do ln -sfn ../../../$$package build/typing/railhorizon/$$package; done
	MYPYPATH=build/typing $(BIN)/mypy -p railhorizon

bench: $(VENV)/.installed
	$(BIN)/python benchmarks/speed.py $(if $(QUICK),--quick) $(if $(RAILWAY),"$(RAILWAY)") $(if $(SMALL),--small "$(SMALL)") \
		$(if $(MIXED),--mixed "$(MIXED)") $(if $(REFERENCE),--reference "$(REFERENCE)")

clean:
	rm -rf $(VENV) build out *.egg-info

$(VENV)/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "expected Python 3.11 or later; name one, as in PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@
