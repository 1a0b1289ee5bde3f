#include "trace/executor.h"

#include "interp/schedule.h"
#include "hosted/space.h"

void player_init(Player *player, const Program *program, Check check, IrId property, bool reduces) {
    Goal goal = {
        .checks = 1U << check, .property_count = property != IR_NONE, .properties = {property}};
    *player = (Player){0};
    reduce_program(&player->reduction, program, &goal, reduces);
    machine_init(&player->machine, &player->reduction.program, &goal, NULL, 0);
    player->machine.fuel = SPACE_FUEL;
    player->machine.runtime.may_have_holes = true;
}

void player_free(Player *player) {
    machine_free(&player->machine);
    reduce_free(&player->reduction);
    ARRAY_FREE(&player->actors);
}

void player_look(Player *player) {
    schedule_actors(&player->machine, &player->actors);
}

static bool may_move(const Player *player, ActorId actor) {
    for (size_t i = 0; i < player->actors.count; i++)
        if (player->actors.items[i].id == actor)
            return !player->has_halted;
    return false;
}

const char *player_move(Player *player, Move move) {
    Machine *machine = &player->machine;
    Heap *heap = &machine->runtime.heap;
    player_look(player);
    if (!may_move(player, move.actor))
        return "a step belongs to a thread or an event that cannot move there";
    machine->choices.count = 0;
    for (size_t i = 0; i < move.choice_count; i++)
        ARRAY_PUSH(&machine->choices, (Choice){move.choices[i], 0});
    heap->journal.count = 0;
    player->before = heap_mark(heap);
    machine->has_bad_choice = false;
    Stop stop = machine_step(machine, move.actor);
    player->has_halted = stop == STOP_BLOCKED || stop == STOP_ASSUMED || stop == STOP_CUT;
    if (player->has_halted)
        heap_rewind(heap, player->before);
    if (stop == STOP_BLOCKED)
        return "a step is blocked";
    if (machine->has_bad_choice || machine->choices_made != move.choice_count)
        return "a step makes other choices than the trace gives";
    return NULL;
}
