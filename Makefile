PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
DEV_READY := .venv/dev-ready

.PHONY: demo test lint bench

# Both regions are synthetic. The folder demo is written anew each time.
demo: export BLOODNET_DB = demo/demo.db
demo: $(READY)
	rm -rf demo
	$(BIN)/bloodnet init demo/region
	$(BIN)/bloodnet run demo/region
	$(BIN)/bloodnet report latest --output demo/plan.html
	$(BIN)/bloodnet init demo/bank --stock
	$(BIN)/bloodnet dispatch demo/bank --output demo/sheet.html
	$(BIN)/bloodnet report latest --output demo/dispatch.html
	@echo "Open demo/dispatch.html, demo/sheet.html and demo/plan.html in a browser."

test: $(DEV_READY)
	$(BIN)/pytest -n 2

lint: $(DEV_READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(DEV_READY)
	$(BIN)/python -m benchmarks

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

$(DEV_READY): $(READY)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
