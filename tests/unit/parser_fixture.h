// Parses texts for the parser's tests.
#ifndef INICHECK_TESTS_PARSER_FIXTURE_H
#define INICHECK_TESTS_PARSER_FIXTURE_H

#include "check.h"
#include "parser/parser.h"

static Arena arena;

static inline Unit *parsed_as(Dialect fallback, const char *text) {
    Unit *unit = parser_new_unit(&arena);
    const char *problem = NULL;
    parser_parse_source(
        unit, source_add(unit->sources, SOURCE_MAIN, "test.ini", text, strlen(text), &problem),
        fallback);
    return unit;
}

static inline Unit *parsed(const char *text) {
    return parsed_as(DIALECT_SPEC, text);
}

// "line:code" for each diagnostic, with spaces between.
static inline const char *problems(Unit *unit) {
    const char *list = "";
    diagnostics_sort(unit->diagnostics);
    for (size_t i = 0; i < unit->diagnostics->all.count; i++) {
        const Diagnostic *one = unit->diagnostics->all.items[i];
        list = arena_format(&arena, "%s%s%u:%s", list, i ? " " : "",
                            source_locate(unit->sources, one->span).line, one->code);
    }
    return list;
}

#endif
