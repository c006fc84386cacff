/* The life of a reader, and the last step of every one: the determinant. */
#include "stability/read/reader.h"

#include "base/array.h"
#include "stability/criteria/symbol.h"
#include "stability/read/determinant.h"

#define DETERMINANT_WORK 2e6

static rq_status collect_names(name_table *names, const expression *node, rq_context *context)
{
    if (node->kind == EXPRESSION_NAME)
        name_table_add(names, node->name, strlen(node->name));
    if (names->length > SYSTEM_MOST_NAMES)
        return expression_fail(context, node, "a system may have at most %d names", SYSTEM_MOST_NAMES);
    rq_status status = RQ_OK;
    bool exponential = node->kind == EXPRESSION_POWER && reader_angle_of(node) != NULL;
    for (slong i = exponential; i < node->count && status == RQ_OK; i++)
        status = collect_names(names, node->operands[i], context);
    return status;
}

rq_status reader_init(system_reader *reader, const char *const *texts, slong count, rq_context *context)
{
    *reader = (system_reader){.context = context, .trees = array_new(expression_tree, count), .count = count};
    for (slong i = 0; i < count; i++)
        expression_tree_init(reader->trees + i);
    name_table names;
    name_table_init(&names);
    rq_status status = RQ_OK;
    for (slong i = 0; i < count && status == RQ_OK; i++) {
        reader->current = i;
        status = expression_tree_read(reader->trees + i, texts[i], context);
        if (status == RQ_OK)
            status = collect_names(&names, reader->trees[i].root, context);
        if (status == RQ_OK)
            expression_tree_warn(reader->trees + i, context);
    }
    if (status == RQ_OK)
        status = ring_from_names(&reader->names, &names, context);
    name_table_clear(&names);
    return status;
}

void reader_begin(system_reader *reader, system_kind kind, const name_table *reserved,
                  const name_table *frequencies, const char *variable)
{
    slong *kept = array_new(slong, reader->names->count);
    slong count = 0;
    for (slong i = 0; i < reader->names->count; i++) {
        const char *name = reader->names->names[i];
        bool unit = kind == SYSTEM_VON_NEUMANN && reader_is_unit(reader, name);
        if (!unit && name_table_find(reserved, name, strlen(name)) < 0)
            kept[count++] = i;
    }
    poly_ring *parameters = ring_select(reader->names, kept, count);
    reader->system = system_new(kind, parameters, frequencies, variable);
    reader->budget = (expansion){.ring = reader->system->ring, .context = reader->context};
    ring_release(parameters);
    flint_free(kept);
}

rq_status reader_finish(system_reader *reader, rq_status status, rq_system **system, size_t *culprit)
{
    if (status == RQ_OK)
        *system = reader->system;
    else
        rq_system_free(reader->system);
    if (status != RQ_OK && culprit != NULL)
        *culprit = reader->current;
    for (slong i = 0; i < reader->count; i++)
        expression_tree_clear(reader->trees + i);
    flint_free(reader->trees);
    ring_release(reader->names);
    return status;
}

rq_status reader_admit_multiple(system_reader *reader, slong frequency, const fmpq_t multiple,
                                const expression *place)
{
    fmpz *parts = fmpq_denref(reader->system->scales + frequency);
    fmpz_lcm(parts, parts, fmpq_denref(multiple));
    if (fmpz_cmp_si(parts, SYSTEM_MOST_STEPS) > 0 || fmpz_bits(fmpq_numref(multiple)) > 16 ||
        labs(fmpz_get_si(fmpq_numref(multiple))) > SYSTEM_MOST_STEPS * fmpz_get_si(fmpq_denref(multiple)))
        return expression_fail(reader->context, place,
                               "offsets and multiples of an angle must be at most %d in size, with a common "
                               "denominator of at most %d",
                               SYSTEM_MOST_STEPS, SYSTEM_MOST_STEPS);
    return RQ_OK;
}

/* Appends the row times its least common denominator. */
static rq_status push_row(poly_set *matrix, const fraction *row, slong order, system_reader *reader)
{
    const poly_ring *ring = reader->system->ring;
    fraction *scaled = fractions_new(order + 1, reader);
    fraction *common = scaled + order;
    fmpq_mpoly_one(common->above, ring->q);
    rq_status status = RQ_OK;
    for (slong i = 0; i < 2 * order && status == RQ_OK; i++) {
        fraction *entry = scaled + i % order;
        fmpq_mpoly_set(entry->above, row[i % order].above, ring->q);
        fmpq_mpoly_set(entry->below, row[i % order].below, ring->q);
        if (fmpq_mpoly_gcd(common->below, common->above, entry->below, ring->q) && i < order) {
            fmpq_mpoly_divides(entry->below, entry->below, common->below, ring->q);
            status = expansion_multiply(common->above, common->above, entry->below, &reader->budget);
        } else if (i >= order && fmpq_mpoly_divides(entry->below, common->above, entry->below, ring->q)) {
            status = expansion_multiply(entry->above, entry->above, entry->below, &reader->budget);
        } else {
            status = context_fail(reader->context, RQ_BAD_INPUT, "the denominators are too large");
        }
    }
    fmpz_t multiplier;
    fmpz_init_set_ui(multiplier, 1);
    for (slong i = 0; i < order; i++)
        fmpz_lcm(multiplier, multiplier, fmpq_denref(scaled[i].above->content));
    for (slong i = 0; i < order; i++) {
        fmpq_mpoly_struct *entry = scaled[i].above;
        fmpq_mpoly_scalar_mul_fmpz(entry, entry, multiplier, ring->q);
        fmpz_mpoly_scalar_mul_fmpz(poly_set_push(matrix), entry->zpoly, fmpq_numref(entry->content), ring->z);
    }
    fmpz_clear(multiplier);
    fractions_free(scaled, order + 1, reader);
    return status;
}

/* Half steps that cancel in the determinant leave only even powers of a wave, for example. */
static void enlarge_angles(rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz *shift = _fmpz_vec_init(ring->count);
    fmpz *stride = _fmpz_vec_init(ring->count);
    fmpz_mpoly_deflation(shift, stride, system->characteristic, ring->z);
    for (slong v = 0, k = 0; v < ring->count; v++) {
        bool wave = k < system->frequencies && v == system_wave(system, k);
        if (!wave)
            fmpz_zero(shift + v);
        if (!wave || fmpz_is_zero(stride + v))
            fmpz_one(stride + v);
        if (wave) {
            fmpq_mul_fmpz(system->scales + k, system->scales + k, stride + v);
            k++;
        }
    }
    fmpz_mpoly_deflate(system->characteristic, system->characteristic, shift, stride, ring->z);
    _fmpz_vec_clear(shift, ring->count);
    _fmpz_vec_clear(stride, ring->count);
}

rq_status reader_set_determinant(system_reader *reader, const fraction *entries, slong order)
{
    rq_system *system = reader->system;
    reader->current = reader->count;
    reader->budget.line = reader->budget.column = 0;
    poly_set matrix;
    poly_set_init(&matrix, system->ring);
    rq_status status = RQ_OK;
    for (slong row = 0; row < order && status == RQ_OK; row++)
        status = push_row(&matrix, entries + row * order, order, reader);
    if (status == RQ_OK)
        status =
            matrix_determinant(system->characteristic, &matrix, order, DETERMINANT_WORK, reader->context);
    poly_set_clear(&matrix);
    symbol_reduce(system->characteristic, system);
    poly_remove_content(system->characteristic, system->ring);
    if (system->characteristic->length > 0)
        enlarge_angles(system);
    return status;
}
