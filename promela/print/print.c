#include "promela/print/printer.h"

#include <string.h>

enum {
    MOST_PROCESSES = 200,
    MOST_PROCTYPES = 250,
    MOST_CHANNELS = 250,
    MOST_SYMBOLS = 255,
    LARGEST_STATE = 60000
};

static void write_heading(Printer *printer) {
    const Source *source = printer->code->question->unit->sources->files.items[0];
    const char *slash = strrchr(source->path, '/');
    line_comment(printer,
                 arena_format(printer->arena, "%s in Promela. The numbers are lines of the source.",
                              slash ? slash + 1 : source->path));
    line_blank(printer);
}

static void write_model(Printer *printer) {
    write_heading(printer);
    checks_declare_probes(printer);
    declarations_of_globals(printer);
    fairness_declare(printer);
    proctypes_write(printer);
    fairness_write_inline(printer);
    if (!printer->code->question->has_probes)
        claims_of_formulas(printer);
    checks_write_claims(printer);
    line_end(printer);
    size_t claims = printer->listing.claims.count;
    if (claims > 1 && printer->wide_claim.source)
        code_refuse(printer->code, "a formula with too many cases to stand beside other claims",
                    printer->wide_claim);
    if (claims + printer->code->proctypes.count > MOST_PROCTYPES)
        code_refuse(printer->code, "more claims than Spin can hold",
                    printer->code->proctypes.items[0]->span);
}

static void refuse_what_spin_cannot_hold(Code *code) {
    int64_t processes = 0, channels = 0, cells = 0;
    for (size_t i = 0; i < code->proctypes.count; i++) {
        code->proctypes.items[i]->first_pid = (int32_t)processes;
        processes += code->proctypes.items[i]->count;
    }
    for (size_t i = 0; i < code->chans.count; i++) {
        const Chan *chan = code->chans.items[i];
        channels += chan->count;
        cells += (int64_t)chan->count * chan->capacity * (int64_t)(chan->fields.count + 1);
    }
    for (size_t i = 0; i < code->storages.count; i++)
        cells += storage_size(code->storages.items[i]);
    code->state_bytes = (size_t)(cells + 2 * processes + 2 * channels) * sizeof(int32_t);
    Span start = code->proctypes.items[0]->span;
    if (processes > MOST_PROCESSES || channels > MOST_CHANNELS ||
        code->symbols.count > MOST_SYMBOLS)
        code_refuse(code, "more processes, channels or names than Spin can hold", start);
    if (code->state_bytes > LARGEST_STATE)
        code_refuse(code, "a state that is too large for Spin", start);
}

// The first round finds out which labels, names and probes the text uses.
Listing print_code(Code *code, bool spreads) {
    Printer printer = {0};
    refuse_what_spin_cannot_hold(code);
    for (ActionCursor at = {0}; code_next(code, &at);)
        at.action->label = NULL;
    for (int round = 0; round < 2 && !code->obstacle; round++) {
        text_free(&printer.text);
        printer =
            (Printer){code, code->arena, .spreads = spreads, .uses_symbols = printer.uses_symbols,
                      .label_count = printer.label_count};
        names_give(&printer);
        write_model(&printer);
        text_free(&printer.line);
    }
    printer.listing.text = text_move(&printer.text, code->arena);
    return printer.listing;
}
