// The operators and number types that the syntax tree, the step graph and the runtime share.
#ifndef INICHECK_RUNTIME_OPERATORS_H
#define INICHECK_RUNTIME_OPERATORS_H

typedef enum { DIALECT_SPEC, DIALECT_2019 } Dialect;

typedef enum {
    OPERATOR_ADD,
    OPERATOR_SUBTRACT,
    OPERATOR_MULTIPLY,
    OPERATOR_DIVIDE,
    OPERATOR_REMAINDER,
    OPERATOR_JOIN, // &
    OPERATOR_EQUAL,
    OPERATOR_NOT_EQUAL,
    OPERATOR_LESS,
    OPERATOR_LESS_EQUAL,
    OPERATOR_GREATER,
    OPERATOR_GREATER_EQUAL,
    OPERATOR_AND,
    OPERATOR_OR,
} Operator;

typedef enum { QUANTIFIER_ALL, QUANTIFIER_SOME, QUANTIFIER_COUNT, QUANTIFIER_CHOOSE } Quantifier;

// The number tower, narrowest first, as the target of a conversion.
typedef enum {
    NUMBER_AS_IS,
    NUMBER_BYTE,
    NUMBER_INT,
    NUMBER_LONG,
    NUMBER_FLOAT,
    NUMBER_DOUBLE,
    NUMBER_LIKE_OLD, // differs from call to call: widen to the type of the value it replaces
} NumberType;

#endif
