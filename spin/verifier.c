#include "spin/verifier.h"

#include "base/system.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { DEFAULT_VECTOR = 1024, FIRST_TABLE_BITS = 17, LARGE_TABLE_BITS = 22, LONGEST_QUOTE = 200 };

// A long search mostly waits for memory. So -Og runs about as fast as -O1, and compiles in 0.6 of
// the time. The hash that pan keeps for its largest tables has far fewer collisions on small
// numbers.
#define OPTIMISED_WORDS "-Og -DFREQ=131072 -DC_INIT=hasher=d_hash"

typedef ARRAY(const char *) Words;

static void add_words(Arena *arena, Words *words, const char *text) {
    char *rest = arena_string(arena, text);
    for (const char *word; (word = strsep(&rest, " "));)
        ARENA_PUSH(arena, words, word);
}

// The model's own claims and provisos rule Spin's reduction out, and its steps are joined already.
// FREQ is how often pan tells of its progress, and considers a larger table.
static void add_compiler_words(const Verifier *verifier, Arena *arena, Words *words) {
    add_words(arena, words, "-Wno-implicit-function-declaration"); // pan never declares `enabled`
    add_words(arena, words, "-w -fwrapv -DNOREDUCE -DNOFAIR -o pan pan.c");
    add_words(arena, words, verifier->is_optimised ? OPTIMISED_WORDS : "-DFREQ=8192");
    if (!verifier->seeks_cycles)
        add_words(arena, words, "-DBFS -DSAFETY");
    if (!verifier->claim)
        add_words(arena, words, "-DNOCLAIM");
    if (verifier->model->state_bytes + 64 > DEFAULT_VECTOR)
        add_words(arena, words,
                  arena_format(arena, "-DVECTORSZ=%zu", verifier->model->state_bytes + 64));
}

static void add_pan_words(const Verifier *verifier, const Workspace *workspace, Words *words) {
    Arena *arena = workspace->arena;
    int bits = verifier->is_optimised ? LARGE_TABLE_BITS : FIRST_TABLE_BITS;
    while (bits > FIRST_TABLE_BITS && workspace->memory &&
           sizeof(void *) << bits > workspace->memory / 8)
        bits--;
    add_words(arena, words,
              arena_format(arena, "-n -w%d -m%" PRIu64, bits,
                           verifier->seeks_cycles ? verifier->depth : INT32_MAX / 2));
    if (!verifier->seeks_deadlock)
        add_words(arena, words, "-E");
    if (verifier->seeks_cycles)
        add_words(arena, words, "-a");
    if (verifier->claim && verifier->model->claims.count > 1)
        add_words(arena, words, arena_format(arena, "-N %s", verifier->claim));
}

// cat as the preprocessor saves a run of gcc.
static Words words_of(const Verifier *verifier, const Builds *builds, Stage stage) {
    Arena *arena = builds->workspace->arena;
    Words words = {0};
    bool takes_tcc = builds->tcc && !verifier->is_optimised && !verifier->has_tcc_failed;
    ARENA_PUSH(arena, &words,
               stage == STAGE_SPIN        ? builds->spin
               : stage == STAGE_SEARCH    ? "./pan"
               : takes_tcc || !builds->cc ? builds->tcc
                                          : builds->cc);
    if (stage == STAGE_SPIN)
        add_words(arena, &words, "-P/bin/cat -a " BUILD_MODEL);
    else if (stage == STAGE_COMPILE)
        add_compiler_words(verifier, arena, &words);
    else
        add_pan_words(verifier, builds->workspace, &words);
    ARENA_PUSH(arena, &words, NULL);
    return words;
}

const char *verifier_script(const Verifier *verifier, Builds *builds) {
    Text script = {0};
    for (Stage stage = STAGE_SPIN; stage < STAGE_DONE; stage++) {
        Words words = words_of(verifier, builds, stage);
        text_add(&script,
                 stage == STAGE_SEARCH ? words.items[0] : strrchr(words.items[0], '/') + 1);
        for (size_t i = 1; words.items[i]; i++)
            text_format(&script, " %s", words.items[i]);
        text_add_char(&script, '\n');
    }
    return text_move(&script, builds->workspace->arena);
}

static const char *folder_with(Workspace *workspace, const char *model) {
    const char *folder = workspace_new_folder(workspace);
    return folder && workspace_write(workspace_path(workspace, folder, BUILD_MODEL), model,
                                     strlen(model))
               ? folder
               : NULL;
}

static void fail(Verifier *verifier, const char *problem) {
    verifier->problem = problem;
    verifier->stage = STAGE_DONE;
}

// The second name keeps this pan when the optimiser makes another.
static void lend_pan(const Verifier *verifier, Builds *builds) {
    Workspace *workspace = builds->workspace;
    DirectPan pan = {verifier->model->text, workspace_path(workspace, verifier->folder, "pan.lent"),
                     verifier->seeks_cycles, verifier->claim != NULL};
    if (link(workspace_path(workspace, verifier->folder, "pan"), pan.path) == 0)
        ARENA_PUSH(workspace->arena, &builds->direct_pans, pan);
}

static bool borrow_pan(const Verifier *verifier, Builds *builds) {
    for (size_t i = 0; i < builds->direct_pans.count; i++) {
        DirectPan pan = builds->direct_pans.items[i];
        if (pan.model_text == verifier->model->text && pan.seeks_cycles == verifier->seeks_cycles &&
            pan.has_claims == (verifier->claim != NULL))
            return link(pan.path, workspace_path(builds->workspace, verifier->folder, "pan")) == 0;
    }
    return false;
}

void verifier_run(Verifier *verifier, Builds *builds) {
    Workspace *workspace = builds->workspace;
    if (verifier->is_paused)
        child_pause(&verifier->child, verifier->is_paused = false);
    if (verifier->child.pid || verifier->stage == STAGE_DONE)
        return;
    if (verifier->stage == STAGE_NEW) {
        verifier->folder = folder_with(workspace, verifier->model->text);
        verifier->has_borrowed = verifier->folder && borrow_pan(verifier, builds);
        verifier->stage = verifier->has_borrowed ? STAGE_SEARCH : STAGE_SPIN;
    }
    text_free(&verifier->child.text);
    if (!verifier->folder ||
        !workspace_start(workspace, &verifier->child,
                         words_of(verifier, builds, verifier->stage).items, verifier->folder,
                         verifier->stage == STAGE_SEARCH ? workspace->memory : 0))
        fail(verifier, arena_format(workspace->arena, "cannot run Spin in %s: %s (set TMPDIR)",
                                    workspace->folder, strerror(errno)));
}

void verifier_pause(Verifier *verifier) {
    if (verifier->child.pid && !verifier->is_paused)
        child_pause(&verifier->child, verifier->is_paused = true);
}

static void meet_probes(Verifier *verifier) {
    const Probes *probes = &verifier->model->probes;
    for (const char *line = text_string(&verifier->child.text), *end; (end = strchr(line, '\n'));
         line = end + 1) {
        size_t probe = strncmp(line, PROMELA_PROBE_WORD, strlen(PROMELA_PROBE_WORD))
                           ? SIZE_MAX
                           : strtoul(line + strlen(PROMELA_PROBE_WORD), NULL, 10);
        if (probe < probes->count)
            probes->items[probe].is_met = true;
    }
}

// Spin also echoes each formula and lists the claims, whose names may hold the word.
static const char *error_of_spin(const char *text) {
    for (const char *error = text; (error = strcasestr(error, "error"));
         error = strchrnul(error, '\n')) {
        const char *line = error;
        while (line > text && line[-1] != '\n')
            line--;
        if (strncmp(line, "ltl ", 4) != 0 && line[0] != ' ')
            return error;
    }
    return NULL;
}

// The number that pan.h gives the claim's first state, or LONG_MAX.
static long first_state_of(Arena *arena, const char *header, const char *claim) {
    static const char size[] = "#define _nstates";
    const char *name = strstr(header, arena_format(arena, "\t/* %s */\n", claim));
    const char *line = name ? memrchr(header, '#', (size_t)(name - header)) : NULL;
    if (!line || strncmp(line, size, strlen(size)) != 0)
        return LONG_MAX;
    long number = strtol(line + strlen(size), NULL, 10);
    const char *start = strstr(header, arena_format(arena, "#define _start%ld\t", number));
    return start ? strtol(strchr(start, '\t'), NULL, 10) : LONG_MAX;
}

// Of several claims, pan starts one in a wrong state if its first has a number above 255, and may
// then find nothing. The printer avoids that, but only Spin knows the numbers.
static bool can_start_claims(const Verifier *verifier, Workspace *workspace) {
    PromelaClaims claims = verifier->model->claims;
    Text header = {0};
    bool can_start = true;
    if (claims.count > 1)
        workspace_read(workspace_path(workspace, verifier->folder, "pan.h"), &header);
    for (size_t i = 0; claims.count > 1 && i < claims.count; i++)
        can_start &= first_state_of(workspace->arena, text_string(&header), claims.items[i].name) <=
                     UINT8_MAX;
    text_free(&header);
    return can_start;
}

static void finish_tool(Verifier *verifier, Builds *builds) {
    Workspace *workspace = builds->workspace;
    bool is_spin = verifier->stage == STAGE_SPIN;
    const char *text = text_string(&verifier->child.text),
               *error = is_spin ? error_of_spin(text) : NULL;
    const char *quote = error ? error : text;
    int length = (int)strcspn(quote, "\n");
    if (child_succeeded(&verifier->child) && !error &&
        access(workspace_path(workspace, verifier->folder, is_spin ? "pan.c" : "pan"), F_OK) == 0) {
        verifier->stage++;
        if (is_spin && !can_start_claims(verifier, workspace))
            fail(verifier, "a claim that is too long for pan");
        if (!is_spin && !verifier->is_optimised)
            lend_pan(verifier, builds);
    } else if (!is_spin && verifier->is_optimised) {
        builds->cannot_optimise = true;
        verifier->is_optimised = false;
    } else if (!is_spin && builds->tcc && builds->cc && !verifier->has_tcc_failed) {
        verifier->has_tcc_failed = true;
    } else {
        fail(verifier, arena_format(workspace->arena, "%s does not take the model: %.*s%s",
                                    is_spin ? "Spin" : "the C compiler",
                                    length < LONGEST_QUOTE ? length : LONGEST_QUOTE, quote,
                                    workspace_advice(workspace)));
    }
}

void verifier_poll(Verifier *verifier, Builds *builds) {
    if (!verifier->child.pid || verifier->is_paused)
        return;
    bool goes_on =
        child_read(&verifier->child) && verifier->child.text.length < WORKSPACE_MOST_OUTPUT;
    if (verifier->stage == STAGE_SEARCH) {
        meet_probes(verifier);
        pan_output_read(&verifier->output, &verifier->child.text, !goes_on);
    }
    verifier->memory = goes_on ? system_memory_of(verifier->child.pid) : 0;
    if (goes_on)
        return;
    workspace_end(builds->workspace, &verifier->child);
    if (verifier->stage == STAGE_SEARCH)
        verifier->stage = STAGE_DONE;
    else
        finish_tool(verifier, builds);
}

void verifier_end(Verifier *verifier, Builds *builds) {
    workspace_end(builds->workspace, &verifier->child);
    text_free(&verifier->child.text);
    verifier->is_paused = false;
    verifier->memory = 0;
    verifier->stage = STAGE_DONE;
}

void verifier_restart(Verifier *verifier, Builds *builds, Stage stage) {
    verifier_end(verifier, builds);
    verifier->stage = stage;
    if (verifier->has_borrowed && stage < STAGE_SEARCH) {
        verifier->stage = STAGE_SPIN; // there is no pan.c
        verifier->has_borrowed = false;
    }
    verifier->output = (PanOutput){0};
    verifier->problem = NULL;
}

bool verifier_is_building(const Verifier *verifier) {
    return verifier->stage == STAGE_SPIN || verifier->stage == STAGE_COMPILE;
}

// A claim that blocks at once leaves no state to store, and cycles have a search of their own.
bool verifier_is_complete(const Verifier *verifier) {
    PanOutput output = verifier->output;
    output.states += verifier->claim && !output.states;
    output.skips_cycles &= verifier->seeks_cycles;
    return verifier->stage == STAGE_DONE && !verifier->problem &&
           child_succeeded(&verifier->child) &&
           pan_output_is_complete(&output, 0, verifier->seeks_cycles);
}

bool verifier_has_trail(const Verifier *verifier) {
    return verifier->stage == STAGE_DONE && verifier->output.has_trail;
}

// pan does not notice when the disk is full.
bool verifier_is_whole_trail(const Verifier *verifier, const char *text) {
    size_t length = strlen(text);
    return length && text[length - 1] == '\n' && strspn(text, "-0123456789:\n") == length &&
           (strstr(text, "-1:-1:-1\n") != NULL) == verifier->output.found_cycle;
}

// A trail that was found in time is worth the moment that this takes.
bool verifier_tell_trail(Builds *builds, PromelaModel *model, const Text *trail_text,
                         PromelaTrail *trail) {
    enum { GRACE_SECONDS = 3 };
    Workspace *workspace = builds->workspace;
    const char *folder = folder_with(workspace, promela_spread_text(model));
    if (!folder || !workspace_write(workspace_path(workspace, folder, BUILD_MODEL ".trail"),
                                    trail_text->bytes, trail_text->length))
        return false;
    double timeout = workspace->timeout;
    workspace->timeout = timeout > 0 ? timeout + GRACE_SECONDS : 0;
    Child child;
    workspace_run(
        workspace, &child,
        (const char *const[]){builds->spin, "-P/bin/cat", "-t", "-p", "-b", BUILD_MODEL, NULL},
        folder);
    workspace->timeout = timeout;
    bool has_replayed = strstr(text_string(&child.text), "spin: trail ends after") != NULL;
    if (has_replayed)
        *trail = promela_follow(model, text_string(&child.text));
    text_free(&child.text);
    return has_replayed;
}
