BUILD ?= build
CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wshadow -Wconversion -Wmissing-prototypes
PACKAGES := libpcre2-8 jansson libgvc
INCLUDES := -iquote . $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(PACKAGES)))
GRAPHVIZ_MAJOR := $(firstword $(subst ., ,$(shell pkg-config --modversion libgvc)))
PROJECT_FLAGS := -std=c11 -D_GNU_SOURCE -DGRAPHVIZ_MAJOR=$(GRAPHVIZ_MAJOR) $(INCLUDES) $(WARNINGS)
if_it_links = $(shell echo 'int main(void) { return 0; }' | \
    $(CC) $(LDFLAGS) $(1) -Werror -x c - -o /dev/null 2>/dev/null && echo $(1))
# Where GNU libiconv is installed, its header hides the C library's.
LIBRARIES := $(shell pkg-config --libs $(PACKAGES)) -lunistring -lm $(call if_it_links,-liconv)
# Else Graphviz would call a function of ours that has the name of one of its own.
LIBRARIES += -Wl,--exclude-libs,libinicheck.a
JOBS ?= 2

# Apart from CFLAGS, because code that pan loads cannot be built with sanitizers.
INSTRUMENT ?=
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

# The stages, in their order: a folder may use only those before it. `make lint` checks that.
FOLDERS := base runtime parser typecheck ltl ir interp run reduce result promela hosted spin \
    trace verify report editor cli
sources_in = $(wildcard $(1:%=%/*.c) $(1:%=%/*/*.c))

SOURCES := $(filter-out cli/main.c,$(call sources_in,$(FOLDERS)))
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o)
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/*.c))

.PHONY: all bench clean test test-programs test-sanitized sanitize
all: $(BUILD)/inicheck

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(PROJECT_FLAGS) $(CPPFLAGS) $(CFLAGS) $(INSTRUMENT) -MMD -MP -c $< -o $@

$(BUILD)/libinicheck.a: $(OBJECTS)
	rm -f $@
	$(AR) rcs $@ $^

$(BUILD)/inicheck: $(BUILD)/cli/main.o $(BUILD)/libinicheck.a
	$(CC) $(CFLAGS) $(INSTRUMENT) $(LDFLAGS) $^ $(LIBRARIES) -o $@

$(BUILD)/tests/unit/%: $(BUILD)/tests/unit/%.o $(BUILD)/libinicheck.a
	$(CC) $(CFLAGS) $(INSTRUMENT) $(LDFLAGS) $^ $(LIBRARIES) -o $@

$(BUILD)/report/page/html.o: $(wildcard report/page/*)
$(BUILD)/cli/main.o: cli/help.txt
$(BUILD)/parser/library.o: $(wildcard parser/library/*.ini)

$(BUILD)/hosted/model.o: hosted/model.pml
$(BUILD)/spin/slurm.o: spin/slurm_task.sh

# The engine is the part of inicheck that pan loads. It is embedded, so that nothing else has to be
# installed. The linker drops what the bridge does not reach.
ENGINE ?= $(BUILD)/engine.so
ifeq ($(origin ENGINE_CFLAGS),undefined)
ENGINE_CFLAGS := -O2 $(or $(call if_it_links,-flto -flto-partition=one),$(call if_it_links,-flto))
endif
ENGINE_SOURCES := $(call sources_in,base runtime ir interp reduce hosted)

$(BUILD)/engine/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(PROJECT_FLAGS) $(CPPFLAGS) $(ENGINE_CFLAGS) -fPIC -fvisibility=hidden \
	    -ffunction-sections -fdata-sections -MMD -MP -c $< -o $@

$(BUILD)/engine.so: $(ENGINE_SOURCES:%.c=$(BUILD)/engine/%.o)
	$(CC) $(ENGINE_CFLAGS) $(LDFLAGS) -shared -Wl,-soname,engine.so,--no-undefined,--gc-sections \
	    $^ $(shell pkg-config --libs libpcre2-8) -lunistring -lm -o $@

$(BUILD)/spin/build.o: $(ENGINE)
$(BUILD)/spin/build.o: private PROJECT_FLAGS += -DENGINE_PATH='"$(ENGINE)"'

test-programs: $(BUILD)/inicheck $(UNIT_TESTS)

sanitize: $(ENGINE)
	@$(MAKE) -s -j$(JOBS) BUILD=$(BUILD)/sanitize CFLAGS='-O1 -g' INSTRUMENT='$(SANITIZERS)' \
	    ENGINE=$(ENGINE) test-programs

test:
	@$(MAKE) -s -j$(JOBS) test-programs
	@tests/run --jobs $(JOBS) --build $(BUILD)

test-sanitized: sanitize
	@tests/run --jobs $(JOBS) --sanitized $(BUILD)/sanitize

bench: $(BUILD)/inicheck
	bench/compare $<
	bench/typing_time $<
	bench/trace_cost $<
	bench/editor_time $<

.PHONY: test-cluster
test-cluster: $(BUILD)/inicheck
	@INICHECK=$< python3 -B tests/cli/on_cluster.py

include lint.mk
include packaging/packaging.mk
include editor/vscode/vscode.mk
include tests/fuzz/fuzz.mk
include tests/portable.mk

clean:
	rm -rf $(BUILD)

.SECONDARY:
-include $(wildcard $(BUILD)/*/*.d $(BUILD)/*/*/*.d $(BUILD)/engine/*/*/*.d)
