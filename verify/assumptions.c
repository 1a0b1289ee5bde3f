// The sentences that the verdicts rest on.
#include "verify/session.h"

enum { MOST_NAMES = 6 };

void assumptions_add(Session *session, const char *sentence) {
    ARENA_PUSH(session->arena, &session->results->assumptions, sentence);
}

typedef struct {
    Text text;
    Map seen;
    size_t count;
} Names;

static void add_name(Session *session, Names *names, const char *name) {
    if (map_get(&names->seen, name))
        return;
    map_put(&names->seen, session->arena, name, names);
    if (++names->count <= MOST_NAMES)
        text_format(&names->text, "%s`%s`", names->count > 1 ? ", " : "", name);
    else if (names->count == MOST_NAMES + 1)
        text_add(&names->text, ", …");
}

static void assume_for(Session *session, Names *names, const char *sentence) {
    if (names->count)
        assumptions_add(session,
                        arena_format(session->arena, "%s: %s", sentence, names->text.bytes));
    text_free(&names->text);
}

static void assume_outside(Session *session) {
    const Program *program = session->program;
    Names externals = {0}, declared = {0}, unknown = {0}, counters = {0};
    for (size_t i = 0; i < program->expressions.count; i++) {
        const IrExpression *call = &program->expressions.items[i];
        if (call->kind != IR_EXTERNAL ||
            (call->id != IR_NONE && program->inputs.items[call->id].kind != IR_INPUT_CALL))
            continue;
        Value name = program->constants.items[program->expressions.items[call->a].id];
        add_name(session, &externals, ir_string(program, (StringId)name.integer));
    }
    for (size_t i = 0; i < program->inputs.count; i++)
        add_name(session, program->inputs.items[i].is_declared ? &declared : &unknown,
                 ir_string(program, program->inputs.items[i].name));
    for (size_t i = 0; i < session->counters.count; i++)
        add_name(session, &counters,
                 ir_string(program, program->slots.items[session->counters.items[i]].name));
    assume_for(session, &externals, "externals return, and change no INI variable");
    assume_for(session, &declared, "inputs keep to their `input` lines");
    assume_for(session, &unknown,
               "inputs without an `input` line are defined, and may be anything");
    assume_for(session, &counters, "counters do not wrap (see --check overflow)");
}

static bool rests_on_fairness(const Session *session) {
    const Program *program = session->program;
    bool is_concurrent = program->events.count > 0;
    for (size_t i = 0; i < program->routines.count; i++)
        is_concurrent |=
            program->routines.items[i].kind == IR_PROCESS && (IrId)i != program->settings.start;
    for (size_t i = 0; is_concurrent && i < session->questions.count; i++)
        if (session->questions.items[i]->kind == JOB_CYCLE)
            return true;
    return false;
}

void assumptions_list(Session *session) {
    const Semantics *semantics = &session->program->settings.semantics;
    if (session->met_overlap && semantics->overlap)
        assumptions_add(session,
                        arena_format(session->arena,
                                     "overlap: at most %d run%s of an event at a time (--overlap)",
                                     semantics->overlap, semantics->overlap == 1 ? "" : "s"));
    else if (session->met_overlap)
        assumptions_add(session,
                        "overlap: one run at a time of a timer or an external event, two of "
                        "@consume and @update (--overlap)");
    if (session->met_backlog)
        assumptions_add(session,
                        arena_format(session->arena,
                                     "backlog: timers and external events wait while a queue "
                                     "holds %d or more items (--backlog)",
                                     semantics->backlog));
    if (semantics->fairness != FAIRNESS_NONE && rests_on_fairness(session))
        assumptions_add(
            session,
            semantics->fairness == FAIRNESS_WEAK
                ? "weak fairness: a thread or a start that stays possible is taken in "
                  "the end (--fairness)"
                : "strong fairness: a thread that stays possible, or a start or an `await` that is "
                  "possible again and again, is taken in the end (--fairness)");
    if (session->met_external_limit)
        assumptions_add(
            session, "time: an external event starts at most once between two jumps of the clock");
    assume_outside(session);
}
