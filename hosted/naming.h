// Turns the moves of a search that renumbers its threads into those of a real execution.
#ifndef INICHECK_HOSTED_NAMING_H
#define INICHECK_HOSTED_NAMING_H

#include "hosted/job.h"
#include "hosted/symmetry.h"

// Moves in the arena that the caller gives.
typedef ARRAY(Move) MoveList;

// An entry for a list of moves that is no step: those after it go by the new numbers.
Move naming_renumbering(Arena *arena, const Renaming *renamings, size_t count);

// Takes those entries out, and gives each move to its real actor. The moves from `cycle_start` on,
// if there are any, are a cycle. It may take several laps to close for the
// real threads, and then `cycle_start` moves. False if it does not close.
bool naming_restore(const Program *program, const Goal *goal, Arena *arena, MoveList *moves,
                    size_t *cycle_start);

#endif
