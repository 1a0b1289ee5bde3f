// Most states differ only in parts that a given thread does not use, so it takes the same steps in
// them. This finds the same successors as the interpreter, in the same order, and drops no state.
//
// Why a result can be used again. The interpreter is a function of the words that it reads, and
// every use of the heap is noted. A part counts as used, too, if the encoder has walked it. Another
// state is like this one if it has:
// - the same bytes in each used part, and so the same objects, with the same references;
// - the same signature there: the flags of each object, which say what steps are merged, and the
//   parts that refer to it, which say what else must be encoded anew if its number changes;
// - the same skeleton: the numbers of the threads, and how many activations there are. Finding a
//   thread reads these, so they are in every key, and reading them uses no part.
// The same steps then write the same bytes to the same parts, and leave the others as they are.
//
// What the steps read outside the heap is the caller's concern. What they leave outside it, such as
// the statements reached, is only ever added to, and was added when the result was remembered.
#include "hosted/step_cache.h"

#include "hosted/tuning.h"
#include "interp/layout.h"

// The first word of a key.
typedef enum { KEY_SKELETON, KEY_SIGNATURE, KEY_ACTOR, KEY_RESULT } KeyKind;

enum { PART_SET_BITS = 8, SPOILED = 1 << PART_SET_BITS };

// It is mostly the one of the state before.
static void number_key(StepCache *cache, uint32_t *number) {
    const uint32_t *key = cache->key.items;
    if (!memo_has_key(&cache->memo, *number, key, cache->key.count))
        *number = memo_find(&cache->memo, key, cache->key.count);
    if (!*number)
        *number = memo_add(&cache->memo, key, cache->key.count, NULL, 0);
}

static void sign(StepCache *cache, const Decoded *decoded, const Heap *heap, uint32_t part) {
    const DecodedObject *objects = decoded->objects.items + decoded->parts[part].first_object;
    size_t count = decoded->parts[part].end_object - decoded->parts[part].first_object;
    uint32_t *key = ARRAY_RESERVE(&cache->key, cache->key.count = 1 + count);
    const HeapWord *words = heap->words.items;
    key[0] = KEY_SIGNATURE;
    for (size_t i = 0; i < count; i++)
        key[1 + i] = words[objects[i].object].header.flags << PART_SET_BITS | objects[i].importers;
    number_key(cache, &cache->signatures[part]);
}

static void add_skeleton_header(StepCache *cache, const Heap *heap, Ref object) {
    cache->homes.items[object] = 0;
    ARRAY_PUSH(&cache->key, heap_header(heap, object)->count);
    ARRAY_PUSH(&cache->key, heap_header(heap, object)->flags);
}

// The reference tells nothing, since nothing else refers to what it leads to.
static Ref follow_skeleton(StepCache *cache, Machine *machine, Ref object, uint32_t field) {
    cache->homes.items[object + 1 + field] = 0;
    return layout_peek_ref(machine, object, field);
}

static void find_skeleton(StepCache *cache, Machine *machine) {
    const Heap *heap = layout_heap(machine);
    Ref threads = follow_skeleton(cache, machine, machine->root, ROOT_THREADS);
    cache->key.count = 0;
    ARRAY_PUSH(&cache->key, KEY_SKELETON);
    add_skeleton_header(cache, heap, machine->root);
    add_skeleton_header(cache, heap, threads);
    add_skeleton_header(cache, heap,
                        follow_skeleton(cache, machine, machine->root, ROOT_ACTIVATIONS));
    for (uint32_t i = 0; i < heap_header(heap, threads)->count; i++) {
        Ref thread = follow_skeleton(cache, machine, threads, i);
        cache->homes.items[thread + 1 + THREAD_ACTOR] = 0;
        memo_push_long(&cache->key, (uint64_t)heap_peek(heap, thread, THREAD_ACTOR).integer);
    }
    number_key(cache, &cache->skeleton);
}

// Where it seldom hits, the cache rests, and for longer each time.
static bool pays(StepCache *cache) {
    if (cache->hits + cache->misses >= TUNING_CACHE_TRIAL) {
        bool has_paid = cache->hits * TUNING_CACHE_MISSES_PER_HIT >= cache->misses;
        uint32_t longer = cache->pause < UINT32_MAX / 4 ? cache->pause * 2 : cache->pause;
        cache->rest = cache->pause = has_paid ? 0 : longer + TUNING_CACHE_TRIAL;
        cache->hits = cache->misses = 0;
    }
    bool is_resting = cache->rest > 0;
    cache->rest -= is_resting;
    return !is_resting;
}

static void start_afresh(StepCache *cache) {
    memo_clear(&cache->memo);
    memset(cache->signatures, 0, sizeof cache->signatures);
    cache->skeleton = 0;
}

void step_cache_begin(StepCache *cache, const Codec *codec, Machine *machine, bool is_allowed) {
    const Decoded *decoded = &codec->decoded;
    const Heap *heap = layout_heap(machine);
    // A wide state has no handles, and after a write the heap is no longer what they say.
    cache->is_on = is_allowed && codec->width == CODEC_PARTS && !heap->journal.count &&
                   decoded->size <= TUNING_CACHE_LARGEST_STATE && pays(cache);
    if (!cache->is_on)
        return;
    if (cache->memo.words.count > TUNING_CACHE_WORDS)
        start_afresh(cache);
    size_t words = decoded->homes.count;
    memcpy(ARRAY_RESERVE(&cache->homes, words), decoded->homes.items, words);
    cache->footprint = (HeapFootprint){cache->homes.items, words, 0};
    find_skeleton(cache, machine);
    cache->filled = 0;
    for (uint32_t i = 0; i < CODEC_PARTS; i++) {
        cache->handles[i] = decoded->parts[i].handle;
        cache->filled |= (PartSet)((cache->handles[i] != 0) << i);
        if (cache->handles[i])
            sign(cache, decoded, heap, i);
        else
            cache->signatures[i] = 0;
    }
}

static size_t add_parts(const StepCache *cache, unsigned parts, uint32_t *key, size_t length) {
    for (; parts; parts &= parts - 1) {
        key[length++] = cache->handles[__builtin_ctz(parts)];
        key[length++] = cache->signatures[__builtin_ctz(parts)];
    }
    return length;
}

enum { LONGEST_KEY = 4 + 2 * CODEC_PARTS };

// The entry of an actor with its own part as it is now. Its value is a word of the last few sets of
// parts that the actor has used from there.
static uint32_t find_entry(StepCache *cache, ActorId actor) {
    uint32_t key[LONGEST_KEY] = {KEY_ACTOR, cache->skeleton, (uint32_t)actor,
                                 (uint32_t)((uint64_t)actor >> 32)};
    size_t length = add_parts(cache, cache->own, key, 4);
    uint32_t place = memo_find(&cache->memo, key, length);
    return place ? place : memo_add(&cache->memo, key, length, &(uint32_t){0}, 1);
}

static size_t result_key(const StepCache *cache, PartSet used, uint32_t *key) {
    key[0] = KEY_RESULT | (uint32_t)used << PART_SET_BITS;
    key[1] = cache->entry;
    return add_parts(cache, used & ~cache->own, key, 2);
}

const uint32_t *step_cache_recall(StepCache *cache, Machine *machine, ActorId actor) {
    if (!cache->is_on)
        return NULL;
    Ref thread = layout_find(machine, layout_peek_ref(machine, machine->root, ROOT_THREADS),
                             THREAD_ACTOR, actor);
    cache->own = thread ? cache->homes.items[thread] : 1 << CODEC_ROOT_PART;
    cache->entry = find_entry(cache, actor);
    for (uint32_t sets = cache->memo.words.items[cache->entry]; sets; sets >>= PART_SET_BITS) {
        uint32_t key[LONGEST_KEY];
        uint32_t place = memo_find(&cache->memo, key, result_key(cache, (PartSet)sets, key));
        if (place) {
            cache->hits += actor != STEP_CACHE_FORMULAS;
            return cache->memo.words.items + place;
        }
    }
    cache->misses += actor != STEP_CACHE_FORMULAS;
    return NULL;
}

// A row tells its own length, so a longer one differs before the other ends.
void step_cache_audit(const StepCache *cache, const uint32_t *recalled) {
    bool is_same = cache->result.count > 0;
    for (size_t i = 0; is_same && i < cache->result.count; i++)
        is_same = cache->result.items[i] == recalled[i];
    if (!is_same)
        internal_error("the step cache and the interpreter disagree");
}

void step_cache_watch(StepCache *cache, Machine *machine) {
    cache->footprint.used = cache->own;
    layout_heap(machine)->footprint = cache->is_on ? &cache->footprint : NULL;
}

void step_cache_use(StepCache *cache, PartSet parts) {
    cache->footprint.used |= parts;
}

void step_cache_spoil(StepCache *cache) {
    cache->footprint.used |= SPOILED;
}

static uint32_t with_set(uint32_t sets, PartSet used) {
    for (uint32_t rest = sets; rest; rest >>= PART_SET_BITS)
        if ((PartSet)rest == used)
            return sets;
    return sets << PART_SET_BITS | used;
}

// A result that has used the whole state would serve in no other.
void step_cache_remember(StepCache *cache, Machine *machine) {
    layout_heap(machine)->footprint = NULL;
    unsigned used = cache->footprint.used;
    if (!cache->is_on || used & SPOILED || !(cache->filled & ~used))
        return;
    uint32_t key[LONGEST_KEY], *sets = &cache->memo.words.items[cache->entry];
    *sets = with_set(*sets, (PartSet)used);
    memo_add(&cache->memo, key, result_key(cache, (PartSet)used, key), cache->result.items,
             cache->result.count);
}

void step_cache_free(StepCache *cache) {
    memo_clear(&cache->memo);
    ARRAY_FREE(&cache->key);
    ARRAY_FREE(&cache->result);
    ARRAY_FREE(&cache->homes);
}
