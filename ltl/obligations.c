#include "ltl/obligations.h"

#include "ltl/formula.h"
#include "ltl/halves.h"
#include "ltl/translate.h"
#include "typecheck/tree.h"

// Beyond this many, the invariants share one atom, so that a long list of them fits.
enum { MOST_SEPARATE_INVARIANTS = 16 };

// Halving may double what stands around the halves, so it could go on for very long.
enum { MOST_HALVINGS = 128 };

typedef ARRAY(Formula *) FormulaList;

typedef struct {
    Unit *unit;
    Property *property; // the share that is being filled
    bool failed;
    int halvings;
    FormulaList invariants; // the conditions
    FormulaList parts;      // the formulas of the share's obligations
} Divider;

// What stands around a part: it is due in every state or in the first, if the premise is true.
typedef struct {
    bool always;
    Formula *premise; // or NULL
} Context;

static void fail(Divider *divider, Span span, const char *code, const char *message) {
    if (!divider->failed)
        diagnostics_error(divider->unit->diagnostics, span, code, "%s", message);
    divider->failed = true;
}

static int32_t find_atom(NodeList atoms, const Node *expression) {
    for (size_t i = 0; i < atoms.count; i++)
        if (tree_is_same(atoms.items[i], expression))
            return (int32_t)i;
    return -1;
}

// -1 when there is no room for another.
static int32_t number_atom(Divider *divider, Node *expression) {
    NodeList *atoms = &divider->property->atoms;
    int32_t known = find_atom(*atoms, expression);
    if (known >= 0 || atoms->count == LTL_MAXIMUM_ATOMS)
        return known;
    ARENA_PUSH(divider->unit->arena, atoms, expression);
    return (int32_t)atoms->count - 1;
}

static Formula *as_atom(Divider *divider, const Formula *condition) {
    Arena *arena = divider->unit->arena;
    Node *expression = formula_expression(arena, condition);
    int32_t number = number_atom(divider, expression);
    if (number < 0) {
        fail(divider, condition->span, "formula-too-large",
             arena_format(arena,
                          "the formula has more than %d different conditions between its temporal "
                          "operators, in a part that cannot be split at an `&&`",
                          LTL_MAXIMUM_ATOMS));
        number = 0;
    }
    Formula *atom = formula_new_atom(arena, condition->span, expression);
    atom->atom = number;
    atom->instance = condition->instance;
    return atom;
}

// A copy with numbered atoms. `!` stays outside of them, so that `p` and `!p` share one.
static Formula *with_atoms(Divider *divider, const Formula *formula) {
    if (!formula)
        return NULL;
    if (!formula->is_temporal && formula->kind != FORMULA_NOT)
        return as_atom(divider, formula);
    Formula *left = with_atoms(divider, formula->left);
    Formula *right = with_atoms(divider, formula->right);
    return formula_new(divider->unit->arena, formula->kind, formula->span, left, right);
}

static bool number_condition(Divider *divider, const Formula *condition) {
    return !condition ||
           number_atom(divider, formula_expression(divider->unit->arena, condition)) >= 0;
}

static bool number_conditions(Divider *divider, const Formula *formula) {
    if (!formula || (!formula->is_temporal && formula->kind != FORMULA_NOT))
        return number_condition(divider, formula);
    return number_conditions(divider, formula->left) && number_conditions(divider, formula->right);
}

static bool fits_a_share(const Divider *divider, const Formula *part) {
    return number_conditions(&(Divider){divider->unit, .property = &(Property){0}}, part);
}

static void close_share(Divider *divider) {
    Property *share = divider->property;
    share->formula = formula_join(divider->unit->arena, FORMULA_AND, divider->parts.items, NULL,
                                  divider->parts.count);
    share->formula->span = share->span;
    divider->parts = (FormulaList){0};
}

// Goes on to a new share if this one lacks the room for an obligation's atoms: those of `part`, and
// the two whole conditions. Each may be NULL.
static void make_room(Divider *divider, const Formula *part, const Formula *premise,
                      const Formula *goal) {
    Property *share = divider->property;
    size_t count = share->atoms.count;
    bool has_room = number_conditions(divider, part) && number_condition(divider, premise) &&
                    number_condition(divider, goal);
    share->atoms.count = count;
    if (has_room || !share->obligations.count)
        return;
    close_share(divider);
    Property *next = ARENA_NEW(divider->unit->arena, Property);
    *next = (Property){.name = share->name,
                       .text = share->text,
                       .span = share->span,
                       .written = share->written,
                       .observed = share->observed,
                       .is_later_share = true};
    divider->property = share->next_share = next;
}

static Formula *in_context(const Divider *divider, Formula *formula, Context context) {
    Arena *arena = divider->unit->arena;
    Span whole = divider->property->span;
    if (context.premise)
        formula = formula_new(arena, FORMULA_IMPLIES, whole, context.premise, formula);
    return context.always ? formula_new(arena, FORMULA_ALWAYS, whole, formula, NULL) : formula;
}

static Obligation *add_obligation(Divider *divider, ObligationKind kind, Formula *formula) {
    Arena *arena = divider->unit->arena;
    ARENA_PUSH(arena, &divider->parts, formula);
    ARENA_PUSH(arena, &divider->property->obligations,
               (Obligation){.kind = kind, .formula = formula, .atom = -1});
    return &ARRAY_LAST(&divider->property->obligations);
}

static void add_invariants(Divider *divider) {
    FormulaList *conditions = &divider->invariants;
    if (conditions->count > MOST_SEPARATE_INVARIANTS) {
        conditions->items[0] = formula_join(divider->unit->arena, FORMULA_AND, conditions->items,
                                            NULL, conditions->count);
        conditions->items[0]->span = divider->property->span;
        conditions->count = 1;
    }
    for (size_t i = 0; i < conditions->count; i++) {
        make_room(divider, NULL, NULL, conditions->items[i]);
        Formula *atom = as_atom(divider, conditions->items[i]);
        Formula *formula = in_context(divider, atom, (Context){.always = true});
        add_obligation(divider, OBLIGATION_INVARIANT, formula)->atom = atom->atom;
    }
}

static void add_automaton(Divider *divider, const Formula *part);

static bool add_halves(Divider *divider, const Formula *part) {
    Formula *halves[2];
    if (divider->halvings++ >= MOST_HALVINGS || !halves_find(divider->unit->arena, part, halves))
        return false;
    add_automaton(divider, halves[0]);
    add_automaton(divider, halves[1]);
    return true;
}

static void add_automaton(Divider *divider, const Formula *part) {
    if (divider->failed || (!fits_a_share(divider, part) && add_halves(divider, part)))
        return;
    make_room(divider, part, NULL, NULL);
    size_t atom_count = divider->property->atoms.count;
    Formula *formula = with_atoms(divider, part);
    Automaton automaton = {0};
    if (!divider->failed && ltl_translate(divider->unit->arena, formula, &automaton)) {
        add_obligation(divider, OBLIGATION_AUTOMATON, formula)->automaton = automaton;
        return;
    }
    divider->property->atoms.count = atom_count;
    if (halves_count_temporal_operators(part) <= LTL_MAXIMUM_SETS || !add_halves(divider, part))
        fail(divider, part->span, "formula-too-large",
             "the automaton for this formula would be too large; use fewer temporal operators, or "
             "check its parts as separate formulas");
}

static void add_deadline(Divider *divider, const Formula *part, Context context) {
    make_room(divider, NULL, context.premise, part->left);
    Formula *goal = as_atom(divider, part->left);
    Formula *formula = formula_new(divider->unit->arena, part->kind, part->span, goal, NULL);
    formula->bound = part->bound;
    if (context.premise)
        context.premise = as_atom(divider, context.premise);
    add_obligation(divider, OBLIGATION_DEADLINE, in_context(divider, formula, context))->deadline =
        (Deadline){.kind = part->kind == FORMULA_WITHIN ? DEADLINE_WITHIN : DEADLINE_THROUGHOUT,
                   .premise = context.premise ? context.premise->atom : -1,
                   .goal = goal->atom,
                   .always = context.always,
                   .bound = part->bound};
}

static Formula *negated(const Divider *divider, Formula *formula) {
    if (formula->kind == FORMULA_NOT)
        return formula->left;
    return formula_new(divider->unit->arena, FORMULA_NOT, formula->span, formula, NULL);
}

static Context assuming(const Divider *divider, Context context, Formula *premise) {
    if (context.premise)
        premise = formula_new(divider->unit->arena, FORMULA_AND, divider->property->span,
                              context.premise, premise);
    return (Context){context.always, premise};
}

static const Formula *first_deadline(const Formula *formula) {
    while (formula->kind != FORMULA_WITHIN && formula->kind != FORMULA_THROUGHOUT)
        formula = formula->left->has_deadline ? formula->left : formula->right;
    return formula;
}

static void divide(Divider *divider, Formula *formula, Context context);

static void divide_deadline(Divider *divider, Formula *formula, Context context) {
    Formula *left = formula->left, *right = formula->right;
    if (first_deadline(formula) == formula && !left->is_temporal)
        add_deadline(divider, formula, context);
    else if (formula->kind == FORMULA_IMPLIES && !left->is_temporal)
        divide(divider, right, assuming(divider, context, left));
    else if (formula->kind == FORMULA_OR && !left->is_temporal)
        divide(divider, right, assuming(divider, context, negated(divider, left)));
    else if (formula->kind == FORMULA_OR && !right->is_temporal)
        divide(divider, left, assuming(divider, context, negated(divider, right)));
    else
        fail(divider, first_deadline(formula)->span, "formula-deadline",
             "a deadline cannot be nested in this way; write `D`, `a -> D`, `[]D` or `[](a -> D)`, "
             "or join these with `&&`, where D is `<>[<= n] b` or `[][<= n] b`, and a and b have "
             "no temporal operators");
}

// `!<>p` as `[]!p`, and likewise the other forms that become invariants or deadlines. Else NULL.
static Formula *without_negation(const Divider *divider, Formula *operand) {
    if (operand->kind == FORMULA_NOT)
        return operand->left;
    bool is_bounded = operand->kind == FORMULA_WITHIN || operand->kind == FORMULA_THROUGHOUT;
    if ((!is_bounded && operand->kind != FORMULA_EVENTUALLY) || operand->left->is_temporal)
        return NULL;
    FormulaKind dual = !is_bounded                       ? FORMULA_ALWAYS
                       : operand->kind == FORMULA_WITHIN ? FORMULA_THROUGHOUT
                                                         : FORMULA_WITHIN;
    Arena *arena = divider->unit->arena;
    Formula *condition = formula_new(arena, FORMULA_NOT, operand->left->span, operand->left, NULL);
    Formula *formula = formula_new(arena, dual, operand->span, condition, NULL);
    formula->bound = operand->bound;
    return formula;
}

static void divide(Divider *divider, Formula *formula, Context context) {
    Formula *plainer =
        formula->kind == FORMULA_NOT ? without_negation(divider, formula->left) : NULL;
    if (plainer) {
        divide(divider, plainer, context);
    } else if (context.always && !formula->is_temporal) {
        context.always = false;
        ARENA_PUSH(divider->unit->arena, &divider->invariants,
                   in_context(divider, formula, context));
    } else if (formula->kind == FORMULA_AND && formula->is_temporal) {
        divide(divider, formula->left, context);
        divide(divider, formula->right, context);
    } else if (formula->kind == FORMULA_ALWAYS && !context.premise) {
        divide(divider, formula->left, (Context){.always = true});
    } else if (formula->has_deadline) {
        divide_deadline(divider, formula, context);
    } else {
        add_automaton(divider, in_context(divider, formula, context));
    }
}

// Marks the conditions that have to be true at some time for the premise to hold.
static void mark_needed(Divider *divider, const Formula *premise, bool is_first_state) {
    if (!premise->is_temporal) {
        const Property *share = divider->property;
        Node *expression = formula_expression(divider->unit->arena, premise);
        // The premise may be that of another share.
        int32_t atom = share->next_share || share->is_later_share
                           ? find_atom(share->atoms, expression)
                           : number_atom(divider, expression);
        if (atom >= 0) {
            divider->property->premises |= (Valuation)1 << atom;
            divider->property->first_premises |= (Valuation)is_first_state << atom;
        }
        return;
    }
    FormulaKind kind = premise->kind;
    is_first_state &= kind != FORMULA_EVENTUALLY && kind != FORMULA_UNTIL;
    if (kind == FORMULA_ALWAYS || kind == FORMULA_EVENTUALLY || kind == FORMULA_AND)
        mark_needed(divider, premise->left, is_first_state);
    if (kind == FORMULA_UNTIL || kind == FORMULA_RELEASE || kind == FORMULA_AND)
        mark_needed(divider, premise->right, is_first_state);
}

// Only an implication that the formula asks for can make it hold emptily, not one that it denies.
static void find_premises(Divider *divider, const Formula *formula, bool is_asked,
                          bool is_first_state) {
    if (!formula || formula->kind == FORMULA_EQUIVALENT)
        return;
    if (formula->kind == FORMULA_IMPLIES && is_asked)
        mark_needed(divider, formula->left, is_first_state);
    bool flips = formula->kind == FORMULA_NOT || formula->kind == FORMULA_IMPLIES;
    is_first_state &= formula->kind < FORMULA_ALWAYS;
    find_premises(divider, formula->left, is_asked != flips, is_first_state);
    find_premises(divider, formula->right, is_asked, is_first_state);
}

bool ltl_divide(Unit *unit, Property *property, Formula *formula, bool timed) {
    Divider divider = {.unit = unit, .property = property};
    if (formula->has_deadline && !timed)
        fail(&divider, first_deadline(formula)->span, "needs-timed",
             "a deadline needs the clock: add --timed");
    else
        divide(&divider, formula, (Context){0});
    add_invariants(&divider);
    if (divider.failed)
        return false;
    close_share(&divider);
    NodeList all_atoms = {0};
    for (Property *share = property; share; share = share->next_share) {
        divider.property = share;
        if (!property->is_reach)
            find_premises(&divider, formula, true, true);
        for (size_t i = 0; i < share->atoms.count; i++)
            ARENA_PUSH(unit->arena, &all_atoms, share->atoms.items[i]);
    }
    for (Property *share = property; share; share = share->next_share)
        share->all_atoms = all_atoms;
    return true;
}
