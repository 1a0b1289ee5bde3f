#include "report/fold.h"

#include <string.h>

enum {
    SHORT_TRACE = 20,  // up to this many steps, only those inside a library are folded
    SHORTEST_FOLD = 3, // a fold takes a line itself
    HEAD_STEPS = 10,   // what is kept of a long stem, or of a long repeated part
    TAIL_STEPS = 16,
};

static bool is_eventful(const Result *result, const TraceStep *step) {
    if (step->guess || step->spawned.count || step->messages.count || step->kind == STEP_START ||
        step->kind == STEP_CLOCK)
        return true;
    for (size_t i = 0; i < result->findings.count; i++)
        if (result->findings.items[i].span.source == step->span.source &&
            result->findings.items[i].span.start == step->span.start)
            return true;
    return false;
}

static bool has_change(const TraceStep *step, bool must_matter) {
    for (size_t i = 0; i < step->changes.count; i++)
        if (step->changes.items[i].matters || !must_matter)
            return true;
    return false;
}

static void fold_uneventful(const Result *result, bool *shown) {
    const Trace *trace = &result->trace;
    bool any_matters = false;
    for (size_t i = 0; i < trace->steps.count; i++)
        any_matters |= has_change(&trace->steps.items[i], true);
    // The steps just before the end, and a short cycle, are the heart of the story.
    size_t end = trace->steps.count - SHORTEST_FOLD;
    if (trace->loop_start && trace->steps.count - trace->loop_start < SHORT_TRACE)
        end = trace->loop_start - 1;
    for (size_t i = 0; i < end; i++)
        shown[i] = has_change(&trace->steps.items[i], any_matters) ||
                   is_eventful(result, &trace->steps.items[i]);
}

static void unfold_short_stretches(const Trace *trace, bool *shown) {
    size_t start = 0;
    for (size_t i = 0; i < trace->steps.count; i++) {
        if (!shown[i])
            continue;
        if (i - start < SHORTEST_FOLD)
            for (; start < i; start++)
                shown[start] = !trace->steps.items[start].in_library;
        start = i + 1;
    }
}

static void fold_middle(bool *shown, size_t start, size_t end) {
    size_t total = 0, seen = 0;
    for (size_t i = start; i < end; i++)
        total += shown[i];
    if (total < HEAD_STEPS + SHORTEST_FOLD + TAIL_STEPS)
        return;
    for (size_t i = start; i < end; i++) {
        seen += shown[i];
        shown[i] &= seen <= HEAD_STEPS || seen > total - TAIL_STEPS;
    }
}

static void show_named_steps(const char *sentence, bool *shown, size_t count) {
    static const char word[] = "step ";
    while (sentence && (sentence = strcasestr(sentence, word))) {
        sentence += strlen(word);
        unsigned long number = strtoul(sentence, NULL, 10);
        if (number >= 1 && number <= count)
            shown[number - 1] = true;
    }
}

bool *fold_trace(const Unit *unit, const Result *result) {
    const Trace *trace = &result->trace;
    size_t count = trace->steps.count;
    size_t stem = trace->loop_start ? trace->loop_start - 1 : count;
    bool *shown = ARENA_NEW_ARRAY(unit->arena, bool, count);
    memset(shown, true, count);
    if (count > SHORT_TRACE)
        fold_uneventful(result, shown);
    for (size_t i = 0; i < count; i++)
        shown[i] &= !trace->steps.items[i].in_library || trace->steps.items[i].guess;
    unfold_short_stretches(trace, shown);
    fold_middle(shown, 0, stem);
    fold_middle(shown, stem, count);
    shown[0] = shown[count - 1] = true;
    if (stem < count)
        shown[stem] = true;
    show_named_steps(result->summary, shown, count);
    unfold_short_stretches(trace, shown);
    return shown;
}
