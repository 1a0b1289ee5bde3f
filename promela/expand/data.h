// What the expansion knows of the program's values, and where it keeps them.
//
// A list or an object is kept *in place*, spread over the variables of whatever holds it, and is
// copied by an assignment. That is exact unless it is both shared and changed. Then it is *boxed*:
// it lies in a pool, and its holders have its number. Whatever is undefined is all zeros.
#ifndef INICHECK_PROMELA_EXPAND_DATA_H
#define INICHECK_PROMELA_EXPAND_DATA_H

#include "promela/code.h"

typedef struct Maker Maker;
typedef struct Frame Frame;
typedef struct Sort Sort;
typedef struct Home Home;
typedef struct Line Line;

enum { MOST_SYMBOLS = 255 }; // Spin's limit for an mtype

typedef enum { SYMBOL_STRING, SYMBOL_CONSTRUCTOR, SYMBOL_FUNCTION } SymbolKind;

typedef struct {
    SymbolKind kind;
    const char *text;
    size_t number;    // in sets
    int32_t value;    // in the model; the names of one channel array or dictionary are neighbours
    IrId id;          // the constructor or the routine; else IR_NONE
    Frame *origin;    // of a function that captures variables
    Line *line;       // if it names a channel
    bool is_declared; // as a channel of the 2019 dialect
    int32_t capacity; // of that; 0 for none
    IrId keyed;       // the origin of a dictionary that has it as a key, or IR_NONE
} Symbol;

typedef struct {
    uint64_t words[4];
} SymbolSet;

typedef enum {
    FORM_NONE, // no value has been seen
    FORM_BOOLEAN,
    FORM_INTEGER,
    FORM_CHARACTER,
    FORM_STRING,
    FORM_CHANNEL,
    FORM_FUNCTION,
    FORM_LIST, // dictionaries too
    FORM_RECORD,
    FORM_FUTURE, // a record with one field, and a constructor once it is set
} FormKind;

// What some value may be.
typedef struct {
    FormKind kind;
    const Limit *vagueness; // why it is not held, or NULL
    bool is_unknown;        // it may be an input without an `input` line
    SymbolSet symbols;
    Sort *sort;
} Form;

// All that is ever put into a variable, or into one part of a sort.
typedef struct {
    Form form;
    bool may_be_undefined;
} Cell;

typedef struct {
    const char *name;
    Cell cell;
} Member;

enum {
    SORT_IS_SHARED = 1 << 0,
    SORT_IS_CHANGED = 1 << 1,
    SORT_IS_BOXED = 1 << 2,        // whatever else holds: it contains itself, or is a future
    SORT_SHARES_ENTRIES = 1 << 3,  // with another list, through a slice or `&`
    SORT_HAS_REFERENCES = 1 << 4,  // to its parts
    SORT_HAS_RANGES = 1 << 5,      // which are copied when they are changed
    SORT_HAS_EMPTY_SLICE = 1 << 6, // which is undefined, but may be joined
};

// Lists or objects that can meet in one variable have one sort.
struct Sort {
    Sort *merged; // into this one, or NULL
    IrId origin;  // the first expression that makes one
    Span span;
    const char *name;
    uint32_t flags;
    Form key;
    Cell element;
    int32_t longest; // literal
    SymbolSet constructors;
    ARRAY(Member *) members;
    Home *boxes;
    Storage *boxes_used;
    bool is_open; // a walk is inside it
};

// The variables of the model for one variable of the program, or for one kind of part of it.
struct Home {
    const char *name, *owner;
    Span span;
    const Proctype *per;
    Frame *frame; // that it belongs to, or NULL
    IrId slot;
    Cell cell; // of a variable
    bool is_temporary, is_message, is_assigned, is_observed;
    Storage *bit, *values[STYLE_SYMBOL + 1], *accessed;
    Home *entries;
    Map fields;
};

typedef enum { SPOT_VARIABLE, SPOT_BOX, SPOT_ENTRY, SPOT_FIELD } SpotKind;

// One variable, entry or field, as the process that runs this code names it.
typedef struct Spot {
    SpotKind kind;
    Home *home;
    const struct Spot *parent;
    Sort *sort;          // of the box, or of what it is a part of
    const char *field;   //
    const Term *key;     // the instance of a variable, the number of a box, or the key of an entry
    const Term *is_real; // there is such a place; if not, a write to it does nothing
} Spot;

typedef enum {
    VIEW_PLAIN,
    VIEW_TEXT,    // a literal string that has no symbol yet
    VIEW_SPOT,    // a list or an object whose parts are at `spot`
    VIEW_LITERAL, // `parts` are its elements, or its fields in the order of its constructor
    VIEW_RANGE,   // from `low`
    VIEW_SLICE,   // of the one part, from `low`; to its end if `count` is 0
    VIEW_JOINED,  // two lists or two strings
    VIEW_EITHER,  // the first of two parts if `low` holds
} View;

// The value of an expression, as terms that hold until the next assignment.
typedef struct Operand {
    Form form;
    const Term *is_defined;
    const Term *term; // a scalar, a box's number, a constructor, or the size of a list without gaps
    View view;
    const Spot *spot;
    const struct Operand *parts;
    int32_t count;
    const Term *low;
    const char *text;
    IrId constructor;
    bool is_fresh; // taking it adds no holder: it is new, or it moves
    bool is_new;   // its box has just been handed out
    Span span;
} Operand;

// symbols.c
Symbol *symbol_of_text(Maker *maker, const char *text);
Symbol *symbol_of_constructor(Maker *maker, IrId constructor);
Symbol *symbol_of_function(Maker *maker, IrId routine, Frame *origin);
const Term *symbol_term(Maker *maker, const Symbol *symbol);
Operand symbol_operand(Maker *maker, FormKind kind, const Symbol *symbol);
void symbols_number(Maker *maker);
void symbols_add(SymbolSet *set, const Symbol *symbol);
bool symbols_merge(SymbolSet *set, SymbolSet more); // true if it grew
Symbol *symbols_next(const Maker *maker, SymbolSet set, size_t *cursor);
bool symbols_capture(const Maker *maker, SymbolSet set); // variables of a call that can end
size_t symbols_count(SymbolSet set);
Range symbols_span(const Maker *maker, SymbolSet set); // of their values

// sorts.c
Sort *sort_of(Maker *maker, IrId origin); // what this expression makes in the current frame
Sort *sort_root(Sort *sort);
void sort_flag(Maker *maker, Sort *sort, uint32_t flags);
bool sort_has(Sort *sort, uint32_t flag);
bool sort_is_boxed(Sort *sort);
bool sort_is_dense(const Maker *maker, Sort *sort); // its keys are 0, 1, … without a gap
int32_t sort_capacity(const Maker *maker, Sort *sort);
const Term *sort_position(Maker *maker, Sort *sort, const Term *key);
const Term *sort_key(Maker *maker, Sort *sort, int32_t position);
TermList sort_keys_in_order(Maker *maker, Sort *sort); // all that it may have, as INI lists them
Member *sort_member(Maker *maker, Sort *sort, const char *name, bool adds);
bool sort_holds(Sort *sort, bool (*test)(const Form *form)); // in some part, at any depth
bool form_merge(Maker *maker, Form *form, const Form *more); // true if it grew
bool form_is_whole(const Form *form);                        // a list, an object or a future
bool form_is_in_place(const Form *form);
bool form_is_future(const Form *form);
bool form_is_boxed(const Form *form);
Style form_style(const Form *form);
void cell_take(Maker *maker, Cell *cell, const Operand *operand);
void cell_may_be_undefined(Maker *maker, Cell *cell);

// spots.c
Home *home_new(Maker *maker, const char *name, const Proctype *per);
const Spot *spot_of_home(Maker *maker, Home *home, const Term *instance);
const Spot *spot_of_box(Maker *maker, Sort *sort, const Term *box);
const Spot *spot_of_entry(Maker *maker, const Spot *list, Sort *sort, const Term *key);
const Spot *spot_of_field(Maker *maker, const Spot *record, Sort *sort, const char *name);
const Spot *spot_root(const Spot *spot);
const Spot *spot_for_instance(Maker *maker, const Spot *spot, const Term *instance);
const Spot *spot_set_aside(Maker *maker, const Spot *spot); // so that it outlasts assignments
bool spot_same(const Spot *one, const Spot *other);
Cell *spot_cell(Maker *maker, const Spot *spot);
const Term *spot_bit(Maker *maker, const Spot *spot); // these two are places, and may be no such
const Term *spot_value(Maker *maker, const Spot *spot, Style style);
bool spot_has_bit(Maker *maker, const Spot *spot);
const Term *spot_read(Maker *maker, const Spot *spot, const Term *place); // 0 if there is none
const Term *spot_is_filled(Maker *maker, const Spot *spot);
const Term *spot_coincides(Maker *maker, const Spot *one, const Spot *other); // of one home
Operand spot_peek(Maker *maker, const Spot *spot);
Operand spot_load(Maker *maker, const Spot *spot); // as the program does, which can race
void spot_note_access(Maker *maker, const Spot *spot, const Term *condition, bool writes);

// operands.c
Operand operand_undefined(Maker *maker);
Operand operand_plain(Maker *maker, FormKind kind, const Term *term);
Operand operand_vague(Maker *maker, FormKind kind, const Limit *limit);
Operand operand_unknown(Maker *maker, const Limit *limit);
Operand operand_whole(Maker *maker, FormKind kind, Sort *sort, View view, const Term *term);
Operand operand_boxed(Maker *maker, Form form, const Term *is_defined, const Term *box);
Operand operand_either(Maker *maker, const Term *test, Operand one, Operand other);
Operand operand_of_parts(Maker *maker, Operand whole, const Operand *parts, int32_t count);
const Term *operand_truth(Operand operand);
const Term *operand_size(Maker *maker, Operand list);
const Term *operand_constructor(Maker *maker, Operand record);
const Term *operand_has_field(Maker *maker, Operand record, const char *name);
Operand operand_entry(Maker *maker, Operand list, const Term *key);
Operand operand_field(Maker *maker, Operand record, const char *name);

// equality.c
const Term *equality_of(Maker *maker, Operand one, Operand other);

// reads.c
void read_entry(Maker *maker, Operand list, const Term *key);
void read_field(Maker *maker, Operand record, const char *name);
void read_whole(Maker *maker, Operand operand); // at any depth

// stores.c
Pairs store_pairs(Maker *maker, const Spot *spot, Operand operand);
void store_flow(Maker *maker, const Spot *spot, Operand operand); // what follows from it; no code
void store_unwatched(Maker *maker, const Spot *spot, Operand operand, uint32_t flags);
void store(Maker *maker, const Spot *spot, Operand operand, IrId site); // as the program does
void store_append(Maker *maker, const Spot *list, Sort *sort, Operand element); // as `l = l & [e]`
bool store_is_private(Maker *maker, const Spot *spot);
void store_clear(Maker *maker, const Spot *spot, uint32_t flags);
Operand store_aside(Maker *maker, Operand operand); // so that it outlasts assignments
Operand store_new(Maker *maker, Operand contents);  // boxes it if its sort is boxed

#endif
