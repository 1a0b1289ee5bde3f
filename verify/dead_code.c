#include "verify/dead_code.h"

typedef struct {
    const Unit *unit;
    const Program *program;
    const uint8_t *reached;
    bool *is_entered; // by function: it has a statement that is reached, or is called
    Result *result;
} Regions;

static bool is_dead(const Regions *regions, size_t statement) {
    return !regions->reached[statement] && !regions->program->statements.items[statement].is_exempt;
}

static bool contains(Span outer, Span inner) {
    return outer.source == inner.source && outer.start <= inner.start && inner.end <= outer.end;
}

static int compare_findings(const void *left_finding, const void *right_finding) {
    Span left = ((const Finding *)left_finding)->span,
         right = ((const Finding *)right_finding)->span;
    if (left.start != right.start)
        return left.start < right.start ? -1 : 1;
    return (left.end < right.end) - (left.end > right.end);
}

// The statements of one body that are dead are its last ones, so they form one region.
static void add_bodies(Regions *regions) {
    const Program *program = regions->program;
    Arena scratch = {0};
    Map open = {0};
    for (size_t i = 0; i < program->statements.count; i++) {
        const IrStatement *statement = &program->statements.items[i];
        const Function *function = regions->unit->functions.items[statement->function];
        bool is_whole = !regions->is_entered[statement->function];
        IrId key[] = {statement->function, is_whole ? IR_NONE : statement->body};
        size_t *region = map_get_bytes(&open, key, sizeof key);
        if (!is_dead(regions, i))
            continue;
        if (region) {
            Span *span = &regions->result->findings.items[*region].span;
            span->start = statement->span.start < span->start ? statement->span.start : span->start;
            span->end = statement->span.end > span->end ? statement->span.end : span->end;
            continue;
        }
        region = ARENA_NEW(&scratch, size_t);
        *region = regions->result->findings.count;
        map_put_bytes(&open, &scratch, key, sizeof key, region);
        const char *message =
            is_whole ? arena_format(regions->unit->arena, "no statement of `%s` is ever reached",
                                    function->name)
                     : "this code is never reached";
        ARENA_PUSH(regions->unit->arena, &regions->result->findings,
                   (Finding){message, statement->span});
    }
    arena_free(&scratch);
}

static void drop_nested(Result *result) {
    size_t kept = 0;
    if (result->findings.count)
        qsort(result->findings.items, result->findings.count, sizeof(Finding), compare_findings);
    for (size_t i = 0; i < result->findings.count; i++)
        if (!kept ||
            !contains(result->findings.items[kept - 1].span, result->findings.items[i].span))
            result->findings.items[kept++] = result->findings.items[i];
    result->findings.count = kept;
}

void dead_code_find(const Unit *unit, const Program *program, const uint8_t *reached,
                    Result *result) {
    Regions regions = {unit, program, reached, memory_allocate(unit->functions.count), result};
    // The start is always entered, though perhaps only as far as its guards.
    regions.is_entered[program->settings.start] = true;
    for (size_t i = 0; i < program->statements.count; i++)
        regions.is_entered[program->statements.items[i].function] |= reached[i];
    add_bodies(&regions);
    drop_nested(result);
    free(regions.is_entered);
    size_t count = result->findings.count;
    if (count)
        result->summary = arena_format(unit->arena, "No execution reaches %s.",
                                       count == 1 ? "this region" : "these regions");
}
