// Which steps of a trace are shown.
#include "report/fold.h"

#include "check.h"

// A character for each step: `m` changes a variable that matters, `c` changes another one,
// `l` is in a library and `-` is none of these. In the answer, `#` is shown and `.` folded.
static void check_fold(const char *steps, size_t loop_start, const char *summary,
                       const char *expected) {
    Arena arena = {0};
    Result result = {.summary = summary, .trace.loop_start = loop_start};
    for (const char *kind = steps; *kind; kind++) {
        TraceStep step = {.in_library = *kind == 'l'};
        if (*kind == 'm' || *kind == 'c')
            ARENA_PUSH(&arena, &step.changes, (Change){.matters = *kind == 'm'});
        ARENA_PUSH(&arena, &result.trace.steps, step);
    }
    const bool *shown = fold_trace(&(Unit){.arena = &arena}, &result);
    char *answer = arena_string(&arena, steps);
    for (size_t i = 0; answer[i]; i++)
        answer[i] = shown[i] ? '#' : '.';
    CHECK_TEXT(answer, expected);
    arena_free(&arena);
}

int main(void) {
    check_fold("-", 0, NULL, "#");
    check_fold("----------------m---------------", 0, NULL, "################################");
    check_fold("-lll-l-ll", 0, NULL, "#...#.#.#");
    check_fold("-----m---m-----c-------------------", 0, NULL,
               "#....#####.....#...........########");
    check_fold("cccccmcccmccccccccccccccccccccccccc", 0, NULL,
               "#....#####.................########");
    check_fold("-----------------------------------", 0, "At step 9, not step 99.",
               "#.......#..................########");
    check_fold("-----------------------------------", 22, NULL,
               "#....................##############");
    check_fold("mmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmm", 0, NULL,
               "##########.........################");
    return check_finish();
}
