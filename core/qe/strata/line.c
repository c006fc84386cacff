/* Where a locus is finite, its real points are listed, and only those at which the sides hold weakly give
 * walls: the theorem of qe/strata/sheet.h needs no others. */
#include "qe/strata/line.h"

#include "base/array.h"
#include "base/parallel.h"
#include "qe/zeros.h"

static void add_wall(parameter_line *line, const algebraic *wall, int flags)
{
    array_reserve(line->flags, line->flag_capacity, line->walls.count + 1);
    line->flags[line->walls.count] = flags;
    algebraic_list_push(&line->walls, wall);
}

static rq_status add_roots(parameter_line *line, const fmpz_poly_t poly, int flags, rq_context *context)
{
    algebraic_list roots;
    algebraic_list_init(&roots);
    rq_status status = poly->length > 1 ? algebraic_list_add_roots(&roots, poly, context) : RQ_OK;
    for (slong i = 0; i < roots.count; i++)
        add_wall(line, roots.items + i, flags);
    algebraic_list_clear(&roots);
    return status;
}

static rq_status add_all_roots(parameter_line *line, const poly_set *polys, int flags, rq_context *context)
{
    fmpz_poly_t dense;
    fmpz_poly_init(dense);
    rq_status status = RQ_OK;
    for (slong i = 0; i < polys->count && status == RQ_OK; i++) {
        fmpz_mpoly_get_fmpz_poly(dense, polys->items + i, 0, polys->ring->z);
        status = add_roots(line, dense, flags, context);
    }
    fmpz_poly_clear(dense);
    return status;
}

/* A side that is a generator of the locus is known to vanish, which spares the proof. */
static rq_status add_point(parameter_line *line, rq_point *point, const sheet *s, real_zeros *zeros,
                           rq_context *context)
{
    const poly_set *ideal = zeros->ideal;
    formula *guard = formula_map(s->guard, ideal->ring, NULL);
    bool weakly = false;
    bool fully = true;
    rq_status status = point_satisfies(&weakly, point, guard, context);
    for (slong i = 0; i < s->side_count && status == RQ_OK && weakly; i++) {
        int sign = 0;
        if (poly_set_find(ideal, s->sides[i]->poly) < 0)
            status = point_sign(&sign, point, s->sides[i]->poly, context);
        weakly = sign == 0 || relation_holds(s->sides[i]->relation, sign);
        fully = fully && relation_holds(s->sides[i]->relation, sign);
    }
    algebraic wall;
    algebraic_init(&wall);
    if (status == RQ_OK && weakly)
        status = real_zeros_coordinate(&wall, zeros, point, 0, context);
    if (status == RQ_OK && weakly)
        add_wall(line, &wall, fully ? WALL_OCCUPIED : 0);
    algebraic_clear(&wall);
    formula_release(guard);
    return status;
}

static rq_status add_projection(parameter_line *line, const poly_set *ideal, rq_context *context)
{
    algebraic_list values;
    algebraic_list_init(&values);
    bool finite = false;
    rq_status status = qe_variable_values(&values, &finite, ideal, 0, context);
    if (status == RQ_OK && !finite)
        status = context_fail(context, RQ_UNSUPPORTED, "irregular points lie over every parameter");
    for (slong i = 0; i < values.count; i++)
        add_wall(line, values.items + i, WALL_OPAQUE);
    algebraic_list_clear(&values);
    return status;
}

static rq_status add_locus(parameter_line *line, const sheet *s, const poly_set *ideal, rq_context *context)
{
    real_zeros zeros;
    rq_status status = real_zeros_init(&zeros, ideal, context);
    if (status == RQ_OK && !zeros.finite)
        status = add_projection(line, ideal, context);
    for (slong i = 0; i < zeros.points.count && status == RQ_OK; i++)
        status = add_point(line, zeros.points.items[i], s, &zeros, context);
    real_zeros_clear(&zeros);
    return status;
}

static void sort_walls(parameter_line *line)
{
    slong count = line->walls.count;
    slong *positions = array_new(slong, count);
    int *flags = array_new(int, count);
    algebraic_list_sort(&line->walls, positions);
    for (slong i = 0; i < count; i++)
        flags[positions[i]] |= line->flags[i];
    rq_free(line->flags);
    line->flags = flags;
    flint_free(positions);
}

static rq_status find_walls(parameter_line *line, const sheet_cover *cover, rq_context *context)
{
    context_step(context, "boundary");
    poly_set polys;
    poly_set_init(&polys, cover->parameters);
    sheet_cover_guards(&polys, cover);
    rq_status status = add_all_roots(line, &polys, WALL_OPAQUE, context);
    poly_set_truncate(&polys, 0);
    if (status == RQ_OK)
        status = sheet_cover_poles(&polys, cover, context);
    if (status == RQ_OK)
        status = add_all_roots(line, &polys, WALL_POLE, context);
    for (const sheet *s = cover->sheets; s < cover->sheets + cover->count; s++) {
        for (slong i = 0; i < s->locus_count && status == RQ_OK; i++)
            status = add_locus(line, s, &s->loci[i].ideal, context);
    }
    if (status == RQ_OK)
        sort_walls(line);
    poly_set_clear(&polys);
    return status;
}

typedef struct {
    sheet_cover *cover;
    const fmpq *samples;
    slong *values;
} judging;

static rq_status judge_interval(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    const judging *job = data;
    return sheet_cover_judge(job->values + index, job->cover, job->samples + index, context);
}

static rq_status judge_intervals(parameter_line *line, sheet_cover *cover, rq_context *context)
{
    context_step(context, "decide");
    slong count = line->walls.count + 1;
    fmpq *samples = _fmpq_vec_init(count);
    for (slong i = 0; i < count; i++)
        algebraic_simplest_between(samples + i, i > 0 ? line->walls.items + i - 1 : NULL,
                                   i + 1 < count ? line->walls.items + i : NULL);
    line->values = array_new(slong, count);
    rq_status status = parallel_for(count, judge_interval, &(judging){cover, samples, line->values}, context);
    _fmpq_vec_clear(samples, count);
    return status;
}

rq_status parameter_line_init(parameter_line *line, sheet_cover *cover, rq_context *context)
{
    *line = (parameter_line){0};
    algebraic_list_init(&line->walls);
    rq_status status = find_walls(line, cover, context);
    return status == RQ_OK ? judge_intervals(line, cover, context) : status;
}

void parameter_line_clear(parameter_line *line)
{
    algebraic_list_clear(&line->walls);
    rq_free(line->flags);
    rq_free(line->values);
}

/* Unless the wall is opaque, a point over it is either listed, or regular and so has neighbours on both
 * sides. */
cell_membership parameter_line_at_wall(const parameter_line *line, slong wall, bool closed)
{
    int flags = line->flags[wall];
    int neighbours = (line->values[wall] != 0) + (line->values[wall + 1] != 0);
    if ((flags & WALL_OCCUPIED) != 0 || (closed && neighbours > 0 && (flags & WALL_POLE) == 0))
        return CELL_IN;
    return (flags & WALL_OPAQUE) == 0 && neighbours < 2 ? CELL_OUT : CELL_EITHER;
}
