// Statements, definitions and events as other languages write them, refused with INI's way to say
// it.
#include "parser/grammar.h"
#include "parser/habits.h"

#include <ctype.h>

static bool is_one_of(const Token *token, const char *const *words) {
    for (; *words; words++)
        if (token_is_word(token, *words))
            return true;
    return false;
}

#define IS_ONE_OF(token, ...) is_one_of(token, (const char *const[]){__VA_ARGS__, NULL})

// The text from `first` up to `end`, which is left out.
static const char *text_before(const Parser *parser, const Token *first, const Token *end) {
    return end > first ? source_text(parser->unit->sources, span_join(first->span, end[-1].span))
                       : "";
}

// With the space after it.
static Span whole_word(const Token *word) {
    return (Span){word->span.source, word->span.start, word[1].span.start};
}

static const char *condition_after(const Parser *parser, const Token *word) {
    const Token *block = token_guarded_block(word);
    return habits_quotable(block ? text_before(parser, word + 1, block) : "", "condition");
}

const char *parser_advice_on_loop(const Parser *parser, const char *condition) {
    const Function *function = parser->frame.function;
    const Rule *rule = function && function->rules.count ? ARRAY_LAST(&function->rules) : NULL;
    const char *where =
        !rule || !rule->head.source
            ? parser->is_2019
                  ? "rules stand in a process, with the statements before them in '@init() { ... }'"
                  : "rules stand in a function"
        : rule->kind == RULE_INIT
            ? "move it out of '@init' to stand beside it, and put what follows the loop in '@end()'"
            : "rules do not nest, so put it in a function of its own and call that";
    return arena_format(parser->arena,
                        "a loop is a rule, '%s { ... }', which repeats while its guard holds; %s",
                        condition, where);
}

static _Noreturn void refuse(Parser *parser, const Token *word, const char *advice, Mend mend) {
    diagnostics_mend(PARSER_ERROR(parser, word->span, "foreign-construct", "INI has no '%s': %s",
                                  word->text, advice),
                     mend.span, mend.text);
    parser_unwind(parser);
}

static void refuse_if(Parser *parser, const Token *word, bool among_rules) {
    const char *condition = condition_after(parser, word);
    if (among_rules)
        refuse(parser, word,
               arena_format(parser->arena,
                            "write the guard alone, '%s { ... }', or use 'case' inside a rule",
                            condition),
               (Mend){whole_word(word), ""});
    refuse(parser, word, arena_format(parser->arena, "write 'case %s { ... }'", condition),
           (Mend){word->span, "case"});
}

static void refuse_loop(Parser *parser, const Token *word, bool among_rules) {
    bool is_while = token_is_word(word, "while");
    const char *condition = is_while ? condition_after(parser, word) : "i < n";
    if (!among_rules)
        refuse(parser, word, parser_advice_on_loop(parser, condition), (Mend){0});
    refuse(parser, word,
           arena_format(parser->arena,
                        "write the guard alone, '%s { ... }'; a rule repeats while its guard holds",
                        condition),
           is_while ? (Mend){whole_word(word), ""} : (Mend){0});
}

// `assert x == 1, "why"` has a message, which INI's `assert` does not take.
static void refuse_call_without_parentheses(Parser *parser, const Token *word) {
    const Token *end = token_after_line(word), *comma = word + 1;
    while (comma < end && comma->kind != TOKEN_SEMICOLON &&
           !(comma->kind == TOKEN_COMMA && token_is_word(word, "assert")))
        comma = token_skip(comma);
    const char *call =
        arena_format(parser->arena, "%s(%s)", word->text, text_before(parser, word + 1, comma));
    diagnostics_mend(
        PARSER_ERROR(parser, word->span, "foreign-construct", "'%s' is a function; write '%s'",
                     word->text,
                     habits_quotable(call, arena_format(parser->arena, "%s(...)", word->text))),
        span_join(word->span, end[-1].span), call);
    parser_unwind(parser);
}

// Each of these words may also be a variable or an external, so what follows it decides.
static void refuse_word(Parser *parser, const Token *word, bool among_rules) {
    const Token *next = word + 1;
    if (!token_starts_operand(next) || next->kind == TOKEN_OPEN_BRACKET ||
        next->kind == TOKEN_MINUS || token_is_word(next, "of"))
        return;
    bool is_call = next->kind == TOKEN_OPEN_PAREN;
    if (token_is_word(word, "if"))
        refuse_if(parser, word, among_rules);
    if (token_is_word(word, "switch") && !among_rules && token_skip(next)->kind == TOKEN_OPEN_BRACE)
        refuse(parser, word, "write 'case { condition { ... } default { ... } }'", (Mend){0});
    if (IS_ONE_OF(word, "while", "for"))
        refuse_loop(parser, word, among_rules);
    if (!is_call && IS_ONE_OF(word, "var", "let", "int"))
        refuse(parser, word, "variables are not declared; write 'name = value'",
               (Mend){whole_word(word), ""});
    if (token_is_word(word, "not"))
        refuse(parser, word, "write '!'", (Mend){whole_word(word), "!"});
    if (is_call || next->starts_line)
        return;
    if (IS_ONE_OF(word, "assert", "assume", "print", "println"))
        refuse_call_without_parentheses(parser, word);
    if (token_is_word(word, "global"))
        refuse(parser, word, "each function has its own variables; pass this one as an argument",
               (Mend){0});
}

void parser_refuse_foreign_construct(Parser *parser, bool among_rules) {
    const Token *word = parser->token;
    if (word->kind != TOKEN_NAME)
        return;
    if (token_starts_definition(word) && !word[1].starts_line)
        PARSER_FAIL(parser, word->span, "syntax",
                    "a %s is defined at the top level; is a '}' missing above?", word->text);
    if (token_is_word(word, "ltl") && word[1].kind == TOKEN_NAME && !word[1].starts_line)
        PARSER_FAIL(parser, word->span, "syntax", "an 'ltl' block stands at the top level");
    if (parser_program_defines(parser, word->text))
        return;
    if (token_is_word(word, "else") &&
        (word[1].kind == TOKEN_OPEN_BRACE || word[1].kind == TOKEN_NAME))
        PARSER_FAIL(parser, word->span, "foreign-construct",
                    "'else' cannot stand here; write 'case { condition { ... } default { ... } }'");
    refuse_word(parser, word, among_rules);
}

void parser_refuse_foreign_definition(Parser *parser) {
    const Token *word = parser->token, *name = word;
    if (!IS_ONE_OF(word, "def", "fn", "fun", "func", "void", "int", "public", "private", "static"))
        return;
    while ((name[1].kind == TOKEN_NAME || name[1].kind == TOKEN_TYPE_NAME) && !name[1].starts_line)
        name++;
    if (name == word || name[1].kind != TOKEN_OPEN_PAREN)
        return;
    refuse(parser, word,
           arena_format(parser->arena, "write 'function %s(...) { %s }'", name->text,
                        parser->is_2019 ? "statements" : "@init() { statements }"),
           (Mend){span_join(word->span, name[-1].span), "function"});
}

void parser_refuse_capital_event(Parser *parser) {
    const Token *name = parser->token;
    if (!parser_at(parser, TOKEN_TYPE_NAME))
        return;
    char *mended = arena_string(parser->arena, name->text);
    bool is_all_capitals = !strpbrk(mended, "abcdefghijklmnopqrstuvwxyz");
    for (char *letter = mended; *letter && (letter == mended || is_all_capitals); letter++)
        *letter = (char)tolower((unsigned char)*letter);
    PARSER_FAIL_MENDING(parser, name->span, mended, "bad-name",
                        "an event's name starts with a lower-case letter; write '@%s'", mended);
}

void parser_refuse_setting_as_output(Parser *parser, const Rule *rule) {
    static const struct {
        const char *outputs, *setting;
    } forms[RULE_EXTERNAL + 1] = {[RULE_EVERY] = {"", "time"},
                                  [RULE_CRON] = {"", "pattern"},
                                  [RULE_CONSUME] = {"message", "channel"},
                                  [RULE_UPDATE] = {"old, new", NULL}};
    const Token *open = parser->token, *first = open + 1, *close = open + open->extent;
    bool is_named = first->kind == TOKEN_NAME && first[1].kind == TOKEN_ASSIGN;
    bool has_settings = rule->thesis_spelling || close[1].kind == TOKEN_OPEN_BRACKET ||
                        close[1].kind == TOKEN_COLON;
    if (first == close || has_settings || (!is_named && !forms[rule->kind].setting) ||
        (!is_named && first->kind == TOKEN_NAME && *forms[rule->kind].outputs))
        return;
    const char *mended =
        arena_format(parser->arena, "(%s) %s[%s%s%s]",
                     forms[rule->kind].outputs ? forms[rule->kind].outputs : "",
                     parser->is_2019 ? ": " : "", is_named ? "" : forms[rule->kind].setting,
                     is_named ? "" : " = ", text_before(parser, first, close));
    PARSER_FAIL_MENDING(parser, span_join(open->span, close->span), mended, "foreign-construct",
                        "an event's settings follow its parentheses; write '@%s%s'", rule->event,
                        habits_quotable(mended, "() [name = value]"));
}
