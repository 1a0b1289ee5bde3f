#include "report/fold.h"

#include <string.h>

enum {
    SHORT_TRACE = 32,  // rows: so many can be read at a glance, and folding ends there
    SHORTEST_FOLD = 4, // a fold takes a line itself, and some thought
    SHORT_CYCLE = 16,  // such a repeated part is the heart of the story, and is shown whole
    LONGEST_ROUND = 24,
    FEWEST_ROUNDS = 4,  // of a loop whose middle is folded
    LONGEST_PART = 160, // rows of the stem, or of the repeated part, even if all are causes
};

typedef struct {
    const Trace *trace;
    bool *shown, *is_pinned;
} Folder;

static const TraceStep *step_at(const Folder *folder, size_t index) {
    return &folder->trace->steps.items[index];
}

static void fold(Folder *folder, size_t index) {
    folder->shown[index] = folder->is_pinned[index];
}

static size_t count_shown(const Folder *folder, size_t start, size_t end) {
    size_t total = 0;
    for (size_t i = start; i < end; i++)
        total += folder->shown[i];
    return total;
}

static bool has_change(const TraceStep *step, bool must_matter) {
    for (size_t i = 0; i < step->changes.count; i++)
        if (step->changes.items[i].matters || !must_matter)
            return true;
    return false;
}

static bool is_aside(const TraceStep *step) {
    return !(step->roles & ROLE_CAUSE) && !has_change(step, true);
}

// What a helper reads of other threads is how they meet, and stays.
static bool is_routine(const TraceStep *step) {
    return (step->roles & (ROLE_HELPER | ROLE_SET_UP)) && !(step->roles & ROLE_LISTENS) &&
           (!has_change(step, true) || (step->roles & ROLE_SET_UP));
}

// A guard that held says why the steps after it were taken.
static bool is_silent(const TraceStep *step) {
    return step->kind != STEP_GUARD_HELD && !has_change(step, false) &&
           !(step->roles & ROLE_LISTENS) && !step->messages.count && !step->spawned.count &&
           !step->output;
}

bool fold_is_unremarkable(const TraceStep *steps, size_t count) {
    for (const TraceStep *step = steps; step < steps + count; step++) {
        bool ends_wait = (step->roles & ROLE_HELPER) && step->kind == STEP_STATEMENT &&
                         strncmp(step->text, "stop", strlen("stop")) == 0;
        if (!is_silent(step) || step->in_library ||
            !(step->kind == STEP_END || step->kind == STEP_CONTROL || ends_wait))
            return false;
    }
    return true;
}

static void fold_if(Folder *folder, bool (*is_dull)(const TraceStep *)) {
    size_t count = folder->trace->steps.count;
    if (count_shown(folder, 0, count) <= SHORT_TRACE)
        return;
    for (size_t i = 0; i < count; i++)
        if (is_dull(step_at(folder, i)))
            fold(folder, i);
}

static bool is_alike(const TraceStep *one, const TraceStep *other) {
    return one->thread == other->thread && one->kind == other->kind &&
           memcmp(&one->span, &other->span, sizeof(Span)) == 0;
}

// If the rows begin with many rounds of a loop, folds all but the first and the last of these.
// Gives how many rows it has dealt with.
static size_t fold_rounds(Folder *folder, const size_t *rows, size_t count) {
    for (size_t round = 1; round <= LONGEST_ROUND && round * FEWEST_ROUNDS <= count; round++) {
        size_t end = round;
        while (end < count &&
               is_alike(step_at(folder, rows[end]), step_at(folder, rows[end - round])))
            end++;
        if (end < round * FEWEST_ROUNDS || end - 2 * round < SHORTEST_FOLD)
            continue;
        for (size_t i = round; i < end - round; i++)
            fold(folder, rows[i]);
        return end;
    }
    return 1;
}

static void fold_loops(Folder *folder) {
    ARRAY(size_t) rows = {0};
    for (size_t i = 0; i < folder->trace->steps.count; i++)
        if (folder->shown[i])
            ARRAY_PUSH(&rows, i);
    for (size_t i = 0; rows.count > SHORT_TRACE && i < rows.count;)
        i += fold_rounds(folder, rows.items + i, rows.count - i);
    ARRAY_FREE(&rows);
}

static void fold_middle(Folder *folder, size_t start, size_t end) {
    size_t total = count_shown(folder, start, end), seen = 0;
    for (size_t i = start; total > LONGEST_PART && i < end; i++) {
        seen += folder->shown[i];
        if (seen > SHORT_TRACE / 2 && seen <= total - SHORT_TRACE)
            fold(folder, i);
    }
}

static void unfold_short_stretches(Folder *folder) {
    size_t start = 0;
    for (size_t i = 0; i < folder->trace->steps.count; i++) {
        if (!folder->shown[i])
            continue;
        if (i - start < SHORTEST_FOLD)
            for (; start < i; start++)
                folder->shown[start] = !step_at(folder, start)->in_library &&
                                       !fold_is_unremarkable(step_at(folder, start), 1);
        start = i + 1;
    }
}

static void pin_named_steps(Folder *folder, const char *sentence) {
    static const char word[] = "step ";
    while (sentence && (sentence = strcasestr(sentence, word))) {
        sentence += strlen(word);
        unsigned long number = strtoul(sentence, NULL, 10);
        if (number >= 1 && number <= folder->trace->steps.count)
            folder->is_pinned[number - 1] = true;
    }
}

static void pin_steps(Folder *folder, size_t stem) {
    size_t count = folder->trace->steps.count;
    for (size_t i = 0; i < count; i++) {
        const TraceStep *step = step_at(folder, i);
        folder->is_pinned[i] = i == 0 || i == stem || i == count - 1 || step->guess ||
                               (step->roles & (ROLE_CHOICE | ROLE_ASKED_FOR)) ||
                               (i > stem && count - stem <= SHORT_CYCLE && !step->in_library);
    }
}

bool *fold_trace(const Unit *unit, const Result *result) {
    const Trace *trace = &result->trace;
    size_t count = trace->steps.count;
    size_t stem = trace->loop_start ? trace->loop_start - 1 : count;
    Folder folder = {trace, ARENA_NEW_ARRAY(unit->arena, bool, count), memory_allocate(count)};
    pin_steps(&folder, stem);
    pin_named_steps(&folder, result->summary);
    for (size_t i = 0; i < count; i++)
        folder.shown[i] = folder.is_pinned[i] || !trace->steps.items[i].in_library;
    if (!trace->is_simulated) { // which has no violation, and so no causes
        fold_if(&folder, is_routine);
        fold_if(&folder, is_aside);
    }
    fold_loops(&folder);
    fold_if(&folder, is_silent);
    fold_middle(&folder, 0, stem);
    fold_middle(&folder, stem, count);
    unfold_short_stretches(&folder);
    free(folder.is_pinned);
    return folder.shown;
}
