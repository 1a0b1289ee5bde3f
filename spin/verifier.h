// One search of a direct model: spin, the C compiler and pan, each after the other, in a folder of
// their own. Nothing here waits for them, but verifier_tell_trail.
#ifndef INICHECK_SPIN_VERIFIER_H
#define INICHECK_SPIN_VERIFIER_H

#include "promela/promela.h"
#include "spin/build.h"
#include "spin/pan_output.h"

typedef enum { STAGE_NEW, STAGE_SPIN, STAGE_COMPILE, STAGE_SEARCH, STAGE_DONE } Stage;

typedef struct {
    const PromelaModel *model;
    const char *claim; // or NULL
    bool seeks_cycles, seeks_deadlock;
    bool is_optimised;
    uint64_t depth; // of a search for cycles

    Stage stage; // with no child, the one that is to start next
    const char *folder;
    Child child;
    bool is_paused;
    bool has_tcc_failed;
    bool has_borrowed; // the pan of another search
    PanOutput output;
    uint64_t memory;
    const char *problem; // why it has ended without a search
} Verifier;

// Starts its next tool, or lets that go on.
void verifier_run(Verifier *verifier, Builds *builds);
void verifier_pause(Verifier *verifier);
void verifier_poll(Verifier *verifier, Builds *builds); // it also meets the model's probes
void verifier_end(Verifier *verifier, Builds *builds);

// Likewise, and searches from the start once it is run again, perhaps with other settings.
void verifier_restart(Verifier *verifier, Builds *builds, Stage stage);

bool verifier_is_building(const Verifier *verifier);
bool verifier_is_complete(const Verifier *verifier); // it has ended, and found nothing
bool verifier_has_trail(const Verifier *verifier);
bool verifier_is_whole_trail(const Verifier *verifier, const char *text);

// The commands that make and run its pan, as a shell script.
const char *verifier_script(const Verifier *verifier, Builds *builds);

// Lets Spin replay a trail, given as text, and follows that on the model. False if Spin fails.
bool verifier_tell_trail(Builds *builds, PromelaModel *model, const Text *trail_text,
                         PromelaTrail *trail);

#endif
