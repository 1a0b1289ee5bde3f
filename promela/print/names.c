// Names. Each is the source's own where Promela, and the C that Spin makes of it, allow that.
#include "promela/print/printer.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_NAME = 40 };

static const char reserved[] =
    // Promela and its formulas
    "active always assert atomic bit bool break byte c_code c_decl c_expr c_state c_track chan "
    "d_step do else empty enabled equivalent eval eventually false fi for full get_priority goto "
    "hidden if implies in init inline int len local ltl mtype nempty never next nfull notrace np_ "
    "od of pc_value pid print printf printm priority proctype provided release return run scanf "
    "select set_priority short show skip stronguntil timeout trace true typedef unless unsigned "
    "until weakuntil xr xs "
    // C, its library, and the macros and members of pan
    "asm auto case char const continue default double enum extern float long register restrict "
    "signed sizeof static struct switch typeof union void volatile while alignas alignof constexpr "
    "nullptr static_assert thread_local errno stdin stdout stderr linux unix i386 uchar ushort "
    "uint ulong rand srand sv ptr tr now this max wasnew onstack_now onstack_put onstack_zap "
    "nstates st_atime st_mtime st_ctime sa_handler sa_sigaction "
    // With the P that pan puts before a proctype's name
    "rintf anSource "
    // The model's own
    "end only frozen owed given_up time_left give_turn at_rest";

// Capitals are macros in pan. Labels that begin with the other words have a meaning for Spin.
static bool needs_prefix(const char *name) {
    static const char *const beginnings[] = {"at_",    "end_",   "done_", "state_", "accept_",
                                             "maxseq", "minseq", "si_",   "sigev_"};
    for (size_t i = 0; i < COUNT_OF(beginnings); i++)
        if (strncmp(name, beginnings[i], strlen(beginnings[i])) == 0)
            return true;
    return !islower((unsigned char)name[0]);
}

static const char *spelled(Printer *printer, const char *wanted) {
    Text name = {0};
    for (const char *at = wanted; *at && name.length < LONGEST_NAME; at++) {
        if ((unsigned char)*at < 0x80 && isalnum((unsigned char)*at))
            text_add_char(&name, *at);
        else if (name.length && name.bytes[name.length - 1] != '_')
            text_add_char(&name, '_');
    }
    const char *plain = text_move(&name, printer->arena);
    return needs_prefix(plain) ? arena_format(printer->arena, "the_%s", plain) : plain;
}

static const char *take(Printer *printer, Map *scope, const char *wanted, const char *owner) {
    const char *stem = spelled(printer, wanted), *name = stem;
    if (owner && (map_get(&printer->names, name) || map_get(scope, name)))
        name = stem = spelled(printer, arena_format(printer->arena, "%s_%s", owner, wanted));
    for (int i = 2; map_get(&printer->names, name) || map_get(scope, name); i++)
        name = arena_format(printer->arena, "%s_%d", stem, i);
    map_put(scope, printer->arena, name, printer);
    return name;
}

const char *names_fresh(Printer *printer, const char *wanted) {
    return take(printer, &printer->names, wanted, NULL);
}

static bool begins_alike(const Storage *storage) {
    for (int32_t i = 1; storage->initial && i < storage_size(storage); i++)
        if (storage->initial[i] != storage->initial[0])
            return false;
    return true;
}

// Spin takes a global that is only written out of the state, and puts it among pan's own variables.
static const char *wanted_name(Printer *printer, const Storage *storage) {
    return storage->is_source && !storage->is_read
               ? arena_format(printer->arena, "the_%s", storage->name)
               : storage->name;
}

static void name_globals(Printer *printer, bool of_source) {
    const Code *code = printer->code;
    for (size_t i = 0; i < code->storages.count; i++) {
        Storage *storage = code->storages.items[i];
        storage->is_local = code_is_exclusive(storage) && storage->users.only &&
                            begins_alike(storage) &&
                            storage_instances(storage) == storage->users.only->count;
        if (storage == code->only || storage == code->frozen)
            storage->printed = storage->name;
        else if (!storage->is_local && !storage->is_field && storage->is_source == of_source)
            storage->printed =
                take(printer, &printer->names, wanted_name(printer, storage), storage->owner);
    }
}

// No later global name may be one of these, either.
static void name_locals(Printer *printer) {
    const Code *code = printer->code;
    Map *scopes = ARENA_NEW_ARRAY(printer->arena, Map, code->proctypes.count);
    for (size_t i = 0; i < code->storages.count; i++) {
        Storage *storage = code->storages.items[i];
        for (size_t k = 0; k < code->proctypes.count && storage->is_local; k++)
            if (code->proctypes.items[k] == storage->users.only)
                storage->printed =
                    take(printer, &scopes[k], storage->name, storage->is_temporary ? NULL : "own");
    }
    for (size_t i = 0; i < code->storages.count; i++)
        if (code->storages.items[i]->is_local)
            map_put(&printer->names, printer->arena, code->storages.items[i]->printed, printer);
}

void names_give(Printer *printer) {
    const Code *code = printer->code;
    char *words = arena_string(printer->arena, reserved);
    for (const char *word; (word = strsep(&words, " "));)
        map_put(&printer->names, printer->arena, word, printer);
    for (size_t i = 0; i < code->proctypes.count; i++)
        code->proctypes.items[i]->printed =
            take(printer, &printer->names, code->proctypes.items[i]->name, "the");
    name_globals(printer, true);
    for (size_t i = 0; i < code->chans.count; i++)
        code->chans.items[i]->printed =
            take(printer, &printer->names, code->chans.items[i]->name, "to");
    name_globals(printer, false);
    name_locals(printer);
    printer->symbols = ARENA_NEW_ARRAY(printer->arena, const char *, code->symbols.count);
    for (size_t i = 0; i < code->symbols.count; i++)
        printer->symbols[i] = take(printer, &printer->names, code->symbols.items[i], "is");
}

const char *names_label(Printer *printer, const Action *action) {
    Action *labelled = (Action *)action;
    if (!labelled->label)
        labelled->label =
            arena_format(printer->arena, "%s_%zu",
                         action->kind == ACTION_SKIP || action->kind == ACTION_END ? "done" : "at",
                         ++printer->label_count);
    return labelled->label;
}
