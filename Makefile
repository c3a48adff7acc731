# Needs only Python 3.11 or later, and make. Everything is installed into this folder.
PYTHON ?= python3
UV := .tools/bin/uv
RUN := $(UV) run --quiet --locked

.PHONY: demo test lint schemas benchmarks-quick wheel-demo

demo: $(UV)
	$(UV) sync --locked --inexact --no-dev
	$(RUN) --no-dev shopwolf demo

# Many tests wait for servers and timers, so it takes three at a time to keep two cores busy. They start many
# processes, each of which would compile the source again where PYTHONDONTWRITEBYTECODE is set.
test: $(UV)
	$(UV) sync --locked --inexact
	$(RUN) python -m compileall -q domain events workers shopwolf
	$(RUN) pytest -q -n 3 --dist loadfile $(ARGS)

lint: $(UV)
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(RUN) lint-imports --no-cache

schemas: $(UV)
	$(RUN) python -m events.schemas docs/schemas

benchmarks-quick: $(UV)
	set -e; for name in $(filter-out __init__,$(basename $(notdir $(wildcard benchmarks/*.py)))); do \
		$(RUN) --group benchmark python -m benchmarks.$$name --quick; \
	done

# The demo from a built wheel, with the run-time dependencies alone, outside the checkout.
wheel-demo: $(UV)
	set -e; folder="$$(mktemp -d)/with space"; mkdir "$$folder"; trap 'rm -rf "$${folder%/*}"' EXIT; \
	$(UV) build --quiet --wheel --out-dir "$$folder"; \
	$(UV) venv --quiet "$$folder/venv"; \
	$(UV) pip install --quiet --python "$$folder/venv" "$$folder"/*.whl; \
	cd "$$folder"; SHOPWOLF_CACHE="$$folder/cache" venv/bin/shopwolf demo; test -s shopwolf-demo.html

$(UV):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Shopwolf needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .tools
	.tools/bin/python -m pip install --quiet --disable-pip-version-check uv
