// An execution whose steps are picked one by one, and can be taken back.
#ifndef INICHECK_TRACE_SIMULATION_H
#define INICHECK_TRACE_SIMULATION_H

#include "trace/teller.h"
#include "trace/waits.h"

enum { SIMULATION_MOST_WAYS = 10000 }; // of one actor's step; any more cannot be picked

// The unit with an arena of its own, for what does not have to last.
typedef struct {
    Arena arena;
    Sources sources;
    Unit unit;
} Draft;

// Some moves as a trace. Its parts point at each other, so it cannot be moved.
typedef struct {
    Draft draft;
    Result result;
    Teller teller;
} Telling;

typedef struct {
    Move move;
    size_t way, way_count; // among those of its actor, from 0
    bool has_more_ways;
    const char *label; // the caller's own note, which lasts as long as the offer
} Offer;

typedef struct {
    const Unit *unit;
    const Program *program;
    PropertyList properties;
    uint64_t random;
    Arena arena; // of the moves
    ARRAY(Move) moves;
    Telling *past;

    // Of the present state
    Draft now;
    ARRAY(Offer) offers;
    WaitList waits;
    Results violations; // the checks and formulas of which the steps so far are a counterexample
    const char *ending; // why no step is possible, where no violation says so; or NULL
} Simulation;

// Begins after the given moves. False if they are not possible; free it either way.
bool simulation_init(Simulation *simulation, const Move *moves, size_t count);
void simulation_free(Simulation *simulation);

void simulation_take(Simulation *simulation, size_t offer);
void simulation_go_back(Simulation *simulation, size_t steps);

// Takes steps at random, but none beyond a violation or an ending.
void simulation_wander(Simulation *simulation, size_t steps);

// The step of an offer, but for its changes and messages. `stop` is how it would end.
TraceStep simulation_foresee(Simulation *simulation, size_t offer, Stop *stop);

// The steps so far and that of the offer, in full. NULL if there are too many to do that for each
// offer; else close it.
Telling *simulation_preview(const Simulation *simulation, size_t offer);
void simulation_close(Telling *telling);

#endif
