// The readers of what pan writes. The input is its report, its table of transitions (`pan -d`) and
// a trail, with NULs between them.
#include "spin/trail.h"

#include "../harness.h"
#include "hosted/model.h"
#include "spin/pan_output.h"

#include <string.h>

static PanOutput read_report(const char *report, size_t piece) {
    PanOutput output = {0};
    Text text = {0};
    for (size_t length; (length = strnlen(report, piece)); report += length) {
        text_add_bytes(&text, report, length);
        pan_output_read(&output, &text, false);
    }
    pan_output_read(&output, &text, true);
    REQUIRE(text.length == 0);
    text_free(&text);
    return output;
}

static void read_trail(Arena *arena, const char *listing, const char *text) {
    ModelShape shape = model_safety_shape();
    Text model = {0};
    TrailTable table;
    trail_read_table(&table, arena, listing, model_write(&model, &shape), shape.width);
    text_free(&model);
    Trail trail;
    if (trail_read(&trail, arena, &table, text))
        REQUIRE(trail.cycle_start <= trail.choices.count);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    FuzzInput input = {(const char *)data, size};
    const char *report = harness_next_part(&input, &arena);
    PanOutput output = read_report(report, 1 + size % 300);
    if (pan_output_is_complete(&output, output.errors, output.seeks_cycles))
        REQUIRE(strstr(report, "Full statespace search") && strstr(report, "pan: elapsed time"));
    const char *listing = harness_next_part(&input, &arena);
    read_trail(&arena, listing, harness_next_part(&input, &arena));
    arena_free(&arena);
    return 0;
}
