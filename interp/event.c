// One event: its setting, its cause, and the start of a run.
#include "interp/internal.h"
#include "runtime/cron.h"
#include "runtime/operations.h"
#include "runtime/unknown.h"

// Longer than any run, and small enough that sums of durations cannot wrap.
#define LONGEST_DURATION (INT64_C(1) << 52)

int64_t event_duration(Machine *machine, Value milliseconds) {
    Runtime *runtime = &machine->runtime;
    milliseconds = unknown_resolve(runtime, milliseconds);
    if (milliseconds.kind == VALUE_UNKNOWN) {
        runtime->read_unknown = true;
        runtime_stop(runtime, STOP_CUT, "a duration is unknown");
    }
    double length =
        value_is_number(milliseconds) ? operation_widen(milliseconds, NUMBER_DOUBLE).real : 0;
    return length >= (double)LONGEST_DURATION ? LONGEST_DURATION : length > 0 ? (int64_t)length : 0;
}

static Value checked_pattern(Machine *machine, Value text) {
    Runtime *runtime = &machine->runtime;
    text = unknown_resolve(runtime, text);
    if (text.kind == VALUE_UNKNOWN && unknown_guess_failure(runtime))
        return runtime_stop(runtime, STOP_ERROR, "bad cron pattern");
    if (text.kind == VALUE_UNKNOWN && machine_is_timed(machine))
        event_duration(machine, text);
    if (!value_is_string(text))
        return value_undefined();
    CronPattern pattern;
    Text problem = {0};
    if (!cron_parse(runtime_string_of(runtime, text)->bytes, &pattern, &problem))
        runtime_stop(runtime, STOP_ERROR, "bad cron pattern: %s", text_string(&problem));
    text_free(&problem);
    return runtime->stop || !machine_is_timed(machine) ? value_undefined()
                                                       : queue_channel(machine, text);
}

void event_configure(Machine *machine, Value event, Value setting) {
    switch (layout_event_info(machine, event)->kind) {
    case IR_EVENT_EVERY:
        setting = layout_count(machine_is_timed(machine) ? event_duration(machine, setting) : 0);
        break;
    case IR_EVENT_CRON:
        setting = checked_pattern(machine, setting);
        break;
    case IR_EVENT_CONSUME:
        setting = queue_channel(machine, setting);
        break;
    case IR_EVENT_UPDATE:
    case IR_EVENT_SYNCHRONOUS_UPDATE:
        // Whether a write comes before or after this shows, as it would to a reader.
        if (value_is_object(setting))
            heap_get(layout_heap(machine), value_ref(setting), 0);
        if (setting.kind == VALUE_CELL &&
            unknown_is_part_cell(&machine->runtime, value_ref(setting)))
            unknown_cut(&machine->runtime, "what holds the variable of an @update");
        break;
    default:
        return;
    }
    layout_event_set(machine, event, EVENT_SETTING, setting);
}

static bool has_flag(Machine *machine, Value event, int flag) {
    return layout_event_get(machine, event, EVENT_FLAGS).integer & flag;
}

static void set_flag(Machine *machine, Value event, int flag, bool is_set) {
    int64_t flags = layout_event_get(machine, event, EVENT_FLAGS).integer;
    layout_event_set(machine, event, EVENT_FLAGS,
                     layout_count(is_set ? flags | flag : flags & ~(int64_t)flag));
}

static bool is_open(Machine *machine, Value event) {
    return heap_get(layout_heap(machine), value_ref(event), ACTIVATION_PHASE).integer == PHASE_OPEN;
}

bool event_is_active(Machine *machine, Value event) {
    return value_is_defined(layout_event_get(machine, event, EVENT_HANDLER)) &&
           !has_flag(machine, event, EVENT_IS_STOPPED);
}

void event_stop(Machine *machine, Value event) {
    if (!is_open(machine, event))
        return;
    set_flag(machine, event, EVENT_IS_STOPPED, true);
    if (layout_event_info(machine, event)->kind != IR_EVENT_CONSUME)
        layout_event_set(machine, event, EVENT_CAUSE, value_undefined());
    if (layout_activation_routine(machine, value_ref(event))->is_callback)
        activation_end(machine, value_ref(event));
}

static void wind_up(Machine *machine, Value event) {
    IrEventKind kind = layout_event_info(machine, event)->kind;
    Value setting = layout_event_get(machine, event, EVENT_SETTING);
    if (kind == IR_EVENT_EVERY && machine_is_timed(machine))
        layout_event_set(machine, event, EVENT_CAUSE, value_of(VALUE_LONG, setting.integer));
    if (kind != IR_EVENT_CRON || !value_is_defined(setting))
        return;
    CronPattern pattern;
    Text no_problem = {0};
    cron_parse(runtime_string_of(&machine->runtime, setting)->bytes, &pattern, &no_problem);
    int64_t now = heap_get(layout_heap(machine), machine->root, ROOT_CALENDAR).integer;
    int64_t next = cron_next(&pattern, now);
    layout_event_set(machine, event, EVENT_CAUSE,
                     next < 0 ? value_undefined() : value_of(VALUE_LONG, next - now));
}

void event_restart(Machine *machine, Value event) {
    if (!is_open(machine, event))
        return;
    set_flag(machine, event, EVENT_IS_STOPPED, false);
    wind_up(machine, event);
}

void event_count_run(Machine *machine, Value event, int change) {
    layout_event_set(machine, event, EVENT_RUNS,
                     layout_count(layout_event_get(machine, event, EVENT_RUNS).integer + change));
}

bool event_may_run(Machine *machine, Value event) {
    IrList waits_for = layout_event_info(machine, event)->waits_for;
    for (int32_t i = 0; i < waits_for.count; i++) {
        Value other = layout_event(value_ref(event), ir_item(machine->program, waits_for, i));
        if (layout_event_get(machine, other, EVENT_RUNS).integer)
            return false;
    }
    return true;
}

Ref event_queue(Machine *machine, Value event) {
    IrEventKind kind = layout_event_info(machine, event)->kind;
    if (kind == IR_EVENT_CONSUME)
        return queue_find(machine, layout_event_get(machine, event, EVENT_SETTING));
    return kind == IR_EVENT_UPDATE ? value_ref(layout_event_get(machine, event, EVENT_CAUSE)) : 0;
}

bool event_has_cause(Machine *machine, Value event) {
    Value cause = layout_event_get(machine, event, EVENT_CAUSE);
    switch (layout_event_info(machine, event)->kind) {
    case IR_EVENT_EVERY:
    case IR_EVENT_CRON:
        return !machine_is_timed(machine) || (value_is_defined(cause) && cause.integer == 0);
    case IR_EVENT_EXTERNAL:
        machine->met_external_limit |= has_flag(machine, event, EVENT_HAS_STARTED);
        return !has_flag(machine, event, EVENT_HAS_STARTED);
    default:
        return queue_count(machine, event_queue(machine, event)) > 0;
    }
}

static void take_end_mark(Machine *machine, Value event) {
    int64_t left = layout_event_get(machine, event, EVENT_CAUSE).integer;
    if (left == 1)
        event_stop(machine, event);
    else if (left > 1)
        layout_event_set(machine, event, EVENT_CAUSE, layout_count(left - 1));
}

static void take_item(Machine *machine, Value event) {
    Ref queue = event_queue(machine, event), item = queue_pop(machine, queue);
    ARRAY_PUSH(&machine->stack, heap_peek(layout_heap(machine), item, ITEM_VALUE));
    ARRAY_PUSH(&machine->stack, heap_peek(layout_heap(machine), item, ITEM_SECOND));
    if (machine->step.started->kind == IR_EVENT_UPDATE && queue_count(machine, queue) == 0)
        layout_event_set(machine, event, EVENT_CAUSE, value_undefined());
}

void event_start(Machine *machine, Value event) {
    const IrEvent *info = machine->step.started = layout_event_info(machine, event);
    if (info->kind == IR_EVENT_CONSUME || info->kind == IR_EVENT_UPDATE) {
        take_item(machine, event);
        if (machine->stack.items[0].kind == VALUE_END_MARK) {
            take_end_mark(machine, event);
            return;
        }
    } else {
        machine->step.waits = true;
        wind_up(machine, event);
    }
    for (int32_t i = 0; i < info->inputs.count; i++)
        ARRAY_PUSH(&machine->stack,
                   effects_input(machine, ir_item(machine->program, info->inputs, i)));
    if (info->kind == IR_EVENT_EXTERNAL && machine_is_timed(machine))
        set_flag(machine, event, EVENT_HAS_STARTED, true);
    if (machine->runtime.stop) {
        machine->step.stop_span = info->span;
        return;
    }
    event_count_run(machine, event, 1);
    thread_start_run(machine,
                     frame_new(machine, layout_event_get(machine, event, EVENT_HANDLER),
                               machine->stack.items, machine->stack.count, value_undefined()),
                     event);
}

static bool is_change(Machine *machine, Value old_value, Value new_value) {
    MACHINE_SHOW(machine, (Sight){SIGHT_CHANGE, NULL, old_value, new_value});
    return !value_same(old_value, new_value) &&
           (value_is_defined(old_value) || value_is_defined(new_value)) &&
           operation_compare(&machine->runtime, OPERATOR_NOT_EQUAL, old_value, new_value, false);
}

static Value pending_form(const IrEvent *info, int output, Value value) {
    if (info->dropped_outputs >> output & 1)
        return value_undefined();
    return info->forgotten_outputs >> output & 1 ? evaluate_forgotten(value) : value;
}

static void add_pending(Machine *machine, Value event, Value old_value, Value new_value) {
    const IrEvent *info = layout_event_info(machine, event);
    if (!event_queue(machine, event))
        layout_event_set(machine, event, EVENT_CAUSE, queue_new(machine, value_undefined()));
    queue_push(machine, event_queue(machine, event), pending_form(info, 0, old_value),
               pending_form(info, 1, new_value));
}

static bool is_watching(Machine *machine, Value event, Value cell) {
    uint32_t setting = layout_event_field(event, EVENT_SETTING);
    return value_same(heap_peek(layout_heap(machine), value_ref(event), setting), cell);
}

bool event_watches(Machine *machine, Value cell) {
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);)
        if (is_watching(machine, cursor.event, cell))
            return true;
    return false;
}

// A watched cell is shared, so its write was noticed already; no other write concerns any event.
void event_notify(Machine *machine, const Place *place, Value old_value, Value new_value) {
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);) {
        Value event = cursor.event;
        if (!is_watching(machine, event, place->reference) || !event_is_active(machine, event))
            continue;
        const IrEvent *info = layout_event_info(machine, event);
        if (info->only_changes && !place->always_changes &&
            !is_change(machine, old_value, new_value))
            continue;
        if (info->kind == IR_EVENT_UPDATE)
            add_pending(machine, event, old_value, new_value);
        else
            ARRAY_PUSH(
                &machine->triggers,
                (Trigger){layout_event_get(machine, event, EVENT_HANDLER), old_value, new_value});
    }
}
