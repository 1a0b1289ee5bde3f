// The numbers that tune the searches, each with its reason. None of them decides a verdict: a bad
// value costs time or memory, or gives a longer trace.
#ifndef INICHECK_HOSTED_TUNING_H
#define INICHECK_HOSTED_TUNING_H

// pan's table and stack
enum {
    TUNING_FIRST_TABLE_BITS = 15, // pan clears its table first, which small programs would wait for
    TUNING_FIRST_DEPTH = 20000,   // likewise for the stack of a depth-first search
    TUNING_DEEPER = 12,           // so that starting over wastes under a tenth of the work
    TUNING_BYTES_PER_LEVEL = 100, // of that stack, with what the engine keeps for a level
    TUNING_UNLIMITED_DEPTH = 2000000000, // costs nothing in a breadth-first search
};
enum {
    TUNING_UNFETCHED_STATES = 20000, // fit in the processor's cache, with their table
    TUNING_ROOMY_TABLE_BITS = 23,    // a larger table that comes early could use up the memory
    TUNING_MOST_FETCHED = 24,        // successors: the processor loads no more at once
};
#define TUNING_GRACE_AT_DEPTH 0.03 // seconds: a cycle is often found just after the depth is met

// Sharing the cores
#define TUNING_TURN_SECONDS 1.0 // long enough that switching costs nothing, and none starves
#define TUNING_HINT_SECONDS 3.0 // a search for a mere hint must not hold back the verdicts

// When a search counts as long
enum {
    TUNING_LONG_SEARCH = 50000,      // expansions, after which an argument from the text is taken
    TUNING_NARROWING_SEARCH = 20000, // and after which it pays to start over for fewer questions
};
#define TUNING_LONG_SECONDS 1.0 // the same, where states are large

// The direct model, and when the hosted one is searched beside it
enum {
    TUNING_LONG_DIRECT = 60000, // states, after which the hosted model and the optimiser may pay
    TUNING_LONG_DIRECT_WITH_PROSPECTS = 8000, // where the hosted model's reductions look promising
    TUNING_CROWD = 8, // processes of one kind: with such prospects, so many are long from the start
    TUNING_FIRST_DIRECT_DEPTH = 100000, // a claim and an atomic sequence take several levels a step
};
#define TUNING_HEAD_START 1.5     // seconds in which a promising hosted model has the cores alone
#define TUNING_REMARK_SECONDS 2.0 // that assumptions and vacuity may take after the verdicts

// Guides
enum { TUNING_UNGUIDED_STATES = 20000 }; // take about as long as starting two more searches
#define TUNING_CHART_ALONE 3.0 // seconds, after which the chart shares its time with a plain search

// Scouts
enum {
    TUNING_SCOUTS_AT_A_TIME = 4,   // each has its own order and depth; more add little
    TUNING_SCOUT_TABLE_BITS = 23,  // a megabyte, which is more than a brief search fills
    TUNING_SCOUT_MEMORY_SHARE = 8, // a scout's stack takes at most this part of the memory
};
#define TUNING_FIRST_OUTING 0.75   // seconds: most programs are decided before, and pay nothing
#define TUNING_SHORTEST_SCOUT 0.06 // seconds: in less, pan has hardly started

// Tries for a loop that never repeats a state. They run in inicheck itself.
enum { TUNING_RUNAWAY_TRIES = 4000 }; // later ones hardly ever find what these have missed
#define TUNING_FIRST_RUNAWAY 0.1      // seconds: a search that is over by then has no such loop
#define TUNING_RUNAWAY_SHARE 0.1      // of the time; thrice that once something is seen to grow
#define TUNING_LAST_RUNAWAY 0.5       // seconds, when the search has given up and time is left

// Wider searches
enum {
    TUNING_STROLL_STEPS = 8000, // a hundredth of a second, and dozens of rounds of most programs
    TUNING_WIDER_STAGES = 5,    // gaps, forgetting and remainders, and twice for what shows late
    TUNING_WIDER_SEARCHES = 12, // for one question; each takes back some guesses
    TUNING_WIDER_TRIES = 6,     // guesses of one false counterexample; each try takes a stroll
    TUNING_WIDEST_GAPS = 16,    // the states grow with the limit, to the power of the counters
};
#define TUNING_FIRST_STROLL 0.4  // seconds: most programs are decided before, and pay nothing
#define TUNING_ENDLESS_DELAY 3.0 // seconds longer that what seems endless waits for its turn
#define TUNING_PATIENCE 4.0 // seconds for what seems endless, once there is a violation to mend

// Swarms
enum {
    TUNING_SWARM_SMALLEST_TABLE_BITS = 15,
    TUNING_SWARM_LARGEST_TABLE_BITS = 32,   // pan's hashes have no more bits
    TUNING_SWARM_BITS_PER_SECOND = 1 << 23, // several for each state that a search can visit
    TUNING_SWARM_BYTES_PER_LEVEL = 256,     // its stack holds wide states
    TUNING_SWARM_SMALLEST_SHARE = 32 << 20, // below this, fewer members at once do better
};
#define TUNING_SWARM_SHORTEST_TURN 0.25 // seconds: else starting pan takes most of the turn
#define TUNING_SWARM_LONGEST_TURN 120.0 // sizes the tables when there is no timeout

// The hosted model. Each option costs a test in every state, and a state with more transitions
// than options costs extra states.
enum {
    TUNING_NARROW_WIDTH = 16,
    TUNING_MIDDLE_WIDTH = 32,
    TUNING_WIDE_WIDTH = 128,
    TUNING_FEW_VALUES = 8,    // an input with more gets the wide model
    TUNING_FEWEST_VALUES = 4, // and so does a `choose` with more; else it gets the middle one
};

// Its merging of steps
enum {
    TUNING_MOST_MERGED = 256, // a local loop must show up as a cycle of states
    // A program that starts processes without end would else bury a shallow bug under them.
    TUNING_MOST_EAGER_THREADS = 16,
    TUNING_LONGEST_EAGER_QUEUE = 16, // likewise, for one that sends without end
    TUNING_MOST_OTHERS_MOVED = 32,   // after one step, as a message may go round for ever
    TUNING_RECENT_SUCCESSORS = 8, // that a new one is compared with: equal ones mostly lie together
};

// Its other reductions
enum {
    TUNING_LEAD_IN_WAYS = 64, // each is followed by every way of the next step, even if they meet
    TUNING_SYMMETRY_MOST_THREADS = 128, // sorting takes quadratic time
    TUNING_KIN_ON_CYCLES = 3, // so many alike save more states than listing them in a round costs
    TUNING_LIKENESS_OBJECTS = 200,  // threads mostly differ near the top of their data
    TUNING_LIKENESS_DEPTH = 200,    // keeps the engine's own stack small
    TUNING_NAMING_MOST_LAPS = 1000, // far more than a few threads need to get back in place
};

// Its step cache
enum {
    TUNING_CACHE_WORDS = 1 << 21,         // 8 MB, after which it starts afresh
    TUNING_CACHE_LARGEST_STATE = 1 << 16, // bytes: a few larger ones would fill it
    TUNING_CACHE_TRIAL = 4096,            // lookups, after which it is judged
    TUNING_CACHE_MISSES_PER_HIT = 3,      // a hit saves what so many misses cost
};

// Tours, for warnings and hints. They run in inicheck itself, while the user waits.
enum {
    TUNING_SURVEY_STEPS = 10000,   // a few hundredths of a second, and all of a small program
    TUNING_HINT_TOUR_STEPS = 1000, // a thread that could wake another is mostly a few steps from it
    TUNING_HINT_TOURS = 4,         // of one trace: the first processes to end are the suspects
    TUNING_TOUR_BYTES = 1 << 23,   // of all states, so that large ones cost no more time
    TUNING_TOUR_WAYS = 64,         // of one step, or a wide input would use up the tour
    TUNING_TOUR_FUEL = 1 << 14,    // instructions in one step, likewise
};

// Shortening a trace
enum {
    TUNING_LASSO_CANDIDATES = 12,        // entries to the cycle: the nearest few give the gain
    TUNING_LASSO_SMALLEST_BUDGET = 2000, // positions: enough for any small program
    TUNING_LASSO_LARGEST_BUDGET = 60000, // and at most a few tenths of a second
    TUNING_SHRINK_BUDGET = 600000,       // positions: a swarm's trail is long, and worth more
    TUNING_TRIMMING_BUDGET = 5000000,    // in Confirmation.work: a few tenths of a second
};
#define TUNING_SHRINK_SECONDS 2.0 // the user is waiting for a violation that is already found

#endif
