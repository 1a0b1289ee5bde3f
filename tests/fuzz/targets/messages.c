// The language server. The input is bytes from an editor, and then perhaps a program: that is
// opened first, so that the messages have a document, and is then edited and asked about all over.
#include "../harness.h"

#include "editor/server.h"
#include "report/formats/json.h"

enum { QUESTIONS = 6 };

static const char uri[] = "file:///fuzzed/p.ini";

// All that the server writes must be whole messages, and each request must get one reply.
static size_t take_replies(Server *server) {
    Rpc client = {0};
    size_t replies = 0;
    rpc_receive(&client, text_string(&server->rpc.output), server->rpc.output.length);
    text_free(&server->rpc.output);
    for (json_t *message; (message = rpc_next(&client)); json_decref(message))
        replies += json_object_get(message, "id") != NULL;
    REQUIRE(client.taken == client.input.length && !client.output.length);
    rpc_free(&client);
    return replies;
}

static void send_call(Server *server, const char *method, bool is_request, json_t *parameters) {
    json_t *message = json_pack("{ss so}", "method", method, "params", parameters);
    if (is_request)
        json_object_set_new(message, "id", json_integer(1));
    char *body = json_dumps(message, 0);
    Text framed = {0};
    text_format(&framed, "Content-Length: %zu\r\n\r\n%s", strlen(body), body);
    server_receive(server, framed.bytes, framed.length);
    REQUIRE(take_replies(server) == is_request);
    text_free(&framed);
    free(body);
    json_decref(message);
}

// The answers to the last three are long, so one of them is asked for at a time.
static void ask_at(Server *server, const char *text, size_t offset, size_t turn) {
    enum { SHORT_ONES = 2, LONG_ONES = 3 };
    static const char *const methods[] = {"textDocument/hover", "textDocument/definition",
                                          "textDocument/completion", "textDocument/codeAction",
                                          "textDocument/documentSymbol"};
    int line = 0, character = 0;
    for (size_t i = 0; i < offset; i++) {
        line += text[i] == '\n';
        character = text[i] == '\n' ? 0 : character + 1;
    }
    json_t *position = json_pack("{si si}", "line", line, "character", character);
    for (size_t i = 0; i <= SHORT_ONES; i++)
        send_call(server, methods[i < SHORT_ONES ? i : SHORT_ONES + turn % LONG_ONES], true,
                  json_pack("{s{ss} sO s{sO sO}}", "textDocument", "uri", uri, "position", position,
                            "range", "start", position, "end", position));
    json_decref(position);
}

// The second text lacks a piece of the first, which mostly makes it a syntax error.
static void edit_and_ask(Server *server, const char *text, Arena *arena) {
    size_t length = strlen(text), cut = length * 7919 % (length / 2 + 3) % (length + 1);
    send_call(
        server, "textDocument/didOpen", false,
        json_pack("{s{ss so}}", "textDocument", "uri", uri, "text", report_json_string(text)));
    for (size_t i = 0; i < QUESTIONS; i++) {
        if (i == QUESTIONS / 2) {
            text = arena_format(arena, "%.*s%s", (int)cut, text, text + cut + (length - cut) / 9);
            length = strlen(text);
            send_call(server, "textDocument/didChange", false,
                      json_pack("{s{ss} s[{so}]}", "textDocument", "uri", uri, "contentChanges",
                                "text", report_json_string(text)));
        }
        ask_at(server, text, (cut + i * 104729) % (length + 1), i);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Server server = {0};
    FuzzInput input = {(const char *)data, size};
    const char *messages = harness_next_part(&input, &arena);
    send_call(&server, "initialize", true, json_object());
    if (input.length)
        edit_and_ask(&server, harness_next_part(&input, &arena), &arena);
    size_t half = strlen(messages) / 2;
    server_receive(&server, messages, half);
    server_receive(&server, messages + half, strlen(messages + half));
    take_replies(&server);
    server_free(&server);
    arena_free(&arena);
    return 0;
}
