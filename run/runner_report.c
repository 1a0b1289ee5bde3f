// What a run writes: the program's output, and notes and errors on standard error.
#include "base/diagnostics.h"
#include "interp/inspect.h"
#include "interp/layout.h"
#include "run/runner.h"

#include <errno.h>
#include <string.h>

enum { CALLS_SHOWN_AT_EACH_END = 10 };

static void fail_to_write(Runner *runner) {
    // A reader that has gone away has seen all that it wanted.
    if (errno != EPIPE && runner->status != EXIT_BAD_INPUT) {
        fprintf(stderr, "inicheck: error: cannot write to standard output: %s\n", strerror(errno));
        runner->status = EXIT_BAD_INPUT;
    }
    runner->is_over = true;
}

void runner_print(Runner *runner, const Text *text) {
    runner->round.used_outside = true;
    if (fwrite(text->bytes, 1, text->length, stdout) != text->length)
        fail_to_write(runner);
}

void runner_flush(Runner *runner) {
    if (fflush(stdout) != 0)
        fail_to_write(runner);
}

static void add_place(Runner *runner, Span span, Text *text) {
    Location location = source_locate(runner->sources, span);
    diagnostics_add_printable(text, location.line ? location.file : "inicheck");
    if (location.line)
        text_format(text, ":%u:%u", location.line, location.column);
}

static void say(Runner *runner, Text *text) {
    runner_flush(runner);
    fputs(text_string(text), stderr);
    text_free(text);
}

void runner_note(Runner *runner, Span span, const char *format, ...) {
    Text message = {0}, line = {0};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&message, format, arguments);
    va_end(arguments);
    if (!map_get(&runner->notes, message.bytes)) {
        map_put(&runner->notes, &runner->arena, arena_string(&runner->arena, message.bytes),
                runner);
        add_place(runner, span, &line);
        text_add(&line, ": note: ");
        diagnostics_add_printable(&line, message.bytes);
        text_add_char(&line, '\n');
        say(runner, &line);
    }
    text_free(&message);
}

static void say_error(Runner *runner, Span span, const char *code, const char *message) {
    Arena arena = {0};
    Diagnostics diagnostics = {.arena = &arena};
    diagnostics_error(&diagnostics, span, code, "%s", message);
    runner_flush(runner);
    diagnostics_print(&diagnostics, runner->sources, stderr, false);
    arena_free(&arena);
    if (runner->status == EXIT_HOLDS)
        runner->status = EXIT_VIOLATED;
}

static const char *routine_name(Machine *machine, Ref frame) {
    return ir_string(machine->program, layout_routine(machine, frame)->name);
}

static Ref caller_of(Machine *machine, Ref frame) {
    return layout_peek_ref(machine, frame, FRAME_CALLER);
}

static void add_calls(Runner *runner, Ref top, Span top_span, Text *text) {
    Machine *machine = &runner->machine;
    size_t count = 0, depth = 0, shown = CALLS_SHOWN_AT_EACH_END;
    for (Ref frame = top; frame; frame = caller_of(machine, frame))
        count++;
    for (Ref frame = top; frame; frame = caller_of(machine, frame), depth++) {
        if (count > 2 * shown + 1 && depth >= shown && count - depth > shown) {
            if (depth == shown)
                text_format(text, "  ... %zu more calls\n", count - 2 * shown);
            continue;
        }
        text_add(text, depth == 0 ? "  in " : "  called from ");
        diagnostics_add_printable(text, routine_name(machine, frame));
        text_add(text, " at ");
        add_place(runner, depth == 0 ? top_span : layout_instruction(machine, frame)->span, text);
        text_add_char(text, '\n');
    }
}

void runner_report_stop(Runner *runner, Ref frame) {
    Machine *machine = &runner->machine;
    Stop stop = machine->runtime.stop;
    Span span = machine->step.stop_span;
    if (stop == STOP_ASSUMED) {
        runner_note(runner, span, "the assumption is false, so the run ends here");
        return;
    }
    say_error(runner, span,
              stop == STOP_ERROR     ? "uncaught-error"
              : stop == STOP_FAILURE ? "failure"
                                     : "cannot-run",
              text_string(&machine->runtime.message));
    Text calls = {0};
    add_calls(runner, frame, span, &calls);
    say(runner, &calls);
}

static void say_wait(Runner *runner, const RunThread *thread) {
    Machine *machine = &runner->machine;
    Ref frame = inspect_top_frame(machine, thread->actor);
    Text wait = {0}, line = {0};
    text_format(&wait, "%s ", routine_name(machine, frame));
    Span span = layout_routine(machine, frame)->span;
    if (thread->polled == IR_NONE)
        span = inspect_wait(machine, thread->actor, &wait);
    else
        text_add(&wait, "waits for its events, or for a guard to become true");
    text_add(&line, "  ");
    add_place(runner, span, &line);
    text_add(&line, ": ");
    diagnostics_add_printable(&line, wait.bytes);
    text_add_char(&line, '\n');
    say(runner, &line);
    text_free(&wait);
}

void runner_report_standstill(Runner *runner) {
    runner->is_over = true;
    if (runner_awaits_outside(runner)) {
        runner_note(runner, (Span){0},
                    "the run ends: the program waits only for events from outside, and no more "
                    "will come");
    } else if (!inspect_is_deadlock(&runner->machine)) {
        runner_note(runner, (Span){0},
                    "the run ends: the program is idle, and nothing can happen any more");
    } else {
        say_error(runner, (Span){0}, "deadlock",
                  "the program cannot end, because all threads wait");
        for (size_t i = 0; i < runner->threads.count; i++)
            say_wait(runner, &runner->threads.items[i]);
    }
}
