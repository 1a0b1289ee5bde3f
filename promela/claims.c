// The formulas as one never claim, written from inicheck's own automata. Spin uses only one claim
// in a run, and skips the assertions beyond the point where that one ends.
#include "promela/translation.h"

// An automaton with several acceptance sets is unfolded into levels. A run goes up a level when it
// meets that level's set, and the top level accepts. Fairness is the last set.
typedef struct {
    uint32_t state, level;
} ClaimState;

typedef struct {
    Translation *translation;
    Span span;
    size_t number; // of the formula, from 1
    Operand *atoms;
    Operand always; // what each edge asks for
    size_t part;
    const Automaton *automaton;
    ARRAY(ClaimState) states;
} Claim;

static void write_option(const Claim *claim, Operand guard, const char *target) {
    Translation *translation = claim->translation;
    guard = promela_connect(translation, claim->always, BINDS_AND, guard);
    if (target)
        promela_line(translation, claim->span, "    :: %s -> goto %s", guard.text, target);
    else
        promela_line(translation, claim->span,
                     "    :: atomic { %s -> assert(formula%zu_holds) }; goto watch", guard.text,
                     claim->number);
}

static uint32_t top_level(const Claim *claim) {
    return claim->automaton->set_count + claim->translation->uses[WITH_FAIRNESS];
}

static const char *name_state(Claim *claim, ClaimState state) {
    Translation *translation = claim->translation;
    size_t index = 0;
    while (index < claim->states.count && (claim->states.items[index].state != state.state ||
                                           claim->states.items[index].level != state.level))
        index++;
    if (index == claim->states.count)
        ARENA_PUSH(translation->arena, &claim->states, state);
    return FORMAT("%sf%zu_%zu_s%zu", state.level == top_level(claim) ? "accept_" : "",
                  claim->number, claim->part + 1, index);
}

static Operand guard_of(const Claim *claim, const AutomatonEdge *edge, Operand guard) {
    for (size_t atom = 0; atom < LTL_MAXIMUM_ATOMS; atom++) {
        if (edge->true_atoms >> atom & 1)
            guard = promela_connect(claim->translation, guard, BINDS_AND, claim->atoms[atom]);
        if (edge->false_atoms >> atom & 1)
            guard = promela_connect(claim->translation, guard, BINDS_AND,
                                    promela_not(claim->translation, claim->atoms[atom]));
    }
    return guard;
}

static void write_edge(Claim *claim, const AutomatonEdge *edge, uint32_t level, Operand guard) {
    Translation *translation = claim->translation;
    const AutomatonState *target = &claim->automaton->states.items[edge->target];
    guard = guard_of(claim, edge, guard);
    if (target->is_sink) {
        write_option(claim, guard, NULL);
        return;
    }
    if (level == top_level(claim) || !target->can_cycle)
        level = 0;
    while (level < claim->automaton->set_count && edge->sets >> level & 1)
        level++;
    if (level == claim->automaton->set_count && translation->uses[WITH_FAIRNESS]) {
        Operand is_fair = promela_operand("turn == PIDS", BINDS_COMPARISON, KIND_BOOLEAN);
        write_option(claim, promela_connect(translation, guard, BINDS_AND, is_fair),
                     name_state(claim, (ClaimState){edge->target, level + 1}));
        is_fair.text = "turn != PIDS";
        guard = promela_connect(translation, guard, BINDS_AND, is_fair);
    }
    write_option(claim, guard, name_state(claim, (ClaimState){edge->target, level}));
}

static void write_edges(Claim *claim, ClaimState from, Operand guard) {
    const AutomatonState *state = &claim->automaton->states.items[from.state];
    for (uint32_t i = 0; i < state->edge_count; i++)
        write_edge(claim, &claim->automaton->edges.items[state->first_edge + i], from.level, guard);
}

static void write_invariant(const Claim *claim, Operand holds, Operand ready, const char *then) {
    Translation *translation = claim->translation;
    write_option(claim,
                 promela_connect(translation, ready, BINDS_AND, promela_not(translation, holds)),
                 NULL);
    write_option(claim, promela_connect(translation, ready, BINDS_AND, holds), then);
}

static void write_part(Claim *claim, const Obligation *obligation, Operand ready) {
    Translation *translation = claim->translation;
    const char *start = FORMAT("f%zu_%zu", claim->number, claim->part + 1);
    const char *always = ready.is_constant ? start : FORMAT("%s_always", start);
    claim->automaton = &obligation->automaton;
    claim->states.count = 0;
    promela_line(translation, claim->span, "%s:\n    if", start);
    if (!ready.is_constant)
        write_option(claim, promela_not(translation, ready), start);
    if (obligation->kind == OBLIGATION_INVARIANT) {
        write_invariant(claim, claim->atoms[obligation->atom], ready, always);
        if (!ready.is_constant) {
            promela_line(translation, claim->span, "    fi;\n%s:\n    if", always);
            write_invariant(claim, claim->atoms[obligation->atom], promela_boolean(true), always);
        }
    } else if (obligation->automaton.edges.count == 0) {
        promela_line(translation, claim->span, "    :: false /* nothing can break it */");
    } else {
        write_edges(claim, (ClaimState){0}, ready);
    }
    for (size_t i = 0; i < claim->states.count && !translation->obstacle; i++) {
        promela_line(translation, claim->span, "    fi;\n%s:\n    if",
                     name_state(claim, claim->states.items[i]));
        write_edges(claim, claim->states.items[i], promela_boolean(true));
    }
    promela_line(translation, claim->span, "    fi;");
}

static void write_formula(Translation *translation, size_t index, Operand always) {
    const Property *property = translation->properties.items[index];
    const IrProperty *lowered = &translation->program->properties.items[index];
    Claim claim = {translation, property->span, index + 1, .always = always};
    promela_begin_step(translation, (Member){IR_NONE, NULL}, IR_NONE, property->span);
    claim.atoms = ARENA_NEW_ARRAY(translation->arena, Operand, LTL_MAXIMUM_ATOMS);
    for (int32_t i = 0; i < lowered->atoms.count; i++)
        claim.atoms[i] =
            promela_condition(translation, ir_item(translation->program, lowered->atoms, i));
    Operand ready = promela_condition(translation, lowered->ready);
    if (translation->step.failure)
        promela_refuse(translation, property->span, "a formula that may divide by zero");
    promela_line(translation, property->span, "\n/* Formula %zu: %s */", claim.number,
                 promela_comment_text(translation, property->text));
    for (; claim.part < property->obligations.count; claim.part++)
        write_part(&claim, &property->obligations.items[claim.part], ready);
}

void promela_write_claim(Translation *translation) {
    const Span nowhere = {0};
    PropertyList properties = translation->properties;
    if (properties.count == 0)
        return;
    promela_line(
        translation, nowhere,
        "/* ---- The formulas ----\n"
        "   The claim picks one part of one formula, waits until its variables have values, and\n"
        "   follows the executions that break it. */\n\n#if CHECK >= ALL");
    for (size_t i = 0; i < properties.count; i++)
        promela_line(translation, properties.items[i]->span, "bit formula%zu_holds;", i + 1);
    promela_line(translation, nowhere, "\nnever {\n    if");
    for (size_t i = 0; i < properties.count; i++)
        for (size_t part = 0; part < properties.items[i]->obligations.count; part++)
            promela_line(translation, properties.items[i]->span,
                         "    :: CHECKS(%zu) -> goto f%zu_%zu", i + 1, i + 1, part + 1);
    promela_line(translation, nowhere, "    :: CHECK == ALL -> goto watch\n    fi;");
    Operand is_whole = promela_operand("!cut", BINDS_UNARY, KIND_BOOLEAN);
    bool can_cut = translation->uses[WITH_CUTS] || translation->uses[WITH_BOUNDS];
    for (size_t i = 0; i < properties.count; i++)
        write_formula(translation, i, can_cut ? is_whole : promela_boolean(true));
    promela_line(translation, nowhere,
                 "\n/* This keeps the search going, for the other assertions. */\nwatch:\n    do\n "
                 "   :: !cut\n    od\n}\n#endif");
}
