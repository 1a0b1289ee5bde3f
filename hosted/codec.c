// From a heap to the parts of a state.
#include "hosted/codec_format.h"

static inline uint8_t *put_number(uint8_t *out, uint64_t number) {
    for (; number >= 0x80; number >>= 7)
        *out++ = (uint8_t)(number | 0x80);
    *out++ = (uint8_t)number;
    return out;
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

// A header's mark is set while its object is in a part that this walk has written.
typedef struct {
    HeapWord *words;
    const Decoded *decoded;
    size_t decoded_words; // 0 if the heap owes nothing to that state
    Ref *objects;
    uint32_t count, last_mark;
    unsigned stale; // the parts whose old bytes will not do
    unsigned kept;  // those before the present one whose old bytes have done
} Walk;

// An object that is taken from a later part changes that one, too.
static inline uint32_t mark_of(Walk *walk, Ref object) {
    uint32_t mark = walk->words[object].header.mark;
    if (mark || object >= walk->decoded_words)
        return mark;
    unsigned home = walk->decoded->homes.items[object];
    walk->stale |= home & ~walk->kept;
    return home & walk->kept ? walk->decoded->marks.items[object] : 0;
}

static inline uint8_t *put_object(Walk *walk, uint8_t *out, Value value) {
    if (value.index) {
        *out++ = tag(value.kind, OBJECT_WITH_INDEX);
        out = put_number(out, value.index);
    }
    uint32_t mark = mark_of(walk, value_ref(value));
    if (mark) {
        *out++ = tag(value.kind, mark % OBJECT_NEW);
        return put_number(out, mark / OBJECT_NEW);
    }
    HeapHeader *header = &walk->words[value_ref(value)].header;
    uint32_t count = header->count;
    header->mark = walk->last_mark += MARK_UNIT;
    walk->objects[walk->count++] = value_ref(value);
    *out++ = tag(value.kind, count == 1 ? OBJECT_NEW_SINGLE : OBJECT_NEW);
    return count == 1 ? out : put_number(out, count);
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

// The values that a part begins with.
typedef struct {
    const HeapWord *words;
    uint32_t count;
} Row;

static Row row_of(Machine *machine, const GivenList *given, uint32_t part) {
    if (part == CODEC_GIVEN_PART)
        return (Row){given->items, (uint32_t)given->count};
    const HeapWord *root = layout_heap(machine)->words.items + machine->root;
    if (part == CODEC_ROOT_PART)
        return (Row){root + 1 + ROOT_THREADS + 1, root->header.count - (ROOT_THREADS + 1)};
    const HeapWord *threads =
        layout_heap(machine)->words.items + value_ref(root[1 + ROOT_THREADS].value);
    uint32_t first = codec_first_thread(threads->header.count, part);
    return (Row){threads + 1 + first, codec_first_thread(threads->header.count, part + 1) - first};
}

// The walk is copied, as the compiler would else read it anew after every byte that is written.
static void put_part(Walk *shared, Bytes *bytes, Row row, uint32_t part) {
    Walk walk = *shared;
    uint32_t next = walk.count;
    walk.last_mark = part;
    uint8_t *out = put_number(bytes->items, row.count);
    for (;; next++) {
        out = put_fields(&walk, out, row.words, row.count);
        if (next == walk.count)
            break;
        const HeapWord *object = walk.words + walk.objects[next];
        row = (Row){object + 1, object->header.count};
    }
    bytes->count = (size_t)(out - bytes->items);
    *shared = walk;
}

// A later part can keep its bytes only if all that it refers to has kept its number.
static void check_imports(Walk *walk, const DecodedPart *part) {
    const Decoded *decoded = walk->decoded;
    for (size_t i = part->first_object; walk->decoded_words && i < part->end_object; i++) {
        DecodedObject old = decoded->objects.items[i];
        if (walk->words[old.object].header.mark != decoded->marks.items[old.object])
            walk->stale |= old.importers;
    }
}

static bool pack_wide(const Codec *codec, const Bytes *const *parts, uint32_t *state) {
    uint8_t *out = memset(state, 0, WIDE_BYTES), *lengths = out + WIDE_BYTES - CODEC_PARTS;
    if (CODEC_PARTS + codec->size > WIDE_BYTES) {
        lengths[CODEC_PARTS - 1] = WIDE_HAS_HANDLES;
        return false;
    }
    for (size_t i = 0; i < CODEC_PARTS; i++) {
        if (parts[i]->count)
            memcpy(out, parts[i]->items, parts[i]->count);
        out += parts[i]->count;
        lengths[i] = (uint8_t)parts[i]->count;
    }
    return true;
}

static uint32_t handle_of(Codec *codec, uint32_t part, const Bytes *bytes) {
    const DecodedPart *old = &codec->decoded.parts[part];
    bool is_old =
        bytes == &old->bytes || (bytes->count == old->bytes.count && bytes->count &&
                                 memcmp(bytes->items, old->bytes.items, bytes->count) == 0);
    return is_old && old->handle ? old->handle
                                 : store_add(&codec->store, bytes->items, bytes->count);
}

static void write_part(Codec *codec, Machine *machine, Walk *walk, const GivenList *given,
                       uint32_t part) {
    Bytes *bytes = &codec->parts[part];
    Row row = row_of(machine, given, part);
    bytes->count = 0;
    if (row.count) {
        ARRAY_RESERVE(bytes, (layout_heap(machine)->words.count + row.count + 1) * LONGEST_VALUE);
        put_part(walk, bytes, row, part);
    }
    check_imports(walk, &codec->decoded.parts[part]);
}

static size_t encode(Codec *codec, Machine *machine, Walk walk, const GivenList *given,
                     uint32_t *state) {
    Heap *heap = layout_heap(machine);
    const Bytes *parts[CODEC_PARTS];
    walk.words = heap->words.items;
    walk.decoded = &codec->decoded;
    walk.objects = ARRAY_RESERVE(&codec->objects, heap->words.count);
    codec->size = 0;
    for (uint32_t i = 0; i < CODEC_PARTS; i++) {
        bool is_stale = walk.stale >> i & 1;
        if (is_stale)
            write_part(codec, machine, &walk, given, i);
        else
            walk.kept |= 1U << i;
        parts[i] = is_stale ? &codec->parts[i] : &codec->decoded.parts[i].bytes;
        codec->size += parts[i]->count;
    }
    for (uint32_t i = 0; i < walk.count; i++)
        walk.words[walk.objects[i]].header.mark = 0;
    codec->rewritten = (PartSet)walk.stale;
    if (codec->width != CODEC_WIDE_WORDS || !pack_wide(codec, parts, state))
        for (uint32_t i = 0; i < CODEC_PARTS; i++)
            state[i] = handle_of(codec, i, parts[i]);
    return codec->size;
}

static const GivenList *list_all_given(Codec *codec, Machine *machine) {
    codec->given.count = 0;
    for (uint32_t part = CODEC_FIRST_THREAD_PART; part < CODEC_PARTS; part++)
        codec_list_given(machine, part, &codec->given);
    return &codec->given;
}

size_t codec_encode(Codec *codec, Machine *machine, uint32_t *state) {
    return encode(codec, machine, (Walk){.stale = ALL_PARTS}, list_all_given(codec, machine),
                  state);
}

static bool lists(const GivenList *list, const GivenList *old, size_t first, size_t end) {
    bool is_same = list->count == end - first;
    for (size_t i = 0; is_same && i < list->count; i++)
        is_same = value_same(list->items[i].value, old->items[first + i].value);
    return is_same;
}

// Whether the threads of the stale parts were given what they had been.
static bool keeps_given(Codec *codec, Machine *machine, unsigned stale) {
    for (uint32_t part = CODEC_FIRST_THREAD_PART; part < CODEC_PARTS; part++) {
        const DecodedPart *old = &codec->decoded.parts[part];
        if (!(stale >> part & 1))
            continue;
        codec->given.count = 0;
        codec_list_given(machine, part, &codec->given);
        if (!lists(&codec->given, &codec->decoded.given, old->first_given, old->end_given))
            return false;
    }
    return true;
}

size_t codec_encode_successor(Codec *codec, Machine *machine, uint32_t *state) {
    const Heap *heap = layout_heap(machine);
    Walk walk = {.decoded_words = codec->decoded.homes.count};
    for (size_t i = 0; i < heap->journal.count; i++)
        if (heap->journal.items[i].address < walk.decoded_words)
            walk.stale |= codec->decoded.homes.items[heap->journal.items[i].address];
    const GivenList *given = &codec->decoded.given;
    // Where the threads are dealt out anew, one look at them all is quicker.
    if ((walk.stale & ALL_THREAD_PARTS) == ALL_THREAD_PARTS ||
        !keeps_given(codec, machine, walk.stale)) {
        given = list_all_given(codec, machine);
        if (!lists(given, &codec->decoded.given, 0, codec->decoded.given.count))
            walk.stale |= 1U << CODEC_GIVEN_PART;
    }
    return encode(codec, machine, walk, given, state);
}

void codec_free(Codec *codec) {
    store_free(&codec->store);
    for (size_t i = 0; i < CODEC_PARTS; i++) {
        ARRAY_FREE(&codec->parts[i]);
        ARRAY_FREE(&codec->decoded.parts[i].bytes);
    }
    ARRAY_FREE(&codec->objects);
    ARRAY_FREE(&codec->given);
    ARRAY_FREE(&codec->decoded.objects);
    ARRAY_FREE(&codec->decoded.given);
    ARRAY_FREE(&codec->decoded.homes);
    ARRAY_FREE(&codec->decoded.marks);
}
