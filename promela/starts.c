// The processes that start things: one for each event, one for each open channel, and `init`.
#include "promela/translation.h"

static bool comes_from_outside(const IrEvent *event) {
    return event->kind != IR_EVENT_CONSUME && event->kind != IR_EVENT_UPDATE;
}

// For the event of member `me` of its owner.
const char *promela_start_guard(Translation *translation, IrId handler) {
    const IrEvent *event = promela_event_of(translation, handler);
    Member owner = {promela_function_of(translation, handler), "me"};
    IrId number = promela_routine(translation, handler)->event;
    const char *guard =
        FORMAT("%s && %s < %d", promela_is_active(translation, owner, number),
               promela_event_part(translation, "runs", owner, number), event->overlap);
    if (event->waits_for.count)
        guard = FORMAT("%s && %s", guard, promela_may_run(translation, owner, event).text);
    if (!comes_from_outside(event))
        return FORMAT("%s && len(%s) > 0", guard,
                      promela_event_channel(translation, owner, number));
    return translation->uses[WITH_BACKLOG] ? FORMAT("%s && !BACKLOG", guard) : guard;
}

// Fairness would force an endless run to take the start, and an execution may stop before it.
static void write_absence(Translation *translation, const char *guard, Span span) {
    if (!translation->has_liveness)
        return;
    promela_line(translation, span, "    /* or it does not occur */");
    promela_begin_step(translation, translation->step.member, IR_NONE, span);
    promela_end_step(
        translation,
        ":: ", translation->uses[WITH_FAIRNESS] ? guard : FORMAT("%s && NOTHING_ELSE", guard));
}

static IrId take_outputs(Translation *translation, IrId handler, Member owner, Argument *outputs) {
    const IrEvent *event = promela_event_of(translation, handler);
    const IrRoutine *routine = promela_routine(translation, handler);
    if (comes_from_outside(event)) {
        for (int32_t i = 0; i < event->inputs.count; i++)
            outputs[i] =
                (Argument){IR_NONE, promela_input(translation,
                                                  ir_item(translation->program, event->inputs, i))};
        return event->inputs.count;
    }
    IrId count = event->kind == IR_EVENT_UPDATE ? 2 : 1;
    const char *fields = NULL;
    for (IrId i = 0; i < count; i++) {
        Operand field = promela_operand("_", BINDS_ATOM, KIND_UNDEFINED);
        if (i < routine->parameter_count)
            field = (Operand){.text = promela_scratch(translation),
                              .sort = promela_group(translation, routine->first_slot + i)->sort};
        outputs[i] = (Argument){IR_NONE, field};
        fields = promela_join(translation, fields, ", ", field.text);
    }
    promela_say(translation, "%s ? %s", promela_event_channel(translation, owner, routine->event),
                fields);
    return count;
}

// The runs of member `me` of the owner are members `me * overlap` and on.
static Member take_run(Translation *translation, IrId handler) {
    int32_t overlap = promela_event_of(translation, handler)->overlap;
    if (overlap == 1)
        return (Member){handler, "me"};
    if (translation->pools[handler].size == overlap)
        return promela_take(translation, handler);
    Member run = {handler, promela_scratch(translation)};
    translation->uses[WITH_POOLS] = translation->uses[WITH_BOUNDS] = true;
    promela_say(translation, "take(%s, pid_%s, me * %d, (me + 1) * %d)", run.index,
                translation->pools[handler].name, overlap, overlap);
    return run;
}

void promela_write_start(Translation *translation, IrId handler) {
    const IrEvent *event = promela_event_of(translation, handler);
    const IrRoutine *routine = promela_routine(translation, handler);
    Member owner = {routine->parent, "me"};
    promela_line(translation, event->span, "/* The start of a run of %s */",
                 promela_quote(translation, event->span));
    promela_open_proctype(translation, "e", translation->pools[handler].name, owner.routine,
                          event->span);
    promela_begin_step(translation, owner, IR_NONE, event->span);
    Argument *outputs =
        ARENA_NEW_ARRAY(translation->arena, Argument, (size_t)event->inputs.count + 2);
    IrId count = take_outputs(translation, handler, owner, outputs);
    promela_say(translation, "%s++",
                promela_event_part(translation, "runs", owner, routine->event));
    promela_enter(translation, take_run(translation, handler), outputs, count);
    const char *guard = promela_start_guard(translation, handler);
    promela_end_step(translation, ":: ", guard);
    if (event->kind == IR_EVENT_EXTERNAL)
        write_absence(translation, guard, event->span);
    promela_line(translation, event->span, "    od\n}");
    promela_blank(translation);
}

void promela_write_sender(Translation *translation, IrId id) {
    const IrInput *input = &translation->program->inputs.items[id];
    if (translation->program->settings.dialect == DIALECT_2019)
        promela_refuse(translation, input->span, "a channel of the 2019 dialect");
    promela_line(translation, input->span, "/* %s */", promela_quote(translation, input->span));
    promela_line(translation, input->span,
                 "active proctype sender%d() provided (!halted) {\n    do", id + 1);
    promela_begin_step(translation, (Member){IR_NONE, NULL}, IR_NONE, input->span);
    Operand name = promela_constant(translation, value_of(VALUE_STRING, input->name));
    if (name.constant < (int64_t)translation->channel_count)
        promela_say(translation, "produce(%s, %s)", name.text, promela_input(translation, id).text);
    const char *guard =
        translation->uses[WITH_BACKLOG] ? "processes > 0 && !BACKLOG" : "processes > 0";
    promela_end_step(translation, ":: ", guard);
    write_absence(translation, guard, input->span);
    promela_line(translation, input->span, "    od\n}");
    promela_blank(translation);
}

void promela_write_init(Translation *translation) {
    IrId start = translation->program->settings.start;
    const IrRoutine *routine = promela_routine(translation, start);
    const Span nowhere = {0};
    promela_line(translation, nowhere, "init {");
    promela_begin_step(translation, (Member){start, "0"}, IR_NONE, routine->span);
    promela_enter(translation, (Member){start, "0"}, &(Argument){IR_NONE, promela_placeholder()},
                  1);
    promela_end_step(translation, "", NULL);
    promela_line(translation, nowhere,
                 "    do\n    /* When nothing else is possible, the last state repeats. */");
    promela_begin_step(translation, (Member){start, "0"}, IR_NONE, nowhere);
    if (translation->uses[WITH_ENDINGS])
        promela_say(translation, "check_deadlock()");
    promela_end_step(translation, ":: ", "timeout");
    promela_line(translation, nowhere, "    od\n}");
    promela_blank(translation);
}
