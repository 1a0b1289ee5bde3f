# `make lint`. Each part is a target too, and `make tidy/base/map.c` looks at one file.
CODE_FOLDERS := $(wildcard $(FOLDERS) tests packaging bench tools .ci)
files_named = $(shell find $(CODE_FOLDERS) -type f -name '$(1)')
scripts_run_by = $(shell find bootstrap $(CODE_FOLDERS) -type f -perm -u+x ! -name '*.*' \
    -exec awk 'FNR == 1 && /^.!.*$(1)$$/ { print FILENAME }' {} +)

SHELL_FILES = $(call files_named,*.sh) $(call files_named,*.bash) $(call scripts_run_by,sh)
PYTHON_FILES = $(call files_named,*.py) $(call scripts_run_by,python3)
TIDY_TARGETS := $(addprefix tidy/,$(call files_named,*.c))
LINT_PARTS := lint-layers lint-format lint-shell lint-python lint-lua lint-vscode lint-warnings lint-tidy

.PHONY: lint $(LINT_PARTS) $(TIDY_TARGETS)
lint:
	@$(MAKE) -s -k -j$(JOBS) --output-sync $(LINT_PARTS)
	@echo 'lint: no findings'

lint-layers:
	tests/check_layers $(FOLDERS)

lint-format:
	clang-format --dry-run --Werror $(call files_named,*.[ch])

lint-shell:
	shellcheck $(SHELL_FILES)

lint-lua:
	luacheck --quiet --no-color $(call files_named,*.lua)

# One file at a time, because scripts without an ending all have the same module name.
lint-python:
	flake8 --max-line-length 100 $(PYTHON_FILES)
	for file in $(filter-out tests/cli/%,$(PYTHON_FILES)); do \
	    mypy --strict --no-error-summary --cache-dir $(BUILD)/mypy $$file || exit; \
	done

# Clang's. Those of gcc, some of which come only from its optimiser, fail the build of .ci/run.
lint-warnings:
	$(MAKE) CFLAGS=-O0 ENGINE_CFLAGS=-O0 portable-clang

lint-tidy: $(TIDY_TARGETS)

$(TIDY_TARGETS): tidy/%:
	clang-tidy --quiet $* -- $(PROJECT_FLAGS) $(CPPFLAGS) -DENGINE_PATH='"$(ENGINE)"' \
	    -fno-caret-diagnostics
