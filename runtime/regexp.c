#include "runtime/regexp.h"

#include "runtime/collections.h"
#include "runtime/regexp_syntax.h"
#include "runtime/unknown.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <ctype.h>
#include <pcre2.h>
#include <string.h>

enum { CACHE_SIZE = 256 };

// It keeps the pattern's text, because a StringId may be swept and used again.
typedef struct {
    Text pattern;
    pcre2_code *code;
    pcre2_match_data *match;
} Compiled;

struct RegexpCache {
    Compiled slots[CACHE_SIZE];
};

static void explain(int error, Text *problem) {
    PCRE2_UCHAR message[256];
    pcre2_get_error_message(error, message, sizeof message);
    text_add(problem, (const char *)message);
}

static pcre2_code *compile(const char *pattern, size_t size, Text *problem) {
    Text translation = {0};
    text_add(&translation, "(*ANYCRLF)");
    regexp_translate(pattern, size, &translation);
    int error;
    PCRE2_SIZE offset;
    pcre2_code *code = pcre2_compile((PCRE2_SPTR)translation.bytes, translation.length,
                                     PCRE2_UTF | PCRE2_NEVER_BACKSLASH_C, &error, &offset, NULL);
    text_free(&translation);
    if (!code)
        explain(error, problem);
    return code;
}

bool regexp_is_valid(const char *pattern, Text *problem) {
    pcre2_code *code = compile(pattern, strlen(pattern), problem);
    bool is_valid = code != NULL;
    pcre2_code_free(code);
    return is_valid;
}

static void forget(Compiled *compiled) {
    text_free(&compiled->pattern);
    pcre2_match_data_free(compiled->match);
    pcre2_code_free(compiled->code);
}

void regexp_free_cache(struct RegexpCache *cache) {
    for (size_t i = 0; cache && i < CACHE_SIZE; i++)
        forget(&cache->slots[i]);
    free(cache);
}

// NULL, and an error, for a bad pattern.
static const Compiled *compiled_for(Runtime *runtime, const String *pattern) {
    if (!runtime->regexps)
        runtime->regexps = memory_allocate(sizeof *runtime->regexps);
    Compiled *slot = &runtime->regexps->slots[pattern->hash % CACHE_SIZE];
    if (slot->code && slot->pattern.length == pattern->size &&
        memcmp(text_string(&slot->pattern), pattern->bytes, pattern->size) == 0)
        return slot;
    Text *problem = runtime_scratch(runtime);
    pcre2_code *code = compile(pattern->bytes, pattern->size, problem);
    if (!code) {
        runtime_stop(runtime, STOP_ERROR, "bad regular expression \"%s\": %s", pattern->bytes,
                     text_string(problem));
        return NULL;
    }
    forget(slot);
    *slot = (Compiled){.code = code, .match = pcre2_match_data_create_from_pattern(code, NULL)};
    if (!slot->match)
        memory_exhausted();
    text_add_bytes(&slot->pattern, pattern->bytes, pattern->size);
    return slot;
}

static bool search(Runtime *runtime, const Compiled *compiled, const String *subject, size_t from,
                   uint32_t options) {
    int result = pcre2_match(compiled->code, (PCRE2_SPTR)subject->bytes, subject->size, from,
                             options, compiled->match, NULL);
    if (result < 0 && result != PCRE2_ERROR_NOMATCH) {
        Text *problem = runtime_scratch(runtime);
        explain(result, problem);
        runtime_stop(runtime, STOP_CUT, "the regular expression \"%s\" could not be matched: %s",
                     text_string(&compiled->pattern), text_string(problem));
    }
    return result >= 0;
}

typedef struct {
    bool is_set;
    size_t start, end;
} Group;

static Group group_of(const Compiled *compiled, size_t number) {
    const PCRE2_SIZE *offsets = pcre2_get_ovector_pointer(compiled->match);
    if (number >= pcre2_get_ovector_count(compiled->match) || offsets[2 * number] == PCRE2_UNSET)
        return (Group){0};
    return (Group){true, offsets[2 * number], offsets[2 * number + 1]};
}

// Whether a match may leave one of the groups out: there is a choice between groups, or one that
// may be repeated no times. It errs towards yes.
static bool has_optional_group(const char *pattern) {
    uint64_t has_choice = 0, has_group = 0; // a bit for each open bracket, the innermost lowest
    for (const char *at = pattern; *at; at++) {
        if (*at == '\\' && at[1]) {
            at++;
        } else if (*at == '(') {
            has_group = (has_group | 1) << 1;
            has_choice <<= 1;
        } else if (*at == ')') {
            if ((at[1] && strchr("?*{", at[1])) || (has_choice & has_group & 1))
                return true;
            has_group >>= 1;
            has_choice >>= 1;
        }
        has_choice |= *at == '|';
    }
    return has_choice & has_group;
}

// `compiled` is NULL if the pattern is unknown too.
static void guess_groups(Runtime *runtime, const Compiled *compiled, Value *groups, size_t count) {
    bool may_be_unset = !compiled || has_optional_group(text_string(&compiled->pattern));
    for (size_t i = 0; i < count; i++) {
        bool is_surplus = compiled && i + 1 >= pcre2_get_ovector_count(compiled->match);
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
    const Compiled *compiled = compiled_for(runtime, runtime_string_of(runtime, pattern));
    if (compiled && subject.kind == VALUE_UNKNOWN) {
        unknown_read(runtime, subject);
        bool matches = unknown_matches(runtime, subject, pattern);
        guess_groups(runtime, compiled, groups, matches ? count : 0);
        return matches;
    }
    if (!compiled || !value_is_string(subject))
        return false;
    const String *string = runtime_string_of(runtime, subject);
    if (!search(runtime, compiled, string, 0, PCRE2_ANCHORED | PCRE2_ENDANCHORED))
        return false;
    for (size_t i = 0; i < count; i++) {
        Group group = group_of(compiled, i + 1);
        groups[i] = group.is_set ? runtime_string(runtime, string->bytes + group.start,
                                                  group.end - group.start)
                                 : value_undefined();
    }
    return true;
}

// Moves `found` on to the next match, as Java's Matcher.find does. It starts out zeroed.
static bool find_next(Runtime *runtime, const Compiled *compiled, const String *subject,
                      Group *found) {
    const char *from = subject->bytes + found->end;
    if (found->is_set && found->start == found->end) {
        if (found->end == subject->size)
            return false;
        text_next_code_point(&from);
    }
    // The first search has checked the encoding.
    if (!search(runtime, compiled, subject, (size_t)(from - subject->bytes),
                found->is_set ? PCRE2_NO_UTF_CHECK : 0))
        return false;
    *found = group_of(compiled, 0);
    return true;
}

// Reads the `1` or `{name}` after a `$`. Negative if the pattern has no such group.
static int read_group_number(const Compiled *compiled, const char **cursor) {
    int count = (int)pcre2_get_ovector_count(compiled->match);
    const char *close = strchr(*cursor, '}');
    if (**cursor == '{' && close) {
        Text name = {0};
        text_add_bytes(&name, *cursor + 1, (size_t)(close - *cursor - 1));
        int number =
            pcre2_substring_number_from_name(compiled->code, (PCRE2_SPTR)text_string(&name));
        text_free(&name);
        *cursor = close + 1;
        return number;
    }
    if (!isdigit((unsigned char)**cursor))
        return -1;
    int number = *(*cursor)++ - '0';
    while (isdigit((unsigned char)**cursor) && number * 10 + (**cursor - '0') < count)
        number = number * 10 + (*(*cursor)++ - '0');
    return number < count ? number : -1;
}

static bool add_replacement(const Compiled *compiled, const String *subject,
                            const String *replacement, Text *text) {
    const char *cursor = replacement->bytes, *end = cursor + replacement->size;
    while (cursor < end) {
        char byte = *cursor++;
        if (byte == '$') {
            int number = read_group_number(compiled, &cursor);
            if (number < 0)
                return false;
            Group group = group_of(compiled, (size_t)number);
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
    const Compiled *compiled = compiled_for(runtime, pattern);
    if (!compiled)
        return value_undefined();
    Text *text = runtime_scratch(runtime);
    size_t done = 0;
    for (Group found = {0}; find_next(runtime, compiled, subject, &found);) {
        text_add_bytes(text, subject->bytes + done, found.start - done);
        if (!add_replacement(compiled, subject, replacement, text))
            return runtime_stop(runtime, STOP_ERROR, "bad replacement \"%s\"", replacement->bytes);
        done = found.end;
        if (only_first || text->length > RUNTIME_LONGEST_STRING)
            break;
    }
    text_add_bytes(text, subject->bytes + done, subject->size - done);
    return runtime_scratch_string(runtime);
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
    const Compiled *compiled = compiled_for(runtime, pattern);
    if (!compiled)
        return value_undefined();
    Value list = collection_new(runtime);
    size_t done = 0, held_back = 0;
    for (Group found = {0}; find_next(runtime, compiled, subject, &found); done = found.end)
        if (found.end > 0)
            add_piece(runtime, list, subject->bytes + done, found.start - done, &held_back);
    add_piece(runtime, list, subject->bytes + done, subject->size - done, &held_back);
    if (subject->size == 0)
        collection_append(runtime, list, runtime_string(runtime, "", 0));
    return list;
}
