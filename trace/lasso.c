// Short breadth-first looks around a counterexample that pan has found. They decide nothing.
#include "trace/lasso.h"

#include "spin/workspace.h"

#include "hosted/tuning.h"
#include <string.h>

typedef struct Waypoint {
    Position position;
    const struct Waypoint *parent;
    uint32_t choice;
    size_t distance;
} Waypoint;

// One breadth-first look from a position.
typedef struct {
    Product *product;
    Arena arena;
    Map seen;
    ARRAY(Waypoint *) queue;
    size_t next, choice;
} Look;

// Its bytes are compared, so it has an even number of words and no padding.
typedef struct {
    uint32_t state[CODEC_PARTS + CODEC_PARTS % 2];
    Tracker tracker;
} Key;

static Key key_of(const Position *position) {
    Key key = {.tracker = position->tracker};
    memcpy(key.state, position->state, CODEC_PARTS * sizeof *key.state);
    return key;
}

static void look_begin(Look *look, Product *product, const Position *from) {
    *look = (Look){.product = product};
    Waypoint *waypoint = ARENA_NEW(&look->arena, Waypoint);
    waypoint->position = *from;
    ARENA_PUSH(&look->arena, &look->queue, waypoint);
}

// The next position that is one or more transitions away, nearest first; NULL beyond the budget.
static const Waypoint *look_next(Look *look, size_t budget) {
    for (; look->next < look->queue.count && look->queue.count < budget && !workspace_must_hurry();
         look->next++, look->choice = 0) {
        const Waypoint *parent = look->queue.items[look->next];
        product_enter(look->product, &parent->position);
        while (look->choice < look->product->transitions.count) {
            Waypoint waypoint = {parent->position, parent, (uint32_t)look->choice++,
                                 parent->distance + 1};
            product_follow(look->product, waypoint.choice, &waypoint.position);
            Key key = key_of(&waypoint.position);
            if (map_get_bytes(&look->seen, &key, sizeof key))
                continue;
            ARENA_PUSH(&look->arena, &look->queue,
                       arena_copy(&look->arena, &waypoint, sizeof waypoint));
            map_put_bytes(&look->seen, &look->arena, &key, sizeof key, look);
            return ARRAY_LAST(&look->queue);
        }
    }
    return NULL;
}

static void append_way(Trail *trail, Arena *arena, const Waypoint *waypoint) {
    ARENA_RESERVE(arena, &trail->choices, trail->choices.count + waypoint->distance);
    trail->choices.count += waypoint->distance;
    for (size_t i = trail->choices.count; waypoint->parent; waypoint = waypoint->parent)
        trail->choices.items[--i] = waypoint->choice;
}

static void append_choices(Trail *trail, Arena *arena, const Trail *source, size_t from,
                           size_t to) {
    for (size_t i = from; i < to; i++)
        ARENA_PUSH(arena, &trail->choices, source->choices.items[i]);
}

static bool append_cycle(Product *product, const Position *position, size_t budget, Trail *trail,
                         Arena *arena) {
    Look look;
    look_begin(&look, product, position);
    Key wanted = key_of(position);
    const Waypoint *waypoint;
    for (Key key; (waypoint = look_next(&look, budget));)
        if (key = key_of(&waypoint->position), memcmp(&key, &wanted, sizeof key) == 0)
            break;
    trail->has_cycle = true;
    trail->cycle_start = trail->choices.count;
    if (waypoint)
        append_way(trail, arena, waypoint);
    arena_free(&look.arena);
    return waypoint != NULL;
}

static bool take(Product *product, Position *position, uint32_t choice) {
    product_enter(product, position);
    if (choice >= product->transitions.count)
        return false;
    product_follow(product, choice, position);
    return true;
}

bool lasso_follow(Product *product, const Position *first, const Trail *trail, size_t count,
                  Position *end) {
    *end = *first;
    for (size_t i = 0; i < count; i++)
        if (!take(product, end, trail->choices.items[i]))
            return false;
    return true;
}

// The same way to the first position of the cycle that accepts, and the shortest cycle through it.
static void shorten_cycle(Product *product, const Position *first, Trail *trail, Arena *arena) {
    Position seed;
    Trail shorter = {0};
    size_t stem = trail->cycle_start;
    lasso_follow(product, first, trail, stem, &seed);
    while (!seed.tracker.accepts && stem < trail->choices.count)
        take(product, &seed, trail->choices.items[stem++]);
    append_choices(&shorter, arena, trail, 0, stem);
    if (seed.tracker.accepts &&
        append_cycle(product, &seed, TUNING_LASSO_LARGEST_BUDGET, &shorter, arena))
        *trail = shorter;
}

// The same cycle, entered where it comes nearest to the start.
static void shorten_stem(Product *product, const Position *first, Trail *trail, Arena *arena) {
    Look look;
    Map on_cycle = {0};
    Position position;
    look_begin(&look, product, first);
    lasso_follow(product, first, trail, trail->cycle_start, &position);
    for (size_t i = trail->cycle_start; i < trail->choices.count; i++) {
        Key key = key_of(&position);
        map_put_bytes(&on_cycle, &look.arena, &key, sizeof key, &trail->choices.items[i]);
        take(product, &position, trail->choices.items[i]);
    }
    for (const Waypoint *waypoint; (waypoint = look_next(&look, TUNING_LASSO_LARGEST_BUDGET)) &&
                                   waypoint->distance < trail->cycle_start;) {
        Key key = key_of(&waypoint->position);
        const uint32_t *entry = map_get_bytes(&on_cycle, &key, sizeof key);
        if (!entry)
            continue;
        size_t turn = (size_t)(entry - trail->choices.items);
        Trail shorter = {.has_cycle = true, .cycle_start = waypoint->distance};
        append_way(&shorter, arena, waypoint);
        append_choices(&shorter, arena, trail, turn, trail->choices.count);
        append_choices(&shorter, arena, trail, trail->cycle_start, turn);
        *trail = shorter;
        break;
    }
    arena_free(&look.arena);
}

// Another cycle altogether may lie much nearer.
static void try_near_cycles(Product *product, const Position *first, Trail *trail, Arena *arena) {
    Look look;
    look_begin(&look, product, first);
    const Waypoint *waypoint;
    for (int tried = 0; tried < TUNING_LASSO_CANDIDATES &&
                        (waypoint = look_next(&look, TUNING_LASSO_LARGEST_BUDGET / 4)) &&
                        waypoint->distance < trail->choices.count;) {
        if (!waypoint->position.tracker.accepts)
            continue;
        tried++;
        Trail other = {0};
        append_way(&other, arena, waypoint);
        if (!append_cycle(product, &waypoint->position, TUNING_LASSO_SMALLEST_BUDGET, &other,
                          arena))
            continue;
        shorten_stem(product, first, &other, arena);
        if (other.choices.count < trail->choices.count)
            *trail = other;
        break;
    }
    arena_free(&look.arena);
}

void lasso_shorten(Product *product, const Position *first, Trail *trail, Arena *arena) {
    shorten_cycle(product, first, trail, arena);
    shorten_stem(product, first, trail, arena);
    try_near_cycles(product, first, trail, arena);
}
