// Counters of which a search keeps only the gaps between them: see reduce/gaps.c.
//
// Such a number has its group as its `index`. After a step that made one, the group's numbers are
// put in order, and each gap that is wider than the group's limit becomes IR_WIDE_GAP.
#include "interp/internal.h"

typedef struct {
    Ref object;
    uint32_t field;
    Value value;
} Stamp;

typedef ARRAY(Stamp) Stamps;

Value gaps_stamp(Machine *machine, const IrExpression *expression, Value value) {
    if (!value_is_integral(value))
        return value;
    value.index = (uint32_t)expression->low;
    machine->stamp_drift += expression->amount;
    if (machine->stamp_drift > IR_WIDE_GAP / 4)
        return runtime_stop(&machine->runtime, STOP_CUT, "a counter moves too far in one step");
    for (size_t i = 0; i < machine->stamped.count; i++)
        if (machine->stamped.items[i]->low == expression->low)
            return value;
    ARRAY_PUSH(&machine->stamped, expression);
    return value;
}

// The least that a distance can be in truth, if it has a wide gap in it; else IR_WIDE_GAP. Each
// wide gap stands for the limit plus one, or more.
static int64_t least_of(const IrExpression *group, int64_t distance) {
    int64_t wide_gaps = (distance + IR_WIDE_GAP / 2) / IR_WIDE_GAP;
    return wide_gaps ? distance - wide_gaps * (IR_WIDE_GAP - group->period - 1) : IR_WIDE_GAP;
}

static bool has_lost_group(const IrExpression *group, Value value) {
    return value.integer > group->high && value.index != (uint32_t)group->low;
}

void gaps_measure(Machine *machine, const IrExpression *expression, Value left, Value right) {
    if (!machine->runtime.stop &&
        (least_of(expression, llabs(left.integer - right.integer)) <= expression->amount ||
         has_lost_group(expression, left) || has_lost_group(expression, right)))
        runtime_stop(&machine->runtime, STOP_CUT, "the order of two counters is not known");
}

static void gather(Machine *machine, uint32_t group, Stamps *stamps) {
    Heap *heap = layout_heap(machine);
    ARRAY(Ref) objects = {0};
    ARRAY_PUSH(&objects, machine->root);
    for (size_t i = 0; i < objects.count; i++) {
        Ref object = objects.items[i];
        for (uint32_t field = 0; field < heap_header(heap, object)->count; field++) {
            Value value = heap_peek(heap, object, field);
            if (value_is_integral(value) && value.index == group)
                ARRAY_PUSH(stamps, (Stamp){object, field, value});
            if (!value_is_object(value) || heap_header(heap, value_ref(value))->mark)
                continue;
            heap_header(heap, value_ref(value))->mark = 1;
            ARRAY_PUSH(&objects, value_ref(value));
        }
    }
    for (size_t i = 0; i < objects.count; i++)
        heap_header(heap, objects.items[i])->mark = 0;
    ARRAY_FREE(&objects);
}

static int compare_stamps(const void *left, const void *right) {
    int64_t first = ((const Stamp *)left)->value.integer;
    int64_t second = ((const Stamp *)right)->value.integer;
    return (first > second) - (first < second);
}

// A wide gap that the step has narrowed may still be wide, or may have come within the limit. So
// may one that spans several, once the numbers between them are gone.
static int64_t kept_gap(Machine *machine, const IrExpression *group, int64_t gap) {
    int64_t limit = group->period, least = least_of(group, gap);
    if (gap <= limit)
        return gap;
    if (least > limit)
        return IR_WIDE_GAP;
    if (least < 1) {
        runtime_stop(&machine->runtime, STOP_CUT, "the order of two counters is not known");
        return IR_WIDE_GAP;
    }
    int64_t way = (int64_t)machine_choose(machine, (uint64_t)(limit - least) + 2);
    MACHINE_SHOW(machine, (Sight){.kind = SIGHT_GUESS, .expression = group});
    return way ? limit + 1 - way : IR_WIDE_GAP;
}

// Numbers up to the group's highest constant stay as they are.
static void close_group(Machine *machine, const IrExpression *group) {
    Stamps stamps = {0};
    gather(machine, (uint32_t)group->low, &stamps);
    if (stamps.count)
        qsort(stamps.items, stamps.count, sizeof(Stamp), compare_stamps);
    int64_t before = group->high, after = group->high;
    for (size_t i = 0; i < stamps.count && !machine->runtime.stop; i++) {
        Stamp stamp = stamps.items[i];
        if (stamp.value.integer <= group->high)
            continue;
        after += kept_gap(machine, group, stamp.value.integer - before);
        before = stamp.value.integer;
        stamp.value.integer = after;
        if (after > INT32_MAX - 2 * IR_WIDE_GAP)
            runtime_stop(&machine->runtime, STOP_CUT, "there are too many time stamps");
        else if (after != before)
            heap_poke(layout_heap(machine), stamp.object, stamp.field, stamp.value);
    }
    ARRAY_FREE(&stamps);
}

void gaps_close(Machine *machine) {
    // An error ends only one thread of the 2019 dialect, so that step counts like any other.
    Stop stop = machine->runtime.stop;
    if (stop != STOP_NONE && stop != STOP_ERROR)
        return;
    machine->runtime.stop = STOP_NONE;
    for (size_t i = 0; i < machine->stamped.count; i++)
        close_group(machine, machine->stamped.items[i]);
    machine->runtime.stop = machine->runtime.stop ? machine->runtime.stop : stop;
}
