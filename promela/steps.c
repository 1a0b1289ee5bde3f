// A routine as a proctype: one `do` whose branches are its rules, in the order of the source.
//
// The tests with which a step begins become the guards of its branches. A step that only one other
// leads to continues that one's branch; any other has a label.
#include "promela/translation.h"

#include <string.h>

// One way through the tests at the beginning of a step.
typedef struct {
    Operand guard;
    IrId instruction; // where its statements begin
    bool is_first;    // that is the step's own first instruction
    bool waits, fails;
} Opening;

typedef struct {
    ARRAY(Opening) ways;
    bool can_block;
} Openings;

const char *promela_named_label(Translation *translation, const char *name) {
    for (size_t i = 0; i < translation->labels.count; i++)
        if (strcmp(translation->labels.items[i], name) == 0)
            return name;
    if (!translation->is_rehearsal)
        ARENA_PUSH(translation->arena, &translation->labels, name);
    return name;
}

static void note_way_in(Translation *translation, IrId target, bool needs_label) {
    Point *point = &translation->points[target];
    if (!translation->is_rehearsal)
        return;
    point->begins_step = true;
    point->ways_in++;
    point->needs_label |= needs_label;
}

const char *promela_label(Translation *translation, IrId id) {
    const IrInstruction *instruction = promela_instruction(translation, id);
    Point *point = &translation->points[id];
    note_way_in(translation, id, true);
    if (translation->is_rehearsal)
        return "label";
    if (!point->label) {
        const char *name =
            instruction->role == IR_ROLE_QUIET ? "quiet"
            : instruction->role == IR_ROLE_JOIN
                ? "joining"
                : FORMAT("line%u", promela_line_number(translation, instruction->span));
        point->label = promela_named_label(
            translation,
            promela_identifier(translation, FORMAT("label%d", instruction->routine), name));
    }
    return point->label;
}

static bool forgets_something(const Translation *translation, const IrInstruction *instruction) {
    for (int32_t i = 0; i < instruction->dead.count; i++) {
        IrId slot = ir_item(translation->program, instruction->dead, i);
        if (translation->holders[promela_slot_holder(translation, instruction->routine, slot)]
                .rule_count != 1)
            return true;
    }
    return false;
}

static void forget_dead(Translation *translation, const IrInstruction *instruction) {
    for (int32_t i = 0; i < instruction->dead.count; i++)
        promela_forget(translation, translation->step.member,
                       promela_slot_holder(translation, instruction->routine,
                                           ir_item(translation->program, instruction->dead, i)));
}

static bool is_label(const IrInstruction *instruction) {
    return instruction->kind == IR_DO && instruction->expression == IR_NONE &&
           instruction->role == IR_ROLE_NONE;
}

static IrId past_labels(const Translation *translation, IrId id) {
    while (is_label(promela_instruction(translation, id)) &&
           !forgets_something(translation, promela_instruction(translation, id)))
        id = promela_instruction(translation, id)->next;
    return id;
}

const char *promela_entry_label(Translation *translation, IrId routine) {
    return promela_label(translation,
                         past_labels(translation, promela_routine(translation, routine)->entry));
}

static bool needs_exact_place(const Translation *translation) {
    return translation->has_liveness || translation->uses[WITH_BACKLOG];
}

static bool continues_branch(const Translation *translation, IrId step) {
    const Point *point = &translation->points[step];
    return !translation->is_rehearsal && point->ways_in == 1 && !point->needs_label &&
           !point->is_split && !(point->can_wait && needs_exact_place(translation));
}

// Gives the target if its step is to follow in this branch, else IR_NONE.
static IrId leave_step(Translation *translation, IrId target) {
    const Step *step = &translation->step;
    promela_say(translation, "%s", "");
    if (continues_branch(translation, target))
        return target;
    if (translation->is_rehearsal)
        note_way_in(translation, target,
                    step->depth > 0 || step->escape ||
                        (step->suspends && translation->uses[WITH_CATCHING]));
    else
        promela_say(translation, "go(%s)", promela_label(translation, target));
    return IR_NONE;
}

static IrId write_from(Translation *translation, IrId id, bool is_first);

static IrId write_test(Translation *translation, const IrInstruction *test) {
    Operand condition = promela_condition(translation, test->expression);
    if (condition.is_constant)
        return write_from(translation, condition.constant ? test->next : test->other, false);
    int atomic_depth = translation->step.atomic_depth;
    promela_open_if(translation, condition.text);
    write_from(translation, test->next, false);
    translation->step.atomic_depth = atomic_depth;
    promela_option(translation, "else");
    write_from(translation, test->other, false);
    promela_close_if(translation);
    return IR_NONE;
}

static IrId write_miss(Translation *translation, const IrInstruction *miss) {
    if (miss->id == 1)
        return write_from(translation, miss->other, false);
    translation->uses[WITH_MISSES] = true;
    const char *counter =
        promela_variable(translation, translation->step.member,
                         promela_slot_holder(translation, miss->routine, miss->slot));
    const char *next = promela_label(translation, past_labels(translation, miss->next));
    promela_say(translation, "miss(%s, %d, %s, %s)", counter, miss->id, next,
                promela_label(translation, past_labels(translation, miss->other)));
    return IR_NONE;
}

static IrId write_call(Translation *translation, const IrInstruction *call) {
    promela_call(translation, call);
    if (promela_is_thread(translation, call->id)) {
        if (call->slot != IR_NONE)
            promela_store(translation, translation->step.member,
                          promela_slot_holder(translation, call->routine, call->slot),
                          promela_placeholder());
        return write_from(translation, call->next, false);
    }
    IrId next = call->next;
    for (; is_label(promela_instruction(translation, next));
         next = promela_instruction(translation, next)->next)
        forget_dead(translation, promela_instruction(translation, next));
    if (promela_instruction(translation, next)->role)
        forget_dead(translation, promela_instruction(translation, next));
    if (call->slot != IR_NONE)
        translation->points[next].call = call;
    return leave_step(translation, next);
}

static bool always_raises(const Translation *translation, IrId id) {
    const IrExpression *expression = promela_expression(translation, id);
    return expression->kind == IR_BUILTIN && expression->id == BUILTIN_ERROR;
}

// False for an instruction after which the step does not simply go on.
static bool write_plain(Translation *translation, const IrInstruction *instruction) {
    Step *step = &translation->step;
    if (instruction->flags & IR_NEXT_ROUND)
        step->may_wait = true;
    if (instruction->kind == IR_ATOMIC) {
        if (instruction->id < 0 && (step->suspends || step->waits || step->may_wait))
            promela_refuse(translation, instruction->span, "a call or a wait in an atomic block");
        step->atomic_depth += instruction->id;
        return true;
    }
    if (instruction->kind != IR_DO || instruction->expression == IR_NONE)
        return instruction->kind == IR_DO;
    promela_evaluate(translation, instruction->expression);
    promela_say(translation, "%s", "");
    return !always_raises(translation, instruction->expression);
}

static IrId write_last(Translation *translation, const IrInstruction *instruction) {
    switch (instruction->kind) {
    case IR_TEST:
        return write_test(translation, instruction);
    case IR_MISS:
        return write_miss(translation, instruction);
    case IR_CALL:
        if (translation->step.atomic_depth && !promela_is_thread(translation, instruction->id))
            promela_refuse(translation, instruction->span, "a call or a wait in an atomic block");
        return write_call(translation, instruction);
    case IR_RETURN:
        promela_return(translation, instruction->expression);
        return IR_NONE;
    case IR_RAISE:
        promela_raise(translation);
        return IR_NONE;
    case IR_DO:
        return IR_NONE;
    default:
        promela_refuse(translation, instruction->span, "a wait that depends on a guard's effects");
        return IR_NONE;
    }
}

// Writes the rest of the step. Gives the step that is to follow in this branch, or IR_NONE.
static IrId write_from(Translation *translation, IrId id, bool is_first) {
    Step *step = &translation->step;
    for (; !translation->obstacle; is_first = false) {
        const IrInstruction *instruction = promela_instruction(translation, id);
        if (!is_first || !instruction->role)
            forget_dead(translation, instruction);
        if (!is_first && instruction->role && step->atomic_depth == 0)
            return leave_step(translation, id);
        if (!is_first && instruction->role && instruction->kind != IR_ATOMIC) {
            step->span = instruction->span;
            promela_say(translation, "skip; /* %s */", promela_quote(translation, step->span));
        }
        step->instruction = id;
        if (!write_plain(translation, instruction))
            return write_last(translation, instruction);
        id = instruction->next;
    }
    return IR_NONE;
}

static bool has_preamble(const Translation *translation, IrId id) {
    return translation->points[id].call ||
           promela_routine(translation, promela_instruction(translation, id)->routine)->catcher ==
               id;
}

static void write_preamble(Translation *translation, IrId id) {
    Member member = translation->step.member;
    const IrInstruction *call = translation->points[id].call;
    if (call) {
        IrId holder = promela_slot_holder(translation, member.routine, call->slot);
        translation->uses[WITH_RESULTS] = true;
        promela_say(translation, "take_result(%s)", promela_variable(translation, member, holder));
        return;
    }
    IrId message = promela_routine(translation, member.routine)->error_slot;
    promela_leave_rules(translation);
    promela_store(translation, member, promela_slot_holder(translation, member.routine, message),
                  promela_placeholder());
}

static void find_openings(Translation *translation, Openings *openings, Opening way);

static void follow_if(Translation *translation, Openings *openings, Opening way, Operand condition,
                      IrId target) {
    way.guard = promela_connect(translation, way.guard, BINDS_AND, condition);
    way.instruction = target;
    way.is_first = false;
    if (!way.guard.is_constant || way.guard.constant)
        find_openings(translation, openings, way);
}

static void split_on_test(Translation *translation, Openings *openings, Opening way,
                          const IrInstruction *test) {
    Step *step = &translation->step;
    step->instruction = way.instruction;
    Operand condition = promela_condition(translation, test->expression);
    if (step->failure) {
        Operand fails = promela_operand(step->failure, BINDS_OR, KIND_BOOLEAN);
        step->failure = NULL;
        ARENA_PUSH(translation->arena, &openings->ways,
                   (Opening){promela_connect(translation, way.guard, BINDS_AND, fails),
                             way.instruction, .fails = true});
        way.guard =
            promela_connect(translation, way.guard, BINDS_AND, promela_not(translation, fails));
    }
    follow_if(translation, openings, way, condition, test->next);
    follow_if(translation, openings, way, promela_not(translation, condition), test->other);
}

static void find_openings(Translation *translation, Openings *openings, Opening way) {
    const IrInstruction *instruction = promela_instruction(translation, way.instruction);
    bool has_statements = way.is_first && instruction->role
                              ? false
                              : instruction->role || forgets_something(translation, instruction);
    has_statements |= has_preamble(translation, way.instruction) ||
                      promela_has_effects(translation, instruction->expression);
    if (!has_statements && instruction->kind == IR_BLOCK) {
        openings->can_block = true;
    } else if (!has_statements && instruction->kind == IR_TEST) {
        split_on_test(translation, openings, way, instruction);
    } else if (!has_statements &&
               (instruction->kind == IR_CHOICE ||
                (instruction->kind == IR_DO && instruction->expression == IR_NONE))) {
        way.waits |= instruction->flags & IR_NEXT_ROUND;
        IrId next;
        for (int32_t i = 0; (next = promela_successor(translation, way.instruction, i)) != IR_NONE;
             i++)
            follow_if(translation, openings, way, promela_boolean(true), next);
    } else {
        ARENA_PUSH(translation->arena, &openings->ways, way);
    }
}

static const char *describe_step(Translation *translation, const IrInstruction *first) {
    static const char *const phrases[] = {
        [IR_ROLE_ACTIVATE] = "its events become active",
        [IR_ROLE_QUIET] = "quiet: it waits until a guard is true, or its events are finished",
        [IR_ROLE_CLOSE] = "it leaves its rules",
        [IR_ROLE_JOIN] = "it waits for the runs of its events",
        [IR_ROLE_END] = "the end",
    };
    if (phrases[first->role])
        return FORMAT("%u: %s", promela_line_number(translation, first->span),
                      phrases[first->role]);
    const char *quote = promela_quote(translation, first->span);
    return first->role == IR_ROLE_REST || first->role == IR_ROLE_NONE
               ? FORMAT("%s (continued)", quote)
               : quote;
}

// Writes one way through the step, and the steps that continue its branch. True if it waits.
static bool write_branch(Translation *translation, IrId id, Opening way, const char *guard) {
    Step *step = &translation->step;
    const char *lead = ":: ";
    bool waits = way.waits;
    for (bool is_head = true; id != IR_NONE; is_head = false) {
        const IrInstruction *first = promela_instruction(translation, id);
        if (!is_head)
            promela_line(translation, first->span, "       /* %s */",
                         describe_step(translation, first));
        promela_begin_step(translation, (Member){first->routine, "me"}, way.instruction,
                           first->span);
        if (has_preamble(translation, id))
            write_preamble(translation, id);
        if (way.fails)
            promela_raise(translation);
        IrId next = way.fails ? IR_NONE : write_from(translation, way.instruction, way.is_first);
        if (next != IR_NONE && is_head && translation->points[id].can_wait &&
            needs_exact_place(translation))
            promela_say(translation, "go(%s)", promela_named_label(translation, "busy"));
        if (step->may_wait && !step->waits && translation->uses[WITH_BACKLOG])
            promela_refuse(translation, first->span,
                           "an input that is read only sometimes, in a program with a backlog");
        waits |= is_head && step->waits;
        promela_end_step(translation, lead, guard);
        guard = step->suspends ? "RESUMED" : NULL;
        lead = "   ";
        id = next;
        way = (Opening){.instruction = next, .is_first = true};
    }
    return waits;
}

static void add_wait(Translation *translation, const char **clauses, IrId step, Operand condition) {
    Member member = {promela_instruction(translation, step)->routine, "me"};
    Operand elsewhere = promela_operand(
        FORMAT("at[%s] != %s", promela_pid(translation, member), translation->points[step].label),
        BINDS_COMPARISON, KIND_BOOLEAN);
    Operand clause = promela_connect(translation, elsewhere, BINDS_OR, condition);
    if (!clause.is_constant)
        *clauses = FORMAT("%s \\\n    && %s", *clauses ? *clauses : "",
                          promela_within(translation, clause, BINDS_AND));
}

static void write_step(Translation *translation, IrId id) {
    const IrInstruction *first = promela_instruction(translation, id);
    Point *point = &translation->points[id];
    Openings openings = {0};
    promela_begin_step(translation, (Member){first->routine, "me"}, id, first->span);
    find_openings(translation, &openings, (Opening){promela_boolean(true), id, .is_first = true});
    point->is_split = openings.ways.count != 1 || !openings.ways.items[0].guard.is_constant;
    point->can_wait |= openings.can_block;
    const char *here =
        translation->is_rehearsal ? "" : FORMAT("AT(%s)", promela_label(translation, id));
    promela_line(translation, first->span, "    /* %s%s */", describe_step(translation, first),
                 openings.ways.count ? "" : ", which is never");
    Operand possible = promela_boolean(false), prompt = possible;
    for (size_t i = 0; i < openings.ways.count; i++) {
        Opening way = openings.ways.items[i];
        Operand guard = promela_connect(
            translation, promela_operand(here, BINDS_ATOM, KIND_BOOLEAN), BINDS_AND, way.guard);
        bool waits = write_branch(translation, id, way, guard.text);
        point->can_wait |= waits;
        possible = promela_connect(translation, possible, BINDS_OR, way.guard);
        if (!waits)
            prompt = promela_connect(translation, prompt, BINDS_OR, way.guard);
    }
    Pool *pool = &translation->pools[first->routine];
    if (!translation->is_rehearsal && openings.can_block)
        add_wait(translation, &pool->can_step, id, possible);
    if (!translation->is_rehearsal && point->can_wait)
        add_wait(translation, &pool->can_go_on, id, prompt);
}

// Finds the steps of the routine, and how each is entered.
static void rehearse(Translation *translation, const IrRoutine *routine) {
    for (bool found = true; found;) {
        found = false;
        for (IrId i = 0; i < routine->instruction_count && !translation->obstacle; i++) {
            Point *point = &translation->points[routine->first_instruction + i];
            if (!point->begins_step || point->is_rehearsed)
                continue;
            found = point->is_rehearsed = true;
            write_step(translation, routine->first_instruction + i);
        }
    }
}

typedef struct {
    int64_t rank; // twice the number of its rule; odd between two rules
    uint32_t start;
    IrId instruction;
} Turn;

static int compare_turns(const void *left, const void *right) {
    const Turn *one = left, *other = right;
    if (one->rank != other->rank)
        return one->rank < other->rank ? -1 : 1;
    if (one->start != other->start)
        return one->start < other->start ? -1 : 1;
    return one->instruction - other->instruction;
}

static Turn turn_of(const Translation *translation, IrId id) {
    const Program *program = translation->program;
    const IrInstruction *instruction = promela_instruction(translation, id);
    bool follows_rules = instruction->role == IR_ROLE_QUIET || instruction->role == IR_ROLE_CLOSE;
    if (instruction->rule != IR_NONE && !follows_rules)
        return (Turn){2 * (int64_t)instruction->rule, instruction->span.start, id};
    int64_t rank = -1;
    for (size_t i = 0; i < program->rules.count; i++) {
        const IrRule *rule = &program->rules.items[i];
        if (rule->routine == instruction->routine &&
            (rule->is_plain ? follows_rules || instruction->role == IR_ROLE_END || rule->body < id
                            : rule->test <= id))
            rank = 2 * (int64_t)i + 1;
    }
    return (Turn){rank, 0, id};
}

static void write_in_order(Translation *translation, const IrRoutine *routine) {
    ARRAY(Turn) turns = {0};
    for (IrId id = routine->first_instruction;
         id < routine->first_instruction + routine->instruction_count; id++)
        if (translation->points[id].begins_step && !continues_branch(translation, id))
            ARENA_PUSH(translation->arena, &turns, turn_of(translation, id));
    if (turns.count)
        qsort(turns.items, turns.count, sizeof(Turn), compare_turns);
    for (size_t i = 0; i < turns.count; i++) {
        if (i > 0 && turns.items[i].rank != turns.items[i - 1].rank)
            promela_blank(translation);
        write_step(translation, turns.items[i].instruction);
    }
}

// It has one process for each member of the `pool`, and its `do` is open.
void promela_open_proctype(Translation *translation, const char *kind, const char *name, IrId pool,
                           Span span) {
    bool is_single = translation->pools[pool].size == 1;
    promela_line(translation, span, "active %sproctype %s_%s() provided (!halted) {",
                 is_single ? "" : FORMAT("[%s] ", promela_pool_size(translation, pool)), kind,
                 name);
    if (!is_single)
        promela_line(translation, span, "    byte me = _pid - %s_%s;",
                     kind[0] == 'e' ? "epid" : "pid", name);
    promela_line(translation, span, "    do");
}

void promela_write_routine(Translation *translation, IrId id) {
    const IrRoutine *routine = promela_routine(translation, id);
    const Pool *pool = &translation->pools[id];
    if (routine->span.source)
        promela_line(translation, routine->span, "/* %s%s */",
                     routine->kind == IR_HANDLER ? "A run of " : "",
                     promela_quote(translation, routine->span));
    promela_write_leave(translation, id);
    promela_open_proctype(translation, "p", pool->name, id, routine->span);
    promela_entry_label(translation, id);
    if (translation->is_rehearsal)
        rehearse(translation, routine);
    else
        write_in_order(translation, routine);
    if (pool->is_guarded && pool->callees.count) {
        promela_line(translation, routine->span, "\n    /* an error in a callee, on its way up */");
        promela_begin_step(translation, (Member){id, "me"}, routine->entry, routine->span);
        promela_unwind(translation);
        promela_end_step(translation,
                         ":: ", FORMAT("AT(%s)", promela_named_label(translation, "unwinding")));
    }
    promela_line(translation, routine->span, "    od\n}");
    promela_blank(translation);
}
