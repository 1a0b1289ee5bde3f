// The clock of a run, and what the run does when all threads wait.
//
// The program's clock goes from deadline to deadline, and on the real clock the run sleeps until
// each has come. So timers keep their order and do not drift, however busy the computer is.
#include "base/system.h"
#include "interp/internal.h"
#include "interp/schedule.h"
#include "run/runner.h"

#include <errno.h>
#include <poll.h>
#include <time.h>
#include <unistd.h>

enum {
    NEVER = -1,
    LONGEST_LAG = 1000,   // after which missed timers are dropped instead of made up for
    LONGEST_NAP = 60000,  // so that a computer that was suspended soon looks at the clock
    LONGEST_GAP = 200,    // between two events from outside
    POLLS_AT_ONCE = 2,    // since a guard may do something that another thread waits for
    POLLS_PER_STAGE = 50, // after which the pause between them grows by a millisecond
    LONGEST_POLL_PAUSE = 10,
    STEPS_OF_A_STILL_CLOCK = 20000000,
};

#define CALENDAR_START INT64_C(978307200000) // 2001-01-01 00:00 UTC

static int64_t read_clock(clockid_t clock) {
    struct timespec time;
    clock_gettime(clock, &time);
    return (int64_t)time.tv_sec * 1000 + time.tv_nsec / 1000000;
}

// How far the program's clock is behind the real one.
static int64_t lag(const Runner *runner) {
    return read_clock(system_steady_clock()) - runner->real_start - runner->now;
}

static int64_t sooner(int64_t first, int64_t second) {
    return first == NEVER || (second != NEVER && second < first) ? second : first;
}

static bool has_local_time(const Runner *runner) {
    return !runner->options->virtual_time && runner->machine.program->settings.calendar_cycle;
}

// How far local time is ahead of UTC, so many milliseconds from now.
static int64_t zone_offset(const Runner *runner, int64_t from_now) {
    time_t seconds = (time_t)((runner->epoch_start + runner->now + from_now) / 1000);
    struct tm local = {0};
    localtime_r(&seconds, &local);
    return (int64_t)local.tm_gmtoff * 1000;
}

// A @cron counts down to its next minute, so it starts afresh when daylight saving moves the
// calendar. It does so from just before, since this very minute may be one of its own.
static void follow_local_time(Runner *runner) {
    if (!has_local_time(runner))
        return;
    Machine *machine = &runner->machine;
    int64_t offset = zone_offset(runner, 0);
    int64_t moment = runner->epoch_start + runner->now + offset - CALENDAR_START;
    if (offset != runner->zone_offset) {
        runner->zone_offset = offset;
        schedule_set_calendar(machine, moment - 1);
        for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);)
            if (layout_event_info(machine, cursor.event)->kind == IR_EVENT_CRON &&
                event_is_active(machine, cursor.event))
                event_restart(machine, cursor.event);
    }
    schedule_set_calendar(machine, moment);
}

// The next deadline, or else the change of the zone's offset that comes before it.
static int64_t next_deadline(Runner *runner) {
    int64_t late = schedule_next_deadline(&runner->machine);
    if (late == NEVER || !has_local_time(runner) ||
        zone_offset(runner, late) == runner->zone_offset)
        return late;
    for (int64_t early = 0; late - early > 1;) {
        int64_t middle = early + (late - early) / 2;
        *(zone_offset(runner, middle) == runner->zone_offset ? &early : &late) = middle;
    }
    return late;
}

void runner_set_clock(Runner *runner) {
    runner->epoch_start =
        runner->options->virtual_time ? CALENDAR_START : read_clock(CLOCK_REALTIME);
    runner->real_start = read_clock(system_steady_clock());
    runner->next_outside = 1 + (int64_t)runner_random(runner, LONGEST_GAP);
    follow_local_time(runner);
}

static void let_outside_act(Runner *runner) {
    if (runner->now < runner->next_outside || !runner_list_outside(runner))
        return;
    runner->next_outside = runner->now + 1 + (int64_t)runner_random(runner, LONGEST_GAP);
    runner_start(runner, runner->outside.items[runner_random(runner, runner->outside.count)].id);
}

// What is due at the moment of --until still happens.
static void advance(Runner *runner, int64_t milliseconds) {
    int64_t end = runner->options->until == NEVER ? INT64_MAX / 2 : runner->options->until;
    if (milliseconds > sooner(end, INT64_MAX / 2) - runner->now) {
        runner->is_over = true;
        return;
    }
    if (milliseconds > 0) {
        runner->now += milliseconds;
        runner->steps_at_clock = runner->steps;
        schedule_advance(&runner->machine, milliseconds);
        follow_local_time(runner);
    }
    let_outside_act(runner);
}

static void catch_up(Runner *runner, int64_t deadline) {
    int64_t behind = lag(runner), passed = sooner(behind, deadline);
    if (behind - passed > LONGEST_LAG)
        passed = behind;
    int64_t left = runner->options->until - runner->now;
    advance(runner, left > 0 ? sooner(passed, left) : passed);
}

// With --until, the run was meant to end, and would not.
static void notice_still_clock(Runner *runner) {
    bool gives_up = runner->options->until != NEVER;
    runner_note(runner, (Span){0},
                "the virtual clock stands still, because the program does not wait%s",
                gives_up ? "; the run stops short of --until. Leave out --until or --virtual-time "
                           "to let it go on"
                         : "");
    runner->is_over |= gives_up;
    if (gives_up && runner->status == EXIT_HOLDS)
        runner->status = EXIT_INCONCLUSIVE;
}

void runner_keep_time(Runner *runner) {
    runner_flush(runner);
    if (!runner->options->virtual_time)
        catch_up(runner, next_deadline(runner));
    else if (runner->steps - runner->steps_at_clock > STEPS_OF_A_STILL_CLOCK)
        notice_still_clock(runner);
}

// Until `milliseconds` have passed on the real clock, or there is input that is waited for.
static void sleep_for(Runner *runner, int64_t milliseconds) {
    struct pollfd keyboard = {.fd = STDIN_FILENO, .events = POLLIN};
    runner_flush(runner);
    while (!runner->is_over) {
        int64_t left = milliseconds == NEVER ? LONGEST_NAP : milliseconds - lag(runner);
        if (left <= 0)
            return;
        int ready = poll(&keyboard, runner->round.wants_keyboard, (int)sooner(left, LONGEST_NAP));
        if (ready > 0 || (ready < 0 && errno != EINTR))
            return;
    }
}

// Whether the last round left the state as the one before did. A collected heap has one layout.
static bool repeats_itself(Runner *runner) {
    const Heap *heap = layout_heap(&runner->machine);
    machine_collect(&runner->machine);
    uint64_t before = runner->idle_state;
    runner->idle_state = hash_bytes(heap->words.items, heap->words.count * sizeof(HeapWord));
    return runner->idle_state == before;
}

// When guards that were tested in vain should be tested again, if no `deadline` comes first.
static int64_t next_poll(Runner *runner, int64_t deadline) {
    uint64_t polls = runner->idle_rounds;
    int64_t pause = sooner((int64_t)(polls / POLLS_PER_STAGE), LONGEST_POLL_PAUSE);
    if (polls <= POLLS_AT_ONCE)
        return 0;
    if (runner->round.used_outside)
        return runner->options->virtual_time ? 1 + pause / 2 : pause;
    if (runner->options->virtual_time && deadline != NEVER)
        return NEVER;
    // Comparing states costs as much as the heap is large, so it is done for few pairs of rounds.
    bool compares = (polls & (polls - 1)) == 0 || ((polls - 1) & (polls - 2)) == 0;
    return deadline == NEVER && compares && repeats_itself(runner) ? NEVER : pause;
}

void runner_wait(Runner *runner) {
    if (runner->idle_rounds++ == 0)
        runner->idle_state = 0;
    int64_t deadline = next_deadline(runner);
    if (runner_list_outside(runner))
        deadline = sooner(
            deadline, runner->next_outside > runner->now ? runner->next_outside - runner->now : 0);
    if (runner->round.has_polled)
        deadline = sooner(deadline, next_poll(runner, deadline));

    if (deadline == NEVER && !runner->round.wants_keyboard) {
        runner_report_standstill(runner);
    } else if (!runner->options->virtual_time) {
        int64_t until = runner->options->until;
        sleep_for(runner, sooner(deadline, until == NEVER ? NEVER : until + 1 - runner->now));
        catch_up(runner, deadline);
    } else if (deadline == NEVER) {
        sleep_for(runner, NEVER);
    } else {
        advance(runner, deadline);
    }
}
