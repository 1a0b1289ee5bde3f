// Follows imports, reading each file once.
#include "parser/files.h"

static const char library_directory[] = "ini/lib/";

static File *load(Files *files, File file, const char *identity);

static const char *base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static const char *directory_of(Arena *arena, const char *path) {
    return arena_copy(arena, path, (size_t)(base_name(path) - path));
}

// One name for all the paths that lead to a file.
static const char *identity_of(Arena *arena, const char *path) {
    char *real = realpath(path, NULL);
    const char *identity = arena_string(arena, real ? real : path);
    free(real);
    return identity;
}

static const char *find_on_disk(const Unit *unit, const File *importer, const char *path) {
    const char *beside =
        arena_format(unit->arena, "%s%s", *path == '/' ? "" : importer->directory, path);
    if (*path && source_exists(unit->sources, beside))
        return beside;
    return source_exists(unit->sources, path) ? path : NULL;
}

// The end of the path from "ini/lib/", when it names a built-in library.
static const char *find_library(const char *path) {
    const char *name = base_name(path);
    size_t length = strlen(library_directory);
    if ((size_t)(name - path) < length || strncmp(name - length, library_directory, length) != 0)
        return NULL;
    return files_library_text(name) ? name - length : NULL;
}

static void report_missing(Unit *unit, const Token *path) {
    const char *name = base_name(path->text);
    const char *hint = files_library_text(name)
                           ? arena_format(unit->arena, "; the built-in library is \"%s%s\"",
                                          library_directory, name)
                           : "";
    diagnostics_error(
        unit->diagnostics, path->span, "missing-import",
        "cannot find the import '%s' beside this file or from the working directory%s", path->text,
        hint);
}

static void add_chain(Text *text, const File *first, const File *last) {
    if (last != first)
        add_chain(text, first, last->importer);
    text_format(text, "%s -> ", last->source->path);
}

static void report_cycle(Unit *unit, const File *importer, const File *imported, Span span) {
    Text chain = {0};
    add_chain(&chain, imported, importer);
    diagnostics_error(unit->diagnostics, span, "import-cycle", "the imports form a cycle: %s%s",
                      text_string(&chain), imported->source->path);
    text_free(&chain);
}

static bool is_too_deep(const File *file) {
    int depth = 0;
    for (; file; file = file->importer)
        depth++;
    return depth > PARSER_MAXIMUM_NESTING;
}

static File *read_import(Files *files, File *importer, Span span, const char *path,
                         const char *identity, bool is_library) {
    Unit *unit = files->unit;
    if (is_too_deep(importer)) {
        diagnostics_error(unit->diagnostics, span, "nesting-too-deep",
                          "the nesting of imports is deeper than the limit of %d",
                          PARSER_MAXIMUM_NESTING);
        return NULL;
    }
    const char *problem = NULL, *text = is_library ? files_library_text(base_name(path)) : NULL;
    Source *source =
        text ? source_add(unit->sources, SOURCE_LIBRARY, path, text, strlen(text), &problem)
             : source_read(unit->sources, SOURCE_IMPORT, path, &problem);
    if (!source) {
        diagnostics_error(unit->diagnostics, span, "unreadable-file", "%s", problem);
        return NULL;
    }
    const char *directory = is_library ? importer->directory : directory_of(unit->arena, path);
    return load(
        files,
        (File){.source = source, .directory = directory, .importer = importer, .import_span = span},
        identity);
}

static File *follow_import(Files *files, File *importer, const Token *written) {
    Unit *unit = files->unit;
    const char *on_disk = find_on_disk(unit, importer, written->text);
    const char *path = on_disk ? on_disk : find_library(written->text);
    if (!path) {
        report_missing(unit, written);
        return NULL;
    }
    const char *identity = on_disk ? identity_of(unit->arena, path) : path;
    File *known = map_get(&files->by_identity, identity);
    if (!known)
        return read_import(files, importer, written->span, path, identity, !on_disk);
    if (!known->is_loading)
        return known;
    report_cycle(unit, importer, known, written->span);
    return NULL;
}

static void read_tokens(Unit *unit, File *file, bool placeholders) {
    const Source *source = file->source;
    uint32_t length = files_refuse_configuration(unit, source) ? 0 : source->length;
    ARRAY_FREE(&file->tokens.all);
    file->tokens = tokens_read(unit, (Span){source->id, 0, length}, placeholders);
    tokens_pair_brackets(unit, &file->tokens);
}

static File *load(Files *files, File file, const char *identity) {
    Arena *arena = files->unit->arena;
    File *loaded = arena_copy(arena, &file, sizeof file);
    ARENA_PUSH(arena, &files->all, loaded);
    map_put(&files->by_identity, arena, identity, loaded);
    read_tokens(files->unit, loaded, false);
    loaded->is_loading = true;
    for (const Token *token = loaded->tokens.all.items; token->kind != TOKEN_END;
         token = token_skip(token))
        if (token_is_word(token, "import") && token[1].kind == TOKEN_STRING)
            map_put_bytes(&loaded->imports, arena, &token[1].span.start, sizeof(uint32_t),
                          follow_import(files, loaded, token + 1));
    loaded->is_loading = false;
    return loaded;
}

void files_load(Files *files, const Source *source) {
    Arena *arena = files->unit->arena;
    load(files, (File){.source = source, .directory = directory_of(arena, source->path)},
         identity_of(arena, source->path));
}

File *files_imported(const File *importer, const Token *path) {
    return map_get_bytes(&importer->imports, &path->span.start, sizeof(uint32_t));
}

void files_expand_placeholders(Files *files) {
    for (size_t i = 0; i < files->all.count; i++)
        if (files->all.items[i]->tokens.has_brace_in_string)
            read_tokens(files->unit, files->all.items[i], true);
}

void files_free(Files *files) {
    for (size_t i = 0; i < files->all.count; i++)
        ARRAY_FREE(&files->all.items[i]->tokens.all);
}
