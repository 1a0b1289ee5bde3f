// Lays statements out in lines, each with a comment that says where in the source it comes from.
#include "promela/print/printer.h"

#include <string.h>

enum { COMMENT_COLUMN = 64, WIDEST_LINE = 92, LONGEST_QUOTE = 160 };

const char *line_harmless(Printer *printer, const char *text) {
    Text harmless = {0};
    for (const char *at = text; *at; at++) {
        unsigned char byte = (unsigned char)*at;
        if (harmless.length >= LONGEST_QUOTE && (byte & 0xC0) != 0x80) {
            text_add(&harmless, "...");
            break;
        }
        text_add_char(&harmless, (char)(byte < ' ' || byte == 0x7F ? ' '
                                        : byte == '"'              ? '\''
                                        : byte == '\\'             ? '|'
                                                                   : *at));
        if (strncmp(at, "*/", 2) == 0 || strncmp(at, "/*", 2) == 0 || strncmp(at, "??", 2) == 0)
            text_add_char(&harmless, ' ');
    }
    return text_move(&harmless, printer->arena);
}

static void add_comment(Printer *printer) {
    Text comment = {0};
    uint32_t last = 0;
    for (size_t i = 0; i < printer->sources.count; i++) {
        const Sources *sources = printer->code->question->unit->sources;
        const Source *source = source_of(sources, printer->sources.items[i]);
        uint32_t line = source_line_at(source, printer->sources.items[i].start);
        if (line != last && source->kind == SOURCE_MAIN)
            text_format(&comment, "%s%u", comment.length ? ", " : "", line);
        last = line;
    }
    if (printer->remark)
        text_format(&comment, "%s%s", comment.length ? ": " : "",
                    line_harmless(printer, printer->remark));
    if (comment.length)
        text_format(
            &printer->line, "%*s/* %s */",
            printer->line.length < COMMENT_COLUMN ? COMMENT_COLUMN - (int)printer->line.length : 1,
            "", text_string(&comment));
    text_free(&comment);
}

static void finish_line(Printer *printer) {
    add_comment(printer);
    text_format(&printer->text, "%s\n", text_string(&printer->line));
    ARENA_PUSH(printer->arena, &printer->listing.spans,
               printer->sources.count ? printer->sources.items[0] : (Span){0});
    text_truncate(&printer->line, 0);
    printer->sources.count = 0;
    printer->remark = NULL;
}

void line_end(Printer *printer) {
    if (printer->line.length)
        finish_line(printer);
    printer->separator = NULL;
    printer->must_break = false;
}

void line_blank(Printer *printer) {
    line_end(printer);
    const Text *text = &printer->text;
    if (text->length > 1 && text->bytes[text->length - 2] != '\n')
        finish_line(printer);
}

static void add_list(Printer *printer, const char *format, va_list arguments) {
    if (!printer->line.length)
        text_format(&printer->line, "%*s", printer->indent, "");
    text_format_list(&printer->line, format, arguments);
}

void line_add(Printer *printer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_list(printer, format, arguments);
    va_end(arguments);
}

void line_begin(Printer *printer, const char *format, ...) {
    line_end(printer);
    va_list arguments;
    va_start(arguments, format);
    add_list(printer, format, arguments);
    va_end(arguments);
}

static void make_room(Printer *printer, size_t length) {
    if (!printer->separator)
        return;
    text_add(&printer->line, printer->separator);
    if (printer->must_break || printer->spreads || printer->line.length + length >= WIDEST_LINE)
        line_end(printer);
    else
        text_add_char(&printer->line, ' ');
    printer->separator = NULL;
}

void line_statement(Printer *printer, Span span, const char *format, ...) {
    Text statement = {0};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&statement, format, arguments);
    va_end(arguments);
    make_room(printer, statement.length);
    line_add(printer, "%s", text_string(&statement));
    printer->follows_skip = strcmp(text_string(&statement), "skip") == 0 ||
                            strncmp(text_string(&statement), "printf(", 7) == 0;
    text_free(&statement);
    if (span.source)
        ARENA_PUSH(printer->arena, &printer->sources, span);
    printer->separator = ";";
    printer->must_break = false;
}

void line_open(Printer *printer, const char *opening) {
    make_room(printer, strlen(opening));
    line_add(printer, "%s", opening);
}

void line_open_choice(Printer *printer, const char *word) {
    printer->must_break = true;
    line_open(printer, word);
    printer->indent += 3;
}

void line_option(Printer *printer) {
    printer->indent -= 3;
    line_begin(printer, ":: ");
    printer->indent += 3;
}

void line_close_choice(Printer *printer, const char *word) {
    printer->indent -= 3;
    line_begin(printer, "%s", word);
    printer->separator = ";";
    printer->must_break = true;
}

void line_comment(Printer *printer, const char *text) {
    line_begin(printer, "/* %s */", line_harmless(printer, text));
    line_end(printer);
}
