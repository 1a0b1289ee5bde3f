/* ---- What every model is built on ---- */

mtype at[PIDS];   /* the next step of each member; 0 while it is free */
byte processes;   /* how many have not ended */
bit halted;       /* the program has stopped on an error */
bit cut;          /* this path is no execution of the program */

/* These are never true. They give the assertions their names. */
bit no_error, no_deadlock;
#ifdef WITH_BOUNDS
bit members_suffice, queues_suffice, ints_suffice, lifetimes_suffice;
#endif /* WITH */

#define go(step) at[_pid] = step
#ifdef WITH_CALLS
byte caller[PIDS], callee[PIDS]; /* the member below and above it in its thread; 0 for none */
#define RESUMED (callee[_pid] == 0)
#define AT(step) (at[_pid] == step && RESUMED)
#define AWAKE(p) (at[p] != 0 && callee[p] == 0)
#endif /* WITH */
#ifndef WITH_CALLS
#define AT(step) (at[_pid] == step)
#define AWAKE(p) (at[p] != 0)
#endif /* WITH */
#ifdef WITH_UNDEFINED
#define DEFINED(x) ((x) != UNDEFINED)
#define NUMBER(x) (DEFINED(x) -> (x) : 0)
#endif /* WITH */
#ifdef WITH_EXTREMES
#define MIN(x, y) ((x) < (y) -> (x) : (y))
#define MAX(x, y) ((x) > (y) -> (x) : (y))
#endif /* WITH */
#ifdef WITH_BACKLOG
bit in_run[PIDS]; /* its thread is a run of a handler, not a process */
#endif /* WITH */
#ifdef WITH_CATCHING
mtype on_error[PIDS]; /* where its caller goes on after an error; 0 if no caller takes it */
#endif /* WITH */

inline fail(line) {
    printf("error in line %d\n", line);
    assert(no_error || !CHECKS(ERRORS));
    halted = true;
    false
}

/* Those that take an expression are macros: Spin garbles `->` in the argument of an inline. */
#define check(condition, line) if :: condition :: else -> fail(line) fi
#ifdef WITH_BOUNDS

#define bound(condition, name) \
    if :: condition :: else -> assert(name); cut = true; halted = true; false fi
#endif /* WITH */
#ifdef WITH_WIDE_INTS

#define fits(number) bound((number) != UNDEFINED, ints_suffice)
#endif /* WITH */
#ifdef WITH_CUTS

#define assume(condition) if :: condition :: else -> cut = true; halted = true; false fi
#endif /* WITH */
#ifdef WITH_ENDINGS

byte unfinished; /* activations that expect to end, and have not */

inline check_deadlock() {
    assert(no_deadlock || unfinished == 0 || halted || !CHECKS_DEADLOCK)
}
#endif /* WITH */
#ifdef WITH_RANGES

#define pick(choice, low, high) \
    choice = low; \
    do :: choice < (high) -> choice++ :: break od
#endif /* WITH */
#ifdef WITH_MISSES

/* A rule's test has failed. After as many in a row as there are rules, the round is over. */
inline miss(misses, rules, next_rule, afterwards) {
    misses = (misses + 1) % rules;
    go((misses == 0 -> afterwards : next_rule))
}
#endif /* WITH */
#ifdef WITH_POOLS

/* Finds a free member of a pool. */
inline take(member, pool, low, high) {
    member = low;
    do :: member < (high) && at[pool + member] != 0 -> member++ :: else -> break od;
    bound(member < (high), members_suffice)
}
#endif /* WITH */

inline start_process(p, step) {
    at[p] = step;
    processes++
}
#ifdef WITH_EVENTS

inline start_run(p, step) {
#ifdef WITH_BACKLOG
    in_run[p] = true;
#endif /* WITH */
    at[p] = step
}
#endif /* WITH */
#ifdef WITH_CALLS

inline call(p, step) {
#ifdef WITH_INTERRUPTS
    /* An @update that this step has set off already runs first. */
    if :: callee[_pid] != 0 -> caller[callee[_pid]] = p; callee[p] = callee[_pid] :: else fi;
#endif /* WITH */
#ifdef WITH_BACKLOG
    in_run[p] = in_run[_pid];
#endif /* WITH */
    caller[p] = _pid;
    callee[_pid] = p;
    at[p] = step
}
#endif /* WITH */

inline finish() {
#ifdef WITH_CALLS
    if :: caller[_pid] != 0 -> callee[caller[_pid]] = callee[_pid] :: else fi;
#ifdef WITH_INTERRUPTS
    if :: callee[_pid] != 0 -> caller[callee[_pid]] = caller[_pid]; callee[_pid] = 0 :: else fi;
#endif /* WITH */
    caller[_pid] = 0;
#endif /* WITH */
#ifdef WITH_BACKLOG
    in_run[_pid] = false;
#endif /* WITH */
#ifdef WITH_CATCHING
    on_error[_pid] = 0;
#endif /* WITH */
    go(0)
}
#ifdef WITH_RESULTS

int returned[PIDS];

#define give(value) returned[caller[_pid]] = value

inline take_result(variable) {
    variable = returned[_pid];
    returned[_pid] = 0
}
#endif /* WITH */
#ifdef WITH_CATCHING
#ifdef WITH_CALLS

inline pass_error(line) {
    if :: on_error[_pid] != 0 -> at[caller[_pid]] = on_error[_pid] :: else -> fail(line) fi
}
#endif /* WITH */
#endif /* WITH */
#ifdef WITH_CELLS

/* Variables that are passed by reference. Cell 0 is no variable, and those from COUNTED on live as
   long as something refers to them. */
int cell[CELLS] = UNDEFINED;
byte users[CELLS];

inline drop(reference) {
    if
    :: reference >= COUNTED ->
       users[reference]--;
       if :: users[reference] == 0 -> cell[reference] = UNDEFINED :: else fi
    :: else
    fi;
    reference = 0
}

inline share(reference, target) {
    drop(reference);
    reference = target;
    if :: reference >= COUNTED -> users[reference]++ :: else fi
}

inline new_cell(reference) {
    drop(reference);
    reference = COUNTED;
    do :: users[reference] > 0 -> reference++ :: else -> break od;
    users[reference] = 1
}
#endif /* WITH */
#ifdef WITH_EVENTS

/* The phase of an activation: before its events are active, while they are, in @end, and after. */
#define BEFORE 0
#define OPEN 1
#define CLOSED 2
#define ENDED 3
#define LIVE(phase) (phase == OPEN || phase == CLOSED)

inline stop(phase, stopped) {
    stopped = (phase == OPEN || stopped)
}

inline restart(phase, stopped) {
    stopped = (phase != OPEN && stopped)
}
#endif /* WITH */
#ifdef WITH_QUEUES

/* The strings below CHANNELS name channels. Messages to any other name lead outside. */
chan queue[CHANNELS] = [QUEUE_BOUND] of { int };

#define produce(name, message) \
    if \
    :: name < CHANNELS -> bound(len(queue[name]) < QUEUE_BOUND, queues_suffice); queue[name] ! (message) \
    :: else \
    fi
#endif /* WITH */
#ifdef WITH_PAIRS

/* The old and new values that wait for an asynchronous @update. */
inline post(pairs, old, new) {
    bound(len(pairs) < QUEUE_BOUND, queues_suffice);
    pairs ! old, new
}

inline flush(pairs) {
    do :: len(pairs) > 0 -> pairs ? _, _ :: else -> break od;
    skip
}
#endif /* WITH */
#ifdef WITH_FAIRNESS

/* Each step moves `turn` past the processes that have just moved or cannot move. An endless run is
   fair if `turn` comes to PIDS again and again. Spin's -f misses runs that stop, and is not needed. */
byte turn;
#ifndef WITH_STRONG_FAIRNESS

inline fair() {
    turn = turn % PIDS;
    do :: turn < PIDS && (turn == _pid || halted || !CAN_MOVE(turn)) -> turn++ :: else -> break od;
    skip
}
#endif /* WITH */
#ifdef WITH_STRONG_FAIRNESS

/* The start of an event keeps the turn until it is taken, unless it is guessed to be impossible
   for good. A path on which such a guess proves wrong is cut. */
bit retired[PIDS];
byte other;

inline fair() {
    turn = turn % PIDS;
    do
    :: turn < PIDS && (turn == _pid || halted || retired[turn]) -> turn++
    :: turn < PIDS && turn != _pid && !halted && !retired[turn] && !CAN_MOVE(turn) ->
       if
       :: !IS_START(turn) -> turn++
       :: IS_START(turn) -> retired[turn] = true
       :: IS_START(turn) -> break
       fi
    :: else -> break
    od;
    do
    :: other < PIDS -> assume(!retired[other] || halted || !CAN_MOVE(other)); other++
    :: else -> break
    od;
    other = 0
}
#endif /* WITH */
#endif /* WITH */

/* ---- The program ---- */

