#include "harness.h"

#include "parser/parser.h"
#include "promela/promela.h"
#include "reduce/reduce.h"

#include <string.h>

// The linker sends calls of access() here. No import is found on disk, so an input cannot make a
// target read this machine's files; the built-in libraries can still be imported.
int harness_access(const char *path, int mode) __asm__("__wrap_access");

int harness_access(const char *path, int mode) {
    (void)path;
    (void)mode;
    return -1;
}

const char *harness_next_part(FuzzInput *input, Arena *arena) {
    const char *part = arena_copy(arena, input->bytes, strnlen(input->bytes, input->length));
    size_t taken = strlen(part) + (strlen(part) < input->length);
    *input = (FuzzInput){input->bytes + taken, input->length - taken};
    return part;
}

// Weak, because a target that only reruns inputs has no libFuzzer, and never mutates.
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t most) __attribute__((weak));

size_t harness_mutate_first_part(uint8_t *data, size_t size, size_t most) {
    size_t length = strnlen((const char *)data, size), rest = size - length;
    if (rest >= most || size > most)
        return size < most ? size : most;
    memmove(data + most - rest, data + length, rest);
    length = strnlen((const char *)data, LLVMFuzzerMutate(data, length, most - rest));
    memmove(data + length, data + most - rest, rest);
    return length + rest;
}

Invocation harness_begin(Arena *arena, size_t variant) {
    Semantics semantics = {.timed = variant % 2,
                           .any_rule = variant / 2 % 2,
                           .split_access = variant / 4 % 2,
                           .fairness = (Fairness)(variant % 3),
                           .overlap = variant % 5 ? 0 : 3,
                           .backlog = 2};
    return (Invocation){.options.dialect = variant % 7 ? DIALECT_SPEC : DIALECT_2019,
                        .report = {.file = "fuzzed.ini",
                                   .unit = parser_new_unit(arena),
                                   .semantics = semantics,
                                   .strict = variant % 11 == 0}};
}

bool harness_parse(Invocation *invocation, FuzzInput program) {
    Unit *unit = invocation->report.unit;
    const char *problem = NULL;
    const Source *source = source_add(unit->sources, SOURCE_MAIN, invocation->report.file,
                                      program.bytes, program.length, &problem);
    REQUIRE(source || problem);
    return source && parser_parse_source(unit, source, invocation->options.dialect);
}

static void reduce_for(const Program *program, Goal goal) {
    Reduction reduction;
    reduce_program(&reduction, program, &goal, true);
    REQUIRE(reduction.program.instructions.count == program->instructions.count);
    reduce_free(&reduction);
}

void harness_translate(Invocation *invocation) {
    const Report *report = &invocation->report;
    if (!invocation_lower(invocation)) {
        REQUIRE(report->unit->diagnostics->error_count);
        return;
    }
    // One goal for each input, because a reduction costs more than all the rest.
    size_t variant = report->unit->sources->files.items[0]->length / 3;
    Goal goal = {.checks = 1U << CHECK_LTL, .property_count = 1};
    if (report->properties.count) {
        goal.properties[0] = (IrId)(variant % report->properties.count);
    } else {
        goal = (Goal){.checks = 1U << variant % CHECK_LTL};
        reduce_rules_out(report->program, (Check)(variant % CHECK_LTL));
    }
    reduce_for(report->program, goal);
    VerifyOptions options = {.checks = goal.checks & ~(1U << CHECK_LTL)};
    PromelaQuestion question =
        verify_model_question(report->unit, report->program, report->properties, &options);
    PromelaModel model = promela_make(&question);
    promela_free(&model);
    REQUIRE(model.obstacle || *model.text);
}

static void require_place(const Sources *sources, Span span) {
    const Source *source = source_of(sources, span);
    REQUIRE(!source || (span.start <= span.end && span.end <= source->length));
}

void harness_end(Invocation *invocation) {
    static FILE *nowhere;
    nowhere = nowhere ? nowhere : fopen("/dev/null", "we");
    const Unit *unit = invocation->report.unit;
    for (size_t i = 0; i < unit->diagnostics->all.count; i++) {
        const Diagnostic *diagnostic = unit->diagnostics->all.items[i];
        require_place(unit->sources, diagnostic->span);
        for (size_t j = 0; j < diagnostic->notes.count; j++)
            require_place(unit->sources, diagnostic->notes.items[j].span);
    }
    diagnostics_sort(unit->diagnostics);
    diagnostics_print(unit->diagnostics, unit->sources, nowhere, true);
    ir_free(&invocation->program);
    arena_free(unit->arena);
}
