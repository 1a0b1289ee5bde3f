// How a step names, writes and lets go of a variable.
#include "promela/translation.h"

const char *promela_indexed(Translation *translation, const char *name, Member member) {
    if (member.routine == IR_NONE || translation->pools[member.routine].size == 1)
        return name;
    return FORMAT("%s[%s]", name, member.index);
}

const char *promela_pid(Translation *translation, Member member) {
    const Pool *pool = &translation->pools[member.routine];
    return pool->size == 1 ? FORMAT("pid_%s", pool->name)
                           : FORMAT("pid_%s + %s", pool->name, member.index);
}

Member promela_member(Translation *translation, IrId routine, int32_t index) {
    translation->pools[routine].is_listed = true;
    return (Member){routine, FORMAT("%d", index)};
}

// The activation whose events and shared variables the member uses.
Member promela_owner(Translation *translation, Member member) {
    const IrEvent *event = promela_event_of(translation, member.routine);
    if (!event)
        return member;
    Member owner = {promela_function_of(translation, member.routine), member.index};
    if (!ir_event_is_asynchronous(event))
        owner.index = promela_indexed(
            translation, FORMAT("owner_%s", translation->pools[member.routine].name), member);
    else if (event->overlap > 1)
        owner.index = FORMAT("%s / %d", member.index, event->overlap);
    return owner;
}

static const char *name_in_model(Translation *translation, const char *prefix, Member member,
                                 IrId id) {
    Holder *holder = &translation->holders[promela_root(translation, id)];
    holder->is_used = true;
    translation->uses[WITH_CELLS] |= holder->storage >= STORAGE_FIXED;
    const char *name = FORMAT("%s_%s", prefix, holder->name);
    if (holder->routine == IR_NONE || translation->pools[holder->routine].size == 1)
        return name;
    return promela_indexed(translation, name,
                           holder->routine == member.routine ? member
                                                             : promela_owner(translation, member));
}

static Storage storage_of(const Translation *translation, IrId holder) {
    return translation->holders[promela_root(translation, holder)].storage;
}

// The number of its cell. It must have one.
const char *promela_address(Translation *translation, Member member, IrId holder) {
    return name_in_model(translation, "ref", member, holder);
}

const char *promela_variable(Translation *translation, Member member, IrId holder) {
    if (storage_of(translation, holder) == STORAGE_POINTER)
        return FORMAT("cell[%s]", promela_address(translation, member, holder));
    return name_in_model(translation, "v", member, holder);
}

// The lowest Int stands for "undefined", so it must not get to where it could be taken for that.
void promela_check_width(Translation *translation, IrId holder, Operand value) {
    const Holder *group = promela_group(translation, holder);
    if (value.is_constant || (value.sort.kinds & (KIND_INT | KIND_UNDEFINED)) != KIND_INT ||
        !(group->is_tested || group->sort.kinds & KIND_UNDEFINED))
        return;
    translation->uses[WITH_WIDE_INTS] = translation->uses[WITH_BOUNDS] = true;
    promela_say(translation, "fits(%s)", value.text);
}

void promela_store(Translation *translation, Member member, IrId holder, Operand value) {
    promela_check_width(translation, holder, value);
    promela_say(translation, "%s = %s", promela_variable(translation, member, holder), value.text);
}

void promela_forget(Translation *translation, Member member, IrId id) {
    const Holder *holder = &translation->holders[id];
    if (holder->storage == STORAGE_POINTER)
        promela_say(translation, "drop(%s)", promela_address(translation, member, id));
    else if (holder->rule_count != 1)
        promela_say(translation, "%s = %s", promela_variable(translation, member, id),
                    holder->rule_count ? "0" : "UNDEFINED");
}

static bool is_awaited(const Translation *translation, IrId observer) {
    for (size_t i = 0; i < translation->properties.count; i++) {
        IrList observers = translation->program->properties.items[i].observers;
        for (int32_t j = 0; j < observers.count; j++)
            if (ir_item(translation->program, observers, j) == observer)
                return translation->properties.items[i]->observed.items[j].starts_observation;
    }
    return false;
}

static Sort observed_sort(Translation *translation, IrId holder, bool has_value) {
    Holder *group = promela_group(translation, holder);
    group->is_tested |= !has_value;
    return (Sort){group->sort.kinds | (has_value ? 0 : KIND_UNDEFINED), group->sort.inputs};
}

Operand promela_observed(Translation *translation, IrId observer) {
    const Program *program = translation->program;
    IrId target = promela_sole_target(translation, observer),
         global = program->observers.items[observer].global;
    if (target != IR_NONE) {
        bool has_value = is_awaited(translation, observer) ||
                         (global != IR_NONE && program->globals.items[global].initial != IR_NONE);
        Member member = {translation->holders[target].routine, "0"};
        return (Operand){.text = promela_variable(translation, member, target),
                         .sort = observed_sort(translation, target, has_value)};
    }
    translation->uses[WITH_CELLS] = true;
    Operand value =
        promela_operand(FORMAT("cell[seen_%d]", observer + 1), BINDS_ATOM, KIND_UNDEFINED);
    for (IrId routine = 0; routine < promela_routine_count(translation); routine++) {
        IrId slot = promela_followed(translation, routine, observer);
        if (slot == IR_NONE)
            continue;
        Sort sort =
            observed_sort(translation, promela_slot_holder(translation, routine, slot), false);
        value.sort = (Sort){value.sort.kinds | sort.kinds, value.sort.inputs | sort.inputs};
    }
    return value;
}

// The newest activation that has the label. Its routine is IR_NONE if there never is one.
Member promela_observed_owner(Translation *translation, IrId observer, IrId *event) {
    for (IrId routine = 0; routine < promela_routine_count(translation); routine++) {
        *event = promela_followed(translation, routine, observer);
        if (*event != IR_NONE)
            return (Member){routine, FORMAT("seen_%d", observer + 1)};
    }
    return (Member){IR_NONE, NULL};
}
