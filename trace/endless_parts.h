// What the files of the proof in endless.c share. It compares three rounds in a row.
#ifndef INICHECK_TRACE_ENDLESS_PARTS_H
#define INICHECK_TRACE_ENDLESS_PARTS_H

#include "interp/machine.h"
#include "result/result.h"

enum { ENDLESS_ROUNDS = 3 };

// What a value was like when it was seen.
typedef struct {
    Value value;
    int64_t size;      // of a string or a dictionary
    int64_t low, high; // its first and last key; low > high if it has none
    bool has_odd_keys; // some key is no integer
    int64_t even_from; // the position from which all entries are the scalar `last`
    Value last;
    uint64_t lead;   // of a dictionary that is looked into: a digest of the entries before the key
    uint64_t digest; // of all that it holds; 0 if that is too much
} Look;

typedef struct {
    SightKind kind;
    IrId expression; // or IR_NONE
    IrId slot;       // in Program.slots: the variable that it reads, or takes a part of; or IR_NONE
    Look first, second;
} Note;

typedef ARRAY(Note) Notes;

// The state before a round.
typedef struct {
    HeapWord *words; // a copy of the heap
    Ref root;
    ARRAY(Ref) threads;     // those that move, and those that have long been idle
    ARRAY(Ref) activations; // those whose events start, and those that have long been there
} Outset;

// endless_values.c
Note endless_note(Machine *machine, Sight sight);
uint64_t endless_digest(const Note *notes, size_t count);
bool endless_number_is_steady(const Value values[ENDLESS_ROUNDS]);
// Whether every later round computes as these did. `needed` is by expression.
bool endless_rounds_agree(const Program *program, const bool *needed,
                          const Notes rounds[ENDLESS_ROUNDS]);

void endless_list_counters(const bool *needed, const Notes rounds[ENDLESS_ROUNDS],
                           SlotList *counters);

// endless_states.c. This uses up the marks of the copies.
bool endless_outsets_agree(Machine *machine, const Outset outsets[ENDLESS_ROUNDS]);
bool endless_threads_are_alike(Machine *machine, Ref one, Ref other);

#endif
