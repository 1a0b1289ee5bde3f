// The values that three rounds compute, side by side: does each operation go on as it did?
// The argument is in endless.c.
#include "base/hash.h"
#include "base/memory.h"
#include "interp/layout.h"
#include "reduce/graph.h"
#include "runtime/collections.h"
#include "runtime/numbers.h"
#include "runtime/parts.h"
#include "trace/endless_parts.h"

#include <math.h>

enum {
    MOST_DIGESTED = 4096,
    FEWEST_ROUNDS_TO_WRAP = 10000, // a loop that wraps sooner is left for the search to see
    LAST = ENDLESS_ROUNDS - 1,
};

static bool is_data(Value value) {
    return value_is_object(value) && value.kind != VALUE_FUNCTION && value.kind != VALUE_CHANNEL &&
           value.kind != VALUE_EVENT && value.kind != VALUE_INTERNAL;
}

static uint64_t mix_value(uint64_t hash, Value value) {
    hash = hash_mix(hash_mix(hash, value.kind), value.index);
    return value_is_object(value) ? hash : hash_mix(hash, (uint64_t)value.integer);
}

static uint64_t digest_of(Heap *heap, Value value) {
    ARRAY(Value) pending = {0};
    uint64_t hash = 1;
    ARRAY_PUSH(&pending, value);
    for (size_t i = 0; i < pending.count && pending.count < MOST_DIGESTED; i++) {
        value = pending.items[i];
        uint32_t count = is_data(value) ? heap_header(heap, value_ref(value))->count : 0;
        hash = hash_mix(mix_value(hash, value), count);
        for (uint32_t field = 0; field < count; field++)
            ARRAY_PUSH(&pending, heap_peek(heap, value_ref(value), field));
    }
    hash = pending.count < MOST_DIGESTED ? hash | 1 : 0;
    ARRAY_FREE(&pending);
    return hash;
}

static void look_into(Heap *heap, Look *look) {
    Entries entries = entries_of(heap, look->value);
    for (uint32_t i = 0; i < entries.count; i++) {
        Value key = entries_key(heap, entries, i);
        Value element = heap_peek(heap, entries_cell(heap, entries, i), 0);
        look->has_odd_keys |= !value_is_integral(key);
        look->low = i ? look->low : key.integer;
        look->high = key.integer;
        if (!value_same(element, look->last))
            look->even_from = i;
        if (value_is_object(element) || !value_is_defined(element))
            look->even_from = i + 1;
        look->last = element;
    }
}

static Look look_at(Machine *machine, Value value) {
    Heap *heap = layout_heap(machine);
    while (value.kind == VALUE_FUTURE &&
           heap_peek(heap, value_ref(value), FUTURE_VALUE).kind != VALUE_FUTURE)
        value = heap_peek(heap, value_ref(value), FUTURE_VALUE);
    if (value.kind == VALUE_TEXT)
        value = heap_peek(heap, value_ref(value), 0);
    Look look = {.value = value, .high = -1, .digest = digest_of(heap, value)};
    if (value.kind == VALUE_STRING || value.kind == VALUE_DICTIONARY || value.kind == VALUE_RANGE)
        look.size = collection_size(&machine->runtime, value);
    if (value.kind == VALUE_DICTIONARY)
        look_into(heap, &look);
    else
        look.high = look.size - 1;
    return look;
}

static uint64_t lead_of(Heap *heap, Value dictionary, Value key) {
    Entries entries = entries_of(heap, dictionary);
    uint64_t hash = 1;
    for (uint32_t i = 0; i < entries.count && entries_key(heap, entries, i).integer < key.integer;
         i++)
        hash = hash_mix(hash, digest_of(heap, heap_peek(heap, entries_cell(heap, entries, i), 0)));
    return hash;
}

static IrId variable_of(const Machine *machine, const IrExpression *expression) {
    const Program *program = machine->program;
    return expression && machine->instruction
               ? graph_variable(program, (IrId)(machine->instruction - program->instructions.items),
                                (IrId)(expression - program->expressions.items))
               : IR_NONE;
}

Note endless_note(Machine *machine, Sight sight) {
    const Program *program = machine->program;
    if (sight.expression && sight.expression->kind == IR_SELECT) {
        const IrSelection *selection = &program->selections.items[sight.expression->id];
        sight.first = layout_slot(machine, machine->frame, selection->set);
        sight.second = layout_slot(machine, machine->frame, selection->cursor);
    }
    Note note = {sight.kind,
                 sight.expression ? (IrId)(sight.expression - program->expressions.items) : IR_NONE,
                 variable_of(machine, sight.expression), look_at(machine, sight.first),
                 look_at(machine, sight.second)};
    if (sight.kind != SIGHT_RESULT && note.first.value.kind == VALUE_DICTIONARY)
        note.first.lead = lead_of(layout_heap(machine), note.first.value, note.second.value);
    return note;
}

uint64_t endless_digest(const Note *notes, size_t count) {
    uint64_t hash = 1;
    for (size_t i = 0; i < count; i++) {
        if (!notes[i].first.digest || !notes[i].second.digest)
            return 0;
        hash = hash_mix(hash_mix(hash, notes[i].first.digest), notes[i].second.digest);
    }
    return hash | 1;
}

typedef enum {
    MOTION_NONE,
    MOTION_STEPS,  // an integer, by the same amount in each round
    MOTION_DRIFTS, // a real, in one direction
    MOTION_GROWS,  // a string or a dictionary, by the same amount
    MOTION_INSIDE, // an object keeps its size, and something in it moves
    MOTION_WILD,
} MotionKind;

// One value of the round, as it was each time.
typedef struct {
    MotionKind kind;
    int64_t slope; // for a real, only its sign
    Look looks[ENDLESS_ROUNDS];
} Motion;

static int sign_of(long double number) {
    return (number > 0) - (number < 0);
}

static bool is_even(int64_t first, int64_t second, int64_t third) {
    return (__int128_t)second - first == (__int128_t)third - second;
}

static MotionKind number_motion(const Value values[ENDLESS_ROUNDS], int64_t *slope) {
    if (!value_is_integral(values[0])) {
        *slope = sign_of((long double)values[1].real - values[0].real);
        return *slope && *slope == sign_of((long double)values[LAST].real - values[1].real) &&
                       isfinite(values[0].real) && isfinite(values[LAST].real)
                   ? MOTION_DRIFTS
                   : MOTION_WILD;
    }
    __int128_t step = (__int128_t)values[1].integer - values[0].integer;
    __int128_t far = values[LAST].integer + step * FEWEST_ROUNDS_TO_WRAP;
    bool fits = values[0].kind == VALUE_LONG ? far == (int64_t)far
                                             : values[0].kind == VALUE_INT && far == (int32_t)far;
    *slope = (int64_t)step;
    return fits && is_even(values[0].integer, values[1].integer, values[LAST].integer)
               ? MOTION_STEPS
               : MOTION_WILD;
}

bool endless_number_is_steady(const Value values[ENDLESS_ROUNDS]) {
    int64_t slope;
    return number_motion(values, &slope) != MOTION_WILD;
}

static MotionKind classify(const Look *looks, int64_t *slope) {
    Value values[] = {looks[0].value, looks[1].value, looks[LAST].value};
    if (values[0].kind != values[1].kind || values[0].kind != values[LAST].kind)
        return MOTION_WILD;
    if (looks[0].digest && looks[0].digest == looks[1].digest &&
        looks[0].digest == looks[LAST].digest)
        return MOTION_NONE;
    if (value_is_number(values[0]))
        return number_motion(values, slope);
    *slope = looks[1].size - looks[0].size;
    if (*slope < 0 || !is_even(looks[0].size, looks[1].size, looks[LAST].size))
        return MOTION_WILD;
    if (*slope > 0 || looks[0].high != looks[LAST].high)
        return MOTION_GROWS;
    return value_is_object(values[0]) ? MOTION_INSIDE : MOTION_WILD;
}

static Motion motion_of(const Notes *rounds, size_t position, bool is_second) {
    Motion motion = {0};
    for (int i = 0; i < ENDLESS_ROUNDS; i++)
        motion.looks[i] =
            is_second ? rounds[i].items[position].second : rounds[i].items[position].first;
    motion.kind = classify(motion.looks, &motion.slope);
    return motion;
}

// Whether a difference that moves evenly keeps its sign for good, or at least never becomes 0.
static bool gap_lasts(long double first, long double last, bool only_from_zero) {
    long double slope = (last - first) / LAST;
    if (slope == 0 || sign_of(first) == sign_of(slope))
        return true;
    return only_from_zero && fmodl(first, slope) != 0;
}

static long double number_at(const Motion *motion, int round) {
    Value value = motion->looks[round].value;
    return value_is_integral(value) ? (long double)value.integer : value.real;
}

static bool is_kind(const Motion *motion, ValueKind kind) {
    return motion->looks[0].value.kind == kind;
}

static bool is_integer(const Motion *motion) {
    return value_is_integral(motion->looks[0].value);
}

static bool is_number(const Motion *motion) {
    return value_is_number(motion->looks[0].value);
}

static bool order_lasts(const Motion *left, const Motion *right, bool asks_equality) {
    if (left->kind == MOTION_NONE && right->kind == MOTION_NONE)
        return true;
    if (is_kind(left, VALUE_UNDEFINED) || is_kind(right, VALUE_UNDEFINED))
        return left->kind != MOTION_WILD && right->kind != MOTION_WILD;
    if (left->kind == MOTION_WILD || right->kind == MOTION_WILD)
        return false;
    if (!is_number(left) || !is_number(right)) {
        // Strings and lists differ for as long as their sizes do.
        int64_t first = left->looks[0].size - right->looks[0].size;
        return asks_equality && first && is_kind(left, right->looks[0].value.kind) &&
               gap_lasts(first, left->looks[LAST].size - right->looks[LAST].size, true);
    }
    if (is_integer(left) && is_integer(right))
        return gap_lasts(number_at(left, 0) - number_at(right, 0),
                         number_at(left, LAST) - number_at(right, LAST), asks_equality);
    // Reals are rounded, and so is a Long beside one. Only sides that move apart stay apart.
    long double first = (long double)(double)number_at(left, 0) - (double)number_at(right, 0);
    return isfinite(first) && sign_of(left->slope) != sign_of(right->slope) &&
           sign_of(first) == sign_of(sign_of(left->slope) - sign_of(right->slope));
}

static bool remainder_lasts(const Motion *left, const Motion *right) {
    return is_integer(left) && is_integer(right) && right->kind == MOTION_NONE &&
           fmodl(left->slope, number_at(right, 0)) == 0 &&
           sign_of(number_at(left, 0)) != -sign_of(left->slope);
}

static bool is_whole_text(const Motion *side) {
    return side->kind == MOTION_NONE || (side->kind == MOTION_GROWS && is_kind(side, VALUE_STRING));
}

static bool arithmetic_lasts(Operator operation, const Motion *left, const Motion *right,
                             const Motion *result) {
    if (is_kind(result, VALUE_STRING))
        return is_whole_text(left) && is_whole_text(right);
    if (operation == OPERATOR_JOIN)
        return is_kind(result, VALUE_DICTIONARY) && !is_kind(left, VALUE_STRING) &&
               !is_kind(right, VALUE_STRING);
    if (operation == OPERATOR_REMAINDER)
        return remainder_lasts(left, right);
    if (!is_number(result) || (operation == OPERATOR_DIVIDE && right->kind != MOTION_NONE) ||
        (operation == OPERATOR_MULTIPLY && left->kind != MOTION_NONE && right->kind != MOTION_NONE))
        return false;
    int pull =
        sign_of(left->slope) * sign_of(right->slope) * (operation == OPERATOR_SUBTRACT ? -1 : 1);
    return is_integer(result) || (result->kind == MOTION_DRIFTS && pull >= 0);
}

static bool is_list(const Look *look) {
    return !look->has_odd_keys && look->low == 0 && look->high == look->size - 1;
}

// From this position on, it holds one scalar, and gets nothing else.
static bool is_even_from(const Motion *list, int64_t position) {
    for (int i = 0; i < ENDLESS_ROUNDS; i++)
        if (!is_list(&list->looks[i]) || list->looks[i].even_from != list->looks[0].even_from ||
            !value_same(list->looks[i].last, list->looks[0].last))
            return false;
    return is_kind(list, VALUE_DICTIONARY) && list->looks[0].even_from <= position;
}

// A growing dictionary had this key a round before, and so has it among the entries that
// endless_states.c compares. What stands before it must stand still: `list & tail` is made anew in
// each round, and its tail slides past the key.
static bool is_old_key(const Motion *container, int64_t key) {
    const Look *looks = container->looks;
    return container->kind != MOTION_GROWS ||
           (is_kind(container, VALUE_DICTIONARY) && !looks[0].has_odd_keys &&
            looks[0].lead == looks[1].lead && looks[0].lead == looks[LAST].lead &&
            key <= looks[0].high - (looks[1].high - looks[0].high));
}

static bool entry_lasts(const Motion *container, const Motion *key, bool is_read) {
    const Look *looks = container->looks;
    if (container->kind == MOTION_WILD)
        return false;
    if (key->kind == MOTION_NONE)
        return container->kind != MOTION_GROWS ||
               (is_integer(key) && is_old_key(container, key->looks[0].value.integer));
    if (key->kind != MOTION_STEPS || is_kind(container, VALUE_UNKNOWN) || looks[0].has_odd_keys ||
        !is_even(looks[0].high, looks[1].high, looks[LAST].high))
        return false;
    long double first = number_at(key, 0), beyond = first - looks[0].high;
    long double later = number_at(key, LAST) - looks[LAST].high;
    if (key->slope < 0)
        return is_read && first < looks[0].low && looks[0].low == looks[LAST].low;
    if (beyond > 0)
        return later >= beyond && (is_read || is_kind(container, VALUE_DICTIONARY));
    return is_read && later <= beyond && is_even_from(container, (int64_t)first);
}

static bool builtin_lasts(Builtin builtin, const Motion *first, const Motion *second,
                          const Motion *result) {
    switch (builtin) {
    case BUILTIN_SIZE:
    case BUILTIN_COPY:
    case BUILTIN_WAIT:
    case BUILTIN_ASSUME:
        return true;
    case BUILTIN_PRODUCE:
        return first->kind == MOTION_NONE;
    case BUILTIN_FIRST:
        return is_old_key(first, 0) || is_even_from(first, 0);
    case BUILTIN_REST:
        return first->kind == MOTION_INSIDE || is_even_from(first, 0);
    case BUILTIN_MIN:
    case BUILTIN_MAX:
        return is_number(first) && is_number(second) && order_lasts(first, second, false);
    case BUILTIN_TO_LONG:
        return is_integer(first);
    case BUILTIN_TO_FLOAT:
    case BUILTIN_TO_DOUBLE:
        return is_number(first) && result->kind == MOTION_DRIFTS;
    default:
        return false;
    }
}

// Some operand moves. `first` and `second` are the first two.
static bool operation_lasts(const IrExpression *expression, const Motion *first,
                            const Motion *second, const Motion *result) {
    switch (expression->kind) {
    case IR_ARITHMETIC:
        return arithmetic_lasts((Operator)expression->id, first, second, result);
    case IR_COMPARE:
        return order_lasts(first, second, expression->id <= OPERATOR_NOT_EQUAL);
    case IR_BUILTIN:
        return builtin_lasts((Builtin)expression->id, first, second, result);
    case IR_NEGATE:
    case IR_WIDEN:
        return !is_number(first) || result->kind != MOTION_NONE;
    default:
        return false;
    }
}

// It hands values on, or asks only whether they are defined. An entry has a note of its own.
static bool only_passes_on(const IrExpression *expression) {
    static const IrExpressionKind kinds[] = {
        IR_INDEX, IR_FIELD,  IR_REFERENCE,       IR_BIND,     IR_NOT,
        IR_AND,   IR_OR,     IR_CONDITIONAL,     IR_SEQUENCE, IR_IS_DEFINED,
        IR_LIST,  IR_RECORD, IR_HAS_CONSTRUCTOR, IR_CHECK};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (kinds[i] == expression->kind)
            return true;
    return graph_is_builtin(expression, BUILTIN_SWAP) ||
           graph_is_builtin(expression, BUILTIN_CLEAR);
}

typedef struct {
    const Program *program;
    const bool *needed;
    const Notes *rounds;
    size_t *latest; // by expression: one more than the position of its last result
} Comparer;

// A scan that has several variables, or goes round, meets other elements when its set has grown.
static bool scan_lasts(const IrSelection *selection, const Motion *set) {
    if (set->kind != MOTION_GROWS)
        return set->kind != MOTION_WILD;
    return is_kind(set, VALUE_DICTIONARY) && selection->places.count == 1 && !selection->any_start;
}

static Motion latest_motion(const Comparer *comparer, IrId expression) {
    size_t position = expression == IR_NONE ? 0 : comparer->latest[expression];
    return position ? motion_of(comparer->rounds, position - 1, false) : (Motion){0};
}

// Rounding can swallow a small drift for many rounds. So the real that is stored must drift too.
static bool increment_lasts(const Motion *old, int amount) {
    Value stored[ENDLESS_ROUNDS];
    if (old->kind != MOTION_DRIFTS)
        return true;
    for (int i = 0; i < ENDLESS_ROUNDS; i++)
        stored[i] = value_real(old->looks[i].value.kind, old->looks[i].value.real + amount);
    return endless_number_is_steady(stored);
}

// Likewise, as an assignment may make a real of a Long.
static bool assignment_lasts(const Motion *given, const Motion *stored) {
    return given->kind != MOTION_STEPS || is_integer(stored) || stored->kind == MOTION_DRIFTS;
}

// Of a string that grows, only the size is known.
static bool quantifier_lasts(const Motion *set) {
    return set->kind != MOTION_GROWS || is_kind(set, VALUE_DICTIONARY);
}

static bool computation_lasts(const Comparer *comparer, const IrExpression *expression,
                              const Motion *result) {
    Motion operands[2] = {{0}, {0}};
    bool moves = false;
    for (int32_t i = 0, count = 0; i < graph_operand_count(expression); i++) {
        IrId operand = graph_operand(comparer->program, expression, i);
        if (operand == IR_NONE || !comparer->latest[operand])
            continue;
        Motion motion = latest_motion(comparer, operand);
        moves |= comparer->needed[operand] && motion.kind != MOTION_NONE;
        if (count < 2)
            operands[count++] = motion;
    }
    return !moves || operation_lasts(expression, &operands[0], &operands[1], result);
}

static bool result_lasts(const Comparer *comparer, size_t position) {
    IrId id = comparer->rounds[0].items[position].expression;
    const IrExpression *expression = &comparer->program->expressions.items[id];
    Motion result = motion_of(comparer->rounds, position, false), operand;
    if (expression->kind == IR_SELECT)
        return motion_of(comparer->rounds, position, true).kind == MOTION_NONE &&
               scan_lasts(&comparer->program->selections.items[expression->id], &result);
    if (comparer->needed[id] && result.kind == MOTION_WILD)
        return false;
    switch (expression->kind) {
    case IR_INCREMENT:
        return increment_lasts(&result, expression->id);
    case IR_ASSIGN:
        operand = latest_motion(comparer, expression->b);
        return assignment_lasts(&operand, &result);
    case IR_QUANTIFIER:
        operand = latest_motion(comparer, expression->a);
        return quantifier_lasts(&operand);
    default:
        return only_passes_on(expression) || computation_lasts(comparer, expression, &result);
    }
}

static bool note_lasts(const Comparer *comparer, size_t position) {
    const Notes *rounds = comparer->rounds;
    const Note *note = &rounds[0].items[position];
    for (int i = 1; i < ENDLESS_ROUNDS; i++)
        if (rounds[i].items[position].kind != note->kind ||
            rounds[i].items[position].expression != note->expression)
            return false;
    if (note->kind == SIGHT_RESULT) {
        comparer->latest[note->expression] = position + 1;
        return result_lasts(comparer, position);
    }
    Motion first = motion_of(rounds, position, false), second = motion_of(rounds, position, true);
    if (note->kind == SIGHT_CHANGE)
        return order_lasts(&first, &second, true);
    return !comparer->needed[comparer->program->expressions.items[note->expression].a] ||
           entry_lasts(&first, &second, note->kind == SIGHT_ENTRY_USED);
}

bool endless_rounds_agree(const Program *program, const bool *needed,
                          const Notes rounds[ENDLESS_ROUNDS]) {
    Comparer comparer = {program, needed, rounds,
                         memory_allocate(program->expressions.count * sizeof(size_t))};
    bool agree = rounds[0].count == rounds[1].count && rounds[0].count == rounds[LAST].count;
    for (size_t i = 0; agree && i < rounds[0].count; i++)
        agree = note_lasts(&comparer, i);
    free(comparer.latest);
    return agree;
}

void endless_list_counters(const bool *needed, const Notes rounds[ENDLESS_ROUNDS],
                           SlotList *counters) {
    for (size_t i = 0; i < rounds[0].count; i++) {
        const Note *note = &rounds[0].items[i];
        bool is_new = note->kind == SIGHT_RESULT && note->slot != IR_NONE &&
                      needed[note->expression] && motion_of(rounds, i, false).kind == MOTION_STEPS;
        for (size_t k = 0; is_new && k < counters->count; k++)
            is_new = counters->items[k] != note->slot;
        if (is_new)
            ARRAY_PUSH(counters, note->slot);
    }
}
