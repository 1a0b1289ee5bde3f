#include "report/fold.h"

#include <string.h>

enum {
    SHORT_TRACE = 32,  // up to this many steps, only those inside a library are folded
    SHORTEST_FOLD = 4, // a fold takes a line itself, and some thought
    HEAD_STEPS = 10,   // what is kept of a long stem, or of a long repeated part
    TAIL_STEPS = 16,
    CLOSING_STEPS = 8, // shown even if they are uneventful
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

static void fold_uneventful(const Result *result, bool *shown, bool must_matter) {
    const Trace *trace = &result->trace;
    // The steps just before the end, and a short cycle, are the heart of the story.
    size_t end = trace->steps.count - CLOSING_STEPS;
    if (trace->loop_start && trace->loop_start <= end &&
        trace->steps.count - trace->loop_start < TAIL_STEPS)
        end = trace->loop_start - 1;
    for (size_t i = 0; i < end; i++)
        shown[i] &= has_change(&trace->steps.items[i], must_matter) ||
                    is_eventful(result, &trace->steps.items[i]);
}

static size_t count_shown(const bool *shown, size_t start, size_t end) {
    size_t total = 0;
    for (size_t i = start; i < end; i++)
        total += shown[i];
    return total;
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
    size_t total = count_shown(shown, start, end), seen = 0;
    if (total <= SHORT_TRACE)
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
    bool any_matters = false;
    for (size_t i = 0; i < count; i++) {
        shown[i] = !trace->steps.items[i].in_library || trace->steps.items[i].guess;
        any_matters |= has_change(&trace->steps.items[i], true);
    }
    // First go the steps that change nothing, then those that change nothing that matters.
    for (int round = 0; round <= any_matters && count_shown(shown, 0, count) > SHORT_TRACE;
         round++) {
        fold_uneventful(result, shown, round > 0);
        unfold_short_stretches(trace, shown);
    }
    fold_middle(shown, 0, stem);
    fold_middle(shown, stem, count);
    shown[0] = shown[count - 1] = true;
    if (stem < count)
        shown[stem] = true;
    show_named_steps(result->summary, shown, count);
    unfold_short_stretches(trace, shown);
    return shown;
}
