#include "promela/print/printer.h"

#include <inttypes.h>

enum { LEVEL_ANY, LEVEL_OR, LEVEL_AND, LEVEL_COMPARISON, LEVEL_SUM, LEVEL_PRODUCT, LEVEL_UNARY };

static const struct {
    const char *sign;
    int level;
} operators[] = {
    [TERM_AND] = {"&&", LEVEL_AND},
    [TERM_OR] = {"||", LEVEL_OR},
    [TERM_EQUAL] = {"==", LEVEL_COMPARISON},
    [TERM_NOT_EQUAL] = {"!=", LEVEL_COMPARISON},
    [TERM_LESS] = {"<", LEVEL_COMPARISON},
    [TERM_LESS_EQUAL] = {"<=", LEVEL_COMPARISON},
    [TERM_GREATER] = {">", LEVEL_COMPARISON},
    [TERM_GREATER_EQUAL] = {">=", LEVEL_COMPARISON},
    [TERM_ADD] = {"+", LEVEL_SUM},
    [TERM_SUBTRACT] = {"-", LEVEL_SUM},
    [TERM_MULTIPLY] = {"*", LEVEL_PRODUCT},
    [TERM_DIVIDE] = {"/", LEVEL_PRODUCT},
    [TERM_REMAINDER] = {"%", LEVEL_PRODUCT},
};

static void add_term(Printer *printer, Text *text, const Term *term, int level);

static void add_constant(Printer *printer, Text *text, const Term *term, int level) {
    if (term->style == STYLE_TRUTH && (term->value == 0 || term->value == 1)) {
        text_add(text, term->value ? "true" : "false");
    } else if (term->style == STYLE_SYMBOL && term->value > 0 &&
               term->value <= (int64_t)printer->code->symbols.count) {
        printer->uses_symbols = true;
        text_add(text, printer->symbols[term->value - 1]);
    } else if (term->value == INT32_MIN) {
        text_add(text, "(-2147483647 - 1)");
    } else {
        text_format(text, term->value < 0 && level > LEVEL_SUM ? "(%" PRId64 ")" : "%" PRId64,
                    term->value);
    }
}

static void add_indexed(Printer *printer, Text *text, const char *name, const Term *index) {
    text_add(text, name);
    if (!index)
        return;
    text_add_char(text, '[');
    add_term(printer, text, index, LEVEL_ANY);
    text_add_char(text, ']');
}

static void add_read(Printer *printer, Text *text, const Term *read) {
    Terms *terms = &printer->code->terms;
    const Storage *storage = read->storage;
    bool has_instances = !storage->is_local && storage_instances(storage) > 1;
    const Term *first = term_binary(terms, TERM_MULTIPLY, has_instances ? read->a : terms->zero,
                                    term_number(terms, storage->length));
    add_indexed(printer, text, storage->printed,
                has_instances || storage->length > 1 ? term_binary(terms, TERM_ADD, first, read->b)
                                                     : NULL);
}

// Without a computation that wraps itself, which C leaves undefined.
static const Term *wrapping(Terms *terms, TermKind kind, const Term *a, const Term *b) {
    const Term *top = term_number(terms, INT32_MAX), *bottom = term_number(terms, INT32_MIN);
    const Term *is_positive = term_binary(terms, TERM_GREATER, b, terms->zero);
    if (kind == TERM_ADD || kind == TERM_SUBTRACT) {
        TermKind back = kind == TERM_ADD ? TERM_SUBTRACT : TERM_ADD;
        const Term *above = term_binary(terms, TERM_GREATER, a, term_binary(terms, back, top, b));
        const Term *below = term_binary(terms, TERM_LESS, a, term_binary(terms, back, bottom, b));
        return kind == TERM_ADD ? term_if(terms, is_positive, above, below)
                                : term_if(terms, is_positive, below, above);
    }
    const Term *is_minus_one = term_equal(terms, b, term_number(terms, -1));
    if (kind != TERM_MULTIPLY)
        return kind == TERM_DIVIDE ? term_and(terms, is_minus_one, term_equal(terms, a, bottom))
                                   : terms->no;
    const Term *high = term_binary(terms, TERM_DIVIDE, top, b),
               *low = term_binary(terms, TERM_DIVIDE, bottom, b);
    const Term *is_outside =
        term_or(terms, term_binary(terms, TERM_GREATER, a, term_if(terms, is_positive, high, low)),
                term_binary(terms, TERM_LESS, a, term_if(terms, is_positive, low, high)));
    return term_and(terms, term_not(terms, term_equal(terms, b, terms->zero)),
                    term_if(terms, is_minus_one, term_equal(terms, a, bottom), is_outside));
}

static void add_operation(Printer *printer, Text *text, const Term *term, int outer) {
    int level = operators[term->kind].level;
    int inner = term->kind == TERM_OR ? LEVEL_COMPARISON : level + 1;
    text_add(text, level < outer ? "(" : "");
    add_term(printer, text, term->a,
             level != LEVEL_COMPARISON && (term->a->kind == term->kind || level >= LEVEL_SUM)
                 ? level
                 : inner);
    text_format(text, " %s ", operators[term->kind].sign);
    add_term(printer, text, term->b, inner);
    text_add(text, level < outer ? ")" : "");
}

static void add_conditional(Printer *printer, Text *text, const Term *term) {
    const Term *parts[] = {term->a, term->b, term->c};
    static const char *const signs[] = {"(", " -> ", " : "};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        text_add(text, signs[i]);
        add_term(printer, text, parts[i], LEVEL_ANY);
    }
    text_add_char(text, ')');
}

static void add_term(Printer *printer, Text *text, const Term *term, int level) {
    switch (term->kind) {
    case TERM_CONSTANT:
        add_constant(printer, text, term, level);
        break;
    case TERM_SELF:
        text_add(text, "_pid");
        break;
    case TERM_READ:
        term->storage->is_read |= !printer->is_in_print;
        add_read(printer, text, term);
        break;
    case TERM_LENGTH:
        text_add(text, "len(");
        add_indexed(printer, text, term->chan->printed, term->chan->count > 1 ? term->a : NULL);
        text_add_char(text, ')');
        break;
    case TERM_TIMEOUT:
        text_add(text, "timeout");
        break;
    case TERM_NOT:
        text_add_char(text, '!');
        add_term(printer, text, term->a, LEVEL_UNARY);
        break;
    case TERM_WRAPS:
        text_add_char(text, '(');
        add_term(printer, text,
                 wrapping(&printer->code->terms, (TermKind)term->value, term->a, term->b),
                 LEVEL_ANY);
        text_add_char(text, ')');
        break;
    case TERM_CONDITIONAL:
        add_conditional(printer, text, term);
        break;
    case TERM_AT:
    case TERM_OPAQUE:
    case TERM_BUSY:
    case TERM_WAITING:
        code_refuse(printer->code, "an expression that is too large", (Span){0});
        break;
    default:
        add_operation(printer, text, term, level);
    }
}

static const Term *by_pid(Printer *printer, const Term *term) {
    Terms *terms = &printer->code->terms;
    return printer->proctype
               ? term_replace(terms, term, terms->self,
                              term_plus(terms, terms->self, -printer->proctype->first_pid))
               : term;
}

static const char *text_at(Printer *printer, const Term *term, int level) {
    Text text = {0};
    add_term(printer, &text, by_pid(printer, term), level);
    return text_move(&text, printer->arena);
}

const char *expression_text(Printer *printer, const Term *term) {
    return text_at(printer, term, LEVEL_ANY);
}

const char *expression_operand(Printer *printer, const Term *term) {
    return text_at(printer, term, LEVEL_AND);
}

const char *expression_target(Printer *printer, const Term *read) {
    Text text = {0};
    add_read(printer, &text, by_pid(printer, read));
    return text_move(&text, printer->arena);
}

const char *expression_queue(Printer *printer, const Chan *chan, const Term *index) {
    Text text = {0};
    add_indexed(printer, &text, chan->printed, chan->count > 1 ? by_pid(printer, index) : NULL);
    return text_move(&text, printer->arena);
}

static bool is_out_of_reach(void *context, const Term *term) {
    const Printer *printer = context;
    if (term->kind != TERM_READ)
        return term->kind == TERM_OPAQUE || term->kind == TERM_LENGTH;
    const Storage *storage = term->storage;
    return !code_uses(printer->code, storage) ||
           (storage->is_local &&
            (storage->users.only != printer->proctype || !code_is_own(printer->proctype, term)));
}

bool expression_can_be_shown(Printer *printer, const Term *term) {
    return !term_any(term, is_out_of_reach, printer);
}
