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

// All is at hand here, as the compiler would else read it anew after every word that is written.
typedef struct {
    const uint8_t *in;
    Heap *heap;
    HeapWord *words;
    size_t word_count;
    const DecodedPart *parts;
    DecodedObject *objects;
    size_t object_count;
    uint32_t part;
} Reader;

static inline Ref new_object(Reader *reader, uint32_t count) {
    Ref object = (Ref)reader->word_count;
    reader->word_count += 1 + (size_t)count;
    if (reader->word_count > reader->heap->words.capacity)
        reader->words = ARRAY_RESERVE(&reader->heap->words, reader->word_count);
    reader->words[object].header = (HeapHeader){.count = count, .capacity = count};
    reader->objects[reader->object_count++] = (DecodedObject){object, 0};
    return object;
}

static inline Value get_object(Reader *reader, ValueKind kind, uint32_t mode) {
    Value value = {.kind = kind};
    if (mode == OBJECT_WITH_INDEX) {
        value.index = (uint32_t)get_number(&reader->in);
        mode = (uint32_t)*reader->in++ >> KIND_BITS;
    }
    uint32_t number = mode == OBJECT_NEW_SINGLE ? 1 : (uint32_t)get_number(&reader->in);
    if (mode >= OBJECT_NEW) {
        value.integer = new_object(reader, number);
        return value;
    }
    uint32_t mark = number * OBJECT_NEW + mode, part = mark % MARK_UNIT;
    DecodedObject *old = &reader->objects[reader->parts[part].first_object + mark / MARK_UNIT - 1];
    old->importers |= (PartSet)((part != reader->part) << reader->part);
    value.integer = old->object;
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

static inline void get_fields(Reader *reader, size_t address, size_t end) {
    while (address < end) {
        ValueKind kind = (ValueKind)(*reader->in % (1 << KIND_BITS));
        uint32_t mode = (uint32_t)*reader->in++ >> KIND_BITS;
        Value value = value_undefined();
        if (kind == VALUE_UNDEFINED)
            for (; mode > 0; mode--)
                reader->words[address++].value = value;
        else if ((int)kind == KIND_EMPTY_SLICE)
            value = value_empty_slice();
        else
            value = kind >= VALUE_TEXT ? get_object(reader, kind, mode)
                                       : get_scalar(reader, kind, mode);
        reader->words[address++].value = value;
    }
}

static uint32_t row_count(const DecodedPart *part) {
    const uint8_t *in = part->bytes.items;
    return part->bytes.count ? (uint32_t)get_number(&in) : 0;
}

static void set_homes(Decoded *decoded, size_t first, size_t end, unsigned parts) {
    memset(ARRAY_RESERVE(&decoded->homes, end + 1) + first, (int)parts, end - first);
}

// Reads the part's row to that address, and gives its length.
static uint32_t get_part(Decoded *decoded, Heap *heap, uint32_t number, size_t address) {
    DecodedPart *part = &decoded->parts[number];
    size_t next = part->first_object = part->end_object = decoded->objects.count;
    if (!part->bytes.count)
        return 0;
    Reader reader = {part->bytes.items,
                     heap,
                     heap->words.items,
                     heap->words.count,
                     decoded->parts,
                     decoded->objects.items,
                     next,
                     number};
    uint32_t length = (uint32_t)get_number(&reader.in);
    set_homes(decoded, address, address + length, 1U << number);
    for (size_t count = length;; count = reader.words[address++].header.count) {
        get_fields(&reader, address, address + count);
        if (next == reader.object_count)
            break;
        address = reader.objects[next++].object;
    }
    set_homes(decoded, heap->words.count, reader.word_count, 1U << number);
    heap->words.count = reader.word_count;
    decoded->objects.count = part->end_object = next;
    return length;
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
    machine->root =
        value_ref(heap_new(heap, VALUE_INTERNAL, 1 + row_count(&decoded->parts[CODEC_ROOT_PART])));
    heap_fill(heap, machine->root, ROOT_THREADS, heap_new(heap, VALUE_ARRAY, thread_count));
    Ref given =
        value_ref(heap_new(heap, VALUE_ARRAY, row_count(&decoded->parts[CODEC_GIVEN_PART])));
    set_homes(decoded, 0, heap->words.count, ALL_THREAD_PARTS);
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
    get_part(decoded, heap, CODEC_ROOT_PART, machine->root + 1 + ROOT_THREADS + 1);
    get_part(decoded, heap, CODEC_GIVEN_PART, given + 1);
    for (uint32_t i = CODEC_FIRST_THREAD_PART, next = threads + 1; i < CODEC_PARTS; i++)
        next += get_part(decoded, heap, i, next);
    decoded->homes.count = heap->words.count;
    decoded->is_indexed = false;
}

void codec_index(Codec *codec, Machine *machine) {
    Decoded *decoded = &codec->decoded;
    if (decoded->is_indexed)
        return;
    decoded->is_indexed = true;
    uint32_t *marks = ARRAY_RESERVE(&decoded->marks, decoded->homes.count);
    for (uint32_t number = 0; number < CODEC_PARTS; number++) {
        DecodedPart *part = &decoded->parts[number];
        uint32_t mark = number;
        for (size_t i = part->first_object; i < part->end_object; i++)
            marks[decoded->objects.items[i].object] = mark += MARK_UNIT;
        part->first_given = decoded->given.count;
        if (number >= CODEC_FIRST_THREAD_PART && part->bytes.count)
            codec_list_given(machine, number, &decoded->given);
        part->end_given = decoded->given.count;
    }
}
