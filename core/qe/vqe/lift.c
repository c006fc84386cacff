/* Step d of [HS12]: an open decomposition, and one question for each of its components. */
#include "qe/vqe/lift.h"

#include "base/array.h"
#include "base/parallel.h"
#include "base/tuning.h"

/* Factoring a larger exceptional polynomial would cost more than finding it. */
enum { FACTOR_TERM_LIMIT = 100 };

/* The parameter of least degree is projected first. */
static void choose_order(slong *order, const poly_set *boundary)
{
    slong *degrees = array_new(slong, boundary->ring->count);
    for (slong i = 0; i < boundary->ring->count; i++) {
        for (slong k = 0; k < boundary->count; k++)
            degrees[i] += fmpz_mpoly_degree_si(boundary->items + k, i, boundary->ring->z);
        slong at = i;
        for (; at > 0 && degrees[order[at - 1]] < degrees[i]; at--)
            order[at] = order[at - 1];
        order[at] = i;
    }
    flint_free(degrees);
}

void vqe_lift_init(vqe_lift *lift, const poly_set *boundary, const bool *folded)
{
    slong count = boundary->ring->count;
    *lift = (vqe_lift){.boundary = boundary, .order = array_new(slong, count)};
    choose_order(lift->order, boundary);
    poly_ring *ring = ring_select(boundary->ring, lift->order, count);
    bool *by_level = array_new(bool, count);
    for (slong level = 0; level < count; level++)
        by_level[level] = folded != NULL && folded[lift->order[level]];
    open_cells_init(&lift->cells, ring, by_level);
    flint_free(by_level);
    ring_release(ring);
}

void vqe_lift_clear(vqe_lift *lift)
{
    open_cells_clear(&lift->cells);
    rq_free(lift->values);
    flint_free(lift->order);
}

/* The size of a sample decides the cost of its fibre, so each component gets its shortest. */
static slong choose_samples(slong *samples, const open_cells *cells)
{
    slong levels = cells->ring->count;
    fmpq *point = _fmpq_vec_init(levels);
    ulong *sizes = array_new(ulong, cells->cell_count);
    slong *places = array_new(slong, cells->cell_count);
    slong count = 0;
    for (slong cell = 0; cell < cells->cell_count; cell++) {
        open_cells_sample(point, cells, cell);
        for (slong level = 0; level < levels; level++)
            sizes[cell] += fmpq_height_bits(point + level);
        slong first = cells->components[cell];
        if (first == cell)
            places[cell] = count++;
        if (first == cell || sizes[cell] < sizes[samples[places[first]]])
            samples[places[first]] = cell;
    }
    flint_free(places);
    flint_free(sizes);
    _fmpq_vec_clear(point, levels);
    return count;
}

typedef struct {
    vqe_lift *lift;
    slong *samples; /* a cell of each component of the wave */
    vqe_judge *judge;
    void *data;
} judging;

static rq_status judge_component(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    const judging *job = data;
    const open_cells *cells = &job->lift->cells;
    slong count = cells->ring->count;
    fmpq *sample = _fmpq_vec_init(2 * count);
    fmpq *point = sample + count;
    open_cells_sample(sample, cells, job->samples[index]);
    for (slong level = 0; level < count; level++)
        fmpq_set(point + job->lift->order[level], sample + level);
    rq_status status =
        job->judge(job->lift->values + cells->components[job->samples[index]], job->data, point, context);
    _fmpq_vec_clear(sample, 2 * count);
    return status;
}

static rq_status judge_components(vqe_lift *lift, vqe_judge *judge, void *data, rq_context *context)
{
    context_step(context, "decide");
    const open_cells *cells = &lift->cells;
    slong *samples = array_new(slong, cells->cell_count);
    slong count = choose_samples(samples, cells);
    lift->values = array_new(slong, cells->cell_count);
    rq_status status = RQ_OK;
    for (slong done = 0, wave; done < count && status == RQ_OK; done += wave) {
        wave = FLINT_MIN(count - done, FLINT_MIN(done + 2, VQE_LARGEST_WAVE));
        status = parallel_for_quietly(wave, judge_component, &(judging){lift, samples + done, judge, data},
                                      context);
        if (lift->after_wave != NULL)
            lift->after_wave(data);
        if (status == RQ_OK)
            status = context_progress(context, done + wave, count);
    }
    for (slong cell = 0; cell < cells->cell_count; cell++)
        lift->values[cell] = lift->values[cells->components[cell]];
    flint_free(samples);
    return status;
}

rq_status vqe_lift_build(vqe_lift *lift, vqe_judge *judge, void *data, rq_context *context)
{
    poly_set polys;
    poly_set_init(&polys, lift->cells.ring);
    poly_set_append_all(&polys, lift->boundary);
    rq_status status = open_cells_build(&lift->cells, &polys, context);
    if (status == RQ_OK)
        status = judge_components(lift, judge, data, context);
    poly_set_clear(&polys);
    return status;
}

/* Inserts the first `count` of `polys`, matching variables by name. Those in `factored` need no factoring. */
static void insert_first(poly_set *out, const poly_set *polys, slong count, const poly_set *factored)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, out->ring->z);
    for (slong i = 0; i < count; i++) {
        poly_map(poly, out->ring, polys->items + i, polys->ring, NULL);
        if (poly->length <= FACTOR_TERM_LIMIT &&
            FLINT_ABS(fmpz_mpoly_max_bits(poly)) <= 4 * FACTOR_TERM_LIMIT &&
            (factored == NULL || poly_set_find(factored, polys->items + i) < 0))
            poly_set_insert_factors(out, poly);
        else
            poly_set_insert(out, poly);
    }
    fmpz_mpoly_clear(poly, out->ring->z);
}

void vqe_insert_named(poly_set *out, const poly_set *polys, const poly_set *factored)
{
    insert_first(out, polys, polys->count, factored);
}

static void init_unfolded(poly_set *walls, const vqe_lift *lift)
{
    poly_set_init(walls, lift->cells.ring);
    poly_set_append_all(walls, lift->boundary);
    for (slong i = 0; i < walls->count; i++)
        open_cells_unfold(walls->items + i, walls->items + i, &lift->cells);
}

void vqe_lift_walls(poly_set *out, const vqe_lift *lift, slong count)
{
    poly_set walls;
    init_unfolded(&walls, lift);
    insert_first(out, &walls, count, NULL);
    poly_set_clear(&walls);
}

rq_status vqe_lift_describe(formula **answer, poly_set *exceptional, poly_set *jumps, const vqe_lift *lift,
                            slong value, rq_context *context)
{
    context_step(context, "describe");
    poly_set walls;
    poly_set own_jumps;
    init_unfolded(&walls, lift);
    poly_set_init(&own_jumps, lift->cells.ring);
    bool *truth = array_new(bool, lift->cells.cell_count);
    for (slong cell = 0; cell < lift->cells.cell_count; cell++)
        truth[cell] = lift->values[cell] == value;

    formula *cells = NULL;
    rq_status status = open_cells_describe(&cells, &walls, &own_jumps, &lift->cells, truth, context);
    if (status == RQ_OK) {
        *answer = formula_map(cells, lift->boundary->ring, NULL);
        vqe_insert_named(exceptional, &walls, NULL);
        poly_set factors;
        poly_set_init(&factors, jumps->ring);
        vqe_insert_named(&factors, &own_jumps, NULL);
        vqe_insert_named(exceptional, &factors, &factors);
        vqe_insert_named(jumps, &factors, &factors);
        poly_set_clear(&factors);
    }
    formula_release(cells);
    flint_free(truth);
    poly_set_clear(&own_jumps);
    poly_set_clear(&walls);
    return status;
}
