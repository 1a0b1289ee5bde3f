#include "trace/readings.h"

#include "interp/layout.h"
#include "result/watch.h"

#include <string.h>

enum { MOST_ACCESSES = 32 };

bool readings_are_telling(const Machine *machine, const TraceStep *step) {
    return !(step->roles & ROLE_ATOMIC) && !step->in_library && !machine->runtime.stop &&
           machine->accesses.count <= MOST_ACCESSES &&
           (step->kind == STEP_GUARD_HELD || step->kind == STEP_GUARD_FAILED ||
            (step->kind == STEP_STATEMENT && !step->changes.count && !step->messages.count &&
             !step->output));
}

// The value is gone if the step wrote there, and the text is ambiguous if it stood for several
// places, as in a quantifier. Of two reads of one place, the first will do.
static bool is_rivalled(const Machine *machine, const Access *access) {
    for (size_t i = 0; i < machine->accesses.count; i++) {
        const Access *other = &machine->accesses.items[i];
        if (other->object == access->object
                ? other->is_write || other < access
                : memcmp(&other->span, &access->span, sizeof(Span)) == 0)
            return true;
    }
    return false;
}

// The outcome of the guard `flag` or `!flag` says all.
static bool is_proper_part(Span part, Span whole) {
    return part.source == whole.source && whole.start <= part.start && part.end <= whole.end &&
           (part.end - part.start) + strlen("!") < whole.end - whole.start;
}

SeenValue readings_of_access(const Unit *unit, Machine *machine, const TraceStep *step,
                             const Access *access) {
    if (value_is_defined(access->key) || !is_proper_part(access->span, step->span) ||
        is_rivalled(machine, access))
        return (SeenValue){0};
    Value value = heap_peek(layout_heap(machine), access->object, 0);
    if (value_is_object(value))
        return (SeenValue){0};
    return (SeenValue){source_first_line(unit->sources, access->span),
                       watch_glance(unit->arena, machine, value)};
}
