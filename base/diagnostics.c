#include "base/diagnostics.h"

#include <ctype.h>
#include <string.h>

enum { BYTES_BEFORE_CARET = 80, BYTES_SHOWN = 160, TAB_WIDTH = 4, LONGEST_COMPARED_NAME = 64 };

static const char *format_message(Arena *arena, const char *format, va_list arguments) {
    Text message = {0};
    text_format_list(&message, format, arguments);
    return text_move(&message, arena);
}

static bool is_repeat(Diagnostics *diagnostics, Span span, const char *code, const char *message) {
    Text key = {0};
    text_format(&key, "%u %u %u %s %s", span.source, span.start, span.end, code, message);
    bool is_known = map_get(&diagnostics->seen, text_string(&key)) != NULL;
    if (!is_known)
        map_put(&diagnostics->seen, diagnostics->arena, text_string(&key), diagnostics);
    text_free(&key);
    return is_known;
}

static Diagnostic *add(Diagnostics *diagnostics, Severity severity, Span span, const char *code,
                       const char *message) {
    if (is_repeat(diagnostics, span, code, message))
        return NULL;
    Diagnostic *diagnostic = ARENA_NEW(diagnostics->arena, Diagnostic);
    *diagnostic =
        (Diagnostic){.severity = severity, .code = code, .message = message, .span = span};
    ARENA_PUSH(diagnostics->arena, &diagnostics->all, diagnostic);
    diagnostics->error_count += severity == SEVERITY_ERROR;
    return diagnostic;
}

Diagnostic *diagnostics_error(Diagnostics *diagnostics, Span span, const char *code,
                              const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *message = format_message(diagnostics->arena, format, arguments);
    va_end(arguments);
    return add(diagnostics, SEVERITY_ERROR, span, code, message);
}

Diagnostic *diagnostics_warning(Diagnostics *diagnostics, Span span, const char *code,
                                const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *message = format_message(diagnostics->arena, format, arguments);
    va_end(arguments);
    return add(diagnostics, SEVERITY_WARNING, span, code, message);
}

void diagnostics_note(Diagnostics *diagnostics, Diagnostic *diagnostic, Span span,
                      const char *format, ...) {
    if (!diagnostic)
        return;
    va_list arguments;
    va_start(arguments, format);
    DiagnosticNote note = {span, format_message(diagnostics->arena, format, arguments)};
    va_end(arguments);
    ARENA_PUSH(diagnostics->arena, &diagnostic->notes, note);
}

void diagnostics_mend(Diagnostic *diagnostic, Span span, const char *text) {
    if (diagnostic)
        diagnostic->mend = (Mend){span, text};
}

static int compare_diagnostics(const void *left_item, const void *right_item) {
    const Diagnostic *left = *(Diagnostic *const *)left_item;
    const Diagnostic *right = *(Diagnostic *const *)right_item;
    if (left->severity != right->severity)
        return left->severity == SEVERITY_ERROR ? -1 : 1;
    if (left->span.source != right->span.source)
        return left->span.source < right->span.source ? -1 : 1;
    if (left->span.start != right->span.start)
        return left->span.start < right->span.start ? -1 : 1;
    return strcmp(left->message, right->message);
}

void diagnostics_sort(Diagnostics *diagnostics) {
    if (diagnostics->all.count > 1)
        qsort((void *)diagnostics->all.items, diagnostics->all.count, sizeof(Diagnostic *),
              compare_diagnostics);
}

// What is shown for a character that would steer the terminal or reorder the line.
static uint32_t printable(uint32_t character) {
    enum { CONTROL_PICTURES = 0x2400, REPLACEMENT = 0xFFFD };
    if (character < ' ')
        return CONTROL_PICTURES + character;
    bool is_control = character >= 0x7F && character < 0xA0;
    bool is_layout = (character >= 0x2028 && character <= 0x202E) ||
                     (character >= 0x2066 && character <= 0x2069);
    bool is_invalid = character > 0x10FFFF || (character >= 0xD800 && character < 0xE000);
    return is_control || is_layout || is_invalid ? REPLACEMENT : character;
}

void diagnostics_add_printable(Text *text, const char *string) {
    while (*string) {
        const char *start = string;
        uint32_t character = text_next_code_point(&string);
        // A lone byte of a path that is not UTF-8 is read as Latin-1.
        if (string == start + 1)
            character = (unsigned char)*start;
        text_add_code_point(text, printable(character));
    }
}

// The columns that a terminal gives a character: none for accents, two for East Asian scripts.
static int width_of(uint32_t character) {
    static const struct {
        uint32_t first, last;
        int width;
    } ranges[] = {{0x0300, 0x036F, 0},   {0x200B, 0x200F, 0},  {0xFE00, 0xFE0F, 0},
                  {0xFEFF, 0xFEFF, 0},   {0x1100, 0x115F, 2},  {0x2E80, 0xA4CF, 2},
                  {0xAC00, 0xD7A3, 2},   {0xF900, 0xFAFF, 2},  {0xFF00, 0xFF60, 2},
                  {0x1F300, 0x1FAFF, 2}, {0x20000, 0x3FFFD, 2}};
    for (size_t i = 0; i < COUNT_OF(ranges); i++)
        if (character >= ranges[i].first && character <= ranges[i].last)
            return ranges[i].width;
    return 1;
}

// The part of a line that is shown around `offset`, cut between characters.
static Span window_of(const Source *source, Span line, uint32_t offset) {
    if (line.end - line.start <= BYTES_SHOWN)
        return line;
    if (offset - line.start > BYTES_BEFORE_CARET)
        line.start = offset - BYTES_BEFORE_CARET;
    if (line.end - line.start > BYTES_SHOWN)
        line.end = line.start + BYTES_SHOWN;
    while (((unsigned char)source->text[line.start] & 0xC0) == 0x80)
        line.start++;
    return line;
}

typedef struct {
    const char *bold, *accent, *reset;
} Style;

// Tabs are shown as spaces, so that the carets line up whatever the terminal's tab stops are.
static void add_excerpt(Text *text, const Source *source, Span span, uint32_t line_number,
                        Style style) {
    Span line = source_line(source, line_number);
    Span window = window_of(source, line, span.start);
    bool is_cut = window.start > line.start;
    int column = is_cut ? 3 : 0, indent = column, carets = 0;
    text_format(text, "%5u | %s", line_number, is_cut ? "..." : "");
    const char *cursor = source->text + window.start;
    while (cursor < source->text + window.end) {
        uint32_t offset = (uint32_t)(cursor - source->text);
        uint32_t character = text_next_code_point(&cursor);
        int width = character == '\t' ? TAB_WIDTH - column % TAB_WIDTH : width_of(character);
        if (character == '\t')
            text_format(text, "%*s", width, "");
        else
            text_add_code_point(text, printable(character));
        column += width;
        indent += offset < span.start ? width : 0;
        carets += offset >= span.start && offset < span.end ? width : 0;
    }
    text_format(text, "%s\n%*s | %*s%s^", cursor < source->text + line.end ? "..." : "",
                snprintf(NULL, 0, "%5u", line_number), "", indent, "", style.accent);
    while (--carets > 0)
        text_add_char(text, '^');
    text_format(text, "%s\n", style.reset);
}

static void add_entry(Text *text, const Sources *sources, DiagnosticNote entry, const char *label,
                      const char *code, Style style) {
    const Source *source = source_of(sources, entry.span);
    Location location = source_locate(sources, entry.span);
    text_add(text, style.bold);
    diagnostics_add_printable(text, source ? location.file : "inicheck");
    if (source)
        text_format(text, ":%u:%u", location.line, location.column);
    text_format(text, ":%s %s%s:%s ", style.reset, style.accent, label, style.reset);
    diagnostics_add_printable(text, entry.message);
    if (code)
        text_format(text, " [%s]", code);
    text_add_char(text, '\n');
    if (source)
        add_excerpt(text, source, entry.span, location.line, style);
}

static Style style_of(const char *accent, bool colour) {
    return colour ? (Style){"\033[1m", accent, "\033[0m"} : (Style){"", "", ""};
}

void diagnostics_print(const Diagnostics *diagnostics, const Sources *sources, FILE *stream,
                       bool colour) {
    for (size_t i = 0; i < diagnostics->all.count; i++) {
        const Diagnostic *diagnostic = diagnostics->all.items[i];
        bool is_error = diagnostic->severity == SEVERITY_ERROR;
        Text text = {0};
        add_entry(&text, sources, (DiagnosticNote){diagnostic->span, diagnostic->message},
                  is_error ? "error" : "warning", diagnostic->code,
                  style_of(is_error ? "\033[1;31m" : "\033[1;33m", colour));
        for (size_t note = 0; note < diagnostic->notes.count; note++)
            add_entry(&text, sources, diagnostic->notes.items[note], "note", NULL,
                      style_of("\033[1;36m", colour));
        fputs(text_string(&text), stream);
        text_free(&text);
    }
}

static size_t smaller(size_t left, size_t right) {
    return left < right ? left : right;
}

// Insertions, deletions, replacements and swaps of neighbours; letter case costs nothing.
static size_t edit_distance(const char *left, size_t rows, const char *right, size_t columns) {
    unsigned char table[LONGEST_COMPARED_NAME + 1][LONGEST_COMPARED_NAME + 1];
    for (size_t i = 0; i <= rows; i++)
        for (size_t j = 0; j <= columns; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0) {
                bool differ =
                    tolower((unsigned char)left[i - 1]) != tolower((unsigned char)right[j - 1]);
                best = smaller(smaller(table[i - 1][j], table[i][j - 1]) + 1,
                               (size_t)table[i - 1][j - 1] + differ);
            }
            if (i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1])
                best = smaller(best, (size_t)table[i - 2][j - 2] + 1);
            table[i][j] = (unsigned char)best;
        }
    return table[rows][columns];
}

const char *diagnostics_nearest(const char *name, const char *const *candidates, size_t count) {
    size_t length = strnlen(name, LONGEST_COMPARED_NAME);
    size_t too_far = (length + 2) / 3 + 1;
    const char *nearest = NULL;
    for (size_t i = 0; i < count; i++) {
        size_t other = strnlen(candidates[i], LONGEST_COMPARED_NAME);
        if (other + too_far <= length || length + too_far <= other ||
            strcmp(name, candidates[i]) == 0)
            continue;
        size_t distance = edit_distance(name, length, candidates[i], other);
        // Names with nothing in common, such as `x` and `y`, are no misspellings of each other.
        if (distance < too_far && (distance < length || distance < other)) {
            too_far = distance;
            nearest = candidates[i];
        }
    }
    return nearest;
}
