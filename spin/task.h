// One run of pan: its folder, its process, and what it has said so far.
#ifndef INICHECK_SPIN_TASK_H
#define INICHECK_SPIN_TASK_H

#include "reduce/reduce.h"
#include "result/result.h"
#include "spin/build.h"
#include "spin/pan_output.h"

typedef enum {
    PURPOSE_VERDICT,
    PURPOSE_SURVIVOR,   // for the warning that `assume` drops every execution
    PURPOSE_STANDSTILL, // for the warning that the clock can be held back for ever
    PURPOSE_STARVATION, // whether a violated formula holds under strong fairness
    PURPOSE_MORE,       // a counterexample at another place
    PURPOSE_SHORTER,    // the witness of `reach` that has the fewest steps
} Purpose;

// Something that one complete search can answer. A result holds when all its questions do.
typedef struct {
    Purpose purpose;
    JobKind kind;
    Check check;
    size_t result;
    IrId property;                // or IR_NONE
    const Obligation *obligation; // or NULL
    bool may_be_ruled_out; // by the program's text, which has not been looked at for that yet
    bool is_settled, holds;
    const char *reason; // why no search has settled it
    uint64_t states;
    const char *forgetting; // what its proof has done without, or NULL
    uint64_t safe_steps;    // from the start, within which it is not violated
    Observation observation;
    struct Widener *widener; // see verify/wider.c; or NULL
} Question;

typedef ARRAY(Question *) QuestionList;

typedef enum { TASK_WAITING, TASK_RUNNING, TASK_PAUSED, TASK_DONE } TaskState;

typedef struct {
    Job job;
    Reduction reduction; // borrowed
    QuestionList questions;
    uint64_t depth; // of a depth-first search
    int table_bits;
    int seed;        // of a swarm's member, from 1
    double budget;   // seconds after which it is given up; 0 for none
    bool is_extra;   // it may find a counterexample, but another task answers for the rest
    bool is_wider;   // such a one, of a program that can do more. It may also give a proof
    bool is_alone;   // it waits until it can have all the memory
    bool has_split;  // its questions also have searches of their own
    bool is_charted; // a chart of its cycles has been begun, so it asks for none

    TaskState state;
    Build *build;
    const char *folder;
    Child child;
    PanOutput output;
    JobStatus *status; // as last read
    uint32_t trails_read;
    size_t questions_closed; // when that was last looked at
    double turn_began, counted_until;
    double seconds, depth_met_at; // for how long it has run, and had when it met its depth
    double next_outing;           // of its scouts
    uint32_t scouts_sent;
    double next_stroll;
    size_t stroll_steps; // of the last
    bool is_restless;    // that saw values which never settled
    Growth strolled_growth;
    uint64_t memory;
    bool has_violation;
    bool was_stopped; // by inicheck, before it had ended
    const char *loss; // how a cluster lost it, or NULL
} Task;

typedef ARRAY(Task *) TaskList;

#define TASK_ARGUMENTS_FILE "arguments"

enum { TASK_MOST_AT_ONCE = 256 };

// A member of a swarm. It borrows the plan's program and questions.
Task *task_new_member(const Task *plan, int seed, Arena *arena);

// Builds its pan if need be, and writes its job to `folder`, or to a new one if that is NULL.
// False with a problem in `builds`.
bool task_prepare(Task *task, Builds *builds, const char *folder);

// Writes pan's options to TASK_ARGUMENTS_FILE, one on each line. False with errno set.
bool task_write_arguments(const Task *task, Workspace *workspace, const char *folder);

bool task_start(Task *task, Builds *builds, uint64_t memory);
void task_pause(Task *task, bool is_paused);

// Waits a moment, or until one of those that run, or of the other children, has something to say.
void task_await_output(TaskList tasks, const Child *const *others, size_t other_count);

// Reads its output and its status. False once it has ended.
bool task_poll(Task *task, Workspace *workspace);
void task_read_status(Task *task);
void task_end(Task *task, Workspace *workspace);
void task_stop(Task *task, Workspace *workspace); // ends it, and reads how far it had come
void task_free(Task *task);

// `number` counts from 1; a cycle has the only trail, number 0.
const char *task_trail_path(const Task *task, Workspace *workspace, uint32_t number);

// Its bit among the task's findings.
uint32_t task_finding(const Task *task, const Question *question);

#endif
