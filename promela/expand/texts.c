// Strings. One that is computed is opaque, unless it is *spelled*: then each string that it can be
// has a symbol. It is spelled where it names a channel or a key, or was found to steer the program.
#include "promela/expand/maker.h"

#include <inttypes.h>
#include <string.h>

enum { MOST_SPELLINGS = 128 };

// A text that an operand has, if a condition holds.
typedef struct {
    const Term *condition;
    const char *text;
} Spelling;

typedef ARRAY(Spelling) Spellings;

bool text_is_spelled(const Maker *maker, IrId id, Use use) {
    return use == USE_NAME || maker_bound(maker, BOUND_SPELLED, id, 0);
}

static void spell_number(Maker *maker, IrId id, const Term *value, Spellings *spellings) {
    Range range = {value->value, value->value};
    if (!term_is_constant(value)) {
        range = (Range){0, maker_bound(maker, BOUND_NUMBERS, id, 2) - 1};
        emit_require(maker, compared(maker, value, TERM_GREATER_EQUAL, 0),
                     maker_obstacle(maker, "a computed name with a number below 0"), NULL);
        emit_require(maker, compared(maker, value, TERM_LESS_EQUAL, range.high),
                     maker_limit(maker, "more and more computed strings that steer the program",
                                 (Bound){BOUND_NUMBERS, id, (int32_t)range.high + 1}),
                     term_plus(maker->terms, value, 1));
    }
    for (int64_t i = range.low; i <= range.high; i++)
        ARENA_PUSH(maker->arena, spellings,
                   (Spelling){compared(maker, value, TERM_EQUAL, i),
                              arena_format(maker->arena, "%" PRId64, i)});
}

static Spellings spellings_of(Maker *maker, IrId id, Operand operand) {
    Spellings spellings = {0};
    const Symbol *symbol;
    emit_require(maker, operand.is_defined,
                 maker_obstacle(maker, "a name that is made of an undefined value"), NULL);
    if (operand.form.kind == FORM_INTEGER)
        spell_number(maker, id, operand.term, &spellings);
    for (int truth = 0; operand.form.kind == FORM_BOOLEAN && truth <= 1; truth++)
        ARENA_PUSH(
            maker->arena, &spellings,
            (Spelling){compared(maker, operand.term, TERM_EQUAL, truth), truth ? "true" : "false"});
    for (size_t cursor = 0; (symbol = symbols_next(maker, operand.form.symbols, &cursor));)
        ARENA_PUSH(maker->arena, &spellings,
                   (Spelling){term_equal(maker->terms, operand.term, symbol_term(maker, symbol)),
                              symbol->text});
    return spellings;
}

// The symbols of "to 0", "to 1", … are neighbours, so that the name is the first plus the number.
static const Term *spell_row(Maker *maker, const char *start, Spellings ends, Operand end,
                             SymbolSet *symbols) {
    const Term *result = NULL;
    bool is_counted = end.form.kind == FORM_INTEGER && ends.count > 1;
    for (size_t i = ends.count; i-- > 0;) {
        Symbol *symbol =
            symbol_of_text(maker, arena_format(maker->arena, "%s%s", start, ends.items[i].text));
        const Term *name = symbol_term(maker, symbol);
        symbols_add(symbols, symbol);
        if (i + 1 < ends.count)
            is_counted &= (result->b ? result->b : result)->value == name->value + 1;
        result = result ? term_if(maker->terms, ends.items[i].condition, name, result) : name;
    }
    if (!is_counted)
        return result;
    const Term *sum = binary(maker, result->b, TERM_ADD, end.term);
    const Term *count = number(maker, (int64_t)ends.count);
    return term_if(maker->terms, term_within(maker->terms, end.term, count), sum, result->b);
}

static Operand spell(Maker *maker, IrId id, Operand left, Operand right) {
    Spellings starts = spellings_of(maker, id, left), ends = spellings_of(maker, id, right);
    Operand result = operand_plain(maker, FORM_STRING, maker->terms->zero);
    if (starts.count * ends.count > MOST_SPELLINGS)
        return emit_give_up(maker, "a computed string that has too many values");
    for (size_t i = starts.count; ends.count && i-- > 0;) {
        const Term *row = spell_row(maker, starts.items[i].text, ends, right, &result.form.symbols);
        result.term = i + 1 == starts.count
                          ? row
                          : term_if(maker->terms, starts.items[i].condition, row, result.term);
    }
    return result;
}

// The interpreter reads all of a value that it turns into text.
static void read_as_text(Maker *maker, Operand operand) {
    emit_fault_unless(maker, CHECK_UNDEFINED, operand.is_defined);
    read_whole(maker, operand);
    if (operand.form.sort && sort_holds(operand.form.sort, form_is_future))
        emit_give_up(maker, "the text of a list of futures");
}

static bool can_be_spelled(Operand operand) {
    return operand.form.kind <= FORM_STRING && operand.form.kind != FORM_CHARACTER;
}

Operand text_concatenate(Maker *maker, IrId id, Operand left, Operand right, Use use) {
    read_as_text(maker, left);
    read_as_text(maker, right);
    const char *reason = "computed text that steers the program";
    const Limit *why = maker_limit(maker, reason, (Bound){BOUND_SPELLED, id, 0});
    if (text_is_spelled(maker, id, use)) {
        why = left.form.vagueness ? left.form.vagueness : right.form.vagueness;
        if (!why && can_be_spelled(left) && can_be_spelled(right))
            return spell(maker, id, left, right);
        why = why ? why : maker_obstacle(maker, reason);
    }
    Operand joined = operand_vague(maker, FORM_STRING, why);
    joined.view = VIEW_JOINED;
    return operand_of_parts(maker, joined, (Operand[]){left, right}, 2);
}

Operand text_length(Maker *maker, Operand string) {
    if (string.form.vagueness)
        return operand_vague(maker, FORM_INTEGER, string.form.vagueness);
    const Term *length = maker->terms->zero;
    const Symbol *symbol;
    for (size_t cursor = 0; (symbol = symbols_next(maker, string.form.symbols, &cursor));) {
        for (const char *byte = symbol->text; *byte; byte++)
            if (*byte & 0x80)
                return emit_give_up(maker, "the size of a string that is not ASCII");
        length =
            term_if(maker->terms, term_equal(maker->terms, string.term, symbol_term(maker, symbol)),
                    number(maker, (int64_t)strlen(symbol->text)), length);
    }
    return operand_plain(maker, FORM_INTEGER, length);
}

static void add_text(Maker *maker, Action *print, const char *text) {
    const char **last = &ARRAY_LAST(&print->texts);
    *last = arena_format(maker->arena, "%s%s", *last, text);
}

static void add_piece(Maker *maker, Action *print, Operand piece) {
    if (piece.view == VIEW_TEXT) {
        add_text(maker, print, piece.text);
    } else if (piece.view == VIEW_JOINED && piece.form.kind == FORM_STRING) {
        add_piece(maker, print, piece.parts[0]);
        add_piece(maker, print, piece.parts[1]);
    } else {
        bool is_shown = piece.form.kind != FORM_NONE && piece.form.kind <= FORM_STRING &&
                        piece.form.kind != FORM_CHARACTER;
        const Term *hidden = term_opaque(maker->terms, maker_obstacle(maker, "a printed value"));
        ARENA_PUSH(maker->arena, &print->pairs, (Pair){NULL, is_shown ? piece.term : hidden});
        ARENA_PUSH(maker->arena, &print->places, piece.span);
        ARENA_PUSH(maker->arena, &print->texts, "");
    }
}

void text_print(Maker *maker, const IrExpression *call) {
    Action print = {.kind = ACTION_PRINT};
    ARENA_PUSH(maker->arena, &print.texts, "");
    if (call->list.count) {
        Operand value = expand_value(maker, ir_item(maker->program, call->list, 0), USE_TEXT);
        read_as_text(maker, value);
        add_piece(maker, &print, value);
    }
    if (call->id == BUILTIN_PRINTLN)
        add_text(maker, &print, "\n");
    emit(maker, print);
}

Operand text_of_value(Maker *maker, IrId id, Use use) {
    bool is_spelled = text_is_spelled(maker, id, use);
    IrId argument = ir_item(maker->program, maker_expression(maker, id)->list, 0);
    Operand value = expand_value(maker, argument, is_spelled ? USE_NAME : USE_TEXT);
    if (!is_spelled)
        value.is_defined = maker->terms->yes; // `to_string` of nothing is no fault
    else
        emit_require(maker, value.is_defined,
                     maker_obstacle(maker, "a name that is made of an undefined value"), NULL);
    Operand nothing =
        expand_constant(maker, value_of(VALUE_STRING, 0), is_spelled ? USE_NAME : USE_TEXT);
    return text_concatenate(maker, id, nothing, value, use);
}

Operand text_of_error(Maker *maker, IrId id) {
    bool is_spelled = text_is_spelled(maker, id, USE_TEXT);
    Operand message = expand_value(maker, id, is_spelled ? USE_NAME : USE_TEXT);
    Operand whole = message;
    whole.is_defined = maker->terms->yes;
    read_as_text(maker, whole);
    if (is_spelled)
        return message;
    return operand_vague(maker, FORM_STRING,
                         maker_limit(maker, "the text of an error that steers the program",
                                     (Bound){BOUND_SPELLED, id, 0}));
}
