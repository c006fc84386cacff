/* The roadmap of a regular set.
 *
 * G is a proper Morse function on each stratum. As its level rises, a component appears at each local
 * minimum, and two can merge only at a saddle of index 1, where its two lower sides meet. So it is enough to
 * lead each such side down to a minimum, staying below the saddle; the divide step of descent.c does that.
 * The same descent attaches the query points, and each stratum to the larger ones that border on it. */
#include "roadmap/methods.h"

#include "base/array.h"
#include "base/parallel.h"
#include "roadmap/morse/journey.h"

/* Above this dimension, curves that only close a loop are left out of the graph. */
enum { DRAWS = 3, LOOP_DIMENSION = 2 };

typedef struct {
    const char *items[2 * MAX_UNKNOWNS];
} name_cache;

typedef struct {
    const road_set *set;
    const sign_list *strata;
    bool halve;
    manifold *manifolds;
    slong manifold_count;
    journey *journeys; /* those of the query points come first */
    slong journey_count;
    slong journey_capacity;
    recursion *records; /* [manifold * worker_count + worker] */
    int worker_count;
    name_cache *names;
} expedition;

static void expedition_clear(expedition *self)
{
    for (slong i = 0; i < self->manifold_count; i++)
        manifold_clear(self->manifolds + i);
    for (slong i = 0; i < self->journey_count; i++)
        journey_clear(self->journeys + i);
    rq_free(self->manifolds);
    rq_free(self->journeys);
    rq_free(self->records);
    rq_free(self->names);
}

static manifold *find_manifold(const expedition *self, index_set zero)
{
    for (slong i = 0; i < self->manifold_count; i++)
        if (self->manifolds[i].land.equations == zero)
            return self->manifolds + i;
    return NULL;
}

static rq_status find_critical_points(expedition *self, const jet_plan *plans, int draw, rq_context *context)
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

static journey *plan_journey(expedition *self, sign_vector start, sign_vector goal)
{
    array_reserve(self->journeys, self->journey_capacity, self->journey_count + 1);
    self->journeys[self->journey_count] = (journey){.ground = find_manifold(self, goal.zero),
                                                    .leaving = start.zero & ~goal.zero,
                                                    .negative = goal.negative};
    return self->journeys + self->journey_count++;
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
static rq_status plan_query(expedition *self, const fmpq *query, rq_context *context)
{
    sign_vector signs = {0, 0};
    for (slong factor = 0; factor < self->set->factors.count; factor++) {
        int sign = poly_sign_at(self->set->factors.items + factor, query, self->set->ring);
        signs.zero |= sign == 0 ? index_bit(factor) : 0;
        signs.negative |= sign < 0 ? index_bit(factor) : 0;
    }
    for (slong i = 0; i < self->strata->count; i++) {
        if (signs_border(signs, self->strata->items[i])) {
            journey *branch = plan_journey(self, signs, self->strata->items[i]);
            branch->query = query;
            return find_node(&branch->origin, branch->ground, query, context);
        }
    }
    return context_fail(context, RQ_INTERNAL, "a point of the set lies on none of its strata");
}

static void plan_critical_point(expedition *self, critical_point *point)
{
    if (point->index == 1 || (point->index > 1 && point->node != NULL))
        plan_journey(self, point->signs, point->signs)->origin = point;
    for (slong i = 0; is_terminal(point) && i < self->strata->count; i++) {
        sign_vector larger = self->strata->items[i];
        if (larger.zero != point->signs.zero && signs_border(point->signs, larger))
            plan_journey(self, point->signs, larger)->origin = point;
    }
}

static rq_status run_journey(void *data, slong index, int worker, rq_context *context)
{
    expedition *self = data;
    journey *branch = self->journeys + index;
    slong ground = branch->ground - self->manifolds;
    return journey_travel(branch, self->records + ground * self->worker_count + worker, context);
}

static rq_status travel(expedition *self, rq_context *context)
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
        self->records[i].halve = self->halve;
    return status == RQ_OK ? parallel_for(self->journey_count, run_journey, self, context) : status;
}

static const char **names_on(const expedition *self, const manifold *ground)
{
    return self->names[ground - self->manifolds].items;
}

static slong end_vertex(const journey *branch, int side)
{
    return branch->ground->points[branch->terminals[side]].vertex;
}

static slong draw_query(road_graph *graph, const expedition *self, const journey *branch)
{
    if (branch->origin == NULL && branch->ground->dimension > 0) {
        slong start = road_add_rational_vertex(graph, branch->query);
        journey_draw(graph, branch, start, names_on(self, branch->ground));
        return start;
    }
    slong vertex = branch->origin != NULL ? branch->origin->vertex : end_vertex(branch, 0);
    for (slong i = 0; i < graph->ring->count; i++)
        road_fix_coordinate(graph, vertex, i, branch->query + i);
    return vertex;
}

/* Whether the journey joins terminals that were apart. */
static bool join_terminals(slong *parents, const journey *branch)
{
    slong start = is_terminal(branch->origin) ? branch->origin->vertex : end_vertex(branch, 0);
    bool joins = false;
    for (int side = 0; side < branch->side_count; side++)
        joins |= partition_join(parents, start, end_vertex(branch, side));
    return joins;
}

static void draw_graph(road_graph *graph, expedition *self)
{
    self->names = array_new(name_cache, self->manifold_count);
    for (manifold *ground = self->manifolds; ground < self->manifolds + self->manifold_count; ground++)
        for (slong i = 0; i < ground->count; i++)
            if (is_terminal(ground->points + i))
                critical_vertex(graph, ground->points + i, ground, names_on(self, ground));
    slong *parents = partition_new(graph->vertex_count);
    for (slong i = 0; i < self->set->query_count; i++)
        graph->anchors[i] = draw_query(graph, self, self->journeys + i);
    for (slong i = self->set->query_count; i < self->journey_count; i++) {
        const journey *branch = self->journeys + i;
        const char **names = names_on(self, branch->ground);
        if (join_terminals(parents, branch) || branch->ground->dimension <= LOOP_DIMENSION)
            journey_draw(graph, branch, critical_vertex(graph, branch->origin, branch->ground, names), names);
    }
    rq_free(parents);
}

/* A set with one manifold is that manifold; otherwise each is a child of the root. */
static void draw_tree(road_graph *graph, const expedition *self)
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

static rq_status explore(road_graph *graph, const road_set *set, const sign_list *strata, bool halve,
                         rq_context *context)
{
    jet_plan *plans = array_new(jet_plan, set->factors.count);
    for (slong i = 0; i < set->factors.count; i++)
        jet_plan_init(plans + i, set->factors.items + i, set->ring);
    rq_status status = RQ_UNSUPPORTED;
    for (int draw = 0; draw < DRAWS && status == RQ_UNSUPPORTED; draw++) {
        expedition self = {.set = set, .strata = strata, .halve = halve};
        context_step(context, "critical points");
        status = find_critical_points(&self, plans, draw, context);
        if (status == RQ_OK) {
            context_step(context, "critical loci and fibres");
            status = travel(&self, context);
        }
        if (status == RQ_OK) {
            context_step(context, "graph");
            draw_graph(graph, &self);
            draw_tree(graph, &self);
        }
        expedition_clear(&self);
    }
    for (slong i = 0; i < set->factors.count; i++)
        jet_plan_clear(plans + i);
    rq_free(plans);
    return status;
}

rq_status roadmap_by_division(road_graph *graph, const road_set *set, bool halve, rq_context *context)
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
        status = sign_list_init(&strata, &smaller, context);
    context->quiet--;
    if (status == RQ_OK)
        status = explore(graph, &smaller, &strata, halve, context);
    if (status == RQ_OK)
        context_method(context, halve ? "divide-and-conquer roadmap" : "classical roadmap");
    sign_list_clear(&strata);
    road_set_clear(&smaller);
    return status;
}
