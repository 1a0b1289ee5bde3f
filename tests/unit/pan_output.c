// pan exits with 0 after most failures, so its text alone must show that a search was incomplete.
#include "spin/pan_output.h"

#include "check.h"

// The whole output of a complete search by Spin 6.5.2.
static const char complete[] =
    "Depth=      10 States=       93 Transitions=      194 Memory=     0.695\tt=  0.02 R= 5e+03\n"
    "\n"
    "(Spin Version 6.5.2 -- 6 December 2019)\n"
    "\t+ Breadth-First Search\n"
    "\n"
    "Full statespace search for:\n"
    "\tnever claim         \t- (not selected)\n"
    "\tassertion violations\t+\n"
    "\tcycle checks       \t- (disabled by -DSAFETY)\n"
    "\tinvalid end states\t- (disabled by -E flag)\n"
    "\n"
    "State-vector 36 byte, depth reached 35, errors: 0\n"
    "     1156 states, stored\n"
    "\t    1156 nominal states (stored-atomic)\n"
    "     2558 states, matched\n"
    "     3714 transitions (= stored+matched)\n"
    "        0 atomic steps\n"
    "hash conflicts:        12 (resolved)\n"
    "\n"
    "Stats on memory usage (in Megabytes):\n"
    "    0.062\tequivalent memory usage for states (stored*(State-vector + overhead))\n"
    "    0.386\tactual memory usage for states\n"
    "    0.500\tmemory used for hash table (-w16)\n"
    "    0.793\ttotal actual memory usage\n"
    "\n"
    "pan: elapsed time 0.05 seconds\n"
    "pan: rate     23120 states/second\n";

static const char no_cycles[] = "cycle checks       \t- (disabled by -DSAFETY)";
static const char cycles[] = "acceptance   cycles \t+ (fairness disabled)";

static Arena arena;

static PanOutput read_pieces(const char *bytes, size_t length, size_t piece) {
    PanOutput output = {0};
    Text text = {0};
    for (size_t done = 0; done < length; done += piece) {
        text_add_bytes(&text, bytes + done, length - done < piece ? length - done : piece);
        pan_output_read(&output, &text, false);
    }
    pan_output_read(&output, &text, true);
    text_free(&text);
    return output;
}

static PanOutput read_all(const char *string) {
    return read_pieces(string, strlen(string), strlen(string));
}

static bool is_complete(const char *string, uint64_t trails, bool seeks_cycles) {
    PanOutput output = read_all(string);
    return pan_output_is_complete(&output, trails, seeks_cycles);
}

static const char *replaced(const char *string, const char *old, const char *with) {
    const char *found = strstr(string, old);
    if (!CHECK(found != NULL))
        return string;
    return arena_format(&arena, "%.*s%s%s", (int)(found - string), string, with,
                        found + strlen(old));
}

static const char *after(const char *line, const char *report) {
    return arena_format(&arena, "%s\n%s", line, report);
}

static void test_complete_searches(void) {
    for (size_t piece = 1; piece < sizeof complete; piece += 37) {
        PanOutput output = read_pieces(complete, strlen(complete), piece);
        CHECK(pan_output_is_complete(&output, 0, false));
        CHECK_INT(output.states, 1156);
    }
    CHECK(is_complete(replaced(complete, no_cycles, cycles), 0, true));
    CHECK_INT(read_all(replaced(complete, "1156 states,", "1.25e+08 states,")).states, 125000000);
}

static void test_each_error_needs_its_trail(void) {
    const char *report = after("pan:1: violation (at depth 4)\npan: wrote model.pml1.trail",
                               replaced(complete, "errors: 0", "errors: 1"));
    CHECK(is_complete(report, 1, false));
    CHECK(!is_complete(report, 0, false));
    CHECK(!is_complete(report, 2, false));
    CHECK(!is_complete(complete, 1, false));
}

// Each must be enough alone, without the warning and the error count that pan may add to it.
static void test_messages_of_incomplete_searches(void) {
    static const char *const messages[] = {
        "error: max search depth too small",
        "pan:1: depth limit reached (at depth 9)",
        "pan: reached -DMEMLIM bound",
        "pan: out of memory",
        "Time limit of   1 minutes exceeded",
        "Interrupted",
        "Warning: Search not completed",
        "warning: never claim + accept labels requires -a flag to fully verify",
        "pan: only one claim is used in a verification run",
        "pan: error, VECTORSZ too small, recompile pan.c with -DVECTORSZ=N with N>1612",
        "pan:1: aborting (at depth 0)",
        "pan:1: too many processes (at depth 254)",
        "pan:1: too many queues (at depth 255)",
        "pan: error: too many processes -- current max is 6 procs (-DNFAIR=2)",
        "pan:1: block in d_step seq (at depth 3)",
        "pan:1: acceptance cycle (at depth 6)",
        "a line that no version of pan has printed",
    };
    for (size_t i = 0; i < COUNT_OF(messages); i++) {
        const char *report = after(messages[i], complete);
        const char *last = arena_format(&arena, "%s%s", complete, messages[i]);
        if (!CHECK(!is_complete(report, 0, false) && !is_complete(last, 0, false) &&
                   !is_complete(replaced(report, no_cycles, cycles), 0, true) &&
                   !is_complete(replaced(report, "errors: 0", "errors: 1"), 1, false)))
            fprintf(stderr, "  with: %s\n", messages[i]);
    }
}

static void test_searches_of_another_kind(void) {
    CHECK(!is_complete(replaced(complete, "Full statespace", "Bit statespace"), 0, false));
    CHECK(!is_complete(replaced(complete, "Full statespace", "Hash-Compact 4"), 0, false));
    // Breadth first, or without -a, pan finds no cycle and gives no warning.
    CHECK(!is_complete(complete, 0, true));
    CHECK(!is_complete(replaced(complete, no_cycles, "acceptance   cycles \t- (not selected)"), 0,
                       true));
    CHECK(!is_complete(replaced(complete, "violations\t+", "violations\t- (disabled by -A flag)"),
                       0, false));
}

// A signal ends pan with no message, anywhere in its output.
static void test_output_that_breaks_off(void) {
    size_t whole = (size_t)(strstr(complete, "pan: elapsed time") - complete);
    for (size_t length = 0; length <= whole; length++) {
        PanOutput output = read_pieces(complete, length, sizeof complete);
        CHECK(!pan_output_is_complete(&output, 0, false));
    }
    CHECK(!is_complete(replaced(complete, "1156 states, stored", "0 states, stored"), 0, false));
}

static void test_causes_are_told_apart(void) {
    CHECK(read_all("error: max search depth too small\n").met_depth);
    CHECK(!read_all("pan:1: acceptance cycle (at depth 6)\n").found_cycle); // no trail yet
    CHECK(read_all("pan:1: acceptance cycle (at depth 6)\npan: wrote m.pml.trail\n").found_cycle);
    PanOutput output = read_all("pan: reached -DMEMLIM bound\n\t1.04e+06 bytes used\n"
                                "hint: to reduce memory, recompile with\n  -DCOLLAPSE # good\n");
    CHECK(output.ran_out_of_memory);
    CHECK_TEXT(output.strange_line, "");
    output = read_all("first\nsecond\n");
    CHECK_TEXT(output.strange_line, "first");
    output = read_pieces("\0Interrupted\n", 13, 13);
    CHECK_TEXT(output.strange_line, "(binary data)");
}

int main(void) {
    test_complete_searches();
    test_each_error_needs_its_trail();
    test_messages_of_incomplete_searches();
    test_searches_of_another_kind();
    test_output_that_breaks_off();
    test_causes_are_told_apart();
    arena_free(&arena);
    return check_finish();
}
