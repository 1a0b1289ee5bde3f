#include "hosted/codec.h"

#include "interp/layout.h"

#include <string.h>

// A value begins with a byte: its kind, and a mode in the top three bits. For a run of undefined
// values the mode is its length less one, and for a scalar it is the number itself when small.
enum {
    KIND_BITS = 5,
    KIND_EMPTY_SLICE = (1 << KIND_BITS) - 1,
    MODES = 8,
    SCALAR_FOLLOWS = 6,
    SCALAR_WITH_INDEX = 7,
    // The modes below CODEC_PARTS refer back to an object of that part.
    OBJECT_NEW = 4,
    OBJECT_NEW_SINGLE = 5,
    OBJECT_WITH_INDEX = 6, // the index, then the object in one of the other modes
    LONGEST_VALUE = 1 + 10 + 10,
    PART_SHIFT = 30,
    ALL_PARTS = (1 << CODEC_PARTS) - 1,
};

static inline uint8_t *put_number(uint8_t *out, uint64_t number) {
    for (; number >= 0x80; number >>= 7)
        *out++ = (uint8_t)(number | 0x80);
    *out++ = (uint8_t)number;
    return out;
}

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

static inline uint8_t tag(ValueKind kind, uint32_t mode) {
    return (uint8_t)(kind | mode << KIND_BITS);
}

static inline uint8_t *put_scalar(uint8_t *out, Value value) {
    uint64_t bits = (uint64_t)value.integer;
    if (bits < SCALAR_FOLLOWS && !value.index) {
        *out = tag(value.kind, (uint32_t)bits);
        return out + 1;
    }
    *out++ = tag(value.kind, value.index ? SCALAR_WITH_INDEX : SCALAR_FOLLOWS);
    if (value.index)
        out = put_number(out, value.index);
    // Negative numbers and round floats get short, too.
    bool is_real = value.kind == VALUE_FLOAT || value.kind == VALUE_DOUBLE;
    return put_number(out, is_real ? __builtin_bswap64(bits) : bits << 1 ^ -(bits >> 63));
}

// The walk over one part. A header's mark is the object's part and its number there.
typedef struct {
    HeapWord *words;
    Ref *objects;
    uint32_t count, next_mark;
} Walk;

static inline uint8_t *put_object(Walk *walk, uint8_t *out, Value value) {
    HeapHeader *header = &walk->words[value_ref(value)].header;
    if (value.index) {
        *out++ = tag(value.kind, OBJECT_WITH_INDEX);
        out = put_number(out, value.index);
    }
    if (header->mark) {
        *out++ = tag(value.kind, header->mark >> PART_SHIFT);
        out = put_number(out, header->mark % (1U << PART_SHIFT));
    } else {
        header->mark = ++walk->next_mark;
        walk->objects[walk->count++] = value_ref(value);
        *out++ = tag(value.kind, header->count == 1 ? OBJECT_NEW_SINGLE : OBJECT_NEW);
        if (header->count != 1)
            out = put_number(out, header->count);
    }
    return out;
}

static inline uint8_t *put_fields(Walk *walk, uint8_t *out, const HeapWord *field, uint32_t count) {
    for (const HeapWord *end = field + count; field < end;) {
        Value value = field++->value;
        if (value_is_object(value)) {
            out = put_object(walk, out, value);
        } else if (value_is_defined(value)) {
            out = put_scalar(out, value);
        } else if (value_is_empty_slice(value)) {
            *out++ = KIND_EMPTY_SLICE;
        } else {
            uint32_t more = 0;
            for (; more + 1 < MODES && field < end && value_same(field->value, value); field++)
                more++;
            *out++ = tag(VALUE_UNDEFINED, more);
        }
    }
    return out;
}

static uint32_t first_thread(uint32_t thread_count, uint32_t part) {
    return (thread_count * (part - 1) + CODEC_PARTS - 2) / (CODEC_PARTS - 1);
}

// Part 0 is the root without its threads, and each other part a share of the threads.
static void put_part(Walk *walk, Bytes *bytes, Machine *machine, uint32_t part) {
    Ref source = part ? layout_peek_ref(machine, machine->root, ROOT_THREADS) : machine->root;
    uint32_t total = walk->words[source].header.count;
    uint32_t first = part ? first_thread(total, part) : ROOT_THREADS + 1;
    uint32_t count = (part ? first_thread(total, part + 1) : total) - first;
    bytes->count = 0;
    if (!count)
        return;
    ARRAY_RESERVE(bytes, (layout_heap(machine)->words.count + 1) * LONGEST_VALUE);
    uint32_t next = walk->count;
    walk->next_mark = part << PART_SHIFT;
    uint8_t *out = put_number(bytes->items, count);
    for (const HeapWord *fields = walk->words + source + 1 + first;; next++) {
        out = put_fields(walk, out, fields, count);
        if (next == walk->count)
            break;
        fields = walk->words + walk->objects[next] + 1;
        count = fields[-1].header.count;
    }
    bytes->count = (size_t)(out - bytes->items);
}

// The last word has the length of each part, or all ones when the first words are handles.
static bool pack_wide(const Codec *codec, const Bytes *const *parts, uint32_t *state) {
    uint8_t *out = memset(state, 0, CODEC_WIDE_WORDS * sizeof *state);
    if (CODEC_PARTS + codec->size > CODEC_WIDE_WORDS * sizeof *state) {
        state[CODEC_WIDE_WORDS - 1] = UINT32_MAX;
        return false;
    }
    for (size_t i = 0; i < CODEC_PARTS; i++) {
        const Bytes *part = parts[i];
        if (part->count)
            memcpy(out, part->items, part->count);
        out += part->count;
        ((uint8_t *)(state + CODEC_WIDE_WORDS - 1))[i] = (uint8_t)part->count;
    }
    return true;
}

// A bit for each part that the journal has a write to.
static unsigned written_parts(const Codec *codec, Machine *machine) {
    const Heap *heap = layout_heap(machine);
    unsigned written = 0;
    for (size_t i = 0; i < heap->journal.count; i++) {
        uint32_t address = heap->journal.items[i].address, part = 0;
        if (address >= codec->decoded_words)
            continue;
        // The root comes first, and then the array of threads.
        bool is_root = address <= machine->root + heap_header(heap, machine->root)->count;
        if (is_root ? address == machine->root + 1 + ROOT_THREADS
                    : address < codec->decoded[0].first_address)
            written |= ALL_PARTS & ~1U;
        for (uint32_t later = 1; later < CODEC_PARTS; later++)
            part += address >= codec->decoded[later].first_address;
        written |= is_root || address >= codec->decoded[0].first_address ? 1U << part : 0;
    }
    return written;
}

// A part that was not written has its old bytes, if the parts before it have numbered what it
// refers to as they did, and have taken none of its objects. Then this does the walk's marking.
static bool reuse_part(Walk *walk, const Codec *codec, uint32_t part) {
    const DecodedPart *old = &codec->decoded[part];
    const Ref *objects = codec->decoded_objects.items;
    for (size_t i = 0; i < old->imports.count; i++)
        if (walk->words[old->imports.items[i].object].header.mark != old->imports.items[i].mark)
            return false;
    for (size_t i = old->first_object; i < old->end_object; i++)
        if (walk->words[objects[i]].header.mark)
            return false;
    uint32_t mark = part << PART_SHIFT;
    for (size_t i = old->first_object; i < old->end_object; i++) {
        walk->words[objects[i]].header.mark = ++mark;
        walk->objects[walk->count++] = objects[i];
    }
    return true;
}

static uint32_t handle_of(Codec *codec, uint32_t part, const Bytes *bytes) {
    const DecodedPart *old = &codec->decoded[part];
    bool is_old =
        bytes == &old->bytes || (bytes->count == old->bytes.count && bytes->count &&
                                 memcmp(bytes->items, old->bytes.items, bytes->count) == 0);
    return is_old && old->handle ? old->handle
                                 : store_add(&codec->store, bytes->items, bytes->count);
}

static size_t encode(Codec *codec, Machine *machine, unsigned written, uint32_t *state) {
    Heap *heap = layout_heap(machine);
    Walk walk = {heap->words.items, ARRAY_RESERVE(&codec->objects, heap->words.count), 0, 0};
    const Bytes *parts[CODEC_PARTS];
    codec->size = 0;
    for (uint32_t i = 0; i < CODEC_PARTS; i++) {
        bool is_reused = !(written >> i & 1) && reuse_part(&walk, codec, i);
        if (!is_reused)
            put_part(&walk, &codec->parts[i], machine, i);
        parts[i] = is_reused ? &codec->decoded[i].bytes : &codec->parts[i];
        codec->size += parts[i]->count;
    }
    for (uint32_t i = 0; i < walk.count; i++)
        walk.words[walk.objects[i]].header.mark = 0;
    if (codec->width != CODEC_WIDE_WORDS || !pack_wide(codec, parts, state))
        for (uint32_t i = 0; i < CODEC_PARTS; i++)
            state[i] = handle_of(codec, i, parts[i]);
    return codec->size;
}

size_t codec_encode(Codec *codec, Machine *machine, uint32_t *state) {
    return encode(codec, machine, ALL_PARTS, state);
}

size_t codec_encode_successor(Codec *codec, Machine *machine, uint32_t *state) {
    return encode(codec, machine, written_parts(codec, machine), state);
}

typedef struct {
    Codec *codec;
    Heap *heap;
    const uint8_t *in;
    uint32_t part;
} Reader;

static inline Value get_object(Reader *reader, ValueKind kind, uint32_t mode) {
    Value value;
    uint32_t index = 0;
    if (mode == OBJECT_WITH_INDEX) {
        index = (uint32_t)get_number(&reader->in);
        mode = (uint32_t)*reader->in++ >> KIND_BITS;
    }
    if (mode < CODEC_PARTS) {
        DecodedPart *parts = reader->codec->decoded;
        uint32_t number = (uint32_t)get_number(&reader->in);
        Ref object = reader->codec->decoded_objects.items[parts[mode].first_object + number - 1];
        if (mode != reader->part)
            ARRAY_PUSH(&parts[reader->part].imports, (Import){object, mode << PART_SHIFT | number});
        value = value_of(kind, object);
    } else {
        value = heap_new(reader->heap, kind,
                         mode == OBJECT_NEW_SINGLE ? 1 : (uint32_t)get_number(&reader->in));
        ARRAY_PUSH(&reader->codec->decoded_objects, value_ref(value));
    }
    value.index = index;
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

static void get_fields(Reader *reader, Ref object, uint32_t field, uint32_t end) {
    while (field < end) {
        ValueKind kind = (ValueKind)(*reader->in % (1 << KIND_BITS));
        uint32_t mode = (uint32_t)*reader->in++ >> KIND_BITS;
        if (kind == VALUE_UNDEFINED)
            field += mode + 1;
        else if ((int)kind == KIND_EMPTY_SLICE)
            heap_fill(reader->heap, object, field++, value_empty_slice());
        else
            heap_fill(reader->heap, object, field++,
                      kind >= VALUE_TEXT ? get_object(reader, kind, mode)
                                         : get_scalar(reader, kind, mode));
    }
}

static uint32_t part_count(const Bytes *bytes) {
    const uint8_t *in = bytes->items;
    return bytes->count ? (uint32_t)get_number(&in) : 0;
}

// Gives the number of fields that the part fills in `object`.
static uint32_t get_part(Reader *reader, uint32_t number, Ref object, uint32_t first) {
    Codec *codec = reader->codec;
    DecodedPart *part = &codec->decoded[number];
    part->first_address = (Ref)reader->heap->words.count;
    part->first_object = part->end_object = codec->decoded_objects.count;
    part->imports.count = 0;
    if (!part->bytes.count)
        return 0;
    reader->part = number;
    reader->in = part->bytes.items;
    uint32_t count = (uint32_t)get_number(&reader->in);
    get_fields(reader, object, first, first + count);
    for (; part->end_object < codec->decoded_objects.count; part->end_object++) {
        object = codec->decoded_objects.items[part->end_object];
        get_fields(reader, object, 0, heap_header(reader->heap, object)->count);
    }
    return count;
}

static void load_parts(Codec *codec, const uint32_t *state) {
    bool is_inline = codec->width == CODEC_WIDE_WORDS && state[CODEC_WIDE_WORDS - 1] != UINT32_MAX;
    const uint8_t *in = (const uint8_t *)state;
    for (size_t i = 0; i < CODEC_PARTS; i++) {
        Bytes *part = &codec->decoded[i].bytes;
        if (is_inline) {
            part->count = ((const uint8_t *)(state + CODEC_WIDE_WORDS - 1))[i];
            memcpy(ARRAY_RESERVE(part, part->count + 1), in, part->count);
            in += part->count;
        } else if (!state[i] || state[i] != codec->decoded[i].handle) {
            part->count = 0;
            store_read(&codec->store, state[i], part);
        }
        codec->decoded[i].handle = is_inline ? 0 : state[i];
    }
}

void codec_decode(Codec *codec, Machine *machine, const uint32_t *state) {
    Heap *heap = layout_heap(machine);
    Reader reader = {.codec = codec, .heap = heap};
    load_parts(codec, state);
    heap->journal.count = codec->decoded_objects.count = 0;
    heap_rewind(heap, (HeapMark){.words = 1});
    uint32_t thread_count = 0;
    for (size_t i = 1; i < CODEC_PARTS; i++)
        thread_count += part_count(&codec->decoded[i].bytes);
    machine->root =
        value_ref(heap_new(heap, VALUE_INTERNAL, 1 + part_count(&codec->decoded[0].bytes)));
    Value threads = heap_new(heap, VALUE_ARRAY, thread_count);
    heap_fill(heap, machine->root, ROOT_THREADS, threads);
    get_part(&reader, 0, machine->root, ROOT_THREADS + 1);
    for (uint32_t i = 1, first = 0; i < CODEC_PARTS; i++)
        first += get_part(&reader, i, value_ref(threads), first);
    codec->decoded_words = heap->words.count;
}

void codec_free(Codec *codec) {
    store_free(&codec->store);
    for (size_t i = 0; i < CODEC_PARTS; i++) {
        ARRAY_FREE(&codec->parts[i]);
        ARRAY_FREE(&codec->decoded[i].bytes);
        ARRAY_FREE(&codec->decoded[i].imports);
    }
    ARRAY_FREE(&codec->objects);
    ARRAY_FREE(&codec->decoded_objects);
}
