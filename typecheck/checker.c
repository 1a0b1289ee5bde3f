#include "typecheck/checker.h"

bool checker_is_2019(const Typing *typing) {
    return typing->unit->dialect == DIALECT_2019;
}

bool checker_is_library(const Typing *typing, Span span) {
    const Source *source = source_of(typing->unit->sources, span);
    return source && source->kind == SOURCE_LIBRARY;
}

void checker_report_duplicate(Typing *typing, const char *what, const char *name, Span again,
                              Span first) {
    Diagnostic *error =
        REPORT_ERROR(typing, again, "duplicate-name", "the %s '%s' is given twice", what, name);
    if (first.source)
        REPORT_NOTE(typing, error, first, "the first is here");
}

Diagnostic *checker_report_undeclared(Typing *typing, Span span, const char *code,
                                      const char *subject) {
    if (typing->strict)
        return REPORT_ERROR(typing, span, code, "%s is not declared", subject);
    return REPORT_WARNING(typing, span, code, "%s is not declared, so it counts as external",
                          subject);
}
