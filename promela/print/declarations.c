// Variables and channels, each of the narrowest type that holds its range.
#include "promela/print/printer.h"

#include <inttypes.h>
#include <string.h>

enum { WIDEST_LINE = 60 };

static const char *type_of(Printer *printer, const Storage *storage) {
    Range range = storage->range;
    if (range.low < INT16_MIN || range.high > INT16_MAX)
        return "int";
    if (range.low < 0 || range.high > UINT8_MAX)
        return "short";
    if (storage->style == STYLE_SYMBOL && printer->uses_symbols)
        return "mtype";
    return range.high <= 1 && storage->style == STYLE_TRUTH ? "bool" : "byte";
}

// Spin takes no sign in a list of initial values, but it wraps a number that is too large.
static const char *value_text(Printer *printer, const Storage *storage, int32_t value,
                              bool is_listed) {
    Terms *terms = &printer->code->terms;
    return is_listed && storage->style != STYLE_TRUTH
               ? arena_format(printer->arena, "%" PRIu32, (uint32_t)value)
               : expression_text(printer, term_constant(terms, storage->style, value));
}

static const char *declarator(Printer *printer, const Storage *storage) {
    int32_t size = storage->is_local ? storage->length : storage_size(storage);
    bool is_listed = false;
    Text text = {0};
    text_format(&text, size > 1 ? "%s[%d]" : "%s", storage->printed, size);
    for (int32_t i = 1; storage->initial && i < size; i++)
        is_listed |= storage->initial[i] != storage->initial[0];
    for (int32_t i = 0; storage->initial && i < (is_listed ? size : 1); i++)
        text_format(&text, "%s%s",
                    i           ? ", "
                    : is_listed ? " = { "
                                : " = ",
                    value_text(printer, storage, storage->initial[i], is_listed));
    text_add(&text, is_listed ? " }" : "");
    return text_move(&text, printer->arena);
}

static bool begins_negative(const Storage *storage) {
    for (int32_t i = 0; i < storage_size(storage); i++)
        if (storage->initial[i] < 0)
            return true;
    return false;
}

static void declare_all(Printer *printer, const Proctype *proctype) {
    static const char *const types[] = {"bool", "byte", "mtype", "short", "int"};
    const Code *code = printer->code;
    for (size_t k = 0; k < COUNT_OF(types); k++) {
        bool is_open = false;
        for (size_t i = 0; i < code->storages.count; i++) {
            const Storage *storage = code->storages.items[i];
            if (storage->is_field || storage == code->only || storage == code->frozen ||
                (storage->is_local ? storage->users.only : NULL) != proctype ||
                strcmp(type_of(printer, storage), types[k]) != 0)
                continue;
            const char *text = declarator(printer, storage);
            bool stands_alone = strchr(text, '{') || strchr(text_string(&printer->line), '{');
            if (is_open && !stands_alone && printer->line.length + strlen(text) < WIDEST_LINE) {
                line_add(printer, ", %s", text);
                continue;
            }
            if (is_open)
                line_add(printer, ";");
            line_begin(printer, "%s %s", types[k], text);
            if (strchr(text, '{') && begins_negative(storage))
                printer->remark = "numbers wrap, so 4294967295 is -1";
            is_open = true;
        }
        if (is_open)
            line_add(printer, ";");
    }
    line_end(printer);
}

// Spin numbers the names from the last to the first.
static void declare_symbols(Printer *printer) {
    line_begin(printer, "mtype = {");
    for (size_t i = printer->code->symbols.count; i-- > 0;) {
        if (printer->line.length > WIDEST_LINE + WIDEST_LINE / 4)
            line_begin(printer, "   ");
        line_add(printer, " %s%s", printer->symbols[i], i ? "," : " };");
    }
}

static void declare_chan(Printer *printer, const Chan *chan) {
    line_begin(printer, chan->count > 1 ? "chan %s[%d]" : "chan %s", chan->printed, chan->count);
    line_add(printer, " = [%d] of { %s", chan->capacity, chan->fields.count ? "" : "bit");
    for (size_t i = 0; i < chan->fields.count; i++)
        line_add(printer, "%s%s", i ? ", " : "", type_of(printer, chan->fields.items[i]->storage));
    line_add(printer, " };");
}

void declarations_of_globals(Printer *printer) {
    if (printer->uses_symbols)
        declare_symbols(printer);
    for (size_t i = 0; i < printer->code->chans.count; i++)
        declare_chan(printer, printer->code->chans.items[i]);
    declare_all(printer, NULL);
}

void declarations_of_locals(Printer *printer, const Proctype *proctype) {
    declare_all(printer, proctype);
}
