// A machine's state as a few words, and back.
//
// The heap is written out in the order in which a walk from the root meets its objects. So garbage
// is left out, sharing and cycles are kept, and equal states give equal bytes however they came
// about. The bytes fall into parts (the globals, and groups of threads), each kept once in a store.
#ifndef INICHECK_HOSTED_CODEC_H
#define INICHECK_HOSTED_CODEC_H

#include "hosted/store.h"
#include "interp/machine.h"

#include <string.h>

enum {
    CODEC_PARTS = 4,
    // A bit-state search must not keep its states anywhere, so it gets a vector that is wide enough
    // to hold the bytes themselves. Only a state that does not fit goes to the store.
    CODEC_WIDE_WORDS = 32,
};

// An object of an earlier part that a part refers to, and the number by which it does.
typedef struct {
    Ref object;
    uint32_t mark;
} Import;

// A part of the state that was last decoded. A successor has most parts in common with it.
typedef struct {
    Bytes bytes;
    uint32_t handle;                 // or 0
    Ref first_address;               // in the heap
    size_t first_object, end_object; // in `decoded_objects`
    ARRAY(Import) imports;
} DecodedPart;

typedef struct {
    Store store;
    size_t width; // words of a state: CODEC_PARTS or CODEC_WIDE_WORDS
    size_t size;  // bytes of the state that was last encoded
    Bytes parts[CODEC_PARTS];
    DecodedPart decoded[CODEC_PARTS];
    size_t decoded_words;
    ARRAY(Ref) objects, decoded_objects;
} Codec;

// Inline, and of a fixed size where it can be: a call of memcmp would take a tenth of a search.
static inline bool codec_same(const Codec *codec, const uint32_t *state, const uint32_t *other) {
    return codec->width == CODEC_PARTS
               ? memcmp(state, other, CODEC_PARTS * sizeof *state) == 0
               : memcmp(state, other, CODEC_WIDE_WORDS * sizeof *state) == 0;
}

static inline void codec_copy(const Codec *codec, uint32_t *state, const uint32_t *source) {
    if (codec->width == CODEC_PARTS)
        memcpy(state, source, CODEC_PARTS * sizeof *state);
    else
        memcpy(state, source, CODEC_WIDE_WORDS * sizeof *state);
}

size_t codec_encode(Codec *codec, Machine *machine, uint32_t *state);     // gives `size`
void codec_decode(Codec *codec, Machine *machine, const uint32_t *state); // replaces the heap
// Like codec_encode, but quicker. All that has happened since codec_decode is in the journal.
size_t codec_encode_successor(Codec *codec, Machine *machine, uint32_t *state);

void codec_free(Codec *codec);

#endif
