// Makes a pan: writes the model, and runs spin and the C compiler. Each kind is built once,
// and once more with the optimiser if the command turns out to be long.
#ifndef INICHECK_SPIN_BUILD_H
#define INICHECK_SPIN_BUILD_H

#include "hosted/job.h"
#include "hosted/model.h"
#include "spin/trail.h"
#include "spin/workspace.h"

#define BUILD_MODEL "model.pml"
#define BUILD_ENGINE "engine.so"

typedef enum {
    BUILD_SAFETY, // breadth first
    BUILD_PREFIX, // breadth first, with a whole tracker
    BUILD_CYCLE,  // nested depth first
    BUILD_SWARM,  // nested depth first, with a bit for each state
    BUILD_KINDS,
} BuildKind;

typedef struct {
    const char *folder, *pan; // NULL until it is built
    ModelShape shape;
    bool is_optimised;
    int first_option; // its line in the model
    TrailTable table;
} Build;

// A pan of a direct model holds all its claims, so that other searches can use it too.
typedef struct {
    const char *model_text, *path;
    bool seeks_cycles, has_claims;
} DirectPan;

typedef struct {
    Workspace *workspace;
    const char *spin, *tcc, *cc;
    int width;
    bool has_engine, cannot_optimise;
    Build builds[BUILD_KINDS], optimised[BUILD_KINDS];
    ARRAY(DirectPan) direct_pans;
    const char *problem; // why the last call failed; NULL if the command was over
} Builds;

// Finds the tools. False if one is missing.
bool build_init(Builds *builds, Workspace *workspace, const Program *program);

Build *build_for_job(Builds *builds, const Job *job);        // or NULL
const TrailTable *build_table(Builds *builds, Build *build); // or NULL

#endif
