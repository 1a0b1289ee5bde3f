// Cron patterns on the calendar that begins on Monday 2001-01-01.
#include "runtime/cron.h"
#include "check.h"

#include <time.h>

static Text text;

static CronPattern parsed(const char *source) {
    CronPattern pattern = {0};
    CHECK(cron_parse(source, &pattern, &text));
    return pattern;
}

static const char *described(int64_t moment) {
    text_truncate(&text, 0);
    cron_describe(moment, &text);
    return text_string(&text);
}

static const char *nth_time(const char *source, int count) {
    CronPattern pattern = parsed(source);
    int64_t moment = 0;
    while (count-- > 0)
        moment = cron_next(&pattern, moment);
    return moment < 0 ? "never" : described(moment);
}

static void test_next(void) {
    CHECK_TEXT(nth_time("* * * * *", 1), "Mon 2001-01-01 00:01:00");
    CHECK_TEXT(nth_time("0 09 * * MON-fri", 6), "Mon 2001-01-08 09:00:00");
    CHECK_TEXT(nth_time("* 12 16 * Mon", 1), "Mon 2001-04-16 12:00:00");
    CHECK_TEXT(nth_time("0 0 L * *", 2), "Wed 2001-02-28 00:00:00");
    CHECK_TEXT(nth_time("0 0 29 feb *", 25), "Fri 2104-02-29 00:00:00");
    CHECK_TEXT(nth_time("5,50/5 22-1 * * 7", 9), "Sun 2001-01-07 22:55:00");
    CHECK_TEXT(nth_time("0 1 * * fri-mon/2", 2), "Sun 2001-01-07 01:00:00");
    CHECK_TEXT(nth_time("0 1 * * 6-7", 2), "Sun 2001-01-07 01:00:00");
    CHECK_TEXT(nth_time("0 0 30 2 *", 1), "never");
    CHECK_TEXT(nth_time("15 6 * * *|40 18 * * *", 2), "Mon 2001-01-01 18:40:00");
    CHECK_TEXT(nth_time("0 0 30 2 * | 0 9 * * sat||0 9 * * fri-sat|", 3),
               "Fri 2001-01-12 09:00:00");
    CronPattern both = parsed("*/20 * * * *|*/30 * * * *"), bad;
    CHECK_INT(cron_cycle(&both), 60 * CRON_MINUTE);
    CHECK(!cron_parse("* * * * *|* *", &bad, &text) && !cron_parse("|", &bad, &text));
}

static void test_cycles(void) {
    static const struct {
        const char *source;
        int64_t minutes;
    } cases[] = {
        {"* * * * *", 1},
        {"*/15 * * * *", 15},
        {"*/25 * * * *", 60},
        {"5 */6 * * *", 360},
        {"0 9 * * 0-7", 1440},
        {"0 9 * * 1", 10080},
        {"0 0 1 * *", CRON_LONGEST_CYCLE / CRON_MINUTE},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        CronPattern pattern = parsed(cases[i].source);
        CHECK_INT(cron_cycle(&pattern), cases[i].minutes * CRON_MINUTE);
    }
}

static void test_refusals(void) {
    static const char *const sources[] = {"",           "* * * * * *", "60 * * * *",  "* * 0 * *",
                                          "* * 32 * *", "*/0 * * * *", "1, * * * *",  "1- * * * *",
                                          "L * * * *",  "* * * * 8",   "* * * * monx"};
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        CronPattern pattern;
        text_truncate(&text, 0);
        CHECK(!cron_parse(sources[i], &pattern, &text) && text.length > 0);
    }
}

static void test_calendar_against_the_c_library(void) {
    const time_t start = 978307200;
    for (int64_t seconds = -1000000000; seconds < 20000000000; seconds += 7654321) {
        char expected[64];
        time_t instant = start + seconds;
        strftime(expected, sizeof expected, "%a %Y-%m-%d %H:%M:%S", gmtime(&instant));
        CHECK_TEXT(described(seconds * 1000), expected);
    }
}

int main(void) {
    test_next();
    test_cycles();
    test_refusals();
    test_calendar_against_the_c_library();
    text_free(&text);
    return check_finish();
}
