#include "promela/translation.h"

#include <string.h>

static void order_routines(Translation *translation) {
    for (IrId id = 0; id < promela_routine_count(translation); id++) {
        const IrRoutine *routine = promela_routine(translation, id);
        if (!translation->pools[id].is_reached || routine->kind == IR_HANDLER)
            continue;
        ARENA_PUSH(translation->arena, &translation->order, id);
        for (IrId i = 0; i < routine->event_count; i++)
            if (ir_event(translation->program, routine, i)->handler != IR_NONE)
                ARENA_PUSH(translation->arena, &translation->order,
                           ir_event(translation->program, routine, i)->handler);
    }
}

static void check_settings(Translation *translation) {
    if (translation->program->settings.semantics.timed)
        promela_refuse(translation, (Span){0}, "the clock of --timed");
    for (size_t i = 0; i < translation->program->instructions.count; i++)
        if (translation->program->instructions.items[i].flags & IR_AWAITS)
            promela_refuse(translation, translation->program->instructions.items[i].span,
                           "an `await`");
    for (size_t i = 0; i < translation->program->routines.count; i++)
        if (translation->program->routines.items[i].is_callback)
            promela_refuse(translation, translation->program->routines.items[i].span,
                           "a function that is handed to an external");
    for (size_t i = 0; i < translation->program->expressions.count; i++)
        if (translation->program->expressions.items[i].kind == IR_QUANTIFIER)
            promela_refuse(translation, translation->program->expressions.items[i].span,
                           "a quantifier");
}

static void write_program(Translation *translation, Lines *output) {
    const Program *program = translation->program;
    translation->output = output;
    translation->escape_count = 0;
    promela_write_init(translation);
    for (size_t i = 0; i < translation->order.count; i++) {
        if (promela_has_start(translation, translation->order.items[i]))
            promela_write_start(translation, translation->order.items[i]);
        promela_write_routine(translation, translation->order.items[i]);
    }
    for (size_t i = 0; i < program->inputs.count; i++)
        if (program->inputs.items[i].kind == IR_INPUT_CHANNEL)
            promela_write_sender(translation, (IrId)i);
    promela_write_claim(translation);
}

static void rehearse_program(Translation *translation) {
    translation->is_rehearsal = true;
    write_program(translation, &(Lines){0});
    translation->is_rehearsal = false;
}

// False when the program has an obstacle.
static bool translate(Translation *translation, Lines *lines) {
    static void (*const stages[])(Translation *) = {
        check_settings,        promela_find_routines,  order_routines,      promela_find_holders,
        promela_size_pools,    promela_choose_storage, promela_infer_sorts, promela_find_stops,
        promela_plan_schedule, rehearse_program,
    };
    for (size_t i = 0; i < COUNT_OF(stages) && !translation->obstacle; i++)
        stages[i](translation);
    Lines program = {0};
    if (!translation->obstacle)
        write_program(translation, &program);
    translation->output = lines;
    if (!translation->obstacle)
        promela_write_opening(translation);
    for (size_t i = 0; i < program.count; i++)
        ARENA_PUSH(translation->arena, lines, program.items[i]);
    return !translation->obstacle;
}

// A Line may hold several lines of text.
static PromelaModel assemble(Arena *arena, Lines lines) {
    Text text = {0};
    ARRAY(Span) spans = {0};
    for (size_t i = 0; i < lines.count; i++) {
        size_t start = text.length;
        text_format(&text, "%s\n", lines.items[i].text);
        for (; start < text.length; start++)
            if (text.bytes[start] == '\n')
                ARENA_PUSH(arena, &spans, lines.items[i].span);
    }
    return (PromelaModel){text_move(&text, arena), spans.items, spans.count, NULL};
}

PromelaModel promela_write(const Unit *unit, const Program *program, PropertyList properties) {
    Arena arena = {0};
    Translation translation = {
        .arena = &arena,
        .unit = unit,
        .program = program,
        .properties = properties,
        .pools = ARENA_NEW_ARRAY(&arena, Pool, program->routines.count),
        .points = ARENA_NEW_ARRAY(&arena, Point, program->instructions.count),
        .samples = ARENA_NEW_ARRAY(&arena, Samples, program->inputs.count + 1),
        .event_names = ARENA_NEW_ARRAY(&arena, const char *, program->events.count + 1),
        .can_stop = ARENA_NEW_ARRAY(&arena, bool, program->events.count + 1),
    };
    Lines lines = {0};
    if (!translate(&translation, &lines))
        lines = (Lines){0};
    PromelaModel model = assemble(unit->arena, lines);
    if (translation.obstacle)
        model.obstacle =
            arena_string(unit->arena, promela_comment_text(&translation, translation.obstacle));
    arena_free(&arena);
    return model;
}
