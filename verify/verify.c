// Opens a session, searches until nothing is left or the time is over, and closes it.
#include "base/system.h"
#include "verify/swarm.h"

#include <errno.h>
#include <string.h>

#define PROGRESS_SECONDS 0.2

int verify_signal(void) {
    return workspace_signal();
}

static void search(Session *session, Slurm *slurm) {
    Swarm swarm;
    bool is_swarm = session->options.swarm > 0;
    if (is_swarm)
        swarm_begin(&swarm, session, session->options.slurm ? slurm : NULL);
    double shown = workspace_now();
    while (!session->has_failed && !workspace_is_over(&session->workspace) &&
           (is_swarm ? swarm_advance(&swarm) : turns_advance(session))) {
        if (session->options.progress && workspace_now() - shown >= PROGRESS_SECONDS) {
            turns_show_progress(session);
            shown = workspace_now();
        }
    }
    if (is_swarm)
        swarm_end(&swarm);
    else
        turns_stop(session);
}

static bool open_workspace(Session *session) {
    Workspace *workspace = &session->workspace;
    const char *variable = session->options.slurm ? SLURM_FOLDER_VARIABLE : "TMPDIR";
    if (!workspace_open(workspace, session->options.slurm ? slurm_folder() : NULL)) {
        diagnostics_error(session->unit->diagnostics, (Span){0}, "cannot-write",
                          "cannot make a temporary folder in %s: %s (set %s)", workspace->folder,
                          strerror(errno), variable);
        return false;
    }
    if (!system_forbids_programs(workspace->folder))
        return true;
    diagnostics_error(
        session->unit->diagnostics, (Span){0}, "cannot-run",
        "the verifier cannot run in %s, whose file system is mounted `noexec`; set %s "
        "to a folder that allows programs",
        workspace->folder, variable);
    workspace_close(workspace);
    return false;
}

static bool begin(Session *session, Slurm *slurm) {
    Diagnostics *diagnostics = session->unit->diagnostics;
    VerifyOptions *options = &session->options;
    if (!options->memory)
        options->memory = options->slurm ? SLURM_DEFAULT_MEMORY : system_memory("") / 2;
    options->jobs = options->jobs ? options->jobs : system_cores("");
    session->workspace = (Workspace){.arena = session->arena,
                                     .started = workspace_now(),
                                     .timeout = options->timeout,
                                     .memory = options->memory};
    if (!build_init(&session->builds, &session->workspace, session->program) ||
        (options->slurm && !slurm_init(slurm, &session->builds))) {
        diagnostics_error(diagnostics, (Span){0}, "missing-tool", "%s", session->builds.problem);
        return false;
    }
    if (options->keep && !artifacts_make_folder(session))
        return false;
    workspace_catch_signals();
    return open_workspace(session);
}

void verify_refuse_direct(const Unit *unit, const Limit *obstacle) {
    diagnostics_error(unit->diagnostics, obstacle->span, "no-direct-model",
                      "there is no direct model, because of %s; leave out --model",
                      obstacle->reason);
}

bool verify_program(Unit *unit, const Program *program, PropertyList properties,
                    const VerifyOptions *options, Results *results) {
    Session session = {.unit = unit,
                       .arena = unit->arena,
                       .program = program,
                       .properties = properties,
                       .options = *options,
                       .results = results};
    Slurm slurm;
    if (!begin(&session, &slurm))
        return false;
    plan_begin(&session);
    wider_audit(&session);
    direct_plan(&session);
    search(&session, &slurm);
    if (turns_lack_direct_model(&session)) {
        verify_refuse_direct(unit, session.direct.obstacle);
        results->results.count = 0;
        session.has_failed = true;
    } else if (session.has_failed) {
        diagnostics_error(unit->diagnostics, (Span){0}, "tool-failed", "%s",
                          session.builds.problem);
        results->results.count = 0;
    } else {
        conclusions_draw(&session);
    }
    bool has_worked = !session.has_failed && (!options->keep || artifacts_keep(&session));
    workspace_close(&session.workspace);
    direct_free(&session);
    plan_free(&session);
    return has_worked;
}
