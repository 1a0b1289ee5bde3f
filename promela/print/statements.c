// The statements of one step.
#include "promela/print/printer.h"

#include <string.h>

enum { MOST_PRINTED_VALUES = 16 };

Action *body_first(Action *action) {
    while (action->kind == ACTION_MARK)
        action = action->next;
    return action;
}

static void survey_from(Printer *printer, Body *body, Action *action) {
    for (action = body_first(action); action->stamp != printer->code->stamp;
         action = body_first(action->next)) {
        action->stamp = printer->code->stamp;
        if (action->kind == ACTION_STEP || action->kind == ACTION_END)
            ARENA_PUSH(printer->arena, &body->exits, action);
        if (action->kind == ACTION_STEP || action->kind >= ACTION_BLOCK)
            return;
        body->statements += 1 + action->arms.count;
        body->has_loop |= action->is_loop_head;
        body->has_branch |= action->kind == ACTION_BRANCH;
        body->has_choice |= action->kind == ACTION_BRANCH && action->flags & ACTION_CHOOSES;
        for (size_t i = 0; i < action->arms.count; i++)
            survey_from(printer, body, action->arms.items[i].next);
        if (action->kind == ACTION_BRANCH)
            return;
    }
}

Body body_of(Printer *printer, Action *first) {
    Body body = {0};
    printer->code->stamp++;
    survey_from(printer, &body, first);
    return body;
}

void body_note_landmark(Printer *printer, const Action *action, size_t arm, bool begins_step) {
    ARENA_PUSH(printer->arena, &printer->listing.landmarks,
               (Landmark){action, arm, begins_step, (int32_t)printer->listing.spans.count + 1});
}

// `enabled` misjudges an `else`.
void body_write_guard(Printer *printer, const Action *branch, size_t position, bool spells_else) {
    Arm arm = branch->arms.items[position];
    const Term *guard = code_arm_guard(printer->code, branch, position);
    line_statement(printer, arm.span.source ? arm.span : branch->span, "%s",
                   arm.is_else && !spells_else ? "else" : expression_text(printer, guard));
    printer->separator = " ->";
}

static void write_assignment(Printer *printer, const Action *action) {
    Pair pair = action->pairs.items[0];
    const char *target = expression_target(printer, pair.target);
    Span span = action->flags & ACTION_IS_TIDY ? (Span){0} : action->span;
    bool counts = (pair.value->kind == TERM_ADD || pair.value->kind == TERM_SUBTRACT) &&
                  pair.value->a == pair.target && term_is(pair.value->b, 1);
    if (counts)
        line_statement(printer, span, "%s%s", target, pair.value->kind == TERM_ADD ? "++" : "--");
    else
        line_statement(printer, span, "%s = %s", target, expression_text(printer, pair.value));
}

static void write_message(Printer *printer, const Action *action) {
    bool sends = action->kind == ACTION_SEND;
    TermList fields = action->chan->fields;
    Text text = {0};
    for (size_t i = 0; i < fields.count || i == 0; i++) {
        const char *part = sends ? "0" : "_";
        for (size_t k = 0; k < action->pairs.count; k++) {
            Pair pair = action->pairs.items[k];
            if ((sends ? pair.target : pair.value) == fields.items[i])
                part = sends ? expression_operand(printer, pair.value)
                             : expression_target(printer, pair.target);
        }
        text_format(&text, "%s%s", i ? ", " : "", part);
    }
    line_statement(printer, action->span, "%s %c %s",
                   expression_queue(printer, action->chan, action->value), sends ? '!' : '?',
                   text_string(&text));
    text_free(&text);
}

static void add_format(Printer *printer, Text *format, const char *text) {
    size_t length = strlen(text);
    bool ends_line = length && text[length - 1] == '\n';
    for (const char *at =
             line_harmless(printer, arena_copy(printer->arena, text, length - ends_line));
         *at; at++)
        text_add_bytes(format, *at == '%' ? "%%" : at, *at == '%' ? 2 : 1);
    text_add(format, ends_line ? "\\n" : "");
}

// A value that the model does not hold is shown as its source text.
static void write_print(Printer *printer, const Action *action) {
    enum { LONGEST_FORMAT = 400 };
    Text format = {0}, values = {0};
    for (size_t i = 0; i < action->texts.count && format.length < LONGEST_FORMAT; i++) {
        add_format(printer, &format, action->texts.items[i]);
        if (i == action->pairs.count)
            break;
        const Term *value = action->pairs.items[i].value;
        Span place = action->places.items[i];
        if (i < MOST_PRINTED_VALUES && expression_can_be_shown(printer, value)) {
            text_add(&format, value->style == STYLE_SYMBOL ? "%e" : "%d");
            text_format(&values, ", %s", expression_text(printer, value));
        } else {
            add_format(
                printer, &format,
                arena_format(printer->arena, "<%s>",
                             place.source
                                 ? source_first_line(printer->code->question->unit->sources, place)
                                 : "?"));
        }
    }
    line_statement(printer, action->span, "printf(\"%s\"%s)", text_string(&format),
                   text_string(&values));
    text_free(&format);
    text_free(&values);
}

static void write_way(Flow *flow, const FlowNode *node, size_t way) {
    Printer *printer = flow->printer;
    const Action *action = node->action;
    switch (action->kind) {
    case ACTION_BRANCH:
        if (action->flags & ACTION_CHOOSES)
            body_note_landmark(printer, action, way, false);
        body_write_guard(printer, action, way, false);
        break;
    case ACTION_ASSIGN:
        write_assignment(printer, action);
        break;
    case ACTION_SEND:
    case ACTION_RECEIVE:
        write_message(printer, action);
        break;
    case ACTION_ASSERT:
        printer->listing.has_assertions = true;
        line_statement(printer, action->span, "assert(%s)",
                       expression_text(printer, action->value));
        if (action->limit)
            printer->remark =
                arena_format(printer->arena, "the model's limit on %s", action->limit->reason);
        break;
    case ACTION_PRINT:
        printer->is_in_print = true;
        write_print(printer, action);
        printer->is_in_print = false;
        break;
    default:
        printer->code->probes.items[action->number].is_in_text = true;
        line_statement(printer, action->span, "c_code { meet(%zu); }", action->number);
    }
}

// Nothing matters after a halt, so it may go wherever the step goes.
static FlowNode *node_for(Flow *flow, Action *action) {
    action = body_first(action);
    bool is_new;
    if (action == flow->context || action->kind == ACTION_HALT)
        return flow->exit;
    FlowNode *node = flow_node(flow, action, &is_new);
    node->is_outside = action->kind == ACTION_STEP || action->kind == ACTION_END;
    node->is_choice = action->kind == ACTION_BRANCH;
    for (size_t i = 0; is_new && !node->is_outside && i < action_exit_count(action); i++)
        ARENA_PUSH(flow->printer->arena, &node->ways,
                   (FlowWay){.next = node_for(flow, *action_exit(action, i))});
    return node;
}

// Its end is a statement of its own if something jumps there, as `break` does after a last loop.
void body_write(Printer *printer, Action *first, Body body, const Action *main_exit) {
    Action end = {.kind = ACTION_SKIP};
    FlowNode exit = {.action = &end, .is_outside = true};
    Flow flow = {printer, &exit, write_way, (void *)main_exit, {0}};
    flow_write(&flow, node_for(&flow, first));
    if (end.label)
        line_statement(printer, (Span){0}, "%s: skip", end.label);
    else if (body.has_loop)
        line_statement(printer, (Span){0}, "skip");
}
