PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
ROOMS := scenarios solver sim analysis cli

.PHONY: demo diagram first-screen test lint bench clean

demo: $(VENV)/.installed
	@$(BIN)/railhorizon demo --out out/demo

# The pictures in the manual and the README. RESULT is a result folder.
diagram: demo
	$(BIN)/railhorizon report out/demo --out docs/diagram.svg

first-screen: $(VENV)/.installed
	$(if $(RESULT),,$(error expected RESULT=, the folder of a simulated day))
	$(BIN)/railhorizon report "$(RESULT)"
	$(BIN)/python tools/first_screen.py "$(RESULT)/report.html" docs/report.png

# ACCEPTANCE=1 runs the acceptance tests instead, and EXHAUSTIVE=1 adds the longest of them.
test: $(VENV)/.installed
	$(BIN)/pytest -q -n 2 --dist worksteal $(if $(ACCEPTANCE),-m acceptance) $(if $(EXHAUSTIVE),--exhaustive)

# mypy needs the rooms under their installed name.
lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/typing/railhorizon
	for room in $(ROOMS); do ln -sfn ../../../$$room build/typing/railhorizon/$$room; done
	MYPYPATH=build/typing $(BIN)/mypy -p railhorizon

bench: $(VENV)/.installed
	$(BIN)/python benchmarks/speed.py $(if $(QUICK),--quick) $(if $(RAILWAY),"$(RAILWAY)") $(if $(SMALL),--small "$(SMALL)") \
		$(if $(MIXED),--mixed "$(MIXED)") $(if $(REFERENCE),--reference "$(REFERENCE)")

clean:
	rm -rf $(VENV) build out *.egg-info

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@
