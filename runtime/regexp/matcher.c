#include "runtime/regexp/matcher.h"

#include "runtime/unicode.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <stdio.h>
#include <unictype.h>
#include <unistr.h>

enum { GO_ON = 0, GO_BACK = 1 }; // what a test tells PCRE2

typedef struct {
    const uint8_t *start, *here, *end;
} Place;

static uint32_t character_at(Place place) {
    ucs4_t character = 0;
    if (place.here < place.end)
        u8_mbtouc(&character, place.here, (size_t)(place.end - place.here));
    return character;
}

static bool step_back(Place *place) {
    ucs4_t character;
    const uint8_t *before = u8_prev(&character, place->here, place->start);
    place->here = before ? before : place->here;
    return before != NULL;
}

// Java 17 takes letters of every script for part of a word, though `\w` does not, and the marks on
// them. It goes back over those marks by UTF-16 units, and so stops at a long character.
static bool is_in_word(Place place, bool is_unicode) {
    uint32_t character = character_at(place);
    if (is_unicode ? unicode_is_word(character)
                   : character == '_' || unicode_is_letter_or_digit(character))
        return true;
    while (uc_is_general_category_withtable(character, UC_CATEGORY_MASK_Mn) && step_back(&place) &&
           (character = character_at(place)) <= REGEXP_LAST_SHORT)
        if (unicode_is_letter_or_digit(character))
            return true;
    return false;
}

static bool is_boundary(Place place, bool is_unicode) {
    bool is_word_after = is_in_word(place, is_unicode);
    return is_word_after != (step_back(&place) && is_in_word(place, is_unicode));
}

static bool follows_long_character(Place place, size_t reach) {
    for (; reach > 0 && step_back(&place); reach--)
        if (character_at(place) > REGEXP_LAST_SHORT)
            return true;
    return false;
}

static bool is_ascii(Place place) {
    for (const uint8_t *byte = place.start; byte < place.end; byte++)
        if (*byte > REGEXP_LAST_ASCII)
            return false;
    return true;
}

static int give_up(Matcher *matcher, const char *construct, const char *where) {
    snprintf(matcher->explanation, sizeof matcher->explanation, "%s %s", construct, where);
    matcher->problem = matcher->explanation;
    return PCRE2_ERROR_CALLOUT;
}

static int run_test(pcre2_callout_block *call, void *context) {
    Matcher *matcher = context;
    RegexpTest *tests = matcher->translation.tests.items;
    RegexpTest *test = &tests[strtoul((const char *)call->callout_string, NULL, 10)];
    size_t position = call->current_position;
    Place place = {call->subject, call->subject + position, call->subject + call->subject_length};
    switch (test->kind) {
    case TEST_SET:
        return set_has(test->set, character_at(place)) ? GO_ON : GO_BACK;
    case TEST_BOUNDARY:
        return is_boundary(place, test->is_unicode) != test->is_negated ? GO_ON : GO_BACK;
    case TEST_PREVIOUS_END:
        return position == matcher->previous_end ? GO_ON : GO_BACK;
    case TEST_LOOK_BEHIND:
        test->position = position;
        return follows_long_character(place, test->reach)
                   ? give_up(matcher, "a lookbehind", "over a character beyond U+FFFF")
                   : GO_ON;
    case TEST_ARRIVAL:
        return position == tests[test->partner].position ? GO_ON : GO_BACK;
    case TEST_ASCII:
        return is_ascii(place) ? GO_ON : give_up(matcher, test->construct, "on text beyond ASCII");
    }
    return GO_BACK;
}

static const char *explain(Matcher *matcher, const char *what, int error) {
    PCRE2_UCHAR message[128];
    pcre2_get_error_message(error, message, sizeof message);
    snprintf(matcher->explanation, sizeof matcher->explanation, "%s (PCRE2: %s)", what,
             (const char *)message);
    return matcher->explanation;
}

void matcher_init(Matcher *matcher, const char *pattern, size_t size) {
    RegexpTranslation *translation = &matcher->translation;
    *matcher = (Matcher){0};
    regexp_translate(pattern, size, translation);
    if (translation->problem)
        return;
    int error;
    PCRE2_SIZE offset;
    // The shortcuts do not reckon with tests, and differ between releases.
    matcher->code = pcre2_compile(
        (PCRE2_SPTR)text_string(&translation->pcre), translation->pcre.length,
        PCRE2_UTF | PCRE2_NO_AUTO_POSSESS | PCRE2_NO_START_OPTIMIZE | PCRE2_NO_DOTSTAR_ANCHOR,
        &error, &offset, NULL);
    if (!matcher->code) {
        translation->problem = explain(matcher, "so large a pattern", error);
        translation->is_unsupported = true;
        return;
    }
    matcher->match = pcre2_match_data_create_from_pattern(matcher->code, NULL);
    matcher->context = pcre2_match_context_create(NULL);
    if (!matcher->match || !matcher->context)
        memory_exhausted();
}

void matcher_free(Matcher *matcher) {
    regexp_free_translation(&matcher->translation);
    pcre2_match_context_free(matcher->context);
    pcre2_match_data_free(matcher->match);
    pcre2_code_free(matcher->code);
}

static bool search(Matcher *matcher, const char *subject, size_t size, size_t from,
                   uint32_t options) {
    matcher->problem = NULL;
    pcre2_set_callout(matcher->context, run_test, matcher);
    int result = pcre2_match(matcher->code, (PCRE2_SPTR)subject, size, from, options,
                             matcher->match, matcher->context);
    if (result < 0 && result != PCRE2_ERROR_NOMATCH && !matcher->problem)
        matcher->problem = explain(matcher, "this text", result);
    return result >= 0;
}

bool matcher_matches(Matcher *matcher, const char *subject, size_t size) {
    matcher->previous_end = 0;
    return search(matcher, subject, size, 0, PCRE2_ANCHORED | PCRE2_ENDANCHORED);
}

bool matcher_find(Matcher *matcher, const char *subject, size_t size, MatchedGroup *found) {
    const char *from = subject + found->end;
    if (found->is_set && found->start == found->end) {
        if (found->end == size)
            return false;
        text_next_code_point(&from);
    }
    matcher->previous_end = found->end;
    // The first search has checked the encoding.
    if (!search(matcher, subject, size, (size_t)(from - subject),
                found->is_set ? PCRE2_NO_UTF_CHECK : 0))
        return false;
    *found = matcher_group(matcher, 0);
    return true;
}

MatchedGroup matcher_group(Matcher *matcher, size_t number) {
    const PCRE2_SIZE *offsets = pcre2_get_ovector_pointer(matcher->match);
    if (number > matcher->translation.groups.count)
        return (MatchedGroup){0};
    if (number && regexp_group_is_unsure(&matcher->translation.groups.items[number - 1]))
        matcher->problem = REGEXP_UNSURE_GROUP;
    if (offsets[2 * number] == PCRE2_UNSET)
        return (MatchedGroup){0};
    return (MatchedGroup){true, offsets[2 * number], offsets[2 * number + 1]};
}
