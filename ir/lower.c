// The whole program: its tables, what its formulas observe, and then each routine.
#include "ir/lower.h"

#include "ir/builder.h"
#include "runtime/cron.h"

static void add_constructors(Builder *builder) {
    Program *program = builder->program;
    for (size_t i = 0; i < builder->unit->constructors.count; i++) {
        const Constructor *constructor = builder->unit->constructors.items[i];
        ARRAY_PUSH(&program->constructors,
                   (ConstructorInfo){builder_string(builder, constructor->name),
                                     (uint32_t)program->field_names.count,
                                     (uint32_t)constructor->fields.count});
        for (size_t j = 0; j < constructor->fields.count; j++)
            ARRAY_PUSH(&program->field_names,
                       builder_string(builder, constructor->fields.items[j].name));
    }
}

static void keep_channel(Builder *builder, const char *text, bool is_prefix, IrId property) {
    ARRAY_PUSH(&builder->program->kept_channels,
               (IrChannelPattern){builder_string(builder, text), is_prefix, property});
}

static void add_channels(Builder *builder) {
    const Unit *unit = builder->unit;
    for (size_t i = 0; i < unit->channels.count; i++) {
        const ChannelDeclaration *channel = unit->channels.items[i];
        const char *element =
            channel->element ? source_text(unit->sources, channel->element->span) : "Any";
        ARRAY_PUSH(&builder->program->channels,
                   (IrChannel){builder_string(builder, channel->queue_name),
                               builder_string(builder, element), channel->capacity});
    }
    for (size_t i = 0; i < unit->readable_channels.count; i++)
        keep_channel(builder, unit->readable_channels.items[i].text,
                     unit->readable_channels.items[i].is_prefix, IR_NONE);
    for (size_t i = 0; i < unit->inputs.count; i++) {
        const Input *input = unit->inputs.items[i];
        if (input->is_channel)
            builder_input(builder, IR_INPUT_CHANNEL, input->name, NULL, input->span);
    }
}

static void add_model_variables(Builder *builder) {
    for (size_t i = 0; i < builder->unit->model_variables.count; i++) {
        const ModelVariable *variable = builder->unit->model_variables.items[i];
        Value initial = variable->is_flag ? value_boolean(false) : value_int(0);
        builder_global(builder, variable, variable->name, builder_add_constant(builder, initial));
    }
}

static StringId function_text(Builder *builder, const Function *function) {
    if (builder->unit->dialect == DIALECT_SPEC)
        return builder_string(builder, function->name);
    Text text = {0};
    text_format(&text, "%s%s(", function->is_process ? "process " : "", function->name);
    for (size_t i = 0; i < function->parameters.count; i++) {
        const Parameter *parameter = &function->parameters.items[i];
        text_format(&text, "%s%s", i ? "," : "", parameter->name->name);
        if (parameter->default_value)
            text_format(&text, "=%s",
                        source_text(builder->unit->sources, parameter->default_value->span));
    }
    text_add_char(&text, ')');
    return builder_string(builder, text_move(&text, builder->arena));
}

static void follow(Builder *builder, Outline *outline, IrId observer, IrId slot) {
    ARENA_PUSH(builder->arena, &outline->observers, observer);
    ARENA_PUSH(builder->arena, &outline->observers, slot);
}

static void follow_each(Builder *builder, const Observed *observed, IrObserver *observer) {
    Outlines *outlines = &builder->outlines;
    Outline *outline = outlines->all.items[observed->each->index];
    const Variable *variable = observed->variables.count ? observed->variables.items[0]
                                                         : outline_readiness(outlines, outline);
    observer->routine = outline->routine;
    if (variable) {
        outline_make_cell(outlines, variable);
        observer->slot = outline_slot(outlines, outline, variable);
    }
}

static void follow_variable(Builder *builder, const Variable *variable, IrId observer) {
    Outline *home = outline_home(&builder->outlines, variable);
    outline_make_cell(&builder->outlines, variable);
    follow(builder, home, observer, outline_slot(&builder->outlines, home, variable));
}

static IrId add_observer(Builder *builder, const Observed *observed) {
    Outlines *outlines = &builder->outlines;
    IrId id = (IrId)builder->program->observers.count;
    IrObserver observer = {.name = builder_string(builder, observed->name),
                           .global = IR_NONE,
                           .routine = IR_NONE,
                           .slot = IR_NONE,
                           .is_active = true};
    if (observed->each)
        follow_each(builder, observed, &observer);
    if (observed->instances)
        follow_variable(
            builder,
            outline_instance_set(outlines->all.items[observed->maker->index], observed->instances),
            id);
    if (observed->model)
        observer.global = builder_global(builder, observed->model, observed->name, IR_NONE);
    if (observed->label) {
        Outline *outline = outlines->all.items[observed->label->function->index];
        observer.is_label = true;
        follow(builder, outline, id, outline_event(outline, observed->label));
    }
    for (size_t i = 0; !observed->each && i < observed->variables.count; i++) {
        const Variable *variable = observed->variables.items[i];
        if (variable->is_global)
            observer.global = builder_global(builder, variable, variable->name, IR_NONE);
        else
            follow_variable(builder, variable, id);
    }
    ARRAY_PUSH(&builder->program->observers, observer);
    return id;
}

static bool keep_counted_channel(const Node *node, const void *context) {
    Builder *builder = (Builder *)context;
    if (traits_is_builtin(node, BUILTIN_PENDING) && builder->unit->dialect == DIALECT_SPEC) {
        const Node *name = node->items.items[0];
        bool is_literal = name->kind == NODE_STRING;
        keep_channel(builder, is_literal ? name->name : "", !is_literal,
                     (IrId)builder->program->properties.count);
    }
    return false;
}

static void add_property(Builder *builder, const Property *property) {
    IrIdList observers = {0};
    for (size_t i = 0; i < property->observed.count; i++)
        ARENA_PUSH(builder->arena, &observers, add_observer(builder, &property->observed.items[i]));
    builder->observers = builder_list(builder, observers);
    IrId ready = lower_start(builder, property);
    traits_any_in_list(property->all_atoms, keep_counted_channel, builder);
    IrList atoms = builder_list(builder, lower_operands(builder, property->atoms));
    ARRAY_PUSH(&builder->program->properties, (IrProperty){atoms, ready, builder->observers});
}

static int64_t common_cycle(int64_t first, int64_t second) {
    int64_t divisor = first, rest = second;
    while (rest) {
        int64_t next = divisor % rest;
        divisor = rest;
        rest = next;
    }
    return first ? first / divisor * second : second;
}

static void widen_calendar(Program *program, IrId pattern_expression) {
    const IrExpression *expression = &program->expressions.items[pattern_expression];
    int64_t cycle = CRON_LONGEST_CYCLE;
    if (expression->kind == IR_CONSTANT) {
        Value text = program->constants.items[expression->id];
        CronPattern pattern;
        Text problem = {0};
        bool is_pattern =
            text.kind == VALUE_STRING &&
            cron_parse(ir_string(program, (StringId)text.integer), &pattern, &problem);
        cycle = is_pattern ? cron_cycle(&pattern) : CRON_MINUTE;
        text_free(&problem);
    }
    program->settings.calendar_cycle = common_cycle(program->settings.calendar_cycle, cycle);
}

// The state keeps the date only as far as some pattern can tell two dates apart.
static void choose_calendar(Program *program) {
    for (size_t i = 0; i < program->events.count; i++)
        if (program->events.items[i].kind == IR_EVENT_CRON &&
            program->events.items[i].setting != IR_NONE)
            widen_calendar(program, program->events.items[i].setting);
    for (size_t i = 0; i < program->expressions.count && program->settings.calendar_cycle; i++)
        if (program->expressions.items[i].kind == IR_RECONFIGURE &&
            program->expressions.items[i].c != IR_NONE)
            widen_calendar(program, program->expressions.items[i].c);
}

static void link_events_to_rules(Program *program) {
    for (size_t i = program->rules.count; i-- > 0;) {
        const IrRule *rule = &program->rules.items[i];
        const IrRoutine *routine = &program->routines.items[rule->routine];
        if (routine->kind == IR_HANDLER)
            routine = &program->routines.items[routine->parent];
        if (rule->event != IR_NONE)
            program->events.items[routine->first_event + rule->event].rule = (IrId)i;
    }
}

// Leads an edge past the labels that were left empty.
static void skip_labels(const Program *program, IrId *target) {
    while (*target != IR_NONE) {
        const IrInstruction *label = &program->instructions.items[*target];
        if (label->kind != IR_DO || label->expression != IR_NONE || label->role ||
            label->dead.count || label->next == IR_NONE ||
            (label->flags & (IR_GUARD_HELD | IR_GUARD_FAILED | IR_NEXT_ROUND)))
            return;
        *target = label->next;
    }
}

static void shorten_edges(Program *program) {
    for (size_t i = program->instructions.count; i-- > 0;) {
        skip_labels(program, &program->instructions.items[i].next);
        skip_labels(program, &program->instructions.items[i].other);
    }
    for (size_t i = 0; i < program->routines.count; i++)
        skip_labels(program, &program->routines.items[i].entry);
    for (size_t i = 0; i < program->rules.count; i++) {
        skip_labels(program, &program->rules.items[i].test);
        skip_labels(program, &program->rules.items[i].body);
    }
}

static bool has_synchronous_updates(const Outlines *outlines) {
    for (size_t i = 0; i < outlines->all.count; i++)
        if (outlines->all.items[i]->rule && !traits_is_asynchronous(outlines->all.items[i]->rule))
            return true;
    return false;
}

static void build(Builder *builder, PropertyList properties) {
    Program *program = builder->program;
    outline_unit(&builder->outlines, builder->unit, builder->arena);
    builder->has_synchronous_updates = has_synchronous_updates(&builder->outlines);
    builder_string(builder, ""); // IR_FORGETS relies on string 0
    add_constructors(builder);
    add_channels(builder);
    add_model_variables(builder);
    for (size_t i = 0; i < properties.count; i++)
        add_property(builder, properties.items[i]);
    for (size_t i = 0; i < builder->outlines.all.count; i++) {
        lower_routine(builder, builder->outlines.all.items[i]);
        ARRAY_PUSH(&program->function_texts,
                   function_text(builder, builder->outlines.all.items[i]->function));
    }
    link_events_to_rules(program);
    choose_calendar(program);
    shorten_edges(program);
}

bool lower_unit(Program *program, Unit *unit, PropertyList properties, Semantics semantics) {
    const Function *start = unit->top ? unit->top : unit->main;
    *program = (Program){0};
    if (!start) {
        diagnostics_error(unit->diagnostics, (Span){1, 0, 0}, "no-main",
                          "there is nothing to run: add `function main()` or `process main()`");
        return false;
    }
    program->settings = (IrSettings){.semantics = semantics,
                                     .dialect = unit->dialect,
                                     .start = (IrId)start->index,
                                     .start_takes_arguments = unit->top || start->parameters.count,
                                     .changes_strings = unit->changes_strings};
    Arena arena = {0};
    build(&(Builder){.unit = unit, .program = program, .arena = &arena}, properties);
    arena_free(&arena);
    return true;
}
