// A node with one way to it is written where that way leads. Any other is written after the node
// that dominates it, and one that a loop is left for after that loop. What then does not follow by
// itself is reached by `break` or `goto`.
#include "promela/print/printer.h"

typedef struct {
    const FlowNode *follow;     // is reached by falling off the end
    const FlowNode *after_loop; // is reached by `break`
} Setting;

FlowNode *flow_node(Flow *flow, Action *action, bool *is_new) {
    Arena *arena = flow->printer->arena;
    FlowNode *node = map_get_bytes(&flow->nodes, (void *)&action, sizeof(Action *));
    *is_new = !node;
    if (!node) {
        node = arena_copy(arena, &(FlowNode){.action = action}, sizeof *node);
        map_put_bytes(&flow->nodes, arena, (void *)&action, sizeof(Action *), node);
    }
    return node;
}

static void visit(Arena *arena, FlowNode *node, FlowNode *from, FlowNodes *order) {
    if (!node || node->is_outside)
        return;
    if (from)
        ARENA_PUSH(arena, &node->predecessors, from);
    if (node->is_seen)
        return;
    node->is_seen = true;
    for (size_t i = node->ways.count; i-- > 0;) {
        FlowWay way = node->ways.items[i];
        for (size_t k = 0; k < way.jumps.count; k++) {
            way.jumps.items[k]->is_jumped_to = true;
            visit(arena, way.jumps.items[k], node, order);
        }
        visit(arena, way.next, node, order);
    }
    ARENA_PUSH(arena, order, node);
}

static FlowNode *common_dominator(FlowNode *one, FlowNode *other) {
    while (one && one != other) {
        if (one->position > other->position)
            one = one->dominator;
        else
            other = other->dominator;
    }
    return other;
}

static void find_dominator(FlowNode *node) {
    for (size_t i = 0; i < node->predecessors.count; i++) {
        FlowNode *from = node->predecessors.items[i];
        node->is_loop_head |= from->position >= node->position;
        if (from->position >= node->position)
            continue;
        node->entries++;
        node->dominator = common_dominator(node->dominator, from);
    }
}

static void mark_loop(const FlowNode *head, const FlowNode *node, bool *is_inside) {
    for (size_t i = 0; i < node->predecessors.count; i++) {
        const FlowNode *from = node->predecessors.items[i];
        if (from->position < head->position || is_inside[from->position])
            continue;
        is_inside[from->position] = true;
        mark_loop(head, from, is_inside);
    }
}

// A short row of statements inside a step reads better before the `break` than after the loop.
static bool stays_in_option(const FlowNode *node) {
    enum { LONGEST_ROW = 8 };
    for (int length = 0; length <= LONGEST_ROW; length++, node = node->ways.items[0].next) {
        if (node->is_outside || node->entries > 1)
            return length > 0;
        if (node->is_choice || node->is_loop_head || node->action->kind == ACTION_STEP ||
            node->action->kind == ACTION_END)
            return false;
    }
    return false;
}

static void host_exits(Arena *arena, FlowNodes order, FlowNode *head) {
    bool *is_inside = ARENA_NEW_ARRAY(arena, bool, order.count);
    is_inside[head->position] = true;
    mark_loop(head, head, is_inside);
    for (size_t i = head->position; i < order.count; i++) {
        FlowNode *node = order.items[i];
        if (!is_inside[i] && !node->host && is_inside[node->dominator->position] &&
            !stays_in_option(node)) {
            node->host = head;
            node->is_after_loop = true;
        }
    }
}

static void arrange(Arena *arena, FlowNode *entry) {
    FlowNodes late_first = {0}, order = {0};
    visit(arena, entry, NULL, &late_first);
    for (size_t i = late_first.count; i-- > 0;) {
        late_first.items[i]->position = order.count;
        ARENA_PUSH(arena, &order, late_first.items[i]);
    }
    for (size_t i = 0; i < order.count; i++)
        find_dominator(order.items[i]);
    for (size_t i = 0; i < order.count; i++) {
        FlowNode *node = order.items[i];
        if (i && !node->host && (node->entries > 1 || node->is_jumped_to))
            node->host = node->dominator;
        if (node->host)
            ARENA_PUSH(arena, &node->host->guests, node);
        if (node->is_loop_head)
            host_exits(arena, order, node);
    }
}

static void write_tree(Flow *flow, const FlowNode *node, Setting setting);

static void go(Flow *flow, const FlowNode *from, const FlowNode *to, Setting setting) {
    if (!to || to == setting.follow)
        return;
    if (to == setting.after_loop)
        line_statement(flow->printer, (Span){0}, "break");
    else if (!to->is_outside && !to->host && to->position > from->position)
        write_tree(flow, to, setting);
    else
        line_statement(flow->printer, (Span){0}, "goto %s", names_label(flow->printer, to->action));
}

static void write_options(Flow *flow, const FlowNode *node, Setting setting) {
    for (size_t i = 0; i < node->ways.count; i++) {
        line_option(flow->printer);
        flow->write_way(flow, node, i);
        go(flow, node, node->ways.items[i].next, setting);
    }
}

static const FlowNode *guest_from(const FlowNode *host, size_t first, bool is_after_loop,
                                  const FlowNode *otherwise) {
    for (size_t i = first; i < host->guests.count; i++)
        if (host->guests.items[i]->is_after_loop == is_after_loop)
            return host->guests.items[i];
    return otherwise;
}

static void write_guests(Flow *flow, const FlowNode *host, bool is_after_loop, Setting setting) {
    for (size_t i = 0; i < host->guests.count; i++)
        if (host->guests.items[i]->is_after_loop == is_after_loop)
            write_tree(flow, host->guests.items[i],
                       (Setting){guest_from(host, i + 1, is_after_loop, setting.follow),
                                 setting.after_loop});
}

// A jump from one atomic sequence straight to another would join the two, so an `if` stands
// between.
static void write_node(Flow *flow, const FlowNode *node, Setting setting) {
    Setting own = {guest_from(node, 0, false, setting.follow), setting.after_loop};
    if (node->is_choice || (node->is_jumped_to && !node->is_loop_head)) {
        line_open_choice(flow->printer, "if");
        write_options(flow, node, own);
        line_close_choice(flow->printer, "fi");
    } else {
        flow->write_way(flow, node, 0);
        go(flow, node, node->ways.items[0].next, own);
    }
    write_guests(flow, node, false, setting);
}

static void write_tree(Flow *flow, const FlowNode *node, Setting setting) {
    Printer *printer = flow->printer;
    const char *label = node->action->label;
    printer->must_break |= label || node->action->kind == ACTION_STEP;
    if (label)
        line_open(printer, arena_format(printer->arena, "%s: ", label));
    if (!node->is_loop_head) {
        write_node(flow, node, setting);
        return;
    }
    Setting inside = {node, guest_from(node, 0, true, setting.follow)};
    line_open_choice(printer, "do");
    if (guest_from(node, 0, false, NULL)) {
        line_option(printer);
        write_node(flow, node, inside);
    } else {
        write_options(flow, node, inside);
    }
    line_close_choice(printer, "od");
    write_guests(flow, node, true, setting);
}

void flow_write(Flow *flow, FlowNode *entry) {
    arrange(flow->printer->arena, entry);
    write_tree(flow, entry, (Setting){flow->exit, NULL});
}
