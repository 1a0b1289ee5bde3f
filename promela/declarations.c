// All that stands before the proctypes.
#include "base/embed.h"
#include "promela/translation.h"

#include <string.h>

EMBED(promela_opening, "promela/opening.pml");
EMBED(promela_support, "promela/support.pml");

enum { MOST_MTYPES = 250, USUAL_STATE_BYTES = 1024, QUEUE_BYTES = 140, PROCESS_BYTES = 24 };

static const Span nowhere = {0};

static bool is_used(const Translation *translation, const char *name) {
    static const char *const names[] = {
#define X(feature) "WITH_" #feature "\n",
        PROMELA_FEATURES(X)
#undef X
    };
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strncmp(name, names[i], strlen(names[i])) == 0)
            return translation->uses[i];
    internal_error("the Promela support code names an unknown feature");
}

// Leaves out each `#ifdef WITH_...` section that this model does not need.
static void write_needed(Translation *translation, const char *text) {
    int depth = 0, skipped_at = 0;
    for (const char *end; (end = strchr(text, '\n')); text = end + 1) {
        bool is_ifdef = strncmp(text, "#ifdef WITH_", 12) == 0;
        if (is_ifdef || strncmp(text, "#ifndef WITH_", 13) == 0) {
            depth++;
            if (!skipped_at && is_used(translation, strchr(text, 'W')) != is_ifdef)
                skipped_at = depth;
        } else if (strncmp(text, "#endif /* WITH", 14) == 0) {
            skipped_at = skipped_at == depth-- ? 0 : skipped_at;
        } else if (!skipped_at) {
            promela_line(translation, nowhere, "%.*s", (int)(end - text), text);
        }
    }
}

const char *promela_pool_size(Translation *translation, IrId routine) {
    const Pool *pool = &translation->pools[routine];
    return pool->size == 1 ? "1" : FORMAT("POOL_%s", pool->name);
}

static const char *dimension(Translation *translation, IrId routine) {
    if (routine == IR_NONE)
        return "";
    return promela_indexed(translation, "",
                           (Member){routine, promela_pool_size(translation, routine)});
}

static void write_pool_size(Translation *translation, IrId routine) {
    const Pool *pool = &translation->pools[routine];
    Span span = promela_routine(translation, routine)->span;
    if (pool->is_guess && !pool->is_listed)
        promela_line(translation, span, "#ifndef POOL_%s\n#define POOL_%s %d /* a bound */\n#endif",
                     pool->name, pool->name, pool->size);
    else if (pool->size > 1)
        promela_line(translation, span, "#define POOL_%s %d%s", pool->name, pool->size,
                     pool->is_guess ? " /* a bound; the code below is written out for it */" : "");
}

// Spin numbers the processes in the order of their proctypes.
static void write_pids(Translation *translation) {
    const char *next = "1";
    promela_line(
        translation, nowhere,
        "/* The members of each pool are the processes from its pid on. Process 0 is init. */");
    for (size_t i = 0; i < translation->order.count; i++) {
        IrId routine = translation->order.items[i];
        const char *name = translation->pools[routine].name;
        write_pool_size(translation, routine);
        if (promela_has_start(translation, routine)) {
            promela_line(translation, nowhere, "#define epid_%s %s", name, next);
            next =
                FORMAT("(epid_%s + %s)", name,
                       promela_pool_size(translation, promela_function_of(translation, routine)));
        }
        promela_line(translation, nowhere, "#define pid_%s %s", name, next);
        next = FORMAT("(pid_%s + %s)", name, promela_pool_size(translation, routine));
    }
    promela_line(translation, nowhere, "#define PIDS %s\n", next);
}

static void write_labels(Translation *translation) {
    const char *line = NULL;
    promela_line(translation, nowhere, "/* The steps at which a branch begins. */");
    if (translation->labels.count > MOST_MTYPES) {
        promela_line(translation, nowhere,
                     "#define mtype short /* there are too many for an mtype */");
        for (size_t i = 0; i < translation->labels.count; i++)
            promela_line(translation, nowhere, "#define %s %zu", translation->labels.items[i],
                         i + 1);
        return;
    }
    for (size_t i = 0; i < translation->labels.count; i++)
        line = promela_join(translation, line, i % 10 ? ", " : ",\n          ",
                            translation->labels.items[i]);
    promela_line(translation, nowhere, "mtype = { %s };\n", line);
}

static void write_strings(Translation *translation) {
    for (size_t i = 0; i < translation->string_names.count; i++) {
        const char *text = ir_string(translation->program, (StringId)translation->strings.items[i]);
        promela_line(translation, nowhere, "#define %s %zu /* \"%s\" */",
                     translation->string_names.items[i], i,
                     promela_comment_text(translation, text));
    }
    if (translation->channel_count)
        promela_line(translation, nowhere, "#define CHANNELS %zu", translation->channel_count);
    if (translation->string_names.count || translation->channel_count)
        promela_blank(translation);
}

typedef struct {
    int fixed_cells;
    const char *pointers; // their number, as a sum
    size_t bytes;         // of the state, generously
} Census;

static const char *initial_value(Translation *translation, IrId id) {
    const Program *program = translation->program;
    IrId global = id - (IrId)program->slots.count;
    if (global < 0 || program->globals.items[global].initial == IR_NONE)
        return "UNDEFINED";
    return promela_constant(translation,
                            program->constants.items[program->globals.items[global].initial])
        .text;
}

static void write_variable(Translation *translation, IrId id, Census *census) {
    const Holder *holder = &translation->holders[id];
    const IrSlot *slot = holder->routine == IR_NONE ? NULL : &translation->program->slots.items[id];
    Span span = slot ? slot->span : nowhere;
    if (slot && holder->storage == STORAGE_ALIAS)
        promela_line(translation, span, "/* %s is always %s */", holder->name,
                     promela_variable(translation, (Member){holder->routine, "0"}, id));
    if (!holder->is_used)
        return;
    const char *members = dimension(translation, holder->routine);
    census->bytes += 8 * (size_t)(slot ? translation->pools[holder->routine].size : 1);
    if (holder->storage == STORAGE_FIXED) {
        promela_line(translation, span, "#define ref_%s %d\n#define v_%s cell[ref_%s]",
                     holder->name, ++census->fixed_cells, holder->name, holder->name);
    } else if (holder->storage == STORAGE_POINTER) {
        promela_line(translation, span, "short ref_%s%s;", holder->name, members);
        census->pointers =
            FORMAT("%s + %s", census->pointers, promela_pool_size(translation, holder->routine));
    } else if (holder->rule_count) {
        promela_line(translation, span,
                     "short v_%s%s; /* tests of rules that have failed in a row */", holder->name,
                     members);
    } else {
        promela_line(translation, span, "int v_%s%s = %s;%s", holder->name, members,
                     initial_value(translation, id),
                     slot && slot->is_temporary ? " /* from one step to a later one */" : "");
    }
}

static void write_event_state(Translation *translation, IrId id, IrId number, Census *census) {
    const IrRoutine *routine = promela_routine(translation, id);
    const IrEvent *event = ir_event(translation->program, routine, number);
    const char *name = translation->event_names[routine->first_event + number],
               *members = dimension(translation, id);
    promela_line(translation, event->span, "byte runs_%s%s; /* under way */", name, members);
    if (translation->can_stop[routine->first_event + number])
        promela_line(translation, event->span, "bit stopped_%s%s;", name, members);
    if (event->kind == IR_EVENT_CONSUME &&
        promela_channel_number(translation, event->setting) == IR_NONE)
        promela_line(translation, event->span, "short from_%s%s; /* its channel */", name, members);
    if (event->kind == IR_EVENT_UPDATE)
        promela_line(translation, event->span, "chan pairs_%s%s = [QUEUE_BOUND] of { int, int };",
                     name, members);
    if (event->kind == IR_EVENT_SYNCHRONOUS_UPDATE && members[0])
        promela_line(translation, event->span, "byte owner_%s%s;", name,
                     dimension(translation, event->handler));
    census->bytes += (size_t)translation->pools[id].size *
                     (event->kind == IR_EVENT_UPDATE ? QUEUE_BYTES + PROCESS_BYTES : PROCESS_BYTES);
}

static void write_observers(Translation *translation, Census *census) {
    const Program *program = translation->program;
    for (IrId id = 0; id < (IrId)program->observers.count; id++) {
        const IrObserver *observer = &program->observers.items[id];
        IrId event;
        IrId owner =
            observer->is_label ? promela_observed_owner(translation, id, &event).routine : IR_NONE;
        if (observer->is_label ? owner == IR_NONE || translation->pools[owner].size == 1
                               : promela_sole_target(translation, id) != IR_NONE)
            continue;
        promela_line(translation, nowhere, "short seen_%d; /* for a formula: the newest %s */",
                     id + 1, promela_comment_text(translation, ir_string(program, observer->name)));
        census->pointers = FORMAT("%s + 1", census->pointers);
    }
}

static void write_state(Translation *translation) {
    const Program *program = translation->program;
    Census census = {.pointers = "COUNTED", .bytes = translation->channel_count * QUEUE_BYTES};
    promela_line(translation, nowhere, "/* ---- The program's state ---- */\n");
    for (size_t i = 0; i < program->globals.count; i++)
        write_variable(translation, (IrId)(program->slots.count + i), &census);
    for (size_t i = 0; i < translation->order.count; i++) {
        IrId id = translation->order.items[i];
        const IrRoutine *routine = promela_routine(translation, id);
        for (IrId slot = 0; slot < routine->slot_count; slot++)
            write_variable(translation, routine->first_slot + slot, &census);
        if (routine->event_count)
            promela_line(translation, routine->span, "byte phase_%s%s;",
                         translation->pools[id].name, dimension(translation, id));
        for (IrId event = 0; event < routine->event_count; event++)
            write_event_state(translation, id, event, &census);
        census.bytes += (size_t)translation->pools[id].size * PROCESS_BYTES;
    }
    write_observers(translation, &census);
    for (int i = 1; i <= translation->scratch_count; i++)
        promela_line(translation, nowhere, "int t%d;%s", i, i == 1 ? " /* within one step */" : "");
    if (translation->uses[WITH_CELLS])
        promela_line(translation, nowhere, "#define COUNTED %d\n#define CELLS (%s)",
                     census.fixed_cells + 1, census.pointers);
    // Twice the estimate leaves room for raising the bounds.
    if (2 * census.bytes > USUAL_STATE_BYTES)
        promela_line(translation, nowhere, "c_decl {\n\\#undef VECTORSZ\n\\#define VECTORSZ %zu\n}",
                     2 * census.bytes);
    promela_blank(translation);
}

// `--ltl` asks for the formulas and for errors only.
static bool has_typed_formula(const Translation *translation) {
    for (size_t i = 0; i < translation->properties.count; i++)
        if (source_of(translation->unit->sources, translation->properties.items[i]->span)->kind ==
            SOURCE_FORMULA)
            return true;
    return false;
}

void promela_write_opening(Translation *translation) {
    const char *path = source_of(translation->unit->sources, (Span){1, 0, 0})->path;
    promela_line(translation, nowhere, "/* %s in Promela, written by inicheck.",
                 promela_comment_text(translation, path));
    write_needed(translation, promela_opening);
    if (translation->uses[WITH_ENDINGS])
        promela_line(translation, nowhere, "#define CHECKS_DEADLOCK %s\n",
                     has_typed_formula(translation)
                         ? "(CHECK == DEADLOCK) /* as with --ltl, only on request */"
                         : "CHECKS(DEADLOCK)");
    // The schedule comes later in the text, but settles which sizes and names are needed.
    Lines *opening = translation->output, schedule = {0};
    translation->output = &schedule;
    promela_write_schedule(translation);
    translation->output = opening;
    write_pids(translation);
    write_labels(translation);
    write_strings(translation);
    write_state(translation);
    for (size_t i = 0; i < schedule.count; i++)
        ARENA_PUSH(translation->arena, opening, schedule.items[i]);
    write_needed(translation, promela_support);
}
