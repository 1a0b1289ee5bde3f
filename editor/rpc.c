#include "editor/rpc.h"

#include "report/formats/json.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_HEADERS = 4096, LONGEST_BODY = 4 * SOURCE_MAXIMUM_BYTES };

void rpc_receive(Rpc *rpc, const char *bytes, size_t length) {
    Text *input = &rpc->input;
    if (rpc->taken) {
        memmove(input->bytes, input->bytes + rpc->taken, input->length - rpc->taken);
        text_truncate(input, input->length - rpc->taken);
        rpc->taken = 0;
    }
    text_add_bytes(input, bytes, length);
}

// The byte after the first empty line, or NULL.
static const char *end_of_headers(const char *cursor, const char *end) {
    while ((cursor = memchr(cursor, '\n', (size_t)(end - cursor)))) {
        cursor++;
        cursor += cursor < end && *cursor == '\r';
        if (cursor < end && *cursor == '\n')
            return cursor + 1;
    }
    return NULL;
}

// The header is looked for from the end, and not only at the start of a line. So the rest of a
// message whose length was wrong does not spoil the next one.
static bool read_length(const char *headers, const char *end, size_t *length) {
    static const char name[] = "Content-Length:";
    for (const char *cursor = end; cursor-- > headers;) {
        if (strncasecmp(cursor, name, strlen(name)) != 0)
            continue;
        cursor += strlen(name);
        cursor += strspn(cursor, " \t");
        char *after;
        *length = strtoul(cursor, &after, 10);
        return isdigit((unsigned char)*cursor) && isspace((unsigned char)*after) &&
               *length <= LONGEST_BODY;
    }
    return false;
}

static json_t *read_body(Rpc *rpc, const char *body, size_t length) {
    json_error_t error;
    json_t *message = json_loadb(body, length, JSON_DECODE_ANY | JSON_ALLOW_NUL, &error);
    if (!message)
        rpc_refuse(rpc, NULL, RPC_PARSE_ERROR, error.text);
    return message;
}

json_t *rpc_next(Rpc *rpc) {
    const char *input = text_string(&rpc->input), *end = input + rpc->input.length;
    for (json_t *message = NULL;;) {
        const char *headers = input + rpc->taken, *body = end_of_headers(headers, end);
        size_t length = 0;
        if (!body) {
            if (end - headers > LONGEST_HEADERS)
                rpc->taken = rpc->input.length - LONGEST_HEADERS;
            return NULL;
        }
        if (!read_length(headers, body, &length)) {
            rpc_refuse(rpc, NULL, RPC_PARSE_ERROR, "a message needs a Content-Length up to 64 MB");
            length = 0;
        } else if (length > (size_t)(end - body)) {
            return NULL;
        } else {
            message = read_body(rpc, body, length);
        }
        rpc->taken = (size_t)(body - input) + length;
        if (message)
            return message;
    }
}

static void send_message(Rpc *rpc, json_t *message) {
    json_object_set_new(message, "jsonrpc", json_string("2.0"));
    char *body = json_dumps(message, JSON_COMPACT);
    if (!body)
        internal_error("a message for the editor could not be written");
    text_format(&rpc->output, "Content-Length: %zu\r\n\r\n%s", strlen(body), body);
    free(body);
    json_decref(message);
}

void rpc_reply(Rpc *rpc, json_t *id, json_t *result) {
    send_message(rpc, json_pack("{sO? so?}", "id", id, "result", result));
}

void rpc_refuse(Rpc *rpc, json_t *id, RpcError code, const char *message) {
    send_message(rpc, json_pack("{sO? s{si so}}", "id", id, "error", "code", code, "message",
                                report_json_string(message)));
}

void rpc_notify(Rpc *rpc, const char *method, json_t *parameters) {
    send_message(rpc, json_pack("{ss so}", "method", method, "params", parameters));
}

void rpc_log(Rpc *rpc, const char *message) {
    enum { MESSAGE_TYPE_LOG = 4 };
    rpc_notify(
        rpc, "window/logMessage",
        json_pack("{si so}", "type", MESSAGE_TYPE_LOG, "message", report_json_string(message)));
}

void rpc_free(Rpc *rpc) {
    text_free(&rpc->input);
    text_free(&rpc->output);
}
