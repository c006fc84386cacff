/* Choosing the level and the precision for a basic set, and turning guides into edges. */
#include "roadmap/deform/basic_roadmap.h"

#include "base/array.h"
#include "base/text.h"
#include "base/tuning.h"
#include "roadmap/deform/sublevel.h"

/* Beyond the vertices that the answer needs, a few limit points give the graph a shape. */
enum { EXTRA_VERTICES = 6, LEAST_PRECISION = 128, PRECISION_DOUBLINGS = 4 };

/* A point of the set, and its way down. */
typedef struct {
    slong vertex; /* of a terminal, or -1 */
    slong limit;  /* or else its index among the limit points */
    slong minimum;
    guide path;
} attachment;

typedef struct {
    penalty *function;
    const terminal *terminals;
    slong terminal_count;
    bool drawn;
    limit_list limits;
    fmpz_t level;
    fmpz_t lowest; /* about the least squared distance of a limit point or terminal from the centre */
    point_list critical;
    sublevel_set below;
    attachment *attachments;
    slong attachment_count;
    slong needed_count; /* the later ones are extra */
    slong *owners;      /* for each minimum, the first attachment that ends there, or -1 */
} builder;

slong limit_vertex(road_graph *graph, const limit_list *limits, slong index)
{
    const limit_point *limit = limits->items + index;
    const poly_set *system = &limits->systems[limit->system].equations;
    slong n = graph->ring->count;
    text_buffer where;
    text_init(&where);
    if (system->ring->count > n)
        text_format(&where, "exists %s: ", system->ring->names[n]);
    for (slong i = 0; i < system->count; i++)
        text_format(&where, "%s%s = 0", i > 0 ? " and " : "",
                    road_name_polynomial(graph, system->items + i, system->ring));
    arb_ptr box = _arb_vec_init(n);
    for (slong i = 0; i < n; i++)
        point_enclose(box + i, limit->point, i, limit->bits);
    slong vertex = road_add_vertex(graph, box, where.data);
    _arb_vec_clear(box, n);
    text_clear(&where);
    return vertex;
}

static char *describe_basic_set(road_graph *graph, const penalty *function)
{
    static const char *const SYMBOLS[] = {NULL, "<", "=", "<=", ">", "!=", ">="};
    const poly_set *factors = &function->set->factors;
    text_buffer text;
    text_init(&text);
    for (slong i = 0; i < factors->count; i++) {
        relation signs = basic_relation(function->basic, i);
        if (signs != RELATION_ALWAYS)
            text_format(&text, "%s%s %s 0", text.length > 0 ? " and " : "",
                        road_name_polynomial(graph, factors->items + i, factors->ring), SYMBOLS[signs]);
    }
    if (text.length == 0)
        text_append(&text, "true");
    return text_release(&text);
}

/* violation / (level - height), or NULL for an open set, in which guides lie as they are. */
static char *describe_potential(road_graph *graph, const penalty *function, const fmpz_t level)
{
    if ((function->equations | function->inequalities) == 0)
        return NULL;
    const poly_ring *ring = graph->ring;
    const penalty_term *barrier = penalty_barrier(function);
    text_buffer text;
    text_init(&text);
    for (slong i = 0; i < function->term_count - (barrier != NULL); i++) {
        const penalty_term *term = function->terms + i;
        const char *name = road_name_polynomial(graph, term->poly, ring);
        bool weak = term->kind == TERM_INEQUALITY;
        text_format(&text, "%s%s%s%s^2/4^%ld", i == 0 ? "(" : " + ", weak ? "min(" : "", name,
                    weak ? ", 0)" : "", (long)term->scale);
    }
    text_append(&text, ")/(");
    text_append_fmpz(&text, level);
    for (slong i = 0; i < ring->count; i++)
        text_format(&text, " - (%s %c %ld/%d)^2", ring->names[i], function->centre[i] < 0 ? '+' : '-',
                    (long)FLINT_ABS(function->centre[i]), 1 << CENTRE_SHIFT);
    if (barrier != NULL)
        text_format(&text, " - 2^%ld/%s", (long)barrier->scale,
                    road_name_polynomial(graph, barrier->poly, ring));
    text_append(&text, ")");
    return text_release(&text);
}

/* Raises the level above the height of a point of the basic set. */
static void raise_level(builder *self, rq_point *point)
{
    slong n = self->function->variable_count;
    arb_ptr box = _arb_vec_init(n);
    fmpz_t above;
    fmpz_t distance;
    fmpz_init(above);
    fmpz_init(distance);
    for (slong bits = 64; fmpz_is_zero(above); bits *= 2) {
        penalty_jet here;
        penalty_jet_init(&here, self->function, 1, bits);
        for (slong i = 0; i < n; i++)
            point_enclose(box + i, point, i, bits);
        if (penalty_jet_at(&here, box) && mag_cmp_2exp_si(arb_radref(here.height), -1) < 0) {
            arf_get_fmpz(above, arb_midref(here.height), ARF_RND_CEIL);
            fmpz_add_ui(above, above, 1);
            arf_get_fmpz(distance, arb_midref(here.distance), ARF_RND_FLOOR);
        }
        penalty_jet_clear(&here);
    }
    if (fmpz_is_zero(self->level) || fmpz_cmp(distance, self->lowest) < 0)
        fmpz_set(self->lowest, distance);
    if (fmpz_cmp(above, self->level) > 0)
        fmpz_set(self->level, above);
    fmpz_clear(distance);
    fmpz_clear(above);
    _arb_vec_clear(box, n);
}

/* A short level keeps the systems short. One far above the heights would make the neighbourhood of a distant
 * set needlessly thin, so the rounding goes by their spread. */
static void round_level(builder *self)
{
    fmpz_t spread;
    fmpz_init(spread);
    fmpz_sub(spread, self->level, self->lowest);
    slong shift = FLINT_MAX((slong)fmpz_bits(spread) - 4, 0);
    fmpz_fdiv_q_2exp(self->level, self->level, shift);
    fmpz_add_ui(self->level, self->level, 2);
    fmpz_mul_2exp(self->level, self->level, shift);
    fmpz_clear(spread);
}

/* Descends from a point, and keeps its way if it is `wanted` or the first in its component. */
static rq_status attach(bool *first, builder *self, rq_point *point, attachment way, bool wanted,
                        rq_context *context)
{
    guide route = {.variable_count = self->function->variable_count};
    way.path = route;
    rq_status status = sublevel_descend(&way.minimum, &way.path, &self->below, point, context);
    *first = status == RQ_OK && sublevel_route(&route, &self->below, way.minimum, self->owners) < 0;
    guide_clear(&route);
    if (status != RQ_OK || !(wanted || *first)) {
        guide_clear(&way.path);
        return status;
    }
    if (self->owners[way.minimum] < 0)
        self->owners[way.minimum] = self->attachment_count;
    self->attachments[self->attachment_count++] = way;
    return RQ_OK;
}

static void forget_owners(builder *self)
{
    for (slong i = 0; i < self->below.land.minimum_count; i++)
        self->owners[i] = -1;
}

static bool is_attached(const builder *self, slong limit)
{
    for (slong i = 0; i < self->attachment_count; i++)
        if (self->attachments[i].vertex < 0 && self->attachments[i].limit == limit)
            return true;
    return false;
}

static rq_status attach_extras(builder *self, rq_context *context)
{
    slong most = sublevel_component_count(&self->below) + EXTRA_VERTICES;
    context_attempt attempt = context_attempt_begin(context, NULL, DEFORM_EXTRA_BUDGET);
    rq_status status = RQ_OK;
    bool first = false;
    for (slong i = 0; i < self->limits.count && status == RQ_OK && self->attachment_count < most; i++)
        if (!is_attached(self, i))
            status = attach(&first, self, self->limits.items[i].point, (attachment){.vertex = -1, .limit = i},
                            true, context);
    status = context_attempt_end(context, attempt, status);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

static rq_status attach_points(builder *self, rq_context *context)
{
    forget_owners(self);
    slong missing = sublevel_component_count(&self->below);
    bool first = false;
    rq_status status = RQ_OK;
    for (slong i = 0; i < self->terminal_count && status == RQ_OK; i++) {
        attachment way = {.vertex = self->terminals[i].vertex};
        status = attach(&first, self, self->terminals[i].point, way, true, context);
        missing -= first;
    }
    for (slong i = 0; i < self->limits.count && status == RQ_OK && missing > 0; i++) {
        attachment way = {.vertex = -1, .limit = i};
        status = attach(&first, self, self->limits.items[i].point, way, false, context);
        missing -= first;
    }
    if (status == RQ_OK && missing > 0)
        return context_fail(context, RQ_UNSUPPORTED, "a component of the deformed set has no limit point");
    self->needed_count = self->attachment_count;
    return status == RQ_OK && self->drawn ? attach_extras(self, context) : status;
}

/* Adds the attachment's vertex, and its edge along the guide to `other`, if that is not NULL. Or else
 * neither. */
static rq_status add_edge(road_graph *graph, const builder *self, attachment *way, const attachment *other,
                          const guide *path, rq_context *context)
{
    double *points = NULL;
    slong count = 0;
    if (other != NULL && self->drawn)
        count = guide_trace(&points, path, self->function, self->below.level, self->below.land.precision,
                            context);
    rq_status status = context_poll(context);
    if (status == RQ_OK && way->vertex < 0)
        way->vertex = limit_vertex(graph, &self->limits, way->limit);
    if (status == RQ_OK && other != NULL) {
        char *within = describe_basic_set(graph, self->function);
        road_add_edge(graph, way->vertex, other->vertex, within, NULL, points, count);
        rq_free(within);
    }
    if (status == RQ_OK && other != NULL && self->drawn) {
        graph_edge *edge = graph->edges + graph->edge_count - 1;
        edge->guide = guide_texts(path);
        edge->arc_count = path->count;
        edge->potential = describe_potential(graph, self->function, self->level);
    }
    rq_free(points);
    return status;
}

/* Joins each of these attachments to one before it: at the nearest minimum, that with the shortest way down.
 */
static rq_status draw_range(road_graph *graph, builder *self, slong first, slong end, rq_context *context)
{
    rq_status status = RQ_OK;
    for (slong i = first; i < end && status == RQ_OK; i++) {
        attachment *way = self->attachments + i;
        guide path = {.variable_count = self->function->variable_count};
        guide_append(&path, &way->path, false);
        slong goal = sublevel_route(&path, &self->below, way->minimum, self->owners);
        const attachment *other = goal >= 0 ? self->attachments + self->owners[goal] : NULL;
        if (other != NULL)
            guide_append(&path, &other->path, true);
        status = add_edge(graph, self, way, other, &path, context);
        slong owner = self->owners[way->minimum];
        if (owner < 0 || way->path.count < self->attachments[owner].path.count)
            self->owners[way->minimum] = i;
        guide_clear(&path);
    }
    return status;
}

static rq_status draw(road_graph *graph, builder *self, rq_context *context)
{
    forget_owners(self);
    rq_status status = draw_range(graph, self, 0, self->needed_count, context);
    if (status != RQ_OK)
        return status;
    context_attempt attempt = context_attempt_begin(context, NULL, DEFORM_EXTRA_BUDGET);
    status = draw_range(graph, self, self->needed_count, self->attachment_count, context);
    status = context_attempt_end(context, attempt, status);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

/* Only a success changes the graph, but for an interruption. */
static rq_status connect(road_graph *graph, builder *self, slong precision, rq_context *context)
{
    rq_status status =
        sublevel_init(&self->below, self->function, self->level, &self->critical, precision, context);
    self->attachments = array_new(attachment, self->terminal_count + self->limits.count);
    self->attachment_count = 0;
    self->owners = array_new(slong, self->below.land.minimum_count);
    if (status == RQ_OK)
        status = attach_points(self, context);
    if (status == RQ_OK) {
        context_step(context, "graph");
        status = draw(graph, self, context);
    }
    for (slong i = 0; i < self->attachment_count; i++)
        guide_clear(&self->attachments[i].path);
    rq_free(self->attachments);
    rq_free(self->owners);
    sublevel_clear(&self->below);
    return status;
}

static rq_status find_critical_points(builder *self, rq_context *context)
{
    for (slong i = 0; i < self->limits.count; i++)
        raise_level(self, self->limits.items[i].point);
    for (slong i = 0; i < self->terminal_count; i++)
        raise_level(self, self->terminals[i].point);
    round_level(self);
    context_step(context, "size of the deformation");
    context->quiet++;
    rq_status status = polar_choose_weight(self->function, &self->limits, self->level, context);
    context->quiet--;
    if (status != RQ_OK)
        return status;
    context_step(context, "critical points");
    context->quiet++;
    status = polar_critical_points(&self->critical, self->function, &self->limits, context);
    context->quiet--;
    return status;
}

static rq_status connect_in_rising_precision(road_graph *graph, builder *self, rq_context *context)
{
    slong precision =
        LEAST_PRECISION + 3 * self->function->weight_bits / 2 + 2 * (slong)fmpz_bits(self->level);
    rq_status status = RQ_UNSUPPORTED;
    for (int doubling = 0; doubling <= PRECISION_DOUBLINGS && status == RQ_UNSUPPORTED; doubling++) {
        context_step(context, "descents");
        status = connect(graph, self, precision << doubling, context);
    }
    return status;
}

rq_status basic_roadmap(road_graph *graph, penalty *function, const terminal *terminals, slong count,
                        bool drawn, rq_context *context)
{
    builder self = {.function = function, .terminals = terminals, .terminal_count = count, .drawn = drawn};
    fmpz_init(self.level);
    fmpz_init(self.lowest);
    point_list_init(&self.critical);
    context_step(context, "limit points");
    context->quiet++;
    rq_status status = polar_limits(&self.limits, function, context);
    context->quiet--;
    bool empty = self.limits.count + count == 0;
    if (status == RQ_OK && !empty)
        status = find_critical_points(&self, context);
    if (status == RQ_OK && !empty)
        status = connect_in_rising_precision(graph, &self, context);
    point_list_clear(&self.critical);
    limit_list_clear(&self.limits);
    fmpz_clear(self.lowest);
    fmpz_clear(self.level);
    return status;
}
