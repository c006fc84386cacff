/* The roadmap of a regular set.
 *
 * G is a proper Morse function on each stratum. As its level rises, a component appears at each local
 * minimum, and two can merge only at a saddle of index 1, where its two lower sides meet. So it is enough to
 * lead each such side down to a minimum, staying below the saddle; the divide step of descent.c does that.
 * The same descent attaches the query points, and each stratum to the larger ones that border on it. */
#include "base/tuning.h"
#include "roadmap/methods.h"

#include "base/array.h"
#include "base/parallel.h"
#include "roadmap/morse/separatrix.h"

/* Above this dimension, curves that only close a loop are left out of the graph. */
enum { DRAWS = 3, LOOP_DIMENSION = 2 };

typedef struct {
    const char *items[2 * MAX_UNKNOWNS];
} name_cache;

typedef struct {
    const road_set *set;
    const sign_list *strata;
    division_options options;
    bool thin; /* the descents ran out of their budget */
    manifold *manifolds;
    slong manifold_count;
    separatrix *separatrices; /* those of the query points come first */
    slong separatrix_count;
    slong separatrix_capacity;
    recursion *records; /* [manifold * worker_count + worker]; only their sum over the workers shows */
    int worker_count;
    name_cache *names;
} morse_graph;

static void morse_graph_clear(morse_graph *self)
{
    for (slong i = 0; i < self->manifold_count; i++)
        manifold_clear(self->manifolds + i);
    for (slong i = 0; i < self->separatrix_count; i++)
        separatrix_clear(self->separatrices + i);
    rq_free(self->manifolds);
    rq_free(self->separatrices);
    rq_free(self->records);
    rq_free(self->names);
}

static manifold *find_manifold(const morse_graph *self, index_set zero)
{
    for (slong i = 0; i < self->manifold_count; i++)
        if (self->manifolds[i].land.equations == zero)
            return self->manifolds + i;
    return NULL;
}

static rq_status find_critical_points(morse_graph *self, const jet_plan *plans, int draw, rq_context *context)
{
    slong count = 0;
    for (slong i = 0; i < self->strata->count; i++)
        count += i == 0 || self->strata->items[i].zero != self->strata->items[i - 1].zero;
    self->manifolds = array_new(manifold, count);
    rq_status status = RQ_OK;
    for (slong i = 0; i < self->strata->count && status == RQ_OK; i++) {
        index_set zero = self->strata->items[i].zero;
        if (i > 0 && zero == self->strata->items[i - 1].zero)
            continue;
        if (self->set->ring->count + __builtin_popcount(zero) > MAX_UNKNOWNS)
            return context_fail(context, RQ_UNSUPPORTED, "the set has more than %d variables and equations",
                                MAX_UNKNOWNS);
        manifold *ground = self->manifolds + self->manifold_count++;
        manifold_init(ground, self->set, plans, zero, draw, context);
        context->quiet++;
        status = manifold_solve(ground, self->set, self->strata, context);
        context->quiet--;
    }
    return status;
}

static separatrix *plan_separatrix(morse_graph *self, sign_vector start, sign_vector goal)
{
    array_reserve(self->separatrices, self->separatrix_capacity, self->separatrix_count + 1);
    self->separatrices[self->separatrix_count] = (separatrix){.ground = find_manifold(self, goal.zero),
                                                              .leaving = start.zero & ~goal.zero,
                                                              .negative = goal.negative};
    return self->separatrices + self->separatrix_count++;
}

/* Sets *found to the node that `query` is, or to NULL. */
static rq_status find_node(critical_point **found, const manifold *ground, const fmpq *query,
                           rq_context *context)
{
    rq_status status = RQ_OK;
    *found = NULL;
    for (slong i = 0; i < ground->node_count && status == RQ_OK && *found == NULL; i++) {
        rq_point *point = point_from_rationals(point_ring(ground->points[i].node), query);
        int order = 1;
        status = point_compare(&order, point, ground->points[i].node, context);
        *found = order == 0 ? ground->points + i : NULL;
        rq_point_free(point);
    }
    return status;
}

/* A point on a stratum that was left out moves to a larger one. Its own comes first in the list. */
static rq_status plan_query(morse_graph *self, const fmpq *query, rq_context *context)
{
    sign_vector signs = {0, 0};
    for (slong factor = 0; factor < self->set->factors.count; factor++) {
        int sign = poly_sign_at(self->set->factors.items + factor, query, self->set->ring);
        signs.zero |= sign == 0 ? index_bit(factor) : 0;
        signs.negative |= sign < 0 ? index_bit(factor) : 0;
    }
    for (slong i = 0; i < self->strata->count; i++) {
        if (signs_border(signs, self->strata->items[i])) {
            separatrix *branch = plan_separatrix(self, signs, self->strata->items[i]);
            branch->query = query;
            return find_node(&branch->origin, branch->ground, query, context);
        }
    }
    return context_fail(context, RQ_INTERNAL, "a point of the set lies on none of its strata");
}

static void plan_critical_point(morse_graph *self, critical_point *point)
{
    if (point->index == 1 || (point->index > 1 && point->node != NULL))
        plan_separatrix(self, point->signs, point->signs)->origin = point;
    for (slong i = 0; is_terminal(point) && i < self->strata->count; i++) {
        sign_vector larger = self->strata->items[i];
        if (larger.zero != point->signs.zero && signs_border(point->signs, larger))
            plan_separatrix(self, point->signs, larger)->origin = point;
    }
}

static rq_status run_separatrix(void *data, slong index, int worker, rq_context *context)
{
    morse_graph *self = data;
    separatrix *branch = self->separatrices + index;
    slong ground = branch->ground - self->manifolds;
    return separatrix_descend(branch, self->records + ground * self->worker_count + worker, context);
}

static rq_status descend_all(morse_graph *self, double algebra_work, rq_context *context)
{
    rq_status status = RQ_OK;
    for (slong i = 0; i < self->set->query_count && status == RQ_OK; i++)
        status = plan_query(self, road_set_query(self->set, i), context);
    for (slong i = 0; i < self->manifold_count; i++)
        for (slong j = 0; j < self->manifolds[i].count; j++)
            plan_critical_point(self, self->manifolds[i].points + j);
    self->worker_count = context->threads;
    self->records = array_new(recursion, self->manifold_count * self->worker_count);
    for (slong i = 0; i < self->manifold_count * self->worker_count; i++)
        self->records[i].halve = self->options.halve;
    if (status != RQ_OK)
        return status;
    double budget = MORSE_DESCENT_BUDGET + MORSE_SEPARATRIX_BUDGET * (double)self->separatrix_count +
                    MORSE_ALGEBRA_SHARE * algebra_work;
    context_attempt attempt = context_attempt_begin(context, NULL, self->options.brief ? budget : 0);
    status = parallel_for(self->separatrix_count, run_separatrix, self, context);
    bool overrun = status == RQ_BUDGET;
    status = context_attempt_end(context, attempt, status);
    self->thin = overrun && status == RQ_UNSUPPORTED;
    return self->thin ? context_fail(context, RQ_UNSUPPORTED, "the set is too thin for short steps") : status;
}

static const char **names_on(const morse_graph *self, const manifold *ground)
{
    return self->names[ground - self->manifolds].items;
}

static slong end_vertex(const separatrix *branch, int side)
{
    return branch->ground->points[branch->terminals[side]].vertex;
}

static slong draw_query(road_graph *graph, const morse_graph *self, const separatrix *branch)
{
    if (branch->origin == NULL && branch->ground->dimension > 0) {
        slong start = road_add_rational_vertex(graph, branch->query);
        separatrix_draw(graph, branch, start, names_on(self, branch->ground));
        return start;
    }
    slong vertex = branch->origin != NULL ? branch->origin->vertex : end_vertex(branch, 0);
    for (slong i = 0; i < graph->ring->count; i++)
        road_fix_coordinate(graph, vertex, i, branch->query + i);
    return vertex;
}

/* Whether the separatrix joins terminals that were apart. */
static bool join_terminals(slong *parents, const separatrix *branch)
{
    slong start = is_terminal(branch->origin) ? branch->origin->vertex : end_vertex(branch, 0);
    bool joins = false;
    for (int side = 0; side < branch->side_count; side++)
        joins |= partition_join(parents, start, end_vertex(branch, side));
    return joins;
}

static void draw_graph(road_graph *graph, morse_graph *self)
{
    self->names = array_new(name_cache, self->manifold_count);
    for (manifold *ground = self->manifolds; ground < self->manifolds + self->manifold_count; ground++)
        for (slong i = 0; i < ground->count; i++)
            if (is_terminal(ground->points + i))
                critical_vertex(graph, ground->points + i, ground, names_on(self, ground));
    slong *parents = partition_new(graph->vertex_count);
    for (slong i = 0; i < self->set->query_count; i++)
        graph->anchors[i] = draw_query(graph, self, self->separatrices + i);
    for (slong i = self->set->query_count; i < self->separatrix_count; i++) {
        const separatrix *branch = self->separatrices + i;
        const char **names = names_on(self, branch->ground);
        if (join_terminals(parents, branch) || branch->ground->dimension <= LOOP_DIMENSION)
            separatrix_draw(graph, branch, critical_vertex(graph, branch->origin, branch->ground, names),
                            names);
    }
    rq_free(parents);
}

/* A set with one manifold is that manifold; otherwise each is a child of the root. */
static void draw_tree(road_graph *graph, const morse_graph *self)
{
    slong occupied = 0;
    slong dimension = -1;
    for (slong i = 0; i < self->manifold_count; i++) {
        occupied += self->manifolds[i].count > 0;
        if (self->manifolds[i].count > 0)
            dimension = FLINT_MAX(dimension, self->manifolds[i].dimension);
    }
    slong root = road_add_node(graph, -1, RQ_ROLE_SET, dimension, 1);
    for (slong i = 0; i < self->manifold_count; i++) {
        const manifold *ground = self->manifolds + i;
        if (ground->count == 0)
            continue;
        recursion *total = self->records + i * self->worker_count;
        for (int worker = 1; worker < self->worker_count; worker++)
            recursion_add(total, total + worker);
        slong node = occupied == 1 ? root : road_add_node(graph, root, RQ_ROLE_STRATUM, ground->dimension, 1);
        recursion_report(graph, node, total, ground->dimension);
    }
}

static rq_status try_functions(road_graph *graph, const road_set *set, const sign_list *strata,
                               division_options options, rq_context *context)
{
    jet_plan *plans = array_new(jet_plan, set->factors.count);
    for (slong i = 0; i < set->factors.count; i++)
        jet_plan_init(plans + i, set->factors.items + i, set->ring);
    rq_status status = RQ_UNSUPPORTED;
    bool thin = false;
    for (int draw = 0; draw < DRAWS && status == RQ_UNSUPPORTED && !thin; draw++) {
        morse_graph self = {.set = set, .strata = strata, .options = options};
        double start = context_work(context);
        context_step(context, "critical points");
        status = find_critical_points(&self, plans, draw, context);
        if (status == RQ_OK) {
            context_step(context, "critical loci and fibres");
            status = descend_all(&self, context_work(context) - start, context);
        }
        if (status == RQ_OK) {
            context_step(context, "graph");
            draw_graph(graph, &self);
            draw_tree(graph, &self);
        }
        thin = self.thin;
        morse_graph_clear(&self);
    }
    for (slong i = 0; i < set->factors.count; i++)
        jet_plan_clear(plans + i);
    rq_free(plans);
    return status;
}

rq_status roadmap_by_division(road_graph *graph, const road_set *set, division_options options,
                              rq_context *context)
{
    if (set->ring->count == 0 || set->ring->count > MAX_UNKNOWNS)
        return context_fail(context, RQ_UNSUPPORTED, "the divide step takes 1 to %d variables", MAX_UNKNOWNS);
    for (slong i = 0; i < set->factors.count; i++)
        if (!jet_plan_fits(set->factors.items + i, set->ring))
            return context_fail(context, RQ_UNSUPPORTED, "a polynomial is too large for the divide step");
    road_set smaller;
    sign_list strata = {0};
    context_step(context, "strata");
    context->quiet++;
    rq_status status = road_set_init_independent(&smaller, set, context);
    if (status == RQ_OK)
        status = sign_list_init(&strata, &smaller, options.brief ? MORSE_LOCUS_BUDGET : 0, context);
    context->quiet--;
    if (status == RQ_OK)
        status = try_functions(graph, &smaller, &strata, options, context);
    if (status == RQ_OK)
        context_method(context, options.halve ? "divide-and-conquer roadmap" : "classical roadmap");
    sign_list_clear(&strata);
    road_set_clear(&smaller);
    return status;
}
