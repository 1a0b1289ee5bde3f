// Text laid out for a terminal. Whatever is added is made printable first.
#ifndef INICHECK_REPORT_TEXT_SHEET_H
#define INICHECK_REPORT_TEXT_SHEET_H

#include "base/source.h"
#include "base/text.h"

enum { SHEET_WIDTH = 80 };

typedef enum {
    INK_PLAIN,
    INK_BOLD,
    INK_FAINT,
    INK_GOOD,
    INK_BAD,
    INK_DOUBT,
    INK_FIRST_THREAD,
} Ink;

typedef struct {
    Text text;
    size_t width, column;
    bool colour;
} Sheet;

Ink sheet_thread_ink(size_t thread);

// The columns that the string takes.
size_t sheet_measure(const char *string);

void sheet_add(Sheet *sheet, Ink ink, const char *string);

// Adds the string within `room` columns and the sheet's width, ending in "..." if it is cut.
void sheet_add_clipped(Sheet *sheet, Ink ink, const char *string, size_t room);

// Adds words, and goes on at column `indent` of a new line when one is full.
void sheet_add_wrapped(Sheet *sheet, Ink ink, const char *string, size_t indent);

// Adds a number that ends at `column`.
void sheet_add_number(Sheet *sheet, Ink ink, uint64_t number, size_t column);

void sheet_move_to(Sheet *sheet, size_t column); // never back
void sheet_end_line(Sheet *sheet);

// A whole paragraph, whose later lines begin where `string` does.
void sheet_paragraph(Sheet *sheet, const char *lead, Ink ink, const char *string);

// Source text from `start` up to `end`, with spaces for tabs. The copy is in the sources' arena.
const char *sheet_source_text(const Sources *sources, Span span);

// The first line of the span, with its number, and carets under it.
void sheet_excerpt(Sheet *sheet, const Sources *sources, Span span, Ink ink);

#endif
