#include "promela/code.h"

#include <string.h>

const Limit *code_limit(Code *code, const char *reason, Span span) {
    return arena_copy(code->arena, &(Limit){.reason = reason, .span = span}, sizeof(Limit));
}

void code_refuse(Code *code, const char *reason, Span span) {
    if (!code->obstacle)
        code->obstacle = code_limit(code, reason, span);
}

static bool any_obligation(const Code *code, bool (*test)(const Obligation *)) {
    const PromelaQuestion *question = code->question;
    for (size_t i = 0; i < question->asked.count; i++) {
        const Property *property = question->properties.items[question->asked.items[i]];
        for (size_t k = 0; k < property->obligations.count; k++)
            if (test(&property->obligations.items[k]))
                return true;
    }
    return false;
}

static bool is_deadline(const Obligation *obligation) {
    return obligation->kind == OBLIGATION_DEADLINE;
}

static bool obligation_can_cycle(const Obligation *obligation) {
    for (size_t i = 0; i < obligation->automaton.states.count; i++)
        if (obligation->automaton.states.items[i].can_cycle)
            return true;
    return false;
}

bool code_seeks_cycles(const Code *code) {
    return !code->question->has_probes && any_obligation(code, obligation_can_cycle);
}

bool code_seeks_fair_cycles(const Code *code) {
    return code_seeks_cycles(code) && code_semantics(code)->fairness != FAIRNESS_NONE;
}

bool code_has_deadlines(const Code *code) {
    return !code->question->has_probes && any_obligation(code, is_deadline);
}

Storage *code_storage(Code *code, const char *name, Style style, const Proctype *per) {
    Storage storage = {.name = name, .style = style, .per = per, .length = 1};
    storage.owner = per ? per->name : NULL;
    return arena_copy(code->arena, &storage, sizeof storage);
}

const Term *code_read(Code *code, Storage *storage, const Term *instance, const Term *element) {
    Terms *terms = &code->terms;
    return term_make(terms, (Term){.kind = TERM_READ,
                                   .style = storage->style,
                                   .storage = storage,
                                   .a = storage_instances(storage) > 1 ? instance : terms->zero,
                                   .b = element});
}

const Term *code_self(Code *code, const Proctype *proctype) {
    return proctype->count > 1 ? code->terms.self : code->terms.zero;
}

const Term *code_own(Code *code, Storage *storage) {
    return code_read(code, storage, code->terms.self, code->terms.zero);
}

Action *code_action(Code *code, Action action) {
    code->action_count++;
    return arena_copy(code->arena, &action, sizeof action);
}

Action *code_assignment(Code *code, const Term *target, const Term *value, Action *next) {
    Action *action = code_action(code, (Action){.kind = ACTION_ASSIGN, .next = next});
    ARENA_PUSH(code->arena, &action->pairs, (Pair){target, value});
    return action;
}

void code_add_arm(Code *code, Action *branch, const Term *guard, Action *next) {
    ARENA_PUSH(code->arena, &branch->arms, (Arm){.guard = guard, .next = next});
}

Action *code_test(Code *code, const Term *condition, Action *then, Action *otherwise) {
    if (term_is_constant(condition))
        return condition->value ? then : otherwise;
    Action *branch = code_action(code, (Action){.kind = ACTION_BRANCH});
    code_add_arm(code, branch, condition, then);
    code_add_arm(code, branch, term_not(&code->terms, condition), otherwise);
    ARRAY_LAST(&branch->arms).is_else = true;
    return branch;
}

// Only a choice leaves the guard of its `else` unsaid.
const Term *code_arm_guard(Code *code, const Action *branch, size_t arm) {
    const Term *guard = branch->arms.items[arm].guard;
    if (!branch->arms.items[arm].is_else || !(branch->flags & ACTION_CHOOSES))
        return guard;
    for (size_t i = 0; i < branch->arms.count; i++)
        if (i != arm)
            guard =
                term_and(&code->terms, guard, term_not(&code->terms, branch->arms.items[i].guard));
    return guard;
}

Action *code_copy(Code *code, const Action *action) {
    Action *copy = code_action(code, *action);
    memset(&copy->arms, 0, sizeof copy->arms);
    copy->pairs = (Pairs){0};
    for (size_t i = 0; i < action->arms.count; i++)
        ARENA_PUSH(code->arena, &copy->arms, action->arms.items[i]);
    for (size_t i = 0; i < action->pairs.count; i++)
        ARENA_PUSH(code->arena, &copy->pairs, action->pairs.items[i]);
    copy->stamp = 0;
    return copy;
}

size_t code_probe(Code *code, ProbeKind kind, int32_t number, int32_t detail) {
    for (size_t i = code->question->program->statements.count; i < code->probes.count; i++) {
        const Probe *probe = &code->probes.items[i];
        if (probe->kind == kind && probe->number == number && probe->detail == detail)
            return i;
    }
    ARENA_PUSH(code->arena, &code->probes,
               (Probe){.kind = kind, .number = number, .detail = detail});
    return code->probes.count - 1;
}

bool code_next(const Code *code, ActionCursor *cursor) {
    for (; cursor->proctype_position < code->proctypes.count; cursor->proctype_position++) {
        cursor->proctype = code->proctypes.items[cursor->proctype_position];
        if (cursor->next_position < cursor->proctype->order.count) {
            cursor->action = cursor->proctype->order.items[cursor->next_position++];
            return true;
        }
        cursor->next_position = 0;
    }
    return false;
}

bool code_next_of_kind(const Code *code, ActionKind kind, ActionCursor *cursor) {
    while (code_next(code, cursor))
        if (cursor->action->kind == kind)
            return true;
    return false;
}

static void visit_pair(Code *code, const Action *action, Pair *pair, TermVisit visit,
                       void *context) {
    if (action->kind != ACTION_RECEIVE)
        pair->value = visit(context, pair->value);
    if (action->kind == ACTION_SEND || !pair->target)
        return;
    const Term *instance = visit(context, pair->target->a);
    const Term *element = visit(context, pair->target->b);
    if (instance != pair->target->a || element != pair->target->b)
        pair->target = code_read(code, pair->target->storage, instance, element);
}

void code_visit(Code *code, Action *action, TermVisit visit, void *context) {
    if (action->value)
        action->value = visit(context, action->value);
    if (action->needed)
        action->needed = visit(context, action->needed);
    for (size_t i = 0; i < action->arms.count; i++)
        action->arms.items[i].guard = visit(context, action->arms.items[i].guard);
    for (size_t i = 0; i < action->pairs.count; i++)
        visit_pair(code, action, &action->pairs.items[i], visit, context);
}

static void visit_list(TermList list, TermVisit visit, void *context) {
    for (size_t i = 0; i < list.count; i++)
        list.items[i] = visit(context, list.items[i]);
}

void code_visit_observers(Code *code, TermVisit visit, void *context) {
    for (size_t i = 0; i < code->judged.count; i++) {
        code->judged.items[i].ready = visit(context, code->judged.items[i].ready);
        visit_list(code->judged.items[i].atoms, visit, context);
    }
    for (size_t i = 0; i < code->watches.count; i++) {
        Watch *watch = &code->watches.items[i];
        watch->condition = visit(context, watch->condition);
        watch->needed = watch->needed ? visit(context, watch->needed) : NULL;
    }
    for (size_t i = 0; i < code->duties.count; i++) {
        code->duties.items[i].excuse = visit(context, code->duties.items[i].excuse);
        visit_list(code->duties.items[i].ways, visit, context);
    }
    visit_list(code->races, visit, context);
    if (code->has_deadline)
        code->has_deadline = visit(context, code->has_deadline);
}

void code_visit_all(Code *code, TermVisit visit, void *context) {
    for (ActionCursor at = {0}; code_next(code, &at);)
        code_visit(code, at.action, visit, context);
    code_visit_observers(code, visit, context);
}

typedef struct {
    Terms *terms;
    const Term *old, *fresh;
} Replacement;

static const Term *replaced(void *context, const Term *term) {
    const Replacement *replacement = context;
    return term_replace(replacement->terms, term, replacement->old, replacement->fresh);
}

void code_replace(Code *code, const Term *old, const Term *fresh) {
    code_visit_all(code, replaced, &(Replacement){&code->terms, old, fresh});
}

typedef struct {
    TermKind kind;
    bool is_found;
} Hunt;

static const Term *hunt_in(void *context, const Term *term) {
    Hunt *hunt = context;
    hunt->is_found = hunt->is_found || term_has_kind(term, hunt->kind);
    return term;
}

bool code_has_kind(Code *code, TermKind kind) {
    Hunt hunt = {.kind = kind};
    code_visit_all(code, hunt_in, &hunt);
    return hunt.is_found;
}

const Term *code_for_instance(Code *code, const Term *term, int32_t instance) {
    Terms *terms = &code->terms;
    return term_replace(terms, term, terms->self, term_number(terms, instance));
}

const Term *code_at(Code *code, const Action *step, int32_t instance) {
    Terms *terms = &code->terms;
    return term_make(terms,
                     (Term){TERM_AT, STYLE_TRUTH, .step = step, .a = term_number(terms, instance)});
}
