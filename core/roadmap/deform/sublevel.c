/* Classifying critical points, and joining minima over saddles. */
#include "roadmap/deform/sublevel.h"

#include "base/array.h"
#include "base/union_find.h"
#include "roadmap/deform/newton.h"

static rq_status refuse_precision(rq_context *context)
{
    return context_fail(context, RQ_UNSUPPORTED, "a curve of the deformed set could not be certified");
}

static void enclose(arb_ptr box, rq_point *point, const terrain *land)
{
    for (slong i = 0; i < land->function->variable_count; i++) {
        point_enclose(box + i, point, i, land->precision);
        arb_set_round(box + i, box + i, land->precision);
    }
}

/* Keeps the boxes of the minima and of the saddles of index 1 that lie below the level. */
static rq_status classify(sublevel_set *self, arb_ptr saddles, slong *saddle_count,
                          const point_list *critical, newton_model *model, rq_context *context)
{
    terrain *land = &self->land;
    slong n = model->size;
    rq_status status = RQ_OK;
    for (slong k = 0; k < critical->count && status == RQ_OK; k++) {
        arb_ptr box = saddles + *saddle_count * n;
        enclose(box, critical->items[k], land);
        bool defined = newton_expand(model, box);
        if (defined && arb_gt(model->jet.value, self->level))
            continue;
        bool below = defined && model->jet.smooth && arb_lt(model->jet.value, self->level);
        slong index = below ? newton_index(model) : -1;
        if (index == 0) {
            land->minima = flint_realloc(land->minima, (land->minimum_count + 1) * n * sizeof *land->minima);
            for (slong i = 0; i < n; i++) {
                arb_init(land->minima + land->minimum_count * n + i);
                arb_set(land->minima + land->minimum_count * n + i, box + i);
            }
            land->minimum_count++;
        }
        *saddle_count += index == 1;
        status = index < 0 ? refuse_precision(context) : context_poll(context);
    }
    return status;
}

/* Finds exact points on the two lower sides of the saddle at which the model stands. The directions to them
 * lie in opposite balls of the Hessian's negative cone, and so in its two halves. */
static bool leave_saddle(arb_ptr sides, const sublevel_set *self, arb_srcptr saddle, newton_model *model)
{
    const terrain *land = &self->land;
    slong n = model->size;
    arb_ptr direction = _arb_vec_init(n);
    newton_index(model);
    newton_downhill(direction, model);
    bool left = false;
    for (slong shift = 0; shift < land->precision / 2 && !left; shift += 2) {
        _arb_vec_scalar_mul_2exp_si(direction, direction, n, -2);
        for (slong i = 0; i < n; i++) {
            arb_get_mid_arb(sides + i, saddle + i);
            exact_sub(sides + n + i, sides + i, direction + i);
            exact_add(sides + i, sides + i, direction + i);
        }
        left = terrain_segment_is_below(land, saddle, sides, model->jet.value, true) &&
               terrain_segment_is_below(land, saddle, sides + n, model->jet.value, true) &&
               terrain_segment_is_below(land, sides, sides + n, self->level, false);
    }
    _arb_vec_clear(direction, n);
    return left;
}

static bool cross_saddle(saddle_link *link, const sublevel_set *self, arb_srcptr saddle, newton_model *model,
                         rq_context *context)
{
    slong n = model->size;
    arb_ptr sides = _arb_vec_init(2 * n);
    guide down = {.variable_count = n};
    bool crossed = newton_expand(model, saddle) && leave_saddle(sides, self, saddle, model);
    for (int side = 0; side < 2 && crossed; side++) {
        link->ends[side] = proximal_descent(&down, &self->land, sides + side * n, model->jet.value, context);
        crossed = link->ends[side] >= 0;
        if (side == 1)
            guide_push_segment(&link->path, sides, sides + n);
        guide_append(&link->path, &down, side == 0);
        guide_clear(&down);
    }
    _arb_vec_clear(sides, 2 * n);
    return crossed;
}

static rq_status join_minima(sublevel_set *self, arb_srcptr saddles, slong count, newton_model *model,
                             rq_context *context)
{
    slong *parents = partition_new(self->land.minimum_count);
    self->links = array_new(saddle_link, self->land.minimum_count);
    rq_status status = RQ_OK;
    for (slong k = 0; k < count && status == RQ_OK && sublevel_component_count(self) > 1; k++) {
        saddle_link link = {.path.variable_count = model->size};
        bool crossed = cross_saddle(&link, self, saddles + k * model->size, model, context);
        if (crossed && partition_join(parents, link.ends[0], link.ends[1]))
            self->links[self->link_count++] = link;
        else
            guide_clear(&link.path);
        status = context_poll(context);
        if (status == RQ_OK && !crossed)
            status = refuse_precision(context);
    }
    rq_free(parents);
    return status;
}

rq_status sublevel_init(sublevel_set *self, const penalty *function, const fmpz_t level,
                        const point_list *critical, slong precision, rq_context *context)
{
    *self = (sublevel_set){.land = {.function = function, .precision = precision}};
    arb_init(self->level);
    arb_set_fmpz(self->level, level);
    newton_model model;
    newton_init(&model, function, 1, precision);
    slong size = (critical->count + 1) * model.size;
    arb_ptr saddles = _arb_vec_init(size);
    slong saddle_count = 0;
    rq_status status = classify(self, saddles, &saddle_count, critical, &model, context);
    if (status == RQ_OK)
        status = join_minima(self, saddles, saddle_count, &model, context);
    _arb_vec_clear(saddles, size);
    newton_clear(&model);
    return status;
}

void sublevel_clear(sublevel_set *self)
{
    for (slong i = 0; i < self->link_count; i++)
        guide_clear(&self->links[i].path);
    rq_free(self->links);
    _arb_vec_clear(self->land.minima, self->land.minimum_count * self->land.function->variable_count);
    arb_clear(self->level);
}

/* A guide starts beside the point, which may be critical, at an odd multiple of a power of two. */
static void choose_start(arb_ptr start, arb_srcptr box, slong n, slong bits)
{
    fmpz_t units;
    fmpz_init(units);
    for (slong i = 0; i < n; i++) {
        arb_mul_2exp_si(start + i, box + i, bits);
        arf_get_fmpz(units, arb_midref(start + i), ARF_RND_FLOOR);
        fmpz_setbit(units, 0);
        arb_set_fmpz(start + i, units);
        arb_mul_2exp_si(start + i, start + i, -bits);
    }
    fmpz_clear(units);
}

rq_status sublevel_descend(slong *minimum, guide *path, const sublevel_set *self, rq_point *point,
                           rq_context *context)
{
    const terrain *land = &self->land;
    slong n = land->function->variable_count;
    arb_ptr box = _arb_vec_init(2 * n);
    arb_ptr start = box + n;
    enclose(box, point, land);
    bool linked = false;
    for (slong bits = 16; bits < land->precision && !linked; bits += bits / 2) {
        choose_start(start, box, n, bits);
        linked = terrain_segment_is_below(land, box, start, self->level, false);
    }
    *minimum = linked ? proximal_descent(path, land, start, self->level, context) : -1;
    _arb_vec_clear(box, 2 * n);
    rq_status status = context_poll(context);
    return status == RQ_OK && *minimum < 0 ? refuse_precision(context) : status;
}

/* Breadth first from all goals: exits[m] becomes the end 2 * link + side by which m is nearest to one. */
static void find_exits(slong *exits, const sublevel_set *self, const slong *goals)
{
    slong *queue = array_new(slong, self->land.minimum_count);
    slong queued = 0;
    for (slong i = 0; i < self->land.minimum_count; i++) {
        exits[i] = -1;
        if (goals[i] >= 0)
            queue[queued++] = i;
    }
    for (slong done = 0; done < queued; done++) {
        for (slong end = 0; end < 2 * self->link_count; end++) {
            const slong *ends = self->links[end / 2].ends;
            slong next = ends[end % 2];
            if (ends[1 - end % 2] == queue[done] && goals[next] < 0 && exits[next] < 0) {
                exits[next] = end;
                queue[queued++] = next;
            }
        }
    }
    rq_free(queue);
}

slong sublevel_route(guide *path, const sublevel_set *self, slong minimum, const slong *goals)
{
    slong *exits = array_new(slong, self->land.minimum_count);
    find_exits(exits, self, goals);
    while (exits[minimum] >= 0) {
        const saddle_link *link = self->links + exits[minimum] / 2;
        slong side = exits[minimum] % 2;
        guide_append(path, &link->path, side == 1);
        minimum = link->ends[1 - side];
    }
    rq_free(exits);
    return goals[minimum] >= 0 ? minimum : -1;
}
