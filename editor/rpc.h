// JSON-RPC as the Language Server Protocol frames it: headers, an empty line, and the body.
#ifndef INICHECK_EDITOR_RPC_H
#define INICHECK_EDITOR_RPC_H

#include "base/text.h"

#include <jansson.h>
#include <stdbool.h>

typedef enum {
    RPC_PARSE_ERROR = -32700,
    RPC_INVALID_REQUEST = -32600,
    RPC_UNKNOWN_METHOD = -32601,
    RPC_INVALID_PARAMETERS = -32602,
    RPC_NOT_INITIALIZED = -32002,
} RpcError;

typedef struct {
    Text input;   // bytes from the client
    size_t taken; // how many of them have been read as messages
    Text output;  // bytes for the client
} Rpc;

void rpc_receive(Rpc *rpc, const char *bytes, size_t length);

// The next whole message, which the caller owns, or NULL. What is no JSON gets its error reply
// here.
json_t *rpc_next(Rpc *rpc);

// These take over `result` and `parameters`. A NULL `id` or `result` is sent as null.
void rpc_reply(Rpc *rpc, json_t *id, json_t *result);
void rpc_refuse(Rpc *rpc, json_t *id, RpcError code, const char *message);
void rpc_notify(Rpc *rpc, const char *method, json_t *parameters);

// A line for the editor's log of this server.
void rpc_log(Rpc *rpc, const char *message);

void rpc_free(Rpc *rpc);

// A member that is a string, or else NULL.
static inline const char *rpc_string(const json_t *object, const char *name) {
    return json_string_value(json_object_get(object, name));
}

#endif
