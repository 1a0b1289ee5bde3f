// Dead slots: a slot that will not be used again before it is set is made undefined.
//
// Why every verdict is kept. Only its own frame can read a slot, so what the graph of its routine
// cannot read is never read. A slot that refers to a cell is live for as long as that cell may be
// used through it; clearing the slot drops a reference and leaves the cell alone. What the machine
// or a formula reads by itself, and what the @error rules may read, is never cleared.
//
// A second round does the same for what is in the cells that are only lent (lent_cells.c). There,
// an assignment to the variable sets it, and passing it to a function reads it.
#include "base/memory.h"
#include "reduce/graph.h"
#include "reduce/passes.h"

#include <string.h>

typedef uint64_t Word;
enum { WORD_BITS = 64 };

// Sets of slots are rows of `width` words, one row for each instruction of the routine.
typedef struct {
    Program *program;
    const Predecessors *predecessors;
    const IrRoutine *routine;
    const bool *is_lent; // by slot of the routine in the second round, else NULL
    size_t width;
    Word *live;    // before the instruction, and after its `dead` list
    Word *sets;    // those that it surely sets
    Word *touches; // those that it may set
    Word *kept, *scratch;
} Liveness;

static Word *row(const Liveness *liveness, Word *rows, IrId instruction) {
    return rows + (size_t)(instruction - liveness->routine->first_instruction) * liveness->width;
}

static void add(Word *set, IrId slot) {
    if (slot != IR_NONE)
        set[slot / WORD_BITS] |= (Word)1 << slot % WORD_BITS;
}

static bool has(const Word *set, IrId slot) {
    return set[slot / WORD_BITS] >> slot % WORD_BITS & 1;
}

static void note_use(Liveness *liveness, IrId at, IrId slot) {
    add(row(liveness, liveness->live, at), slot);
}

static void note_set(Liveness *liveness, IrId at, IrId slot, bool is_sure) {
    add(row(liveness, liveness->touches, at), slot);
    if (is_sure)
        add(row(liveness, liveness->sets, at), slot);
}

static void note_captures(Liveness *liveness, IrId at, IrId child) {
    IrList captures = liveness->program->routines.items[child].captures;
    for (int32_t i = 0; i < captures.count; i += 2)
        note_use(liveness, at, ir_item(liveness->program, captures, i));
}

static void scan(Liveness *liveness, IrId at, IrId id);

static void scan_list(Liveness *liveness, IrId at, IrList list) {
    for (int32_t i = 0; i < list.count; i++)
        scan(liveness, at, ir_item(liveness->program, list, i));
}

static void scan_activation(Liveness *liveness, IrId at) {
    for (IrId i = 0; i < liveness->routine->event_count; i++) {
        const IrEvent *event = ir_event(liveness->program, liveness->routine, i);
        scan(liveness, at, event->setting);
        scan(liveness, at, event->end_marks);
        scan_list(liveness, at, event->others);
        if (event->handler != IR_NONE)
            note_captures(liveness, at, event->handler);
    }
}

static void scan_selection(Liveness *liveness, IrId at, const IrSelection *selection) {
    note_use(liveness, at, selection->set);
    note_use(liveness, at, selection->cursor);
    note_use(liveness, at, selection->start);
    scan_list(liveness, at, selection->places);
}

static bool replaces_slot(const Liveness *liveness, const IrExpression *expression) {
    return expression->kind == IR_ASSIGN && expression->id != NUMBER_LIKE_OLD &&
           liveness->program->expressions.items[expression->a].kind ==
               (liveness->is_lent ? IR_CELL : IR_LOCAL);
}

// Every mention of a slot counts as a use, but for the place of an assignment. Only the outermost
// assignment of an instruction is sure to happen, and to come after all its reads.
static void scan(Liveness *liveness, IrId at, IrId id) {
    if (id == IR_NONE)
        return;
    const Program *program = liveness->program;
    const IrExpression *expression = &program->expressions.items[id];
    bool is_outermost = program->instructions.items[at].expression == id;
    if (replaces_slot(liveness, expression)) {
        scan(liveness, at, expression->b);
        note_set(liveness, at, program->expressions.items[expression->a].id, is_outermost);
        return;
    }
    for (int32_t i = 0; i < graph_operand_count(expression); i++)
        scan(liveness, at, graph_operand(program, expression, i));
    if (expression->kind == IR_LOCAL || expression->kind == IR_CELL ||
        expression->kind == IR_IS_BOUND)
        note_use(liveness, at, expression->id);
    else if (expression->kind == IR_BIND)
        note_set(liveness, at, expression->id, is_outermost);
    else if (expression->kind == IR_CLOSURE)
        note_captures(liveness, at, expression->id);
    else if (expression->kind == IR_ACTIVATE)
        scan_activation(liveness, at);
    else if (expression->kind == IR_SELECT)
        scan_selection(liveness, at, &program->selections.items[expression->id]);
}

static void scan_instruction(Liveness *liveness, IrId at) {
    const IrInstruction *instruction = &liveness->program->instructions.items[at];
    if (instruction->kind == IR_CALL)
        scan_list(liveness, at, instruction->list);
    scan(liveness, at, instruction->expression);
    if (instruction->kind == IR_MISS)
        note_use(liveness, at, instruction->slot);
    if (instruction->kind == IR_CALL && instruction->slot != IR_NONE) {
        // The result arrives after the next instruction's list has been cleared.
        note_set(liveness, at, instruction->slot, true);
        add(row(liveness, liveness->live, instruction->next), instruction->slot);
    }
}

// Fills `scratch` with what must be there on the way to an instruction.
static void find_wanted(Liveness *liveness, IrId at) {
    IrList dead = liveness->program->instructions.items[at].dead;
    memcpy(liveness->scratch, row(liveness, liveness->live, at), liveness->width * sizeof(Word));
    for (int32_t i = 0; i < dead.count; i++) {
        IrId slot = ir_item(liveness->program, dead, i);
        liveness->scratch[slot / WORD_BITS] &= ~((Word)1 << slot % WORD_BITS);
    }
}

static bool hand_back(Liveness *liveness, IrId to) {
    Word *live = row(liveness, liveness->live, to), added = 0;
    const Word *sets = row(liveness, liveness->sets, to);
    for (size_t word = 0; word < liveness->width; word++) {
        Word more = liveness->scratch[word] & ~sets[word] & ~live[word];
        live[word] |= more;
        added |= more;
    }
    return added != 0;
}

// The instructions of the routine, each after those that it leads to, but for the ends of loops.
static IrId *order_backwards(const Liveness *liveness) {
    const Program *program = liveness->program;
    IrId first = liveness->routine->first_instruction, count = liveness->routine->instruction_count;
    IrId *order = memory_allocate((size_t)count * sizeof(IrId)), filled = 0;
    int32_t *visits = memory_allocate((size_t)count * sizeof(int32_t));
    ARRAY(IrId) path = {0};
    for (IrId root = first; root < first + count; root++) {
        if (visits[root - first] == 0)
            ARRAY_PUSH(&path, root);
        while (path.count > 0) {
            IrId at = ARRAY_LAST(&path);
            const IrInstruction *instruction = &program->instructions.items[at];
            if (visits[at - first] == graph_successor_count(instruction)) {
                order[filled++] = path.items[--path.count];
                continue;
            }
            IrId successor = graph_successor(program, instruction, visits[at - first]++);
            if (successor != IR_NONE && visits[successor - first] == 0)
                ARRAY_PUSH(&path, successor);
        }
    }
    ARRAY_FREE(&path);
    free(visits);
    return order;
}

// After a guess that leaves it waiting, a quiet thread is put back at the start of its step.
static bool hand_back_to_waits(Liveness *liveness) {
    const IrInstruction *instructions = liveness->program->instructions.items;
    IrId first = liveness->routine->first_instruction, count = liveness->routine->instruction_count;
    memset(liveness->scratch, 0, liveness->width * sizeof(Word));
    for (IrId at = first; at < first + count; at++) {
        bool may_wait =
            instructions[at].role == IR_ROLE_QUIET ||
            (instructions[at].role == IR_ROLE_REST && (instructions[at].flags & IR_IN_RULE_GUARD));
        for (size_t word = 0; may_wait && word < liveness->width; word++)
            liveness->scratch[word] |= row(liveness, liveness->live, at)[word];
    }
    bool has_changed = false;
    for (IrId at = first; at < first + count; at++)
        if (instructions[at].kind == IR_BLOCK && instructions[at].id == IR_WAIT_EVENTS)
            has_changed |= hand_back(liveness, at);
    return has_changed;
}

// In that order, a few sweeps settle it.
static void solve(Liveness *liveness) {
    const Predecessors *predecessors = liveness->predecessors;
    IrId *order = order_backwards(liveness);
    for (bool has_changed = true; has_changed;) {
        has_changed = hand_back_to_waits(liveness);
        for (IrId k = 0; k < liveness->routine->instruction_count; k++) {
            IrId at = order[k];
            find_wanted(liveness, at);
            for (uint32_t i = predecessors->first[at]; i < predecessors->first[at + 1]; i++)
                has_changed |= hand_back(liveness, predecessors->items[i]);
        }
    }
    free(order);
}

static void find_kept(Liveness *liveness) {
    const Program *program = liveness->program;
    const IrRoutine *routine = liveness->routine;
    if (routine->catcher != IR_NONE) {
        memcpy(liveness->kept, row(liveness, liveness->live, routine->catcher),
               liveness->width * sizeof(Word));
        add(liveness->kept, routine->error_slot);
        add(liveness->kept, routine->error_slot + 1);
    }
    add(liveness->kept, routine->activation_slot);
    for (int32_t i = 0; i < routine->observers.count; i += 2) {
        const IrObserver *observer =
            &program->observers.items[ir_item(program, routine->observers, i)];
        if (observer->is_active && !observer->is_label)
            add(liveness->kept, ir_item(program, routine->observers, i + 1));
    }
    for (size_t i = 0; i < program->observers.count; i++)
        if (program->observers.items[i].is_active &&
            program->observers.items[i].routine == routine - program->routines.items)
            add(liveness->kept, program->observers.items[i].slot);
}

// Fills `scratch` with the slots that may hold something on the way to an instruction.
static void find_held(Liveness *liveness, IrId at) {
    const Predecessors *predecessors = liveness->predecessors;
    const IrRoutine *routine = liveness->routine;
    memset(liveness->scratch, 0, liveness->width * sizeof(Word));
    for (IrId id = 0; (at == routine->entry || at == routine->catcher) && id < routine->slot_count;
         id++) {
        const IrSlot *slot = ir_slot(liveness->program, routine, id);
        if (at == routine->catcher || id < routine->parameter_count || slot->is_captured ||
            slot->is_cell)
            add(liveness->scratch, id);
    }
    for (uint32_t i = predecessors->first[at]; i < predecessors->first[at + 1]; i++) {
        const Word *live = row(liveness, liveness->live, predecessors->items[i]);
        const Word *touches = row(liveness, liveness->touches, predecessors->items[i]);
        for (size_t word = 0; word < liveness->width; word++)
            liveness->scratch[word] |= live[word] | touches[word];
    }
}

static void extend_list(Liveness *liveness, IrId at) {
    Program *program = liveness->program;
    IrInstruction *instruction = &program->instructions.items[at];
    IrList *dead = &instruction->dead;
    const Word *live = row(liveness, liveness->live, at);
    Word *dying = liveness->scratch, any = 0;
    find_held(liveness, at);
    for (size_t word = 0; word < liveness->width; word++) {
        dying[word] &= ~(live[word] | liveness->kept[word]);
        any |= dying[word];
    }
    // A step that is not possible is taken back, so it has nothing to clear.
    if (!any || (instruction->kind == IR_BLOCK && instruction->id != IR_WAIT_EVENTS))
        return;
    for (int32_t i = 0; i < dead->count; i++)
        add(dying, ir_item(program, *dead, i));
    *dead = (IrList){.first = (int32_t)program->lists.count};
    for (size_t word = 0; word < liveness->width; word++)
        for (Word rest = dying[word]; rest; rest &= rest - 1)
            ARRAY_PUSH(&program->lists, (IrId)word * WORD_BITS + __builtin_ctzll(rest));
    dead->count = (int32_t)program->lists.count - dead->first;
}

static void list_stale(Liveness *liveness, IrId at) {
    Program *program = liveness->program;
    IrInstruction *instruction = &program->instructions.items[at];
    const Word *live = row(liveness, liveness->live, at);
    if (!instruction->role && instruction->kind != IR_CALL)
        return;
    instruction->stale = (IrList){.first = (int32_t)program->lists.count};
    for (IrId slot = 0; slot < liveness->routine->slot_count; slot++)
        if (liveness->is_lent[slot] && !has(live, slot) && !has(liveness->kept, slot))
            ARRAY_PUSH(&program->lists, slot);
    instruction->stale.count = (int32_t)program->lists.count - instruction->stale.first;
}

static void clear_in_routine(Program *program, const Predecessors *predecessors,
                             const IrRoutine *routine, const bool *is_lent) {
    size_t width = (size_t)routine->slot_count / WORD_BITS + 1;
    size_t table = (size_t)routine->instruction_count * width;
    Word *words = memory_allocate((3 * table + 2 * width) * sizeof(Word));
    Liveness liveness = {.program = program,
                         .predecessors = predecessors,
                         .routine = routine,
                         .is_lent = is_lent,
                         .width = width,
                         .live = words,
                         .sets = words + table,
                         .touches = words + 2 * table,
                         .kept = words + 3 * table,
                         .scratch = words + 3 * table + width};
    for (IrId i = 0; i < routine->instruction_count; i++)
        scan_instruction(&liveness, routine->first_instruction + i);
    solve(&liveness);
    find_kept(&liveness);
    for (IrId i = 0; i < routine->instruction_count; i++)
        (is_lent ? list_stale : extend_list)(&liveness, routine->first_instruction + i);
    free(words);
}

void reduce_clear_dead_slots(Program *program) {
    Predecessors predecessors = graph_predecessors(program);
    bool *is_lent = lent_cells_find(program);
    for (size_t i = 0; i < program->routines.count; i++) {
        const IrRoutine *routine = &program->routines.items[i];
        const bool *own = is_lent + routine->first_slot;
        if (memchr(own, true, (size_t)routine->slot_count))
            clear_in_routine(program, &predecessors, routine, own);
        clear_in_routine(program, &predecessors, routine, NULL);
    }
    free(is_lent);
    graph_free_predecessors(&predecessors);
}
