# `make vsix`, `make test-vscode` and `make lint-vscode`. Nothing else needs npm. See docs/editors.md.
# npm works on a copy, so that what it fetches stays in the build folder.
VSCODE_BUILD := $(BUILD)/vscode
NPM_RUN := npm --prefix $(VSCODE_BUILD) run --silent

$(VSCODE_BUILD)/node_modules/.package-lock.json: editor/vscode/package-lock.json
	@mkdir -p $(VSCODE_BUILD)
	cp editor/vscode/package.json $< $(VSCODE_BUILD)
	cd $(VSCODE_BUILD) && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error

.PHONY: vscode-copy vsix test-vscode lint-vscode
vscode-copy: $(VSCODE_BUILD)/node_modules/.package-lock.json
	rm -rf $(addprefix $(VSCODE_BUILD)/,src test out)
	cp -R editor/vscode/. $(VSCODE_BUILD)

# The bundle holds the client library and what that uses, so their licences go with it.
vsix: vscode-copy
	$(NPM_RUN) build
	cd $(VSCODE_BUILD) && npm ls --omit=dev --all --parseable | tail -n +2 | \
	    xargs -I FOLDER find FOLDER -maxdepth 1 -iname 'license*' -exec cat {} + > out/NOTICES.txt
	$(NPM_RUN) package -- --no-git-tag-version --no-update-package-json $(VERSION) \
	    --out $(abspath $(BUILD))/inicheck-$(VERSION).vsix

test-vscode: vsix $(BUILD)/inicheck
	INICHECK=$(abspath $(BUILD))/inicheck INICHECK_ROOT=$(CURDIR) $(NPM_RUN) test

lint-vscode: vscode-copy
	$(NPM_RUN) lint
