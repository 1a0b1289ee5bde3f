# `make portable` builds with other compilers and libraries, and runs the core cases on each build.
PORTABLE_TESTS ?= tests/cases/core
CONDA_PACKAGES := c-compiler pkg-config graphviz pcre2 jansson libunistring expat zlib
CONDA_FOLDER ?= $(abspath $(BUILD))/conda/environment

.PHONY: portable portable-clang portable-conda
portable:
	@$(MAKE) -s portable-clang
	@if command -v micromamba >/dev/null; then $(MAKE) -s portable-conda; \
	else echo 'portable: micromamba is not installed, so the build with conda-forge is left out'; fi

# $(call portable_run,NAME,VARIABLES) builds in a folder of that name, and tests what it built.
portable_run = $(MAKE) -s $(if $(findstring jobserver,$(MAKEFLAGS)),,-j$(JOBS)) \
    BUILD=$(BUILD)/$(1) CFLAGS='$(CFLAGS) -Werror' $(2) all && \
    $(BUILD)/$(1)/inicheck graph models/uploader.ini -o $(BUILD)/$(1)/uploader.svg && \
    grep -q '<svg' $(BUILD)/$(1)/uploader.svg && \
    tests/run --jobs $(JOBS) --build $(BUILD)/$(1) $(PORTABLE_TESTS)

portable-clang:
	+$(call portable_run,clang,CC=clang)

$(CONDA_FOLDER)/bin/gcc:
	micromamba create --yes --quiet --prefix $(CONDA_FOLDER) --override-channels \
	    --channel conda-forge $(CONDA_PACKAGES)

# The environment's `cc` comes first, and a `tcc` that fails leaves the verifiers to it.
portable-conda: $(CONDA_FOLDER)/bin/gcc
	mkdir -p $(BUILD)/conda/tools
	ln -sf /bin/false $(BUILD)/conda/tools/tcc
	+export PATH="$(abspath $(BUILD))/conda/tools:$(CONDA_FOLDER)/bin:$$PATH" && \
	    $(call portable_run,conda,CC=gcc CPPFLAGS='-isystem $(CONDA_FOLDER)/include' \
	    LDFLAGS='-L$(CONDA_FOLDER)/lib -Xlinker -rpath=$(CONDA_FOLDER)/lib')
