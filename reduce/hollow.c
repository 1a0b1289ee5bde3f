// Hollowing: a list or a dictionary that nothing depends on stays empty, so a log does not grow.
//
// Why every verdict is kept. Whatever looks into a dictionary makes it needed, in slice.c: an
// entry, a slice, a selection, a comparison, and a size or a text that is needed itself. Only
// putting something in does not, nor counting in an entry, which takes a missing one for 0. So a
// dictionary that is not needed is only added to, printed and measured for printing. None of that
// can fail, wait or guess, given the kinds of key and entry that are allowed below, and the keys
// and values are still evaluated. An empty one is defined and true, like a full one. What is lost
// is which entries a step touches, so a search for races hollows nothing.
//
// A log may also be a chain of records. If no expression names a field, and its record is not
// needed as a whole, then nothing can tell what the field holds. So an empty list takes the place
// of a record.
#include "base/memory.h"
#include "reduce/graph.h"
#include "reduce/passes.h"

static const IrExpression *expression_at(const Flow *flow, IrId id) {
    return &flow->program->expressions.items[id];
}

static Kinds entry_kinds(const Flow *flow, IrId entry) {
    return flow_class(flow, flow_cell(entry))->kinds;
}

static bool is_plain_entry(const Flow *flow, IrId id) {
    const IrExpression *entry = expression_at(flow, id);
    return entry->kind == IR_INDEX && !(flow_kinds(flow, entry->b) & KINDS_OBJECT) &&
           !(flow_kinds(flow, entry->a) &
             ~(Kinds)(KIND_DICTIONARY | KIND_UNDEFINED | KIND_COMPUTED));
}

static bool is_count(const Flow *flow, IrId id) {
    return is_plain_entry(flow, id) &&
           !(entry_kinds(flow, id) & ~(Kinds)(KINDS_NUMBER | KIND_UNDEFINED | KIND_COMPUTED));
}

bool *hollow_find_additions(const Flow *flow, const Goal *goal) {
    bool *additions = memory_allocate(flow->program->expressions.count * sizeof(bool));
    for (size_t i = 0; !check_set_has(goal->checks, CHECK_RACES) && i < flow->sites.count; i++) {
        IrId id = flow->sites.items[i].expression;
        const IrExpression *use = expression_at(flow, id);
        if (use->kind == IR_ASSIGN)
            additions[use->a] = is_plain_entry(flow, use->a);
        else if (use->kind == IR_INCREMENT && (use->flags & IR_COUNTS))
            additions[use->a] = is_count(flow, use->a);
        else if (use->kind == IR_INDEX && (use->flags & IR_COUNTS))
            additions[id] = is_count(flow, id);
        else if (graph_is_builtin(use, BUILTIN_CLEAR))
            additions[ir_item(flow->program, use->list, 0)] =
                is_plain_entry(flow, ir_item(flow->program, use->list, 0));
    }
    return additions;
}

// By node: the classes of dictionaries that must keep their entries.
static bool *find_needed(const Flow *flow) {
    bool *is_needed = memory_allocate(flow->nodes.count * sizeof(bool));
    Kinds kept = reduce_may_hand_over(flow) ? KIND_HANDLE | KINDS_CONTAINER : 0;
    for (FlowNode node = 0; node < (FlowNode)flow->nodes.count; node++) {
        const FlowClass *class = &flow->nodes.items[node];
        if (class->parent != node)
            continue;
        FlowNode objects = flow_objects(flow, node), entries = class->links[LINK_ENTRY];
        if (objects != IR_NONE && (class->marks & MARK_NEEDED) && (class->kinds & KIND_DICTIONARY))
            is_needed[objects] = true;
        if (entries == IR_NONE)
            continue;
        const FlowClass *entry = flow_class(flow, entries);
        is_needed[node] |=
            ((class->marks | entry->marks) & (MARK_NEEDED | MARK_WATCHED)) || (entry->kinds & kept);
    }
    return is_needed;
}

// Printing a future waits for it, however deep it lies.
bool hollow_has_futures(const Flow *flow) {
    for (size_t i = 0; flow->program->settings.dialect == DIALECT_2019 && i < flow->stored.count;
         i++)
        if (flow_kinds(flow, flow->stored.items[i]) & KIND_FUTURE)
            return true;
    return false;
}

static bool is_hollow(const Flow *flow, const bool *is_needed, IrId value) {
    FlowNode objects = flow_objects(flow, flow_value(value));
    return objects != IR_NONE && !is_needed[objects];
}

bool hollow_drop_needed(const Flow *flow, bool *additions) {
    bool *is_needed = find_needed(flow), keeps_all = hollow_has_futures(flow), has_dropped = false;
    for (IrId id = 0; id < (IrId)flow->program->expressions.count; id++) {
        if (additions[id] &&
            (keeps_all || !is_hollow(flow, is_needed, expression_at(flow, id)->a))) {
            additions[id] = false;
            has_dropped = true;
        }
    }
    free(is_needed);
    return has_dropped;
}

// By StringId.
static bool *find_used_fields(const Flow *flow, const bool *visited) {
    bool *is_used = memory_allocate(flow->program->string_starts.count * sizeof(bool));
    for (size_t i = 0; i < flow->sites.count; i++) {
        FlowSite site = flow->sites.items[i];
        if (expression_at(flow, site.expression)->kind == IR_FIELD &&
            (!visited || site.instruction == IR_NONE || visited[site.instruction]))
            is_used[expression_at(flow, site.expression)->id] = true;
    }
    return is_used;
}

static void cut_links(Program *program, const Flow *flow, IrId id, const bool *is_used) {
    const IrExpression *record = expression_at(flow, id);
    const StringId *names =
        program->field_names.items + program->constructors.items[record->id].first_field;
    FlowNode objects = flow_objects(flow, flow_value(id));
    if (objects != IR_NONE && (flow_class(flow, objects)->marks & MARK_NEEDED))
        return;
    for (int32_t i = 0; i < record->list.count; i += 2) {
        IrId value = ir_item(program, record->list, i + 1);
        if (!is_used[names[ir_item(program, record->list, i)]] &&
            (flow_kinds(flow, value) & KIND_RECORD))
            program->expressions.items[value].flags |= IR_HOLLOW;
    }
}

void hollow_mark(Program *program, const Flow *flow, const Goal *goal, const bool *additions,
                 const bool *visited) {
    if (check_set_has(goal->checks, CHECK_RACES) || hollow_has_futures(flow))
        return;
    bool *is_needed = find_needed(flow), *is_used = find_used_fields(flow, visited);
    bool hands_over = reduce_may_hand_over(flow);
    for (size_t i = 0; i < flow->sites.count; i++) {
        IrId id = flow->sites.items[i].expression;
        IrExpression *expression = &program->expressions.items[id];
        bool joins = expression->kind == IR_ARITHMETIC && expression->id == OPERATOR_JOIN;
        if (additions[id] || (joins && is_hollow(flow, is_needed, id)))
            expression->flags |= IR_HOLLOW;
        if (expression->kind == IR_RECORD && !hands_over)
            cut_links(program, flow, id, is_used);
    }
    free(is_needed);
    free(is_used);
}
