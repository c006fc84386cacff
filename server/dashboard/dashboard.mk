# Embeds the dashboard and KaTeX in the program, and checks the dashboard. Only the checks need Node.

KATEX ?= /usr/share/javascript/katex
WEB_FILES := $(sort $(filter-out %.ts %.json,$(wildcard server/dashboard/web/*)))
BROWSER_TOOLS := tests/browser/node_modules/.package-lock.json

GENERATED += $(BUILD)/generated/dashboard_assets.inc

$(BUILD)/generated/dashboard_assets.inc: server/dashboard/embed-assets $(WEB_FILES) $(wildcard $(KATEX)/katex.min.js)
	@mkdir -p $(@D)
	@server/dashboard/embed-assets '$(KATEX)' $(WEB_FILES) > $@

$(BROWSER_TOOLS): tests/browser/package-lock.json
	cd tests/browser && npm ci --ignore-scripts

.PHONY: lint-dashboard test-browser

lint-dashboard: $(BROWSER_TOOLS)
	@tests/browser/node_modules/.bin/eslint --config tests/browser/eslint.config.js server/dashboard/web tests/browser
	@tests/browser/node_modules/.bin/tsc --project server/dashboard/web/jsconfig.json

test-browser: all $(BROWSER_TOOLS)
	@REALQE=$(abspath $(BUILD)/realqe) node --test-reporter=spec tests/browser/dashboard.test.js
