// Laying text out for a terminal.
#include "report/text/sheet.h"

#include "check.h"
#include "report/report.h"

static void check_sheet(Sheet *sheet, const char *expected) {
    CHECK_TEXT(text_string(&sheet->text), expected);
    text_free(&sheet->text);
    sheet->column = 0;
}

static void test_clipping(void) {
    Sheet sheet = {.width = 10};
    sheet_add_clipped(&sheet, INK_BAD, "0123456789", SIZE_MAX);
    check_sheet(&sheet, "0123456789");
    sheet_add_clipped(&sheet, INK_PLAIN, "0123456789a", SIZE_MAX);
    check_sheet(&sheet, "0123456...");
    sheet_add_clipped(&sheet, INK_PLAIN, "日本語のテキスト", 8);
    check_sheet(&sheet, "日本...");
    sheet_add_clipped(&sheet, INK_PLAIN, "abc", 2);
    check_sheet(&sheet, "..");
}

static void test_wrapping(void) {
    Sheet sheet = {.width = 12};
    sheet_paragraph(&sheet, "- ", INK_PLAIN, "one two three four");
    check_sheet(&sheet, "- one two\n  three four\n");
    sheet_paragraph(&sheet, "- ", INK_PLAIN, "a 0123456789abc");
    check_sheet(&sheet, "- a\n  0123456789\n  abc\n");
    sheet.width = 1;
    sheet_paragraph(&sheet, "", INK_PLAIN, "日本");
    check_sheet(&sheet, "日\n本\n");
}

static void test_unsafe_text(void) {
    Sheet sheet = {.width = SHEET_WIDTH, .colour = true};
    sheet_add(&sheet, INK_BOLD, "\033[2J\n\xC2\x9B");
    CHECK_INT(sheet.column, 15);
    check_sheet(&sheet, "\033[1m\\x1b[2J\\n\\u009b\033[0m");
    // A lone lead byte, an overlong slash, and half of a surrogate pair.
    report_add_valid(&sheet.text, "é\xE9|\xC0\xAF|\xED\xA0\x80");
    check_sheet(&sheet, "é\uFFFD|\uFFFD\uFFFD|\uFFFD\uFFFD\uFFFD");
}

static void test_excerpts(void) {
    static const char text[] = "\tx = 1\nfirst = second + third + fourth\n";
    Arena arena = {0};
    Sources sources = {.arena = &arena};
    const char *problem;
    uint32_t id = source_add(&sources, SOURCE_MAIN, "a.ini", text, sizeof text - 1, &problem)->id;
    Sheet sheet = {.width = 28};
    sheet_excerpt(&sheet, &sources, (Span){id, 1, 12}, INK_BAD);
    check_sheet(&sheet, "    1 |     x = 1\n"
                        "      |     ^^^^^\n");
    sheet_excerpt(&sheet, &sources, (Span){id, 32, 38}, INK_BAD);
    check_sheet(&sheet, "    2 | ... + third + fourth\n"
                        "      |               ^^^^^^\n");
    arena_free(&arena);
}

int main(void) {
    test_clipping();
    test_wrapping();
    test_unsafe_text();
    test_excerpts();
    return check_finish();
}
