// The groups of functions that call one another: Tarjan's algorithm, with a stack of its own
// because a chain of calls can be as long as the program.
#include "typecheck/inference.h"

typedef struct {
    FunctionList callees;
    size_t next_callee;
    size_t order, lowest; // from 1
    size_t first_finished;
    bool is_grouped, calls_itself;
} Vertex;

typedef struct {
    Arena *arena;
    Vertex *vertices;
    Vertex *caller;
    size_t visited;
    FunctionList path;
    FunctionList finished; // not yet in a group; callees before callers, as far as can be
} Graph;

// A lambda is typed as part of the function that creates it.
static void add_edge(void *context, Node *node) {
    Graph *graph = context;
    if (node->kind == NODE_LAMBDA)
        tree_walk_function(node->function, add_edge, graph);
    else if (node->meaning == MEANS_FUNCTION)
        ARENA_PUSH(graph->arena, &graph->caller->callees, node->function);
}

static void enter(Graph *graph, Function *function) {
    Vertex *vertex = graph->caller = &graph->vertices[function->index];
    vertex->order = vertex->lowest = ++graph->visited;
    vertex->first_finished = graph->finished.count;
    tree_walk_function(function, add_edge, graph);
    ARENA_PUSH(graph->arena, &graph->path, function);
}

static void follow_edge(Graph *graph, Vertex *vertex) {
    Function *callee = vertex->callees.items[vertex->next_callee];
    const Vertex *next = &graph->vertices[callee->index];
    if (!next->order) {
        enter(graph, callee);
        return;
    }
    if (!next->is_grouped && next->lowest < vertex->lowest)
        vertex->lowest = next->lowest;
    vertex->calls_itself |= next == vertex;
    vertex->next_callee++;
}

static void leave(Graph *graph, const Vertex *vertex, GroupVisitor visit, void *context) {
    ARENA_PUSH(graph->arena, &graph->finished, graph->path.items[--graph->path.count]);
    if (vertex->lowest < vertex->order)
        return;
    Function **group = graph->finished.items + vertex->first_finished;
    size_t count = graph->finished.count - vertex->first_finished;
    for (size_t i = 0; i < count; i++)
        graph->vertices[group[i]->index].is_grouped = true;
    graph->finished.count = vertex->first_finished;
    visit(context, group, count, count > 1 || vertex->calls_itself);
}

void call_graph_visit(const Unit *unit, GroupVisitor visit, void *context) {
    Arena arena = {0};
    Graph graph = {&arena, .vertices = ARENA_NEW_ARRAY(&arena, Vertex, unit->functions.count)};
    FOR_EACH (root, unit->functions) {
        if (!(*root)->enclosing && !graph.vertices[(*root)->index].order)
            enter(&graph, *root);
        while (graph.path.count > 0) {
            Vertex *vertex = &graph.vertices[ARRAY_LAST(&graph.path)->index];
            if (vertex->next_callee < vertex->callees.count)
                follow_edge(&graph, vertex);
            else
                leave(&graph, vertex, visit, context);
        }
    }
    arena_free(&arena);
}
