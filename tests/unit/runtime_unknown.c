// Tests of an unknown value agree with each other, and guess only what is open.
#include "base/hash.h"
#include "runtime/regexp.h"
#include "runtime/unknown.h"
#include "runtime_fixture.h"

enum { CANDIDATES = 12 };

// The candidates from 0 on for which `candidate operation limit` holds, as bits.
static unsigned satisfying(Operator operation, int limit) {
    unsigned bits = 0;
    for (int i = 0; i < CANDIDATES; i++)
        bits |=
            (unsigned)operation_compare(&runtime, operation, value_int(i), value_int(limit), true)
            << i;
    return bits;
}

// The same tests are put to the set of integers that the unknown can still be.
static void test_against_sets(void) {
    uint64_t seed = 7;
    for (int round = 0; round < 2000; round++) {
        Value unknown = unknown_new(&runtime, MAY_BE_UNTYPED);
        unsigned left = (1U << CANDIDATES) - 1;
        for (int test = 0; test < 10; test++) {
            seed = hash_mix(seed, 1);
            Operator operation = (Operator)(OPERATOR_EQUAL + seed % 6);
            int limit = 1 + (int)((seed >> 8) % (CANDIDATES - 2));
            unsigned yes = left & satisfying(operation, limit), no = left & ~yes;
            next_answer = seed >> 20;
            questions = 0;
            left =
                operation_compare(&runtime, operation, unknown, value_int(limit), true) ? yes : no;
            CHECK(left != 0);
            CHECK_INT(questions, yes && no);
        }
    }
}

static void test_other_types(void) {
    Value level = unknown_new(&runtime, MAY_BE_UNTYPED),
          word = unknown_new(&runtime, MAY_BE_UNTYPED),
          flag = unknown_new(&runtime, MAY_BE_UNTYPED);
    next_answer = 1;
    CHECK(HOLDS(real(1), LESS, level) && HOLDS(level, LESS, value_int(2)));
    CHECK(!HOLDS(level, GREATER_EQUAL, real(2)) && operation_truth(&runtime, level));
    CHECK(HOLDS(word, EQUAL, string("on")) && !HOLDS(word, EQUAL, string("off")));
    CHECK(HOLDS(flag, EQUAL, flag) && !HOLDS(flag, EQUAL, value_undefined()));
    CHECK(operation_truth(&runtime, flag) && !HOLDS(flag, EQUAL, value_boolean(false)));

    Value shape = unknown_new(&runtime, MAY_BE_UNTYPED);
    next_answer = 0;
    CHECK(!operation_has_constructor(&runtime, shape, RED));
    next_answer = 1;
    CHECK(!operation_has_constructor(&runtime, shape, RED));
    CHECK(operation_has_constructor(&runtime, shape, BOX));
    CHECK(!operation_has_constructor(&runtime, shape, GREEN));
}

static void test_operations(void) {
    Value unknown = unknown_new(&runtime, MAY_BE_UNTYPED), list = LIST(unknown, value_int(1)),
          group;
    CHECK_INT(COMPUTE(string("a"), ADD, list).kind, VALUE_UNKNOWN);
    CHECK_INT(APPLY(SIZE, unknown).kind, VALUE_UNKNOWN);
    CHECK_INT(COMPUTE(unknown, REMAINDER, value_int(2)).kind, VALUE_UNKNOWN);
    CHECK(!HOLDS(list, EQUAL, LIST(value_int(1), value_int(2))));
    CHECK(runtime.read_unknown && !runtime.guessed);
    next_answer = 1;
    CHECK(regexp_match(&runtime, unknown, string("(a)"), &group, 1) && group.kind == VALUE_UNKNOWN);
    COMPUTE(value_int(10), REMAINDER, unknown);
    CHECK_INT(take_stop(), STOP_ERROR);
    CHECK(HOLDS(list, EQUAL, LIST(value_int(0), value_int(1))));
    collection_get(&runtime, list, list);
    CHECK_INT(take_stop(), STOP_CUT);
    CHECK_INT(collection_size(&runtime, collection_range(&runtime, value_int(0), unknown)), 1);
    collection_range(&runtime, value_int(0), group);
    CHECK_INT(take_stop(), STOP_CUT);
}

int main(void) {
    fixture_run(test_against_sets);
    fixture_run(test_other_types);
    fixture_run(test_operations);
    return check_finish();
}
