// The bytes of a state, as its encoder and its decoder agree on them.
//
// A part is a count, that many values, and then the fields of each object that these have brought
// in, in order. An empty part has no bytes.
#ifndef INICHECK_HOSTED_CODEC_FORMAT_H
#define INICHECK_HOSTED_CODEC_FORMAT_H

#include "hosted/codec.h"
#include "interp/layout.h"

// A value begins with a byte: its kind, and a mode in the top three bits. For a run of undefined
// values the mode is its length less one, and for a scalar it is the number itself when small.
enum {
    KIND_BITS = 5,
    KIND_EMPTY_SLICE = (1 << KIND_BITS) - 1,
    MODES = 8,
    SCALAR_FOLLOWS = 6,
    SCALAR_WITH_INDEX = 7,
    // A lower mode refers back to an object. It holds the low bits of its mark, and the rest
    // follow.
    OBJECT_NEW = 4,
    OBJECT_NEW_SINGLE = 5,
    OBJECT_WITH_INDEX = 6, // the index, then the object in one of the other modes
    LONGEST_VALUE = 1 + 10 + 10,
    // An object's mark is its number within its part, from 1, times this, plus the part.
    MARK_UNIT = 8,
};

_Static_assert(CODEC_PARTS <= (int)MARK_UNIT, "a mark and a PartSet have room for every part");

// A wide state ends with a byte for the length of each part. If it holds handles, the last is this.
enum { WIDE_BYTES = CODEC_WIDE_WORDS * sizeof(uint32_t), WIDE_HAS_HANDLES = UINT8_MAX };

enum {
    THREAD_PARTS = CODEC_PARTS - CODEC_FIRST_THREAD_PART,
    ALL_PARTS = (1 << CODEC_PARTS) - 1,
    ALL_THREAD_PARTS = ((1 << THREAD_PARTS) - 1) << CODEC_FIRST_THREAD_PART,
};

static inline uint32_t codec_first_thread(uint32_t thread_count, uint32_t part) {
    return (thread_count * (part - CODEC_FIRST_THREAD_PART) + THREAD_PARTS - 1) / THREAD_PARTS;
}

// Appends the objects that the processes of a part have for their parameters.
static inline void codec_list_given(Machine *machine, uint32_t part, GivenList *list) {
    const Heap *heap = layout_heap(machine);
    Ref threads = layout_peek_ref(machine, machine->root, ROOT_THREADS);
    uint32_t count = heap_header(heap, threads)->count, end = codec_first_thread(count, part + 1);
    for (uint32_t i = codec_first_thread(count, part); i < end; i++) {
        Ref thread = layout_peek_ref(machine, threads, i);
        if (heap_peek(heap, thread, THREAD_OWNER).kind == VALUE_EVENT)
            continue;
        Ref base = layout_base_frame(machine, thread);
        IrId parameters = base ? layout_routine(machine, base)->parameter_count : 0;
        for (IrId slot = 0; slot < parameters; slot++)
            if (value_is_object(layout_slot(machine, base, slot)))
                ARRAY_PUSH(list, (HeapWord){.value = layout_slot(machine, base, slot)});
    }
}

#endif
