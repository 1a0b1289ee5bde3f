// Two states are the same to pan exactly when the store gives them the same handles.
#include "hosted/store.h"

#include "check.h"

enum { LONG = 300000 };

static uint8_t noise[LONG], zeros[LONG];

static void make_noise(void) {
    uint64_t state = 1;
    for (size_t i = 0; i < LONG; i++) {
        state = state * 6364136223846793005U + 1442695040888963407U;
        noise[i] = (uint8_t)(state >> 56);
    }
}

static bool reads_as(const Store *store, uint32_t handle, const void *expected, size_t length) {
    Bytes bytes = {0};
    ARRAY_PUSH(&bytes, 42); // reading appends
    store_read(store, handle, &bytes);
    bool is_same = bytes.count == length + 1 && bytes.items[0] == 42 &&
                   memcmp(bytes.items + 1, expected, length) == 0;
    ARRAY_FREE(&bytes);
    return is_same;
}

static void test_the_empty_string(void) {
    Store store = {0};
    CHECK_INT(store_add(&store, zeros, 0), 0);
    CHECK(reads_as(&store, 0, zeros, 0));
    CHECK(store_add(&store, zeros, 1) != 0);
    store_free(&store);
}

// Every length around the size of one entry, and then those that take several levels of pieces.
static void test_lengths(const uint8_t *bytes) {
    Store store = {0};
    for (size_t length = 1; length <= LONG; length += length < 700 ? 1 : length / 3) {
        uint32_t handle = store_add(&store, bytes, length);
        CHECK(reads_as(&store, handle, bytes, length));
        CHECK_INT(store_add(&store, bytes, length), handle);
    }
    store_free(&store);
}

// Enough for the table to grow, for several blocks, and for equal halves of hashes.
static void test_handles_last(void) {
    enum { LENGTH = 12, COUNT = LONG - LENGTH };
    static uint32_t handles[COUNT];
    Store store = {0};
    for (size_t i = 0; i < COUNT; i++)
        handles[i] = store_add(&store, noise + i, LENGTH);
    size_t wrong = 0;
    for (size_t i = 0; i < COUNT; i++)
        wrong += store_add(&store, noise + i, LENGTH) != handles[i] ||
                 !reads_as(&store, handles[i], noise + i, LENGTH);
    CHECK_INT(wrong, 0);
    store_free(&store);
}

// A long string is kept as the handles of its pieces, which a short string may happen to spell.
static void test_a_list_of_pieces_is_not_a_string(void) {
    enum { PIECE = 160 }; // where a string with no landmark is cut
    Store store = {0};
    uint32_t piece = store_add(&store, zeros, PIECE), list[] = {piece, piece, piece};
    uint32_t whole = store_add(&store, zeros, COUNT_OF(list) * PIECE);
    CHECK_INT(store.count, 2);
    uint32_t spelled = store_add(&store, (const uint8_t *)list, sizeof list);
    CHECK(reads_as(&store, spelled, list, sizeof list));
    CHECK(reads_as(&store, whole, zeros, COUNT_OF(list) * PIECE));
    store_free(&store);
}

static void test_similar_strings_share_their_pieces(void) {
    Store store = {0};
    store_add(&store, noise, LONG);
    size_t entries = store.count;
    CHECK(reads_as(&store, store_add(&store, noise + 1, LONG - 1), noise + 1, LONG - 1));
    noise[LONG / 2]++;
    CHECK(reads_as(&store, store_add(&store, noise, LONG), noise, LONG));
    CHECK(store.count - entries < entries / 100);
    store_free(&store);
}

int main(void) {
    make_noise();
    test_the_empty_string();
    test_lengths(noise);
    test_lengths(zeros);
    test_handles_last();
    test_a_list_of_pieces_is_not_a_string();
    test_similar_strings_share_their_pieces();
    return check_finish();
}
