// Joins independent steps to the step before them, so that no state lies in between.
#ifndef INICHECK_HOSTED_MERGE_H
#define INICHECK_HOSTED_MERGE_H

#include "hosted/job.h"
#include "hosted/mailbox.h"
#include "hosted/sharing.h"

typedef void (*MergeWitness)(void *context, const Machine *machine, ActorId actor);

typedef struct {
    Ties ties;
    Sharing sharing;
    LocalControl control; // what this program and job allow
    bool is_on, is_fair, is_strong, delivers;
    bool merges_waits;
    Mailboxes mailboxes; // if it `delivers`
    CheckSet checks;
    RefList threads;
    Value started;        // the event whose run the transition has begun with, or undefined
    MergeWitness witness; // is told each merged step, unless it is NULL
    void *context;
} Merger;

void merge_init(Merger *merger, const Program *program, const Job *job);
void merge_free(Merger *merger);

// The machine has just decoded a state.
void merge_begin(Merger *merger, Machine *machine);

// The machine has just taken a step, or started a run, that stopped at nothing. This gives the
// thread that goes on, after the further steps that concern that thread alone.
Ref merge_alone(Merger *merger, Machine *machine);

// The machine has just taken a step.
void merge_after_step(Merger *merger, Machine *machine);

// Whether the thread may hold timers back by being able to take a step.
bool merge_holds_back(const Merger *merger, Machine *machine, Ref thread);

#endif
