/* Division by a precomputed reciprocal, and Crout's elimination, which divides once for each entry. */
#include "modular/quotient.h"

#include "modular/recurrence.h"

static const fmpz PLUS = 1;
static const fmpz MINUS = -1;

/* The `count` coefficients of poly * t^count / modulus, where poly has `length` <= degree. Free them. */
static lanes *expand_fraction(const lanes *poly, slong length, slong count, const quotient_ring *ring)
{
    lanes *terms = lanes_new(ring->degree + count);
    lanes_zero(terms, ring->degree + count);
    lanes_copy(terms + count, poly, length);
    lanes_poly_reduce(terms, ring->degree + count, ring->monic, ring->degree, &ring->plan.field);
    lanes_copy(terms, terms + ring->degree, count);
    return terms;
}

bool quotient_init(quotient_ring *ring, const lanes *monic, slong degree, slong bits, const lane_field *field)
{
    *ring = (quotient_ring){.degree = degree};
    if (!transform_init(&ring->plan, 2 * degree - 1, bits, field))
        return false;
    ring->monic = lanes_new(3 * degree + 1 + 5 * ring->plan.size);
    ring->modulus = ring->monic + degree + 1;
    ring->reciprocal = ring->modulus + ring->plan.size;
    ring->scratch = ring->reciprocal + ring->plan.size;
    lanes_copy(ring->monic, monic, degree + 1);
    transform_forward(ring->modulus, monic, degree + 1, &ring->plan);
    lanes_zero(ring->scratch, degree - 1);
    lanes_set_ui(ring->scratch + degree - 1, 1);
    lanes *reciprocal = expand_fraction(ring->scratch, degree, degree - 1, ring);
    transform_forward(ring->reciprocal, reciprocal, degree - 1, &ring->plan);
    lanes_free(reciprocal);
    return true;
}

void quotient_clear(quotient_ring *ring)
{
    transform_clear(&ring->plan);
    lanes_free(ring->monic);
}

static void add_product(lanes *sum, const fmpz *sign, const lanes *poly, const lanes *spectrum,
                        const quotient_ring *ring)
{
    transform_forward(ring->scratch, poly, ring->degree, &ring->plan);
    transform_add_product(sum, sign, ring->scratch, spectrum, &ring->plan);
}

void quotient_divide(lanes *quotient, lanes *remainder, lanes *spectrum, const quotient_ring *ring)
{
    const transform *plan = &ring->plan;
    slong degree = ring->degree;
    lanes *spent = ring->scratch + plan->size;
    lanes_copy(spent, spectrum, plan->size);
    transform_back(quotient, spent, degree, degree - 1, plan);
    lanes_zero(quotient + degree - 1, 1);
    lanes_zero(spent, plan->size);
    add_product(spent, &PLUS, quotient, ring->reciprocal, ring);
    transform_back(quotient, spent, degree - 2, degree - 1, plan);
    add_product(spectrum, &MINUS, quotient, ring->modulus, ring);
    lanes_copy(spent, spectrum, plan->size);
    transform_back(remainder, spent, 0, degree, plan);
}

/* The sum of `count` products of elements, which lie `stride` apart, with consecutive spectra. The result
 * lasts until the next call. */
static const lanes *dot(const lanes *elements, slong stride, const lanes *spectra, slong count,
                        const quotient_ring *ring)
{
    lanes *sum = ring->scratch + 2 * ring->plan.size;
    lanes *result = sum + ring->plan.size;
    lanes_zero(sum, ring->plan.size + ring->degree);
    for (slong k = 0; k < count; k++)
        add_product(sum, &PLUS, elements + k * stride, spectra + k * ring->plan.size, ring);
    if (count > 0)
        quotient_divide(result + ring->degree, result, sum, ring);
    return result;
}

void quotient_mul(lanes *out, const lanes *element, const lanes *spectrum, const quotient_ring *ring)
{
    lanes_copy(out, dot(element, 0, spectrum, 1, ring), ring->degree);
}

/* With a random factor, its series over the modulus is a sequence that recurrence_minimal can take. */
bool quotient_invert(lanes *element, const quotient_ring *ring, rq_context *context)
{
    slong degree = ring->degree;
    lanes *factor = lanes_new(ring->plan.size + 3 * degree + 1);
    lanes *sequence = factor + ring->plan.size;
    for (slong k = 0; k < degree; k++)
        lanes_set_ui(sequence + k, residue_random(context));
    transform_forward(factor, sequence, degree, &ring->plan);
    quotient_mul(element, element, factor, ring);
    lanes *series = expand_fraction(element, degree, 2 * degree, ring);
    for (slong k = 0; k < 2 * degree; k++)
        sequence[k] = series[2 * degree - 1 - k];
    lane_mask unlucky = 0;
    bool unit = recurrence_minimal(sequence + 2 * degree, element, &unlucky, sequence, degree,
                                   &ring->plan.field) == degree;
    quotient_mul(element, element, factor, ring);
    lanes_free(series);
    lanes_free(factor);
    return unit && unlucky == 0;
}

/* Forward substitution by the first `known` columns, whose diagonal entries are inverted. */
static void substitute(lanes *vector, const lanes *matrix, slong size, slong known, lanes *spectra,
                       const quotient_ring *ring)
{
    slong degree = ring->degree;
    for (slong i = 0; i < size; i++) {
        lanes *entry = vector + i * degree;
        const lanes *row = matrix + i * degree;
        lanes_sub(entry, entry, dot(row, size * degree, spectra, FLINT_MIN(i, known), ring), degree,
                  &ring->plan.field);
        if (i >= known)
            continue;
        lanes *spectrum = spectra + i * ring->plan.size;
        transform_forward(spectrum, entry, degree, &ring->plan);
        quotient_mul(entry, row + i * size * degree, spectrum, ring);
        transform_forward(spectrum, entry, degree, &ring->plan);
    }
}

bool quotient_factor_column(lanes *matrix, slong size, slong column, lanes *spectra,
                            const quotient_ring *ring, rq_context *context)
{
    lanes *vector = matrix + column * size * ring->degree;
    substitute(vector, matrix, size, column, spectra, ring);
    return quotient_invert(vector + column * ring->degree, ring, context);
}

void quotient_solve(lanes *vector, const lanes *matrix, slong size, lanes *spectra, const quotient_ring *ring)
{
    slong degree = ring->degree;
    substitute(vector, matrix, size, size, spectra, ring);
    for (slong i = size - 2; i >= 0; i--) {
        lanes *entry = vector + i * degree;
        lanes *later = spectra + (i + 1) * ring->plan.size;
        const lanes *row = matrix + ((i + 1) * size + i) * degree;
        lanes_sub(entry, entry, dot(row, size * degree, later, size - 1 - i, ring), degree,
                  &ring->plan.field);
        transform_forward(later - ring->plan.size, entry, degree, &ring->plan);
    }
}
