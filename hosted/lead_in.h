// Puts off a step that nobody else can notice until its thread takes the next one that they can.
#ifndef INICHECK_HOSTED_LEAD_IN_H
#define INICHECK_HOSTED_LEAD_IN_H

#include "hosted/merge.h"

// A start that is put off, though some step might make it impossible.
typedef struct {
    ActorId actor;
    Value event; // a later activation may get the same number
    bool excludes_itself;
    bool is_threatened; // some step from this state does
} PutOffStart;

typedef struct {
    const Merger *merger;
    bool puts_off_choices, puts_off_starts;
    ARRAY(PutOffStart) starts; // of the state that is being expanded
    ActorList actors;
} LeadIns;

void lead_in_init(LeadIns *lead_ins, const Merger *merger);
void lead_in_free(LeadIns *lead_ins);

// Before the steps from a state are taken.
void lead_in_begin(LeadIns *lead_ins, Machine *machine, const ActorList *actors);

// Whether the step that the machine has just taken from that state is a lead-in.
bool lead_in_is_taken(const LeadIns *lead_ins, Machine *machine);

// Whether the step that a thread has just taken is a local choice among its rules.
bool lead_in_picks_rule(const LeadIns *lead_ins, Machine *machine);

// After a lead-in or a whole transition of `mover`: notes the starts that it has made impossible.
// This overwrites the machine's `choices` and `step`.
void lead_in_watch(LeadIns *lead_ins, Machine *machine, ActorId mover);

#endif
