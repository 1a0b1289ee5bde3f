// Tells the dialect from constructs that only one of them has. It looks at tokens, since line
// ends, precedence and strings must be settled before parsing.
#include "parser/files.h"
#include "parser/habits.h"

typedef struct {
    const char *what;
    const char *instead; // how the other dialect says it
} Construct;

typedef struct {
    Construct construct; // the first
    Span span;
    size_t count, order;
    Mend mend; // if the first is a habit from Python or Java
} Evidence;

typedef struct {
    Files *files;
    Evidence of[2]; // by Dialect
    size_t found;
    const Token *first; // of the file
} Survey;

static void note(Survey *survey, Dialect dialect, Span span, const char *what,
                 const char *instead) {
    Evidence *evidence = &survey->of[dialect];
    if (evidence->count++ == 0)
        *evidence = (Evidence){{what, instead}, span, 1, survey->found++, {{0}, NULL}};
}

static bool is_definition(const Token *token, const Token *previous) {
    if (token_is_word(previous, "function") || token_is_word(previous, "process") ||
        token_is_word(previous, "input"))
        return true;
    if (token[1].kind == TOKEN_OPEN_PAREN) {
        TokenKind after = token_skip(token + 1)->kind;
        return after == TOKEN_ARROW || after == TOKEN_FAT_ARROW;
    }
    if (token->kind == TOKEN_TYPE_NAME)
        return token_is_word(previous, "type");
    return token[1].kind == TOKEN_ASSIGN || token[1].kind == TOKEN_COMMA ||
           token[1].kind == TOKEN_CLOSE_PAREN || token[1].kind == TOKEN_FAT_ARROW;
}

static void collect_definitions(Files *files, const File *file) {
    const Token *previous = &ARRAY_LAST(&file->tokens.all);
    for (const Token *token = file->tokens.all.items; token->kind != TOKEN_END; previous = token++)
        if ((token->kind == TOKEN_NAME || token->kind == TOKEN_TYPE_NAME) &&
            is_definition(token, previous))
            map_put(&files->defined, files->unit->arena, token->text, files);
}

// Whether a line of the body that begins at the token is a rule, and no statement with a block.
static bool has_later_rule(const Token *token) {
    static const char *const words[] = {"case",   "atomic", "await", "else",
                                        "return", "if",     "while", "for"};
    for (token = token_after_line(token); token->kind != TOKEN_END && !token_closes(token);
         token = token_after_line(token)) {
        const Token *block = token->kind == TOKEN_AT ? NULL : token_guarded_block(token);
        bool is_rule =
            token->kind == TOKEN_AT || (block && block < token_after_line(token) &&
                                        token_ends_operand(token - 1) && !token_opens(token));
        for (size_t i = 0; i < COUNT_OF(words); i++)
            is_rule &= !token_is_word(token, words[i]);
        if (is_rule)
            return true;
    }
    return false;
}

static void survey_function_body(Survey *survey, const Token *first) {
    while (token_is_contract_word(first))
        first = token_after_line(first);
    // `if (…) {` and the like are in neither dialect, and get a message of their own.
    if (first->kind == TOKEN_CLOSE_BRACE || token_is_word(first, "atomic") ||
        token_is_word(first, "if") || token_is_word(first, "while") ||
        token_is_word(first, "for") || first->kind == TOKEN_INVALID ||
        (token_is_word(first, "await") && !first[1].starts_line &&
         (first[1].kind == TOKEN_NAME || first[1].kind == TOKEN_NOT) && token_guarded_block(first)))
        return;
    bool is_rule = first->kind == TOKEN_AT || first->kind == TOKEN_DOLLAR ||
                   first[1].kind == TOKEN_COLON ||
                   (!token_is_word(first, "case") && !token_is_word(first, "return") &&
                    token_guarded_block(first));
    if (is_rule)
        note(survey, DIALECT_SPEC, first->span, "a function body that starts with a rule",
             "rules stand only in a 'process'");
    else if (!has_later_rule(first)) // else the statement is likelier to be the slip
        note(survey, DIALECT_2019, first->span, "a function body that starts with a statement",
             "statements stand in a rule, such as '@init() { ... }'");
}

// Misspelt declarations must not pass for statements, so only the plain forms count.
static bool is_top_level_statement(const Token *token) {
    if (token_is_word(token, "case"))
        return true;
    const Token *next = token_skip(token);
    if (token->kind != TOKEN_NAME)
        return token_starts_operand(token) && next->kind == TOKEN_DOT;
    if (next->kind == TOKEN_OPEN_PAREN) {
        next = token_skip(next);
        return next->kind == TOKEN_DOT || next->kind == TOKEN_SEMICOLON ||
               (next->starts_line && next->kind != TOKEN_ARROW && next->kind != TOKEN_FAT_ARROW &&
                next->kind != TOKEN_OPEN_BRACE);
    }
    return next->kind == TOKEN_ASSIGN || next->kind == TOKEN_DOT ||
           next->kind == TOKEN_OPEN_BRACKET;
}

static void survey_top_level(Survey *survey, const Token *first) {
    for (const Token *token = first; token->kind != TOKEN_END; token = token_skip(token)) {
        bool starts_item = token == first || (token->starts_line && token_ends_operand(token - 1) &&
                                              !token_is_word(token - 1, "input"));
        if (token_is_word(token, "declare"))
            note(survey, DIALECT_2019, token->span, "'declare'",
                 "types start with 'type', bindings use '->', and channels are strings");
        else if (starts_item && token_is_word(token, "type") && token[1].kind == TOKEN_TYPE_NAME)
            note(survey, DIALECT_SPEC, token->span, "a top-level 'type'", "write 'declare type'");
        else if (token->kind == TOKEN_ARROW)
            note(survey, DIALECT_SPEC, token->span, "a binding with '->'",
                 "write 'declare f(T) => R : [class=..., target=...]'");
        else if (starts_item && is_top_level_statement(token))
            note(survey, DIALECT_2019, token->span, "a top-level statement",
                 "variables belong to a function and statements to its rules, such as '@init() { "
                 "... }'");
        if (token_starts_definition(token) && token_is_word(token, "function") &&
            token_skip(token + 2)->kind == TOKEN_OPEN_BRACE)
            survey_function_body(survey, token_skip(token + 2) + 1);
    }
}

static void survey_event(Survey *survey, const Token *at, const Token *previous) {
    if (at[1].kind != TOKEN_NAME || token_is_word(previous, "declare"))
        return;
    if (previous->kind == TOKEN_COLON)
        note(survey, DIALECT_SPEC, previous->span, "'name: @event'", "write 'name = @event'");
    if (previous->kind == TOKEN_ASSIGN)
        note(survey, DIALECT_2019, previous->span, "'name = @event'", "write 'name: @event'");
    const Token *settings = at[2].kind == TOKEN_OPEN_PAREN ? token_skip(at + 2) : at + 2;
    if (settings->kind == TOKEN_OPEN_BRACKET)
        note(survey, DIALECT_SPEC, settings->span, "an event's '[...]' without a colon",
             "write '@event(...) : [...]'");
    else if (token_is_word(at + 1, "ready") && settings == at + 4 &&
             settings->kind != TOKEN_FAT_ARROW)
        note(survey, DIALECT_2019, span_join(at->span, at[1].span), "'@ready'",
             "there is no such built-in event");
    settings += settings->kind == TOKEN_COLON;
    if (token_is_word(at + 1, "consume") && token_starts_settings(settings) &&
        token_is_word(settings + 1, "channel") && settings[3].kind == TOKEN_STRING)
        note(survey, DIALECT_SPEC, settings[3].span, "a string as a channel",
             "write 'declare channel c(T)' and use 'c'");
}

static void survey_early_builtin(Survey *survey, const Token *name) {
    static const char from_math[] = "it needs 'import \"ini/lib/math.ini\"'";
    static const Construct builtins[] = {
        {"max", from_math},
        {"min", from_math},
        {"pow", from_math},
        {"eval", "a function value is called directly"},
        {"parse_number", "'to_int' parses a string"},
        {"stop_event", "write 'stop'"},
        {"restart_event", "write 'restart'"},
        {"reconfigure_event", "write 'reconfigure'"},
    };
    Unit *unit = survey->files->unit;
    // After an error, its definition may be in a part that could not be read.
    if (unit->diagnostics->error_count > 0)
        return;
    for (size_t i = 0; i < COUNT_OF(builtins); i++)
        if (token_is_word(name, builtins[i].what) && !map_get(&survey->files->defined, name->text))
            note(survey, DIALECT_SPEC, name->span,
                 arena_format(unit->arena, "the built-in '%s'", name->text), builtins[i].instead);
}

// The `a.b[i]` before the dot, or NULL if something else stands there.
static const Token *receiver_before(const Survey *survey, const Token *dot) {
    for (const Token *token = dot; token > survey->first;) {
        const Token *last = --token;
        if (last->kind == TOKEN_CLOSE_BRACKET) {
            while (token + token->extent != last || !token->extent)
                token--;
        } else if (last->kind != TOKEN_NAME && last->kind != TOKEN_TYPE_NAME) {
            return NULL;
        } else if (token == survey->first || token[-1].kind != TOKEN_DOT) {
            return token;
        } else {
            token--;
        }
    }
    return NULL;
}

static Mend mend_of_method(const Survey *survey, const Token *name) {
    const Token *receiver = receiver_before(survey, name - 1), *close = token_skip(name + 1) - 1;
    if (!receiver)
        return (Mend){0};
    ForeignCall call = {name->text, true, {span_join(receiver->span, name[-2].span)}, 1};
    for (const Token *first = name + 2, *end = first; first < close; first = ++end) {
        while (end < close && end->kind != TOKEN_COMMA)
            end = token_skip(end);
        if (call.count++ < HABITS_MOST_ARGUMENTS)
            call.arguments[call.count - 1] = span_join(first->span, end[-1].span);
    }
    const char *text = habits_call(survey->files->unit->sources, &call);
    return text ? (Mend){span_join(receiver->span, close->span), text} : (Mend){0};
}

static void survey_method(Survey *survey, const Token *name) {
    Evidence *evidence = &survey->of[DIALECT_2019];
    note(survey, DIALECT_2019, span_join(name[-1].span, name->span), "the call 'x.f(...)'",
         "write 'f(x, ...)'");
    if (evidence->count == 1)
        evidence->mend = mend_of_method(survey, name);
}

static void survey_call(Survey *survey, const Token *name, const Token *previous) {
    const Token *after = token_skip(name + 1);
    if (previous->kind == TOKEN_AT)
        return;
    if (previous->kind == TOKEN_DOT && token_is_attached(name + 1))
        survey_method(survey, name);
    else if (token_is_word(name, "function"))
        note(survey, DIALECT_SPEC, name->span, "'function(name)'", "the name alone is the value");
    else if (token_is_word(name, "produce") && name[2].kind == TOKEN_STRING &&
             (name[3].kind == TOKEN_COMMA || name[3].kind == TOKEN_PLUS))
        note(survey, DIALECT_SPEC, name[2].span, "a string as a channel",
             "write 'declare channel c(T)' and use 'c'");
    if (token_starts_settings(after) && !after->starts_line)
        note(survey, DIALECT_SPEC, after->span, "a call's '[...]' without a colon",
             "write 'f(...) : [...]'");
    survey_early_builtin(survey, name);
}

static void survey_case(Survey *survey, const Token *keyword) {
    const Token *block = token_guarded_block(keyword);
    if (block && token_is_word(token_skip(block), "else") &&
        token_skip(block)[1].kind == TOKEN_OPEN_BRACE)
        note(survey, DIALECT_2019, token_skip(block)->span, "'else' after a 'case' block",
             "write 'case { guard { ... } default { ... } }'");
}

static void survey_token(Survey *survey, const Token *token, const Token *previous, int depth) {
    if (token->kind == TOKEN_AT)
        survey_event(survey, token, previous);
    else if (token_is_word(token, "case"))
        survey_case(survey, token);
    else if (token->kind == TOKEN_NAME && token[1].kind == TOKEN_OPEN_PAREN)
        survey_call(survey, token, previous);
    else if (token->kind == TOKEN_WAVY_ARROW || (token->kind == TOKEN_FAT_ARROW && depth > 0))
        note(survey, DIALECT_2019, token->span, "a lambda",
             "a function is passed as 'function(name)', and 'at least' is '>='");
    else if (token->kind == TOKEN_COLON && previous->kind == TOKEN_CLOSE_PAREN &&
             token[1].kind == TOKEN_OPEN_BRACKET)
        note(survey, DIALECT_2019, token->span, "') : [...]'", "leave the colon out");
    else if (token->kind == TOKEN_QUESTION && token_ends_operand(previous) &&
             previous->kind != TOKEN_CLOSE_BRACE)
        note(survey, DIALECT_2019, token->span, "the conditional '? :'", "use 'case'");
}

static void survey_file(Survey *survey, const File *file) {
    if (file->source->kind == SOURCE_LIBRARY) {
        if (file->importer->source->kind != SOURCE_LIBRARY)
            note(survey, DIALECT_2019, file->import_span, "an import of a built-in library",
                 "there are none, and 'min', 'max', 'pow' and 'sqrt' need no import");
        return;
    }
    survey->first = file->tokens.all.items;
    survey_top_level(survey, file->tokens.all.items);
    const Token *previous = &ARRAY_LAST(&file->tokens.all);
    int depth = 0;
    for (const Token *token = file->tokens.all.items; token->kind != TOKEN_END;
         previous = token++) {
        survey_token(survey, token, previous, depth);
        depth += token_opens(token) - token_closes(token);
    }
    if (file->tokens.underscore_name.source)
        note(survey, DIALECT_2019, file->tokens.underscore_name, "a name that starts with '_'",
             "a name starts with a letter");
    if (file->tokens.hash_comment.source)
        note(survey, DIALECT_2019, file->tokens.hash_comment, "a '#' comment",
             "comments start with '//'");
}

static void report_method(Unit *unit, Mend mend) {
    diagnostics_mend(diagnostics_error(unit->diagnostics, mend.span, "mixed-dialects",
                                       "the spec's dialect has no methods; write '%s'",
                                       habits_quotable(mend.text, "f(x, ...)")),
                     mend.span, mend.text);
}

// The error stands on the dialect with fewer constructs, which is likelier to be the slip.
static void report_mixture(Unit *unit, const Survey *survey) {
    static const char *const names[] = {
        [DIALECT_SPEC] = "the spec's dialect", [DIALECT_2019] = "the December 2019 dialect"};
    const Evidence *spec = &survey->of[DIALECT_SPEC], *late = &survey->of[DIALECT_2019];
    bool spec_is_odd =
        spec->count == late->count ? spec->order > late->order : spec->count < late->count;
    const Evidence *odd = spec_is_odd ? spec : late, *usual = spec_is_odd ? late : spec;
    Diagnostic *error = diagnostics_error(
        unit->diagnostics, odd->span, "mixed-dialects",
        "this program mixes dialects: %s is of %s, but %s (line %u) is of %s; in that dialect, %s",
        odd->construct.what, names[odd - survey->of], usual->construct.what,
        source_locate(unit->sources, usual->span).line, names[usual - survey->of],
        odd->construct.instead);
    diagnostics_note(unit->diagnostics, error, usual->span, "%s is here", usual->construct.what);
}

bool files_tell_dialect(Files *files, Dialect fallback) {
    Survey survey = {.files = files};
    for (size_t i = 0; i < files->all.count; i++)
        collect_definitions(files, files->all.items[i]);
    for (size_t i = 0; i < files->all.count; i++)
        survey_file(&survey, files->all.items[i]);
    bool is_spec = survey.of[DIALECT_SPEC].count, is_2019 = survey.of[DIALECT_2019].count;
    if (is_spec && survey.of[DIALECT_2019].mend.text)
        report_method(files->unit, survey.of[DIALECT_2019].mend);
    else if (is_spec && is_2019)
        report_mixture(files->unit, &survey);
    if (is_spec && is_2019)
        return false;
    files->unit->dialect = is_spec ? DIALECT_SPEC : is_2019 ? DIALECT_2019 : fallback;
    return true;
}
