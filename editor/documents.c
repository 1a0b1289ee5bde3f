#include "editor/documents.h"

#include "parser/parser.h"
#include "report/formats/json.h"

Document *documents_find(const Documents *documents, const char *uri) {
    FOR_EACH (document, documents->open)
        if (same_text((*document)->origin.uri, uri))
            return *document;
    return NULL;
}

static const Document *find_file(const Documents *documents, const char *identity) {
    FOR_EACH (document, documents->open)
        if ((*document)->path && same_text((*document)->origin.identity, identity))
            return *document;
    return NULL;
}

Document *documents_open(Documents *documents, const char *uri) {
    Document *document = memory_allocate(sizeof *document);
    Arena *arena = &document->arena;
    document->origin.uri = document->origin.identity = arena_string(arena, uri);
    document->path = places_path_of_uri(arena, uri);
    if (document->path)
        document->origin.identity = places_identity(arena, document->path);
    ARRAY_PUSH(&documents->open, document);
    return document;
}

static void free_analysis(Analysis *analysis) {
    if (analysis)
        arena_free(&analysis->arena);
    free(analysis);
}

static void free_document(Document *document) {
    if (document->typed != document->latest)
        free_analysis(document->typed);
    free_analysis(document->latest);
    json_decref(document->problems);
    json_decref(document->verdicts);
    text_free(&document->text);
    arena_free(&document->arena);
    free(document);
}

void documents_close(Documents *documents, Document *document) {
    size_t kept = 0;
    for (size_t i = 0; i < documents->open.count; i++)
        if (documents->open.items[i] != document)
            documents->open.items[kept++] = documents->open.items[i];
    documents->open.count = kept;
    free_document(document);
}

void documents_free(Documents *documents) {
    FOR_EACH (document, documents->open)
        free_document(*document);
    ARRAY_FREE(&documents->open);
}

bool documents_edit(Document *document, const json_t *change) {
    const json_t *text = json_object_get(change, "text"), *range = json_object_get(change, "range");
    const char *old = text_string(&document->text);
    size_t length = document->text.length, from = 0, to = length;
    Position start, end;
    if (range && !json_is_null(range)) {
        if (!places_read_range(range, &start, &end))
            return false;
        from = places_offset(old, length, start);
        to = places_offset(old, length, end);
    }
    if (!json_is_string(text) || from > to)
        return false;
    Text edited = {0};
    text_add_bytes(&edited, old, from);
    text_add_bytes(&edited, json_string_value(text), json_string_length(text));
    text_add_bytes(&edited, old + to, length - to);
    text_free(&document->text);
    document->text = edited;
    return true;
}

bool documents_depends_on(const Document *document, const char *identity) {
    if (!document->latest)
        return true;
    FOR_EACH (origin, document->latest->origins)
        if (origin->identity && same_text(origin->identity, identity))
            return true;
    FOR_EACH (diagnostic, document->latest->unit->diagnostics->all)
        if (same_text((*diagnostic)->code, "missing-import") ||
            same_text((*diagnostic)->code, "unreadable-file"))
            return true;
    return false;
}

// An editor may leave the file's last line end out of its text, or put one in.
static bool is_on_disk(const Source *source) {
    Arena arena = {0};
    const char *problem;
    const Source *saved =
        source_read(&(Sources){.arena = &arena}, SOURCE_MAIN, source->path, &problem);
    uint32_t shorter = saved && saved->length < source->length ? saved->length : source->length;
    bool is_same = saved && memcmp(saved->text, source->text, shorter) == 0 &&
                   strspn(saved->text + shorter, "\n") == saved->length - shorter &&
                   strspn(source->text + shorter, "\n") == source->length - shorter;
    arena_free(&arena);
    return is_same;
}

bool documents_are_saved(const Documents *documents, const Document *document) {
    const Analysis *analysis = document->latest;
    for (size_t i = 0; i < analysis->origins.count; i++) {
        const char *identity = analysis->origins.items[i].identity;
        if (identity && find_file(documents, identity) &&
            !is_on_disk(analysis->unit->sources->files.items[i]))
            return false;
    }
    return document->path != NULL;
}

bool documents_is_as_imported(const Documents *documents, const Document *document) {
    FOR_EACH (other, documents->open) {
        const Analysis *analysis = (*other)->latest;
        for (size_t i = 0; analysis && i < analysis->origins.count; i++) {
            const char *uri = analysis->origins.items[i].uri;
            if (uri && same_text(uri, document->origin.uri))
                return same_text(analysis->unit->sources->files.items[i]->text,
                                 text_string(&document->text));
        }
    }
    return false;
}

static const char *open_text(void *documents, const char *path) {
    Arena arena = {0};
    const Document *document = find_file(documents, places_identity(&arena, path));
    arena_free(&arena);
    return document ? text_string(&document->text) : NULL;
}

// Text that is no source, such as one with a NUL, is reported and read as an empty one.
static const Source *add_source(Unit *unit, const Document *document) {
    const char *path = document->path ? document->path : "untitled", *problem = NULL;
    const Source *source =
        source_add(unit->sources, SOURCE_MAIN, path, text_string(&document->text),
                   document->text.length, &problem);
    if (source)
        return source;
    diagnostics_error(unit->diagnostics, (Span){0}, "unreadable-file", "%s", problem);
    return source_add(unit->sources, SOURCE_MAIN, path, "", 0, &problem);
}

// As for `inicheck types`, a deadline is no mistake, and a predicate is left to the check.
static void type_formulas(Analysis *analysis) {
    FOR_EACH (block, analysis->unit->formulas) {
        Property *property =
            (*block)->is_predicate
                ? NULL
                : ltl_from_declaration(analysis->unit, analysis->typing, *block, true);
        if (property)
            ARENA_PUSH(&analysis->arena, &analysis->properties, property);
    }
}

static Origin origin_of_import(const Documents *documents, Arena *arena, const Source *source) {
    if (source->kind != SOURCE_IMPORT)
        return (Origin){0};
    const char *identity = places_identity(arena, source->path);
    const Document *open = find_file(documents, identity);
    return (Origin){open ? arena_string(arena, open->origin.uri)
                         : places_uri_of_path(arena, identity),
                    identity};
}

static Analysis *analyse(Documents *documents, const Document *document) {
    Analysis *analysis = memory_allocate(sizeof *analysis);
    Unit *unit = analysis->unit = parser_new_unit(&analysis->arena);
    unit->sources->open_text = open_text;
    unit->sources->editor = documents;
    analysis->source = add_source(unit, document);
    if (!unit->diagnostics->error_count &&
        parser_parse_source(unit, analysis->source, documents->dialect))
        analysis->typing = documents->type ? documents->type(documents->context, unit)
                                           : typecheck_unit(unit, false);
    if (!unit->diagnostics->error_count)
        type_formulas(analysis);
    diagnostics_sort(unit->diagnostics);
    FOR_EACH (source, unit->sources->files)
        ARENA_PUSH(unit->arena, &analysis->origins,
                   *source == analysis->source ? document->origin
                                               : origin_of_import(documents, unit->arena, *source));
    return analysis;
}

void documents_analyse(Documents *documents, Document *document) {
    if (document->latest != document->typed)
        free_analysis(document->latest);
    document->latest = analyse(documents, document);
    if (document->latest->typing) {
        free_analysis(document->typed);
        document->typed = document->latest;
    }
    document->is_stale = false;
}

json_t *documents_location(const Analysis *analysis, Span span) {
    const Source *source = source_of(analysis->unit->sources, span);
    const char *uri = source ? analysis->origins.items[source->id - 1].uri : NULL;
    return uri ? json_pack("{so so}", "uri", report_json_string(uri), "range",
                           places_range(source, span))
               : NULL;
}
