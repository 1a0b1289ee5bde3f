# `make fuzz`, or `make fuzz/NAME` for one target. See docs/testing.md.
FUZZ_CC ?= clang
FUZZ_SECONDS ?= 600
FUZZ_OPTIONS ?=
FUZZ_BUILD := $(BUILD)/fuzz
FUZZ_NAMES := $(basename $(notdir $(wildcard tests/fuzz/targets/*.c)))
FUZZ_PROGRAMS := $(FUZZ_NAMES:%=$(BUILD)/tests/fuzz/targets/%)

# Without libFuzzer's main function, a target only reruns the inputs that are kept as tests.
FUZZ_MAIN ?= $(BUILD)/tests/fuzz/rerun.o

$(FUZZ_PROGRAMS): %: %.o $(BUILD)/tests/fuzz/harness.o $(filter %.o,$(FUZZ_MAIN)) \
    $(BUILD)/libinicheck.a
	$(CC) $(CFLAGS) $(INSTRUMENT) $(LDFLAGS) $(filter -%,$(FUZZ_MAIN)) -Wl,--wrap=access $^ \
	    $(LIBRARIES) -o $@

test-programs: $(FUZZ_PROGRAMS)

.PHONY: fuzz fuzz-programs $(FUZZ_NAMES:%=fuzz/%)
fuzz: $(FUZZ_NAMES:%=fuzz/%)

fuzz-programs: $(ENGINE)
	@$(MAKE) -s -j$(JOBS) BUILD=$(FUZZ_BUILD) CC=$(FUZZ_CC) CFLAGS='-O1 -g' ENGINE=$(ENGINE) \
	    INSTRUMENT='$(SANITIZERS) -fsanitize=fuzzer-no-link' FUZZ_MAIN=-fsanitize=fuzzer \
	    $(FUZZ_NAMES:%=$(FUZZ_BUILD)/tests/fuzz/targets/%)

$(FUZZ_BUILD)/seeds/%: tests/fuzz/seed.py | $(BUILD)/inicheck
	rm -rf $@ $@.new
	tests/fuzz/seed.py $(BUILD)/inicheck $* $@.new
	mv $@.new $@

$(FUZZ_NAMES:%=fuzz/%): fuzz/%: fuzz-programs $(FUZZ_BUILD)/seeds/%
	@mkdir -p $(FUZZ_BUILD)/corpus/$* $(FUZZ_BUILD)/findings/$*
	$(FUZZ_BUILD)/tests/fuzz/targets/$* -max_total_time=$(FUZZ_SECONDS) -timeout=200 \
	    -dict=tests/fuzz/words.dict -print_final_stats=1 \
	    -artifact_prefix=$(FUZZ_BUILD)/findings/$*/ $(FUZZ_OPTIONS) \
	    $(FUZZ_BUILD)/corpus/$* $(FUZZ_BUILD)/seeds/$* $(wildcard tests/fuzz/inputs/$*)

-include $(wildcard $(BUILD)/tests/fuzz/targets/*.d)
