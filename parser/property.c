// The top-level additions for checking: formulas, questions, inputs and options.
#include "parser/grammar.h"

// ("ltl" | "reach") name "{" formula "}" | "declare" "predicate" id formula, from the name
static void parse_formula(Parser *parser, const Token *first, bool is_predicate) {
    if (!parser_at(parser, TOKEN_NAME) && !parser_at(parser, TOKEN_TYPE_NAME))
        parser_expected(parser, "a name for the formula");
    FormulaDeclaration *formula = ARENA_NEW(parser->arena, FormulaDeclaration);
    formula->name = parser_advance(parser)->text;
    formula->is_predicate = is_predicate;
    formula->is_reach = token_is_word(first, "reach");
    if (!is_predicate)
        parser_expect(parser, TOKEN_OPEN_BRACE);
    if (!parser_at(parser, TOKEN_FORMULA))
        PARSER_FAIL(parser, parser_span_from(parser, first), "syntax", "'%s' has no formula",
                    formula->name);
    formula->formula = parser_advance(parser)->span;
    if (!is_predicate)
        parser_expect(parser, TOKEN_CLOSE_BRACE);
    formula->span = parser_span_from(parser, first);
    ARENA_PUSH(parser->arena, &parser->unit->formulas, formula);
}

static void fold_literal(Parser *parser, Node *value) {
    const Node *operand = value->kind == NODE_NEGATE ? value->left : NULL;
    if (operand &&
        (operand->kind == NODE_FLOAT || (operand->kind == NODE_INTEGER && operand->integer >= 0)))
        *value = (Node){.kind = operand->kind,
                        .span = value->span,
                        .integer = -operand->integer,
                        .real = operand->kind == NODE_FLOAT ? -operand->real : 0,
                        .height = 1};
    if (value->kind > NODE_STRING)
        PARSER_FAIL(parser, value->span, "bad-input", "the values of an 'input' must be literals");
}

static Node *parse_input_values(Parser *parser) {
    if (!parser_at(parser, TOKEN_OPEN_BRACKET))
        parser_expected(parser, "a range or a list, as in '[0..9]' or '[1, 5]'");
    Node *values = parse_primary(parser);
    bool is_empty = values->items.count == 0;
    for (size_t i = 0; i < values->items.count; i++)
        fold_literal(parser, values->items.items[i]);
    if (values->kind == NODE_RANGE) {
        fold_literal(parser, values->left);
        fold_literal(parser, values->right);
        if (values->left->kind != NODE_INTEGER || values->right->kind != NODE_INTEGER)
            PARSER_FAIL(
                parser, values->span, "bad-input",
                "the bounds of a range are integers; list other values, as in '[0.5, 1.5]'");
        is_empty = values->left->integer > values->right->integer;
    }
    if (is_empty)
        PARSER_FAIL(parser, values->span, "bad-input", "an 'input' needs at least one value");
    return values;
}

// "input" (id | ["@"] id "." id | string) "in" (range | list)
static void parse_input(Parser *parser) {
    const Token *keyword = parser_advance(parser);
    Input *input = ARENA_NEW(parser->arena, Input);
    input->is_channel = parser_at(parser, TOKEN_STRING);
    if (input->is_channel) {
        input->name = parser_advance(parser)->text;
    } else {
        bool is_event = parser_take(parser, TOKEN_AT) != NULL;
        input->name =
            parser_expect_name(parser, "a function, an event's output or a channel")->text;
        if (is_event ? parser_expect(parser, TOKEN_DOT) : parser_take(parser, TOKEN_DOT))
            input->output = parser_expect_name(parser, "the name of the event's output")->text;
    }
    if (!parser_take_word(parser, "in"))
        parser_expected(parser, "'in'");
    input->values = parse_input_values(parser);
    input->span = parser_span_from(parser, keyword);
    ARENA_PUSH(parser->arena, &parser->unit->inputs, input);
}

// "options" string
static void parse_options(Parser *parser) {
    const Token *keyword = parser_advance(parser), *text = parser_expect(parser, TOKEN_STRING);
    if (source_of(parser->unit->sources, keyword->span)->kind != SOURCE_MAIN) {
        diagnostics_warning(parser->unit->diagnostics, keyword->span, "ignored-annotation",
                            "'options' counts only in the main file, and this one is imported");
        return;
    }
    ARENA_PUSH(parser->arena, &parser->unit->options,
               parser_node(parser, text, (Node){.kind = NODE_STRING, .name = text->text}));
}

bool parse_property_or_input(Parser *parser) {
    const Token *first = parser->token, *next = first + 1;
    // In the 2019 dialect these words may also begin a statement.
    bool has_subject =
        !(parser->is_2019 && next->starts_line) &&
        (next->kind == TOKEN_NAME || next->kind == TOKEN_TYPE_NAME || next->kind == TOKEN_STRING ||
         next->kind == TOKEN_AT || next->kind == TOKEN_OPEN_BRACE);
    if (has_subject && token_is_word(first, "input")) {
        parse_input(parser);
    } else if (has_subject && token_is_word(first, "options")) {
        parse_options(parser);
    } else if (has_subject &&
               (parser_take_word(parser, "ltl") || parser_take_word(parser, "reach"))) {
        parse_formula(parser, first, false);
    } else if (token_is_word(first, "declare") && token_is_word(next, "predicate") &&
               next[1].kind != TOKEN_OPEN_PAREN) {
        parser->token += 2;
        parse_formula(parser, first, true);
    } else {
        return false;
    }
    return true;
}
