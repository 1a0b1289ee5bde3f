#include "runtime/cron.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum {
    FIELD_COUNT = 5,
    MINUTES_PER_DAY = 24 * 60,
    DAYS_PER_CYCLE = 146097,
    LAST_DAY = 32,     // stands for L
    SECOND_SUNDAY = 7, // the same day as 0
};

static const char BLANKS[] = " \t";
static const char MONTH_NAMES[] = "JanFebMarAprMayJunJulAugSepOctNovDec";
static const char WEEKDAY_NAMES[] = "SunMonTueWedThuFriSat";

typedef struct {
    const char *title;
    int lowest, highest;
    const char *names; // three letters each, from the lowest value on
    int extra;         // a value past the highest that has a meaning, or 0
} Field;

static const Field FIELDS[FIELD_COUNT] = {
    {"minute", 0, 59, "", 0},
    {"hour", 0, 23, "", 0},
    {"day of the month", 1, 31, "", LAST_DAY},
    {"month", 1, 12, MONTH_NAMES, 0},
    {"day of the week", 0, 6, WEEKDAY_NAMES, SECOND_SUNDAY},
};

static uint64_t bit(int64_t position) {
    return UINT64_C(1) << position;
}

static uint64_t bits(int lowest, int highest) {
    return bit(highest + 1) - bit(lowest);
}

static bool accept(const char **cursor, char wanted) {
    if (toupper((unsigned char)**cursor) != wanted)
        return false;
    ++*cursor;
    return true;
}

// These two give -1 where there is none.
static int parse_digits(const char **cursor) {
    if (!isdigit((unsigned char)**cursor))
        return -1;
    int number = 0;
    for (; isdigit((unsigned char)**cursor); ++*cursor)
        number = number > 1000 ? number : number * 10 + (**cursor - '0');
    return number;
}

static int parse_value(const Field *field, const char **cursor) {
    for (size_t i = 0; field->names[3 * i]; i++) {
        if (strncasecmp(*cursor, field->names + 3 * i, 3) == 0) {
            *cursor += 3;
            return field->lowest + (int)i;
        }
    }
    if (field->extra == LAST_DAY && accept(cursor, 'L'))
        return LAST_DAY;
    int number = parse_digits(cursor);
    int highest = field->extra == SECOND_SUNDAY ? SECOND_SUNDAY : field->highest;
    return number >= field->lowest && number <= highest ? number : -1;
}

// A range that begins after its end goes round.
static uint64_t range_bits(const Field *field, int first, int last, int step) {
    if (field->extra == SECOND_SUNDAY && first == SECOND_SUNDAY && last != first)
        first = 0;
    uint64_t allowed = 0;
    for (int value = first, passed = 0;; passed++) {
        if (passed % step == 0)
            allowed |= bit(value);
        if (value == last)
            return allowed;
        value = value < field->highest || value < last ? value + 1 : field->lowest;
    }
}

// item = ("*" | value ["-" value]) ["/" digits]. Gives no bits for a bad one.
static uint64_t parse_item(const Field *field, const char **cursor) {
    int first = field->lowest, last = field->highest;
    if (!accept(cursor, '*')) {
        first = parse_value(field, cursor);
        if (accept(cursor, '-'))
            last = parse_value(field, cursor);
        else if (**cursor != '/' || first > field->highest)
            last = first;
    }
    int step = accept(cursor, '/') ? parse_digits(cursor) : 1;
    return first < 0 || last < 0 || step < 1 ? 0 : range_bits(field, first, last, step);
}

// field = item {"," item}
static uint64_t parse_field(const Field *field, const char *cursor, const char *end) {
    uint64_t allowed = 0;
    do {
        uint64_t item = parse_item(field, &cursor);
        if (!item)
            return 0;
        allowed |= item;
    } while (accept(&cursor, ','));
    return cursor == end ? allowed : 0;
}

static void explain_field(const Field *field, const char *start, size_t length, Text *problem) {
    text_format(problem, "`%.*s` is not valid as the %s: write `*`, or values from %d to %d",
                (int)length, start, field->title, field->lowest, field->highest);
    if (field->names[0])
        text_format(problem, " or names like `%.3s`", field->names);
    if (field->extra == LAST_DAY)
        text_add(problem, " or `L`");
    text_add(problem, ", in lists (a,b), ranges (a-b) and steps (*/n)");
}

static int count_fields(const char *text) {
    int count = 0;
    for (; *(text += strspn(text, BLANKS)); text += strcspn(text, BLANKS))
        count++;
    return count;
}

static bool parse_fields(const char *text, CronFields *pattern, Text *problem) {
    if (count_fields(text) != FIELD_COUNT) {
        text_format(problem,
                    "it needs 5 fields (minute, hour, day of the month, month, day of the week), "
                    "but has %d",
                    count_fields(text));
        return false;
    }
    uint64_t allowed[FIELD_COUNT];
    for (int i = 0; i < FIELD_COUNT; i++) {
        text += strspn(text, BLANKS);
        size_t length = strcspn(text, BLANKS);
        allowed[i] = parse_field(&FIELDS[i], text, text + length);
        if (!allowed[i]) {
            explain_field(&FIELDS[i], text, length, problem);
            return false;
        }
        text += length;
    }
    *pattern = (CronFields){
        .minutes = allowed[0],
        .hours = allowed[1],
        .days = allowed[2] & ~bit(LAST_DAY),
        .months = allowed[3],
        .weekdays = (allowed[4] | allowed[4] >> SECOND_SUNDAY) & bits(0, 6),
        .last_day = (allowed[2] & bit(LAST_DAY)) != 0,
    };
    return true;
}

// pattern = fields {"|" fields}. As in cron4j, nothing between two bars is no alternative.
bool cron_parse(const char *text, CronPattern *pattern, Text *problem) {
    Text alternative = {0};
    bool is_good = true;
    pattern->count = 0;
    for (text += strspn(text, "|"); is_good && (*text || !pattern->count);
         text += strspn(text, "|")) {
        text_truncate(&alternative, 0);
        text_add_bytes(&alternative, text, strcspn(text, "|"));
        text += alternative.length;
        if (pattern->count == CRON_MOST_ALTERNATIVES)
            text_format(problem, "inicheck takes at most %d alternatives", CRON_MOST_ALTERNATIVES);
        is_good = pattern->count < CRON_MOST_ALTERNATIVES &&
                  parse_fields(text_string(&alternative), &pattern->alternatives[pattern->count],
                               problem);
        pattern->count += is_good;
    }
    text_free(&alternative);
    return is_good;
}

typedef struct {
    int64_t year;
    int month, day, weekday;
} Date;

static int64_t floor_divide(int64_t dividend, int64_t divisor) {
    return dividend / divisor - (dividend % divisor < 0);
}

static int month_length(int64_t year, int month) {
    static const int lengths[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return lengths[month - 1] + (month == 2 && is_leap);
}

static int64_t days_in_first_years(int64_t years) {
    return years * 365 + years / 4 - years / 100 + years / 400;
}

static Date date_of(int64_t day_number) {
    int64_t cycles = floor_divide(day_number, DAYS_PER_CYCLE);
    int64_t left = day_number - cycles * DAYS_PER_CYCLE, years = left / 366;
    while (days_in_first_years(years + 1) <= left)
        years++;
    Date date = {.year = 2001 + cycles * 400 + years, .month = 1, .weekday = (int)((left + 1) % 7)};
    for (left -= days_in_first_years(years); left >= month_length(date.year, date.month);)
        left -= month_length(date.year, date.month++);
    date.day = (int)left + 1;
    return date;
}

static bool fits_date(const CronFields *pattern, Date date) {
    bool is_last = date.day == month_length(date.year, date.month);
    return pattern->months & bit(date.month) && pattern->weekdays & bit(date.weekday) &&
           (pattern->days & bit(date.day) || (pattern->last_day && is_last));
}

// Each date that exists falls on each weekday in some year.
static bool ever_fits(const CronFields *pattern) {
    if (!pattern->minutes || !pattern->hours || !pattern->weekdays)
        return false;
    for (int month = 1; month <= 12; month++)
        if (pattern->months & bit(month) &&
            (pattern->last_day || pattern->days & bits(1, month_length(2004, month))))
            return true;
    return false;
}

// The first minute of a day, from `minute` on, that fits; or -1.
static int64_t first_minute(const CronFields *pattern, int64_t minute) {
    for (int64_t hour = minute / 60, from = minute % 60; hour < 24; hour++, from = 0)
        if (pattern->hours & bit(hour) && pattern->minutes >> from)
            return hour * 60 + from + __builtin_ctzll(pattern->minutes >> from);
    return -1;
}

static int64_t next_fit(const CronFields *pattern, int64_t moment) {
    if (!ever_fits(pattern))
        return -1;
    int64_t from = floor_divide(moment, CRON_MINUTE) + 1;
    int64_t day = floor_divide(from, MINUTES_PER_DAY);
    for (from -= day * MINUTES_PER_DAY;; day++, from = 0) {
        int64_t minute = fits_date(pattern, date_of(day)) ? first_minute(pattern, from) : -1;
        if (minute >= 0)
            return (day * MINUTES_PER_DAY + minute) * CRON_MINUTE;
    }
}

int64_t cron_next(const CronPattern *pattern, int64_t moment) {
    int64_t soonest = -1;
    for (size_t i = 0; i < pattern->count; i++) {
        int64_t next = next_fit(&pattern->alternatives[i], moment);
        soonest = next != -1 && (soonest == -1 || next < soonest) ? next : soonest;
    }
    return soonest;
}

// The smallest turn of a ring of `width` bits that leaves it as it is.
static int64_t ring_period(uint64_t ring, int width) {
    int turn = 1;
    while (((ring >> turn | ring << (width - turn)) & bits(0, width - 1)) != ring)
        turn++;
    return turn;
}

static int64_t cycle_of(const CronFields *pattern) {
    if (!ever_fits(pattern))
        return CRON_MINUTE;
    uint64_t days = pattern->days | (pattern->last_day ? bit(31) : 0);
    if (days != bits(1, 31) || pattern->months != bits(1, 12))
        return CRON_LONGEST_CYCLE;
    if (pattern->weekdays != bits(0, 6))
        return INT64_C(7) * MINUTES_PER_DAY * CRON_MINUTE;
    if (pattern->hours != bits(0, 23))
        return ring_period(pattern->hours, 24) * 60 * CRON_MINUTE;
    return ring_period(pattern->minutes, 60) * CRON_MINUTE;
}

// Every cycle divides the longest, and so does their least common multiple.
int64_t cron_cycle(const CronPattern *pattern) {
    int64_t common = CRON_MINUTE;
    for (size_t i = 0; i < pattern->count; i++) {
        int64_t cycle = cycle_of(&pattern->alternatives[i]), divisor = common;
        for (int64_t rest = cycle; rest;) {
            int64_t next = divisor % rest;
            divisor = rest;
            rest = next;
        }
        common = common / divisor * cycle;
    }
    return common;
}

void cron_describe(int64_t moment, Text *text) {
    const int64_t seconds_per_day = INT64_C(60) * MINUTES_PER_DAY;
    int64_t seconds = floor_divide(moment, 1000), day = floor_divide(seconds, seconds_per_day);
    int second = (int)(seconds - day * seconds_per_day);
    Date date = date_of(day);
    text_format(text, "%.3s %04lld-%02d-%02d %02d:%02d:%02d",
                WEEKDAY_NAMES + (size_t)3 * (size_t)date.weekday, (long long)date.year, date.month,
                date.day, second / 3600, second / 60 % 60, second % 60);
}
