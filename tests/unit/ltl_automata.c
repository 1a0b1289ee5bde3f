// The automaton and the judge are two independent readings of a formula. They must agree.
#include "check.h"
#include "ltl/formula.h"
#include "ltl/halves.h"
#include "ltl/translate.h"

enum { ATOMS = 3, LONGEST_WORD = 6, FORMULAS = 3000, WORDS = 24 };

static uint64_t seed = 20130611;

static uint32_t below(uint32_t limit) {
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(seed >> 33) % limit;
}

static Formula *make(Unit *unit, FormulaKind kind, Formula *left, Formula *right) {
    return formula_new(unit->arena, kind, (Span){1, 0, 1}, left, right);
}

static Formula *atom(Unit *unit, uint32_t number) {
    Formula *formula = make(unit, FORMULA_ATOM, NULL, NULL);
    formula->atom = (int32_t)number;
    return formula;
}

static Formula *recurs(Unit *unit, Formula *operand) {
    return make(unit, FORMULA_ALWAYS, make(unit, FORMULA_EVENTUALLY, operand, NULL), NULL);
}

static Formula *random_formula(Unit *unit, uint32_t depth) {
    FormulaKind kind = (FormulaKind)below(FORMULA_RELEASE + 2);
    if (depth == 0 || kind == FORMULA_ATOM)
        return atom(unit, below(ATOMS));
    Formula *left = random_formula(unit, depth - 1);
    if (kind > FORMULA_RELEASE)
        return recurs(unit, left);
    bool is_unary = kind == FORMULA_NOT || kind == FORMULA_ALWAYS || kind == FORMULA_EVENTUALLY;
    return make(unit, kind, left, is_unary ? NULL : random_formula(unit, depth - 1));
}

// The product of an automaton with a word. A node is state * word.count + position.
typedef struct {
    const Automaton *automaton;
    Word word;
    size_t size;
} Product;

static bool reads(const AutomatonEdge *edge, Valuation valuation) {
    return (edge->true_atoms & ~valuation) == 0 && (edge->false_atoms & valuation) == 0;
}

// Whether the node has an edge of all the `sets` to a node in `targets`.
static bool steps_into(const Product *product, size_t node, const bool *targets, uint64_t sets) {
    Word word = product->word;
    size_t position = node % word.count;
    size_t next = position + 1 < word.count ? position + 1 : word.loop_start;
    AutomatonState state = product->automaton->states.items[node / word.count];
    for (uint32_t i = 0; i < state.edge_count; i++) {
        const AutomatonEdge *edge = &product->automaton->edges.items[state.first_edge + i];
        if (reads(edge, word.states[position]) && (edge->sets & sets) == sets &&
            (sets == 0 || state.can_cycle || state.is_sink) &&
            targets[edge->target * word.count + next])
            return true;
    }
    return false;
}

// Keeps the nodes that can reach an edge of the set and stay alive. True if any was dropped.
static bool keep_reaching(const Product *product, bool *alive, uint32_t set) {
    bool *reaches = memory_allocate(product->size);
    for (bool grew = true; grew;) {
        grew = false;
        for (size_t node = 0; node < product->size; node++)
            if (alive[node] && !reaches[node] &&
                (steps_into(product, node, alive, (uint64_t)1 << set) ||
                 steps_into(product, node, reaches, 0)))
                grew = reaches[node] = true;
    }
    bool dropped = memcmp(alive, reaches, product->size) != 0;
    memcpy(alive, reaches, product->size);
    free(reaches);
    return dropped;
}

static bool accepts(const Automaton *automaton, Word word) {
    Product product = {automaton, word, automaton->states.count * word.count};
    bool *alive = memset(memory_allocate(product.size), true, product.size);
    for (bool dropped = true; dropped;) {
        dropped = false;
        for (uint32_t set = 0; set < automaton->set_count; set++)
            dropped |= keep_reaching(&product, alive, set);
    }
    bool accepted = alive[0];
    free(alive);
    return accepted;
}

static bool reaches_sink(const Automaton *automaton, uint32_t from, Word word, size_t position) {
    AutomatonState state = automaton->states.items[from];
    for (uint32_t i = 0; !state.is_sink && position < word.count && i < state.edge_count; i++) {
        const AutomatonEdge *edge = &automaton->edges.items[state.first_edge + i];
        if (reads(edge, word.states[position]) &&
            reaches_sink(automaton, edge->target, word, position + 1))
            return true;
    }
    return state.is_sink;
}

static Word random_word(Valuation states[LONGEST_WORD]) {
    Word word = {states, 1 + below(LONGEST_WORD), 0};
    word.loop_start = below((uint32_t)word.count);
    for (size_t i = 0; i < word.count; i++)
        states[i] = below(1 << ATOMS);
    return word;
}

static void compare_on_random_word(Unit *unit, const Formula *formula, const Automaton *automaton) {
    Valuation states[LONGEST_WORD];
    Word word = random_word(states);
    Judgement lasso = ltl_judge(unit, formula, word);
    CHECK_INT(accepts(automaton, word), lasso.is_broken);
    word.loop_start = word.count;
    Judgement prefix = ltl_judge(unit, formula, word);
    CHECK_INT(reaches_sink(automaton, 0, word, 0), prefix.is_broken);
    if (prefix.is_broken)
        CHECK(lasso.is_broken && prefix.position < word.count && prefix.trigger < word.count);
}

static void test_random_formulas(Unit *unit) {
    for (int i = 0; i < FORMULAS; i++) {
        Formula *formula = random_formula(unit, 1 + below(i % 10 ? 3 : 4));
        Automaton automaton;
        if (!CHECK(ltl_translate(unit->arena, formula, &automaton)))
            continue;
        for (int word = 0; word < WORDS; word++)
            compare_on_random_word(unit, formula, &automaton);
    }
}

static void test_halves_mean_what_the_whole_does(Unit *unit) {
    int halved = 0;
    for (int i = 0; i < 4 * FORMULAS; i++) {
        Formula *formula = random_formula(unit, 2 + below(2)), *halves[2];
        Automaton automaton;
        if (!halves_find(unit->arena, formula, halves) ||
            !CHECK(ltl_translate(unit->arena, formula, &automaton)))
            continue;
        halved++;
        for (int trial = 0; trial < WORDS; trial++) {
            Valuation states[LONGEST_WORD];
            Word word = random_word(states);
            CHECK_INT(accepts(&automaton, word), ltl_judge(unit, halves[0], word).is_broken ||
                                                     ltl_judge(unit, halves[1], word).is_broken);
        }
    }
    CHECK(halved > FORMULAS / 10);
}

static void test_fairness_premises_stay_small(Unit *unit) {
    enum { PREMISES = 30 };
    Formula *premises = recurs(unit, atom(unit, 1));
    for (uint32_t i = 2; i <= PREMISES; i++)
        premises = make(unit, FORMULA_AND, premises, recurs(unit, atom(unit, i)));
    Automaton automaton;
    CHECK(ltl_translate(unit->arena,
                        make(unit, FORMULA_IMPLIES, premises, recurs(unit, atom(unit, 0))),
                        &automaton));
    CHECK_INT(automaton.states.count, 2);
    CHECK_INT(automaton.set_count, PREMISES);
    CHECK(automaton.edges.count <= 2 * PREMISES + 3);
}

static void test_strong_fairness_premises_fit(Unit *unit) {
    Formula *formula = recurs(unit, atom(unit, 0));
    for (uint32_t i = 1; i <= 6; i++) {
        Formula *premise = make(unit, FORMULA_IMPLIES, recurs(unit, atom(unit, 2 * i - 1)),
                                recurs(unit, atom(unit, 2 * i)));
        formula = make(unit, FORMULA_IMPLIES, premise, formula);
    }
    Automaton automaton;
    CHECK(ltl_translate(unit->arena, formula, &automaton));
}

int main(void) {
    Arena arena = {0};
    Sources sources = {.arena = &arena};
    const char *problem;
    source_add(&sources, SOURCE_FORMULA, "formula", "p", 1, &problem);
    Unit unit = {.arena = &arena, .sources = &sources};
    test_random_formulas(&unit);
    test_halves_mean_what_the_whole_does(&unit);
    test_fairness_premises_stay_small(&unit);
    test_strong_fairness_premises_fit(&unit);
    arena_free(&arena);
    return check_finish();
}
