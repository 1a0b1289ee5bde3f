// Takes given moves on a machine, and refuses any that the program could not make.
#ifndef INICHECK_TRACE_EXECUTOR_H
#define INICHECK_TRACE_EXECUTOR_H

#include "interp/machine.h"
#include "reduce/reduce.h"

typedef struct {
    Reduction reduction;
    Machine machine;
    ActorList actors;  // who may move now
    HeapMark before;   // the last move
    size_t collect_at; // bytes of the heap
    bool has_halted;   // the last move was dropped or cut, and was taken back
} Executor;

// `property` is IR_NONE unless the check is CHECK_LTL.
void executor_init(Executor *executor, const Program *program, Check check, IrId property,
                   bool reduces);
void executor_init_for_goal(Executor *executor, const Program *program, const Goal *goal,
                            bool reduces);
void executor_free(Executor *executor);

// Lists `actors`. It tries steps, and so overwrites what the machine says of the last one.
void executor_look(Executor *executor);
bool executor_may_move(Executor *executor, ActorId actor); // it looks first

// Between two moves, drops the heap's garbage if there may be much of it. Gives NULL if it did not,
// and else what heap_move gives.
HeapWord *executor_collect(Executor *executor);

// Gives NULL, or why the move is not possible.
const char *executor_move(Executor *executor, Move move);

#endif
