/* Learning once, replaying over primes, and putting the lifted coefficients back on their monomials. */
#include "ideal/f4/harvest.h"

#include "base/array.h"
#include "modular/images.h"

typedef struct {
    f4 engine;
    const poly_system *system;
    const slong *target;
    trace program;
    harvest_list wanted;
} crop;

void harvest_add(harvest_list *wanted, uint32_t poly, slong length)
{
    array_reserve(wanted->items, wanted->capacity, wanted->count + 1);
    wanted->items[wanted->count++] = (harvest_item){poly, (uint32_t)length};
}

static rq_status crop_image(lanes *image, lane_mask *unlucky, lanes *scratch, const lane_field *field,
                            const void *data, rq_context *context)
{
    const crop *run = data;
    rq_status status = system_replay(scratch, unlucky, run->system, &run->program, NULL, field, context);
    for (slong i = 0; i < run->wanted.count; i++) {
        harvest_item item = run->wanted.items[i];
        lanes_copy(image, scratch + run->program.slot_of[item.poly], item.length);
        image += item.length;
    }
    return status;
}

static void build_polys(poly_set *polys, const crop *run, const fmpz *numerators)
{
    const monomial_table *table = &run->engine.monomials;
    ulong *exponents = array_new(ulong, polys->ring->count + 1);
    for (slong i = 0; i < run->wanted.count; i++) {
        harvest_item item = run->wanted.items[i];
        fmpz_mpoly_struct *poly = poly_set_push(polys);
        for (slong k = 0; k < item.length; k++) {
            const packed_field *term = monomial_exponents(table, f4_terms(&run->engine, item.poly)[k]);
            for (slong v = 0; v < table->variable_count; v++) {
                slong variable = run->target == NULL ? v : run->target[v];
                if (variable >= 0)
                    exponents[variable] = term[v];
            }
            fmpz_mpoly_push_term_fmpz_ui(poly, numerators++, exponents, polys->ring->z);
        }
        fmpz_mpoly_sort_terms(poly, polys->ring->z);
        fmpz_mpoly_combine_like_terms(poly, polys->ring->z);
    }
    flint_free(exponents);
}

static rq_status lift_crop(poly_set *polys, fmpz_t denominator, bool *lifted, crop *run, rq_context *context)
{
    image_source source = {.compute = crop_image, .data = run};
    for (slong i = 0; i < run->wanted.count; i++) {
        trace_keep(&run->program, run->wanted.items[i].poly);
        source.length += run->wanted.items[i].length;
    }
    trace_finish(&run->program, &run->engine);
    source.scratch_length = trace_scratch_length(&run->program);
    fmpz *numerators = array_new(fmpz, source.length);
    rq_status status = RQ_OK;
    fmpz_one(denominator);
    *lifted = run->wanted.count == 0;
    if (!*lifted)
        status = images_lift(numerators, denominator, lifted, &source, context);
    if (*lifted)
        build_polys(polys, run, numerators);
    _fmpz_vec_clear(numerators, source.length);
    return status;
}

rq_status harvest(poly_set *polys, fmpz_t denominator, const poly_system *system, const slong *target,
                  harvest_choice *choose, void *data, rq_context *context)
{
    for (int attempt = 0; attempt < LEARNING_ATTEMPTS; attempt++) {
        crop run = {.system = system, .target = target};
        bool lifted = false;
        rq_status status = system_solve_confirmed(&run.engine, &run.program, system, context);
        if (status == RQ_OK)
            status = choose(&run.wanted, &run.engine, system, data, context);
        if (status == RQ_OK)
            status = lift_crop(polys, denominator, &lifted, &run, context);
        f4_clear(&run.engine);
        trace_clear(&run.program);
        flint_free(run.wanted.items);
        if (status != RQ_OK || lifted)
            return status;
    }
    return fail_to_learn(context);
}
