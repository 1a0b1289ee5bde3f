// A proctype is a graph of steps. Each way through a step is one statement, or one atomic sequence.
#include "promela/print/printer.h"

#include <string.h>

enum { FEW_STATEMENTS = 40, MOST_IN_A_D_STEP = 1500 };

static Action *top_branch(const Action *step) {
    return step->kind == ACTION_STEP && step->next->kind == ACTION_BRANCH &&
                   step->next->entries == 1
               ? step->next
               : NULL;
}

static Action *first_of_way(const Action *step, size_t way) {
    return body_first(top_branch(step) ? step->next->arms.items[way].next : step->next);
}

// A step that goes forward is the better one to go on with.
static Action *main_exit_of(const Action *step, Body body) {
    for (size_t i = 0; i < body.exits.count; i++)
        if (body.exits.items[i]->position > step->position)
            return body.exits.items[i];
    return body.exits.count ? body.exits.items[0] : NULL;
}

static FlowNode *node_for(Flow *flow, Action *step) {
    Printer *printer = flow->printer;
    bool is_new;
    if (!step)
        return NULL;
    FlowNode *node = flow_node(flow, step, &is_new);
    size_t count = top_branch(step) ? step->next->arms.count : 1;
    node->is_choice = count > 1;
    for (size_t i = 0; is_new && i < count; i++) {
        Body body = step->kind == ACTION_STEP ? body_of(printer, first_of_way(step, i)) : (Body){0};
        Action *main_exit = main_exit_of(step, body);
        FlowWay way = {.next = step->kind == ACTION_END ? flow->exit : node_for(flow, main_exit)};
        for (size_t k = 0; k < body.exits.count; k++)
            if (body.exits.items[k] != main_exit)
                ARENA_PUSH(printer->arena, &way.jumps, node_for(flow, body.exits.items[k]));
        ARENA_PUSH(printer->arena, &node->ways, way);
    }
    return node;
}

static void open_block(Printer *printer, const char *opening) {
    line_open(printer, opening);
    printer->indent += 4;
}

static void close_block(Printer *printer) {
    printer->indent -= 4;
    line_add(printer, " }");
    printer->separator = ";";
    printer->follows_skip = false;
}

// Spin makes one transition of a short row of statements anyway.
static bool suits_d_step(Body body) {
    return (body.has_branch || body.statements > FEW_STATEMENTS) && !body.has_choice &&
           body.exits.count <= 1 && body.statements < MOST_IN_A_D_STEP;
}

static void write_body(Printer *printer, const Action *step, Action *first, Body body,
                       bool is_d_step) {
    if (is_d_step)
        open_block(printer, "d_step { ");
    if (is_d_step && first->is_loop_head)
        line_statement(printer, (Span){0}, "skip");
    if (body.statements)
        body_write(printer, first, body, main_exit_of(step, body));
    else if (body.exits.count > 1)
        code_refuse(printer->code, "a step that the translation cannot write", step->span);
    if (is_d_step)
        close_block(printer);
}

// No jump may lead to a d_step, so it has to be an option. `else`, `timeout` and `enabled` do not
// see into one.
static bool may_be_one_d_step(const Printer *printer, const FlowNode *node, const Arm *arm) {
    return node->is_choice && !arm->is_else && !term_has_kind(arm->guard, TERM_TIMEOUT) &&
           !fairness_gives_turns(printer->code);
}

// The first statement is a simple one, by which a trail can be followed. Spin refuses a `skip`
// that leads back to itself, and drops a `skip` or a `printf` that follows either.
static void write_way(Flow *flow, const FlowNode *node, size_t way) {
    Printer *printer = flow->printer;
    const Action *step = node->action, *branch = top_branch(step);
    if (step->kind == ACTION_END || step->next->kind == ACTION_BLOCK) {
        line_statement(printer, step->span, step->kind == ACTION_STEP ? "false" : "skip");
        return;
    }
    Action *first = first_of_way(step, way);
    Body body = body_of(printer, first);
    const Arm *arm = branch ? &branch->arms.items[way] : NULL;
    bool has_guard = arm && (arm->is_else || !term_is(arm->guard, 1));
    bool needs_start =
        !has_guard && (!body.statements || suits_d_step(body) || first->kind == ACTION_BRANCH ||
                       first->is_loop_head || first->kind == ACTION_PROBE);
    bool is_block = body.statements + (has_guard || needs_start) > 1 ||
                    (!has_guard && first->kind == ACTION_PRINT && printer->follows_skip);
    bool is_d_step = arm && suits_d_step(body) && may_be_one_d_step(printer, node, arm);
    line_open(printer, "");
    body_note_landmark(printer, branch ? branch : step, way, true);
    if (is_block)
        open_block(printer, is_d_step ? "d_step { " : "atomic { ");
    if (has_guard)
        body_write_guard(printer, branch, way, fairness_gives_turns(printer->code));
    else if (needs_start)
        line_statement(printer, step->span,
                       !body.statements && (node->is_loop_head || printer->follows_skip) ? "0 == 0"
                                                                                         : "skip");
    write_body(printer, step, first, body, suits_d_step(body) && !is_d_step);
    if (is_block)
        close_block(printer);
}

static void label_valid_ends(Printer *printer, const Proctype *proctype) {
    bool tells_deadlock = code_checks(printer->code, CHECK_DEADLOCK);
    if (!tells_deadlock && printer->code->judged.count)
        return;
    for (size_t i = 0; i < proctype->order.count; i++) {
        Action *step = proctype->order.items[i];
        bool waits = step->kind == ACTION_STEP &&
                     (step->next->kind == ACTION_BLOCK ||
                      (top_branch(step) && step->next->flags & ACTION_MAY_WAIT));
        if (waits && !(tells_deadlock && step->flags & ACTION_IS_STUCK) && !step->label)
            step->label = arena_format(printer->arena, "end_%zu", ++printer->label_count);
    }
}

static const char *proviso(Printer *printer, const Proctype *proctype) {
    Code *code = printer->code;
    const Term *may_move = code->terms.yes;
    Storage *stops[] = {code->halted, code->cut};
    for (size_t i = 0; i < COUNT_OF(stops); i++)
        if (code_uses(code, stops[i]))
            may_move =
                term_and(&code->terms, may_move, term_not(&code->terms, code_own(code, stops[i])));
    if (code_uses(code, code->begun) && proctype->first_pid > 0)
        may_move = term_and(&code->terms, may_move, code_own(code, code->begun));
    const char *text = expression_text(printer, may_move);
    if (fairness_gives_turns(code)) {
        const char *turn = "only == 0 || only == _pid + 1";
        text = term_is(may_move, 1) ? turn : arena_format(printer->arena, "%s && (%s)", text, turn);
    } else if (term_is(may_move, 1)) {
        return "";
    }
    return arena_format(printer->arena, " provided (%s)", text);
}

// An end that is simply come to needs no statement.
static void drop_plain_ends(Flow *flow) {
    const void *key;
    void *value;
    for (size_t cursor = 0; map_next(&flow->nodes, &cursor, &key, &value);) {
        FlowNode *node = value;
        for (size_t i = 0; i < node->ways.count; i++)
            if (node->ways.items[i].next && node->ways.items[i].next->action->kind == ACTION_END)
                node->ways.items[i].next = flow->exit;
    }
}

static void write_proctype(Printer *printer, const Proctype *proctype) {
    printer->proctype = proctype;
    label_valid_ends(printer, proctype);
    line_blank(printer);
    line_statement(printer, proctype->span, "active %sproctype %s()%s {",
                   proctype->count > 1 ? arena_format(printer->arena, "[%d] ", proctype->count)
                                       : "",
                   proctype->printed, proviso(printer, proctype));
    line_end(printer);
    printer->indent = 4;
    declarations_of_locals(printer, proctype);
    Action end = {.kind = ACTION_SKIP};
    FlowNode exit = {.action = &end, .is_outside = true};
    Flow flow = {printer, &exit, write_way, NULL, {0}};
    FlowNode *entry = node_for(&flow, proctype->entry);
    drop_plain_ends(&flow);
    flow_write(&flow, entry);
    printer->must_break = true;
    if (end.label)
        line_statement(printer, (Span){0}, "%s: skip", end.label);
    printer->indent = 0;
    line_begin(printer, "}");
    printer->proctype = NULL;
}

static const char *clock_is_still(Printer *printer) {
    const Code *code = printer->code;
    for (size_t i = 0; i < code->proctypes.count; i++) {
        const Proctype *clock = code->proctypes.items[i];
        if (clock->kind == PROCTYPE_CLOCK && top_branch(clock->entry))
            return arena_format(printer->arena, " && !(%s)",
                                expression_text(printer, clock->entry->next->arms.items[0].guard));
    }
    return "";
}

// A state in which the outside could still act is no deadlock. So none is told after the silence
// has begun, and it does not begin in a true one.
static void write_silence(Printer *printer, const char *silent) {
    if (!code_checks(printer->code, CHECK_DEADLOCK)) {
        line_begin(printer, "    :: atomic { !%s -> %s = true }", silent, silent);
        return;
    }
    line_begin(printer, "    :: atomic { !%s && (%s) -> %s = true }", silent,
               fairness_someone_is_enabled(printer), silent);
    line_begin(printer, "    :: %s && timeout", silent);
}

// It makes a stop on an error no deadlock, and lets the outside fall silent, and time pass after
// the program's end.
static void write_rest(Printer *printer) {
    Code *code = printer->code;
    bool has_deadlines = code_has_deadlines(code);
    const Term *has_stopped = code->terms.no;
    Storage *stops[] = {code->halted, code->cut};
    for (size_t i = 0; i < COUNT_OF(stops); i++)
        if (code_uses(code, stops[i]))
            has_stopped = term_or(&code->terms, has_stopped, code_own(code, stops[i]));
    if (term_is(has_stopped, 0) && !code_uses(code, code->silent) && !has_deadlines)
        return;
    line_blank(printer);
    line_begin(printer, "active proctype at_rest() {");
    line_begin(printer, "    end: do");
    if (!term_is(has_stopped, 0))
        line_begin(printer, "    :: %s", expression_text(printer, has_stopped));
    if (code_uses(code, code->silent))
        write_silence(printer, code->silent->printed);
    if (has_deadlines)
        line_begin(printer, "    :: atomic { time_left > 0 && (%s || (timeout%s)) -> %s = %d }",
                   expression_text(printer, has_stopped), clock_is_still(printer),
                   code->jumped->printed, JUMPED_FREELY);
    line_begin(printer, "    od");
    line_begin(printer, "}");
}

void proctypes_write(Printer *printer) {
    for (size_t i = 0; i < printer->code->proctypes.count; i++)
        write_proctype(printer, printer->code->proctypes.items[i]);
    write_rest(printer);
}
