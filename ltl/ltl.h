// Formulas: parsing, names, and their division into parts that a search can refute.
#ifndef INICHECK_LTL_LTL_H
#define INICHECK_LTL_LTL_H

#include "ltl/automaton.h"
#include "typecheck/typecheck.h"

enum { LTL_MAXIMUM_NESTING = 200, LTL_MAXIMUM_BYTES = 64 * 1024 };

typedef enum {
    FORMULA_ATOM,
    FORMULA_NOT,
    FORMULA_AND,
    FORMULA_OR,
    FORMULA_IMPLIES,
    FORMULA_EQUIVALENT,
    FORMULA_ALWAYS,
    FORMULA_EVENTUALLY,
    FORMULA_UNTIL,
    FORMULA_WEAK_UNTIL,
    FORMULA_RELEASE,
    FORMULA_WITHIN,     // <>[<= bound]
    FORMULA_THROUGHOUT, // [][<= bound]
} FormulaKind;

typedef struct Formula {
    FormulaKind kind;
    Span span;
    struct Formula *left, *right; // a unary operator has only `left`
    int32_t atom;
    int64_t bound;
    Node *expression;     // of a FORMULA_ATOM
    const char *instance; // "i = 2" in one case of a temporal quantifier; else NULL
    bool is_temporal;     // it has a temporal operator, here or further in
    bool has_deadline;
} Formula;

// Something of the program that a formula names.
typedef struct {
    const char *name; // "main.x"
    Span span;
    bool starts_observation;     // the formula is judged once this has a value
    ARRAY(Variable *) variables; // several when handlers of one function each have their own
    Rule *label;
    ModelVariable *model;
    ChannelDeclaration *channel;
    const Function *each;         // its activations, or with a variable, that variable of each
    const Constructor *instances; // those that the newest activation of `maker` has built
    const Function *maker;
} Observed;

typedef enum { OBLIGATION_INVARIANT, OBLIGATION_AUTOMATON, OBLIGATION_DEADLINE } ObligationKind;

// A property holds when each of its obligations does.
typedef struct {
    ObligationKind kind;
    const Formula *formula;
    int32_t atom; // of an invariant: true in every state
    Automaton automaton;
    Deadline deadline;
} Obligation;

// A formula with more atoms than a Valuation has bits becomes a chain of properties, its shares.
// They differ only in their obligations and those atoms, and have one verdict together.
typedef struct Property {
    const char *name; // its name in the file, else its text
    const char *text;
    Span span;
    bool is_reach;    // `text` is a condition, and the formula says that it is never true
    Formula *written; // as it was parsed
    Formula *formula; // the conjunction of its obligations
    NodeList atoms; // expressions without effects; a largest part without temporal operators is one
    ARRAY(Observed) observed;
    ARRAY(Obligation) obligations;
    Valuation premises;       // atoms that make the formula hold emptily if they are never true
    Valuation first_premises; // those of them that do so by being false in the first state
    NodeList all_atoms;       // of all the shares: they say when the formula is first judged
    struct Property *next_share;
    bool is_later_share;
} Property;

typedef ARRAY(Property *) PropertyList;

// Each gives NULL after reporting an error. Without `timed`, a deadline is an error.
Property *ltl_from_text(Unit *unit, Typing *typing, const char *text, bool timed);
Property *ltl_from_condition(Unit *unit, Typing *typing, const char *text); // for --reach
Property *ltl_from_declaration(Unit *unit, Typing *typing, const FormulaDeclaration *declaration,
                               bool timed);

// The premises that count as met only if they are true in the first state that is judged.
Valuation ltl_first_state_premises(const Property *property);

// After a complete search has found that the formula holds, and met these atoms true: warns if a
// premise never was.
void ltl_warn_of_premises(const Unit *unit, const Property *property, Valuation true_atoms);

// For a formula that names the variable of one call, while another call was alive.
void ltl_warn_of_several_calls(const Unit *unit, const Observed *observed);

// The observed states of an execution. It goes on at `loop_start` after the last state; with
// loop_start == count it is only a beginning, and anything may follow.
typedef struct {
    const Valuation *states;
    size_t count, loop_start;
} Word;

typedef struct {
    bool is_broken;
    size_t position;      // the state that shows it, or `count` when only the endless part does
    size_t trigger;       // the state in which the broken part became due
    const char *sentence; // in plain words; `%1` stands for `position` and `%2` for `trigger`
} Judgement;

// Judges a formula without deadlines on the word itself, with no help from an automaton.
Judgement ltl_judge(const Unit *unit, const Formula *formula, Word word);

#endif
