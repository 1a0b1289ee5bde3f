#include "report/report.h"

#include "result/snapshots.h"
#include "result/variables.h"

#include <string.h>

enum { REPLACEMENT_CHARACTER = 0xFFFD };

const char *const report_dialect_names[] = {[DIALECT_SPEC] = "spec", [DIALECT_2019] = "2019"};
const char *const report_fairness_names[] = {
    [FAIRNESS_NONE] = "none", [FAIRNESS_WEAK] = "weak", [FAIRNESS_STRONG] = "strong"};
const char *const report_rules_names[] = {"order", "any"};
const char *const report_granularity_names[] = {"statement", "access"};

size_t report_find_name(const char *name, const char *const *names, size_t count) {
    size_t index = 0;
    while (index < count && strcmp(names[index], name) != 0)
        index++;
    return index;
}

const char *report_verdict_name(Verdict verdict) {
    static const char *const names[] = {[VERDICT_HOLDS] = "holds",
                                        [VERDICT_VIOLATED] = "violated",
                                        [VERDICT_INCONCLUSIVE] = "inconclusive"};
    return names[verdict];
}

static void answer_question(Arena *arena, Result *result) {
    result->check = CHECK_REACH;
    if (result->verdict == VERDICT_HOLDS) {
        result->verdict = VERDICT_VIOLATED;
        ARENA_PUSH(arena, &result->findings,
                   (Finding){"no execution makes this condition true", result->property->span});
    } else if (result->verdict == VERDICT_VIOLATED) {
        result->verdict = VERDICT_HOLDS;
        for (size_t i = 0; i < result->findings.count; i++)
            result->findings.items[i].message = "the condition becomes true here";
    }
}

static void list_settings(Report *report, const char *opening, const char *prefix, WordList words) {
    Text text = {0};
    for (size_t i = 0; i < words.count; i++)
        text_format(&text, "%s`%s%s`", i ? ", " : opening, prefix, words.items[i]);
    if (words.count)
        ARENA_PUSH(report->unit->arena, &report->results.assumptions,
                   text_move(&text, report->unit->arena));
}

void report_conclude(Report *report) {
    for (size_t i = 0; i < report->results.results.count; i++) {
        Result *result = &report->results.results.items[i];
        if (result->property && result->property->is_reach)
            answer_question(report->unit->arena, result);
    }
    list_settings(report, "the file's `options` set ", "", report->file_options);
    list_settings(report, "literals are replaced: ", "-D ", report->definitions);
}

bool report_warns_of(const Diagnostic *diagnostic, const Result *result) {
    if (diagnostic->severity == SEVERITY_ERROR)
        return false;
    if (!result)
        return strcmp(diagnostic->code, "ignored-annotation") == 0 ||
               strcmp(diagnostic->code, "await-is-a-call") == 0;
    Span span = diagnostic->span, formula = result->property ? result->property->span : (Span){0};
    return formula.source && span.source == formula.source && span.start >= formula.start &&
           span.start < formula.end;
}

const Result *report_first_trace(const Report *report) {
    for (size_t i = 0; i < report->results.results.count; i++)
        if (report->results.results.items[i].trace.steps.count)
            return &report->results.results.items[i];
    return NULL;
}

static uint32_t next_character(const char **cursor) {
    static const uint32_t smallest[] = {0, 0x80, 0x800, 0x10000};
    const char *start = *cursor;
    if (strncmp(start, SNAPSHOTS_NUL, strlen(SNAPSHOTS_NUL)) == 0) {
        *cursor += strlen(SNAPSHOTS_NUL);
        return 0;
    }
    unsigned char lead = (unsigned char)*start;
    int following = (lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
    uint32_t character = text_next_code_point(cursor);
    bool has_lead = lead < 0x80 || (lead >= 0xC0 && lead < 0xF8);
    bool is_surrogate = character >= 0xD800 && character <= 0xDFFF;
    if (has_lead && *cursor == start + 1 + following && character >= smallest[following] &&
        character <= 0x10FFFF && !is_surrogate)
        return character;
    *cursor = start + 1;
    return REPLACEMENT_CHARACTER;
}

void report_add_valid(Text *text, const char *bytes) {
    while (*bytes)
        text_add_code_point(text, next_character(&bytes));
}

const char *report_step_text(const Sources *sources, const TraceStep *step) {
    if (step->text && *step->text)
        return step->text;
    uint32_t line = source_locate(sources, step->span).line;
    return source_first_line(sources, source_line(source_of(sources, step->span), line));
}

static bool is_invisible(uint32_t character) {
    return character < 0x20 || (character >= 0x7F && character <= 0x9F) ||
           (character >= 0x2028 && character <= 0x202E) ||
           (character >= 0x2066 && character <= 0x2069);
}

void report_add_visible(Text *text, const char *bytes) {
    while (*bytes) {
        uint32_t character = next_character(&bytes);
        if (character == '\n' || character == '\t' || character == '\r')
            text_add(text, character == '\n' ? "\\n" : character == '\t' ? "\\t" : "\\r");
        else if (is_invisible(character))
            text_format(text, character < 0x80 ? "\\x%02x" : "\\u%04x", character);
        else
            text_add_code_point(text, character);
    }
}

const char *report_picks(Arena *arena, const TraceStep *step) {
    enum { MOST_PICKS = 8 };
    if (!step->picks.count || step->changes.count || step->messages.count || step->output)
        return NULL;
    Text text = {0};
    for (size_t i = 0; i < step->picks.count && i < MOST_PICKS; i++) {
        text_add(&text, i ? ", " : "picks ");
        variables_add_value(&text, step->picks.items[i]);
    }
    text_add(&text, step->picks.count > MOST_PICKS ? ", ..." : "");
    return text_move(&text, arena);
}
