#include "runtime/regexp/sets.h"

#include "runtime/unicode.h"

#include <unictype.h>

CharacterSet *set_new(Arena *arena, CharacterSet set) {
    return arena_copy(arena, &set, sizeof set);
}

CharacterSet *set_of_ranges(Arena *arena, const char *ends) {
    CharacterSet *set = set_new(arena, (CharacterSet){.kind = SET_UNION});
    while (*ends) {
        uint32_t low = text_next_code_point(&ends), high = text_next_code_point(&ends);
        ARENA_PUSH(arena, &set->members, set_of_range(arena, low, high, 0));
    }
    return set;
}

const CharacterSet *set_complement(Arena *arena, const CharacterSet *set, bool is_wanted) {
    if (!set || !is_wanted)
        return set;
    CharacterSet *complement = set_new(arena, (CharacterSet){.kind = SET_COMPLEMENT});
    ARENA_PUSH(arena, &complement->members, set);
    return complement;
}

const CharacterSet *set_of_character(Arena *arena, uint32_t character, unsigned flags,
                                     bool in_run) {
    if (!(flags & REGEXP_ANY_CASE) || !(flags & REGEXP_UNICODE_CASE))
        return set_of_range(arena, character, character, flags);
    if (!in_run && unicode_upper(character) == unicode_fold(character))
        return set_of_range(arena, character, character, 0);
    return set_new(arena, (CharacterSet){.kind = SET_FOLDED, .low = unicode_fold(character)});
}

const CharacterSet *set_of_range(Arena *arena, uint32_t low, uint32_t high, unsigned flags) {
    return set_new(
        arena,
        (CharacterSet){.kind = flags & REGEXP_ANY_CASE ? SET_RANGE_OF_CASE : SET_RANGE,
                       .low = low,
                       .high = high,
                       .is_unicode = flags & REGEXP_ANY_CASE && flags & REGEXP_UNICODE_CASE});
}

static bool spans(const CharacterSet *range, uint32_t character) {
    return range->low <= character && character <= range->high;
}

static bool has_member_that_says(const CharacterSet *set, uint32_t character, bool answer) {
    for (size_t i = 0; i < set->members.count; i++)
        if (set_has(set->members.items[i], character) == answer)
            return true;
    return false;
}

bool set_has(const CharacterSet *set, uint32_t character) {
    switch (set->kind) {
    case SET_RANGE:
        return spans(set, character);
    case SET_RANGE_OF_CASE:
        return spans(set, character) ||
               ((set->is_unicode || character <= REGEXP_LAST_ASCII) &&
                (spans(set, unicode_upper(character)) || spans(set, unicode_fold(character))));
    case SET_FOLDED:
        return character == set->low || unicode_fold(character) == set->low;
    case SET_CATEGORIES:
        return uc_is_general_category_withtable(character, set->low);
    case SET_SCRIPT:
        return uc_script(character) == set->script;
    case SET_PROPERTY:
        return set->has(character);
    case SET_UNION:
        return has_member_that_says(set, character, true);
    case SET_INTERSECTION:
        return !has_member_that_says(set, character, false);
    case SET_COMPLEMENT:
        return !set_has(set->members.items[0], character);
    }
    return false;
}

static Share share_of_members(const CharacterSet *set, uint32_t first) {
    Share share = set->kind == SET_UNION ? SHARE_NONE : SHARE_ALL;
    for (size_t i = 0; i < set->members.count; i++) {
        Share member = set_share(set->members.items[i], first);
        share = (set->kind == SET_UNION) == (member > share) ? member : share;
    }
    return share;
}

// No character beyond U+FFFF differs only in case from one before it.
Share set_share(const CharacterSet *set, uint32_t first) {
    bool is_short = first > REGEXP_LAST_SHORT;
    switch (set->kind) {
    case SET_RANGE:
    case SET_RANGE_OF_CASE:
        if (set->high < first && (!set->is_unicode || is_short))
            return SHARE_NONE;
        return set->low <= first && set->high == REGEXP_LAST_CHARACTER ? SHARE_ALL : SHARE_SOME;
    case SET_FOLDED:
        return is_short && set->low < first ? SHARE_NONE : SHARE_SOME;
    case SET_UNION:
    case SET_INTERSECTION:
        return share_of_members(set, first);
    case SET_COMPLEMENT:
        return (Share)(SHARE_ALL - set_share(set->members.items[0], first));
    default:
        return SHARE_SOME;
    }
}
