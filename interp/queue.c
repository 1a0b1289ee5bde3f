// Channels, and the pending pairs of an @update.
//
// A channel of the spec is only a name, and has a queue while it holds messages. A channel of the
// 2019 dialect is its queue, and has a capacity.
#include "interp/internal.h"
#include "runtime/unknown.h"

#include <inttypes.h>
#include <string.h>

Value queue_new(Machine *machine, Value name) {
    Value queue = heap_new(layout_heap(machine), VALUE_CHANNEL, QUEUE_FIELDS);
    heap_fill(layout_heap(machine), value_ref(queue), QUEUE_NAME, name);
    return queue;
}

int64_t queue_count(Machine *machine, Ref queue) {
    return queue ? heap_get(layout_heap(machine), queue, QUEUE_COUNT).integer : 0;
}

static const char *name_text(Machine *machine, Value name) {
    return runtime_string_of(&machine->runtime, name)->bytes;
}

// The queue of that name, or 0; `position` is where it is or belongs.
static Ref find_named(Machine *machine, Value name, uint32_t *position) {
    Heap *heap = layout_heap(machine);
    Ref channels = layout_root_array(machine, ROOT_CHANNELS);
    uint32_t low = 0, high = heap_count(heap, channels);
    while (low < high) {
        *position = (low + high) / 2;
        Ref queue = layout_peek_ref(machine, channels, *position);
        Value other = heap_peek(heap, queue, QUEUE_NAME);
        if (other.integer == name.integer)
            return queue;
        if (strcmp(name_text(machine, other), name_text(machine, name)) < 0)
            low = *position + 1;
        else
            high = *position;
    }
    *position = low;
    return 0;
}

static Ref find_or_add(Machine *machine, Value name, const IrChannel *declared) {
    Heap *heap = layout_heap(machine);
    uint32_t position;
    Ref found = find_named(machine, name, &position);
    if (found)
        return found;
    Value queue = queue_new(machine, name);
    if (declared) {
        heap_fill(heap, value_ref(queue), QUEUE_CAPACITY, layout_count(declared->capacity));
        heap_fill(heap, value_ref(queue), QUEUE_TYPE,
                  value_of(VALUE_STRING, declared->element_type));
    }
    heap_insert(heap, machine->root, ROOT_CHANNELS, position, queue);
    return value_ref(queue);
}

Value queue_declared(Machine *machine, const IrChannel *channel, Value index) {
    Runtime *runtime = &machine->runtime;
    Value name = value_of(VALUE_STRING, channel->queue_name);
    index = unknown_resolve(runtime, index);
    if (index.kind == VALUE_UNKNOWN)
        return queue_channel(machine, index);
    if (value_is_defined(index)) {
        Text text = {0};
        text_format(&text, "%s%" PRId64, name_text(machine, name), index.integer);
        name.integer = strings_intern(&runtime->heap.strings, text.bytes, text.length);
        text_free(&text);
    }
    // Such a queue is never removed, so finding one that is there tells nothing.
    HeapAside aside = heap_begin_aside(&runtime->heap);
    size_t writes = runtime->heap.journal.count;
    Ref queue = find_or_add(machine, name, channel);
    heap_end_aside(aside, runtime->heap.journal.count == writes && channel->capacity);
    return value_of(VALUE_CHANNEL, queue);
}

Value queue_channel(Machine *machine, Value channel) {
    Runtime *runtime = &machine->runtime;
    channel = unknown_resolve(runtime, channel);
    if (channel.kind == VALUE_UNKNOWN) {
        runtime->read_unknown = true;
        return runtime_stop(runtime, STOP_CUT, "a channel is named by an unknown value");
    }
    if (channel.kind == VALUE_TEXT)
        return heap_get(&runtime->heap, value_ref(channel), 0);
    if (channel.kind == VALUE_STRING || channel.kind == VALUE_CHANNEL)
        return channel;
    if (!runtime->undefined_use && !runtime->stop)
        runtime->undefined_use = "uses as a channel";
    return value_undefined();
}

Ref queue_find(Machine *machine, Value channel) {
    uint32_t position;
    return channel.kind == VALUE_STRING ? find_named(machine, channel, &position)
                                        : value_ref(channel);
}

static void tell(Machine *machine, Ref queue, Ref item, bool is_sent) {
    if (!machine->world.message || machine->is_probing)
        return;
    Heap *heap = layout_heap(machine);
    Value second = heap_peek(heap, item, ITEM_SECOND);
    machine->world.message(machine->world.context, queue,
                           value_is_defined(second) ? second : heap_peek(heap, item, ITEM_VALUE),
                           is_sent);
}

void queue_push(Machine *machine, Ref queue, Value value, Value second) {
    Heap *heap = layout_heap(machine);
    Value item = heap_new(heap, VALUE_INTERNAL, ITEM_FIELDS);
    heap_fill(heap, value_ref(item), ITEM_VALUE, value);
    heap_fill(heap, value_ref(item), ITEM_SECOND, second);
    Ref last = value_ref(heap_get(heap, queue, QUEUE_LAST));
    heap_set(heap, last ? last : queue, last ? ITEM_NEXT : QUEUE_FIRST, item);
    heap_set(heap, queue, QUEUE_LAST, item);
    heap_set(heap, queue, QUEUE_COUNT, layout_count(queue_count(machine, queue) + 1));
    tell(machine, queue, value_ref(item), true);
}

Ref queue_pop(Machine *machine, Ref queue) {
    Heap *heap = layout_heap(machine);
    Ref item = value_ref(heap_get(heap, queue, QUEUE_FIRST));
    Value next = heap_get(heap, item, ITEM_NEXT), name = heap_peek(heap, queue, QUEUE_NAME);
    tell(machine, queue, item, false);
    heap_set(heap, queue, QUEUE_FIRST, next);
    heap_set(heap, queue, QUEUE_COUNT, layout_count(queue_count(machine, queue) - 1));
    if (value_is_defined(next))
        return item;
    heap_set(heap, queue, QUEUE_LAST, next);
    uint32_t position;
    if (value_is_defined(name) && !value_is_defined(heap_peek(heap, queue, QUEUE_CAPACITY)) &&
        find_named(machine, name, &position))
        heap_remove(heap, layout_root_array(machine, ROOT_CHANNELS), position);
    return item;
}

static bool is_wanted(const Machine *machine, const IrChannelPattern *pattern) {
    for (uint32_t i = 0; i < machine->goal.property_count; i++)
        if (machine->goal.properties[i] == pattern->property)
            return true;
    return pattern->property == IR_NONE;
}

static bool leads_outside(Machine *machine, Value name) {
    const Program *program = machine->program;
    for (size_t i = 0; i < program->kept_channels.count; i++) {
        const IrChannelPattern *pattern = &program->kept_channels.items[i];
        const char *text = ir_string(program, pattern->text);
        if ((pattern->is_prefix ? strncmp(name_text(machine, name), text, strlen(text)) == 0
                                : pattern->text == name.integer) &&
            is_wanted(machine, pattern))
            return false;
    }
    return true;
}

static void send_to(Machine *machine, Ref queue, Value message) {
    int64_t capacity = heap_peek(layout_heap(machine), queue, QUEUE_CAPACITY).integer;
    if (capacity && queue_count(machine, queue) >= capacity) {
        machine->step.awaits_room = queue;
        machine->runtime.stop = STOP_BLOCKED;
        return;
    }
    queue_push(machine, queue, message, value_undefined());
}

void queue_send(Machine *machine, Value channel, Value message) {
    channel = queue_channel(machine, channel);
    if (machine->runtime.stop || !value_is_defined(channel))
        return;
    Heap *heap = layout_heap(machine);
    const LocalControl *local = &machine->local_control;
    HeapAside aside = heap_begin_aside(heap);
    // A name that leads outside never gets a queue, so looking for one tells nothing.
    Ref queue = queue_find(machine, channel);
    bool is_dropped = !queue && leads_outside(machine, channel);
    bool is_local = is_dropped || (!aside.touched && local->sends &&
                                   local->sends(local->context, machine, channel));
    if (!is_dropped)
        send_to(machine, queue ? queue : find_or_add(machine, channel, NULL), message);
    heap_end_aside(aside, is_local);
}
