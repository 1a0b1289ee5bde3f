// Formulas of CTL are refused, with the LTL formula or the question that says the same.
#include "ltl/formula.h"
#include "ltl/syntax.h"

// `AG`, `EF`, `AGEF`, or with one letter, `A[]`, `E<>` and `A[p U q]`.
static bool is_operator(const FormulaParser *parser, const FormulaToken *token) {
    const char *word = token->text;
    if (token->kind != FORMULA_TOKEN_WORD || !ltl_begins_operand(token + 1) ||
        ltl_program_has_name(parser->unit, word))
        return false;
    for (; (word[0] == 'A' || word[0] == 'E') && word[1] && strchr("GFX", word[1]); word += 2)
        continue;
    return !*word || ltl_token_is(token, "A") || ltl_token_is(token, "E");
}

// The operator's letters, whichever way it is written. Moves `token` to its operand.
static const char *read_operator(Arena *arena, const FormulaToken **token) {
    const FormulaToken *word = (*token)++, *next = *token;
    bool is_box = ltl_token_is(next, "[]") || (ltl_token_is(next, "[") && next->closer == next + 1);
    if (word->text[1] ||
        !(is_box || ltl_token_is(next, "<>") || ltl_token_is(next, "G") || ltl_token_is(next, "F")))
        return word->text;
    *token = ltl_token_skip(next);
    return arena_format(arena, "%s%c", word->text, is_box || ltl_token_is(next, "G") ? 'G' : 'F');
}

typedef struct {
    Text letters; // of all the operators, in order
    Text ltl;     // the formula without its `A`s
    Span operand; // all that follows the first operator
} Reading;

static Reading read_formula(const FormulaParser *parser) {
    const Unit *unit = parser->unit;
    Reading reading = {0};
    Span rest = parser->tokens->span;
    const FormulaToken *token = parser->tokens;
    while (token->kind != FORMULA_TOKEN_END) {
        if (!is_operator(parser, token)) {
            token++;
            continue;
        }
        rest.end = token->span.start;
        text_add(&reading.ltl, source_text(unit->sources, rest));
        for (const char *letter = read_operator(unit->arena, &token); *letter; letter++) {
            text_add_char(&reading.letters, *letter);
            text_add(&reading.ltl, *letter == 'G' ? "[]" : *letter == 'F' ? "<>" : "");
        }
        rest.start = token[-1].span.end;
        reading.operand = reading.operand.source ? reading.operand : token->span;
    }
    reading.operand.end = rest.end = token[-1].span.end;
    text_add(&reading.ltl, source_text(unit->sources, rest));
    return reading;
}

static const char *advise(const FormulaParser *parser, const Reading *reading) {
    Arena *arena = parser->unit->arena;
    const char *letters = text_string(&reading->letters);
    const char *operand = reading->operand.start < reading->operand.end
                              ? formula_quote(parser->unit, reading->operand)
                              : "p";
    bool is_outermost = parser->token == parser->tokens;
    if (is_outermost && strcmp(letters, "EF") == 0)
        return arena_format(arena, "to ask whether some execution gets there, use `--reach '%s'`",
                            operand);
    if (is_outermost && strcmp(letters, "EG") == 0)
        return arena_format(arena, "check `<>!(%s)`: it is violated exactly if this is true",
                            operand);
    if (strchr(letters, 'E'))
        return "LTL speaks of all executions, and has no form of this; `--reach` asks whether a "
               "condition can become true";
    if (strchr(letters, 'X'))
        return "\"next\" has no form here, as it would count steps";
    return arena_format(arena,
                        strstr(letters, "AFAG") ? "LTL has no form of this; `%s` is a little weaker"
                                                : "in LTL, write `%s`",
                        text_string(&reading->ltl));
}

bool ltl_refuse_ctl(FormulaParser *parser) {
    if (!is_operator(parser, parser->token))
        return false;
    Reading reading = read_formula(parser);
    diagnostics_error(parser->unit->diagnostics, parser->token->span, "formula-ctl",
                      "`%s` is CTL, and inicheck checks LTL; %s", parser->token->text,
                      advise(parser, &reading));
    text_free(&reading.letters);
    text_free(&reading.ltl);
    return true;
}
