# The Python package: make wheel and make lint-python.

# Debian's packages install their modules for the system's interpreter.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
PYTHON_SOURCES := server/python/pyproject.toml $(wildcard server/python/realqe/*.py) server/python/realqe/py.typed
WHEEL := $(BUILD)/realqe-$(VERSION)-py3-none-any.whl

.PHONY: wheel lint-python

wheel:
	@deploy/install-packages wheel
	@$(MAKE) --no-print-directory $(WHEEL)
	@echo $(WHEEL)

# From a copy, since setuptools leaves files beside its sources.
$(WHEEL): $(PYTHON_SOURCES)
	@rm -rf $(BUILD)/wheel
	@for file in $(^:server/python/%=%); do install -D -m 644 server/python/$$file $(BUILD)/wheel/$$file; done
	@$(PYTHON) -m build --wheel --no-isolation --outdir $(BUILD) $(BUILD)/wheel >$(BUILD)/wheel/log 2>&1 || \
		{ cat $(BUILD)/wheel/log; exit 1; }

lint-python:
	@$(PYTHON) -m flake8 server/python
	@$(PYTHON) -m mypy --strict --no-error-summary --config-file server/python/pyproject.toml \
		--cache-dir $(BUILD)/mypy server/python/realqe
