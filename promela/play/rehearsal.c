// Random executions before the search. They show most bounds that are too low, and meet most
// probes, in far less time than it takes to make a verifier. They never decide a verdict.
#include "promela/play/play.h"

enum { EXECUTIONS = 24, STEPS_OF_THE_FIRST = 3000, STEPS_OF_EACH = 400 };

typedef struct {
    uint64_t seed;
    const Limit *limit;
    int32_t needed;
} Rehearsal;

static size_t random_below(Rehearsal *rehearsal, size_t count) {
    rehearsal->seed = rehearsal->seed * UINT64_C(6364136223846793005) + 1;
    return (size_t)(rehearsal->seed >> 33) % count;
}

static size_t choose(Play *play, const Action *branch) {
    size_t count = branch->arms.count, first = random_below(play->context, count);
    for (size_t i = 0; i < count && branch->flags & ACTION_CHOOSES; i++)
        if (play_is_open(play, branch, (first + i) % count))
            return (first + i) % count;
    return SIZE_MAX;
}

static void observe(Play *play, const Player *player, const Action *action) {
    (void)player;
    if (action->kind == ACTION_PROBE)
        play->code->probes.items[action->number].is_met = true;
}

static void look(Play *play, Rehearsal *rehearsal) {
    Code *code = play->code;
    const Watch *broken = play_broken_watch(play);
    if (broken) {
        rehearsal->limit = broken->limit;
        rehearsal->needed = broken->needed ? play_value(play, broken->needed) : 0;
    }
    for (size_t i = 0; i < code->watches.count && !broken; i++) {
        const Watch *watch = &code->watches.items[i];
        if (!watch->limit && !code->probes.items[watch->probe].is_met)
            code->probes.items[watch->probe].is_met = play_value(play, watch->condition);
    }
    for (size_t i = 0; i < code->judged.count && !broken; i++) {
        const Judged *judged = &code->judged.items[i];
        if (judged->was_ready && code_uses(code, judged->was_ready))
            *play->memory[judged->was_ready->number] |= play_value(play, judged->ready) != 0;
    }
}

static Player *next_from(Play *play, size_t first) {
    for (int round = 0; round < 2; round++) {
        play->is_timeout = round;
        for (size_t i = 0; i < play->players.count; i++) {
            Player *player = &play->players.items[(first + i) % play->players.count];
            if (play_can_move(play, player))
                return player;
        }
    }
    return NULL;
}

// Queues and pools fill when one process runs far ahead, so a turn lasts `patience` steps or so.
static void execute(Code *code, Rehearsal *rehearsal, int steps, size_t patience) {
    Play play;
    play_init(&play, code);
    play.choose = choose;
    play.observe = observe;
    play.context = rehearsal;
    size_t favourite = 0;
    look(&play, rehearsal);
    for (int i = 0; i < steps && !rehearsal->limit; i++) {
        if (random_below(rehearsal, patience) == 0)
            favourite = random_below(rehearsal, play.players.count);
        Player *player = next_from(&play, favourite);
        bool goes_on = player && play_step(&play, player);
        if (player && play.failed && play.failed->limit)
            *rehearsal = (Rehearsal){0, play.failed->limit, play.needed};
        if (!goes_on)
            break;
        look(&play, rehearsal);
    }
    play_free(&play);
}

const Limit *rehearsal_run(Code *code, int32_t *needed) {
    static const size_t patiences[] = {1, 1000, 8, 40};
    Rehearsal rehearsal = {.seed = 1};
    for (size_t i = 0; i < EXECUTIONS && !rehearsal.limit; i++)
        execute(code, &rehearsal, i < 2 ? STEPS_OF_THE_FIRST : STEPS_OF_EACH,
                patiences[i % COUNT_OF(patiences)]);
    *needed = rehearsal.needed;
    return rehearsal.limit;
}
