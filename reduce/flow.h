// Where values can come from and go to, whatever the order of the steps.
//
// A node stands for the results of one expression, for a class of cells that may be the same cell,
// or for a class of objects that may be the same object. Classes are merged when a reference or an
// object is handed on. Scalars travel along directed edges, so `x = y` does not tie y to x.
#ifndef INICHECK_REDUCE_FLOW_H
#define INICHECK_REDUCE_FLOW_H

#include "ir/ir.h"

typedef int32_t FlowNode;

// What a node may hold. A future counts as its value too, since every operation looks through it.
typedef uint32_t Kinds;
enum {
    KIND_UNDEFINED = 1 << 0, // of a class of cells: may be stored, not merely there at first
    KIND_BOOLEAN = 1 << 1,
    KIND_CHARACTER = 1 << 2,
    KIND_INTEGER = 1 << 3,
    KIND_REAL = 1 << 4,
    KIND_STRING = 1 << 5,
    KIND_DICTIONARY = 1 << 6,
    KIND_RECORD = 1 << 7, // or a range
    KIND_HANDLE = 1 << 8, // a function, a channel or an event
    KIND_FUTURE = 1 << 9,
    KIND_UNKNOWN = 1 << 10,
    KIND_COMPUTED = 1 << 11, // anything but Int constants, copied and added up

    KINDS_CONTAINER = KIND_DICTIONARY | KIND_RECORD,
    KINDS_NUMBER = KIND_INTEGER | KIND_REAL,
    KINDS_SCALAR = KIND_BOOLEAN | KIND_CHARACTER | KINDS_NUMBER | KIND_STRING,
    KINDS_OBJECT = KINDS_CONTAINER | KIND_HANDLE | KIND_FUTURE | KIND_UNKNOWN,
};

// How the value at an edge's end is made from the value at its start.
typedef enum {
    FLOW_COPY,
    FLOW_VIEW,     // a parameter that is only read shows the cell of its argument
    FLOW_STEP,     // the constant `amount` is added
    FLOW_SUM,      // an operand of +, which may be a concatenation
    FLOW_NUMBER,   // an operand of other arithmetic; `amount` is a constant divisor of %, or 0
    FLOW_COMPARED, // with the node `amount`
    FLOW_TRUTH,    // only a Boolean's value counts: any other that is defined is true
    FLOW_LETTERS,  // from a container to its entries, which for a string are its characters
    FLOW_FIELD,    // from a value to its fields, which are unknown if it is
    FLOW_OTHER,    // any function that gives an unknown for an unknown
} FlowUse;

typedef struct {
    FlowNode from, to;
    FlowUse use;
    int32_t amount;
    IrId site; // of a FLOW_STEP: in Flow.sites
} FlowEdge;

typedef enum {
    LINK_OBJECT,   // from a value to the objects that it may be; the rest start at those
    LINK_ENTRY,    // the cells of a dictionary
    LINK_KEY,      //
    LINK_RESULT,   // of a function
    LINK_ARGUMENT, // its first parameter
    LINK_MORE,     // the same function without that parameter
    LINK_COUNT
} FlowLink;

enum {
    MARK_EXPOSED = 1 << 0,       // the cell is written or referred to
    MARK_WATCHED = 1 << 1,       // by an @update
    MARK_NEEDED = 1 << 2,        // some verdict may depend on the value; set by slice.c
    MARK_DECIDES = 1 << 3,       // and does so directly, not only along an edge
    MARK_HOLDS_ENTRIES = 1 << 4, // an entry of its value is written, or made
    MARK_CHANGES = 1 << 5,       // written when another thread may reach it; set by unseen.c
    MARK_COMPARED = 1 << 6,      // by an @update that fires only on a change
    MARK_HELD = 1 << 7,          // a count that a guard holds back; set by counters.c
    MARK_FORGOTTEN = 1 << 8,     // set by forget.c, like the next two: it is meant to be forgotten
    MARK_LOST = 1 << 9,          // of objects or cells: what they hold is not kept up to date
    MARK_GUESSED = 1 << 10,      // the result of an IR_GUESSES, which depends on nothing
};

typedef struct {
    FlowNode parent; // itself for the node that stands for its class
    FlowNode links[LINK_COUNT];
    Kinds kinds;
    Kinds own_kinds; // those that do not come along an edge
    uint32_t marks;
} FlowClass;

// An expression where it is used.
typedef struct {
    IrId expression;
    IrId instruction; // IR_NONE in a formula
} FlowSite;

typedef struct {
    FlowNode cell;
    IrId place; // IR_NONE for the result of a call
    IrId instruction;
} FlowWrite;

// The edges of node n are edges[first[n]] up to edges[first[n + 1]].
typedef struct {
    uint32_t *first;
    FlowEdge *edges;
} FlowIndex;

typedef struct {
    const Program *program;
    ARRAY(FlowClass) nodes;
    ARRAY(FlowEdge) edges;
    ARRAY(FlowSite) sites;
    ARRAY(IrId) stored; // expressions whose result is put into a cell, a slot or a queue
    ARRAY(FlowWrite) writes;
    FlowNode changes; // whether a write to a MARK_COMPARED cell changes it
    FlowIndex leaving, entering;
} Flow;

// Follows the whole program and the atoms of the given properties.
void flow_build(Flow *flow, const Program *program, const IrId *properties, size_t property_count);
void flow_free(Flow *flow);

FlowNode flow_find(const Flow *flow, FlowNode node);

static inline FlowClass *flow_class(const Flow *flow, FlowNode node) {
    return &flow->nodes.items[flow_find(flow, node)];
}

// The result of an expression; the cells that it names, if it is a place; and Program.slots[slot].
static inline FlowNode flow_value(IrId expression) {
    return 2 * expression;
}

static inline FlowNode flow_cell(IrId expression) {
    return 2 * expression + 1;
}

static inline FlowNode flow_slot(const Flow *flow, IrId slot) {
    return 2 * (FlowNode)flow->program->expressions.count + slot;
}

static inline Kinds flow_kinds(const Flow *flow, IrId expression) {
    return flow_class(flow, flow_value(expression))->kinds;
}

// The objects that the node's values may be, or IR_NONE.
static inline FlowNode flow_objects(const Flow *flow, FlowNode node) {
    FlowNode objects = flow_class(flow, node)->links[LINK_OBJECT];
    return objects == IR_NONE ? IR_NONE : flow_find(flow, objects);
}

// Whether the value at the edge's end can depend on the value at its start.
bool flow_edge_carries(const Flow *flow, const FlowEdge *edge);

// Hands a mark on from the nodes that have it, along or against the edges that pass the test.
typedef bool FlowEdgeTest(const Flow *flow, const FlowEdge *edge);
void flow_spread_mark(Flow *flow, uint32_t mark, bool forwards, FlowEdgeTest *passes);

// For the tracer.
void flow_init(Flow *flow, const Program *program);
FlowNode flow_new_nodes(Flow *flow, size_t count);
FlowNode flow_link(Flow *flow, FlowNode node, FlowLink link); // made on first use
void flow_merge(Flow *flow, FlowNode left, FlowNode right);
// Afterwards no class changes, edges join classes, and each class has all its kinds.
void flow_solve(Flow *flow);

#endif
