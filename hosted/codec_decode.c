// From the parts of a state to a heap.
#include "hosted/codec_format.h"

static inline uint64_t get_number(const uint8_t **in) {
    uint64_t number = *(*in)++;
    if (number < 0x80)
        return number;
    number &= 0x7F;
    for (int shift = 7;; shift += 7) {
        uint8_t byte = *(*in)++;
        number |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < 0x80)
            return number;
    }
}

typedef struct {
    Decoded *decoded;
    Heap *heap;
    const uint8_t *in;
    uint32_t part;
} Reader;

static inline Value get_object(Reader *reader, ValueKind kind, uint32_t mode) {
    Decoded *decoded = reader->decoded;
    Value value = {.kind = kind};
    if (mode == OBJECT_WITH_INDEX) {
        value.index = (uint32_t)get_number(&reader->in);
        mode = (uint32_t)*reader->in++ >> KIND_BITS;
    }
    if (mode < OBJECT_NEW) {
        uint32_t mark = (uint32_t)get_number(&reader->in) * OBJECT_NEW + mode;
        size_t first = decoded->parts[mark % MARK_UNIT].first_object;
        DecodedObject *old = &decoded->objects.items[first + mark / MARK_UNIT - 1];
        old->importers |= (PartSet)((mark % MARK_UNIT != reader->part) << reader->part);
        value.integer = old->object;
    } else {
        value.integer = heap_new_unfilled(
            reader->heap, mode == OBJECT_NEW_SINGLE ? 1 : (uint32_t)get_number(&reader->in));
        decoded->objects.items[decoded->objects.count++] = (DecodedObject){value_ref(value), 0};
    }
    return value;
}

static inline Value get_scalar(Reader *reader, ValueKind kind, uint32_t mode) {
    Value value = value_of(kind, mode);
    if (mode < SCALAR_FOLLOWS)
        return value;
    value.index = mode == SCALAR_WITH_INDEX ? (uint32_t)get_number(&reader->in) : 0;
    uint64_t bits = get_number(&reader->in);
    bool is_real = kind == VALUE_FLOAT || kind == VALUE_DOUBLE;
    value.integer = (int64_t)(is_real ? __builtin_bswap64(bits) : bits >> 1 ^ -(bits & 1));
    return value;
}

static inline void get_fields(Reader *reader, Ref object, uint32_t field, uint32_t end) {
    while (field < end) {
        ValueKind kind = (ValueKind)(*reader->in % (1 << KIND_BITS));
        uint32_t mode = (uint32_t)*reader->in++ >> KIND_BITS;
        Value value = value_undefined();
        if (kind == VALUE_UNDEFINED)
            for (; mode > 0; mode--)
                heap_fill(reader->heap, object, field++, value);
        else if ((int)kind == KIND_EMPTY_SLICE)
            value = value_empty_slice();
        else
            value = kind >= VALUE_TEXT ? get_object(reader, kind, mode)
                                       : get_scalar(reader, kind, mode);
        heap_fill(reader->heap, object, field++, value);
    }
}

static uint32_t row_count(const DecodedPart *part) {
    const uint8_t *in = part->bytes.items;
    return part->bytes.count ? (uint32_t)get_number(&in) : 0;
}

static void set_homes(Decoded *decoded, size_t first, size_t end, unsigned parts) {
    memset(ARRAY_RESERVE(&decoded->homes, end + 1) + first, (int)parts, end - first);
}

// Fills the fields of `object` from `first` on, and gives how many.
static uint32_t get_part(Decoded *decoded, Heap *heap, uint32_t number, Ref object,
                         uint32_t first) {
    DecodedPart *part = &decoded->parts[number];
    size_t next = part->first_object = part->end_object = decoded->objects.count;
    if (!part->bytes.count)
        return 0;
    Reader reader = {decoded, heap, part->bytes.items, number};
    size_t first_address = heap->words.count;
    uint32_t count = (uint32_t)get_number(&reader.in), end = first + count;
    set_homes(decoded, object + 1 + first, object + 1 + end, 1U << number);
    for (;; first = 0, end = heap->words.items[object].header.count) {
        get_fields(&reader, object, first, end);
        if (next == decoded->objects.count)
            break;
        object = decoded->objects.items[next++].object;
    }
    part->end_object = next;
    set_homes(decoded, first_address, heap->words.count, 1U << number);
    uint32_t *marks = ARRAY_RESERVE(&decoded->marks, heap->words.count), mark = number;
    for (size_t i = part->first_object; i < next; i++)
        marks[decoded->objects.items[i].object] = mark += MARK_UNIT;
    return count;
}

static void load_parts(Codec *codec, const uint32_t *state) {
    const uint8_t *in = (const uint8_t *)state;
    bool is_inline = codec->width == CODEC_WIDE_WORDS && in[WIDE_BYTES - 1] != WIDE_HAS_HANDLES;
    codec->decoded.size = 0;
    for (size_t i = 0; i < CODEC_PARTS; i++) {
        DecodedPart *part = &codec->decoded.parts[i];
        if (is_inline) {
            part->bytes.count = ((const uint8_t *)state)[WIDE_BYTES - CODEC_PARTS + i];
            memcpy(ARRAY_RESERVE(&part->bytes, part->bytes.count + 1), in, part->bytes.count);
            in += part->bytes.count;
        } else if (!state[i] || state[i] != part->handle) {
            part->bytes.count = 0;
            store_read(&codec->store, state[i], &part->bytes);
        }
        part->handle = is_inline ? 0 : state[i];
        codec->decoded.size += part->bytes.count;
    }
}

// The root, the array of threads, and a row to read the given part into, which nothing refers to.
// A change in the number of threads deals them out to the parts anew.
static Ref make_rows(Decoded *decoded, Machine *machine) {
    Heap *heap = layout_heap(machine);
    uint32_t thread_count = 0;
    for (size_t i = CODEC_FIRST_THREAD_PART; i < CODEC_PARTS; i++)
        thread_count += row_count(&decoded->parts[i]);
    machine->root = heap_new_unfilled(heap, 1 + row_count(&decoded->parts[CODEC_ROOT_PART]));
    heap_fill(heap, machine->root, ROOT_THREADS,
              value_of(VALUE_ARRAY, heap_new_unfilled(heap, thread_count)));
    Ref given = heap_new_unfilled(heap, row_count(&decoded->parts[CODEC_GIVEN_PART]));
    set_homes(decoded, 0, heap->words.count, ALL_PARTS & ~0U << CODEC_FIRST_THREAD_PART);
    return given;
}

void codec_decode(Codec *codec, Machine *machine, const uint32_t *state) {
    Heap *heap = layout_heap(machine);
    Decoded *decoded = &codec->decoded;
    load_parts(codec, state);
    heap->journal.count = decoded->objects.count = decoded->given.count = 0;
    heap_rewind(heap, (HeapMark){.words = 1});
    ARRAY_RESERVE(&decoded->objects, decoded->size); // each takes a byte at least
    Ref given = make_rows(decoded, machine);
    Ref threads = layout_peek_ref(machine, machine->root, ROOT_THREADS);
    get_part(decoded, heap, CODEC_ROOT_PART, machine->root, ROOT_THREADS + 1);
    get_part(decoded, heap, CODEC_GIVEN_PART, given, 0);
    for (uint32_t i = CODEC_FIRST_THREAD_PART, first = 0; i < CODEC_PARTS; i++) {
        first += get_part(decoded, heap, i, threads, first);
        decoded->parts[i].first_given = decoded->given.count;
        codec_list_given(machine, i, &decoded->given);
        decoded->parts[i].end_given = decoded->given.count;
    }
    decoded->homes.count = heap->words.count;
}
