#include "spin/build.h"

#include "base/embed.h"
#include "hosted/product.h"
#include "hosted/tuning.h"
#include "reduce/graph.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

EMBED(engine, ENGINE_PATH);

enum { LONGEST_QUOTE = 200 };

static bool chooses_among_few(const Program *program, const IrExpression *call) {
    int32_t low, high;
    return call->list.count == 2 && graph_integer(program, ir_item(program, call->list, 0), &low) &&
           graph_integer(program, ir_item(program, call->list, 1), &high) &&
           (int64_t)high - low < TUNING_FEWEST_VALUES;
}

static int width_for(const Program *program) {
    int width = TUNING_NARROW_WIDTH;
    for (size_t i = 0; i < program->inputs.count; i++) {
        const IrInput *input = &program->inputs.items[i];
        int64_t count = input->values.count;
        if (input->is_range)
            count = program->constants.items[ir_item(program, input->values, 1)].integer -
                    program->constants.items[ir_item(program, input->values, 0)].integer;
        if (count > TUNING_FEW_VALUES)
            return TUNING_WIDE_WIDTH;
    }
    for (size_t i = 0; i < program->expressions.count; i++) {
        if (!graph_is_builtin(&program->expressions.items[i], BUILTIN_CHOOSE))
            continue;
        if (!chooses_among_few(program, &program->expressions.items[i]))
            return TUNING_WIDE_WIDTH;
        width = TUNING_MIDDLE_WIDTH;
    }
    return width;
}

bool build_init(Builds *builds, Workspace *workspace, const Program *program) {
    Arena *arena = workspace->arena;
    *builds = (Builds){.workspace = workspace,
                       .spin = child_find(arena, "spin"),
                       .tcc = child_find(arena, "tcc"),
                       .cc = child_find(arena, "cc"),
                       .width = width_for(program)};
    builds->cc = builds->cc ? builds->cc : child_find(arena, "gcc");
    if (!builds->spin)
        builds->problem = "`spin` is not on the PATH; install it (Debian: `apt install spin`)";
    else if (!builds->tcc && !builds->cc)
        builds->problem = "there is no C compiler (`tcc` or `cc`) on the PATH; install one "
                          "(Debian: `apt install tcc`)";
    return !builds->problem;
}

static ModelShape shape_of(BuildKind kind, int width) {
    ModelShape shape = model_safety_shape();
    shape.width = width;
    shape.is_bit_state = kind == BUILD_SWARM;
    if (kind != BUILD_SAFETY)
        shape.words =
            (kind == BUILD_SWARM ? CODEC_WIDE_WORDS : CODEC_PARTS) + PRODUCT_TRACKER_WORDS;
    if (kind == BUILD_CYCLE || kind == BUILD_SWARM) {
        shape.flags = kind == BUILD_CYCLE ? "-DNOFAIR -DNOREDUCE -DNOCLAIM"
                                          : "-DBITSTATE -DNOFAIR -DNOREDUCE -DNOCLAIM";
        shape.options = "-E -n -a -w16 -m1000000";
    }
    return shape;
}

static bool fail_on_file(Builds *builds) {
    builds->problem = arena_format(builds->workspace->arena,
                                   "cannot write to the temporary folder %s: %s (set TMPDIR)",
                                   builds->workspace->folder, strerror(errno));
    return false;
}

// `product` is the file that the tool has to make, or NULL if its output is wanted.
static bool run_tool(Builds *builds, const char *const *arguments, const char *folder,
                     const char *product, Text *output) {
    Workspace *workspace = builds->workspace;
    Child child;
    bool has_worked = workspace_run(workspace, &child, arguments, folder) &&
                      (!product || access(workspace_path(workspace, folder, product), F_OK) == 0);
    const char *text = text_string(&child.text);
    int length = (int)strcspn(text, "\n");
    builds->problem = NULL;
    if (!has_worked && !workspace_is_over(workspace))
        builds->problem = arena_format(
            workspace->arena, "%s does not work%s%.*s%s", arguments[0], length ? ": " : "",
            length < LONGEST_QUOTE ? length : LONGEST_QUOTE, text, workspace_advice(workspace));
    if (output)
        *output = child.text;
    else
        text_free(&child.text);
    return has_worked;
}

static bool write_model(Builds *builds, Build *build, const char *folder) {
    Workspace *workspace = builds->workspace;
    if (!builds->has_engine &&
        !workspace_write(workspace_path(workspace, workspace->folder, BUILD_ENGINE), engine,
                         (size_t)((uintptr_t)engine_end - (uintptr_t)engine)))
        return fail_on_file(builds);
    builds->has_engine = true;
    Text model = {0};
    build->first_option = model_write(&model, &build->shape);
    bool is_written =
        workspace_write(workspace_path(workspace, folder, BUILD_MODEL), model.bytes, model.length);
    text_free(&model);
    return is_written || fail_on_file(builds);
}

static bool compile(Builds *builds, const Build *build, const char *folder, const char *compiler) {
    Arena *arena = builds->workspace->arena;
    const char *engine_path = "../" BUILD_ENGINE;
    // FREQ is how often pan considers a larger table.
    const char *const fixed[] = {
        compiler, "-w",    "-DFREQ=32768", "-o",
        "pan",    "pan.c", engine_path,    "-Wl,-rpath=$ORIGIN:$ORIGIN/.."};
    ARRAY(const char *) arguments = {0};
    for (size_t i = 0; i < COUNT_OF(fixed); i++)
        ARENA_PUSH(arena, &arguments, fixed[i]);
    char *flags = arena_string(arena, build->shape.flags);
    for (const char *flag; (flag = strsep(&flags, " "));)
        ARENA_PUSH(arena, &arguments, flag);
    // A compiler with a system root of its own does not see the libraries that the engine uses.
    if (compiler != builds->tcc)
        ARENA_PUSH(arena, &arguments, "-Wl,--allow-shlib-undefined");
    if (build->is_optimised)
        ARENA_PUSH(arena, &arguments, "-Og");
    ARENA_PUSH(arena, &arguments, NULL);
    return run_tool(builds, arguments.items, folder, "pan", NULL);
}

static bool make(Builds *builds, Build *build) {
    const char *folder = workspace_new_folder(builds->workspace);
    if (!folder)
        return fail_on_file(builds);
    // cat as the preprocessor saves a run of gcc; -o2 keeps variables that only C code reads.
    const char *const spin[] = {builds->spin, "-P/bin/cat", "-o2", "-a", BUILD_MODEL, NULL};
    if (!write_model(builds, build, folder) || !run_tool(builds, spin, folder, "pan.c", NULL))
        return false;
    if (!(builds->tcc && !build->is_optimised && compile(builds, build, folder, builds->tcc)) &&
        !(builds->cc && compile(builds, build, folder, builds->cc)))
        return false;
    build->folder = folder;
    build->pan = workspace_path(builds->workspace, folder, "pan");
    return true;
}

// The optimiser takes half a second and saves a tenth, since most of the time goes to the engine.
static bool is_worth_optimising(const Builds *builds) {
    enum { SECONDS_SPENT = 5, SECONDS_LEFT = 20 };
    const Workspace *workspace = builds->workspace;
    double spent = workspace_now() - workspace->started;
    return builds->cc && !builds->cannot_optimise && spent > SECONDS_SPENT &&
           (workspace->timeout <= 0 || workspace->timeout - spent > SECONDS_LEFT);
}

static Build *have(Builds *builds, Build *build, BuildKind kind, bool is_optimised) {
    build->shape = shape_of(kind, builds->width);
    build->is_optimised = is_optimised;
    return build->pan || make(builds, build) ? build : NULL;
}

Build *build_for_job(Builds *builds, const Job *job) {
    BuildKind kind = job->is_swarm             ? BUILD_SWARM
                     : job_is_depth_first(job) ? BUILD_CYCLE
                     : job->kind == JOB_SAFETY ? BUILD_SAFETY
                                               : BUILD_PREFIX;
    if (kind != BUILD_SWARM && is_worth_optimising(builds)) {
        if (have(builds, &builds->optimised[kind], kind, true))
            return &builds->optimised[kind];
        builds->cannot_optimise = true;
        builds->problem = NULL;
    }
    return have(builds, &builds->builds[kind], kind, false);
}

const TrailTable *build_table(Builds *builds, Build *build) {
    if (build->table.options.count)
        return &build->table;
    // A trail that was found in time is worth the moment that this takes.
    Workspace *workspace = builds->workspace;
    double timeout = workspace->timeout;
    workspace->timeout = timeout > 0 ? timeout + 2 : 0;
    Text output = {0};
    if (run_tool(builds, (const char *const[]){build->pan, "-d", NULL}, build->folder, NULL,
                 &output))
        trail_read_table(&build->table, workspace->arena, text_string(&output), build->first_option,
                         build->shape.width);
    workspace->timeout = timeout;
    text_free(&output);
    return build->table.options.count ? &build->table : NULL;
}
