// What a running program gets from outside: picked values, the time, lines of input, events.
#include "interp/inspect.h"
#include "interp/layout.h"
#include "interp/schedule.h"
#include "run/runner.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

// How many values are tried before a step counts as blocked. A guard may hold for just one of them,
// but a full channel or a future seldom has to do with the value at all.
enum { VALUES_FOR_A_GUARD = 1 << 16, VALUES_OTHERWISE = 16 };

static uint64_t choose(void *context, uint64_t count) {
    Runner *runner = context;
    const Machine *machine = &runner->machine;
    if (runner->choices_made == runner->choices.count) {
        bool is_data = !machine->thread || machine->instruction->kind != IR_CHOICE;
        uint64_t first = is_data || runner->shuffles ? runner_random(runner, count) : 0;
        ARRAY_PUSH(&runner->choices, (RunChoice){first, 0, count, is_data});
        runner->round.used_outside |= is_data;
    }
    const RunChoice *choice = &runner->choices.items[runner->choices_made++];
    return (choice->first + choice->tried) % count;
}

bool runner_next_choices(Runner *runner) {
    const Machine *machine = &runner->machine;
    bool is_guard =
        !machine->step.awaits_room && !machine->runtime.awaits_future && !machine->step.waits;
    uint64_t most_values = is_guard ? VALUES_FOR_A_GUARD : VALUES_OTHERWISE;
    for (runner->choices.count = runner->choices_made; runner->choices.count > 0;
         runner->choices.count--) {
        RunChoice *last = &ARRAY_LAST(&runner->choices);
        if (++last->tried < last->count && (!last->is_data || last->tried < most_values))
            return true;
    }
    return false;
}

// The size of the valid UTF-8 character that the bytes begin with, or 0.
static size_t character_size(const char *bytes, size_t size, Text *scratch) {
    char padded[5] = {0};
    memcpy(padded, bytes, size < 4 ? size : 4);
    const char *cursor = padded;
    uint32_t code = text_next_code_point(&cursor);
    text_truncate(scratch, 0);
    text_add_code_point(scratch, code);
    bool exists = code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
    return exists && memcmp(scratch->bytes, padded, scratch->length) == 0 ? scratch->length : 0;
}

void runner_decode(const char *bytes, size_t size, Text *text) {
    Text scratch = {0};
    for (size_t done = 0; done < size;) {
        unsigned char byte = (unsigned char)bytes[done];
        size_t length = byte < 0x80 ? 1 : character_size(bytes + done, size - done, &scratch);
        if (length > 0)
            text_add_bytes(text, bytes + done, length);
        else
            text_add_code_point(text, byte);
        done += length > 0 ? length : 1;
    }
    text_free(&scratch);
}

// Reads what is there without waiting. False if there is nothing yet.
static bool read_keyboard(RunKeyboard *keyboard) {
    if (poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, 0) <= 0)
        return false;
    char bytes[1 << 16];
    ssize_t size = read(STDIN_FILENO, bytes, sizeof bytes);
    if (size < 0 && (errno == EINTR || errno == EAGAIN))
        return false;
    if (keyboard->start > 0) {
        size_t kept = keyboard->buffer.length - keyboard->start;
        memmove(keyboard->buffer.bytes, keyboard->buffer.bytes + keyboard->start, kept);
        text_truncate(&keyboard->buffer, kept);
        keyboard->cursor -= keyboard->start;
        keyboard->start = 0;
    }
    text_add_bytes(&keyboard->buffer, bytes, size > 0 ? (size_t)size : 0);
    keyboard->is_closed = size <= 0;
    return true;
}

static size_t unread_size(const RunKeyboard *keyboard) {
    return keyboard->buffer.length - keyboard->cursor;
}

static const char *find_line_end(const RunKeyboard *keyboard, size_t skipped) {
    return memchr(text_string(&keyboard->buffer) + keyboard->cursor + skipped, '\n',
                  unread_size(keyboard) - skipped);
}

bool runner_has_line(Runner *runner) {
    RunKeyboard *keyboard = &runner->keyboard;
    for (size_t searched = 0; !find_line_end(keyboard, searched);) {
        searched = unread_size(keyboard);
        if (keyboard->is_closed || searched > RUNTIME_LONGEST_STRING)
            return searched > 0;
        if (!read_keyboard(keyboard)) {
            runner->round.wants_keyboard = true;
            return false;
        }
    }
    return true;
}

void runner_take_line(Runner *runner, Text *line) {
    RunKeyboard *keyboard = &runner->keyboard;
    const char *start = keyboard->buffer.bytes + keyboard->cursor,
               *end = find_line_end(keyboard, 0);
    size_t size = end ? (size_t)(end - start) : unread_size(keyboard);
    keyboard->cursor += size + (end != NULL);
    runner_decode(start, size - (size > 0 && start[size - 1] == '\r'), line);
}

static Value next_line(Runner *runner) {
    Runtime *runtime = &runner->machine.runtime;
    if (runner_has_line(runner)) {
        runner_take_line(runner, runtime_scratch(runtime));
        return runtime_scratch_string(runtime);
    }
    if (runner->keyboard.is_closed)
        return value_undefined();
    return runtime_stop(runtime, STOP_BLOCKED, "waits for a line of input");
}

static Value give_input(void *context, const IrInput *input) {
    Runner *runner = context;
    Machine *machine = &runner->machine;
    if (machine->is_probing)
        return value_undefined();
    if (input->kind == IR_INPUT_KEYBOARD) {
        Value line = next_line(runner);
        runner->round.has_progress |= value_is_defined(line);
        return line;
    }
    runner->round.used_outside = true;
    if (input->kind == IR_INPUT_TIME)
        return value_of(VALUE_LONG, runner->epoch_start + runner->now);
    if (input->is_random)
        return value_real(VALUE_DOUBLE, (double)runner_random(runner, UINT64_C(1) << 53) * 0x1p-53);
    const char *name = ir_string(machine->program, input->name);
    return runtime_stop(&machine->runtime, STOP_CUT,
                        "`%s` is external, and its result is needed here; say what it can be, with "
                        "a line like `//@ input %s in [0..100]`",
                        name, name);
}

static void skip_external(void *context, const char *name, Span span) {
    runner_note(context, span, "`%s` is external: calls of it are skipped", name);
}

World runner_world(Runner *runner) {
    return (World){.context = runner, .choose = choose, .input = give_input, .skip = skip_external};
}

// The first output of an external event that has no `input` line, or NULL.
static const IrInput *undeclared_output(const Program *program, const IrEvent *event) {
    for (int32_t i = 0; i < event->inputs.count; i++) {
        const IrInput *input = &program->inputs.items[ir_item(program, event->inputs, i)];
        if (!input->is_declared)
            return input;
    }
    return NULL;
}

static bool is_simulated(const Program *program, const IrEvent *event) {
    return event->inputs.count > 0 && !undeclared_output(program, event);
}

bool runner_is_typed(Runner *runner, const IrEvent *event) {
    return event->reads_keyboard && !is_simulated(runner->machine.program, event);
}

void runner_note_if_silent(Runner *runner, const IrEvent *event) {
    const Program *program = runner->machine.program;
    const IrInput *output = undeclared_output(program, event);
    const char *name = ir_string(program, event->name);
    if (output)
        runner_note(runner, event->span,
                    "the event `%s` is external, and never occurs in a run; it will with a line "
                    "like `//@ input %s in [0..100]`",
                    name, ir_string(program, output->name));
    else if (event->inputs.count == 0)
        runner_note(runner, event->span, "the event `%s` is external, and never occurs in a run",
                    name);
}

static bool has_outside_values(const Program *program) {
    for (size_t i = 0; i < program->inputs.count; i++) {
        const IrInput *input = &program->inputs.items[i];
        if (input->is_declared && input->kind != IR_INPUT_CALL && input->kind != IR_INPUT_TIME)
            return true;
    }
    return false;
}

bool runner_list_outside(Runner *runner) {
    Machine *machine = &runner->machine;
    ActorList *actors = &runner->outside;
    if (!has_outside_values(machine->program))
        return false;
    schedule_actors(machine, actors);
    size_t kept = 0;
    for (size_t i = 0; i < actors->count; i++) {
        Actor actor = actors->items[i];
        if (actor.kind == ACTOR_IS_EXTERNAL &&
            (actor.id < 0 ||
             is_simulated(machine->program,
                          layout_event_info(machine, inspect_event(machine, actor.id)))))
            actors->items[kept++] = actor;
    }
    actors->count = kept;
    return kept > 0;
}

bool runner_awaits_outside(Runner *runner) {
    Machine *machine = &runner->machine;
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);)
        if (layout_event_info(machine, cursor.event)->kind == IR_EVENT_EXTERNAL &&
            schedule_can_start(machine, cursor.event))
            return true;
    return false;
}
