#include "typecheck/checker.h"

// Without a limit, a program with many unknown names would take quadratic time.
enum { MAXIMUM_SUGGESTION_WORK = 200000 };

bool checker_is_2019(const Typing *typing) {
    return typing->unit->dialect == DIALECT_2019;
}

bool checker_is_library(const Typing *typing, Span span) {
    const Source *source = source_of(typing->unit->sources, span);
    return source && source->kind == SOURCE_LIBRARY;
}

bool checker_may_suggest(const Typing *typing) {
    return typing->suggestion_work <= MAXIMUM_SUGGESTION_WORK;
}

const char *checker_suggest(Typing *typing, const char *name, const NameList *candidates) {
    if (!checker_may_suggest(typing))
        return "";
    typing->suggestion_work += candidates->count;
    const char *nearest = diagnostics_nearest(name, candidates->items, candidates->count);
    if (!nearest || same_text(nearest, name))
        return "";
    return arena_format(typing->arena, "; did you mean '%s'?", nearest);
}

void checker_report_duplicate(Typing *typing, const char *what, const char *name, Span again,
                              Span first) {
    Diagnostic *error =
        REPORT_ERROR(typing, again, "duplicate-name", "the %s '%s' is given twice", what, name);
    if (first.source)
        REPORT_NOTE(typing, error, first, "the first is here");
}

void checker_report_undeclared(Typing *typing, Span span, const char *code, const char *message) {
    if (typing->strict)
        REPORT_ERROR(typing, span, code, "%s", message);
    else
        REPORT_WARNING(typing, span, code, "%s", message);
}
