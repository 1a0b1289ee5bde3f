// A machine's state as a few words, and back.
//
// The heap is written out in the order in which a walk from the root meets its objects. So garbage
// is left out, sharing and cycles are kept, and equal states give equal bytes however they came
// about. The bytes fall into parts, each kept once in a store. An object belongs to the first part
// that reaches it, and later parts refer to it by its number there.
#ifndef INICHECK_HOSTED_CODEC_H
#define INICHECK_HOSTED_CODEC_H

#include "hosted/store.h"
#include "interp/machine.h"

#include <string.h>

enum {
    CODEC_ROOT_PART, // the root without its threads: globals, channels, events, what formulas read
    // The arguments of all processes. What they share so lies apart from any one of them.
    CODEC_GIVEN_PART,
    CODEC_FIRST_THREAD_PART, // this and each later part has an equal share of the threads
    CODEC_PARTS = 7,
    // A bit-state search must not keep its states anywhere, so it gets a vector that is wide enough
    // to hold the bytes themselves. Only a state that does not fit goes to the store.
    CODEC_WIDE_WORDS = 36,
};

typedef uint8_t PartSet; // a bit for each part
typedef ARRAY(HeapWord) GivenList;

// These three describe the state that was last decoded. A successor has most in common with it.
typedef struct {
    Ref object;
    PartSet importers; // the later parts that refer to it
} DecodedObject;

typedef struct {
    Bytes bytes;
    uint32_t handle;                 // or 0
    size_t first_object, end_object; // in `objects`
    size_t first_given, end_given;   // what its threads have put in `given`
} DecodedPart;

typedef struct {
    DecodedPart parts[CODEC_PARTS];
    ARRAY(DecodedObject) objects;
    ARRAY(PartSet) homes; // by address: the parts that change with that word
    size_t size;          // in bytes
    bool is_indexed;      // the rest is filled in
    GivenList given;
    ARRAY(uint32_t) marks; // by the address of an object: its number and its part
} Decoded;

typedef struct {
    Store store;
    size_t width; // words of a state: CODEC_PARTS or CODEC_WIDE_WORDS
    Decoded decoded;
    // Of the state that was last encoded
    size_t size;       // in bytes
    PartSet rewritten; // the others were taken over from `decoded`, without a look at them
    Bytes parts[CODEC_PARTS];
    ARRAY(Ref) objects;
    GivenList given;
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

// The second is like codec_encode, but walks only the parts that have changed. It needs the first
// before any step is taken, and all that has happened since codec_decode in the journal.
void codec_index(Codec *codec, Machine *machine);
size_t codec_encode_successor(Codec *codec, Machine *machine, uint32_t *state);

void codec_free(Codec *codec);

#endif
