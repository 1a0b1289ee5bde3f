#include "editor/problems.h"

#include "report/formats/json.h"

// More than this in one file help nobody, and would only slow the editor.
enum { MOST_PROBLEMS = 1000 };

// The array under this key, which is made if need be.
static json_t *list_in(json_t *object, const char *key) {
    if (!json_object_get(object, key))
        json_object_set_new(object, key, json_array());
    return json_object_get(object, key);
}

static bool is_in_a_file(const Analysis *analysis, Span span) {
    return source_of(analysis->unit->sources, span) && analysis->origins.items[span.source - 1].uri;
}

static Span in_a_file(const Analysis *analysis, Span span) {
    return is_in_a_file(analysis, span) ? span : source_line(analysis->source, 1);
}

static json_t *problem_json(const Analysis *analysis, Problem problem) {
    enum { TAG_UNNECESSARY = 1 };
    Span span = in_a_file(analysis, problem.span);
    json_t *diagnostic = json_pack(
        "{so si ss so so}", "range", places_range(source_of(analysis->unit->sources, span), span),
        "severity", problem.level, "source", "inicheck", "code", report_json_string(problem.code),
        "message", report_json_string(problem.message));
    bool is_needless =
        same_text(problem.code, "deadcode") || same_text(problem.code, "unused-function");
    if (is_needless && problem.level == PROBLEM_WARNING)
        json_object_set_new(diagnostic, "tags", json_pack("[i]", TAG_UNNECESSARY));
    return diagnostic;
}

json_t *problems_add(json_t *by_uri, const Analysis *analysis, Problem problem) {
    json_t *diagnostic = problem_json(analysis, problem);
    const char *uri = analysis->origins.items[in_a_file(analysis, problem.span).source - 1].uri;
    json_array_append_new(list_in(by_uri, uri), diagnostic);
    return diagnostic;
}

void problems_relate(json_t *diagnostic, const Analysis *analysis, Span span, const char *message) {
    json_t *location = documents_location(analysis, span);
    if (location)
        json_array_append_new(
            list_in(diagnostic, "relatedInformation"),
            json_pack("{so so}", "location", location, "message", report_json_string(message)));
}

// One that lies in a built-in library is shown at a note in the program, such as the call.
static Problem problem_of(const Analysis *analysis, const Diagnostic *diagnostic) {
    Span span = diagnostic->span;
    FOR_EACH (note, diagnostic->notes)
        span = is_in_a_file(analysis, span) ? span : note->span;
    return (Problem){diagnostic->severity == SEVERITY_ERROR ? PROBLEM_ERROR : PROBLEM_WARNING,
                     diagnostic->code, diagnostic->message, span};
}

// Else a program could look sound while an error in a file out of sight keeps it from being
// checked.
static void point_to_import(json_t *by_uri, const Analysis *analysis, const Diagnostic *error) {
    const Sources *sources = analysis->unit->sources;
    const char *name = basename(source_of(sources, error->span)->path);
    Span whole = {analysis->source->id, 0, analysis->source->length};
    Problem problem = {PROBLEM_ERROR, "error-in-import",
                       arena_format(sources->arena, "the imported '%s' has an error", name),
                       source_find_word(sources, whole, name)};
    problems_relate(problems_add(by_uri, analysis, problem), analysis, error->span, error->message);
}

json_t *problems_of(const Analysis *analysis) {
    json_t *by_uri = json_object();
    const Diagnostics *diagnostics = analysis->unit->diagnostics;
    uint32_t pointed_to = 0;
    for (size_t i = 0; i < diagnostics->all.count && i < MOST_PROBLEMS; i++) {
        const Diagnostic *diagnostic = diagnostics->all.items[i];
        bool is_own = diagnostic->span.source == analysis->source->id;
        if (is_own && same_text(diagnostic->code, "configuration-file"))
            continue;
        json_t *added = problems_add(by_uri, analysis, problem_of(analysis, diagnostic));
        FOR_EACH (note, diagnostic->notes)
            problems_relate(added, analysis, note->span, note->message);
        if (diagnostic->severity == SEVERITY_ERROR && !is_own &&
            is_in_a_file(analysis, diagnostic->span) && diagnostic->span.source != pointed_to) {
            point_to_import(by_uri, analysis, diagnostic);
            pointed_to = diagnostic->span.source;
        }
    }
    return by_uri;
}

// A file that several programs import gets the same diagnostics from each.
static void merge_list(json_t *list, const json_t *more) {
    size_t before = json_array_size(list);
    for (size_t i = 0; i < json_array_size(more); i++) {
        json_t *diagnostic = json_array_get(more, i);
        bool is_known = false;
        for (size_t j = 0; j < before && !is_known; j++)
            is_known = json_equal(json_array_get(list, j), diagnostic);
        if (!is_known)
            json_array_append(list, diagnostic);
    }
}

static void merge(json_t *all, json_t *by_uri) {
    const char *uri;
    json_t *list;
    json_object_foreach(by_uri, uri, list) merge_list(list_in(all, uri), list);
}

static void send_list(Rpc *rpc, const Documents *documents, const char *uri, json_t *list) {
    json_t *parameters =
        json_pack("{ss so}", "uri", uri, "diagnostics", list ? json_incref(list) : json_array());
    const Document *document = documents_find(documents, uri);
    if (document)
        json_object_set_new(parameters, "version", json_integer(document->version));
    rpc_notify(rpc, "textDocument/publishDiagnostics", parameters);
}

void problems_publish(Rpc *rpc, const Documents *documents, json_t **published, json_t *edited) {
    json_t *all = json_object(), *concerned = json_object(), *ignored;
    FOR_EACH (document, documents->open) {
        merge(all, (*document)->problems);
        merge(all, (*document)->verdicts);
    }
    json_object_update(concerned, edited);
    json_object_update(concerned, *published);
    json_object_update(concerned, all);
    const char *uri;
    json_object_foreach(concerned, uri, ignored) {
        json_t *list = json_object_get(all, uri);
        if (json_object_get(edited, uri) || !json_equal(list, json_object_get(*published, uri)))
            send_list(rpc, documents, uri, list);
    }
    json_decref(concerned);
    json_decref(*published);
    *published = all;
}

static const char *title_of(const Sources *sources, Mend mend) {
    if (!*mend.text)
        return arena_format(sources->arena, "Remove '%s'", source_first_line(sources, mend.span));
    int length = (int)strcspn(mend.text, "\n");
    length -= length && mend.text[length - 1] == ' ';
    return arena_format(sources->arena, "%s '%.*s'",
                        mend.span.start == mend.span.end ? "Insert" : "Write", length, mend.text);
}

static json_t *quick_fix(const Analysis *analysis, const Diagnostic *diagnostic) {
    const Sources *sources = analysis->unit->sources;
    Mend mend = diagnostic->mend;
    json_t *edit =
        json_pack("{s{s[{so so}]}}", "changes", analysis->origins.items[mend.span.source - 1].uri,
                  "range", places_range(source_of(sources, mend.span), mend.span), "newText",
                  report_json_string(mend.text));
    return json_pack("{so ss s[o] so}", "title", report_json_string(title_of(sources, mend)),
                     "kind", "quickfix", "diagnostics",
                     problem_json(analysis, problem_of(analysis, diagnostic)), "edit", edit);
}

json_t *problems_quick_fixes(const Analysis *analysis, Span part) {
    const Source *source = analysis->source;
    uint32_t start = source_line(source, source_line_at(source, part.start)).start;
    uint32_t end = source_line(source, source_line_at(source, part.end)).end;
    json_t *fixes = json_array();
    FOR_EACH (diagnostic, analysis->unit->diagnostics->all) {
        Span span = (*diagnostic)->span;
        if (span.source == source->id && span.start <= end && span.end >= start &&
            is_in_a_file(analysis, (*diagnostic)->mend.span))
            json_array_append_new(fixes, quick_fix(analysis, *diagnostic));
    }
    return fixes;
}
