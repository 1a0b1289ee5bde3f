// Joins a thread's local steps to the step before them, so that no state lies in between.
#ifndef INICHECK_SEARCH_MERGE_H
#define INICHECK_SEARCH_MERGE_H

#include "search/job.h"
#include "search/sharing.h"

typedef struct {
    LocalControl control; // what this program and job allow
    bool seeks_cycle;
    CheckSet checks;
    RefList threads;
} Merger;

typedef void (*MergeWitness)(void *context, const Machine *machine, ActorId actor);

void merge_init(Merger *merger, const Program *program, const Job *job);
void merge_free(Merger *merger);

// The machine has just taken a step from a state that sharing_mark has marked. `witness`, which
// may be NULL, is told each further step.
void merge_after_step(Merger *merger, Machine *machine, MergeWitness witness, void *context);

#endif
