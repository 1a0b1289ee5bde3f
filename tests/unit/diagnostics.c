// The order and the printed form of diagnostics.
#include "base/diagnostics.h"
#include "check.h"

static const char *printed(const Diagnostics *diagnostics, const Sources *sources) {
    char *bytes = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&bytes, &length);
    diagnostics_print(diagnostics, sources, stream, false);
    fclose(stream);
    const char *copy = arena_string(sources->arena, bytes);
    free(bytes);
    return copy;
}

// One error, at the first "bad" in the text.
static const char *error_in(Arena *arena, const char *path, const char *text) {
    Sources sources = {.arena = arena};
    Diagnostics diagnostics = {.arena = arena};
    const char *problem = NULL;
    source_add(&sources, SOURCE_MAIN, path, text, strlen(text), &problem);
    uint32_t start = (uint32_t)(strstr(text, "bad") - text);
    diagnostics_error(&diagnostics, (Span){1, start, start + 3}, "code", "wrong");
    return printed(&diagnostics, &sources);
}

static void test_excerpts(Arena *arena) {
    CHECK_TEXT(error_in(arena, "a.ini", "\n\té\tbad\n"), "a.ini:2:4: error: wrong [code]\n"
                                                         "    2 |     é   bad\n"
                                                         "      |         ^^^\n");
    CHECK_TEXT(error_in(arena, "\033\n\x9B.ini", "\033[2J bad"),
               "␛␊\uFFFD.ini:1:6: error: wrong [code]\n"
               "    1 | ␛[2J bad\n"
               "      |      ^^^\n");
    const char *windowed =
        error_in(arena, "a.ini", arena_format(arena, "%5000s%5000s", "bad", "end"));
    CHECK_TEXT(windowed, arena_format(arena,
                                      "a.ini:1:4998: error: wrong [code]\n"
                                      "    1 | ...%83s%77s...\n"
                                      "      |    %83s\n",
                                      "bad", "", "^^^"));
}

static void test_order_and_repeats(Arena *arena) {
    Sources sources = {.arena = arena};
    Diagnostics diagnostics = {.arena = arena};
    diagnostics_warning(&diagnostics, (Span){0}, "minor", "odd");
    Diagnostic *error = diagnostics_error(&diagnostics, (Span){0}, "major", "no %s", "file");
    diagnostics_note(&diagnostics, error, (Span){0}, "see");
    CHECK(!diagnostics_error(&diagnostics, (Span){0}, "major", "no file"));
    CHECK_INT(diagnostics.error_count, 1);
    diagnostics_sort(&diagnostics);
    CHECK_TEXT(printed(&diagnostics, &sources), "inicheck: error: no file [major]\n"
                                                "inicheck: note: see\n"
                                                "inicheck: warning: odd [minor]\n");
}

static void test_nearest(void) {
    static const char *const names[] = {"x", "counter", "count", "zipped"};
    CHECK_TEXT(diagnostics_nearest("cuont", names, COUNT_OF(names)), "count");
    CHECK_TEXT(diagnostics_nearest("ZIPPED", names, COUNT_OF(names)), "zipped");
    CHECK(!diagnostics_nearest("y", names, COUNT_OF(names)));
    CHECK(!diagnostics_nearest("pressure", names, COUNT_OF(names)));
}

int main(void) {
    Arena arena = {0};
    test_excerpts(&arena);
    test_order_and_repeats(&arena);
    test_nearest();
    arena_free(&arena);
    return check_finish();
}
