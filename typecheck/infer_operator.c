// The types of the binary operators.
#include "typecheck/inference.h"

static const char *const symbols[] = {
    [OPERATOR_ADD] = "+",         [OPERATOR_SUBTRACT] = "-",   [OPERATOR_MULTIPLY] = "*",
    [OPERATOR_DIVIDE] = "/",      [OPERATOR_REMAINDER] = "%",  [OPERATOR_JOIN] = "&",
    [OPERATOR_EQUAL] = "==",      [OPERATOR_NOT_EQUAL] = "!=", [OPERATOR_LESS] = "<",
    [OPERATOR_LESS_EQUAL] = "<=", [OPERATOR_GREATER] = ">",    [OPERATOR_GREATER_EQUAL] = ">=",
};

typedef struct {
    Node *node;
    Type *type;
} Operand;

// There are no literals for Byte, Long and (in the spec dialect) Double, so a constant may stand
// beside any width of its own family. A quotient may too: it is a Float whatever was divided.
static Kinds infer_constant_kinds(const Node *node) {
    if (node->kind == NODE_NEGATE)
        return infer_constant_kinds(node->left);
    if (node->kind == NODE_INTEGER)
        return KINDS_INTEGRAL;
    if (node->kind != NODE_BINARY || node->operation > OPERATOR_REMAINDER)
        return node->kind == NODE_FLOAT ? KINDS_FLOATING : 0;
    if (node->operation == OPERATOR_DIVIDE)
        return KINDS_FLOATING;
    Kinds right = infer_constant_kinds(node->right);
    return right ? right & infer_constant_kinds(node->left) : 0;
}

static bool may_be_number(const Type *type) {
    return type_is_number(type) || type->kind == TYPE_VARIABLE;
}

// An unknown input counts as an integer until it meets a fraction: see conversions.c.
static void note_beside_any(Inference *inference, Operand any, Operand other, bool compares) {
    const Variable *variable = inference->in_formula ? NULL : tree_variable(any.node);
    if (!variable || type_find(any.type)->kind != TYPE_ANY)
        return;
    VariableTyping *typing = &inference->variables[variable->id];
    if (KIND(type_find(other.type)->kind) & KINDS_FLOATING)
        typing->meets_fraction = true;
    else if (compares && infer_constant_kinds(other.node) == KINDS_INTEGRAL)
        ARENA_PUSH(inference->arena, &inference->whole_bounds, (Bound){typing, other.node});
}

// Gives the one type of both operands, or NULL after an error.
static Type *agree(Inference *inference, Operand left, Operand right, Blame blame) {
    Types *types = &inference->types;
    Type *first = type_find(left.type), *second = type_find(right.type);
    note_beside_any(inference, left, right, false);
    note_beside_any(inference, right, left, false);
    if (first->kind == TYPE_ANY || second->kind == TYPE_ANY)
        return types->any;
    if (inference->in_formula && type_is_number(first) && type_is_number(second))
        return first->kind > second->kind ? first : second;
    Kinds from_right = infer_constant_kinds(right.node);
    Kinds kinds = from_right ? from_right : infer_constant_kinds(left.node);
    Type *other = from_right ? first : second;
    if (kinds & (other->kind == TYPE_VARIABLE ? other->allowed : KIND(other->kind))) {
        constrain_kinds(inference, kinds, other, blame);
        return other;
    }
    return constrain_same(inference, first, second, blame) ? first : NULL;
}

static Operand operand(Inference *inference, Node *node) {
    return (Operand){node, infer(inference, node)};
}

// Gives NULL after an error.
Type *infer_number_pair(Inference *inference, Node *left, Node *right, Blame blame) {
    Operand first = operand(inference, left), second = operand(inference, right);
    bool fits = constrain_kinds(inference, KINDS_NUMBER, first.type,
                                (Blame){left->span, blame.role, blame.name});
    fits &= constrain_kinds(inference, KINDS_NUMBER, second.type, blame);
    return fits ? agree(inference, first, second, blame) : NULL;
}

// A sum has the type of its left operand, whether that turns out to be a number or a String.
static Type *infer_plus(Inference *inference, const Node *node, Blame blame) {
    Operand left = operand(inference, node->left), right = operand(inference, node->right);
    Kinds adaptable = infer_constant_kinds(right.node);
    if (!constrain_kinds(inference, KINDS_NUMBER | KINDS_STRING, left.type,
                         (Blame){left.node->span, "the left operand of", "+"}))
        return NULL;
    Type *type = type_find(left.type);
    if (!may_be_number(type))
        return type;
    if (!(type->allowed & KINDS_STRING))
        return agree(inference, left, right, blame);
    if (adaptable)
        constrain_kinds(inference, adaptable | KINDS_STRING, type, blame);
    else
        constraints_add(inference, (Constraint){CONSTRAINT_PLUS, type, right.type, .blame = blame});
    return type;
}

static Type *infer_join(Inference *inference, const Node *node, Blame blame) {
    Types *types = &inference->types;
    Type *list = type_list(types, type_variable(types), node->span);
    Type *left = infer(inference, node->left), *right = infer(inference, node->right);
    bool fits =
        constrain_same(inference, list, left, (Blame){node->left->span, blame.role, blame.name});
    return fits && constrain_same(inference, list, right, blame) ? list : NULL;
}

static void infer_test(Inference *inference, const Node *node, Blame blame) {
    if (node->operation == OPERATOR_AND) {
        infer_condition(inference, node->left);
        infer_condition(inference, node->right);
    } else if (node->operation == OPERATOR_OR) {
        infer_block(inference, node->left, &(NodeList){0});
        infer_block(inference, node->right, &(NodeList){0});
    } else {
        Operand left = operand(inference, node->left), right = operand(inference, node->right);
        if (!inference->is_silent &&
            advice_refuse_chain(inference->typing, node, type_is_number(type_find(right.type))))
            return;
        note_beside_any(inference, left, right, true);
        note_beside_any(inference, right, left, true);
        agree(inference, left, right, blame);
    }
}

Type *infer_binary(Inference *inference, Node *node) {
    Types *types = &inference->types;
    Operator operation = node->operation;
    Blame blame = {node->right->span, "this operand of",
                   operation < OPERATOR_AND ? symbols[operation] : NULL};
    if (operation >= OPERATOR_EQUAL) {
        infer_test(inference, node, blame);
        return type_new(types, TYPE_BOOLEAN, node->span);
    }
    Type *type = NULL;
    if (operation == OPERATOR_ADD)
        type = infer_plus(inference, node, blame);
    else if (operation == OPERATOR_JOIN)
        type = infer_join(inference, node, blame);
    else
        type = infer_number_pair(inference, node->left, node->right, blame);
    if (!type)
        return types->any;
    return operation == OPERATOR_DIVIDE ? type_new(types, TYPE_FLOAT, node->span) : type;
}
