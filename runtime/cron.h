// Cron patterns and the calendar. A moment is in milliseconds from Monday 2001-01-01 00:00.
#ifndef INICHECK_RUNTIME_CRON_H
#define INICHECK_RUNTIME_CRON_H

#include "base/text.h"

#include <stdbool.h>

enum { CRON_MINUTE = 60000, CRON_MOST_ALTERNATIVES = 64 };

// The Gregorian calendar repeats after 400 years, weekdays included.
#define CRON_LONGEST_CYCLE (INT64_C(146097) * 24 * 60 * CRON_MINUTE)

// Bit n is set when the field allows n.
typedef struct {
    uint64_t minutes, hours, days, months, weekdays;
    bool last_day;
} CronFields;

// A moment fits if it fits any of the alternatives, which are written with `|` between them.
typedef struct {
    CronFields alternatives[CRON_MOST_ALTERNATIVES];
    size_t count;
} CronPattern;

// For a bad pattern, appends what is wrong to `problem`.
bool cron_parse(const char *text, CronPattern *pattern, Text *problem);

// The first moment after `moment` that fits, or -1 if none ever does.
int64_t cron_next(const CronPattern *pattern, int64_t moment);

// The shortest time after which each alternative repeats. It divides CRON_LONGEST_CYCLE.
int64_t cron_cycle(const CronPattern *pattern);

// Appends the moment as "Mon 2001-01-01 09:00:00".
void cron_describe(int64_t moment, Text *text);

#endif
