/* The roadmap of a set with any singularities, by deforming it and taking limits.
 *
 * Let X be a basic set, G = height + weight * violation its penalty function, and R a level above the height
 * of every limit point of the polar curve. Two facts carry the method (docs/roadmap.md has their proofs):
 *
 * 1. Each component of X has a point below the level, and two such points that are joined in X are joined in
 *    the neighbourhood G < R.
 * 2. If R is a critical value of G for no weight from the chosen one on, then the gradient flow of the
 *    quotient violation / (R - height) carries the neighbourhood continuously into X.
 *
 * So the components of X are those of the neighbourhood, which sublevel.h finds. The vertices of the graph
 * are points of X itself. An edge is the image under the retraction of a guide between two of them. */
#include "roadmap/methods.h"

#include "base/array.h"
#include "base/tuning.h"
#include "ideal/ideal.h"
#include "roadmap/deform/basic_roadmap.h"
#include "roadmap/deform/seam.h"

enum { DRAWS = 3, FIRST_SEAM_BITS = 4 };

typedef struct {
    const road_set *set;
    basic_list cover;
    slong own_count;       /* of its first basic sets, which make up the set; the others close seams */
    bool drawn;            /* false for patches, which leave the set */
    bool hasty;            /* joins basic sets only where they touch, and only if that may join them all */
    slong component_count; /* of the cover's union, without those that miss the set */
    slong centre[MAX_UNKNOWNS];
    basic_list junctions; /* where basic sets are to be joined */
    limit_list crossings; /* a point in each component of each of those */
    terminal *terminals;  /* the query points, and then the crossings */
    basic_set *signs;     /* of each terminal */
    slong terminal_count;
} deformation;

/* Odd numerators of different sizes, since sets are often symmetric. */
static void draw_centre(deformation *self, int draw, rq_context *context)
{
    slong n = self->set->ring->count;
    ulong range = (ulong)(12 + n) << 3 * draw;
    for (slong i = 0; i < n;) {
        ulong random = n_randlimb(context->random) >> 16;
        self->centre[i] = (2 * (slong)(random / 2 % range) + 1) * (random % 2 == 0 ? 1 : -1);
        slong same = 0;
        while (FLINT_ABS(self->centre[same]) != FLINT_ABS(self->centre[i]))
            same++;
        i += same == i;
    }
}

/* Lists the intersections of the set's own basic sets with the first `count`. */
static void list_intersections(deformation *self, slong count)
{
    const basic_set *sets = self->cover.items;
    for (slong first = 0; first < self->own_count; first++) {
        for (slong second = first + 1; second < count; second++) {
            basic_set common;
            if (basic_intersect(&common, sets[first], sets[second], self->set))
                basic_list_insert(&self->junctions, common);
        }
    }
}

static rq_status find_crossings(deformation *self, rq_context *context)
{
    rq_status status = RQ_OK;
    for (slong i = 0; i < self->junctions.count && status == RQ_OK; i++) {
        penalty function;
        status = penalty_init(&function, self->set, self->junctions.items[i], self->centre, context);
        if (status == RQ_OK)
            status =
                (self->hasty ? polar_singular_points : polar_limits)(&self->crossings, &function, context);
        penalty_clear(&function);
    }
    return status;
}

static rq_status add_terminals(deformation *self, road_graph *graph, rq_context *context)
{
    const road_set *set = self->set;
    self->terminals = array_new(terminal, set->query_count + self->crossings.count);
    self->signs = array_new(basic_set, set->query_count + self->crossings.count);
    rq_status status = RQ_OK;
    for (slong i = 0; i < set->query_count && status == RQ_OK; i++) {
        rq_point *point = point_from_rationals(set->ring, road_set_query(set, i));
        graph->anchors[i] = road_add_rational_vertex(graph, road_set_query(set, i));
        self->terminals[self->terminal_count++] = (terminal){point, graph->anchors[i]};
        status = basic_at_point(self->signs + i, point, set, 0, context);
    }
    for (slong i = 0; i < self->crossings.count && status == RQ_OK; i++) {
        const limit_point *crossing = self->crossings.items + i;
        self->signs[self->terminal_count] = crossing->signs;
        self->terminals[self->terminal_count++] =
            (terminal){rq_point_copy(crossing->point), limit_vertex(graph, &self->crossings, i)};
    }
    return status;
}

/* The components of the graph that have one of the first `count` vertices. */
static slong count_components(const road_graph *graph, slong count)
{
    slong *parents = partition_new(graph->vertex_count);
    for (slong i = 0; i < graph->edge_count; i++)
        partition_join(parents, graph->edges[i].from, graph->edges[i].to);
    slong components = 0;
    for (slong i = 0; i < count; i++)
        components += partition_find(parents, i) == i;
    rq_free(parents);
    return components;
}

/* A crossing is joined in every basic set that holds it, and a query point in the first. */
static rq_status join_terminals(road_graph *graph, deformation *self, rq_context *context)
{
    terminal *chosen = array_new(terminal, self->terminal_count);
    bool *joined = array_new(bool, self->terminal_count);
    slong inner_vertices = 0; /* those before the first patch lie in the set */
    rq_status status = RQ_OK;
    for (slong k = 0; k < self->cover.count && status == RQ_OK; k++) {
        slong count = 0;
        for (slong i = 0; i < self->terminal_count; i++) {
            if (joined[i] || !basic_contains(self->cover.items[k], self->signs[i]))
                continue;
            chosen[count++] = self->terminals[i];
            joined[i] = i < self->set->query_count;
        }
        penalty function;
        status = penalty_init(&function, self->set, self->cover.items[k], self->centre, context);
        if (status == RQ_OK)
            status = basic_roadmap(graph, &function, chosen, count, self->drawn, context);
        penalty_clear(&function);
        if (k < self->own_count || self->drawn)
            inner_vertices = graph->vertex_count;
    }
    self->component_count = count_components(graph, inner_vertices);
    rq_free(chosen);
    rq_free(joined);
    return status;
}

static rq_status deform(road_graph *graph, deformation *self, rq_context *context)
{
    self->crossings = (limit_list){0};
    self->terminal_count = 0;
    context_step(context, "limit points");
    context->quiet++;
    rq_status status = find_crossings(self, context);
    context->quiet--;
    if (status == RQ_OK && (!self->hasty || self->crossings.count >= self->own_count - 1)) {
        status = add_terminals(self, graph, context);
        if (status == RQ_OK)
            status = join_terminals(graph, self, context);
        for (slong i = 0; i < self->terminal_count; i++)
            rq_point_free(self->terminals[i].point);
        rq_free(self->terminals);
        rq_free(self->signs);
    }
    limit_list_clear(&self->crossings);
    return status;
}

static rq_status deform_generically(road_graph *graph, deformation *self, rq_context *context)
{
    rq_status status = RQ_UNSUPPORTED;
    for (int draw = 0; draw < DRAWS && status == RQ_UNSUPPORTED; draw++) {
        road_clear(graph);
        road_init(graph, self->set->ring, self->set->query_count);
        draw_centre(self, draw, context);
        status = deform(graph, self, context);
    }
    return status;
}

/* The roadmap of the cover with its seams closed. Nothing that follows looks at the set's formula, so it need
 * not know the further factors. */
static rq_status deform_closed(slong *components, road_graph *graph, const road_set *set,
                               const basic_cover *cover, seam_closure closure, rq_context *context)
{
    road_set wider = *set;
    deformation self = {.set = &wider, .own_count = cover->sets.count, .drawn = closure.kind == SEAM_BRIDGE};
    poly_set_init(&wider.factors, set->ring);
    poly_set_append_all(&wider.factors, &set->factors);
    rq_status status = seams_close(&self.cover, &self.junctions, &wider.factors, cover, closure, context);
    if (status == RQ_OK) {
        list_intersections(&self, closure.kind == SEAM_BRIDGE ? self.own_count : self.cover.count);
        status = deform_generically(graph, &self, context);
    }
    *components = self.component_count;
    rq_free(self.junctions.items);
    rq_free(self.cover.items);
    poly_set_clear(&wider.factors);
    return status;
}

/* An intersection has a larger system than its basic sets. It is needless where they touch, and that alone
 * makes their union connected. */
static rq_status deform_plainly(road_graph *graph, deformation *self, rq_context *context)
{
    list_intersections(self, self->own_count);
    self->hasty = self->junctions.count > 0;
    rq_status status = deform_generically(graph, self, context);
    if (status == RQ_OK && self->hasty && self->component_count != 1) {
        self->hasty = false;
        status = deform_generically(graph, self, context);
    }
    rq_free(self->junctions.items);
    return status;
}

/* The next closure of one kind and power, and the work that it should take. */
typedef struct {
    seam_closure closure;
    double estimate;
} seam_trial;

typedef struct {
    slong fewest; /* components */
    slong most;
    double spent[2]; /* on each kind */
    seam_trial *trials;
    slong count;
    slong capacity;
} seam_search;

static void add_trial(seam_search *self, seam_kind kind, slong power, double estimate)
{
    array_reserve(self->trials, self->capacity, self->count + 1);
    self->trials[self->count++] = (seam_trial){{kind, power, FIRST_SEAM_BITS}, estimate};
}

/* The cheapest trial of the kind that has had less work. */
static seam_trial *next_trial(const seam_search *self)
{
    seam_kind due = self->spent[SEAM_PATCH] <= self->spent[SEAM_BRIDGE] ? SEAM_PATCH : SEAM_BRIDGE;
    seam_trial *best = self->trials;
    for (seam_trial *trial = self->trials; trial < self->trials + self->count; trial++)
        if (trial->closure.kind == best->closure.kind ? trial->estimate < best->estimate
                                                      : trial->closure.kind == due)
            best = trial;
    return best;
}

/* `graph` stays that of the upper bound. */
static rq_status tighten(seam_search *self, road_graph *graph, const road_set *set, const basic_cover *cover,
                         rq_context *context)
{
    seam_trial *trial = next_trial(self);
    seam_closure closure = trial->closure;
    road_graph sketch;
    road_init(&sketch, set->ring, set->query_count);
    slong components = 0;
    double start = context_work(context);
    context_attempt attempt = context_attempt_begin(
        context, closure.kind == SEAM_BRIDGE ? "bridges" : "patches", DEFORM_SEAM_OVERRUN * trial->estimate);
    rq_status status = context_attempt_close(
        context, attempt, deform_closed(&components, &sketch, set, cover, closure, context));
    double spent = context_work(context) - start;
    self->spent[closure.kind] += spent;
    trial->estimate = DEFORM_SEAM_GROWTH * fmax(trial->estimate, spent);
    if (status == RQ_UNSUPPORTED)
        *trial = self->trials[--self->count];
    if (status == RQ_OK) {
        trial->closure.bits *= 4;
        if (closure.bits == FIRST_SEAM_BITS)
            add_trial(self, closure.kind, closure.power + 1, trial->estimate);
        if (closure.kind == SEAM_PATCH)
            self->fewest = FLINT_MAX(self->fewest, components);
    }
    if (status == RQ_OK && closure.kind == SEAM_BRIDGE && components < self->most) {
        road_graph worse = *graph;
        *graph = sketch;
        sketch = worse;
        self->most = components;
    }
    road_clear(&sketch);
    return status == RQ_BUDGET || (status == RQ_UNSUPPORTED && self->count > 0) ? context_poll(context)
                                                                                : status;
}

/* The cover gives an upper bound on the number of components, and bridges a better one. Patches give a lower
 * bound. Every power and multiple has its turn, so the bounds meet. */
static rq_status deform_cover(road_graph *graph, const road_set *set, const basic_cover *cover,
                              rq_context *context)
{
    deformation plain = {.set = set, .cover = cover->sets, .own_count = cover->sets.count, .drawn = true};
    double start = context_work(context);
    rq_status status = deform_plainly(graph, &plain, context);
    seam_search search = {.fewest = cover->seam_count == 0 ? plain.component_count : 1,
                          .most = plain.component_count};
    add_trial(&search, SEAM_PATCH, 0, context_work(context) - start);
    add_trial(&search, SEAM_BRIDGE, 0, context_work(context) - start);
    while (status == RQ_OK && search.fewest < search.most)
        status = tighten(&search, graph, set, cover, context);
    rq_free(search.trials);
    return status;
}

/* The root has the complex dimension of the equations, which bounds that of the set. */
static rq_status add_root(road_graph *graph, const road_set *set, rq_context *context)
{
    poly_set equations;
    poly_set_init(&equations, set->ring);
    road_set_equations(&equations, set);
    slong dimension = set->ring->count;
    rq_status status =
        equations.count == 0 ? RQ_OK : ideal_dimension(&dimension, NULL, NULL, &equations, context);
    road_add_node(graph, -1, RQ_ROLE_SET, graph->vertex_count == 0 ? -1 : dimension, 1);
    poly_set_clear(&equations);
    return status;
}

rq_status roadmap_by_deformation(road_graph *graph, const road_set *set, rq_context *context)
{
    if (set->ring->count == 0 || set->ring->count > MAX_UNKNOWNS)
        return context_fail(context, RQ_UNSUPPORTED, "the deformation takes 1 to %d variables", MAX_UNKNOWNS);
    road_set smaller;
    basic_cover cover = {0};
    context_step(context, "basic sets");
    context->quiet++;
    rq_status status = road_set_init_independent(&smaller, set, context);
    if (status == RQ_OK)
        status = basic_cover_init(&cover, &smaller, context);
    context->quiet--;
    if (status == RQ_OK)
        status = deform_cover(graph, &smaller, &cover, context);
    if (status == RQ_OK)
        status = add_root(graph, &smaller, context);
    if (status == RQ_OK)
        context_method(context, "roadmap by deformation");
    basic_cover_clear(&cover);
    road_set_clear(&smaller);
    return status;
}
