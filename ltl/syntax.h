// The grammar of formulas. Their atoms are left to the parser of expressions.
#ifndef INICHECK_LTL_SYNTAX_H
#define INICHECK_LTL_SYNTAX_H

#include "ltl/atoms.h"
#include "ltl/tokens.h"

// NULL after an error. The atoms are not resolved yet.
Formula *ltl_parse(Atoms *atoms, Span span);

// The rest is shared by the parts of the grammar.

// A variable of a quantifier around the place that is being parsed.
typedef struct {
    const char *name;
    bool has_value; // in one case of a temporal quantifier
    int64_t value;
} FormulaVariable;

typedef struct {
    Unit *unit;
    Atoms *atoms;
    FormulaToken *tokens;
    const FormulaToken *token; // the next to be taken
    int depth;
    ARRAY(FormulaVariable) variables;
    bool is_trial;        // it is not known yet whether a quantifier around is temporal
    const char *instance; // as in Formula
    size_t case_count;    // of all temporal quantifiers so far
} FormulaParser;

// syntax.c
Formula *ltl_fail(FormulaParser *parser, const FormulaToken *token, const char *message);
Formula *ltl_parse_to_closer(FormulaParser *parser, const FormulaToken *first);
bool ltl_begins_operand(const FormulaToken *token);
bool ltl_program_has_name(const Unit *unit, const char *name);

// quantifiers.c
const FormulaToken *ltl_quantifier_bar(const FormulaToken *word); // NULL unless one begins there
// The atom from `first` up to `end`, or all the cases if it is a temporal quantifier.
Formula *ltl_parse_quantified(FormulaParser *parser, const FormulaToken *first,
                              const FormulaToken *end);
// Whether the `&` joins lists, and so is no `&&`.
bool ltl_ampersand_joins(FormulaParser *parser, const FormulaToken *ampersand);

// ctl.c: reports, and gives true, if an operator of CTL begins at the next token.
bool ltl_refuse_ctl(FormulaParser *parser);

#endif
