#include "editor/verdicts.h"

// Of a longer trace the end is shown, where the violation is.
enum { MOST_STEPS = 300, LONGEST_VALUE = 60 };

typedef struct {
    const Analysis *analysis;
    json_t *by_uri;
} Conversion;

static const char *text_of(const json_t *object, const char *name) {
    const char *text = rpc_string(object, name);
    return text ? text : "";
}

static json_int_t number_of(const json_t *object, const char *name) {
    return json_integer_value(json_object_get(object, name));
}

// The report counts from 1, and its columns are characters.
static uint32_t offset_of(const Source *source, json_int_t line_number, json_int_t column) {
    Span line = source_line(source, (uint32_t)line_number);
    const char *cursor = source->text + line.start;
    while (--column > 0 && cursor < source->text + line.end)
        text_next_code_point(&cursor);
    return (uint32_t)(cursor - source->text);
}

// A step has no end of its own, but its text as it stands on the line.
static Span span_of(const Analysis *analysis, const json_t *place) {
    FOR_EACH (entry, analysis->unit->sources->files) {
        const Source *source = *entry;
        if (!same_text(source->path, text_of(place, "file")))
            continue;
        uint32_t start = offset_of(source, number_of(place, "line"), number_of(place, "column"));
        const char *text = text_of(place, "text");
        uint32_t length =
            strncmp(source->text + start, text, strlen(text)) == 0 ? (uint32_t)strlen(text) : 0;
        uint32_t end =
            number_of(place, "end_line")
                ? offset_of(source, number_of(place, "end_line"), number_of(place, "end_column"))
                : start + length;
        return (Span){source->id, start, end > start ? end : start};
    }
    return (Span){0};
}

static void add_changes(Text *text, json_t *changes) {
    const char *name, *separator = " ⇒ ";
    json_t *value;
    json_object_foreach(changes, name, value) {
        char *shown = json_is_null(value) ? NULL : json_dumps(value, JSON_ENCODE_ANY);
        text_format(text, "%s%s = %.*s%s", separator, name, LONGEST_VALUE,
                    shown ? shown : "undefined", shown && strlen(shown) > LONGEST_VALUE ? "…" : "");
        free(shown);
        separator = ", ";
    }
}

// Editors sort related places by file and line, so each one carries its number.
static void relate_step(json_t *diagnostic, const Analysis *analysis, const json_t *step,
                        json_int_t loop_start) {
    Text text = {0};
    json_int_t number = number_of(step, "step");
    text_format(&text, "step %" JSON_INTEGER_FORMAT "%s, %s: %s", number,
                loop_start && number >= loop_start ? " (repeats)" : "", text_of(step, "thread"),
                text_of(step, "text"));
    if (rpc_string(step, "note"))
        text_format(&text, " (%s)", rpc_string(step, "note"));
    add_changes(&text, json_object_get(step, "changes"));
    problems_relate(diagnostic, analysis, span_of(analysis, step), text_string(&text));
    text_free(&text);
}

static void relate_trace(json_t *diagnostic, const Analysis *analysis, const json_t *result) {
    const json_t *steps = json_object_get(result, "trace");
    size_t count = json_array_size(steps);
    for (size_t i = count > MOST_STEPS ? count - MOST_STEPS : 0; i < count; i++)
        relate_step(diagnostic, analysis, json_array_get(steps, i),
                    number_of(result, "loop_start"));
}

// The formula that a result is about, or else the head of `main`.
static Span subject_of(const Analysis *analysis, const json_t *result) {
    const Unit *unit = analysis->unit;
    FOR_EACH (block, unit->formulas)
        if (same_text((*block)->name, text_of(result, "name")) &&
            same_text((*block)->is_reach ? "reach" : "ltl", text_of(result, "check")))
            return (*block)->span;
    return unit->main ? unit->main->head : (Span){0};
}

static const char *explanation(Arena *arena, const json_t *result, const char *message) {
    Text text = {0};
    if (!same_text(text_of(result, "name"), text_of(result, "check")))
        text_format(&text, "%s: ", text_of(result, "name"));
    text_add(&text, message);
    if (rpc_string(result, "summary"))
        text_format(&text, "\n%s", rpc_string(result, "summary"));
    if (json_is_false(json_object_get(result, "exact")))
        text_add(&text, "\nThe trace guesses unknown values, so it may not be possible.");
    const json_t *hints = json_object_get(result, "hints");
    for (size_t i = 0; i < json_array_size(hints); i++)
        if (json_is_string(json_array_get(hints, i)))
            text_format(&text, "\nhint: %s", json_string_value(json_array_get(hints, i)));
    return text_move(&text, arena);
}

// The findings of one trace are one problem. Those of dead code are each their own.
static void add_violation(const Conversion *conversion, const json_t *result) {
    const Analysis *analysis = conversion->analysis;
    const json_t *findings = json_object_get(result, "findings");
    const char *check = text_of(result, "check");
    bool is_dead_code = same_text(check, "deadcode");
    json_t *diagnostic = NULL;
    for (size_t i = 0; i == 0 || i < json_array_size(findings); i++) {
        const json_t *finding = json_array_get(findings, i);
        const char *message = finding ? text_of(finding, "message") : "violated";
        Span span = finding ? span_of(analysis, finding) : subject_of(analysis, result);
        if (is_dead_code)
            problems_add(conversion->by_uri, analysis,
                         (Problem){PROBLEM_WARNING, check, message, span});
        else if (diagnostic)
            problems_relate(diagnostic, analysis, span, message);
        else
            diagnostic =
                problems_add(conversion->by_uri, analysis,
                             (Problem){PROBLEM_ERROR, check,
                                       explanation(analysis->unit->arena, result, message), span});
    }
    if (diagnostic)
        relate_trace(diagnostic, analysis, result);
}

// A `reach` that holds has a trace too, which shows how.
static void add_witness(const Conversion *conversion, const json_t *result) {
    const Analysis *analysis = conversion->analysis;
    Problem problem = {PROBLEM_HINT, text_of(result, "check"),
                       explanation(analysis->unit->arena, result, "this can happen"),
                       subject_of(analysis, result)};
    relate_trace(problems_add(conversion->by_uri, analysis, problem), analysis, result);
}

static void add_result(const Conversion *conversion, const json_t *result) {
    const Analysis *analysis = conversion->analysis;
    if (same_text(text_of(result, "verdict"), "violated"))
        add_violation(conversion, result);
    else if (json_array_size(json_object_get(result, "trace")))
        add_witness(conversion, result);
    if (same_text(text_of(result, "verdict"), "inconclusive"))
        problems_add(conversion->by_uri, analysis,
                     (Problem){PROBLEM_INFORMATION, text_of(result, "check"),
                               arena_format(analysis->unit->arena, "%s is inconclusive: %s",
                                            text_of(result, "name"), text_of(result, "reason")),
                               subject_of(analysis, result)});
    const json_t *more = json_object_get(result, "more");
    for (size_t i = 0; i < json_array_size(more); i++)
        add_result(conversion, json_array_get(more, i));
}

static void add_diagnostic(const Conversion *conversion, const json_t *diagnostic) {
    const Analysis *analysis = conversion->analysis;
    Problem problem = {
        same_text(text_of(diagnostic, "severity"), "error") ? PROBLEM_ERROR : PROBLEM_WARNING,
        text_of(diagnostic, "code"), text_of(diagnostic, "message"), span_of(analysis, diagnostic)};
    FOR_EACH (known, analysis->unit->diagnostics->all)
        if (same_text((*known)->code, problem.code) &&
            (*known)->span.source == problem.span.source &&
            (*known)->span.start == problem.span.start)
            return;
    json_t *added = problems_add(conversion->by_uri, analysis, problem);
    const json_t *notes = json_object_get(diagnostic, "notes");
    for (size_t i = 0; i < json_array_size(notes); i++)
        problems_relate(added, analysis, span_of(analysis, json_array_get(notes, i)),
                        text_of(json_array_get(notes, i), "message"));
}

json_t *verdicts_problems(const Analysis *analysis, const json_t *report) {
    Conversion conversion = {analysis, json_object()};
    const json_t *diagnostics = json_object_get(report, "diagnostics");
    const json_t *results = json_object_get(report, "results");
    for (size_t i = 0; i < json_array_size(diagnostics); i++)
        add_diagnostic(&conversion, json_array_get(diagnostics, i));
    for (size_t i = 0; i < json_array_size(results); i++)
        add_result(&conversion, json_array_get(results, i));
    return conversion.by_uri;
}

void verdicts_summarise(const json_t *report, Text *summary) {
    static const char *const verdicts[] = {"violated", "inconclusive", "holds"};
    const json_t *results = json_object_get(report, "results");
    for (size_t verdict = 0; verdict < COUNT_OF(verdicts); verdict++) {
        size_t count = 0;
        for (size_t i = 0; i < json_array_size(results); i++)
            count += same_text(text_of(json_array_get(results, i), "verdict"), verdicts[verdict]);
        if (count)
            text_format(summary, "%s%zu %s", summary->length ? ", " : "", count,
                        count > 1 && same_text(verdicts[verdict], "holds") ? "hold"
                                                                           : verdicts[verdict]);
    }
    if (!summary->length)
        text_add(summary, "not checked: see the error");
}
