// Where each variable lives. Arguments are passed by reference, so a parameter is a variable of its
// own, another name for one, or a pointer, whichever is the plainest that fits all calls.
#include "promela/translation.h"

#include <string.h>

static IrId global_holder(const Translation *translation, IrId global) {
    return (IrId)translation->program->slots.count + global;
}

IrId promela_result_holder(const Translation *translation, IrId routine) {
    return global_holder(translation, (IrId)translation->program->globals.count) + routine;
}

IrId promela_channel_holder(const Translation *translation, size_t channel) {
    return promela_result_holder(translation, promela_routine_count(translation)) + (IrId)channel;
}

IrId promela_holder_count(const Translation *translation) {
    return promela_channel_holder(translation, translation->channel_count);
}

IrId promela_slot_holder(const Translation *translation, IrId routine, IrId slot) {
    return promela_routine(translation, routine)->first_slot + slot;
}

// IR_NONE unless it is a variable.
IrId promela_place_holder(const Translation *translation, IrId routine, const IrExpression *place) {
    if (place->kind == IR_GLOBAL)
        return global_holder(translation, place->id);
    if (place->kind == IR_LOCAL || place->kind == IR_CELL)
        return promela_slot_holder(translation, routine, place->id);
    return IR_NONE;
}

// The variable that an IR_REFERENCE shares, or IR_NONE when it makes a new one.
IrId promela_referent(const Translation *translation, IrId routine, IrId reference) {
    const IrExpression *place =
        promela_expression(translation, promela_expression(translation, reference)->a);
    return place->kind == IR_LOCAL ? IR_NONE : promela_place_holder(translation, routine, place);
}

IrId promela_root(const Translation *translation, IrId holder) {
    IrId home = translation->holders[holder].home;
    return translation->holders[home].storage == STORAGE_ALIAS ? translation->holders[home].alias
                                                               : home;
}

Holder *promela_group(const Translation *translation, IrId holder) {
    while (translation->holders[holder].group != holder)
        holder = translation->holders[holder].group;
    return &translation->holders[holder];
}

IrId promela_watched(const Translation *translation, IrId handler) {
    const IrEvent *event = promela_event_of(translation, handler);
    if (!translation->pools[handler].is_reached || !event || event->setting == IR_NONE ||
        (event->kind != IR_EVENT_UPDATE && event->kind != IR_EVENT_SYNCHRONOUS_UPDATE))
        return IR_NONE;
    return promela_referent(translation, promela_function_of(translation, handler), event->setting);
}

// The slot or event of the routine that the observer follows, or IR_NONE.
IrId promela_followed(const Translation *translation, IrId routine, IrId observer) {
    IrList pairs = promela_routine(translation, routine)->observers;
    for (int32_t i = 0; translation->pools[routine].is_reached && i < pairs.count; i += 2)
        if (ir_item(translation->program, pairs, i) == observer)
            return ir_item(translation->program, pairs, i + 1);
    return IR_NONE;
}

// The variable that the observer always means, or IR_NONE if that changes.
IrId promela_sole_target(const Translation *translation, IrId observer) {
    const IrObserver *own = &translation->program->observers.items[observer];
    if (own->global != IR_NONE)
        return global_holder(translation, own->global);
    IrId target = IR_NONE;
    for (IrId routine = 0; !own->is_label && routine < promela_routine_count(translation);
         routine++) {
        IrId slot = promela_followed(translation, routine, observer);
        if (slot == IR_NONE)
            continue;
        if (target != IR_NONE || translation->pools[routine].activations != 1)
            return IR_NONE;
        target = promela_slot_holder(translation, routine, slot);
    }
    return target;
}

// `visitor` gets each parameter with each variable that is bound to it; IR_NONE for a new one.
typedef bool (*BindingVisitor)(Translation *translation, Holder *parameter, IrId argument);

static bool visit_bindings(Translation *translation, BindingVisitor visitor) {
    bool changed = false;
    for (size_t id = 0; id < translation->program->instructions.count; id++) {
        const IrInstruction *instruction = promela_instruction(translation, (IrId)id);
        IrId routine = instruction->routine;
        if (!translation->pools[routine].is_reached)
            continue;
        for (int32_t i = 0; instruction->kind == IR_CALL && i < instruction->list.count; i++)
            changed |=
                visitor(translation,
                        &translation->holders[promela_slot_holder(translation, instruction->id, i)],
                        promela_referent(translation, routine,
                                         ir_item(translation->program, instruction->list, i)));
        const IrExpression *bind = instruction->expression == IR_NONE
                                       ? NULL
                                       : promela_expression(translation, instruction->expression);
        if (bind && bind->kind == IR_BIND) {
            Holder *bound =
                &translation->holders[promela_slot_holder(translation, routine, bind->id)];
            bound->storage = STORAGE_POINTER;
            changed |= visitor(translation, bound, promela_referent(translation, routine, bind->a));
        }
    }
    return changed;
}

static bool join_groups(Translation *translation, Holder *parameter, IrId argument) {
    if (argument != IR_NONE)
        promela_group(translation, parameter->group)->group =
            promela_group(translation, argument)->group;
    return false;
}

static void describe_slots(Translation *translation, IrId id) {
    const Program *program = translation->program;
    const IrRoutine *routine = promela_routine(translation, id);
    Holder *holders = &translation->holders[routine->first_slot];
    for (int32_t i = 0; i < routine->captures.count; i += 2) {
        Holder *captured = &holders[ir_item(program, routine->captures, i + 1)];
        captured->home = captured->group = promela_slot_holder(
            translation, routine->parent, ir_item(program, routine->captures, i));
    }
    for (IrId i = 0; i < routine->instruction_count; i++) {
        const IrInstruction *miss =
            promela_instruction(translation, routine->first_instruction + i);
        if (miss->kind == IR_MISS)
            holders[miss->slot].rule_count = miss->id;
    }
    for (IrId slot = 0; slot < routine->slot_count; slot++) {
        const IrSlot *own = ir_slot(program, routine, slot);
        const char *name = own->is_temporary ? "kept" : ir_string(program, own->name);
        holders[slot].routine = id;
        if (!own->is_captured)
            holders[slot].name =
                promela_identifier(translation, "variable",
                                   FORMAT("%s %s", translation->pools[id].name,
                                          holders[slot].rule_count ? "misses" : name));
    }
}

static bool is_kept(const Program *program, const char *name) {
    for (size_t i = 0; i < program->kept_channels.count; i++) {
        const char *text = ir_string(program, program->kept_channels.items[i].text);
        if (strncmp(text, name, strlen(text) + !program->kept_channels.items[i].is_prefix) == 0)
            return true;
    }
    return false;
}

static void add_channel(Translation *translation, StringId name) {
    for (size_t i = 0; i < translation->strings.count; i++)
        if (translation->strings.items[i] == (IrId)name)
            return;
    if (is_kept(translation->program, ir_string(translation->program, name)))
        ARENA_PUSH(translation->arena, &translation->strings, (IrId)name);
}

// Computed names are refused, so each channel's name is a literal.
static void find_channels(Translation *translation) {
    const Program *program = translation->program;
    for (size_t i = 0; i < program->constants.count; i++)
        if (program->constants.items[i].kind == VALUE_STRING)
            add_channel(translation, (StringId)program->constants.items[i].integer);
    for (size_t i = 0; i < program->inputs.count; i++)
        if (program->inputs.items[i].kind == IR_INPUT_CHANNEL)
            add_channel(translation, program->inputs.items[i].name);
    translation->channel_count = translation->strings.count;
    translation->uses[WITH_QUEUES] = translation->channel_count > 0;
}

void promela_find_holders(Translation *translation) {
    const Program *program = translation->program;
    find_channels(translation);
    IrId count = promela_holder_count(translation);
    translation->holders = ARENA_NEW_ARRAY(translation->arena, Holder, (size_t)count);
    for (IrId id = 0; id < count; id++)
        translation->holders[id] = (Holder){.routine = IR_NONE, .home = id, .group = id};
    for (IrId routine = 0; routine < promela_routine_count(translation); routine++)
        if (translation->pools[routine].is_reached)
            describe_slots(translation, routine);
    for (size_t i = 0; i < program->globals.count; i++)
        translation->holders[global_holder(translation, (IrId)i)].name = promela_identifier(
            translation, "variable", ir_string(program, program->globals.items[i].name));
    visit_bindings(translation, join_groups);
}

static bool lives_once(const Translation *translation, const Holder *holder) {
    return holder->routine == IR_NONE || translation->pools[holder->routine].activations == 1;
}

static bool make_addressable(Translation *translation, IrId id) {
    Holder *holder = &translation->holders[promela_root(translation, id)];
    if (holder->storage != STORAGE_PLAIN)
        return false;
    holder->storage = lives_once(translation, holder) ? STORAGE_FIXED : STORAGE_POINTER;
    return true;
}

static bool fit_parameter(Translation *translation, Holder *parameter, IrId argument) {
    if (parameter->storage == STORAGE_POINTER)
        return argument != IR_NONE && make_addressable(translation, argument);
    Storage wanted = STORAGE_PLAIN, old = parameter->storage;
    IrId root = argument == IR_NONE ? IR_NONE : promela_root(translation, argument);
    if (root != IR_NONE) {
        const Holder *shared = &translation->holders[root];
        if (shared->storage == STORAGE_UNDECIDED)
            return false;
        bool is_static = shared->storage != STORAGE_POINTER && lives_once(translation, shared);
        wanted = is_static && !parameter->is_observed ? STORAGE_ALIAS : STORAGE_POINTER;
    }
    if (old == STORAGE_UNDECIDED) {
        parameter->storage = wanted;
        parameter->alias = root;
    } else if (wanted != (old == STORAGE_FIXED ? STORAGE_PLAIN : old) || parameter->alias != root) {
        parameter->storage = STORAGE_POINTER;
    }
    return parameter->storage != old;
}

// An observer that moves from one activation to the next is a pointer, too.
static void mark_observed(Translation *translation, IrId routine) {
    const Program *program = translation->program;
    IrList pairs = promela_routine(translation, routine)->observers;
    for (int32_t i = 0; i < pairs.count; i += 2) {
        IrId observer = ir_item(program, pairs, i);
        if (program->observers.items[observer].is_label)
            continue;
        Holder *holder = &translation->holders[promela_slot_holder(translation, routine,
                                                                   ir_item(program, pairs, i + 1))];
        holder->is_observed = true;
        if (promela_sole_target(translation, observer) == IR_NONE)
            holder->storage = STORAGE_POINTER;
    }
}

void promela_choose_storage(Translation *translation) {
    for (IrId id = 0; id < promela_holder_count(translation); id++) {
        Holder *holder = &translation->holders[id];
        const IrRoutine *routine =
            holder->routine == IR_NONE ? NULL : promela_routine(translation, holder->routine);
        bool is_bound = routine && routine->kind != IR_HANDLER &&
                        id - routine->first_slot < routine->parameter_count &&
                        translation->pools[holder->routine].calls.count > 0;
        if (holder->storage == STORAGE_UNDECIDED && !is_bound)
            holder->storage = STORAGE_PLAIN;
    }
    for (IrId routine = 0; routine < promela_routine_count(translation); routine++)
        if (translation->pools[routine].is_reached)
            mark_observed(translation, routine);
    while (visit_bindings(translation, fit_parameter))
        continue;
}
