// The tables of a unit's global names: functions, bindings, types, constructors and channels.
#include "runtime/native.h"
#include "typecheck/checker.h"

Callables *declarations_callables(Typing *typing, const char *name) {
    Callables *callables = map_get(&typing->callables, name);
    if (!callables) {
        callables = ARENA_NEW(typing->arena, Callables);
        map_put(&typing->callables, typing->arena, name, callables);
    }
    return callables;
}

// In the 2019 dialect an equal count of parameters replaces, and a different one overloads.
static bool clashes(const Typing *typing, const Function *earlier, const Function *later) {
    if (!checker_is_2019(typing))
        return true;
    return earlier->parameters.count != later->parameters.count &&
           !checker_is_library(typing, earlier->head) &&
           tree_required_parameters(earlier) <= later->parameters.count &&
           tree_required_parameters(later) <= earlier->parameters.count;
}

static void report_clash(Typing *typing, const Function *earlier, const Function *later) {
    if (!checker_is_2019(typing)) {
        checker_report_duplicate(typing, "function", later->name, later->head, earlier->head);
        return;
    }
    Diagnostic *error =
        REPORT_ERROR(typing, later->head, "ambiguous-overload",
                     "two definitions of '%s' accept the same number of arguments", later->name);
    REPORT_NOTE(typing, error, earlier->head, "the other is here");
}

static void declare_function(Typing *typing, Function *function) {
    Callables *callables = declarations_callables(typing, function->name);
    for (size_t i = callables->functions.count; i-- > 0;) {
        const Function *earlier = callables->functions.items[i];
        if (clashes(typing, earlier, function)) {
            report_clash(typing, earlier, function);
            break;
        }
        if (earlier->parameters.count == function->parameters.count)
            break;
    }
    ARENA_PUSH(typing->arena, &callables->functions, function);
    if (same_text(function->name, "main"))
        typing->unit->main = function;
    else
        ARENA_PUSH(typing->arena, &typing->callable_names, function->name);
}

static void declare_binding(Typing *typing, Binding *binding) {
    binding->native = -1;
    if (binding->is_event) {
        map_put(&typing->event_bindings, typing->arena, binding->name, binding);
        return;
    }
    if (binding->member) {
        const char *class_name = binding->class_name;
        bool on_receiver = !class_name || same_text(class_name, "this");
        if (on_receiver && binding->parameters.count > 0 &&
            same_text(binding->parameters.items[0]->name, "String"))
            class_name = "java.lang.String";
        if (class_name && !(typing->unit->as_version_2 && same_text(class_name, NATIVE_UTILITIES)))
            binding->native = native_find(class_name, binding->member, binding->parameters.count);
    }
    Callables *callables = declarations_callables(typing, binding->name);
    if (callables->functions.count > 0 && !checker_is_library(typing, binding->span) &&
        !checker_is_library(typing, ARRAY_LAST(&callables->functions)->head))
        checker_report_duplicate(typing, "function", binding->name,
                                 ARRAY_LAST(&callables->functions)->head, binding->span);
    ARENA_PUSH(typing->arena, &callables->bindings, binding);
    ARENA_PUSH(typing->arena, &typing->callable_names, binding->name);
}

static void declare_constructor(Typing *typing, Constructor *constructor) {
    Map fields = {0};
    FOR_EACH (field, constructor->fields) {
        const Field *earlier = map_get(&fields, field->name);
        if (earlier)
            checker_report_duplicate(typing, "field", field->name, field->span, earlier->span);
        map_put(&fields, typing->arena, field->name, field);
    }
    const Constructor *earlier = map_get(&typing->constructors, constructor->name);
    if (earlier) {
        checker_report_duplicate(typing, "constructor", constructor->name, constructor->span,
                                 earlier->span);
        return;
    }
    map_put(&typing->constructors, typing->arena, constructor->name, constructor);
    ARENA_PUSH(typing->arena, &typing->constructor_names, constructor->name);
}

static void declare_type(Typing *typing, TypeDeclaration *type) {
    const TypeDeclaration *earlier = map_get(&typing->types, type->name);
    if (earlier && earlier->constructors.count > 0 && type->constructors.count > 0) {
        checker_report_duplicate(typing, "type", type->name, type->span, earlier->span);
        return;
    }
    if (!earlier || type->constructors.count > 0 || type->supertype)
        map_put(&typing->types, typing->arena, type->name, type);
    ARENA_PUSH(typing->arena, &typing->type_names, type->name);
    FOR_EACH (constructor, type->constructors)
        declare_constructor(typing, *constructor);
}

static void predefine_scope(Typing *typing) {
    static const char *const names[] = {"Local", "Global"};
    Unit *unit = typing->unit;
    TypeDeclaration *type = ARENA_NEW(typing->arena, TypeDeclaration);
    type->name = "Scope";
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (map_get(&typing->constructors, names[i]))
            continue;
        Constructor *constructor = ARENA_NEW(typing->arena, Constructor);
        *constructor =
            (Constructor){.name = names[i], .type = type, .index = unit->constructors.count};
        ARENA_PUSH(typing->arena, &unit->constructors, constructor);
        ARENA_PUSH(typing->arena, &type->constructors, constructor);
        declare_constructor(typing, constructor);
    }
    if (!map_get(&typing->types, type->name))
        map_put(&typing->types, typing->arena, type->name, type);
}

static void declare_channel(Typing *typing, ChannelDeclaration *channel) {
    const ChannelDeclaration *earlier = map_get(&typing->channels, channel->name);
    if (earlier)
        checker_report_duplicate(typing, "channel", channel->name, channel->span, earlier->span);
    else
        map_put(&typing->channels, typing->arena, channel->name, channel);
}

static int dialect_flag(const Typing *typing) {
    return checker_is_2019(typing) ? IN_2019 : IN_SPEC;
}

void declarations_collect(Typing *typing) {
    Unit *unit = typing->unit;
    FOR_EACH (entry, unit->functions) {
        const Function *creator = (*entry)->enclosing;
        if (creator)
            declarations_callables(typing, creator->name)->makes_lambda = true;
        else if (*entry != unit->top)
            declare_function(typing, *entry);
    }
    FOR_EACH (binding, unit->bindings)
        declare_binding(typing, *binding);
    FOR_EACH (type, unit->types)
        declare_type(typing, *type);
    FOR_EACH (channel, unit->channels)
        declare_channel(typing, *channel);
    for (int i = 0; i < BUILTIN_COUNT; i++)
        if (builtin_infos[i].flags & dialect_flag(typing))
            ARENA_PUSH(typing->arena, &typing->callable_names, builtin_infos[i].name);
    if (checker_is_2019(typing))
        predefine_scope(typing);
    if (unit->main && tree_required_parameters(unit->main) > 1)
        REPORT_ERROR(typing, unit->main->head, "main-parameters",
                     "main takes no parameter, or one: the list of its arguments");
}
