// What the search has to refute. Invariants are `ltl` blocks. Anything else is a never claim, as it
// needs fairness, a clock, or a wait for its variables to have values.
#include "promela/print/printer.h"

#include <string.h>

enum { LARGEST_LTL = 80 };

typedef struct {
    Printer *printer;
    Terms *terms;
    const Judged *judged;
    const Property *property;
    const Term *is_within; // no formula is past a limit
    int32_t turns;
} Claim;

const Term *claims_goes_on(Code *code) {
    return code_uses(code, code->cut) ? term_not(&code->terms, code_own(code, code->cut))
                                      : code->terms.yes;
}

const char *claims_add(Printer *printer, const char *wanted, PromelaClaim claim) {
    claim.name = names_fresh(printer, wanted);
    ARENA_PUSH(printer->arena, &printer->listing.claims, claim);
    line_blank(printer);
    return claim.name;
}

static const char *begin_formula(const Claim *claim, const Obligation *obligation) {
    const Property *property = claim->property;
    Printer *printer = claim->printer;
    const char *name = claims_add(
        printer, strcmp(property->name, property->text) == 0 ? "formula" : property->name,
        (PromelaClaim){NULL, CHECK_LTL, claim->judged->property, obligation});
    bool is_part =
        obligation && property->obligations.count > 1 && obligation->formula->span.source;
    line_comment(printer, is_part ? arena_format(printer->arena, "of %s: %s", property->name,
                                                 source_text(printer->code->question->unit->sources,
                                                             obligation->formula->span))
                                  : property->text);
    return name;
}

static void write_failure(const Claim *claim, const Term *condition) {
    Printer *printer = claim->printer;
    condition = term_and(claim->terms, claims_goes_on(printer->code), condition);
    if (!term_is(condition, 0))
        line_begin(printer, "    :: atomic { %s -> assert(false) }",
                   expression_text(printer, condition));
}

static void begin_state(const Claim *claim, const char *label) {
    line_begin(claim->printer, "%s: do", label);
    write_failure(claim, term_not(claim->terms, claim->is_within));
}

static bool is_misread_in_ltl(void *context, const Term *term) {
    (void)context;
    return term->kind == TERM_CONDITIONAL || term->kind == TERM_WRAPS ||
           (term_is_constant(term) && term->value < 0);
}

static bool stays_ready(const Claim *claim) {
    const Term *ready = claim->judged->ready;
    return term_is_constant(ready) ||
           (ready->kind == TERM_READ && ready->storage == claim->printer->code->begun);
}

static void write_invariant(const Claim *claim, const Term *invariant) {
    Printer *printer = claim->printer;
    Terms *terms = claim->terms;
    const Term *ready = claim->judged->ready, *goes_on = claims_goes_on(printer->code);
    const Term *whole = term_or(
        terms, term_not(terms, goes_on),
        term_and(terms, claim->is_within, term_or(terms, term_not(terms, ready), invariant)));
    const char *name = begin_formula(claim, NULL);
    if (stays_ready(claim) && whole->size <= LARGEST_LTL && !term_is_constant(whole) &&
        !term_any(whole, is_misread_in_ltl, NULL)) {
        line_statement(printer, claim->property->span, "ltl %s { [](%s) }", name,
                       expression_text(printer, whole));
        return;
    }
    line_statement(printer, claim->property->span, "never %s {", name);
    if (!stays_ready(claim)) {
        begin_state(claim, "state_early");
        write_failure(claim, term_and(terms, ready, term_not(terms, invariant)));
        line_begin(printer, "    :: %s", expression_text(printer, term_not(terms, ready)));
        line_begin(printer, "    :: %s -> break", expression_text(printer, ready));
        line_begin(printer, "    od;");
    }
    begin_state(claim, "state_0");
    write_failure(claim, term_and(terms, stays_ready(claim) ? ready : terms->yes,
                                  term_not(terms, invariant)));
    line_begin(printer, "    :: true");
    line_begin(printer, "    od");
    line_begin(printer, "}");
}

static const Term *condition_of(const Claim *claim, const AutomatonEdge *edge) {
    const Term *condition = claim->terms->yes;
    for (size_t i = 0; i < claim->judged->atoms.count; i++) {
        const Term *atom = claim->judged->atoms.items[i];
        if ((edge->true_atoms | edge->false_atoms) >> i & 1)
            condition = term_and(claim->terms, condition,
                                 edge->true_atoms >> i & 1 ? atom : term_not(claim->terms, atom));
    }
    return condition;
}

static void write_plain_edge(const Claim *claim, const char *guard, uint32_t target,
                             bool may_have_given_turn) {
    if (claim->turns && may_have_given_turn)
        line_begin(claim->printer, "    :: d_step { %s -> only = 0 }; goto state_%u", guard,
                   target);
    else
        line_begin(claim->printer, "    :: %s -> goto state_%u", guard, target);
}

// A round gives each turn, then takes an edge of each acceptance set, and then is accepted.
static void write_cycle_edge(const Claim *claim, const Automaton *automaton,
                             const AutomatonEdge *edge, const char *plain_guard) {
    Printer *printer = claim->printer;
    const char *guard =
        arena_format(printer->arena, "%s%s", fairness_condition(printer), plain_guard);
    write_plain_edge(claim, guard, edge->target, true);
    if (claim->turns)
        line_begin(printer, "    :: d_step { %s && owed < %d -> give_turn() }; goto state_%u",
                   guard, claim->turns, edge->target);
    for (uint32_t set = 0; set < automaton->set_count || set == 0; set++) {
        bool is_last = set + 1 >= automaton->set_count;
        if (automaton->set_count && !(edge->sets >> set & 1))
            continue;
        line_begin(printer, "    :: d_step { %s && owed == %d -> %s%s }; goto %s_%u", guard,
                   claim->turns + (int32_t)set, is_last ? "owed = 0" : "owed++",
                   claim->turns ? "; only = 0" : "", is_last ? "accept" : "state", edge->target);
    }
}

static void write_edges(const Claim *claim, const Automaton *automaton, const AutomatonState *state,
                        const Term *ready) {
    Printer *printer = claim->printer;
    if (state->is_sink)
        write_failure(claim, ready);
    for (uint32_t i = 0; i < state->edge_count && !state->is_sink; i++) {
        const AutomatonEdge *edge = &automaton->edges.items[state->first_edge + i];
        const AutomatonState *target = &automaton->states.items[edge->target];
        const Term *condition = term_and(claim->terms, ready, condition_of(claim, edge));
        const Term *guard = term_and(claim->terms, claims_goes_on(printer->code), condition);
        if (target->is_sink)
            write_failure(claim, condition);
        else if (!term_is(guard, 0) && state->can_cycle && target->can_cycle)
            write_cycle_edge(claim, automaton, edge, expression_operand(printer, guard));
        else if (!term_is(guard, 0))
            write_plain_edge(claim, expression_operand(printer, guard), edge->target,
                             state->can_cycle);
    }
}

static void write_state(const Claim *claim, const Automaton *automaton, const char *label,
                        const AutomatonState *state, const Term *ready) {
    begin_state(claim, label);
    size_t lines = claim->printer->listing.spans.count;
    if (!term_is(ready, 1))
        line_begin(claim->printer, "    :: %s",
                   expression_text(claim->printer, term_not(claim->terms, ready)));
    write_edges(claim, automaton, state, ready);
    if (lines == claim->printer->listing.spans.count)
        line_begin(claim->printer, "    :: false");
    line_begin(claim->printer, "    od;");
}

// The claim may begin in a copy of state 0 that lies on no cycle, and so has short options.
static void write_beginning(const Claim *claim, const Automaton *automaton) {
    AutomatonState first = automaton->states.items[0];
    size_t options = 2 * first.edge_count * (automaton->set_count + 3);
    bool is_wide =
        first.can_cycle && (claim->printer->code->duties.count || options > MOST_FIRST_OPTIONS);
    first.can_cycle = false;
    if (is_wide || !term_is(claim->judged->ready, 1))
        write_state(claim, automaton, "state_early", &first, claim->judged->ready);
    if (first.edge_count > MOST_FIRST_OPTIONS)
        claim->printer->wide_claim = claim->property->span;
}

static void write_automaton(const Claim *claim, const Obligation *obligation) {
    Printer *printer = claim->printer;
    const Automaton *automaton = &obligation->automaton;
    line_statement(printer, claim->property->span, "never %s {", begin_formula(claim, obligation));
    write_beginning(claim, automaton);
    for (uint32_t i = 0; i < automaton->states.count; i++) {
        const AutomatonState *state = &automaton->states.items[i];
        if (i == 0 || !state->is_sink)
            write_state(claim, automaton, arena_format(printer->arena, "state_%u", i), state,
                        claim->terms->yes);
        if (state->can_cycle)
            write_state(claim, automaton, arena_format(printer->arena, "accept_%u", i), state,
                        claim->terms->yes);
    }
    line_begin(printer, "}");
}

// Of several open deadlines the oldest ends first, and of several windows the newest ends last.
static void write_timer(const Claim *claim, const Deadline *deadline, const Term *guard,
                        bool may_be_due, const char *then) {
    Printer *printer = claim->printer;
    const char *jumped = printer->code->jumped->printed,
               *goal = expression_operand(printer, claim->judged->atoms.items[deadline->goal]);
    const char *due = expression_operand(
        printer, !may_be_due             ? claim->terms->no
                 : deadline->premise < 0 ? claim->terms->yes
                                         : claim->judged->atoms.items[deadline->premise]);
    long long full = (long long)deadline->bound + 1;
    line_begin(
        printer, "    :: d_step { %s ->",
        expression_text(printer, term_and(claim->terms, claims_goes_on(printer->code), guard)));
    if (deadline->kind == DEADLINE_WITHIN) {
        line_begin(printer, "           assert(time_left == 0 || %s < time_left);", jumped);
        line_begin(printer,
                   "           time_left = (%s -> 0 : (time_left > 0 -> time_left - %s : (%s -> "
                   "%lld : 0)));",
                   goal, jumped, due, full);
    } else {
        line_begin(printer,
                   "           time_left = (%s -> %lld : (%s == %d -> time_left : (%s < time_left "
                   "-> time_left - %s : 0)));",
                   due, full, jumped, JUMPED_FREELY, jumped, jumped);
        line_begin(printer, "           assert(time_left == 0 || %s);", goal);
    }
    line_begin(printer, "           %s = 0 }%s", jumped, then);
}

static void write_deadline(const Claim *claim, const Obligation *obligation) {
    Printer *printer = claim->printer;
    if (obligation->deadline.bound >= JUMPED_FREELY - 1)
        code_refuse(printer->code, "a deadline that is too long for Spin's numbers",
                    obligation->formula->span);
    line_statement(printer, claim->property->span, "never %s {", begin_formula(claim, obligation));
    begin_state(claim, "state_early");
    if (!term_is(claim->judged->ready, 1))
        line_begin(printer, "    :: %s",
                   expression_text(printer, term_not(claim->terms, claim->judged->ready)));
    write_timer(claim, &obligation->deadline, claim->judged->ready, true, "; break");
    line_begin(printer, "    od;");
    begin_state(claim, "state_0");
    write_timer(claim, &obligation->deadline, claim->terms->yes, obligation->deadline.always, "");
    line_begin(printer, "    od");
    line_begin(printer, "}");
}

static void write_formula(Claim *claim) {
    const Term *invariant = NULL;
    for (size_t i = 0; i < claim->property->obligations.count; i++) {
        const Obligation *obligation = &claim->property->obligations.items[i];
        if (obligation->kind == OBLIGATION_INVARIANT)
            invariant = term_and(claim->terms, invariant ? invariant : claim->terms->yes,
                                 claim->judged->atoms.items[obligation->atom]);
        else if (obligation->kind == OBLIGATION_AUTOMATON)
            write_automaton(claim, obligation);
        else
            write_deadline(claim, obligation);
    }
    if (invariant)
        write_invariant(claim, invariant);
}

void claims_of_formulas(Printer *printer) {
    Code *code = printer->code;
    Claim claim = {printer, &code->terms, .is_within = code->terms.yes};
    for (size_t i = 0; i < code->watches.count; i++)
        claim.is_within = term_and(claim.terms, claim.is_within,
                                   term_not(claim.terms, code->watches.items[i].condition));
    if (code_seeks_fair_cycles(code))
        claim.turns = fairness_count_processes(code) + (int32_t)code->duties.count;
    for (size_t i = 0; i < code->judged.count; i++) {
        claim.judged = &code->judged.items[i];
        claim.property = code->question->properties.items[claim.judged->property];
        write_formula(&claim);
    }
}
