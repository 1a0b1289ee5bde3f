#include "trace/growing.h"

#include "hosted/growth.h"
#include "runtime/collections.h"
#include "runtime/numbers.h"
#include "runtime/operations.h"
#include "trace/repeater.h"

#include <math.h>
#include <string.h>

enum { MOST_ROUNDS = 12, FEWEST_ROUNDS = 3, MOST_STEPS = 100000, MOST_TOLD = 3 };

// One variable, queue, stack or kind of process, over the rounds.
typedef struct {
    Measure measure;
    const char *shown; // its first value, if that is a scalar
    double last, step;
    size_t rounds; // in which it was there
    bool rises, falls, pauses;
} Course;

typedef struct {
    const Unit *unit;
    Machine *machine;
    Map known;
    ARRAY(Course *) courses;
    size_t rounds;
} Describer;

static double amount_of(Machine *machine, const Measure *measure) {
    Value value = measure->value;
    if (measure->kind != GROWTH_VARIABLE)
        return measure->size;
    if (value_is_number(value))
        return number_real(value);
    if (value_is_string(value) || value.kind == VALUE_DICTIONARY)
        return (double)collection_size(&machine->runtime, value);
    return value_is_object(value) ? measure->size : (double)value.integer;
}

static Course *begin_course(Describer *describer, const Measure *measure) {
    Arena *arena = describer->unit->arena;
    Course *course = ARENA_NEW(arena, Course);
    course->measure = *measure;
    course->measure.name = arena_string(arena, measure->name);
    if (value_is_number(measure->value) || measure->value.kind == VALUE_BOOLEAN) {
        Text text = {0};
        operation_text(&describer->machine->runtime, measure->value, &text);
        course->shown = text_move(&text, arena);
    }
    ARENA_PUSH(arena, &describer->courses, course);
    return course;
}

// Of several calls that have a variable, the innermost counts.
static void follow(void *context, const Measure *measure) {
    Describer *describer = context;
    int64_t key[] = {measure->kind, measure->id};
    Course *course = map_get_bytes(&describer->known, key, sizeof key);
    if (!course) {
        course = begin_course(describer, measure);
        map_put_bytes(&describer->known, describer->unit->arena, key, sizeof key, course);
    }
    if (course->rounds != describer->rounds)
        return;
    double amount = amount_of(describer->machine, measure);
    if (course->rounds++) {
        double step = amount - course->last;
        course->step = course->rounds == 2 || step == course->step ? step : NAN;
        course->rises |= step > 0;
        course->falls |= step < 0;
        course->pauses |= !(step > 0 || step < 0);
    }
    course->last = amount;
}

static bool grows(const Describer *describer, const Course *course) {
    bool has_bound = course->measure.is_bounded && value_is_number(course->measure.value);
    return !has_bound && course->rounds == describer->rounds && !course->pauses &&
           course->rises != course->falls &&
           (course->rises || value_is_number(course->measure.value));
}

static void add_count(Text *text, double count, const char *one, const char *many) {
    if (count == 1)
        text_add(text, one);
    else if (isnan(count))
        text_add(text, many);
    else
        text_format(text, "%.0f %s", count, many);
}

static void add_growth(const Course *course, Text *text) {
    const Measure *measure = &course->measure;
    if (measure->kind == GROWTH_CALLS || measure->kind == GROWTH_PROCESSES) {
        bool is_call = measure->kind == GROWTH_CALLS;
        text_add(text, is_call ? "goes " : "adds ");
        add_count(text, course->step, is_call ? "one call" : "a process",
                  is_call ? "calls" : "processes");
        text_format(text, is_call ? " deeper into `%s`" : " `%s`", measure->name);
    } else if (measure->kind == GROWTH_QUEUE || measure->value.kind == VALUE_DICTIONARY) {
        text_add(text, "adds ");
        add_count(text, course->step, "an item", "items");
        text_format(text, measure->kind == GROWTH_QUEUE ? " to the queue of %s" : " to `%s`",
                    measure->name);
    } else if (!value_is_number(measure->value)) {
        text_format(text, "makes `%s` longer", measure->name);
    } else {
        text_format(text, "%s `%s`", course->rises ? "raises" : "lowers", measure->name);
        if (value_is_integral(measure->value) && !isnan(course->step))
            text_format(text, " by %.0f", fabs(course->step));
    }
}

static bool has_one_outcome(const Trace *trace, const TraceStep *test) {
    for (size_t i = trace->loop_start - 1; i < trace->steps.count; i++)
        if (memcmp(&trace->steps.items[i].span, &test->span, sizeof test->span) == 0 &&
            trace->steps.items[i].kind ==
                (test->kind == STEP_GUARD_HELD ? STEP_GUARD_FAILED : STEP_GUARD_HELD))
            return false;
    return true;
}

// The test that keeps the loop going: the first guard that holds, or else the first that fails.
static const TraceStep *loop_test(const Trace *trace) {
    const TraceStep *test = NULL;
    for (size_t i = trace->loop_start - 1; i < trace->steps.count; i++) {
        const TraceStep *step = &trace->steps.items[i];
        if (step->kind == STEP_GUARD_HELD && has_one_outcome(trace, step))
            return step;
        if (step->kind == STEP_GUARD_FAILED && !test && has_one_outcome(trace, step))
            test = step;
    }
    return test;
}

static bool names_variable(const Program *program, Span test, const Sources *sources,
                           const char *name) {
    for (size_t i = 0; i < program->expressions.count; i++) {
        const IrExpression *read = &program->expressions.items[i];
        if ((read->kind == IR_LOCAL || read->kind == IR_CELL) && read->span.source == test.source &&
            read->span.start >= test.start && read->span.end <= test.end &&
            strcmp(source_first_line(sources, read->span), name) == 0)
            return true;
    }
    return false;
}

// Two routines may each have a variable of that name.
static bool is_in_scope(const Program *program, Span test, IrId variable) {
    for (size_t i = 0; i < program->instructions.count; i++) {
        const IrInstruction *instruction = &program->instructions.items[i];
        const IrRoutine *routine = &program->routines.items[instruction->routine];
        for (IrId slot = 0;
             memcmp(&instruction->span, &test, sizeof test) == 0 && slot < routine->slot_count;
             slot++)
            if (ir_slot(program, routine, slot)->variable == variable)
                return true;
    }
    return false;
}

static void add_test(const Describer *describer, const TraceStep *test, Text *text) {
    const Program *program = describer->machine->program;
    const Sources *sources = describer->unit->sources;
    for (size_t i = 0; i < describer->courses.count; i++) {
        const Course *course = describer->courses.items[i];
        const Measure *measure = &course->measure;
        if (course->shown && !course->rises && !course->falls &&
            course->rounds == describer->rounds &&
            is_in_scope(program, test->span, (IrId)measure->id) &&
            names_variable(program, test->span, sources, measure->name))
            text_format(text, ", and `%s` stays %s", measure->name, course->shown);
    }
    text_format(text, ", so `%s` stays %s", source_first_line(sources, test->span),
                test->kind == STEP_GUARD_HELD ? "true" : "false");
}

static const char *full_name(Arena *arena, const Measure *measure) {
    size_t length = strlen(measure->name);
    if (measure->kind == GROWTH_QUEUE && length > 1 && measure->name[0] == '"')
        return arena_format(arena, "%.*s", (int)length - 2, measure->name + 1);
    return *measure->owner ? arena_format(arena, "%s.%s", measure->owner, measure->name)
                           : measure->name;
}

typedef ARRAY(const char *) Phrases;

static void add_phrase(Arena *arena, Phrases *phrases, const char *phrase) {
    for (size_t i = 0; i < phrases->count; i++)
        if (strcmp(phrases->items[i], phrase) == 0)
            return;
    if (phrases->count < MOST_TOLD)
        ARENA_PUSH(arena, phrases, phrase);
}

// What takes room comes before mere numbers.
static void list_growth(const Describer *describer, bool of_numbers, Trace *trace,
                        Phrases *phrases) {
    Arena *arena = describer->unit->arena;
    for (size_t i = 0; i < describer->courses.count; i++) {
        const Course *course = describer->courses.items[i];
        if (!grows(describer, course) || value_is_number(course->measure.value) != of_numbers)
            continue;
        Text text = {0};
        add_growth(course, &text);
        add_phrase(arena, phrases, text_move(&text, arena));
        ARENA_PUSH(arena, &trace->grows, full_name(arena, &course->measure));
    }
}

// A count that travels in a message is in no variable between two rounds.
static void list_counters(const Describer *describer, Trace *trace, Phrases *phrases) {
    const Program *program = describer->machine->program;
    Arena *arena = describer->unit->arena;
    for (size_t i = 0; i < trace->counters.count; i++) {
        const IrSlot *slot = &program->slots.items[trace->counters.items[i]];
        const char *name = ir_string(program, slot->name);
        add_phrase(arena, phrases, arena_format(arena, "takes `%s` further", name));
        ARENA_PUSH(arena, &trace->grows,
                   arena_format(arena, "%s.%s",
                                ir_string(program, program->routines.items[slot->owner].name),
                                name));
    }
}

static void tell(const Describer *describer, Result *result) {
    Trace *trace = &result->trace;
    Phrases phrases = {0};
    list_growth(describer, false, trace, &phrases);
    list_growth(describer, true, trace, &phrases);
    if (!phrases.count)
        list_counters(describer, trace, &phrases);
    if (!phrases.count)
        return;
    Text text = {0};
    text_format(&text, "%s Each round %s", result->summary, phrases.items[0]);
    for (size_t i = 1; i < phrases.count; i++)
        text_format(&text, "%s%s", i + 1 < phrases.count ? ", " : " and ", phrases.items[i]);
    const TraceStep *test = result->check == CHECK_LOOPS ? loop_test(trace) : NULL;
    if (test)
        add_test(describer, test, &text);
    text_add_char(&text, '.');
    result->summary = text_move(&text, describer->unit->arena);
}

void growing_describe(const Unit *unit, const Program *program, IrId property, Result *result) {
    Executor executor;
    Repeater repeater;
    executor_init(&executor, program, result->check, property, false);
    reduce_mark_bounded(&executor.reduction.program, &executor.machine.goal);
    Describer describer = {.unit = unit, .machine = &executor.machine};
    bool goes_on =
        repeater_take_stem(&repeater, &executor, &result->trace) && repeater_take_first(&repeater);
    while (goes_on) {
        growth_measure(&executor.machine, follow, &describer);
        describer.rounds++;
        goes_on = describer.rounds < MOST_ROUNDS &&
                  (describer.rounds < FEWEST_ROUNDS ||
                   describer.rounds * repeater.cues.count < MOST_STEPS) &&
                  repeater_cast(&repeater) && repeater_take_next(&repeater);
    }
    if (describer.rounds >= FEWEST_ROUNDS)
        tell(&describer, result);
    repeater_free(&repeater);
    executor_free(&executor);
}
