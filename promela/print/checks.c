#include "promela/print/printer.h"

static const Term *has_not_stopped(Code *code) {
    const Term *goes_on = claims_goes_on(code);
    return code_uses(code, code->halted)
               ? term_and(&code->terms, goes_on,
                          term_not(&code->terms, code_own(code, code->halted)))
               : goes_on;
}

// `enabled` takes no notice of `provided`.
static void write_loops(Printer *printer) {
    int32_t turns = fairness_count_processes(printer->code);
    const char *name =
        claims_add(printer, "loops", (PromelaClaim){NULL, CHECK_LOOPS, IR_NONE, NULL});
    line_comment(
        printer,
        "from some state on nothing waits, each process gets turns, and some process moves");
    line_begin(printer, "never %s {", name);
    line_begin(printer, "    do");
    line_begin(printer, "    :: true");
    line_begin(printer, "    :: true -> break");
    line_begin(printer, "    od;");
    line_begin(printer, "    frozen = true;");
    line_begin(printer, "state_0: do");
    line_begin(printer, "    :: only = 0");
    const Term *goes_on = has_not_stopped(printer->code);
    const char *condition =
        term_is(goes_on, 1)
            ? ""
            : arena_format(printer->arena, "%s && ", expression_operand(printer, goes_on));
    line_begin(printer, "    :: d_step { owed < %d -> give_turn() }", turns);
    line_begin(printer, "    :: %sowed == %d && only == 0 && (%s) -> break", condition, turns,
               fairness_someone_is_enabled(printer));
    line_begin(printer, "    od;");
    line_begin(printer, "accept_0: owed = 0; goto state_0");
    line_begin(printer, "}");
}

static void write_races(Printer *printer) {
    Code *code = printer->code;
    const Term *goes_on = has_not_stopped(code);
    const char *name =
        claims_add(printer, "races", (PromelaClaim){NULL, CHECK_RACES, IR_NONE, NULL});
    line_comment(printer, "two threads are about to use one variable, and one of them to write it");
    line_begin(printer, "never %s {", name);
    line_begin(printer, "    do");
    size_t together = code->races.count / MOST_FIRST_OPTIONS + 1;
    for (size_t i = 0; i < code->races.count; i++) {
        const char *race =
            expression_operand(printer, term_and(&code->terms, goes_on, code->races.items[i]));
        line_begin(printer, i % together ? "                %s" : "    :: atomic { %s", race);
        bool is_last = (i + 1) % together == 0 || i + 1 == code->races.count;
        line_add(printer, is_last ? " -> assert(false) }" : " ||");
    }
    line_begin(printer, "    :: true");
    line_begin(printer, "    od");
    line_begin(printer, "}");
}

// What each step of the claim does, so that it knows the first state of a formula from later ones.
static const char *note_readiness(Printer *printer) {
    Code *code = printer->code;
    Text text = {0};
    for (size_t i = 0; i < code->judged.count; i++) {
        Judged judged = code->judged.items[i];
        if (judged.was_ready && code_uses(code, judged.was_ready))
            text_format(
                &text, "; %s = %s", judged.was_ready->printed,
                expression_operand(printer, term_or(&code->terms, code_own(code, judged.was_ready),
                                                    judged.ready)));
    }
    return text_move(&text, printer->arena);
}

static void write_probes(Printer *printer) {
    Code *code = printer->code;
    const char *notes = note_readiness(printer);
    line_begin(printer, "never %s {",
               claims_add(printer, "probes", (PromelaClaim){NULL, CHECK_COUNT, IR_NONE, NULL}));
    line_begin(printer, "    do");
    for (size_t i = 0; i < code->watches.count; i++) {
        Watch watch = code->watches.items[i];
        if (watch.limit)
            continue;
        code->probes.items[watch.probe].is_in_text = true;
        line_begin(
            printer, "    :: d_step { %s -> c_code { meet(%zu); }%s }",
            expression_text(printer, term_and(&code->terms, claims_goes_on(code), watch.condition)),
            watch.probe, notes);
    }
    line_begin(printer, *notes ? "    :: d_step { true%s }" : "    :: true%s", notes);
    line_begin(printer, "    od");
    line_begin(printer, "}");
}

void checks_write_claims(Printer *printer) {
    if (code_checks(printer->code, CHECK_LOOPS))
        write_loops(printer);
    if (code_checks(printer->code, CHECK_RACES))
        write_races(printer);
    if (printer->code->question->has_probes)
        write_probes(printer);
}

void checks_declare_probes(Printer *printer) {
    const Probes *probes = &printer->code->probes;
    size_t first = 0;
    while (first < probes->count && !probes->items[first].is_in_text)
        first++;
    if (first == probes->count)
        return;
    line_blank(printer);
    line_comment(printer,
                 "tells of each place that the search reaches; trial runs have reached the others");
    line_begin(printer, "c_code {");
    line_begin(printer, "    static void meet(int probe) {");
    line_begin(printer, "        static char is_met[%zu];", probes->count);
    line_begin(printer,
               "        if (!is_met[probe]) { is_met[probe] = 1; printf(\"%s%%d\\n\", probe); }",
               PROMELA_PROBE_WORD);
    line_begin(printer, "    }");
    line_begin(printer, "}");
    line_blank(printer);
}
