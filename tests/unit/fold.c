// Which steps of a trace are shown.
#include "report/fold.h"

#include "check.h"

#include <string.h>

// `c` is a cause that changes a variable, `m` changes one that matters, `x` changes one and is no
// cause, `?` is a choice, `a` is asked for, `h` is a helper's, `L` a helper's that listens, `s` is
// set-up, `-` is a cause without an effect, `e` an end, and `l` is in a library. Each stands on a
// line of its own, but for the digits, which are causes on the line that they name.
static TraceStep step_for(Arena *arena, char kind, size_t position) {
    bool is_digit = kind >= '0' && kind <= '9';
    TraceStep step = {.kind = kind == 'e' ? STEP_END : STEP_STATEMENT,
                      .in_library = kind == 'l',
                      .text = "",
                      .span.start = is_digit ? (uint32_t)kind : 100 + (uint32_t)position};
    step.roles = (strchr("xm?al", kind) ? 0 : ROLE_CAUSE) | (kind == '?' ? ROLE_CHOICE : 0) |
                 (kind == 'a' ? ROLE_ASKED_FOR : 0) | (strchr("hL", kind) ? ROLE_HELPER : 0) |
                 (kind == 'L' ? ROLE_LISTENS : 0) | (kind == 's' ? ROLE_SET_UP : 0);
    if (is_digit || strchr("cmxhs", kind))
        ARENA_PUSH(arena, &step.changes, (Change){.matters = kind == 'm'});
    return step;
}

// In the answer, `#` is shown and `.` folded.
static void check_fold(const char *steps, size_t loop_start, const char *summary,
                       const char *expected) {
    Arena arena = {0};
    Result result = {.summary = summary, .trace.loop_start = loop_start};
    for (size_t i = 0; steps[i]; i++)
        ARENA_PUSH(&arena, &result.trace.steps, step_for(&arena, steps[i], i));
    const bool *shown = fold_trace(&(Unit){.arena = &arena}, &result);
    char *answer = arena_string(&arena, steps);
    for (size_t i = 0; answer[i]; i++)
        answer[i] = shown[i] ? '#' : '.';
    CHECK_TEXT(answer, expected);
    arena_free(&arena);
}

static void test_short_traces(void) {
    check_fold("-", 0, NULL, "#");
    check_fold("xxxxxxxxhhhhhhhhssssssss--------", 0, NULL, "################################");
    check_fold("-lll-l-ll", 0, NULL, "#...#.#.#");
}

static void test_what_stays(void) {
    check_fold("cccccccccccccccccccccccccccccccccccccccc", 0, NULL,
               "########################################");
    check_fold("xxxxxcxxxxmxxxx?xxxxaxxxxLxxxxxxxxxxxxxx", 0, NULL,
               "#....#....#....#....#....#.............#");
    check_fold("xxxxxcxxxcxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx", 0, NULL,
               "#....#####.............................#");
    check_fold("xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx", 0, "At step 9, not step 99.",
               "#.......#..............................#");
    check_fold("xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx", 31, NULL,
               "#.............................##########");
    check_fold("????????????????????????????????????????", 0, NULL,
               "########################################");
}

static void test_what_goes_first(void) {
    check_fold("ssssssssxxxxxxxxhhhhhhhh-------ccccccccc", 0, NULL,
               "#.......########........################");
    check_fold("cccccccccxxxxxxxx--------ccccccccccccccc", 0, NULL,
               "#########........#######################");
    check_fold("cccccccccccccccc--------cccecccccccccccc", 0, NULL,
               "################........###.############");
    check_fold("c12121212121212121212121212121212121212c", 0, NULL,
               "###..................................###");
}

int main(void) {
    test_short_traces();
    test_what_stays();
    test_what_goes_first();
    return check_finish();
}
