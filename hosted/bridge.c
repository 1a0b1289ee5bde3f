#include "hosted/bridge.h"

#include "base/hash.h"
#include "hosted/product.h"
#include "hosted/starved.h"
#include "hosted/table.h"
#include "hosted/tuning.h"

#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

// pan has no place for a context, and runs one search.
static struct {
    Job job;
    Program program;
    Product product;
    JobStatus *status;
    Position position;
    int entered[CODEC_WIDE_WORDS + PRODUCT_TRACKER_WORDS];
    int words;
    size_t state_size, tracker_size;
    bool has_entered;
    uint32_t unreported;
    const double *states;
    const long *depth;
    // pan's
    const char *vector;
    size_t vector_size;
    Table table;
    unsigned long *hash;
} search;

static JobStatus *map_status(size_t size) {
    int file = open(JOB_STATUS_FILE, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (file < 0 || posix_fallocate(file, 0, (off_t)size) != 0)
        return NULL;
    void *status = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    return status == MAP_FAILED ? NULL : memset(status, 0, size);
}

// A member of a swarm may run on another machine, whose file system need not write a mapping back.
static void sync_status(void) {
    if (msync(search.status, job_status_size(&search.program), MS_SYNC) != 0)
        perror("inicheck: cannot write the status");
}

static void pack(int *position, const Position *source) {
    codec_copy(&search.product.space.codec, (uint32_t *)position, source->state);
    char *tracker = (char *)position + search.state_size;
    if (search.tracker_size == PRODUCT_SAFETY_WORDS * sizeof(int))
        memcpy(tracker, &source->tracker, PRODUCT_SAFETY_WORDS * sizeof(int));
    else
        memcpy(tracker, &source->tracker, PRODUCT_TRACKER_WORDS * sizeof(int));
}

// pan offers no hook at the end of its search, but it always leaves by `exit`.
static void write_guide(void) {
    Guide guide = starved_make_guide(&search.product.chart, &search.job);
    FILE *stream = fopen(JOB_GUIDE_FILE, "wbe");
    if (!stream || fwrite(guide.items, sizeof(GuideEntry), guide.count, stream) != guide.count ||
        fclose(stream) != 0)
        _exit(EXIT_BAD_INPUT);
    ARRAY_FREE(&guide);
}

void inicheck_begin(int *position, int words, const double *states, const long *depth) {
    setvbuf(stdout, NULL, _IOLBF, 0);
    FILE *stream = fopen(JOB_FILE, "rb");
    if (!stream || !job_read(&search.job, &search.program, stream) ||
        !(search.status = map_status(job_status_size(&search.program)))) {
        perror("inicheck: cannot load the job");
        exit(EXIT_BAD_INPUT);
    }
    fclose(stream);
    if (search.job.is_swarm)
        atexit(sync_status);
    product_init(&search.product, &search.program, &search.job, search.status, &search.position);
    search.state_size = search.product.space.codec.width * sizeof(uint32_t);
    search.tracker_size = (size_t)words * sizeof(int) - search.state_size;
    search.unreported = job_findings(&search.job);
    search.words = words;
    search.states = states;
    search.depth = depth;
    pack(position, &search.position);
    if (search.job.charts)
        atexit(write_guide);
}

void inicheck_use_table(const void *vector, int size, const void *slots, const int *bits,
                        void (*enlarge)(void), unsigned long *hash) {
    search.vector = vector;
    search.vector_size = (size_t)size;
    search.table = (Table){slots, bits, enlarge};
    search.hash = hash;
}

void inicheck_hash(unsigned char *vector, int size) {
    *search.hash = hash_bytes(vector, (size_t)size);
}

static bool follow(int *position, size_t transition) {
    Position next;
    codec_copy(&search.product.space.codec, next.state, search.position.state);
    product_follow(&search.product, transition, &next);
    bool accepts = next.tracker.accepts;
    next.tracker.accepts = false; // the model keeps it
    pack(position, &next);
    return accepts;
}

// A breadth-first search hashes its vector as it is, and only the position will differ.
static void fetch_successors(const int *position) {
    enum { VECTOR_WORDS = 32 };
    int vector[VECTOR_WORDS];
    uint64_t hashes[TUNING_MOST_FETCHED];
    size_t count = 0;
    if (!search.vector || search.vector_size > sizeof vector || job_is_depth_first(&search.job) ||
        *search.states < TUNING_UNFETCHED_STATES)
        return;
    table_make_room(search.table, *search.states);
    memcpy(vector, search.vector, search.vector_size);
    for (; count < search.product.transitions.count && count < TUNING_MOST_FETCHED; count++) {
        follow(vector + (position - (const int *)search.vector), count);
        hashes[count] = hash_bytes(vector, search.vector_size);
    }
    table_fetch(search.table, hashes, count);
}

static void enter_anew(const int *position) {
    memcpy(search.entered, position, search.state_size + search.tracker_size);
    codec_copy(&search.product.space.codec, search.position.state, (const uint32_t *)position);
    memcpy(&search.position.tracker, (const char *)position + search.state_size,
           search.tracker_size);
    search.has_entered = true;
    search.status->states = (uint64_t)*search.states;
    search.status->depth = (uint64_t)*search.depth;
    product_enter(&search.product, &search.position);
    if (search.product.transitions.count > search.status->most_transitions)
        search.status->most_transitions = search.product.transitions.count;
    fetch_successors(position);
}

// This runs for every option in every state, where a call of memcmp would take a sixth of the time.
static inline void enter(const int *position) {
    int difference = !search.has_entered;
    for (int i = 0; i < CODEC_PARTS; i++)
        difference |= search.entered[i] ^ position[i];
    for (int i = CODEC_PARTS; i < search.words; i++)
        difference |= search.entered[i] ^ position[i];
    if (difference)
        enter_anew(position);
}

int inicheck_offers(const int *position, int choice) {
    enter(position);
    // A swarm tries its options in random order, and must not walk past a finding.
    return (size_t)choice < search.product.transitions.count &&
           !(search.job.is_swarm && (search.product.findings & search.unreported));
}

int inicheck_take(int *position, int choice) {
    enter(position);
    return follow(position, (size_t)choice);
}

int inicheck_finds(const int *position) {
    enter(position);
    return (search.product.findings & search.unreported) != 0;
}

void inicheck_reported(const int *position) {
    enter(position);
    JobStatus *status = search.status;
    status->trail_findings[status->trail_count] = search.product.findings & search.unreported;
    search.unreported &= ~search.product.findings;
    __atomic_store_n(&status->trail_count, status->trail_count + 1, __ATOMIC_RELEASE);
    if (!search.unreported || search.job.is_swarm)
        exit(0);
}
