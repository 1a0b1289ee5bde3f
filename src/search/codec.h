// A machine's state as a few words, and back.
//
// The heap is written out in the order in which a walk from the root meets its objects. So garbage
// is left out, sharing and cycles are kept, and equal states give equal bytes however they came
// about. The bytes fall into parts (the globals, and groups of threads), each kept once in a store.
#ifndef INICHECK_SEARCH_CODEC_H
#define INICHECK_SEARCH_CODEC_H

#include "interp/machine.h"
#include "search/store.h"

enum {
    CODEC_PARTS = 4,
    // A bit-state search must not keep its states anywhere, so it gets a vector that is wide enough
    // to hold the bytes themselves. Only a state that does not fit goes to the store.
    CODEC_WIDE_WORDS = 32,
};

typedef struct {
    Store store;
    size_t width; // words of a state: CODEC_PARTS or CODEC_WIDE_WORDS
    size_t size;  // bytes of the state that was last encoded
    Bytes parts[CODEC_PARTS];
    Bytes decoded[CODEC_PARTS]; // a successor has most parts in common with this state
    uint32_t decoded_handles[CODEC_PARTS];
    ARRAY(Ref) objects;
} Codec;

void codec_encode(Codec *codec, Machine *machine, uint32_t *state);
void codec_decode(Codec *codec, Machine *machine, const uint32_t *state); // replaces the heap
void codec_free(Codec *codec);

#endif
