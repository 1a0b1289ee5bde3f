// One search, as inicheck hands it to pan, and what pan tells about it while it runs.
#ifndef INICHECK_HOSTED_JOB_H
#define INICHECK_HOSTED_JOB_H

#include "hosted/guide.h"
#include "ir/goal.h"
#include "ltl/automaton.h"

// These are in pan's working folder.
#define JOB_FILE "job"
#define JOB_STATUS_FILE "status"
#define JOB_GUIDE_FILE "guide"

typedef enum {
    JOB_SAFETY,   // the goal's checks and invariants, in every state
    JOB_PREFIX,   // a way to a sink of the automaton
    JOB_DEADLINE, // a way past the deadline
    JOB_CYCLE,    // a fair cycle that the automaton accepts
    JOB_LOOPS,    // a fair cycle of steps that do not wait
    JOB_SURVIVOR, // any execution that `assume` does not drop
} JobKind;

enum {
    // A set of findings has a bit for each Check, and then one for each invariant.
    FINDING_FIRST_INVARIANT = CHECK_COUNT,
    JOB_MAXIMUM_INVARIANTS = 32 - FINDING_FIRST_INVARIANT,
    JOB_MAXIMUM_TRAILS = 32,
    JOB_MAXIMUM_PLACES = 128,
};

typedef struct {
    uint32_t property; // in Goal.properties
    int32_t atom;
} Invariant;

typedef struct {
    JobKind kind;
    Goal goal; // has one property, unless the kind is JOB_SAFETY
    Fairness fairness;
    uint64_t weak_events; // by job_event_bit: those that strong fairness need not be spent on
    bool merges;          // a thread's local steps join the step before them
    bool renumbers;       // states that differ only in the numbers of their threads are one
    bool is_swarm;
    bool charts; // it accepts no cycle, and only writes a guide for the search that does
    Guide guide;
    uint32_t seed; // of the order of transitions; 0 leaves them as they come
    uint32_t invariant_count;
    Invariant invariants[JOB_MAXIMUM_INVARIANTS];
    uint32_t known_count;
    Span known[JOB_MAXIMUM_PLACES]; // a violation within these is no news
    Deadline deadline;
    Automaton automaton;
} Job;

static inline bool job_seeks_cycle(const Job *job) {
    return job->kind >= JOB_CYCLE;
}

static inline bool job_is_depth_first(const Job *job) {
    return job_seeks_cycle(job) && !job->charts;
}

static inline uint64_t job_event_bit(IrId event) {
    return UINT64_C(1) << event % 64;
}

bool job_knows(const Job *job, Span place);

// The findings that the job is after.
uint32_t job_findings(const Job *job);

typedef enum {
    GROWTH_NONE,
    GROWTH_VARIABLE,
    GROWTH_QUEUE,
    GROWTH_CALLS,
    GROWTH_PROCESSES
} GrowthKind;

// What has most often been larger than ever before.
typedef struct {
    GrowthKind kind;
    bool goes_on; // it did so lately, too
    bool is_data; // a string or a structure, whose `size` is only a measure
    char name[128];
    Span span;
    double size;
} Growth;

typedef struct {
    bool has_begun;
    uint64_t defined;                       // bit i: Property.observed[i] had a value at some time
    Valuation true_atoms, unreadable_atoms; // in some state that was judged
    bool reads_unknown;                     // else an unreadable atom failed
} Observation;

// pan keeps this in a mapped file, so it is there however pan ends.
typedef struct {
    uint64_t expansions, states, depth;
    uint64_t most_transitions;                   // of one state
    uint32_t trail_count;                        // of trails that are written whole
    uint32_t trail_findings[JOB_MAXIMUM_TRAILS]; // what the last state of each shows
    bool was_cut, cut_by_unknown;
    char cut_reason[160];
    Span cut_span;
    bool met_assumption, met_stop; // `assume` dropped a path; an execution could stop
    bool met_doubt;                // as in Machine
    bool met_backlog, met_overlap, met_external_limit;
    Observation observations[GOAL_MAXIMUM_PROPERTIES];
    Growth growth;
    uint8_t reached[]; // by statement
} JobStatus;

static inline size_t job_status_size(const Program *program) {
    return sizeof(JobStatus) + program->statements.count;
}

void job_write(const Job *job, const Program *program, FILE *stream);
bool job_read(Job *job, Program *program, FILE *stream);

#endif
