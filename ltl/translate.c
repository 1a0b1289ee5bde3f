// A tableau. A state is a set of temporal terms that must hold from here on. Each term unfolds into
// the ways to meet it: what must be true now, and which terms are left for the next state. A run is
// accepted when it puts no term off for ever.
#include "ltl/translate.h"

#include "ltl/prune.h"
#include "ltl/terms.h"

#include <string.h>

enum {
    MOST_TEMPORAL_TERMS = LTL_MAXIMUM_SETS,
    MOST_STATES = 8192,
    MOST_EDGES = 200000,
    MOST_COMPARISONS = 100000000,
};

// A bit for each temporal term.
typedef uint64_t TermSet;

typedef struct {
    Valuation true_atoms, false_atoms;
    TermSet next, put_off;
    // `[]<>a` and `<>[]a` lose nothing by waiting, so a way serves one of them at most. With n
    // fairness premises, a state then has n + 1 edges and not 2^n.
    TermSet served;
} Way;

typedef ARRAY(Way) Ways;

typedef struct {
    bool is_unfolded;
    Ways ways;
    TermSet self;    // 0 unless it is temporal
    TermSet implied; // temporal terms that each of its ways meets as well
} Unfolding;

typedef struct {
    Ways ways;
    uint32_t index;
} TableauState;

typedef struct {
    Arena *arena;
    Unfolding *unfoldings; // by Term.index
    ARRAY(const Term *) temporal;
    ARRAY(TableauState *) states;
    Map by_terms, by_ways;
    size_t comparisons;
    bool is_too_large;
} Tableau;

static bool is_subset(uint64_t part, uint64_t whole) {
    return (part & ~whole) == 0;
}

static bool asks_no_more(const Way *one, const Way *other) {
    return is_subset(one->true_atoms, other->true_atoms) &&
           is_subset(one->false_atoms, other->false_atoms) && is_subset(one->next, other->next) &&
           is_subset(one->put_off, other->put_off) && is_subset(one->served, other->served);
}

static void spend(Tableau *tableau, size_t comparisons) {
    tableau->comparisons += comparisons;
    tableau->is_too_large |= tableau->comparisons > MOST_COMPARISONS;
}

// Keeps only the ways that no other makes needless.
static void add_way(Tableau *tableau, Ways *ways, Way way) {
    spend(tableau, 2 * ways->count);
    if (tableau->is_too_large)
        return;
    for (size_t i = 0; i < ways->count; i++)
        if (asks_no_more(&ways->items[i], &way))
            return;
    size_t kept = 0;
    for (size_t i = 0; i < ways->count; i++)
        if (!asks_no_more(&way, &ways->items[i]))
            ways->items[kept++] = ways->items[i];
    ways->count = kept;
    ARENA_PUSH(tableau->arena, ways, way);
}

// Adds each of `ways`, made to meet `also` too.
static void add_each(Tableau *tableau, Ways *result, Ways ways, Way also) {
    spend(tableau, ways.count);
    for (size_t i = 0; i < ways.count && !tableau->is_too_large; i++) {
        const Way *way = &ways.items[i];
        Way both = {way->true_atoms | also.true_atoms, way->false_atoms | also.false_atoms,
                    way->next | also.next, way->put_off | also.put_off, way->served | also.served};
        if (!(both.true_atoms & both.false_atoms) && !(both.served & (both.served - 1)))
            add_way(tableau, result, both);
    }
}

static Ways product(Tableau *tableau, Ways left, Ways right) {
    Ways result = {0};
    for (size_t i = 0; i < left.count; i++)
        add_each(tableau, &result, right, left.items[i]);
    return result;
}

static TermSet number_temporal(Tableau *tableau, const Term *term) {
    if (tableau->temporal.count == MOST_TEMPORAL_TERMS) {
        tableau->is_too_large = true;
        return 0;
    }
    ARENA_PUSH(tableau->arena, &tableau->temporal, term);
    return (TermSet)1 << (tableau->temporal.count - 1);
}

static Ways ways_of(Tableau *tableau, const Term *term, const Unfolding *own, Ways left,
                    Ways right) {
    Ways ways = {0};
    const Way now = {0}, stay = {.next = own->self | own->implied};
    const Way put_off = {.next = stay.next, .put_off = own->self};
    switch (term->kind) {
    case TERM_ATOM:
        add_way(tableau, &ways, (Way){.true_atoms = (Valuation)1 << term->atom});
        break;
    case TERM_NEGATED_ATOM:
        add_way(tableau, &ways, (Way){.false_atoms = (Valuation)1 << term->atom});
        break;
    case TERM_AND:
        return product(tableau, left, right);
    case TERM_OR:
        add_each(tableau, &ways, left, now);
        add_each(tableau, &ways, right, now);
        break;
    case TERM_EVENTUALLY:
        add_each(tableau, &ways, left,
                 (Way){.served = term->left->kind == TERM_ALWAYS ? own->self : 0});
        add_way(tableau, &ways, put_off);
        break;
    case TERM_ALWAYS:
        add_each(tableau, &ways, left, stay);
        break;
    case TERM_RECURS:
        add_each(tableau, &ways, left, (Way){.next = stay.next, .served = own->self});
        add_way(tableau, &ways, put_off);
        break;
    case TERM_UNTIL:
    case TERM_WEAK_UNTIL:
        add_each(tableau, &ways, right, now);
        add_each(tableau, &ways, left, term->kind == TERM_UNTIL ? put_off : stay);
        break;
    case TERM_RELEASE:
    case TERM_STRONG_RELEASE:
        ways = product(tableau, left, right);
        add_each(tableau, &ways, right, term->kind == TERM_RELEASE ? stay : put_off);
        break;
    }
    return ways;
}

static const Unfolding *unfold(Tableau *tableau, const Term *term) {
    static const Unfolding nothing = {0};
    if (!term)
        return &nothing;
    Unfolding *own = &tableau->unfoldings[term->index];
    if (own->is_unfolded)
        return own;
    const Unfolding *left = unfold(tableau, term->left), *right = unfold(tableau, term->right);
    if (term->kind >= TERM_EVENTUALLY)
        own->self = number_temporal(tableau, term);
    if (term->kind == TERM_AND || term->kind == TERM_ALWAYS)
        own->implied |= left->self | left->implied;
    if (term->kind == TERM_AND || term->kind == TERM_RELEASE || term->kind == TERM_STRONG_RELEASE)
        own->implied |= right->self | right->implied;
    own->ways = ways_of(tableau, term, own, left->ways, right->ways);
    own->is_unfolded = true;
    return own;
}

static int compare_ways(const void *one, const void *other) {
    return memcmp(one, other, sizeof(Way));
}

// States with the same ways are one.
static TableauState *state_with_ways(Tableau *tableau, Ways found) {
    Ways ways = {0};
    ARENA_RESERVE(tableau->arena, &ways, 1);
    for (size_t i = 0; i < found.count; i++) {
        Way way = found.items[i];
        way.served = 0;
        add_way(tableau, &ways, way);
    }
    qsort(ways.items, ways.count, sizeof(Way), compare_ways);
    size_t size = ways.count * sizeof(Way);
    TableauState *state = map_get_bytes(&tableau->by_ways, ways.items, size);
    if (!state) {
        state = ARENA_NEW(tableau->arena, TableauState);
        *state = (TableauState){ways, (uint32_t)tableau->states.count};
        ARENA_PUSH(tableau->arena, &tableau->states, state);
        map_put_bytes(&tableau->by_ways, tableau->arena, ways.items, size, state);
        tableau->is_too_large |= tableau->states.count > MOST_STATES;
    }
    return state;
}

static Ways ways_of_all(Tableau *tableau, TermSet terms) {
    TermSet implied = 0;
    for (size_t i = 0; i < tableau->temporal.count; i++)
        if (terms >> i & 1)
            implied |= unfold(tableau, tableau->temporal.items[i])->implied;
    Ways ways = {0};
    add_way(tableau, &ways, (Way){0});
    for (size_t i = 0; i < tableau->temporal.count; i++)
        if ((terms & ~implied) >> i & 1)
            ways = product(tableau, ways, unfold(tableau, tableau->temporal.items[i])->ways);
    return ways;
}

static const TableauState *state_with_terms(Tableau *tableau, TermSet terms) {
    TableauState *state = map_get_bytes(&tableau->by_terms, &terms, sizeof terms);
    if (!state) {
        state = state_with_ways(tableau, ways_of_all(tableau, terms));
        map_put_bytes(&tableau->by_terms, tableau->arena, &terms, sizeof terms, state);
    }
    return state;
}

// An edge of the result is in the set of each term that it does not put off.
static Automaton explore(Tableau *tableau, const Term *start) {
    Automaton automaton = {.set_count = LTL_MAXIMUM_SETS};
    state_with_ways(tableau, unfold(tableau, start)->ways);
    for (size_t index = 0; index < tableau->states.count && !tableau->is_too_large; index++) {
        Ways ways = tableau->states.items[index]->ways;
        ARENA_PUSH(
            tableau->arena, &automaton.states,
            (AutomatonState){.first_edge = (uint32_t)automaton.edges.count,
                             .edge_count = (uint32_t)ways.count,
                             .is_sink = ways.count == 1 && asks_no_more(ways.items, &(Way){0})});
        for (const Way *way = ways.items; way && way < ways.items + ways.count; way++)
            ARENA_PUSH(tableau->arena, &automaton.edges,
                       (AutomatonEdge){way->true_atoms, way->false_atoms, ~way->put_off,
                                       state_with_terms(tableau, way->next)->index});
        tableau->is_too_large |= automaton.edges.count > MOST_EDGES;
    }
    return automaton;
}

bool ltl_translate(Arena *arena, const Formula *formula, Automaton *automaton) {
    Arena scratch = {0};
    Terms terms = {.arena = &scratch};
    const Term *start = ltl_negation(&terms, formula);
    Tableau tableau = {.arena = &scratch,
                       .unfoldings = ARENA_NEW_ARRAY(&scratch, Unfolding, terms.count)};
    Automaton whole = explore(&tableau, start);
    if (!tableau.is_too_large)
        *automaton = ltl_prune(arena, &whole);
    arena_free(&scratch);
    return !tableau.is_too_large;
}
