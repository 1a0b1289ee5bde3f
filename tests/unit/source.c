// Decoding of files, and places in them.
#include "base/source.h"
#include "base/text.h"
#include "check.h"

#define BYTES(literal) literal, sizeof(literal) - 1

static const char *decoded(Sources *sources, const char *bytes, size_t length) {
    const char *problem = NULL;
    const Source *source = source_add(sources, SOURCE_MAIN, "a.ini", bytes, length, &problem);
    return source ? source->text : problem;
}

static void test_encodings(Sources *sources) {
    CHECK_TEXT(decoded(sources, BYTES("")), "");
    CHECK_TEXT(decoded(sources, BYTES("a\r\nb\rc\n\r\nd")), "a\nb\nc\n\nd");
    CHECK_TEXT(decoded(sources, BYTES("\xEF\xBB\xBFz\xC3\xA9")), "zé");
    CHECK_TEXT(decoded(sources, BYTES("\xE9 \x80 \x93z\x94")), "é € “z”");
    CHECK_TEXT(decoded(sources, BYTES("\xFF\xFEz\0\r\0\n\0\x3D\xD8\x00\xDE")), "z\n😀");
    CHECK_TEXT(decoded(sources, BYTES("\xFE\xFF\0z\0\xE9")), "zé");
    CHECK_TEXT(decoded(sources, BYTES("y\0z\0")), "yz");
    CHECK_TEXT(decoded(sources, BYTES("\0y\0z")), "yz");
    CHECK_TEXT(decoded(sources, BYTES("\xFF\xFE\0\0z\0\0\0")), "z");
    CHECK_TEXT(decoded(sources, BYTES("z\r\n\x1A")), "z\n");
    CHECK(strstr(decoded(sources, BYTES("some text with one \0 in it")), "not a text file"));
    CHECK(strstr(decoded(sources, BYTES("\xFF\xFEz")), "not a text file"));
}

static void test_unreadable_files(Sources *sources) {
    const char *problem = NULL;
    CHECK(!source_read(sources, SOURCE_MAIN, "/", &problem));
    CHECK_TEXT(problem, "cannot read '/': Is a directory");
    CHECK(!source_read(sources, SOURCE_MAIN, "/dev/zero", &problem));
    CHECK(strstr(problem, "16 MB"));
}

static Source *add_text(Sources *sources, const char *text) {
    const char *problem = NULL;
    return source_add(sources, SOURCE_MAIN, "a.ini", text, strlen(text), &problem);
}

static void test_places(Sources *sources) {
    const Source *source = add_text(sources, "one\n  é two \nthree");
    Location location = source_locate(sources, (Span){source->id, 9, 16});
    CHECK_INT(location.line, 2);
    CHECK_INT(location.column, 5);
    CHECK_INT(location.end_line, 3);
    CHECK_INT(location.end_column, 3);
    CHECK_TEXT(source_text(sources, source_line(source, 3)), "three");
    CHECK_TEXT(source_first_line(sources, (Span){source->id, 4, 16}), "é two");
    CHECK_INT(source_locate(sources, (Span){0}).line, 0);
}

static void test_columns_of_a_long_line(Sources *sources) {
    Text text = {0};
    text_add(&text, "first\n");
    for (int i = 0; i < 1000; i++)
        text_add(&text, "€");
    uint32_t id = add_text(sources, text_string(&text))->id;
    for (uint32_t i = 0; i <= 1000; i++)
        CHECK_INT(source_locate(sources, (Span){id, 6 + 3 * i, 6 + 3 * i}).column, i + 1);
    text_free(&text);
}

int main(void) {
    Arena arena = {0};
    Sources sources = {.arena = &arena};
    test_encodings(&sources);
    test_unreadable_files(&sources);
    test_places(&sources);
    test_columns_of_a_long_line(&sources);
    arena_free(&arena);
    return check_finish();
}
