#include "promela/expand/expand.h"

#include "promela/expand/maker.h"

enum { MOST_PASSES = 200 };

static int32_t *one_true(Maker *maker) {
    return arena_copy(maker->arena, &(int32_t){1}, sizeof(int32_t));
}

// It has a value that is all zeros from the start.
static void preset(Maker *maker, const Spot *spot, Operand value) {
    store_flow(maker, spot, value);
    if (spot_has_bit(maker, spot))
        spot_bit(maker, spot)->storage->initial = one_true(maker);
    else
        code_refuse(maker->code, "arguments of the program that are shared and changed",
                    maker->span);
}

static void prepare_globals(Maker *maker) {
    const Program *program = maker->program;
    for (size_t i = 0; i < program->globals.count; i++) {
        const IrGlobal *global = &program->globals.items[i];
        if (!maker->globals[i])
            maker->globals[i] = home_new(maker, ir_string(program, global->name), NULL);
        Operand initial =
            global->initial == IR_NONE
                ? operand_undefined(maker)
                : expand_constant(maker, program->constants.items[global->initial], USE_VALUE);
        if (global->initial == IR_NONE)
            cell_may_be_undefined(maker, &maker->globals[i]->cell);
        else if (term_is(initial.term, 0))
            preset(maker, spot_of_home(maker, maker->globals[i], NULL), initial);
        else
            code_refuse(maker->code, "a global variable that begins with a value", maker->span);
    }
}

static void give_arguments(Maker *maker, Frame *frame) {
    Operand none = operand_plain(maker, FORM_LIST, maker->terms->zero);
    none.form.sort = sort_of(maker, IR_NONE);
    none.view = VIEW_LITERAL;
    const Spot *spot = frame_own(maker, frame, 0, maker->terms->zero);
    preset(maker, spot, none);
    frame_bind(maker, frame, 0, spot);
    frame->bonds[0].is_given = true;
}

// The first frame is there in the first state. Nothing has to be done for that, but to say so.
static void expand_first_thread(Maker *maker) {
    Thread *thread = maker->threads.items[0];
    Aside aside;
    thread_begin(maker, thread, &aside);
    prepare_globals(maker);
    if (maker->program->settings.start_takes_arguments)
        give_arguments(maker, thread->root);
    observer_note_frame(maker, thread->root);
    Action *entry = maker->cursor;
    frame_begin(maker, thread->root, maker->terms->zero);
    maker->cursor = entry;
    if (thread->root->is_live)
        thread->root->is_live->initial = one_true(maker);
    instruction_enter(maker, thread->root);
}

static void make_pass(Maker *maker) {
    Code *code = maker->code;
    maker->pass++;
    maker->has_learnt = false;
    maker->labels = (Map){0};
    maker->work.count = code->proctypes.count = code->judged.count = code->watches.count = 0;
    maker->first_action = code->action_count;
    symbols_number(maker);
    expand_first_thread(maker);
    instruction_expand_all(maker);
    if (code->obstacle)
        return;
    start_expand_senders(maker);
    clock_expand(maker);
    observer_expand_formulas(maker);
}

static void add_first_thread(Maker *maker) {
    IrId start = maker->program->settings.start;
    const IrRoutine *routine = &maker->program->routines.items[start];
    Thread *thread = thread_new(maker, PROCTYPE_PROCESS, ir_string(maker->program, routine->name),
                                1, routine->span);
    thread->proctype.alive->initial = one_true(maker);
    thread->root = frame_for(maker, start, thread, thread, (Position){0});
}

// The first statement is reached in the first state, before any step.
static void note_first_statement(Code *code) {
    Proctype *first = code->proctypes.items[0];
    while (first->entry->kind != ACTION_STEP && first->entry->next) {
        if (first->entry->kind == ACTION_PROBE)
            code->probes.items[first->entry->number].is_met = true;
        first->entry = first->entry->next;
    }
    if (first->entry->kind != ACTION_STEP)
        code_refuse(code, "a routine that begins with no step", first->span);
}

void expand_program(Code *code, const Program *reduced, const Bounds *bounds) {
    const Program *program = code->question->program;
    Maker maker = {code,    code->arena, &code->terms,           program,
                   reduced, bounds,      .path = code->terms.yes};
    maker.globals = ARENA_NEW_ARRAY(code->arena, Home *, program->globals.count);
    observer_prepare(&maker);
    add_first_thread(&maker);
    while (!code->obstacle) {
        make_pass(&maker);
        if (!maker.has_learnt && (maker.is_settled || !maker.has_open_sums))
            break;
        maker.is_settled |= !maker.has_learnt;
        maker.has_open_sums = false;
        if (maker.pass == MOST_PASSES)
            code_refuse(code, "a program that is too large when its calls are written out",
                        maker.span);
    }
    if (!code->obstacle)
        note_first_statement(code);
}
