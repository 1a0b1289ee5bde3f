// Atoms, and the quantifiers in them. A quantifier's condition is a formula. Without temporal
// operators it becomes an expression, and the quantifier stays part of its atom. With them it is
// parsed once more for each value of the variables, and the cases are joined by && or ||.
#include "ltl/formula.h"
#include "ltl/syntax.h"
#include "parser/parser.h"
#include "typecheck/tree.h"

#include <inttypes.h>

enum { MOST_CASES = 1024 }; // of all the temporal quantifiers of a formula

typedef struct {
    const FormulaToken *word, *set, *bar;
    int64_t low, high;
    ARRAY(Formula *) cases;
} Expansion;

// Where the `of` stands, if this is a quantifier.
static const FormulaToken *word_of(const FormulaToken *word) {
    const FormulaToken *token = word + 2;
    while (token->kind == FORMULA_TOKEN_WORD && ltl_token_is(token + 1, ","))
        token += 2;
    return token->kind == FORMULA_TOKEN_WORD ? token + 1 : token;
}

const FormulaToken *ltl_quantifier_bar(const FormulaToken *word) {
    Quantifier quantifier;
    if (!parser_quantifier_named(word->text, &quantifier) || !ltl_token_is(word + 1, "(") ||
        !ltl_token_is(word_of(word), "of"))
        return NULL;
    for (const FormulaToken *token = word_of(word); token < word[1].closer;
         token = ltl_token_skip(token))
        if (ltl_token_is(token, "|"))
            return token;
    return NULL;
}

static Span span_between(const FormulaToken *first, const FormulaToken *end) {
    return span_join(first->span, end[-1].span);
}

static void put_value(void *context, Node *node) {
    const Node *binder = context;
    if (node->binder == binder)
        *node = (Node){.kind = NODE_INTEGER, .span = node->span, .integer = binder->integer};
    tree_visit_children(node, put_value, context);
}

static bool is_hidden(const FormulaParser *parser, size_t variable) {
    for (size_t i = variable + 1; i < parser->variables.count; i++)
        if (same_text(parser->variables.items[i].name, parser->variables.items[variable].name))
            return true;
    return false;
}

// A variable without a value is left for its quantifier to bind, unless `binds_all`.
static void put_values(FormulaParser *parser, Node *expression, bool binds_all) {
    for (size_t i = 0; i < parser->variables.count; i++) {
        FormulaVariable variable = parser->variables.items[i];
        if (is_hidden(parser, i) || !(variable.has_value || binds_all))
            continue;
        Node *binder = formula_new_node(parser->unit->arena, NODE_NAME, expression->span, NULL);
        binder->name = variable.name;
        binder->integer = variable.value;
        parser_bind(expression, binder);
        if (variable.has_value)
            put_value(binder, expression);
    }
}

static size_t push_variables(FormulaParser *parser, const FormulaToken *word) {
    size_t first = parser->variables.count;
    for (const FormulaToken *name = word + 2; name < word_of(word); name += 2)
        ARENA_PUSH(parser->unit->arena, &parser->variables, (FormulaVariable){.name = name->text});
    return first;
}

static Formula *parse_on_trial(FormulaParser *parser, const FormulaToken *word) {
    bool was_trial = parser->is_trial;
    size_t first = push_variables(parser, word);
    parser->is_trial = true;
    Formula *condition = ltl_parse_to_closer(parser, ltl_quantifier_bar(word) + 1);
    parser->is_trial = was_trial;
    parser->variables.count = first;
    return condition;
}

// The variables that the bounds name are observed, as the formula is judged once they are set.
static bool find_bounds(FormulaParser *parser, Expansion *expansion) {
    Span span = span_between(expansion->set, expansion->bar);
    Node *set =
        expansion->set < expansion->bar ? parser_parse_expression(parser->unit, span) : NULL;
    if (!set && expansion->set < expansion->bar)
        return false;
    if (set && set->kind == NODE_RANGE) {
        put_values(parser, set, false);
        if (!ltl_resolve_expression(parser->atoms, set, &(Shape){0}))
            return false;
        if (typecheck_constant(set->left, &expansion->low) &&
            typecheck_constant(set->right, &expansion->high))
            return true;
    }
    diagnostics_error(parser->unit->diagnostics, set ? span : expansion->bar->span,
                      "range-not-constant",
                      "with a temporal operator in its condition, `%s` needs a range whose bounds "
                      "are literals, or variables that are set once from literals",
                      expansion->word->text);
    return false;
}

static const char *describe_instance(const FormulaParser *parser) {
    Text text = {0};
    for (size_t i = 0; i < parser->variables.count; i++)
        text_format(&text, "%s%s = %" PRId64, i ? " and " : "", parser->variables.items[i].name,
                    parser->variables.items[i].value);
    return text_move(&text, parser->unit->arena);
}

static bool add_case(FormulaParser *parser, Expansion *expansion) {
    if (++parser->case_count > MOST_CASES) {
        diagnostics_error(parser->unit->diagnostics, expansion->word->span, "formula-too-large",
                          "the formula's temporal quantifiers have more than %d cases", MOST_CASES);
        return false;
    }
    const char *outer = parser->instance;
    parser->instance = describe_instance(parser);
    Formula *formula = ltl_parse_to_closer(parser, expansion->bar + 1);
    parser->instance = outer;
    ARENA_PUSH(parser->unit->arena, &expansion->cases, formula);
    return formula != NULL;
}

// Gives each value to the variables from this one on.
static bool add_cases(FormulaParser *parser, Expansion *expansion, size_t variable) {
    if (variable == parser->variables.count)
        return add_case(parser, expansion);
    parser->variables.items[variable].has_value = true;
    for (int64_t value = expansion->low; value <= expansion->high; value++) {
        parser->variables.items[variable].value = value;
        if (!add_cases(parser, expansion, variable + 1))
            return false;
    }
    return true;
}

static Formula *expand(FormulaParser *parser, const FormulaToken *word, const FormulaToken *bar) {
    Arena *arena = parser->unit->arena;
    Expansion expansion = {.word = word, .set = word_of(word) + 1, .bar = bar};
    if (!find_bounds(parser, &expansion))
        return NULL;
    size_t first = push_variables(parser, word);
    bool is_parsed = add_cases(parser, &expansion, first);
    parser->variables.count = first;
    if (!is_parsed)
        return NULL;
    Span span = span_between(word, word[1].closer + 1);
    bool is_all = ltl_token_is(word, "all");
    // Inside another quantifier, as in `j of [0..i - 1]`, an empty range is no slip.
    if (is_all && !expansion.cases.count && !parser->instance)
        diagnostics_warning(parser->unit->diagnostics, span, "vacuous",
                            "this is true whatever the program does: its range, from %" PRId64
                            " to %" PRId64 ", is empty",
                            expansion.low, expansion.high);
    Node *neutral = formula_new_node(arena, NODE_BOOLEAN, span, NULL);
    neutral->integer = is_all;
    Formula *formula = expansion.cases.count
                           ? formula_join(arena, is_all ? FORMULA_AND : FORMULA_OR,
                                          expansion.cases.items, NULL, expansion.cases.count)
                           : formula_new_atom(arena, span, neutral);
    formula->span = span;
    return formula;
}

static Formula *parse_temporal(FormulaParser *parser, const FormulaToken *word,
                               const FormulaToken *bar, bool is_whole_atom, Formula *condition) {
    if (!is_whole_atom || !(ltl_token_is(word, "all") || ltl_token_is(word, "some")))
        return ltl_fail(parser, word,
                        "only `all` and `some` can have a temporal operator in their condition, "
                        "and their result cannot then be compared or computed with");
    return parser->is_trial ? condition : expand(parser, word, bar);
}

Formula *ltl_parse_quantified(FormulaParser *parser, const FormulaToken *first,
                              const FormulaToken *end) {
    Arena *arena = parser->unit->arena;
    NodeList conditions = {0};
    for (const FormulaToken *word = first; word < end; word++) {
        const FormulaToken *bar = ltl_quantifier_bar(word);
        if (!bar)
            continue;
        const FormulaToken *closer = word[1].closer;
        Formula *condition = parse_on_trial(parser, word);
        if (!condition)
            return NULL;
        if (condition->is_temporal)
            return parse_temporal(parser, word, bar, word == first && closer + 1 == end, condition);
        ARENA_PUSH(arena, &conditions, formula_expression(arena, condition));
        ARRAY_LAST(&conditions)->span = span_between(bar + 1, closer);
        word = closer;
    }
    Span span = span_between(first, end);
    Node *expression = parser_parse_atom(parser->unit, span, conditions);
    if (!expression)
        return NULL;
    expression->span = span;
    put_values(parser, expression, false);
    Formula *atom = formula_new_atom(arena, span, expression);
    atom->instance = parser->instance;
    return atom;
}

static bool is_value(const FormulaToken *token) {
    return token->kind == FORMULA_TOKEN_WORD || token->kind == FORMULA_TOKEN_LITERAL;
}

// Reports nothing: what is no expression is no list either.
static Shape shape_between(FormulaParser *parser, const FormulaToken *first,
                           const FormulaToken *end) {
    Unit *unit = parser->unit;
    Diagnostics *reported = unit->diagnostics, ignored = {.arena = unit->arena};
    unit->diagnostics = &ignored;
    Shape shape = SHAPE_OTHER;
    Node *operand = first < end ? parser_parse_expression(unit, span_between(first, end)) : NULL;
    if (operand) {
        put_values(parser, operand, true);
        ltl_resolve_expression(&(Atoms){unit, parser->atoms->typing, &(Property){0}, false, {0}},
                               operand, &shape);
    }
    unit->diagnostics = reported;
    return shape;
}

// An operand is a name, a literal or a bracket, with its fields, keys and arguments.
static const FormulaToken *start_of_operand(const FormulaParser *parser, const FormulaToken *end) {
    const FormulaToken *first = end;
    while (first > parser->tokens && first[-1].opener && first[-1].opener + 2 < first)
        first = first[-1].opener;
    if (first > parser->tokens && is_value(first - 1))
        first--;
    return first > parser->tokens + 1 && ltl_token_is(first - 1, ".")
               ? start_of_operand(parser, first - 1)
               : first;
}

static const FormulaToken *end_of_operand(const FormulaToken *token) {
    for (token += is_value(token); token->closer || ltl_token_is(token, ".");)
        token = token->closer ? token->closer + 1 : token + 1 + is_value(token + 1);
    return token;
}

bool ltl_ampersand_joins(FormulaParser *parser, const FormulaToken *ampersand) {
    bool follows_empty_list = ampersand > parser->tokens && ampersand[-1].opener == ampersand - 2;
    Shape shapes[] = {follows_empty_list
                          ? SHAPE_LIST
                          : shape_between(parser, start_of_operand(parser, ampersand), ampersand),
                      shape_between(parser, ampersand + 1, end_of_operand(ampersand + 1))};
    for (size_t i = 0; i < COUNT_OF(shapes); i++)
        if (shapes[i] == SHAPE_NUMBER || shapes[i] == SHAPE_OTHER)
            return false;
    return shapes[0] != SHAPE_UNKNOWN || shapes[1] != SHAPE_UNKNOWN;
}
