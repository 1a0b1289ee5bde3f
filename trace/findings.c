#include "trace/findings.h"

#include "hosted/space.h"
#include "interp/inspect.h"
#include "interp/layout.h"
#include "reduce/graph.h"
#include "result/snapshots.h"
#include "result/watch.h"

#include <string.h>

enum { MOST_LOOP_RULES = 4, LONGEST_VALUE = 60 };

typedef struct {
    const Unit *unit;
    Arena *arena;
    Names *names;
    Machine *machine;
    Result *result;
} Finder;

static void add(Finder *finder, Span span, const char *message) {
    ARENA_PUSH(finder->arena, &finder->result->findings, (Finding){message, span});
}

static const char *quote(const Finder *finder, Span span) {
    return source_first_line(finder->unit->sources, span);
}

static unsigned line_of(const Finder *finder, Span span) {
    return source_locate(finder->unit->sources, span).line;
}

static const char *thread_name(Finder *finder, ActorId actor) {
    size_t number = names_thread(finder->names, actor);
    return finder->result->trace.threads.items[number];
}

bool findings_race(Executor *executor, RaceSide pair[2]) {
    Machine *machine = &executor->machine;
    Heap *heap = layout_heap(machine);
    RaceSides sides = {0};
    executor_look(executor);
    HeapMark mark = heap_mark(heap);
    heap->records_accesses = machine->is_probing = true;
    for (size_t i = 0; i < executor->actors.count; i++) {
        ActorId actor = executor->actors.items[i].id;
        machine->choices.count = 0;
        size_t ways = 0;
        do {
            if (machine_step(machine, actor) != STOP_BLOCKED)
                races_add_step(&sides, machine, actor, mark);
            heap_rewind(heap, mark);
        } while (++ways < SPACE_MAXIMUM_SUCCESSORS && machine_next_choices(machine));
    }
    heap->records_accesses = machine->is_probing = false;
    bool has_race = races_find(&sides, pair);
    ARRAY_FREE(&sides);
    return has_race;
}

static void find_race(Finder *finder) {
    RaceSide pair[2];
    const char *names[2], *verbs[2];
    findings_race(finder->names->executor, pair);
    for (int i = 0; i < 2; i++) {
        names[i] = thread_name(finder, pair[i].actor);
        verbs[i] = pair[i].access.is_write ? "write" : "read";
    }
    for (int i = 0; i < 2; i++)
        add(finder, pair[i].access.span,
            arena_format(
                finder->arena,
                "`%s` is about to %s here, while `%s` is about to %s the same place at line %u",
                names[i], verbs[i], names[1 - i], verbs[1 - i],
                line_of(finder, pair[1 - i].access.span)));
    finder->result->summary = arena_format(
        finder->arena,
        "After the last step, `%s` can write in `%s` (line %u) and `%s` can %s in `%s` (line %u). "
        "Both touch the same place, and nothing says which comes first.",
        names[0], quote(finder, pair[0].access.span), line_of(finder, pair[0].access.span),
        names[1], verbs[1], quote(finder, pair[1].access.span),
        line_of(finder, pair[1].access.span));
}

// After inspect_wait: names the process that has to set the future, if that is the wait.
static void add_awaited_process(Finder *finder, Text *wait) {
    Machine *machine = finder->machine;
    Ref future = machine->runtime.awaits_future;
    for (size_t i = 0; future && i < inspect_thread_count(machine); i++) {
        ActorId actor = inspect_thread(machine, i).actor;
        if (layout_peek_ref(machine, inspect_thread_object(machine, actor), THREAD_OWNER) == future)
            text_format(wait, ", `%s`", thread_name(finder, actor));
    }
}

// Those that were meant to end come first: they are why this is a deadlock.
static void find_waits(Finder *finder) {
    Text summary = {0};
    text_add(&summary, "No step is possible any more:");
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < inspect_thread_count(finder->machine); i++) {
            ActorId actor = inspect_thread(finder->machine, i).actor;
            if (inspect_is_stuck(finder->machine, actor) != (pass == 0))
                continue;
            Text wait = {0};
            text_format(&wait, "`%s` ", thread_name(finder, actor));
            Span span = inspect_wait(finder->machine, actor, &wait);
            add_awaited_process(finder, &wait);
            text_format(&summary, "%s %s (line %u)", finder->result->findings.count ? ";" : "",
                        wait.bytes, line_of(finder, span));
            add(finder, span, text_move(&wait, finder->arena));
        }
    }
    text_add_char(&summary, '.');
    finder->result->summary = text_move(&summary, finder->arena);
}

static void add_call_site(Finder *finder) {
    Machine *machine = finder->machine;
    Ref caller = machine->frame ? layout_peek_ref(machine, machine->frame, FRAME_CALLER) : 0;
    Span span = caller ? layout_instruction(machine, caller)->span : (Span){0};
    // A process has no caller: look for the step that started it.
    const Trace *trace = &finder->result->trace;
    for (size_t i = 0; !caller && i < trace->steps.count; i++)
        for (size_t j = 0; j < trace->steps.items[i].spawned.count; j++)
            if (trace->steps.items[i].spawned.items[j] == ARRAY_LAST(&trace->steps).thread)
                span = trace->steps.items[i].span;
    if (span.source)
        add(finder, span, "this call breaks the precondition");
}

// Appends ", `n` = 1", unless the text has that name already.
static void add_value(Finder *finder, const char *name, IrId slot, Map *named, Text *text) {
    Machine *machine = finder->machine;
    Value value = layout_slot(machine, machine->frame, slot);
    if (value.kind == VALUE_CELL)
        value = heap_peek(layout_heap(machine), value_ref(value), 0);
    Text whole = {0};
    snapshots_add_text(&whole, watch_glance(finder->arena, machine, value), LONGEST_VALUE);
    const char *shown = text_move(&whole, finder->arena);
    if (map_get(named, name) || strlen(shown) > LONGEST_VALUE)
        return;
    map_put(named, finder->arena, name, finder);
    text_format(text, "%s`%s` = %s", text->length ? ", " : " Here ", name, shown);
}

// A condition with calls has been worked out in earlier steps, so the variables that it names are
// looked up among the expressions that stand in its text.
static void add_values_within(Finder *finder, Span condition, Map *named, Text *text) {
    Machine *machine = finder->machine;
    const IrRoutine *routine = layout_routine(machine, machine->frame);
    for (size_t i = 0; i < machine->program->expressions.count; i++) {
        const IrExpression *each = &machine->program->expressions.items[i];
        if ((each->kind != IR_LOCAL && each->kind != IR_CELL) ||
            each->span.source != condition.source || each->span.start < condition.start ||
            each->span.end > condition.end || each->id >= routine->slot_count)
            continue;
        const IrSlot *slot = ir_slot(machine->program, routine, each->id);
        const char *name = quote(finder, each->span);
        if (!slot->is_temporary && strcmp(name, ir_string(machine->program, slot->name)) == 0)
            add_value(finder, name, each->id, named, text);
    }
}

static void add_values(Finder *finder, IrId id, Map *named, Text *text) {
    Machine *machine = finder->machine;
    const Program *program = machine->program;
    if (id == IR_NONE)
        return;
    const IrExpression *expression = &program->expressions.items[id];
    for (int32_t i = 0; i < graph_operand_count(expression); i++)
        add_values(finder, graph_operand(program, expression, i), named, text);
    if (expression->kind != IR_LOCAL && expression->kind != IR_CELL)
        return;
    if (ir_slot(program, layout_routine(machine, machine->frame), expression->id)->is_temporary &&
        memcmp(&expression->span, &program->expressions.items[machine->step.check->a].span,
               sizeof(Span)) == 0) // the whole condition, which is known to be false
        add_values_within(finder, expression->span, named, text);
    else
        add_value(finder, quote(finder, expression->span), expression->id, named, text);
}

static const char *values_in(Finder *finder, IrId expression) {
    Text text = {0};
    add_values(finder, expression, &(Map){0}, &text);
    text_add(&text, text.length ? "." : "");
    return text_move(&text, finder->arena);
}

static void find_error(Finder *finder) {
    Machine *machine = finder->machine;
    const IrExpression *check = machine->step.check;
    const char *message = arena_string(finder->arena, text_string(&machine->runtime.message));
    Span span = machine->step.stop_span;
    bool is_failure = machine->runtime.stop == STOP_FAILURE;
    add(finder, span,
        is_failure ? message : arena_format(finder->arena, "uncaught error: %s", message));
    if (check && check->id == IR_CHECK_REQUIRES)
        add_call_site(finder);
    size_t last = finder->result->trace.steps.count;
    if (check)
        finder->result->summary =
            arena_format(finder->arena, "At step %zu, %s: `%s`.%s", last, message,
                         quote(finder, machine->program->expressions.items[check->a].span),
                         values_in(finder, check->a));
    else
        finder->result->summary =
            arena_format(finder->arena,
                         is_failure ? "At step %zu, %s."
                                    : "Step %zu raises an error that no @error rule takes: %s.",
                         last, message);
}

static void find_undefined(Finder *finder) {
    Span span = finder->machine->step.undefined_span;
    const char *use = finder->machine->runtime.undefined_use, *rest = strstr(use, " as a ");
    int length = rest ? (int)(rest - use) : (int)strlen(use);
    const char *message = arena_format(finder->arena, "%.*s an undefined value%s: `%s`", length,
                                       use, rest ? rest : "", quote(finder, span));
    add(finder, span, arena_format(finder->arena, "this %s", message));
    finder->result->summary =
        arena_format(finder->arena, "Step %zu %s.", finder->result->trace.steps.count, message);
}

static void find_overflow(Finder *finder) {
    Span span = finder->machine->step.overflow_span;
    const char *message = arena_format(finder->arena, "`%s` %s", quote(finder, span),
                                       finder->machine->runtime.overflow);
    add(finder, span, message);
    finder->result->is_exact &= !strstr(finder->machine->runtime.overflow, "unknown");
    finder->result->summary =
        arena_format(finder->arena, "At step %zu, %s.", finder->result->trace.steps.count, message);
}

// The innermost rule around a place, or NULL.
static const IrRule *rule_at(const Program *program, Span span) {
    const IrRule *best = NULL;
    for (size_t i = 0; i < program->rules.count; i++) {
        const IrRule *rule = &program->rules.items[i];
        if (rule->span.source == span.source && rule->span.start <= span.start &&
            span.end <= rule->span.end && (!best || rule->span.start > best->span.start))
            best = rule;
    }
    return best;
}

static bool has_finding_at(const Result *result, Span span) {
    for (size_t i = 0; i < result->findings.count; i++)
        if (memcmp(&result->findings.items[i].span, &span, sizeof span) == 0)
            return true;
    return false;
}

static void add_repeated_rules(Finder *finder, StepKind kind) {
    Result *result = finder->result;
    const Trace *trace = &result->trace;
    for (size_t i = trace->loop_start - 1;
         i < trace->steps.count && result->findings.count < MOST_LOOP_RULES; i++) {
        const TraceStep *step = &trace->steps.items[i];
        const IrRule *rule =
            step->kind == kind ? rule_at(finder->machine->program, step->span) : NULL;
        if (rule && !has_finding_at(result, rule->span) &&
            (rule->is_plain || kind != STEP_GUARD_HELD))
            add(finder, rule->span, "this rule can fire again and again without waiting");
    }
}

static void find_loop(Finder *finder) {
    Result *result = finder->result;
    const Trace *trace = &result->trace;
    add_repeated_rules(finder, STEP_GUARD_HELD);
    add_repeated_rules(finder, STEP_START);
    if (!result->findings.count)
        add(finder, trace->steps.items[trace->loop_start - 1].span,
            "this step can be taken again and again without waiting");
    bool is_timed = finder->machine->program->settings.semantics.timed;
    const char *steps = trace->loop_start == trace->steps.count
                            ? arena_format(finder->arena, "Step %zu repeats", trace->loop_start)
                            : arena_format(finder->arena, "Steps %zu to %zu repeat",
                                           trace->loop_start, trace->steps.count);
    result->summary =
        arena_format(finder->arena, "%s for ever, and %s.", steps,
                     is_timed ? "the clock can never advance"
                              : "nothing in the loop waits for a timer, an input or a sleep");
}

static void add_sentence(Text *text, const Judgement *judgement) {
    for (const char *cursor = judgement->sentence; *cursor; cursor++) {
        if (cursor[0] != '%' || (cursor[1] != '1' && cursor[1] != '2')) {
            text_add_char(text, *cursor);
            continue;
        }
        size_t state = *++cursor == '1' ? judgement->position : judgement->trigger;
        if (state)
            text_format(text, "step %zu", state);
        else
            text_add(text, "the start");
    }
    if (!text->length)
        return;
    if (text->bytes[0] >= 'a' && text->bytes[0] <= 'z')
        text->bytes[0] = (char)(text->bytes[0] - 'a' + 'A');
    if (text->bytes[text->length - 1] != '.')
        text_add_char(text, '.');
}

static const char *how_it_stops(Machine *machine) {
    if (machine_has_stopped(machine))
        return "The program stops on an error";
    return machine_has_ended(machine) ? "The program ends" : "Nothing more has to happen";
}

static bool is_telling(const TraceStep *step) {
    return step->kind != STEP_END && step->kind != STEP_CONTROL && step->kind != STEP_CLOCK;
}

// The nearest step that is more than a closing brace, going on through a cycle or back from a stop.
static size_t telling_step(const Trace *trace, size_t step, bool goes_on) {
    for (size_t near = step; near >= 1 && near <= trace->steps.count; goes_on ? near++ : near--)
        if (is_telling(&trace->steps.items[near - 1]))
            return near;
    return step;
}

static void find_formula(Finder *finder, const Judgement *judgement) {
    const Trace *trace = &finder->result->trace;
    Text summary = {0};
    add_sentence(&summary, judgement);
    if (trace->loop_start)
        text_format(&summary, " Steps %zu to %zu repeat for ever.", trace->loop_start,
                    trace->steps.count);
    else if (trace->stops)
        text_format(&summary, " %s after step %zu.", how_it_stops(finder->machine),
                    trace->steps.count);
    finder->result->summary = text_move(&summary, finder->arena);

    bool is_endless = trace->loop_start && judgement->position >= trace->steps.count;
    size_t step = is_endless ? trace->loop_start : judgement->position;
    step = step < 1 ? 1 : step > trace->steps.count ? trace->steps.count : step;
    if (is_endless || trace->stops)
        step = telling_step(trace, step, is_endless);
    add(finder, trace->steps.items[step - 1].span,
        is_endless     ? "from here the program can go on for ever and break the formula"
        : trace->stops ? "the program can stop after this and break the formula"
                       : "the formula becomes false here");
}

void findings_of_trace(const Unit *unit, Names *names, const Confirmation *confirmation,
                       Result *result) {
    Finder finder = {unit, unit->arena, names, &names->executor->machine, result};
    switch (result->check) {
    case CHECK_ERRORS:
        find_error(&finder);
        break;
    case CHECK_UNDEFINED:
        find_undefined(&finder);
        break;
    case CHECK_OVERFLOW:
        find_overflow(&finder);
        break;
    case CHECK_LOOPS:
        find_loop(&finder);
        break;
    case CHECK_DEADLOCK:
        find_waits(&finder);
        break;
    case CHECK_RACES:
        find_race(&finder);
        break;
    default:
        find_formula(&finder, &confirmation->judgement);
    }
}
