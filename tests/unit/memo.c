// The memo may forget an entry, but must never give the value of another key.
#include "hosted/memo.h"

#include "check.h"

enum { MANY = 200000, LONGEST_KEY = 9 };

static void test_an_empty_memo(void) {
    Memo memo = {0};
    uint32_t key[] = {0};
    CHECK_INT(memo_find(&memo, key, 1), 0);
    CHECK(!memo_has_key(&memo, 0, key, 1));
    memo_clear(&memo);
}

static void test_a_value_is_found_by_its_key_alone(void) {
    Memo memo = {0};
    uint32_t key[] = {1, 2, 3}, other[] = {1, 2, 4}, value[] = {7, 8};
    uint32_t place = memo_add(&memo, key, 3, value, 2);
    CHECK_INT(memo_find(&memo, key, 3), place);
    CHECK(memcmp(memo.words.items + place, value, sizeof value) == 0);
    CHECK(memo_has_key(&memo, place, key, 3));
    CHECK(!memo_has_key(&memo, place, other, 3));
    CHECK(!memo_has_key(&memo, place, key + 1, 2)); // it ends alike
    CHECK_INT(memo_find(&memo, other, 3), 0);
    CHECK_INT(memo_find(&memo, key, 2), 0);
    memo_clear(&memo);
    CHECK_INT(memo_find(&memo, key, 3), 0);
}

// The step cache uses the place of an entry without a value as a number for its key.
static void test_keys_of_zeros_have_their_own_places(void) {
    Memo memo = {0};
    uint32_t zeros[LONGEST_KEY] = {0}, last = 0;
    for (size_t length = 1; length <= LONGEST_KEY; length++) {
        CHECK_INT(memo_find(&memo, zeros, length), 0);
        uint32_t place = memo_add(&memo, zeros, length, NULL, 0);
        CHECK(place > last);
        CHECK_INT(memo_find(&memo, zeros, length), place);
        last = place;
    }
    memo_clear(&memo);
}

// The keys are long and scattered, so that some of them have the half of a hash that a slot holds.
static size_t make_key(uint32_t number, uint32_t *key) {
    for (uint32_t i = 0; i < LONGEST_KEY; i++)
        key[i] = number * (2654435761U + 2 * i);
    return 1 + number % LONGEST_KEY;
}

static void test_many_entries(void) {
    static uint32_t places[MANY];
    Memo memo = {0};
    uint32_t key[LONGEST_KEY];
    size_t wrong = 0, forgotten = 0;
    for (uint32_t i = 0; i < MANY; i++) {
        wrong += memo_find(&memo, key, make_key(i, key)) != 0;
        places[i] = memo_add(&memo, key, make_key(i, key), &i, 1);
        wrong += memo_find(&memo, key, make_key(i, key)) != places[i];
    }
    for (uint32_t i = 0; i < MANY; i++) {
        uint32_t place = memo_find(&memo, key, make_key(i, key));
        forgotten += !place;
        wrong += (place && place != places[i]) || memo.words.items[places[i]] != i ||
                 !memo_has_key(&memo, places[i], key, make_key(i, key));
    }
    CHECK_INT(wrong, 0);
    CHECK(forgotten < MANY / 10);
    memo_clear(&memo);
}

static void test_long_numbers(void) {
    MemoRow row = {0};
    memo_push_long(&row, UINT64_C(0xFEDCBA9876543210));
    CHECK_INT(row.count, 2);
    CHECK(memo_long(row.items) == UINT64_C(0xFEDCBA9876543210));
    ARRAY_FREE(&row);
}

int main(void) {
    test_an_empty_memo();
    test_a_value_is_found_by_its_key_alone();
    test_keys_of_zeros_have_their_own_places();
    test_many_entries();
    test_long_numbers();
    return check_finish();
}
