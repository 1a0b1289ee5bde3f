#include "report/text/explanation.h"

#include "ltl/examples.h"
#include "ltl/formula.h"
#include "ltl/wording.h"

#include <inttypes.h>
#include <string.h>

enum { INDENT = 4, GAP = 2, WIDEST_NAME = 36 };

static const char *const kind_sentences[] = {
    [PROPERTY_INVARIANT] = "an invariant. One bad state breaks it, so fairness does not matter.",
    [PROPERTY_SAFETY] = "safety. A run that breaks it does so within finitely many steps, so "
                        "fairness does not matter.",
    [PROPERTY_LIVENESS] = "liveness. Only a whole run can break it: one that goes on for ever, or "
                          "stops for good. So fairness matters: --fairness says which endless "
                          "runs count.",
    [PROPERTY_MIXED] = "liveness, with a part that is safety. Some runs break it within finitely "
                       "many steps, and others only by going on for ever, or stopping for good. So "
                       "fairness matters: --fairness says which endless runs count."};

static const char *state_name(Arena *arena, const Examples *examples, size_t state) {
    return examples->period ? arena_format(arena, "%.0f", (double)examples->period * (double)state)
                            : arena_format(arena, "%zu", state + 1);
}

static size_t name_width(const Examples *examples) {
    size_t widest = strlen("from ms");
    for (size_t i = 0; i < examples->conditions.count; i++) {
        size_t width = sheet_measure(examples->conditions.items[i]);
        widest = width > widest ? width : widest;
    }
    return widest < WIDEST_NAME ? widest : WIDEST_NAME;
}

static const char *ending_of(Arena *arena, const Examples *examples, const Example *run) {
    if (run->loop_start + 1 == run->count)
        return "and so it stays for ever";
    return arena_format(arena, "and again from %s%s%s, for ever", examples->period ? "" : "state ",
                        state_name(arena, examples, run->loop_start),
                        examples->period ? " ms" : "");
}

static void add_run(Arena *arena, const Examples *examples, const Example *run, Sheet *sheet) {
    size_t first = INDENT + name_width(examples) + GAP;
    size_t stride = strlen(state_name(arena, examples, run->count - 1));
    stride = GAP + (stride > strlen("false") ? stride : strlen("false"));
    sheet_move_to(sheet, INDENT);
    sheet_add(sheet, INK_FAINT, examples->period ? "from ms" : "state");
    for (size_t state = 0; state < run->count; state++) {
        sheet_move_to(sheet, first + state * stride);
        sheet_add(sheet, INK_FAINT, state_name(arena, examples, state));
    }
    sheet_end_line(sheet);
    for (size_t i = 0; i < examples->conditions.count; i++) {
        sheet_move_to(sheet, INDENT);
        sheet_add_clipped(sheet, INK_PLAIN, examples->conditions.items[i], WIDEST_NAME);
        for (size_t state = 0; state < run->count; state++) {
            bool truth = run->states[state] >> i & 1;
            sheet_move_to(sheet, first + state * stride);
            sheet_add(sheet, truth ? INK_BOLD : INK_FAINT, truth ? "true" : "false");
        }
        sheet_end_line(sheet);
    }
    sheet_move_to(sheet, INDENT);
    sheet_paragraph(sheet, "", INK_FAINT, ending_of(arena, examples, run));
}

static void add_example(Arena *arena, const Examples *examples, const Example *run,
                        const char *verb, Sheet *sheet) {
    sheet_end_line(sheet);
    sheet_paragraph(sheet, "  ", INK_PLAIN,
                    run->count
                        ? arena_format(arena, "A run that %s it:", verb)
                        : arena_format(arena, "No run of up to %d states was found that %s it.",
                                       EXAMPLE_MOST_STATES, verb));
    if (run->count)
        add_run(arena, examples, run, sheet);
}

// A question of `reach` is searched as "never", and is met by what breaks that.
static void add_question(const Unit *unit, const Property *property, Sheet *sheet) {
    Formula *goal =
        formula_new(unit->arena, FORMULA_EVENTUALLY, property->span, property->written, NULL);
    Examples examples = ltl_examples(unit, goal);
    sheet_paragraph(sheet, "  in words: ", INK_PLAIN,
                    arena_format(unit->arena, "Some run reaches a state in which %s.",
                                 ltl_condition_in_english(unit, property->written)));
    sheet_paragraph(sheet, "  kind:     ", INK_PLAIN,
                    "reachability. One finite run is enough for it, so fairness does not matter.");
    add_example(unit->arena, &examples, &examples.meeting, "reaches", sheet);
    add_example(unit->arena, &examples, &examples.breaking, "misses", sheet);
}

static void add_formula(const Unit *unit, const Property *property, Sheet *sheet) {
    Examples examples = ltl_examples(unit, property->written);
    sheet_paragraph(sheet, "  in words: ", INK_PLAIN, ltl_in_english(unit, property->written));
    sheet_paragraph(sheet, "  kind:     ", INK_PLAIN, kind_sentences[ltl_kind(property)]);
    add_example(unit->arena, &examples, &examples.meeting, "meets", sheet);
    add_example(unit->arena, &examples, &examples.breaking, "breaks", sheet);
}

void explanation_add_all(const Report *report, Sheet *sheet) {
    const Unit *unit = report->unit;
    for (size_t i = 0; i < report->properties.count; i++) {
        const Property *property = report->properties.items[i];
        if (property->is_later_share)
            continue;
        bool is_block = source_of(unit->sources, property->span)->kind != SOURCE_FORMULA;
        if (i)
            sheet_end_line(sheet);
        sheet_paragraph(sheet, property->is_reach ? "reach " : "ltl ", INK_BOLD,
                        is_block ? property->name : formula_quote(unit, property->span));
        sheet_paragraph(sheet, "  read as:  ", INK_BOLD, ltl_in_brackets(unit, property->written));
        if (property->is_reach)
            add_question(unit, property, sheet);
        else
            add_formula(unit, property, sheet);
    }
}
