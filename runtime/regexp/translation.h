// A Java pattern as a pattern for PCRE2. No flag and no named class is left to PCRE2, whose meaning
// of them differs. What it has no word for is a test, which it calls as `(?C{NUMBER})`.
#ifndef INICHECK_RUNTIME_REGEXP_TRANSLATION_H
#define INICHECK_RUNTIME_REGEXP_TRANSLATION_H

#include "runtime/regexp/sets.h"

typedef enum {
    TEST_SET,          // the next character is in `set`
    TEST_BOUNDARY,     // `\b`
    TEST_PREVIOUS_END, // `\G`
    TEST_LOOK_BEHIND,  // notes where a lookbehind stands
    TEST_ARRIVAL,      // its body has come to that place, which is the one of test `partner`
    TEST_ASCII,        // what follows, `construct`, is matched as in Java only on ASCII text
} RegexpTestKind;

typedef struct {
    RegexpTestKind kind;
    const CharacterSet *set;
    bool is_negated, is_unicode;
    size_t partner;
    size_t reach; // of a lookbehind that Java, which counts UTF-16 units, may begin in a character
    size_t position;
    const char *construct;
} RegexpTest;

// Java does not undo a capture when it backs out of a lookaround, of an atomic group, or of a round
// of a loop that has no choices. If the match then takes another way, the capture stays.
typedef struct {
    const char *name; // or NULL
    bool is_never_undone, may_be_passed_by;
    bool is_repeated; // by a loop that has no choices
    bool is_closed, is_referred_to;
} RegexpGroup;

typedef struct {
    Arena arena;
    Text pcre;
    ARRAY(RegexpTest) tests;
    ARRAY(RegexpGroup) groups; // from group 1 on
    bool has_optional_group;   // a match may leave one of them unset
    const char *problem;       // or NULL
    bool is_unsupported;       // the problem is inicheck's: Java may take the pattern
} RegexpTranslation;

void regexp_translate(const char *pattern, size_t size, RegexpTranslation *translation);
void regexp_free_translation(RegexpTranslation *translation);

size_t regexp_group_number(const RegexpTranslation *translation, const char *name); // or 0

// Whether Java may give the group another text than PCRE2 does.
static inline bool regexp_group_is_unsure(const RegexpGroup *group) {
    return group->is_never_undone && group->may_be_passed_by;
}

#define REGEXP_UNSURE_GROUP                                                                        \
    "the text of a group that may be repeated or left out, and stands in a lookaround, an atomic " \
    "group or a repetition of fixed length"

#endif
