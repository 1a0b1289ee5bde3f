// Macros that say who can take a step, for the backlog and for fairness.
#include "promela/translation.h"

static const Span nowhere = {0};

bool promela_has_start(const Translation *translation, IrId routine) {
    return translation->pools[routine].is_reached && promela_event_of(translation, routine) &&
           promela_is_thread(translation, routine);
}

// Fairness promises nothing about an external event.
static bool has_due_start(const Translation *translation, IrId routine) {
    return promela_has_start(translation, routine) &&
           promela_event_of(translation, routine)->kind != IR_EVENT_EXTERNAL;
}

static void define_any(Translation *translation, const char *head, const char *options) {
    promela_line(translation, nowhere, "#define %s ( \\\n       %s)", head,
                 options ? options : "false");
}

static const char *or_else(Translation *translation, const char *options, const char *option) {
    return promela_join(translation, options, " \\\n    || ", option);
}

static void define_can(Translation *translation, const char *prefix, IrId routine,
                       const char *more) {
    const char *pid = promela_pid(translation, (Member){routine, "me"});
    promela_line(translation, promela_routine(translation, routine)->span,
                 "#define %s_%s(me) (AWAKE(%s)%s)", prefix, translation->pools[routine].name, pid,
                 more ? more : "");
}

static const char *process_can_go_on(Translation *translation) {
    const char *options = NULL;
    for (IrId routine = 0; routine < promela_routine_count(translation); routine++) {
        const Pool *pool = &translation->pools[routine];
        if (!pool->is_reached || !pool->serves_process)
            continue;
        const char *pid = promela_pid(translation, (Member){routine, "me"});
        define_can(
            translation, "GOES", routine,
            promela_is_thread(translation, routine)
                ? pool->can_go_on
                : promela_join(translation, FORMAT(" && !in_run[%s]", pid), "", pool->can_go_on));
        for (int32_t i = 0; i < pool->size; i++)
            options = or_else(
                translation, options,
                FORMAT("GOES_%s(%s)", pool->name, promela_member(translation, routine, i).index));
    }
    return options;
}

static void write_backlog(Translation *translation) {
    int32_t limit = translation->program->settings.semantics.backlog;
    const char *options = NULL, *channels = NULL;
    for (IrId handler = 0; handler < promela_routine_count(translation); handler++) {
        IrEventKind kind = promela_has_start(translation, handler)
                               ? promela_event_of(translation, handler)->kind
                               : IR_EVENT_RULE;
        if (kind != IR_EVENT_CONSUME && kind != IR_EVENT_UPDATE)
            continue;
        const IrRoutine *routine = promela_routine(translation, handler);
        for (int32_t i = 0; i < translation->pools[routine->parent].size; i++) {
            Member owner = promela_member(translation, routine->parent, i);
            options =
                or_else(translation, options,
                        FORMAT("(%s && len(%s) >= %d)",
                               promela_is_active(translation, owner, routine->event),
                               promela_event_channel(translation, owner, routine->event), limit));
        }
    }
    for (size_t i = 0; i < translation->channel_count; i++)
        channels = promela_join(translation, channels, " || ",
                                FORMAT("len(%s) >= %d", promela_channel(translation, i), limit));
    promela_line(
        translation, nowhere,
        "/* Timers and external events wait while a queue holds %d items and it has a reader, or "
        "a\n"
        "   process can go on without the outside (it may be about to start that reader). */",
        limit);
    if (channels) {
        define_any(translation, "PROCESS_CAN_GO_ON", process_can_go_on(translation));
        options = or_else(translation, options, FORMAT("((%s) && PROCESS_CAN_GO_ON)", channels));
    }
    define_any(translation, "BACKLOG", options);
    promela_blank(translation);
}

static const char *is_among(Translation *translation, const char *first, IrId pool) {
    if (translation->pools[pool].size == 1)
        return FORMAT("(p) == %s", first);
    return FORMAT("(p) >= %s && (p) < %s + %s", first, first, promela_pool_size(translation, pool));
}

static void write_fairness(Translation *translation) {
    const char *movers = NULL, *starts = NULL;
    for (IrId routine = 0; routine < promela_routine_count(translation); routine++) {
        const Pool *pool = &translation->pools[routine];
        if (pool->is_reached)
            movers = or_else(translation, movers,
                             FORMAT("(%s && STEPS_%s(((p) - pid_%s)))",
                                    is_among(translation, FORMAT("pid_%s", pool->name), routine),
                                    pool->name, pool->name));
        if (!has_due_start(translation, routine))
            continue;
        const char *is_start = is_among(translation, FORMAT("epid_%s", pool->name),
                                        promela_function_of(translation, routine));
        movers =
            or_else(translation, movers,
                    FORMAT("(%s && STARTS_%s(((p) - epid_%s)))", is_start, pool->name, pool->name));
        starts = or_else(translation, starts, FORMAT("(%s)", is_start));
    }
    define_any(translation, "CAN_MOVE(p)", movers);
    if (translation->uses[WITH_STRONG_FAIRNESS])
        define_any(translation, "IS_START(p)", starts);
}

static void write_stop_condition(Translation *translation) {
    const char *options = NULL;
    for (IrId routine = 0; routine < promela_routine_count(translation); routine++) {
        const Pool *pool = &translation->pools[routine];
        for (int32_t i = 0; pool->is_reached && i < pool->size; i++)
            options = or_else(
                translation, options,
                FORMAT("STEPS_%s(%s)", pool->name, promela_member(translation, routine, i).index));
        IrId owner = promela_function_of(translation, routine);
        for (int32_t i = 0;
             has_due_start(translation, routine) && i < translation->pools[owner].size; i++)
            options = or_else(translation, options, FORMAT("STARTS_%s(%d)", pool->name, i));
    }
    define_any(translation, "SOMETHING_ELSE", options);
    promela_line(translation, nowhere, "#define NOTHING_ELSE (!SOMETHING_ELSE)");
}

static bool has_outside_start(const Translation *translation, bool counts_timers) {
    for (IrId routine = 0; routine < promela_routine_count(translation); routine++) {
        IrEventKind kind = promela_has_start(translation, routine)
                               ? promela_event_of(translation, routine)->kind
                               : IR_EVENT_RULE;
        if (kind == IR_EVENT_EXTERNAL ||
            (counts_timers && (kind == IR_EVENT_EVERY || kind == IR_EVENT_CRON)))
            return true;
    }
    const Program *program = translation->program;
    return program->inputs.count && program->inputs.items[0].kind == IR_INPUT_CHANNEL;
}

void promela_plan_schedule(Translation *translation) {
    bool has_queue = translation->channel_count > 0;
    for (IrId routine = 0; routine < promela_routine_count(translation); routine++)
        has_queue |= promela_has_start(translation, routine) &&
                     promela_event_of(translation, routine)->kind == IR_EVENT_UPDATE;
    for (size_t i = 0; i < translation->properties.count; i++) {
        const Property *property = translation->properties.items[i];
        for (size_t j = 0; j < property->obligations.count; j++)
            for (size_t state = 0; state < property->obligations.items[j].automaton.states.count;
                 state++)
                translation->has_liveness |=
                    property->obligations.items[j].automaton.states.items[state].can_cycle;
    }
    Fairness fairness = translation->program->settings.semantics.fairness;
    bool *uses = translation->uses;
    uses[WITH_BACKLOG] = has_queue && has_outside_start(translation, true);
    uses[WITH_FAIRNESS] = translation->has_liveness && fairness != FAIRNESS_NONE;
    uses[WITH_CUTS] = uses[WITH_STRONG_FAIRNESS] =
        uses[WITH_FAIRNESS] && fairness == FAIRNESS_STRONG;
    uses[WITH_BOUNDS] = has_queue;
}

void promela_write_schedule(Translation *translation) {
    if (translation->uses[WITH_BACKLOG])
        write_backlog(translation);
    if (!translation->uses[WITH_FAIRNESS] &&
        !(translation->has_liveness && has_outside_start(translation, false)))
        return;
    promela_line(translation, nowhere,
                 "/* Who can take a step. External events are left out: they never have to. */");
    for (IrId routine = 0; routine < promela_routine_count(translation); routine++) {
        if (translation->pools[routine].is_reached)
            define_can(translation, "STEPS", routine, translation->pools[routine].can_step);
        if (has_due_start(translation, routine))
            promela_line(translation, promela_routine(translation, routine)->span,
                         "#define STARTS_%s(me) (%s)", translation->pools[routine].name,
                         promela_start_guard(translation, routine));
    }
    if (translation->uses[WITH_FAIRNESS])
        write_fairness(translation);
    else
        write_stop_condition(translation);
    promela_blank(translation);
}
