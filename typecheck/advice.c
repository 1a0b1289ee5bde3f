// What a message adds about the mend: the name that was probably meant, or INI's way to say it.
#include "parser/habits.h"
#include "typecheck/checker.h"

// Without a limit, a program with many unknown names would take quadratic time.
enum { MAXIMUM_SUGGESTION_WORK = 200000 };

void advice_add(Typing *typing, Diagnostic *diagnostic, const char *advice) {
    if (diagnostic)
        diagnostic->message = arena_format(typing->arena, "%s; %s", diagnostic->message, advice);
}

void advice_write(Typing *typing, Diagnostic *diagnostic, Span span, const char *text) {
    if (*habits_quotable(text, ""))
        advice_add(typing, diagnostic, arena_format(typing->arena, "write '%s'", text));
    diagnostics_mend(diagnostic, span, text);
}

bool advice_may_suggest(const Typing *typing) {
    return typing->suggestion_work <= MAXIMUM_SUGGESTION_WORK;
}

const char *advice_nearest(Typing *typing, const char *name, const NameList *candidates) {
    if (!advice_may_suggest(typing))
        return NULL;
    typing->suggestion_work += candidates->count;
    return diagnostics_nearest(name, candidates->items, candidates->count);
}

void advice_rename(Typing *typing, Diagnostic *diagnostic, const char *name, const char *meant) {
    if (!diagnostic || !meant)
        return;
    advice_add(typing, diagnostic, arena_format(typing->arena, "did you mean '%s'?", meant));
    diagnostics_mend(diagnostic, source_find_word(typing->unit->sources, diagnostic->span, name),
                     meant);
}

bool advice_suggest(Typing *typing, Diagnostic *diagnostic, const char *name,
                    const NameList *candidates) {
    const char *nearest = advice_nearest(typing, name, candidates);
    advice_rename(typing, diagnostic, name, nearest);
    return nearest != NULL;
}

bool advice_on_call(Typing *typing, Diagnostic *diagnostic, const Node *call) {
    ForeignCall foreign = {.name = call->name, .count = call->items.count};
    for (size_t i = 0; i < foreign.count && i < HABITS_MOST_ARGUMENTS; i++)
        foreign.arguments[i] = call->items.items[i]->span;
    foreign.is_method = foreign.count && foreign.arguments[0].start == call->span.start;
    const char *text = habits_call(typing->unit->sources, &foreign);
    if (text)
        advice_write(typing, diagnostic, call->span, text);
    return text != NULL;
}

bool advice_on_value(Typing *typing, Diagnostic *diagnostic, const char *name) {
    const char *boolean = habits_boolean(name), *advice = habits_advice_on_nothing(name);
    if (boolean && diagnostic)
        advice_write(typing, diagnostic, diagnostic->span, boolean);
    if (advice)
        advice_add(typing, diagnostic,
                   arena_format(typing->arena, "INI has no '%s': %s", name, advice));
    return boolean || advice;
}

static bool is_ordering(const Node *node) {
    return node->operation >= OPERATOR_LESS && node->operation <= OPERATOR_GREATER_EQUAL;
}

// `a < b == flag` compares two Booleans, and is left alone.
bool advice_refuse_chain(Typing *typing, const Node *comparison, bool ends_in_number) {
    const Node *first = comparison->left;
    if (first->kind != NODE_BINARY || first->is_parenthesized ||
        first->operation < OPERATOR_EQUAL || first->operation > OPERATOR_GREATER_EQUAL ||
        !(ends_in_number || (is_ordering(first) && is_ordering(comparison))))
        return false;
    const Sources *sources = typing->unit->sources;
    Span rest = {first->span.source, first->span.end, comparison->span.end};
    const char *text =
        arena_format(typing->arena, first->right->is_parenthesized ? "%s && (%s)%s" : "%s && %s%s",
                     source_text(sources, first->span), source_text(sources, first->right->span),
                     source_text(sources, rest));
    Diagnostic *diagnostic = (ends_in_number ? diagnostics_error : diagnostics_warning)(
        typing->unit->diagnostics, comparison->span,
        ends_in_number ? "type-mismatch" : "surprising-precedence",
        "comparisons do not chain, so this compares a Boolean with what follows");
    advice_write(typing, diagnostic, comparison->span, text);
    return ends_in_number;
}
