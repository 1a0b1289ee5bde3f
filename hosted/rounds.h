// Fairness, as rounds in which every contender has its turn.
#ifndef INICHECK_HOSTED_ROUNDS_H
#define INICHECK_HOSTED_ROUNDS_H

#include "hosted/space.h"
#include "hosted/tracker.h"

typedef ARRAY(ActorId) ActorSet; // in order

#define ROUNDS_NO_ACTOR INT64_MIN

// A zeroed one is ready for rounds_enter.
typedef struct {
    Space *space;
    const Expansion *expansion;
    Tracked tracked;
    ActorSet excused;
    ARRAY(const Contender *) owed; // in the order of their turns
    uint64_t spinners;
    ActorSet scratch;
    Bytes bytes;
} Rounds;

// Reads the tracker of a position. False if one who was excused can step there.
bool rounds_enter(Rounds *rounds, Space *space, const Expansion *expansion, Tracker tracker);
void rounds_free(Rounds *rounds);

// The number under which a contender that is owed a turn is still owed it in the successor.
// ROUNDS_NO_ACTOR if the transition passes it.
ActorId rounds_fate(const Job *job, const Expansion *expansion, int32_t successor,
                    size_t contender);

// Each adds the transitions from that position to a successor: one with the round left as it is,
// or those that take it further.
void rounds_keep(Rounds *rounds, int32_t successor, Tracker tracker, TransitionList *transitions);
void rounds_advance(Rounds *rounds, int32_t successor, Tracker tracker,
                    TransitionList *transitions);

#endif
