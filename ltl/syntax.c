#include "ltl/syntax.h"

#include "ltl/formula.h"
#include "ltl/names.h"

#include <ctype.h>

// Loosest first.
typedef enum {
    LEVEL_LEADS_TO,
    LEVEL_EQUIVALENT,
    LEVEL_IMPLIES,
    LEVEL_OR,
    LEVEL_AND,
    LEVEL_UNTIL,
    LEVEL_UNARY,
} Level;

typedef struct {
    const char *text;
    FormulaKind kind;
    Level level;
} Infix;

static const Infix infixes[] = {
    {"~>", FORMULA_IMPLIES, LEVEL_LEADS_TO},
    {"<->", FORMULA_EQUIVALENT, LEVEL_EQUIVALENT},
    {"->", FORMULA_IMPLIES, LEVEL_IMPLIES},
    {"=>", FORMULA_IMPLIES, LEVEL_IMPLIES},
    {"implies", FORMULA_IMPLIES, LEVEL_IMPLIES},
    {"||", FORMULA_OR, LEVEL_OR},
    {"|", FORMULA_OR, LEVEL_OR},
    {"or", FORMULA_OR, LEVEL_OR},
    {"&&", FORMULA_AND, LEVEL_AND},
    {"and", FORMULA_AND, LEVEL_AND},
    {"U", FORMULA_UNTIL, LEVEL_UNTIL},
    {"until", FORMULA_UNTIL, LEVEL_UNTIL},
    {"W", FORMULA_WEAK_UNTIL, LEVEL_UNTIL},
    {"V", FORMULA_RELEASE, LEVEL_UNTIL},
    {"R", FORMULA_RELEASE, LEVEL_UNTIL},
};

static Formula *parse_level(FormulaParser *parser, Level level);

static const Infix *infix_of(const FormulaToken *token) {
    for (size_t i = 0; i < COUNT_OF(infixes); i++)
        if (ltl_token_is(token, infixes[i].text))
            return &infixes[i];
    return NULL;
}

static bool is_box(const FormulaToken *token) {
    return ltl_token_is(token, "[") && ltl_token_is(token + 1, "]");
}

static bool is_bound(const FormulaToken *token) {
    return ltl_token_is(token, "[") && strchr("<>=", token[1].text[0]) &&
           !ltl_token_is(token + 1, "<>");
}

bool ltl_begins_operand(const FormulaToken *token) {
    return token->kind == FORMULA_TOKEN_WORD || token->kind == FORMULA_TOKEN_LITERAL ||
           token->kind == FORMULA_TOKEN_OPEN || ltl_token_is(token, "!") ||
           ltl_token_is(token, "-") || ltl_token_is(token, "<>") || ltl_token_is(token, "[]");
}

static bool ends_formula(const FormulaToken *token) {
    return token->kind == FORMULA_TOKEN_END || token->kind == FORMULA_TOKEN_CLOSE;
}

static Span span_from(const FormulaParser *parser, const FormulaToken *first) {
    return span_join(first->span, parser->token[-1].span);
}

Formula *ltl_fail(FormulaParser *parser, const FormulaToken *token, const char *message) {
    diagnostics_error(parser->unit->diagnostics, token->span, "formula-syntax", "%s", message);
    return NULL;
}

static Formula *fail_expecting(FormulaParser *parser, const FormulaToken *token,
                               const char *wanted) {
    Arena *arena = parser->unit->arena;
    if (token->kind == FORMULA_TOKEN_END)
        return ltl_fail(parser, token,
                        arena_format(arena, "expected %s, but the formula ends", wanted));
    return ltl_fail(parser, token,
                    arena_format(arena, "expected %s, found `%s`", wanted, token->text));
}

bool ltl_program_has_name(const Unit *unit, const char *name) {
    for (size_t i = 0; i < unit->variables.count; i++)
        if (strcmp(unit->variables.items[i]->name, name) == 0)
            return true;
    for (size_t i = 0; i < unit->model_variables.count; i++)
        if (strcmp(unit->model_variables.items[i]->name, name) == 0)
            return true;
    for (size_t i = 0; i < unit->constructors.count; i++)
        if (strcmp(unit->constructors.items[i]->name, name) == 0)
            return true;
    return false;
}

// No word is reserved. Where both readings fit, as in `always - 1 < x`, the program's name wins.
static bool word_is_prefix(const FormulaParser *parser, const FormulaToken *word) {
    const FormulaToken *next = word + 1;
    if (!ltl_begins_operand(next))
        return false;
    if (is_bound(next) || (is_box(next) && ltl_begins_operand(next + 2)))
        return true;
    bool fits_both = ltl_token_is(next, "-") || ltl_token_is(next, "[") ||
                     (infix_of(next) && ltl_begins_operand(next + 1));
    return !fits_both || !ltl_program_has_name(parser->unit, word->text);
}

// The unary operators that begin at the token, as letters: "!", "G", "F", "GF", "X". Else NULL.
static const char *prefix_at(const FormulaParser *parser, const FormulaToken *token) {
    if (ltl_token_is(token, "!"))
        return "!";
    if (ltl_token_is(token, "<>"))
        return "F";
    if (ltl_token_is(token, "[]"))
        return "G";
    if (is_box(token)) // `[] == l` compares with the empty list
        return ltl_begins_operand(token + 2) || ends_formula(token + 2) ? "G" : NULL;
    if (token->kind != FORMULA_TOKEN_WORD || !word_is_prefix(parser, token))
        return NULL;
    if (ltl_token_is(token, "not"))
        return ltl_function_exists(parser->unit, "not") ? NULL : "!";
    if (ltl_token_is(token, "always") || ltl_token_is(token, "G"))
        return "G";
    if (ltl_token_is(token, "eventually") || ltl_token_is(token, "F"))
        return "F";
    if (ltl_token_is(token, "next") || ltl_token_is(token, "X"))
        return "X";
    return ltl_token_is(token, "GF") || ltl_token_is(token, "FG") ? token->text : NULL;
}

// Where the INI expression that begins at the token ends.
static const FormulaToken *end_of_atom(const FormulaToken *token) {
    bool after_operand = false;
    for (; !ends_formula(token); token = ltl_token_skip(token)) {
        bool is_word = token->kind == FORMULA_TOKEN_WORD;
        if (ltl_token_is(token, "<>") || ltl_token_is(token, "[]") ||
            (infix_of(token) && !is_word) || (is_word && after_operand))
            break;
        after_operand = token->kind != FORMULA_TOKEN_SYMBOL || ltl_token_is(token, "++") ||
                        ltl_token_is(token, "--");
    }
    return token;
}

// Turns each `&` on this level of brackets into `&&`, unless it joins lists.
static void settle_ampersands(FormulaParser *parser) {
    for (const FormulaToken *token = parser->token; !ends_formula(token);
         token = ltl_token_skip(token))
        if (ltl_token_is(token, "&") && !parser->unit->as_version_2 &&
            !ltl_ampersand_joins(parser, token))
            parser->tokens[token - parser->tokens].text = "&&";
}

// atom = an INI expression that has && and || only inside brackets
static Formula *parse_atom(FormulaParser *parser) {
    const FormulaToken *first = parser->token, *end = end_of_atom(first);
    if (end == first)
        return fail_expecting(parser, first, "a condition");
    for (const FormulaToken *token = first; token < end; token++)
        if (ltl_quantifier_bar(token))
            token = token[1].closer;
        else if (ltl_token_is(token, "->") || ltl_token_is(token, "<->") ||
                 ltl_token_is(token, "<>"))
            return ltl_fail(parser, token,
                            "this operator joins formulas, and cannot stand inside a value that is "
                            "compared or computed with");
    if (ltl_token_is(end, "<>"))
        return ltl_fail(parser, end, "`<>` means \"eventually\"; for \"differs from\", write `!=`");
    Formula *formula = ltl_parse_quantified(parser, first, end);
    parser->token = end;
    return formula;
}

static Formula *parse_nested(FormulaParser *parser, Level level) {
    if (parser->depth >= LTL_MAXIMUM_NESTING) {
        diagnostics_error(parser->unit->diagnostics, parser->token->span, "formula-too-large",
                          "the formula is nested more than %d levels deep", LTL_MAXIMUM_NESTING);
        return NULL;
    }
    parser->depth++;
    Formula *formula = parse_level(parser, level);
    parser->depth--;
    return formula;
}

Formula *ltl_parse_to_closer(FormulaParser *parser, const FormulaToken *first) {
    parser->token = first;
    settle_ampersands(parser);
    Formula *formula = first == parser->tokens ? parse_level(parser, LEVEL_LEADS_TO)
                                               : parse_nested(parser, LEVEL_LEADS_TO);
    if (formula && !ends_formula(parser->token))
        return fail_expecting(parser, parser->token, "an operator such as `&&`, `->` or `U`");
    return formula;
}

// A list of one element would be true whatever that is, so its brackets can only be meant to group.
static bool holds_one_part(const FormulaToken *open) {
    for (const FormulaToken *token = open + 1; token < open->closer; token = ltl_token_skip(token))
        if (ltl_token_is(token, ",") || ltl_token_is(token, ".."))
            return false;
    return open->closer > open + 1;
}

// primary = "(" formula ")" | "[" formula "]" | atom
// What follows the `)` tells a formula from arithmetic, as in `(a + 1) * 2 > b`.
static Formula *parse_primary(FormulaParser *parser) {
    const FormulaToken *open = parser->token;
    if (!open->closer || end_of_atom(open) != open->closer + 1 ||
        (ltl_token_is(open, "[") && (parser->unit->as_version_2 || !holds_one_part(open))))
        return parse_atom(parser);
    Formula *formula = ltl_parse_to_closer(parser, open + 1);
    parser->token = open->closer + 1;
    return formula;
}

// bound = "[" "<=" milliseconds "]"
static bool parse_bound(FormulaParser *parser, int64_t *bound) {
    const FormulaToken *open = parser->token;
    char *end = NULL;
    if (open->closer == open + 3 && ltl_token_is(open + 1, "<=") &&
        isdigit((unsigned char)open[2].text[0]))
        *bound = strtoll(open[2].text, &end, 10);
    if (!end || *end || *bound > INT32_MAX) {
        diagnostics_error(
            parser->unit->diagnostics, span_join(open->span, open->closer->span), "formula-syntax",
            "a deadline is written `[<= 5000]`, with 0 to %d milliseconds", INT32_MAX);
        return false;
    }
    parser->token = open->closer + 1;
    return true;
}

static FormulaKind prefix_kind(char letter, bool is_bounded) {
    if (letter == '!')
        return FORMULA_NOT;
    if (letter == 'G')
        return is_bounded ? FORMULA_THROUGHOUT : FORMULA_ALWAYS;
    return is_bounded ? FORMULA_WITHIN : FORMULA_EVENTUALLY;
}

// unary = "!" unary | ("[]" | "<>") [bound] unary | primary
static Formula *parse_unary(FormulaParser *parser) {
    const FormulaToken *first = parser->token;
    const char *letters = prefix_at(parser, first);
    if (!letters)
        return ltl_refuse_ctl(parser) ? NULL : parse_primary(parser);
    if (letters[0] == 'X') {
        diagnostics_error(parser->unit->diagnostics, first->span, "formula-next",
                          "\"next\" (`%s`) is not supported: it would count steps, and any thread "
                          "may take the next one; use `<>` or `U`",
                          first->text);
        return NULL;
    }
    parser->token += is_box(first) ? 2 : 1;
    int64_t bound = 0;
    bool is_bounded = letters[0] != '!' && is_bound(parser->token);
    if (is_bounded && !parse_bound(parser, &bound))
        return NULL;
    Formula *formula = parse_nested(parser, LEVEL_UNARY);
    for (size_t i = strlen(letters); formula && i-- > 0; is_bounded = false) {
        formula = formula_new(parser->unit->arena, prefix_kind(letters[i], is_bounded),
                              span_from(parser, first), formula, NULL);
        formula->bound = is_bounded ? bound : 0;
    }
    return formula;
}

static const Infix *accept_infix(FormulaParser *parser, Level level) {
    const Infix *infix = infix_of(parser->token);
    if (!infix || infix->level != level)
        return NULL;
    parser->token++;
    return infix;
}

// or = and {"||" and};  and = until {"&&" until}
static Formula *parse_chain(FormulaParser *parser, Level level, FormulaKind kind) {
    Arena *arena = parser->unit->arena;
    ARRAY(Formula *) parts = {0};
    ARRAY(Span) spans = {0};
    do {
        const FormulaToken *first = parser->token;
        Formula *part = parse_level(parser, level + 1);
        if (!part)
            return NULL;
        ARENA_PUSH(arena, &parts, part);
        ARENA_PUSH(arena, &spans, span_from(parser, first));
    } while (accept_infix(parser, level));
    return formula_join(arena, kind, parts.items, spans.items, parts.count);
}

// `p ~> q` is `[](p -> <>q)`.
static Formula *leads_to(Arena *arena, Span span, Formula *cause, Formula *effect) {
    Formula *later = formula_new(arena, FORMULA_EVENTUALLY, effect->span, effect, NULL);
    return formula_new(arena, FORMULA_ALWAYS, span,
                       formula_new(arena, FORMULA_IMPLIES, span, cause, later), NULL);
}

// formula = equivalent ["~>" formula]
// equivalent = implies {"<->" implies};  implies = or ["->" implies]
// until = unary [("U" | "W" | "V") until].  A predicate's "=>" groups to the left.
static Formula *parse_level(FormulaParser *parser, Level level) {
    if (level == LEVEL_UNARY)
        return parse_unary(parser);
    if (level == LEVEL_OR || level == LEVEL_AND)
        return parse_chain(parser, level, level == LEVEL_OR ? FORMULA_OR : FORMULA_AND);
    const FormulaToken *first = parser->token;
    int depth = parser->depth;
    Formula *left = parse_level(parser, level + 1);
    for (const Infix *infix; left && (infix = accept_infix(parser, level)); parser->depth++) {
        bool is_arrow = strcmp(infix->text, "=>") == 0 && parser->atoms->is_predicate;
        bool groups_left = is_arrow || level == LEVEL_EQUIVALENT;
        Formula *right = parse_nested(parser, groups_left ? level + 1 : level);
        if (!right)
            return NULL;
        Span span = span_from(parser, first);
        left = level == LEVEL_LEADS_TO
                   ? leads_to(parser->unit->arena, span, left, right)
                   : formula_new(parser->unit->arena, infix->kind, span, left, right);
    }
    parser->depth = depth;
    return left;
}

Formula *ltl_parse(Atoms *atoms, Span span) {
    Unit *unit = atoms->unit;
    if (span.end - span.start > LTL_MAXIMUM_BYTES) {
        diagnostics_error(unit->diagnostics, (Span){span.source, span.start, span.start},
                          "formula-too-large", "the formula is longer than %d bytes",
                          LTL_MAXIMUM_BYTES);
        return NULL;
    }
    FormulaParser parser = {.unit = unit, .atoms = atoms, .tokens = ltl_tokens(unit, span)};
    if (!parser.tokens)
        return NULL;
    if (parser.tokens->kind == FORMULA_TOKEN_END)
        return ltl_fail(&parser, parser.tokens, "the formula is empty");
    return ltl_parse_to_closer(&parser, parser.tokens);
}
