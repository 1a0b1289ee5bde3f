// Joins independent steps to the step before them, so that no state lies in between.
#ifndef INICHECK_HOSTED_MERGE_H
#define INICHECK_HOSTED_MERGE_H

#include "hosted/job.h"
#include "hosted/mailbox.h"
#include "hosted/sharing.h"

typedef void (*MergeWitness)(void *context, const Machine *machine, ActorId actor);

typedef struct {
    LocalControl control; // what this program and job allow
    bool is_on, is_fair, delivers;
    Mailboxes mailboxes; // if it `delivers`
    CheckSet checks;
    RefList threads;
    MergeWitness witness;
    void *context;
} Merger;

void merge_init(Merger *merger, const Program *program, const Job *job);
void merge_free(Merger *merger);

// The machine has just taken a step from a state that sharing_mark has marked. `witness`, which
// may be NULL, is told each further step.
void merge_after_step(Merger *merger, Machine *machine, MergeWitness witness, void *context);

#endif
