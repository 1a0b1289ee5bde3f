#include "ltl/ltl.h"

#include "ltl/advice.h"
#include "ltl/atoms.h"
#include "ltl/formula.h"
#include "ltl/obligations.h"
#include "ltl/syntax.h"

#include <string.h>

// A condition can be reached exactly when `[]!condition` is violated.
static Formula *never(Unit *unit, Formula *condition) {
    if (condition->is_temporal) {
        diagnostics_error(unit->diagnostics, condition->span, "formula-syntax",
                          "`reach` takes a condition, without temporal operators; check a formula "
                          "with `ltl`");
        return NULL;
    }
    Formula *negation = formula_new(unit->arena, FORMULA_NOT, condition->span, condition, NULL);
    return formula_new(unit->arena, FORMULA_ALWAYS, condition->span, negation, NULL);
}

Property *ltl_from_declaration(Unit *unit, Typing *typing, const FormulaDeclaration *declaration,
                               bool timed) {
    Property *property = ARENA_NEW(unit->arena, Property);
    Atoms atoms = {unit, typing, property, declaration->is_predicate, {0}};
    Formula *formula = property->written = ltl_parse(&atoms, declaration->formula);
    if (formula && declaration->is_reach)
        formula = never(unit, formula);
    if (!formula)
        return NULL;
    property->name = declaration->name;
    property->is_reach = declaration->is_reach;
    property->span = formula->span;
    property->text = source_text(unit->sources, formula->span);
    if (!ltl_resolve_atoms(&atoms, formula) || !ltl_divide(unit, property, formula, timed))
        return NULL;
    ltl_advise(&atoms, formula, declaration->formula);
    return property;
}

static Property *from_text(Unit *unit, Typing *typing, const char *text, bool is_reach,
                           bool timed) {
    const char *problem = NULL;
    const Source *source =
        source_add(unit->sources, SOURCE_FORMULA, "<formula>", text, strlen(text), &problem);
    if (!source) {
        diagnostics_error(unit->diagnostics, (Span){0}, "formula-syntax",
                          "cannot read the formula: %s", problem);
        return NULL;
    }
    FormulaDeclaration declaration = {
        .name = source->text, .formula = {source->id, 0, source->length}, .is_reach = is_reach};
    return ltl_from_declaration(unit, typing, &declaration, timed);
}

Property *ltl_from_text(Unit *unit, Typing *typing, const char *text, bool timed) {
    return from_text(unit, typing, text, false, timed);
}

Property *ltl_from_condition(Unit *unit, Typing *typing, const char *text) {
    return from_text(unit, typing, text, true, false);
}
