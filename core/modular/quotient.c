/* Division by a precomputed reciprocal, and Crout's elimination, which divides once for each entry. */
#include "modular/quotient.h"

#include "modular/recurrence.h"

static const fmpz PLUS = 1;
static const fmpz MINUS = -1;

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
    lanes_zero(ring->scratch, 2 * degree - 2);
    lanes_set_ui(ring->scratch + 2 * degree - 2, 1);
    lanes_poly_reduce(ring->scratch, 2 * degree - 1, monic, degree, field);
    transform_forward(ring->reciprocal, ring->scratch + degree, degree - 1, &ring->plan);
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
    return lanes_poly_invert_mod(vector + column * ring->degree, ring->monic, ring->degree, &ring->plan.field,
                                 context);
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
