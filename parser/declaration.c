// Types, bindings and channels.
#include "parser/grammar.h"

static TypeSyntax *new_type(Parser *parser, const Token *first, const char *name,
                            TypeSyntaxList arguments) {
    TypeSyntax *type = ARENA_NEW(parser->arena, TypeSyntax);
    *type =
        (TypeSyntax){.name = name, .span = parser_span_from(parser, first), .arguments = arguments};
    return type;
}

// [id ":"] type
static void read_type(Parser *parser, void *list) {
    const Token *label = parser->token;
    bool has_label = label->kind == TOKEN_NAME && label[1].kind == TOKEN_COLON;
    parser->token += has_label ? 2 : 0;
    TypeSyntax *type = parse_type(parser);
    type->label = has_label ? label->text : NULL;
    ARENA_PUSH(parser->arena, (TypeSyntaxList *)list, type);
}

static TypeSyntax *parse_type_operand(Parser *parser);

// "=>" type
static TypeSyntax *parse_function_type(Parser *parser, const Token *first,
                                       TypeSyntaxList parameters) {
    parser_nest(parser);
    parser_expect(parser, TOKEN_FAT_ARROW);
    ARENA_PUSH(parser->arena, &parameters, parse_type_operand(parser));
    return new_type(parser, first, "=>", parameters);
}

static TypeSyntaxList alone(Parser *parser, TypeSyntax *type) {
    TypeSyntaxList list = {0};
    ARENA_PUSH(parser->arena, &list, type);
    return list;
}

// (Tid ["(" types ")"] | "(" types ")" "=>" type | "(" type ")") {"*"}
static TypeSyntax *parse_type_operand(Parser *parser) {
    const Token *first = parser->token;
    TypeSyntaxList arguments = {0};
    TypeSyntax *type = NULL;
    if (parser->is_2019 && parser_at(parser, TOKEN_OPEN_PAREN)) {
        parser_read_list(parser, TOKEN_OPEN_PAREN, read_type, &arguments);
        type = arguments.count == 1 && !parser_at(parser, TOKEN_FAT_ARROW)
                   ? arguments.items[0]
                   : parse_function_type(parser, first, arguments);
    } else {
        const char *name = parser_expect_type_name(parser, "a type")->text;
        if (!parser->is_2019 && strcmp(name, "Integer") == 0 &&
            !parser_program_defines(parser, name))
            name = "Int";
        if (parser_continues_with(parser, TOKEN_OPEN_PAREN))
            parser_read_list(parser, TOKEN_OPEN_PAREN, read_type, &arguments);
        type = new_type(parser, first, name, arguments);
    }
    while (parser_take(parser, TOKEN_STAR)) {
        parser_nest(parser);
        type = new_type(parser, first, "*", alone(parser, type));
    }
    return type;
}

TypeSyntax *parse_type(Parser *parser) {
    const Token *first = parser->token;
    int nesting = parser->frame.nesting;
    TypeSyntax *type = parse_type_operand(parser);
    while (parser->is_2019 && parser_at(parser, TOKEN_FAT_ARROW))
        type = parse_function_type(parser, first, alone(parser, type));
    parser->frame.nesting = nesting;
    return type;
}

static TypeDeclaration *new_type_declaration(Parser *parser, const char *name, Span span) {
    TypeDeclaration *type = ARENA_NEW(parser->arena, TypeDeclaration);
    *type = (TypeDeclaration){.name = name, .span = span};
    return type;
}

static Constructor *add_constructor(Parser *parser, TypeDeclaration *type, const char *name,
                                    Span span) {
    Constructor *constructor = ARENA_NEW(parser->arena, Constructor);
    *constructor = (Constructor){
        .name = name, .span = span, .type = type, .index = parser->unit->constructors.count};
    ARENA_PUSH(parser->arena, &type->constructors, constructor);
    ARENA_PUSH(parser->arena, &parser->unit->constructors, constructor);
    return constructor;
}

// id ":" type
static void read_field(Parser *parser, void *context) {
    Constructor *constructor = context;
    const Token *name = parser_take(parser, TOKEN_NAME);
    if (!name)
        parser_expected(parser, "a field, as in 'name: String'");
    parser_expect(parser, TOKEN_COLON);
    TypeSyntax *type = parser_at(parser, TOKEN_OPEN_BRACKET) ? NULL : parse_type(parser);
    if (parser_at(parser, TOKEN_OPEN_BRACKET))
        PARSER_FAIL(parser, parser->token->span, "syntax",
                    "a field's type is given by name; declare this type on its own");
    ARENA_PUSH(parser->arena, &constructor->fields, (Field){name->text, name->span, type});
}

// Tid ["[" [fields] "]"] | "[" [fields] "]", the latter only when it is alone
static void parse_constructor(Parser *parser, TypeDeclaration *type) {
    const Token *first = parser->token;
    bool is_unnamed = first->kind == TOKEN_OPEN_BRACKET;
    if (is_unnamed && (type->constructors.count > 0 || token_skip(first)->kind == TOKEN_BAR))
        PARSER_FAIL(parser, first->span, "syntax",
                    "each of several constructors needs a name, as in 'Name[...]'");
    Constructor *constructor =
        is_unnamed
            ? add_constructor(parser, type, type->name, type->span)
            : add_constructor(parser, type, parser_expect_type_name(parser, "a constructor")->text,
                              first->span);
    if (is_unnamed || parser_continues_with(parser, TOKEN_OPEN_BRACKET))
        parser_read_list(parser, TOKEN_OPEN_BRACKET, read_field, constructor);
}

// Tid ["<" Tid]
static TypeDeclaration *parse_type_variable(Parser *parser) {
    const Token *name = parser_expect_type_name(parser, "a type's name");
    TypeDeclaration *type = new_type_declaration(parser, name->text, name->span);
    if (parser->is_2019 && parser_take(parser, TOKEN_LESS))
        type->supertype = parse_type(parser);
    return type;
}

// Tid "=" ctor {"|" ctor} | tvar {"," tvar}, after "type"
static void parse_type_declaration(Parser *parser) {
    TypeDeclaration *type = parse_type_variable(parser);
    ARENA_PUSH(parser->arena, &parser->unit->types, type);
    if (parser->is_2019 && (type->supertype || !parser_at(parser, TOKEN_ASSIGN))) {
        while (parser_take(parser, TOKEN_COMMA))
            ARENA_PUSH(parser->arena, &parser->unit->types, parse_type_variable(parser));
        return;
    }
    parser_expect(parser, TOKEN_ASSIGN);
    do
        parse_constructor(parser, type);
    while (parser_take(parser, TOKEN_BAR));
}

// The literal given for `key`, or NULL.
static const Node *find_annotation(Parser *parser, const NodeList *annotations, const char *key,
                                   NodeKind kind) {
    for (size_t i = 0; i < annotations->count; i++) {
        const Node *value = annotations->items[i]->right;
        if (strcmp(annotations->items[i]->left->name, key) != 0)
            continue;
        if (value->kind != kind || (kind == NODE_INTEGER && value->integer < 1))
            PARSER_FAIL(parser, value->span, "bad-annotation", "'%s' must be a literal %s", key,
                        kind == NODE_INTEGER ? "integer of at least 1" : "string");
        return value;
    }
    return NULL;
}

static const char *find_text(Parser *parser, const NodeList *annotations, const char *key) {
    const Node *value = find_annotation(parser, annotations, key, NODE_STRING);
    return value ? value->name : NULL;
}

static void read_type_variable(Parser *parser, void *context) {
    Binding *binding = context;
    ARENA_PUSH(parser->arena, &binding->type_variables, parse_type_variable(parser));
}

// ["[" [types] "]"] "(" [types] ")" "=>" string, after "@" id
static void parse_event_signature(Parser *parser, Binding *binding) {
    if (parser_at(parser, TOKEN_OPEN_BRACKET))
        parser_read_list(parser, TOKEN_OPEN_BRACKET, read_type, &binding->settings);
    parser_read_list(parser, TOKEN_OPEN_PAREN, read_type, &binding->parameters);
    parser_expect(parser, TOKEN_FAT_ARROW);
    binding->class_name = parser_expect(parser, TOKEN_STRING)->text;
}

// "(" [types] ")" ("->" | "=>") type ("=>" string "," string | [annotations]), after the name
static void parse_function_signature(Parser *parser, Binding *binding) {
    parser_read_list(parser, TOKEN_OPEN_PAREN, read_type, &binding->parameters);
    parser_expect(parser, parser->is_2019 ? TOKEN_FAT_ARROW : TOKEN_ARROW);
    binding->result = parse_type(parser);
    if (parser_take(parser, TOKEN_FAT_ARROW)) {
        binding->class_name = parser_expect(parser, TOKEN_STRING)->text;
        parser_expect(parser, TOKEN_COMMA);
        binding->member = parser_expect(parser, TOKEN_STRING)->text;
        return;
    }
    NodeList annotations = {0};
    parse_annotations(parser, &annotations);
    binding->class_name = find_text(parser, &annotations, "class");
    binding->member = find_text(parser, &annotations, "target");
}

static void parse_binding(Parser *parser, const Token *first) {
    Binding *binding = ARENA_NEW(parser->arena, Binding);
    binding->native = -1;
    if (parser_at(parser, TOKEN_OPEN_PAREN))
        parser_read_list(parser, TOKEN_OPEN_PAREN, read_type_variable, binding);
    binding->is_event = parser_take(parser, TOKEN_AT) != NULL;
    binding->name = parser_expect_name(parser, "the name to declare")->text;
    (binding->is_event ? parse_event_signature : parse_function_signature)(parser, binding);
    binding->span = parser_span_from(parser, first);
    ARENA_PUSH(parser->arena, &parser->unit->bindings, binding);
}

static void annotate_channel(Parser *parser, ChannelDeclaration *channel) {
    NodeList annotations = {0};
    parse_annotations(parser, &annotations);
    const Node *capacity = find_annotation(parser, &annotations, "capacity", NODE_INTEGER);
    if (!capacity)
        capacity = find_annotation(parser, &annotations, "size", NODE_INTEGER);
    channel->capacity = capacity ? (int32_t)capacity->integer : 1;
    const char *queue_name = find_text(parser, &annotations, "name");
    channel->queue_name = queue_name ? queue_name : channel->name;
}

// ["+" | "-"] id ["[" "]"] "(" [type] ")" [annotations], after "channel"
static void parse_channel(Parser *parser) {
    // All nodes are checked as one system, so the sign that shares a channel changes nothing.
    if (!parser_take(parser, TOKEN_PLUS))
        parser_take(parser, TOKEN_MINUS);
    const Token *name = parser_expect_name(parser, "a channel's name");
    ChannelDeclaration *channel = ARENA_NEW(parser->arena, ChannelDeclaration);
    *channel = (ChannelDeclaration){
        .name = name->text, .span = name->span, .index = parser->unit->channels.count};
    channel->is_indexed = parser_take(parser, TOKEN_OPEN_BRACKET) != NULL;
    if (channel->is_indexed)
        parser_expect(parser, TOKEN_CLOSE_BRACKET);
    parser_expect(parser, TOKEN_OPEN_PAREN);
    if (!parser_at(parser, TOKEN_CLOSE_PAREN))
        channel->element = parse_type(parser);
    parser_expect(parser, TOKEN_CLOSE_PAREN);
    annotate_channel(parser, channel);
    ARENA_PUSH(parser->arena, &parser->unit->channels, channel);
}

// A head with a block after it is rather a rule, or a function that lacks its keyword.
static bool at_spec_binding(const Token *token) {
    const Token *name = token + (token->kind == TOKEN_AT);
    if (name->kind != TOKEN_NAME || (name == token && name[1].kind != TOKEN_OPEN_PAREN))
        return false;
    return token_skip(name + 1)->kind == TOKEN_ARROW || !token_guarded_block(name);
}

bool parse_declaration(Parser *parser) {
    const Token *first = parser->token;
    if (parser->is_2019 && !parser_take_word(parser, "declare"))
        return false;
    bool is_keyword = parser_at(parser, TOKEN_NAME) && parser->token[1].kind != TOKEN_OPEN_PAREN;
    if (is_keyword && parser_take_word(parser, "type"))
        parse_type_declaration(parser);
    else if (is_keyword && parser->is_2019 && parser_take_word(parser, "channel"))
        parse_channel(parser);
    else if (parser->is_2019 || at_spec_binding(first))
        parse_binding(parser, first);
    else
        return false;
    return true;
}
