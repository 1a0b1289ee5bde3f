// Helps pan with its table of visited states, in which a long search mostly waits for memory.
// pan still stores and compares every state, so nothing here bears on a verdict.
#ifndef INICHECK_HOSTED_TABLE_H
#define INICHECK_HOSTED_TABLE_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    void *const *const *slots; // where pan keeps its table: for each hash, a chain of states
    const int *bits;           // of the table's size
    void (*enlarge)(void);
} Table;

// pan itself waits until the chains are two states long. Not while pan is using the table.
void table_make_room(Table table, double states);

// Starts to load the chains for all these hashes at once. pan would wait for each in turn.
void table_fetch(Table table, const uint64_t *hashes, size_t count);

#endif
