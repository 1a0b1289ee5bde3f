// The parts of `inicheck run`: turns (run.c), waiting (run_clock.c), the outside (run_world.c) and
// what is said on standard error (run_report.c).
#ifndef INICHECK_RUN_RUNNER_H
#define INICHECK_RUN_RUNNER_H

#include "base/hash.h"
#include "base/map.h"
#include "interp/machine.h"
#include "run/run.h"

typedef struct {
    ActorId actor;
    uint32_t streak; // steps since it last waited
    IrId polled;     // the routine whose guards it tests again and again, or IR_NONE
    bool has_ended;
} RunThread;

// A choice of the step that is being tried. Its ways are tried from `first` on, going round.
typedef struct {
    uint64_t first, tried, count;
    bool is_data; // of a value, not of a way through the graph
} RunChoice;

typedef struct {
    Text buffer;
    size_t start;  // of what no step has taken
    size_t cursor; // of what the step that is being tried has not taken
    bool is_closed;
} RunKeyboard;

// What happened while each thread and each event had one turn.
typedef struct {
    bool has_progress;
    bool has_polled;     // guards were tested again, in vain
    bool used_outside;   // a step read an input, picked a value or printed
    bool wants_keyboard; // something waits for a line
} RunRound;

typedef struct {
    Machine machine;
    const Sources *sources;
    const RunOptions *options;
    bool is_over;
    ExitCode status;

    ARRAY(RunThread) threads; // in the order in which they started
    ARRAY(RunChoice) choices;
    size_t choices_made;
    uint64_t random;
    RunRound round;
    bool shuffles; // this round's turns are drawn by lot
    uint64_t steps, steps_at_rest, steps_at_clock;
    size_t collect_at; // bytes

    // In milliseconds. The program's clock, `now`, starts at 0 and follows the real one.
    int64_t now, real_start, epoch_start, next_outside, zone_offset;
    uint64_t idle_rounds, idle_state;
    ActorList outside; // starts and sends for which `input` lines give the values

    RunKeyboard keyboard;
    Arena arena;
    Map notes; // that have been given
} Runner;

static inline uint64_t runner_random(Runner *runner, uint64_t count) {
    runner->random += 0x9E3779B97F4A7C15U;
    return hash_mix(hash_mix(0, runner->random), 0) % count;
}

// run.c
void runner_start(Runner *runner, ActorId actor); // an event, or a send from outside

// run_clock.c
void runner_set_clock(Runner *runner);
void runner_keep_time(Runner *runner); // while the program is busy
void runner_wait(Runner *runner);      // after a round without progress

// run_world.c
World runner_world(Runner *runner);
bool runner_next_choices(Runner *runner);
bool runner_is_typed(Runner *runner, const IrEvent *event); // its cause is a line of standard input
bool runner_has_line(Runner *runner);
void runner_take_line(Runner *runner, Text *line);
bool runner_list_outside(Runner *runner);
bool runner_awaits_outside(Runner *runner); // some external event is active
void runner_note_if_silent(Runner *runner, const IrEvent *event);

// Appends the bytes as valid UTF-8: those that are not are read as Latin-1.
void runner_decode(const char *bytes, size_t size, Text *text);

// run_report.c
void runner_print(Runner *runner, const Text *text);
void runner_flush(Runner *runner);
void runner_note(Runner *runner, Span span, const char *format, ...) PRINTF_LIKE(3); // once each
void runner_report_stop(Runner *runner, Ref frame);
void runner_report_standstill(Runner *runner);

#endif
