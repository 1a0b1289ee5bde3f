// Strings, constructors and functions, as the names of one mtype.
#include "promela/expand/maker.h"

#include <ctype.h>
#include <string.h>

static Symbol *add(Maker *maker, Symbol symbol) {
    maker->has_learnt = true;
    if (maker->symbols.count == MOST_SYMBOLS) {
        code_refuse(maker->code, "more than 255 strings and constructors", maker->span);
        return maker->symbols.items[0];
    }
    symbol.number = maker->symbols.count;
    symbol.value = (int32_t)symbol.number + 1;
    symbol.keyed = IR_NONE;
    ARENA_PUSH(maker->arena, &maker->symbols, arena_copy(maker->arena, &symbol, sizeof symbol));
    return ARRAY_LAST(&maker->symbols);
}

static Symbol *find_or_add(Maker *maker, Symbol wanted) {
    for (size_t i = 0; i < maker->symbols.count; i++) {
        Symbol *symbol = maker->symbols.items[i];
        if (symbol->kind == wanted.kind && symbol->origin == wanted.origin &&
            (wanted.kind == SYMBOL_STRING ? strcmp(symbol->text, wanted.text) == 0
                                          : symbol->id == wanted.id))
            return symbol;
    }
    return add(maker, wanted);
}

Symbol *symbol_of_text(Maker *maker, const char *text) {
    return find_or_add(maker, (Symbol){SYMBOL_STRING, text, .id = IR_NONE});
}

Symbol *symbol_of_constructor(Maker *maker, IrId constructor) {
    StringId name = maker->program->constructors.items[constructor].name;
    return find_or_add(
        maker, (Symbol){SYMBOL_CONSTRUCTOR, ir_string(maker->program, name), .id = constructor});
}

Symbol *symbol_of_function(Maker *maker, IrId routine, Frame *origin) {
    StringId name = maker->program->routines.items[routine].name;
    return find_or_add(maker, (Symbol){SYMBOL_FUNCTION, ir_string(maker->program, name),
                                       .id = routine, .origin = origin});
}

const Term *symbol_term(Maker *maker, const Symbol *symbol) {
    return term_constant(maker->terms, STYLE_SYMBOL, symbol->value);
}

Operand symbol_operand(Maker *maker, FormKind kind, const Symbol *symbol) {
    Operand operand = operand_plain(maker, kind, symbol_term(maker, symbol));
    symbols_add(&operand.form.symbols, symbol);
    return operand;
}

// Below 0 for the names of channels, above for the keys of a dictionary.
static int64_t group_of(const Symbol *symbol) {
    const Line *line = symbol->line;
    while (line && line->merged)
        line = line->merged;
    for (size_t word = 0; line && word < COUNT_OF(line->names.words); word++)
        if (line->names.words[word])
            return (int64_t)word * 64 + __builtin_ctzll(line->names.words[word]) - MOST_SYMBOLS;
    return symbol->keyed + 1;
}

static size_t length_before_digits(const char *text) {
    size_t length = strlen(text);
    while (length && isdigit((unsigned char)text[length - 1]))
        length--;
    return length;
}

// "to 9" comes before "to 10", so that a computed name is the first of its kind plus a number.
static int compare_texts(const char *left, const char *right) {
    size_t first = length_before_digits(left), second = length_before_digits(right);
    int order = strncmp(left, right, first < second ? first : second);
    order = order ? order : (first > second) - (first < second);
    order = order ? order : (strlen(left) > strlen(right)) - (strlen(left) < strlen(right));
    return order ? order : strcmp(left, right);
}

static int compare_symbols(const void *left_place, const void *right_place) {
    const Symbol *left = *(Symbol *const *)left_place, *right = *(Symbol *const *)right_place;
    int64_t order = (int64_t)left->kind - right->kind;
    order = order ? order : group_of(left) - group_of(right);
    order = order ? order : compare_texts(left->text, right->text);
    order = order ? order : (int64_t)left->number - (int64_t)right->number;
    return (order > 0) - (order < 0);
}

void symbols_number(Maker *maker) {
    Symbol *sorted[MOST_SYMBOLS];
    size_t count = maker->symbols.count;
    for (size_t i = 0; i < count; i++)
        sorted[i] = maker->symbols.items[i];
    qsort((void *)sorted, count, sizeof *sorted, compare_symbols);
    maker->code->symbols.count = 0;
    for (size_t i = 0; i < count; i++) {
        sorted[i]->value = (int32_t)i + 1;
        ARENA_PUSH(maker->arena, &maker->code->symbols, sorted[i]->text);
    }
}

void symbols_add(SymbolSet *set, const Symbol *symbol) {
    set->words[symbol->number / 64] |= UINT64_C(1) << symbol->number % 64;
}

bool symbols_merge(SymbolSet *set, SymbolSet more) {
    uint64_t added = 0;
    for (size_t i = 0; i < COUNT_OF(set->words); i++) {
        added |= more.words[i] & ~set->words[i];
        set->words[i] |= more.words[i];
    }
    return added != 0;
}

Symbol *symbols_next(const Maker *maker, SymbolSet set, size_t *cursor) {
    for (; *cursor < maker->symbols.count; ++*cursor)
        if (set.words[*cursor / 64] >> *cursor % 64 & 1)
            return maker->symbols.items[(*cursor)++];
    return NULL;
}

bool symbols_capture(const Maker *maker, SymbolSet set) {
    const Symbol *symbol;
    for (size_t cursor = 0; (symbol = symbols_next(maker, set, &cursor));)
        if (symbol->origin && symbol->origin != maker->threads.items[0]->root)
            return true;
    return false;
}

size_t symbols_count(SymbolSet set) {
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(set.words); i++)
        count += (size_t)__builtin_popcountll(set.words[i]);
    return count;
}

Range symbols_span(const Maker *maker, SymbolSet set) {
    Range span = {MOST_SYMBOLS + 1, 0};
    const Symbol *symbol;
    for (size_t cursor = 0; (symbol = symbols_next(maker, set, &cursor));) {
        span.low = symbol->value < span.low ? symbol->value : span.low;
        span.high = symbol->value > span.high ? symbol->value : span.high;
    }
    return span.high ? span : (Range){1, 1};
}
