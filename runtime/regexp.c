#include "runtime/regexp.h"

#include "runtime/collections.h"
#include "runtime/regexp/matcher.h"
#include "runtime/unknown.h"

#include <ctype.h>
#include <string.h>

enum { CACHE_SIZE = 256 };

// It keeps the pattern's text, because a StringId may be swept and used again.
typedef struct {
    Text pattern;
    Matcher matcher;
} Compiled;

struct RegexpCache {
    Compiled *slots[CACHE_SIZE];
};

static void explain(const RegexpTranslation *translation, Text *problem) {
    text_format(problem,
                translation->is_unsupported ? "inicheck cannot match %s as Java does" : "%s",
                translation->problem);
}

bool regexp_is_valid(const char *pattern, Text *problem) {
    Matcher matcher;
    matcher_init(&matcher, pattern, strlen(pattern));
    bool is_valid = !matcher.translation.problem;
    if (!is_valid)
        explain(&matcher.translation, problem);
    matcher_free(&matcher);
    return is_valid;
}

static void forget(Compiled *compiled) {
    if (!compiled)
        return;
    text_free(&compiled->pattern);
    matcher_free(&compiled->matcher);
    free(compiled);
}

void regexp_free_cache(struct RegexpCache *cache) {
    for (size_t i = 0; cache && i < CACHE_SIZE; i++)
        forget(cache->slots[i]);
    free(cache);
}

// NULL, and a stop, for a pattern that is bad or not supported.
static Compiled *compiled_for(Runtime *runtime, const String *pattern) {
    if (!runtime->regexps)
        runtime->regexps = memory_allocate(sizeof *runtime->regexps);
    Compiled **slot = &runtime->regexps->slots[pattern->hash % CACHE_SIZE];
    if (!*slot || (*slot)->pattern.length != pattern->size ||
        memcmp(text_string(&(*slot)->pattern), pattern->bytes, pattern->size) != 0) {
        forget(*slot);
        *slot = memory_allocate(sizeof **slot);
        text_add_bytes(&(*slot)->pattern, pattern->bytes, pattern->size);
        matcher_init(&(*slot)->matcher, pattern->bytes, pattern->size);
    }
    const RegexpTranslation *translation = &(*slot)->matcher.translation;
    if (!translation->problem)
        return *slot;
    Text *problem = runtime_scratch(runtime);
    explain(translation, problem);
    runtime_stop(runtime, translation->is_unsupported ? STOP_CUT : STOP_ERROR,
                 "%s regular expression \"%s\": %s", translation->is_unsupported ? "in the" : "bad",
                 pattern->bytes, text_string(problem));
    return NULL;
}

// Call it after the last use of a match. False, and a stop, if Java's answer is not known.
static bool has_answer(Runtime *runtime, const Compiled *compiled) {
    if (compiled->matcher.problem)
        runtime_stop(runtime, STOP_CUT,
                     "in the regular expression \"%s\": inicheck cannot match %s as Java does",
                     text_string(&compiled->pattern), compiled->matcher.problem);
    return !compiled->matcher.problem;
}

// `compiled` is NULL if the pattern is unknown too.
static void guess_groups(Runtime *runtime, const Compiled *compiled, Value *groups, size_t count) {
    bool may_be_unset = !compiled || compiled->matcher.translation.has_optional_group;
    for (size_t i = 0; i < count; i++) {
        bool is_surplus = compiled && i >= compiled->matcher.translation.groups.count;
        bool is_unset =
            is_surplus ? !runtime->as_version_1 : may_be_unset && unknown_guess_failure(runtime);
        groups[i] = is_unset ? value_undefined() : unknown_new(runtime, MAY_BE_STRING);
    }
}

bool regexp_match(Runtime *runtime, Value subject, Value pattern, Value *groups, size_t count) {
    subject = unknown_resolve(runtime, subject);
    pattern = unknown_resolve(runtime, pattern);
    if (pattern.kind == VALUE_UNKNOWN && !unknown_guess(runtime)) {
        bool matches = value_is_defined(subject) && unknown_guess(runtime);
        guess_groups(runtime, NULL, groups, matches ? count : 0);
        return matches;
    }
    if (!value_is_string(pattern)) {
        runtime_stop(runtime, STOP_ERROR, "the pattern is not a regular expression");
        return false;
    }
    Compiled *compiled = compiled_for(runtime, runtime_string_of(runtime, pattern));
    if (compiled && subject.kind == VALUE_UNKNOWN) {
        unknown_read(runtime, subject);
        bool matches = unknown_matches(runtime, subject, pattern);
        guess_groups(runtime, compiled, groups, matches ? count : 0);
        return matches;
    }
    if (!compiled || !value_is_string(subject))
        return false;
    const String *string = runtime_string_of(runtime, subject);
    bool matches = matcher_matches(&compiled->matcher, string->bytes, string->size);
    for (size_t i = 0; matches && i < count; i++) {
        MatchedGroup group = matcher_group(&compiled->matcher, i + 1);
        groups[i] = group.is_set ? runtime_string(runtime, string->bytes + group.start,
                                                  group.end - group.start)
                                 : value_undefined();
    }
    return has_answer(runtime, compiled) && matches;
}

// Reads the `1` or `{name}` after a `$`. Negative if the pattern has no such group.
static int read_group_number(const Compiled *compiled, const char **cursor) {
    const RegexpTranslation *translation = &compiled->matcher.translation;
    int count = (int)translation->groups.count + 1;
    const char *close = strchr(*cursor, '}');
    if (**cursor == '{' && close) {
        Text name = {0};
        text_add_bytes(&name, *cursor + 1, (size_t)(close - *cursor - 1));
        int number = (int)regexp_group_number(translation, text_string(&name));
        text_free(&name);
        *cursor = close + 1;
        return number ? number : -1;
    }
    if (!isdigit((unsigned char)**cursor))
        return -1;
    int number = *(*cursor)++ - '0';
    while (isdigit((unsigned char)**cursor) && number * 10 + (**cursor - '0') < count)
        number = number * 10 + (*(*cursor)++ - '0');
    return number < count ? number : -1;
}

static bool add_replacement(Compiled *compiled, const String *subject, const String *replacement,
                            Text *text) {
    const char *cursor = replacement->bytes, *end = cursor + replacement->size;
    while (cursor < end) {
        char byte = *cursor++;
        if (byte == '$') {
            int number = read_group_number(compiled, &cursor);
            if (number < 0)
                return false;
            MatchedGroup group = matcher_group(&compiled->matcher, (size_t)number);
            text_add_bytes(text, subject->bytes + group.start, group.end - group.start);
        } else if (byte != '\\') {
            text_add_char(text, byte);
        } else if (cursor < end) {
            text_add_char(text, *cursor++);
        } else {
            return false;
        }
    }
    return true;
}

Value regexp_replace(Runtime *runtime, const String *subject, const String *pattern,
                     const String *replacement, bool only_first) {
    Compiled *compiled = compiled_for(runtime, pattern);
    if (!compiled)
        return value_undefined();
    Text *text = runtime_scratch(runtime);
    size_t done = 0;
    for (MatchedGroup found = {0};
         matcher_find(&compiled->matcher, subject->bytes, subject->size, &found);) {
        text_add_bytes(text, subject->bytes + done, found.start - done);
        if (!add_replacement(compiled, subject, replacement, text))
            return runtime_stop(runtime, STOP_ERROR, "bad replacement \"%s\"", replacement->bytes);
        done = found.end;
        if (only_first || compiled->matcher.problem || text->length > RUNTIME_LONGEST_STRING)
            break;
    }
    text_add_bytes(text, subject->bytes + done, subject->size - done);
    return has_answer(runtime, compiled) ? runtime_scratch_string(runtime) : value_undefined();
}

// Empty pieces are held back, because those at the end are dropped.
static void add_piece(Runtime *runtime, Value list, const char *bytes, size_t size,
                      size_t *held_back) {
    if (size == 0) {
        ++*held_back;
        return;
    }
    for (; *held_back > 0; --*held_back)
        collection_append(runtime, list, runtime_string(runtime, "", 0));
    collection_append(runtime, list, runtime_string(runtime, bytes, size));
}

Value regexp_split(Runtime *runtime, const String *subject, const String *pattern) {
    Compiled *compiled = compiled_for(runtime, pattern);
    if (!compiled)
        return value_undefined();
    Value list = collection_new(runtime);
    size_t done = 0, held_back = 0;
    for (MatchedGroup found = {0};
         matcher_find(&compiled->matcher, subject->bytes, subject->size, &found); done = found.end)
        if (found.end > 0)
            add_piece(runtime, list, subject->bytes + done, found.start - done, &held_back);
    add_piece(runtime, list, subject->bytes + done, subject->size - done, &held_back);
    if (subject->size == 0)
        collection_append(runtime, list, runtime_string(runtime, "", 0));
    return has_answer(runtime, compiled) ? list : value_undefined();
}
