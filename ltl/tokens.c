#include "ltl/tokens.h"

#include "parser/parser.h"

#include <ctype.h>

static const char *const long_symbols[] = {"<->", "<=>", "->", "<>", "=>", "~>", "&&", "||", "/\\",
                                           "\\/", "==",  "!=", "<=", ">=", "++", "--", ".."};

static const struct {
    const char *written, *usual;
} spellings[] = {{"□", "[]"},  {"◻", "[]"},    {"☐", "[]"}, {"◇", "<>"}, {"◊", "<>"},
                 {"⋄", "<>"},  {"♢", "<>"},    {"¬", "!"},  {"∧", "&&"}, {"/\\", "&&"},
                 {"∨", "||"},  {"\\/", "||"},  {"→", "->"}, {"⇒", "->"}, {"↔", "<->"},
                 {"⇔", "<->"}, {"<=>", "<->"}, {"↝", "~>"}, {"⇝", "~>"}, {"#", "!="}};

typedef struct {
    const Unit *unit;
    const char *text;
    uint32_t position, end;
    int depth; // of brackets
    bool is_after_operand;
} Scanner;

static bool looks_at(const Scanner *scanner, const char *text) {
    size_t length = strlen(text);
    return scanner->position + length <= scanner->end &&
           memcmp(scanner->text + scanner->position, text, length) == 0;
}

static unsigned char current(const Scanner *scanner) {
    return scanner->position < scanner->end ? (unsigned char)scanner->text[scanner->position] : 0;
}

static bool accept(Scanner *scanner, const char *text) {
    if (!looks_at(scanner, text))
        return false;
    scanner->position += (uint32_t)strlen(text);
    return true;
}

static void skip_past(Scanner *scanner, const char *text) {
    while (current(scanner) && !accept(scanner, text))
        scanner->position++;
}

static bool at_hash_comment(const Scanner *scanner) {
    if (scanner->unit->as_version_2)
        return looks_at(scanner, "#") && scanner->unit->dialect == DIALECT_2019;
    return looks_at(scanner, "#") && !(scanner->depth > 0 && scanner->is_after_operand &&
                                       parser_hash_is_bracketed(scanner->text + scanner->position));
}

static void skip_blanks(Scanner *scanner) {
    for (;;) {
        if (isspace(current(scanner)))
            scanner->position++;
        else if (current(scanner) && source_space_length(scanner->text + scanner->position))
            scanner->position += source_space_length(scanner->text + scanner->position);
        else if (looks_at(scanner, "//@") &&
                 source_space_length(scanner->text + scanner->position + 3))
            accept(scanner, "//@");
        else if (accept(scanner, "//") || at_hash_comment(scanner))
            skip_past(scanner, "\n");
        else if (accept(scanner, "/*"))
            skip_past(scanner, "*/");
        else
            return;
    }
}

// An open quote runs to the end; the expression parser has the message for it.
static void skip_quoted(Scanner *scanner) {
    unsigned char quote = current(scanner);
    scanner->position++;
    while (current(scanner)) {
        unsigned char character = current(scanner);
        scanner->position++;
        if (character == quote)
            return;
        if (character == '\\' && current(scanner))
            scanner->position++;
    }
}

static FormulaTokenKind scan(Scanner *scanner) {
    unsigned char first = current(scanner);
    if (!first)
        return FORMULA_TOKEN_END;
    if (first == '"' || first == '\'') {
        skip_quoted(scanner);
        return FORMULA_TOKEN_LITERAL;
    }
    if (isalnum(first) || first == '_') {
        while (isalnum(current(scanner)) || current(scanner) == '_')
            scanner->position++;
        return isdigit(first) ? FORMULA_TOKEN_LITERAL : FORMULA_TOKEN_WORD;
    }
    for (size_t i = 0; i < COUNT_OF(long_symbols); i++)
        if (accept(scanner, long_symbols[i]))
            return FORMULA_TOKEN_SYMBOL;
    do
        scanner->position++;
    while ((current(scanner) & 0xC0) == 0x80);
    if (first == '(' || first == '[')
        return FORMULA_TOKEN_OPEN;
    return first == ')' || first == ']' ? FORMULA_TOKEN_CLOSE : FORMULA_TOKEN_SYMBOL;
}

static bool match_brackets(Unit *unit, FormulaToken *tokens) {
    ARRAY(FormulaToken *) open = {0};
    for (FormulaToken *token = tokens; token->kind != FORMULA_TOKEN_END; token++) {
        if (token->kind == FORMULA_TOKEN_OPEN)
            ARENA_PUSH(unit->arena, &open, token);
        if (token->kind != FORMULA_TOKEN_CLOSE)
            continue;
        if (open.count == 0) {
            diagnostics_error(unit->diagnostics, token->span, "formula-syntax",
                              "this `%s` closes nothing", token->text);
            return false;
        }
        if ((ARRAY_LAST(&open)->text[0] == '(') != (token->text[0] == ')'))
            break;
        token->opener = open.items[--open.count];
        token->opener->closer = token;
    }
    if (open.count > 0)
        diagnostics_error(unit->diagnostics, ARRAY_LAST(&open)->span, "formula-syntax",
                          "this `%s` is never closed", ARRAY_LAST(&open)->text);
    return open.count == 0;
}

static const char *usual_spelling(const char *text) {
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        if (strcmp(text, spellings[i].written) == 0)
            return spellings[i].usual;
    return text;
}

FormulaToken *ltl_tokens(Unit *unit, Span span) {
    Scanner scanner = {unit, source_of(unit->sources, span)->text, span.start, span.end, 0, false};
    ARRAY(FormulaToken) tokens = {0};
    do {
        skip_blanks(&scanner);
        uint32_t start = scanner.position;
        FormulaToken token = {.kind = scan(&scanner)};
        token.span = (Span){span.source, start, scanner.position};
        token.text =
            usual_spelling(arena_copy(unit->arena, scanner.text + start, scanner.position - start));
        scanner.depth += (token.kind == FORMULA_TOKEN_OPEN) - (token.kind == FORMULA_TOKEN_CLOSE);
        scanner.is_after_operand =
            token.kind != FORMULA_TOKEN_SYMBOL && token.kind != FORMULA_TOKEN_OPEN;
        ARENA_PUSH(unit->arena, &tokens, token);
    } while (ARRAY_LAST(&tokens).kind != FORMULA_TOKEN_END);
    return match_brackets(unit, tokens.items) ? tokens.items : NULL;
}
