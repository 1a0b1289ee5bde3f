// Lists, dictionaries, strings and records: sharing, equality and text.
#include "runtime_fixture.h"

static const Value ONE = {.kind = VALUE_INT, .integer = 1}, TWO = {.kind = VALUE_INT, .integer = 2};

static void test_text(void) {
    Value stock = collection_new(&runtime), sparse = collection_new(&runtime);
    CHECK_SHOWS(stock, "[](0..-1)");
    put(stock, string("pear"), TWO);
    put(stock, string("fig"), LIST(string("a\"\n"), value_boolean(true)));
    CHECK_SHOWS(stock, "[fig=[a\"\n,true](0..1),pear=2]");
    CHECK_SHOWS(APPLY(TO_JSON, stock), "{fig:[\"a\\\"\\n\",true],pear:2}");
    put(sparse, TWO, ONE);
    CHECK_SHOWS(sparse, "[1](2..2)");
    put(sparse, value_int(-4), ONE);
    CHECK_SHOWS(sparse, "[-4=1,2=1]");
    CHECK_SHOWS(record(BOX, TWO, ONE), "Box[h=1,w=2]");
    CHECK_SHOWS(record(BOX, TWO, value_undefined()), "Box[w=2]");
    runtime.dialect = DIALECT_2019;
    CHECK_SHOWS(LIST(collection_record(&runtime, RED), collection_range(&runtime, ONE, TWO)),
                "[Red,[1..2]]");
}

static void test_sharing(void) {
    Value front = LIST(ONE), back = LIST(TWO, TWO), joined = COMPUTE(front, JOIN, back);
    Value slice = collection_slice(&runtime, back, ONE, value_int(9));
    put(front, value_int(0), value_int(7));
    put(slice, value_int(0), value_int(8));
    CHECK_SHOWS(joined, "[1,2,8](0..2)");
    CHECK_SHOWS(slice, "[8](0..0)");
    CHECK_SHOWS(collection_slice(&runtime, back, TWO, ONE), "null");

    Value twice = APPLY(COPY, LIST(front, front));
    put(APPLY(FIRST, twice), ONE, ONE);
    CHECK_SHOWS(twice, "[[7,1](0..1),[7,1](0..1)](0..1)");
    CHECK_SHOWS(front, "[7](0..0)");
}

static void test_missing_entries(void) {
    Value list = LIST(ONE, TWO);
    put(list, TWO, TWO);
    put(list, value_int(3), TWO);
    collection_store(&runtime, heap_new_cell(&runtime.heap, ONE), value_undefined());
    CHECK_SHOWS(collection_get(&runtime, list, value_int(9)), "null");
    CHECK(!runtime.may_have_holes);
    collection_entry(&runtime, list, value_int(9), true);
    CHECK_INT(collection_size(&runtime, list), 4);
    put(list, value_int(0), value_undefined());
    collection_remove(&runtime, list, value_int(3));
    CHECK_SHOWS(list, "[2,2](1..2)");
    CHECK_SHOWS(APPLY(KEYS, list), "[1,2](0..1)");
    CHECK_SHOWS(collection_nth(&runtime, list, 0), "2");
    CHECK(HOLDS(list, EQUAL, APPLY(COPY, list)));
    CHECK_SHOWS(APPLY(SIZE, APPLY(ARRAY, list, value_int(6))), "7");
}

static void test_cleared_entries(void) {
    Value list = LIST(ONE, TWO, TWO);
    put(list, TWO, value_undefined());
    collection_remove(&runtime, list, TWO);
    put(list, TWO, ONE);
    CHECK(!runtime.may_have_holes);
    Value rest = APPLY(REST, list);
    put(list, TWO, value_undefined());
    collection_remove(&runtime, list, TWO);
    CHECK_INT(collection_size(&runtime, rest), 1);
}

static void test_keys(void) {
    runtime.changes_strings = true;
    Value table = collection_new(&runtime), key = LIST(TWO), word = string("ab");
    put(table, key, ONE);
    put(table, LIST(ONE, TWO), TWO);
    put(key, ONE, ONE);
    CHECK_SHOWS(table, "[[1,2](0..1)=2,[2](0..0)=1]");
    put(APPLY(KEY, table, ONE), ONE, ONE);
    CHECK_SHOWS(collection_get(&runtime, table, LIST(TWO)), "1");
    put(table, word, TWO);
    put(word, ONE, value_of(VALUE_CHARACTER, 'x'));
    CHECK_SHOWS(collection_get(&runtime, table, string("ab")), "2");
    CHECK_SHOWS(collection_get(&runtime, LIST(ONE, TWO), value_of(VALUE_LONG, 1)), "2");

    Value channels[] = {heap_new(&runtime.heap, VALUE_CHANNEL, 0),
                        heap_new(&runtime.heap, VALUE_CHANNEL, 0)};
    put(table, channels[1], ONE);
    put(table, channels[0], TWO);
    CHECK_SHOWS(collection_get(&runtime, table, channels[0]), "2");
    CHECK_SHOWS(collection_get(&runtime, table, channels[1]), "1");
}

static void test_strings_and_ranges(void) {
    runtime.changes_strings = true;
    Value word = string("née"), range = collection_range(&runtime, TWO, value_int(4));
    CHECK_SHOWS(APPLY(SIZE, word), "3");
    CHECK_SHOWS(APPLY(REST, word), "ée");
    put(word, ONE, value_of(VALUE_CHARACTER, 'e'));
    put(word, value_int(3), value_of(VALUE_CHARACTER, 'd'));
    CHECK_SHOWS(COMPUTE(word, JOIN, string("s")), "needs");
    CHECK_SHOWS(APPLY(KEY, word, value_of(VALUE_CHARACTER, 'e')), "1");
    CHECK_SHOWS(collection_get(&runtime, word, value_int(4)), "null");
    CHECK_SHOWS(COMPUTE(APPLY(REST, range), JOIN, range), "[3,4,2,3,4](0..4)");
    CHECK(HOLDS(range, EQUAL, LIST(TWO, value_int(3), value_int(4))));
    CHECK_INT(take_stop(), STOP_NONE);
}

static void test_equality(void) {
    CHECK(HOLDS(record(BOX, ONE, TWO), EQUAL, record(PANEL, ONE, TWO)));
    CHECK(HOLDS(record(BOX, ONE, TWO), NOT_EQUAL, record(PANEL, TWO, ONE)));
    CHECK(HOLDS(record(BOX, ONE, value_undefined()), EQUAL, record(BOX, ONE, value_undefined())));
    CHECK(HOLDS(collection_record(&runtime, RED), EQUAL, collection_record(&runtime, RED)));
    CHECK(!HOLDS(collection_record(&runtime, RED), EQUAL, collection_record(&runtime, GREEN)));
    CHECK(HOLDS(LIST(ONE), NOT_EQUAL, LIST(ONE, ONE)) && !HOLDS(LIST(ONE), LESS, LIST(TWO)));
}

static void test_cycles(void) {
    Value ring = LIST(ONE), longer = LIST(ONE), table = collection_new(&runtime);
    put(ring, ONE, ring);
    put(longer, ONE, LIST(ONE, longer));
    CHECK_SHOWS(APPLY(COPY, ring), "[1,...](0..1)");
    CHECK(HOLDS(ring, EQUAL, longer));
    put(table, ring, TWO);
    CHECK_SHOWS(collection_get(&runtime, table, longer), "2");
    put(collection_get(&runtime, longer, ONE), value_int(0), TWO);
    CHECK(!HOLDS(ring, EQUAL, longer));
}

static void test_depth(void) {
    enum { DEPTH = 200000 };
    runtime.dialect = DIALECT_2019;
    Value deep = ONE;
    for (int i = 0; i < DEPTH; i++)
        deep = LIST(deep);
    heap_spread(&runtime.heap, deep, HEAP_SHARED);
    deep.integer = heap_collect(&runtime.heap, value_ref(deep), 0);
    CHECK(HOLDS(deep, EQUAL, APPLY(COPY, deep)));
    CHECK_INT(strlen(show(deep)), 2 * DEPTH + 1);
}

static void test_futures(void) {
    Value future = heap_new(&runtime.heap, VALUE_FUTURE, 2);
    Value list = COMPUTE(LIST(future), JOIN, LIST(TWO));
    CHECK_INT(take_stop(), STOP_NONE);
    COMPUTE(future, ADD, ONE);
    CHECK_INT(take_stop(), STOP_BLOCKED);
    CHECK(runtime.awaits_future && !runtime.undefined_use);
    heap_set(&runtime.heap, value_ref(future), 0, value_boolean(true));
    heap_set(&runtime.heap, value_ref(future), 1, ONE);
    CHECK(HOLDS(list, EQUAL, LIST(ONE, TWO)));
}

int main(void) {
    void (*const tests[])(void) = {test_text,
                                   test_sharing,
                                   test_missing_entries,
                                   test_cleared_entries,
                                   test_keys,
                                   test_strings_and_ranges,
                                   test_equality,
                                   test_cycles,
                                   test_depth,
                                   test_futures};
    for (size_t i = 0; i < COUNT_OF(tests); i++)
        fixture_run(tests[i]);
    return check_finish();
}
