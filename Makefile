# QGIS's bindings belong to the system's Python, which need not be the one on PATH.
SYSTEM_PYTHON ?= /usr/bin/python3
BIN := .venv/bin
READY := .venv/ready
PEERS := .venv-peers
export QT_QPA_PLATFORM ?= offscreen

.PHONY: setup demo test lint bench zip clean

setup: $(READY)

$(READY): pyproject.toml .ci/bundled.txt .ci/system-packages
	sh .ci/system-packages
	$(SYSTEM_PYTHON) -m venv --system-site-packages .venv
	mkdir -p .venv/plugins
	ln -sfn ../.. .venv/plugins/sirba
	$(BIN)/python -m pip install --quiet -r .ci/bundled.txt --editable ".[dev]" >&2
	touch $@

demo: setup
	$(BIN)/sirba demo --out demo

test: setup
	$(BIN)/python -m pytest

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	MYPYPATH=.venv/plugins $(BIN)/mypy -p sirba

$(PEERS)/ready: benchmarks/peers.txt
	$(SYSTEM_PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/python -m pip install --quiet -r benchmarks/peers.txt >&2
	touch $@

# Some rows only: make bench ROWS="refits terrain"
bench: setup $(PEERS)/ready
	$(BIN)/python benchmarks/bench.py $(ROWS)

zip: setup
	$(BIN)/python .ci/build_zip.py dist

clean:
	rm -rf .venv $(PEERS) dist demo
