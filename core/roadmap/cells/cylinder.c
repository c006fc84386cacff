/* The roadmap of any set, from a cylindrical decomposition in coordinates that make every factor monic. */
#include "roadmap/methods.h"

#include "base/array.h"
#include "roadmap/cells/complex.h"

/* The highest level with a factor that is not monic, or -1. */
static slong find_bad_level(const projection *levels)
{
    for (slong level = levels->count - 1; level > 0; level--) {
        const poly_set *factors = &levels->levels[level].factors;
        for (slong i = 0; i < factors->count; i++)
            if (!poly_is_monic_in(factors->items + i, level, levels->ring))
                return level;
    }
    return -1;
}

static bool suits(const frame *change, const projection *levels, slong level)
{
    poly_set moved;
    poly_set_init(&moved, levels->ring);
    bool monic = true;
    for (slong lower = level; lower >= 0 && monic; lower--) {
        frame_express(&moved, &levels->levels[lower].factors, change);
        for (slong i = 0; i < moved.count && monic; i++)
            monic = poly_is_monic_in(moved.items + i, level, levels->ring);
    }
    poly_set_clear(&moved);
    return monic;
}

/* Changes the coordinates up to `level`, which leaves the levels above it monic. An exchange of two is tried
 * first, since it keeps the polynomials sparse; nearly every shear works. */
static rq_status straighten(cell_complex *cells, slong level, rq_context *context)
{
    bool done = false;
    for (slong attempt = -level; !done && context_poll(context) == RQ_OK; attempt++) {
        frame change;
        frame_init(&change, cells->set->ring);
        if (attempt < 0)
            frame_swap(&change, -attempt - 1, level);
        for (slong lower = 0; attempt >= 0 && lower < level; lower++)
            frame_shear(&change, lower, level, frame_draw(attempt, context));
        done = suits(&change, &cells->levels, level);
        if (done)
            frame_compose(&cells->coordinates, &change);
        frame_clear(&change);
    }
    return context_poll(context);
}

/* `factors` become those of the set, in the final coordinates. */
static rq_status project(cell_complex *cells, poly_set *factors, rq_context *context)
{
    rq_status status = RQ_OK;
    for (slong bad = 0; bad >= 0 && status == RQ_OK;) {
        complex_forget_factors(cells);
        frame_express(factors, &cells->set->factors, &cells->coordinates);
        for (slong i = 0; i < factors->count; i++)
            projection_add_factor(&cells->levels, factors->items + i);
        bad = find_bad_level(&cells->levels);
        if (bad < 0) {
            status = projection_close(&cells->levels, NULL, context);
            bad = find_bad_level(&cells->levels);
        }
        if (status == RQ_OK && bad >= 0)
            status = straighten(cells, bad, context);
    }
    return status;
}

typedef struct {
    slong level;
    slong index;
    int sign;
} factor_address;

/* Normalizes the factors. */
static void mark_inside(cell_complex *cells, poly_set *factors)
{
    factor_address *addresses = array_new(factor_address, factors->count);
    relation *signs = array_new(relation, factors->count);
    for (slong i = 0; i < factors->count; i++) {
        addresses[i].sign = poly_normalize(factors->items + i, factors->ring);
        addresses[i].level = projection_level_of(&cells->levels, factors->items + i);
        addresses[i].index =
            poly_set_find(&cells->levels.levels[addresses[i].level].factors, factors->items + i);
    }
    for (face **leaf = cells->leaves; leaf < cells->leaves + cells->leaf_count; leaf++) {
        for (slong i = 0; i < factors->count; i++)
            signs[i] = relation_of_sign(addresses[i].sign *
                                        cell_sign((*leaf)->cell, addresses[i].level, addresses[i].index));
        (*leaf)->inside = road_set_admits(cells->set, signs);
    }
    rq_free(addresses);
    rq_free(signs);
}

rq_status roadmap_by_cells(road_graph *graph, const road_set *set, rq_context *context)
{
    cell_complex cells;
    poly_set factors;
    complex_init(&cells, set);
    poly_set_init(&factors, set->ring);
    context_step(context, "projection");
    rq_status status = project(&cells, &factors, context);
    if (status == RQ_OK)
        status = complex_build(&cells, NULL, NULL, context);
    if (status == RQ_OK) {
        mark_inside(&cells, &factors);
        status = complex_draw(graph, &cells, context);
    }
    if (status == RQ_OK)
        context_method(context, "cell adjacency");
    poly_set_clear(&factors);
    complex_clear(&cells);
    return status;
}
