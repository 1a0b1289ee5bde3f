// Tests and comparisons.
#include "runtime/compare.h"

#include "runtime/collections.h"
#include "runtime/numbers.h"
#include "runtime/operations.h"
#include "runtime/parts.h"
#include "runtime/unknown.h"

#include <math.h>

static long double exact_real(Value number) {
    return value_is_integral(number) ? (long double)number.integer : number.real;
}

static bool is_real(Value value) {
    return value.kind == VALUE_FLOAT || value.kind == VALUE_DOUBLE;
}

int compare_order(Runtime *runtime, Value left, Value right) {
    if (value_same(left, right))
        return 0;
    if (value_is_string(left))
        return string_order(runtime_string_of(runtime, left), runtime_string_of(runtime, right));
    if (!is_real(left) && !is_real(right))
        return ORDER_OF(left.integer, right.integer);
    long double first = exact_real(left), second = exact_real(right);
    if (isnan(first) || isnan(second))
        return ORDER_OF(isnan(first) != 0, isnan(second) != 0);
    return ORDER_OF(first, second);
}

bool compare_holds(Operator operation, int order) {
    switch (operation) {
    case OPERATOR_EQUAL:
        return order == 0;
    case OPERATOR_NOT_EQUAL:
        return order != 0;
    case OPERATOR_LESS:
        return order < 0;
    case OPERATOR_LESS_EQUAL:
        return order <= 0;
    case OPERATOR_GREATER:
        return order > 0;
    default:
        return order >= 0;
    }
}

static bool are_ordered(Value left, Value right) {
    return compare_is_ordered(left) && compare_family(left) == compare_family(right);
}

static bool compare_ordered(Runtime *runtime, Operator operation, Value left, Value right) {
    if (!is_real(left) && !is_real(right))
        return compare_holds(operation, compare_order(runtime, left, right));
    double first = number_real(left), second = number_real(right);
    if (isnan(first) || isnan(second))
        return operation == OPERATOR_NOT_EQUAL;
    return compare_holds(operation, ORDER_OF(first, second));
}

// Deep equality. Pairs of objects wait in `visits`. Objects that are taken to be equal are joined
// into a class through their marks, so that cycles end and shared parts are compared once.

static Ref class_of(Heap *heap, Ref object) {
    for (Ref parent; (parent = heap_header(heap, object)->mark); object = parent)
        if (heap_header(heap, parent)->mark)
            heap_header(heap, object)->mark = heap_header(heap, parent)->mark;
    return object;
}

// False if they were in one class already.
static bool join_classes(Heap *heap, Value left, Value right) {
    Ref first = class_of(heap, value_ref(left)), second = class_of(heap, value_ref(right));
    if (first != second)
        heap_header(heap, first)->mark = second;
    return first != second;
}

// Ranges and functions: a function equals one with the same code and the same variables.
static bool have_same_fields(const Heap *heap, Value left, Value right) {
    uint32_t count = heap_header(heap, value_ref(left))->count;
    if (count != heap_header(heap, value_ref(right))->count)
        return false;
    for (uint32_t field = 0; field < count; field++)
        if (heap_peek(heap, value_ref(left), field).integer !=
            heap_peek(heap, value_ref(right), field).integer)
            return false;
    return true;
}

static bool is_sequence(Value value) {
    return value.kind == VALUE_DICTIONARY || value.kind == VALUE_RANGE || value_is_string(value);
}

// False if the values differ. What cannot be told yet is left in `visits`.
static bool may_be_equal(Runtime *runtime, Value left, Value right) {
    left = runtime_look(runtime, left);
    right = runtime_look(runtime, right);
    if (are_ordered(left, right))
        return compare_ordered(runtime, OPERATOR_EQUAL, left, right);
    if (left.kind != right.kind && is_sequence(left) && is_sequence(right)) {
        if (collection_size(runtime, left) != collection_size(runtime, right))
            return false;
        left = collection_as_list(runtime, left);
        right = collection_as_list(runtime, right);
    }
    if (left.kind != VALUE_UNKNOWN && right.kind != VALUE_UNKNOWN) {
        if (left.kind != right.kind)
            return false;
        if (left.kind == VALUE_RANGE || left.kind == VALUE_FUNCTION)
            return have_same_fields(&runtime->heap, left, right);
        if (left.kind != VALUE_DICTIONARY && left.kind != VALUE_RECORD)
            return value_same(left, right);
    }
    ARRAY_PUSH(&runtime->visits, (Visit){.first = left, .second = right});
    return true;
}

static bool cells_may_be_equal(Runtime *runtime, Ref left, Ref right) {
    Value first = heap_read_cell(&runtime->heap, left);
    return may_be_equal(runtime, first, heap_read_cell(&runtime->heap, right));
}

static bool dictionaries_may_be_equal(Runtime *runtime, Value left, Value right) {
    if (collection_size(runtime, left) != collection_size(runtime, right))
        return false;
    Entries others = entries_of(&runtime->heap, right);
    Part part;
    for (uint32_t cursor = 0, position; parts_next(runtime, left, &cursor, &part);)
        if (!key_find(runtime, others, part.key, &position) ||
            !cells_may_be_equal(runtime, part.cell, entries_cell(&runtime->heap, others, position)))
            return false;
    return true;
}

// The constructor counts only where there is nothing else: for those without fields.
static bool records_may_be_equal(Runtime *runtime, Value left, Value right) {
    const Heap *heap = &runtime->heap;
    const ConstructorInfo *constructor = record_constructor(runtime, left);
    const ConstructorInfo *other = record_constructor(runtime, right);
    if (constructor == other) {
        for (uint32_t i = 0; i < constructor->field_count; i++)
            if (!cells_may_be_equal(runtime, record_cell(heap, left, i),
                                    record_cell(heap, right, i)))
                return false;
        return true;
    }
    if (constructor->field_count == 0 || other->field_count == 0)
        return false;
    Part first, second;
    uint32_t left_cursor = 0, right_cursor = 0;
    while (parts_next(runtime, left, &left_cursor, &first))
        if (!parts_next(runtime, right, &right_cursor, &second) ||
            !value_same(first.key, second.key) ||
            !cells_may_be_equal(runtime, first.cell, second.cell))
            return false;
    return !parts_next(runtime, right, &right_cursor, &second);
}

static bool needs_guess(Visit pair) {
    return pair.first.kind == VALUE_UNKNOWN || pair.second.kind == VALUE_UNKNOWN;
}

static bool known_parts_are_equal(Runtime *runtime, size_t base) {
    bool are_equal = true;
    size_t end = base;
    while (are_equal && end < runtime->visits.count) {
        Visit pair = runtime->visits.items[end++];
        if (!needs_guess(pair) && join_classes(&runtime->heap, pair.first, pair.second))
            are_equal = pair.first.kind == VALUE_RECORD
                            ? records_may_be_equal(runtime, pair.first, pair.second)
                            : dictionaries_may_be_equal(runtime, pair.first, pair.second);
    }
    for (size_t i = base; i < end; i++) {
        Visit pair = runtime->visits.items[i];
        if (!needs_guess(pair)) {
            heap_header(&runtime->heap, value_ref(pair.first))->mark = 0;
            heap_header(&runtime->heap, value_ref(pair.second))->mark = 0;
        }
    }
    return are_equal;
}

static bool deeply_equal(Runtime *runtime, Value left, Value right) {
    size_t base = runtime->visits.count;
    bool are_equal = may_be_equal(runtime, left, right) && known_parts_are_equal(runtime, base);
    // Guesses come last, so that none is made where the known parts differ.
    for (size_t i = base; are_equal && i < runtime->visits.count; i++) {
        Visit pair = runtime->visits.items[i];
        if (needs_guess(pair))
            are_equal = unknown_compare(runtime, OPERATOR_EQUAL, pair.first, pair.second, false);
    }
    runtime->visits.count = base;
    return are_equal;
}

bool operation_compare(Runtime *runtime, Operator operation, Value left, Value right,
                       bool is_literal) {
    if (left.kind == VALUE_INT && right.kind == VALUE_INT)
        return compare_holds(operation, ORDER_OF(left.integer, right.integer));
    left = runtime_look(runtime, left);
    right = runtime_look(runtime, right);
    if (!value_is_defined(left) || !value_is_defined(right))
        return operation == OPERATOR_NOT_EQUAL;
    if (left.kind == VALUE_UNKNOWN || right.kind == VALUE_UNKNOWN)
        return unknown_compare(runtime, operation, left, right, is_literal);
    if (are_ordered(left, right))
        return compare_ordered(runtime, operation, left, right);
    if (operation != OPERATOR_EQUAL && operation != OPERATOR_NOT_EQUAL)
        return false;
    return deeply_equal(runtime, left, right) == (operation == OPERATOR_EQUAL);
}

bool operation_truth(Runtime *runtime, Value value) {
    if (value.kind == VALUE_FUTURE)
        value = runtime_look(runtime, value);
    if (value.kind == VALUE_BOOLEAN)
        return value.integer != 0;
    return value.kind == VALUE_UNKNOWN ? unknown_truth(runtime, value) : value_is_defined(value);
}

bool operation_has_constructor(Runtime *runtime, Value value, uint32_t constructor) {
    value = runtime_look(runtime, value);
    if (value.kind == VALUE_UNKNOWN)
        return unknown_has_constructor(runtime, value, constructor);
    return value.kind == VALUE_RECORD &&
           heap_peek(&runtime->heap, value_ref(value), 0).integer == constructor;
}
