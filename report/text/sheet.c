#include "report/text/sheet.h"

#include "report/report.h"

#include <inttypes.h>
#include <locale.h>
#include <string.h>
#include <wchar.h>

static const char ellipsis[] = "...";
enum { ELLIPSIS_WIDTH = sizeof ellipsis - 1 };

// Red, green and yellow come last among the threads' inks, because verdicts use them too.
static const char *const ink_codes[] = {"",   "1",  "2",  "32", "1;31", "33",
                                        "36", "35", "94", "32", "33",   "31"};

Ink sheet_thread_ink(size_t thread) {
    return (Ink)(INK_FIRST_THREAD + thread % (COUNT_OF(ink_codes) - INK_FIRST_THREAD));
}

// The user's locale plays no part, so that a report is the same everywhere.
static size_t character_width(uint32_t character) {
    static locale_t unicode;
    if (character < 0x80)
        return 1;
    if (!unicode)
        unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
    locale_t before = uselocale(unicode);
    int width = wcwidth((wchar_t)character);
    uselocale(before);
    return width < 0 ? 1 : (size_t)width;
}

// The end of the longest beginning that fits in `room` columns; `used` is what it takes.
static const char *fit(const char *string, size_t room, size_t *used) {
    for (*used = 0; *string;) {
        const char *next = string;
        size_t width = character_width(text_next_code_point(&next));
        if (width > room - *used)
            break;
        *used += width;
        string = next;
    }
    return string;
}

size_t sheet_measure(const char *string) {
    Text printable = {0};
    report_add_visible(&printable, string);
    size_t used;
    fit(text_string(&printable), SIZE_MAX, &used);
    text_free(&printable);
    return used;
}

static void add_part(Sheet *sheet, Ink ink, const char *start, const char *end) {
    bool is_inked = sheet->colour && ink != INK_PLAIN && start < end;
    if (is_inked)
        text_format(&sheet->text, "\033[%sm", ink_codes[ink]);
    text_add_bytes(&sheet->text, start, (size_t)(end - start));
    if (is_inked)
        text_add(&sheet->text, "\033[0m");
    while (start < end)
        sheet->column += character_width(text_next_code_point(&start));
}

static size_t room_left(const Sheet *sheet) {
    return sheet->column < sheet->width ? sheet->width - sheet->column : 0;
}

static void add_within(Sheet *sheet, Ink ink, const char *string, size_t room) {
    Text printable = {0};
    report_add_visible(&printable, string);
    const char *start = text_string(&printable);
    size_t used;
    if (*fit(start, room, &used)) {
        size_t dots = room < ELLIPSIS_WIDTH ? room : ELLIPSIS_WIDTH;
        add_part(sheet, ink, start, fit(start, room - dots, &used));
        add_part(sheet, ink, ellipsis, ellipsis + dots);
    } else {
        add_part(sheet, ink, start, start + printable.length);
    }
    text_free(&printable);
}

void sheet_add(Sheet *sheet, Ink ink, const char *string) {
    add_within(sheet, ink, string, SIZE_MAX);
}

void sheet_add_clipped(Sheet *sheet, Ink ink, const char *string, size_t room) {
    add_within(sheet, ink, string, room < room_left(sheet) ? room : room_left(sheet));
}

// Where the line ends: at a space if there is one, else in a word that no line could hold.
static const char *line_break(const Sheet *sheet, const char *start, size_t indent) {
    size_t used;
    const char *end = fit(start, room_left(sheet), &used);
    if (!*end || *end == ' ')
        return end;
    const char *space = memrchr(start, ' ', (size_t)(end - start));
    if (space)
        return space;
    if (sheet->column > indent)
        return start;
    if (end == start) // not even one character fits, but we have to get on
        text_next_code_point(&end);
    return end;
}

void sheet_add_wrapped(Sheet *sheet, Ink ink, const char *string, size_t indent) {
    Text printable = {0};
    report_add_visible(&printable, string);
    indent = indent + 2 < sheet->width ? indent : 0;
    for (const char *cursor = text_string(&printable); *cursor;) {
        const char *end = line_break(sheet, cursor, indent);
        add_part(sheet, ink, cursor, end);
        cursor = end + strspn(end, " ");
        if (*cursor) {
            sheet_end_line(sheet);
            sheet_move_to(sheet, indent);
        }
    }
    text_free(&printable);
}

void sheet_add_number(Sheet *sheet, Ink ink, uint64_t number, size_t column) {
    char digits[24];
    size_t length = (size_t)snprintf(digits, sizeof digits, "%" PRIu64, number);
    sheet_move_to(sheet, column > length ? column - length : 0);
    sheet_add(sheet, ink, digits);
}

void sheet_move_to(Sheet *sheet, size_t column) {
    for (; sheet->column < column; sheet->column++)
        text_add_char(&sheet->text, ' ');
}

void sheet_end_line(Sheet *sheet) {
    while (sheet->text.length && sheet->text.bytes[sheet->text.length - 1] == ' ')
        text_truncate(&sheet->text, sheet->text.length - 1);
    text_add_char(&sheet->text, '\n');
    sheet->column = 0;
}

void sheet_paragraph(Sheet *sheet, const char *lead, Ink ink, const char *string) {
    sheet_add(sheet, INK_PLAIN, lead);
    sheet_add_wrapped(sheet, ink, string, sheet->column);
    sheet_end_line(sheet);
}

const char *sheet_source_text(const Sources *sources, Span span) {
    const char *bytes = source_of(sources, span)->text;
    Text text = {0};
    for (uint32_t i = span.start; i < span.end; i++) {
        if (bytes[i] == '\t')
            text_add(&text, "    ");
        else
            text_add_char(&text, bytes[i]);
    }
    return text_move(&text, sources->arena);
}

// Adds what stands before the carets, without its beginning if that would push them out of sight.
static void add_lead_in(Sheet *sheet, const char *before, size_t wanted) {
    size_t room = room_left(sheet), width = sheet_measure(before), used;
    size_t allowed = room - (wanted < room / 2 ? wanted : room / 2);
    if (width > allowed) {
        sheet_add(sheet, INK_PLAIN, ellipsis);
        before = fit(before, width - allowed + ELLIPSIS_WIDTH, &used);
    }
    sheet_add(sheet, INK_PLAIN, before);
}

void sheet_excerpt(Sheet *sheet, const Sources *sources, Span span, Ink ink) {
    uint32_t number = source_locate(sources, span).line;
    Span line = source_line(source_of(sources, span), number);
    Span marked = {span.source, span.start, span.end < line.end ? span.end : line.end};
    size_t carets = sheet_measure(sheet_source_text(sources, marked));
    const char *rest = sheet_source_text(sources, (Span){span.source, span.start, line.end});
    sheet_add_number(sheet, INK_PLAIN, number, 5);
    size_t margin = sheet->column;
    sheet_add(sheet, INK_PLAIN, " | ");
    add_lead_in(sheet, sheet_source_text(sources, (Span){span.source, line.start, span.start}),
                sheet_measure(rest));
    size_t indent = sheet->column;
    sheet_add_clipped(sheet, INK_PLAIN, rest, SIZE_MAX);
    sheet_end_line(sheet);
    sheet_move_to(sheet, margin);
    sheet_add(sheet, INK_PLAIN, " | ");
    sheet_move_to(sheet, indent);
    Text marks = {0};
    do
        text_add_char(&marks, '^');
    while (marks.length < carets && marks.length < room_left(sheet));
    sheet_add(sheet, ink, text_string(&marks));
    text_free(&marks);
    sheet_end_line(sheet);
}
