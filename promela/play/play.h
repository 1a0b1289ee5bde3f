// Executes the direct model, one step of one process at a time.
#ifndef INICHECK_PROMELA_PLAY_PLAY_H
#define INICHECK_PROMELA_PLAY_PLAY_H

#include "promela/code.h"

typedef struct {
    const Proctype *proctype;
    int32_t instance;
    Action *at; // a step, an end or a halt
} Player;

typedef ARRAY(int32_t) Numbers;

typedef struct Play Play;

struct Play {
    Code *code;
    Arena arena;
    int32_t **memory;      // by Storage.number
    Numbers **queues;      // by Chan.number, then by queue: the fields of its messages
    ARRAY(Player) players; // in the order of the proctypes, which is that of Spin's pids
    int32_t self;
    bool is_timeout;
    const Action *failed; // the first assertion of the last step that did not hold
    int32_t needed;       // what that said of the size
    bool is_unsure;       // the last step made a choice, or met a value that the model lacks

    // Each may be NULL. `choose` picks among a branch's arms; else the first open one is taken.
    size_t (*choose)(Play *play, const Action *branch);
    void (*observe)(Play *play, const Player *player, const Action *action); // before it is done
    void *context;
};

// The code must be freshly surveyed, and stay as it is.
void play_init(Play *play, Code *code);
void play_free(Play *play);

int32_t play_value(Play *play, const Term *term);
bool play_is_open(Play *play, const Action *branch, size_t arm);
bool play_can_move(Play *play, const Player *player); // only once the waits are guards
bool play_step(Play *play, Player *player);           // false if it has met a block or a halt

const Watch *play_broken_watch(Play *play); // one whose limit this state is past, or NULL
Cue play_cue(Play *play, const Player *player, const Action *action);

// rehearsal.c: random executions. They meet probes, and give a limit that one reached, or NULL.
const Limit *rehearsal_run(Code *code, int32_t *needed);

#endif
