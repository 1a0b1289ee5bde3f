// Seeded random changes to a heap: rewinding undoes them exactly, and collecting loses nothing.
#include "base/hash.h"
#include "runtime_fixture.h"

enum { TABLES = 4, KEYS = 12, ROUNDS = 400 };

static uint64_t seed = 1;

static uint32_t below(uint32_t limit) {
    seed = hash_mix(seed, 1);
    return (uint32_t)(seed % limit);
}

static Value random_table(Value root) {
    return collection_nth(&runtime, root, below(TABLES));
}

static void change(Value root) {
    Value table = random_table(root), key = value_int(below(KEYS));
    switch (below(6)) {
    case 0:
        collection_remove(&runtime, table, key);
        break;
    case 1:
        put(table, key, COMPUTE(string("s"), ADD, value_int(below(1000))));
        break;
    case 2:
        put(table, key, below(4) ? value_undefined() : random_table(root));
        break;
    case 3:
        heap_spread(&runtime.heap, table, below(2) ? HEAP_SHARED : HEAP_OBSERVED);
        break;
    default:
        put(table, key, LIST(key, string("kept")));
    }
}

// The words that are in use. Those past the end of an array are not.
static void describe_words(Text *text) {
    const Heap *heap = &runtime.heap;
    for (Ref object = 1; object < heap->words.count;) {
        HeapHeader header = *heap_header(heap, object);
        text_add_bytes(text, heap_header(heap, object), (1 + header.count) * sizeof(HeapWord));
        object += 1 + (header.capacity > header.count ? header.capacity : header.count);
    }
}

static void check_rewind(Value root) {
    Text before = {0}, after = {0};
    describe_words(&before);
    HeapMark mark = heap_mark(&runtime.heap);
    for (uint32_t count = below(30); count > 0; count--)
        change(root);
    heap_rewind(&runtime.heap, mark);
    describe_words(&after);
    CHECK(before.length == after.length &&
          memcmp(text_string(&before), text_string(&after), after.length) == 0);
    text_free(&before);
    text_free(&after);
}

static void test_rewind_and_collect(void) {
    StringId first_string = (StringId)runtime.heap.strings.all.count;
    Value root = collection_new(&runtime);
    for (int i = 0; i < TABLES; i++)
        collection_append(&runtime, root, collection_new(&runtime));
    for (int round = 0; round < ROUNDS; round++) {
        check_rewind(root);
        for (int i = 0; i < 3; i++)
            change(root);
        char *before = strdup(show(root));
        root.integer = heap_collect(&runtime.heap, value_ref(root), first_string);
        CHECK_SHOWS(root, before);
        free(before);
    }
    CHECK(runtime.heap.words.count < (size_t)TABLES * KEYS * 20);
    CHECK(runtime.heap.strings.all.count < (size_t)TABLES * KEYS * 2);
}

static uint32_t take_touched(void) {
    uint32_t touched = runtime.heap.touched;
    runtime.heap.touched = 0;
    return touched;
}

static void test_noticing(void) {
    Value shared = collection_new(&runtime), inner = LIST(value_int(1));
    CHECK_INT(take_touched(), 0);
    heap_spread(&runtime.heap, shared, HEAP_SHARED | HEAP_OBSERVED);
    for (int i = 0; i < 20; i++) {
        collection_append(&runtime, shared, inner);
        CHECK_INT(take_touched(), HEAP_SHARED | HEAP_OBSERVED);
    }
    runtime.heap.records_accesses = runtime.may_have_holes = true;
    collection_size(&runtime, inner);
    CHECK_INT(take_touched(), HEAP_SHARED);
    CHECK_INT(runtime.heap.accesses.count, 0);
    show(inner);
    CHECK_INT(runtime.heap.accesses.count, 1);
}

int main(void) {
    fixture_run(test_rewind_and_collect);
    fixture_run(test_noticing);
    return check_finish();
}
