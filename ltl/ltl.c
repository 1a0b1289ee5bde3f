#include "ltl/ltl.h"

#include "ltl/atoms.h"
#include "ltl/obligations.h"
#include "ltl/syntax.h"

#include <string.h>

Property *ltl_from_declaration(Unit *unit, Typing *typing, const FormulaDeclaration *declaration,
                               bool timed) {
    Formula *formula = ltl_parse(unit, declaration->formula, declaration->is_predicate);
    if (!formula)
        return NULL;
    Property *property = ARENA_NEW(unit->arena, Property);
    property->name = declaration->name;
    property->span = formula->span;
    property->text = source_text(unit->sources, formula->span);
    if (!ltl_resolve_atoms(unit, typing, property, formula, declaration->is_predicate) ||
        !ltl_divide(unit, property, formula, timed))
        return NULL;
    return property;
}

Property *ltl_from_text(Unit *unit, Typing *typing, const char *text, bool timed) {
    const char *problem = NULL;
    const Source *source =
        source_add(unit->sources, SOURCE_FORMULA, "<formula>", text, strlen(text), &problem);
    if (!source) {
        diagnostics_error(unit->diagnostics, (Span){0}, "formula-syntax",
                          "cannot read the formula: %s", problem);
        return NULL;
    }
    FormulaDeclaration declaration = {.name = source->text,
                                      .formula = {source->id, 0, source->length}};
    return ltl_from_declaration(unit, typing, &declaration, timed);
}
