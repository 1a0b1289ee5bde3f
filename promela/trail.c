// Follows a trail of Spin on the code. Spin says which process moves and which option it takes;
// the rest of each step follows from that, and so do the cues for the interpreter.
#include "promela/inside.h"
#include "promela/play/play.h"

#include <string.h>

typedef struct {
    int32_t pid;
    size_t landmark;
    bool begins_cycle;
} Sighting;

typedef struct {
    const PromelaInside *inside;
    PromelaTrail trail;
    ARRAY(Sighting) sightings;
    size_t next;
    int32_t line; // of the last landmark, in the text that people read
    bool has_cycle;
} Follower;

const char *promela_spread_text(PromelaModel *model) {
    PromelaInside *inside = model->inside;
    if (!inside->spread.text)
        inside->spread = print_code(&inside->code, true);
    return inside->spread.text;
}

// Unlike strtol, it does not look for the number on a later line. False if there is none.
static bool read_number(const char **at, long *number) {
    const char *start = *at + strspn(*at, " \t");
    char first = start[*start == '-'];
    if (first < '0' || first > '9')
        return false;
    char *rest;
    *number = strtol(start, &rest, 10);
    *at = rest;
    return true;
}

// A line is like ` 12:	proc  1 (worker:1) model.pml:34 (state 5)	[x = 1]`.
static bool read_sighting(const char *line, const char *end, long *pid, long *number) {
    const char *rest = line;
    long depth;
    if (!read_number(&rest, &depth) || strncmp(rest, ":\tproc ", 7) != 0)
        return false;
    rest += 7;
    const char *file = memmem(rest, (size_t)(end - rest), ".pml:", 5);
    if (!file || !read_number(&rest, pid))
        return false;
    rest = file + 5;
    if (!read_number(&rest, number))
        return false;
    // The jump that ends an `if` is no statement, and has the line of what follows it.
    const char *statement = memchr(rest, '\t', (size_t)(end - rest));
    return !statement || strncmp(statement, "\t[.(goto)]", 10) != 0;
}

static void read_sightings(Follower *follower, Arena *arena, const char *steps) {
    const Listing *spread = &follower->inside->spread;
    size_t *landmarks = ARENA_NEW_ARRAY(arena, size_t, spread->spans.count + 1);
    for (size_t i = 0; i < spread->landmarks.count; i++)
        landmarks[spread->landmarks.items[i].line] = i + 1;
    bool begins_cycle = false;
    for (const char *line = steps, *end; *line && strncmp(line, "spin: trail ends", 16) != 0;
         line = end + (*end != '\0')) {
        end = strchrnul(line, '\n');
        long pid, number;
        if (strncmp(line + strspn(line, " \t"), "<<<<<START OF CYCLE>>>>>", 24) == 0)
            follower->has_cycle = begins_cycle = true;
        if (!read_sighting(line, end, &pid, &number) || number < 1 ||
            number > (long)spread->spans.count || !landmarks[number])
            continue;
        ARENA_PUSH(arena, &follower->sightings,
                   (Sighting){(int32_t)pid, landmarks[number] - 1, begins_cycle});
        begins_cycle = false;
    }
}

static size_t choose(Play *play, const Action *branch) {
    Follower *follower = play->context;
    if (follower->next == follower->sightings.count)
        return SIZE_MAX;
    Landmark landmark = follower->inside->listing.landmarks
                            .items[follower->sightings.items[follower->next].landmark];
    if (landmark.action != branch)
        return SIZE_MAX;
    follower->next++;
    follower->trail.fits &= play_is_open(play, branch, landmark.arm);
    return landmark.arm;
}

static void observe(Play *play, const Player *player, const Action *action) {
    Follower *follower = play->context;
    if (action->kind != ACTION_MARK)
        return;
    Cue cue = play_cue(play, player, action);
    cue.line = follower->line;
    ARENA_PUSH(play->code->arena, &follower->trail.cues, cue);
}

// Breadth first, a deadlock's trail ends with a statement that pan has only tried. The simulator's
// "transition failed" does not tell which: it also says so where it follows a claim otherwise.
static bool was_only_tried(const Follower *follower, Play *play, const Player *player) {
    return follower->next + 1 == follower->sightings.count && !play_can_move(play, player);
}

// False once the trail has come to an end of its own.
static bool follow_step(Follower *follower, Play *play) {
    PromelaTrail *trail = &follower->trail;
    Sighting sighting = follower->sightings.items[follower->next];
    Landmark landmark = follower->inside->listing.landmarks.items[sighting.landmark];
    Player *player = sighting.pid >= 0 && (size_t)sighting.pid < play->players.count
                         ? &play->players.items[sighting.pid]
                         : NULL;
    trail->fits &= player && landmark.begins_step &&
                   (player->at == landmark.action || player->at->next == landmark.action);
    if (!trail->fits || was_only_tried(follower, play, player))
        return false;
    if (sighting.begins_cycle)
        trail->cycle = trail->cues.count;
    follower->line = landmark.line;
    follower->next += landmark.action->kind == ACTION_STEP;
    bool goes_on = play_step(play, player);
    if (!play->failed)
        return goes_on;
    trail->limit = play->failed->limit;
    trail->needed = play->needed;
    trail->fault = trail->limit ? CHECK_COUNT : play->failed->check;
    return false;
}

static bool is_within_limits(Follower *follower, Play *play) {
    const Watch *broken = play_broken_watch(play);
    if (broken) {
        follower->trail.limit = broken->limit;
        follower->trail.needed = broken->needed ? play_value(play, broken->needed) : 0;
    }
    return !broken;
}

PromelaTrail promela_follow(PromelaModel *model, const char *steps) {
    Code *code = &model->inside->code;
    Follower follower = {.inside = model->inside,
                         .trail = {.cycle = SIZE_MAX, .fault = CHECK_COUNT, .fits = true}};
    promela_spread_text(model);
    for (size_t i = 0; i < code->opening.count; i++)
        ARENA_PUSH(code->arena, &follower.trail.cues, code->opening.items[i]);
    Play play;
    play_init(&play, code);
    play.is_timeout = true; // Spin has seen to that
    play.choose = choose;
    play.observe = observe;
    play.context = &follower;
    read_sightings(&follower, &play.arena, steps);
    while (is_within_limits(&follower, &play) && follower.next < follower.sightings.count &&
           follow_step(&follower, &play))
        continue;
    if (follower.has_cycle && follower.trail.cycle == SIZE_MAX)
        follower.trail.cycle = follower.trail.cues.count;
    play_free(&play);
    return follower.trail;
}
