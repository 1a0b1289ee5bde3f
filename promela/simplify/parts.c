// Under --no-reduce each function that a thread calls is a proctype of its own. The parts of a
// thread hand the turn to each other through one variable, which says where to go on.
#include "promela/simplify/passes.h"

#include <string.h>

typedef struct {
    Proctype *proctype;
    const char *function; // NULL for the thread's own code
    Action *idle;
} Part;

typedef struct {
    Code *code;
    Proctype *thread;
    const Term *resume;
    ARRAY(Part *) parts;
    Actions targets; // by the value of `resume`, from 1
} Split;

static Part *part_of(Split *split, const Action *step) {
    Code *code = split->code;
    const char *function = step->function;
    for (size_t i = 0; i < split->parts.count; i++) {
        const char *known = split->parts.items[i]->function;
        if (known == function || (known && function && strcmp(known, function) == 0))
            return split->parts.items[i];
    }
    Action *branch = code_action(code, (Action){.kind = ACTION_BRANCH, .flags = ACTION_MAY_WAIT});
    Part part = {
        split->thread, function,
        code_action(code,
                    (Action){.kind = ACTION_STEP, .flags = ACTION_IS_HANDOVER, .next = branch})};
    if (function) {
        Proctype own = {split->thread->kind,   function, step->span,
                        split->thread->count,  1,        part.idle,
                        .whole = split->thread};
        part.proctype = arena_copy(code->arena, &own, sizeof own);
        ARENA_PUSH(code->arena, &code->proctypes, part.proctype);
    }
    ARENA_PUSH(code->arena, &split->parts, arena_copy(code->arena, &part, sizeof part));
    return ARRAY_LAST(&split->parts);
}

static const Term *number_of(Split *split, Action *target) {
    Code *code = split->code;
    size_t position = 0;
    while (position < split->targets.count && split->targets.items[position] != target)
        position++;
    const Term *number = term_number(&code->terms, (int64_t)position + 1);
    if (position == split->targets.count) {
        ARENA_PUSH(code->arena, &split->targets, target);
        code_add_arm(code, part_of(split, target)->idle->next,
                     term_equal(&code->terms, split->resume, number),
                     code_assignment(code, split->resume, code->terms.zero, target));
    }
    return number;
}

static void hand_over_from(Split *split, Action *step, Actions *region) {
    Part *own = part_of(split, step);
    regions_list(split->code, step, region);
    ARRAY_PUSH(region, step);
    for (size_t i = 0; i < region->count; i++) {
        for (size_t k = 0; k < action_exit_count(region->items[i]); k++) {
            Action **exit = action_exit(region->items[i], k);
            if (((*exit)->kind == ACTION_STEP || (*exit)->kind == ACTION_END) &&
                part_of(split, *exit) != own)
                *exit =
                    code_assignment(split->code, split->resume, number_of(split, *exit), own->idle);
        }
    }
}

void parts_split(Code *code) {
    Actions region = {0};
    for (size_t i = 0, threads = code->proctypes.count; i < threads; i++) {
        Proctype *thread = code->proctypes.items[i];
        Split split = {.code = code,
                       thread,
                       code_own(code, code_storage(code, "resume", STYLE_NUMBER, thread))};
        for (size_t k = 0; k < thread->order.count; k++)
            if (thread->order.items[k]->kind == ACTION_STEP)
                hand_over_from(&split, thread->order.items[k], &region);
    }
    ARRAY_FREE(&region);
    code_survey(code);
}
