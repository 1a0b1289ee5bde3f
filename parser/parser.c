// The stages in order: files to tokens, the dialect, then the top-level items of each file.
#include "parser/grammar.h"

Unit *parser_new_unit(Arena *arena) {
    Unit *unit = ARENA_NEW(arena, Unit);
    unit->arena = arena;
    unit->sources = ARENA_NEW(arena, Sources);
    unit->sources->arena = arena;
    unit->diagnostics = ARENA_NEW(arena, Diagnostics);
    unit->diagnostics->arena = arena;
    return unit;
}

static Parser new_parser(Unit *unit, Files *files) {
    return (Parser){.unit = unit,
                    .arena = unit->arena,
                    .files = files,
                    .is_2019 = unit->dialect == DIALECT_2019,
                    .error_limit = unit->diagnostics->error_count + PARSER_MAXIMUM_ERRORS};
}

static void parse_file(Parser *parser, File *file);

// "import" string. The file's items take the place of its first import.
static void parse_import(Parser *parser, const File *importer) {
    const Token *path = parser_expect(parser, TOKEN_STRING), *first = parser->first;
    File *file = files_imported(importer, path);
    if (!file || file->is_parsed)
        return;
    parse_file(parser, file);
    parser->first = first;
    parser->token = path + 1;
}

static void parse_top_level_statement(Parser *parser) {
    const Token *first = parser->token;
    parse_statement(parser, parser_top_level_statements(parser));
    Function *top = parser->unit->top;
    if (top->span.source == first->span.source)
        top->rules.items[0]->span = top->span = span_join(top->span, parser->token[-1].span);
}

static _Noreturn void refuse_item(Parser *parser) {
    static const char *const keywords[] = {"function", "process", "import", "type",
                                           "input",    "ltl",     "reach",  "options"};
    const Token *token = parser->token;
    if (token->kind == TOKEN_AT)
        PARSER_FAIL(parser, token->span, "syntax", "a rule stands inside a function or a process");
    parser_refuse_foreign_definition(parser);
    const char *nearest = diagnostics_nearest(token->text, keywords, COUNT_OF(keywords));
    if (nearest)
        PARSER_FAIL_MENDING(parser, token->span, nearest, "syntax",
                            "unknown word '%s'; did you mean '%s'?", token->text, nearest);
    parser_refuse_foreign_construct(parser, false);
    parser_expected(parser, "'function', 'process', 'import' or a declaration");
}

// Two words and a bracket, as in `def f(`, can only be a misspelt definition.
static bool at_top_level_statement(const Parser *parser) {
    const Token *token = parser->token;
    bool is_definition = token->kind == TOKEN_NAME && !token_is_word(token, "case") &&
                         !token_is_word(token, "return") && token[1].kind == TOKEN_NAME &&
                         !token[1].starts_line;
    return parser->is_2019 && token_starts_operand(token) &&
           (!is_definition || parser_at_await(parser));
}

static void read_item(Parser *parser, void *file) {
    const Token *token = parser->token;
    if (parser_take_word(parser, "import"))
        parse_import(parser, file);
    else if (token_is_word(token, "function") ||
             (token_is_word(token, "process") &&
              (token[1].kind == TOKEN_NAME || token[1].kind == TOKEN_TYPE_NAME)))
        parse_function(parser);
    else if (parse_property_or_input(parser) || parse_declaration(parser))
        return;
    else if (at_top_level_statement(parser))
        parse_top_level_statement(parser);
    else
        refuse_item(parser);
}

static void parse_file(Parser *parser, File *file) {
    file->is_parsed = true;
    parser->first = parser->token = file->tokens.all.items;
    parser_read_items(parser, &ARRAY_LAST(&file->tokens.all), read_item, file);
}

// The spec's dialect has no type tests, so there the name must be a constructor's.
static void settle_bare_matches(Parser *parser) {
    Map constructors = {0};
    for (size_t i = 0; i < parser->unit->constructors.count && parser->bare_matches.count; i++) {
        Constructor *constructor = parser->unit->constructors.items[i];
        map_put(&constructors, parser->arena, constructor->name, constructor);
    }
    for (size_t i = 0; i < parser->bare_matches.count; i++) {
        Node *match = parser->bare_matches.items[i];
        const char *name = source_text(parser->unit->sources, match->type->span);
        if (parser->is_2019 && !map_get(&constructors, name))
            continue;
        match->kind = NODE_MATCH;
        match->name = name;
        match->type = NULL;
    }
}

bool parser_parse_source(Unit *unit, const Source *source, Dialect fallback) {
    size_t errors_before = unit->diagnostics->error_count;
    Files files = {.unit = unit};
    files_load(&files, source);
    if (files_tell_dialect(&files, fallback)) {
        Parser parser = new_parser(unit, &files);
        parser.error_limit = errors_before + PARSER_MAXIMUM_ERRORS;
        if (parser.is_2019)
            files_expand_placeholders(&files);
        parse_file(&parser, files.all.items[0]);
        settle_bare_matches(&parser);
    }
    files_free(&files);
    return unit->diagnostics->error_count == errors_before;
}

bool parser_parse_file(Unit *unit, const char *path, Dialect fallback) {
    const char *problem = NULL;
    const Source *source = path ? source_read(unit->sources, SOURCE_MAIN, path, &problem)
                                : source_read_standard_input(unit->sources, &problem);
    if (!source)
        diagnostics_error(unit->diagnostics, (Span){0}, "unreadable-file", "%s", problem);
    return source && parser_parse_source(unit, source, fallback);
}

static void read_whole_expression(Parser *parser, void *result) {
    Node *expression = parse_expression(parser);
    if (!parser_at(parser, TOKEN_END))
        parser_expected(parser, "an operator or the end of the expression");
    *(Node **)result = expression;
}

Node *parser_parse_expression(Unit *unit, Span span) {
    return parser_parse_atom(unit, span, (NodeList){0});
}

Node *parser_parse_atom(Unit *unit, Span span, NodeList conditions) {
    // Errors are counted apart, since the unit would drop one that it has seen before.
    Diagnostics *reported = unit->diagnostics, found = {.arena = unit->arena};
    unit->diagnostics = &found;
    Parser parser = new_parser(unit, NULL);
    parser.conditions = conditions;
    Tokens tokens = tokens_read_atom(unit, span, conditions);
    tokens_pair_brackets(unit, &tokens);
    parser.first = parser.token = tokens.all.items;
    Node *expression = NULL;
    if (found.error_count == 0)
        parser_attempt(&parser, read_whole_expression, (void *)&expression);
    settle_bare_matches(&parser);
    ARRAY_FREE(&tokens.all);
    unit->diagnostics = reported;
    for (size_t i = 0; i < found.all.count; i++) {
        const Diagnostic *one = found.all.items[i];
        Diagnostic *copy =
            (one->severity == SEVERITY_ERROR ? diagnostics_error : diagnostics_warning)(
                reported, one->span, one->code, "%s", one->message);
        diagnostics_mend(copy, one->mend.span, one->mend.text);
    }
    return found.error_count == 0 ? expression : NULL;
}
