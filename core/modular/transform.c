/* Radix-2 transforms with the values in bit-reversed order, and Garner's mixed-radix digits. */
#include "modular/transform.h"

#include "base/array.h"
#include "modular/kernel.h"

/* The offset is a quarter of the product of the primes, and coefficients stay below an eighth. */
enum { SPARE_BITS = 3 };

static slong count_primes(slong bits)
{
    return 2 + (bits + SPARE_BITS + PRIME_BITS - 1) / PRIME_BITS;
}

static slong count_levels(slong length)
{
    return (slong)FLINT_CLOG2(FLINT_MAX(length, 2));
}

double transform_work(slong length, slong bits)
{
    return (double)(count_primes(bits) * count_levels(length) << count_levels(length));
}

static ulong *list_roots(slong length, nmod_t modulus)
{
    ulong generator = 2;
    while (n_jacobi_unsigned(generator, modulus.n) != -1)
        generator++;
    ulong *roots = array_new(ulong, length);
    ulong *inverses = roots + length / 2;
    roots[0] = inverses[0] = 1;
    for (slong known = 1; known < length / 2; known *= 2) {
        ulong root = nmod_pow_ui(generator, (modulus.n - 1) / (ulong)(4 * known), modulus);
        _nmod_vec_scalar_mul_nmod(roots + known, roots, known, root, modulus);
        _nmod_vec_scalar_mul_nmod(inverses + known, inverses, known, nmod_inv(root, modulus), modulus);
    }
    return roots;
}

/* Returns false if some lane has this prime too. */
static bool set_prime(transform *plan, slong index, ulong prime)
{
    transform_prime *own = plan->primes + index;
    nmod_t modulus;
    nmod_init(&modulus, prime);
    own->field = plan->field;
    lanes_set_ui(&own->field.prime, prime);
    own->roots = list_roots(plan->length, modulus);

    ulong weight = 1;
    for (slong i = 0; i < index; i++) {
        lanes_set_ui(own->garner + i, nmod_neg(weight, modulus));
        weight = nmod_mul(weight, plan->primes[i].field.prime.at[0], modulus);
    }
    lanes_set_ui(own->garner + index, nmod_inv((ulong)plan->length, modulus));
    lanes factor;
    lanes_set_ui(&factor, nmod_inv(weight, modulus));
    lanes_scale(own->garner, own->garner, &factor, index + 1, &own->field);
    lanes_set_ui(plan->weights + index, 1);
    if (index > 0)
        lanes_mul(plan->weights + index, plan->weights + index - 1, &own[-1].field.prime, 1, &plan->field);

    /* In every coefficient, it changes the value at 1 alone. */
    ulong shift = (ulong)(PRIME_BITS * (plan->prime_count - 1) - 2 + count_levels(plan->length));
    lanes_set_ui(&factor, nmod_pow_ui(2, shift, modulus));
    lanes_zero(&own->reciprocal, 1);
    lanes_add(&own->reciprocal, &own->reciprocal, &plan->field.prime, 1, &own->field);
    lanes_mul(&own->offset, &own->reciprocal, &factor, 1, &own->field);
    return lanes_invert(&own->reciprocal, &own->reciprocal, 1, &own->field) == 0;
}

bool transform_init(transform *plan, slong length, slong bits, const lane_field *field)
{
    *plan = (transform){.field = *field, .prime_count = count_primes(bits)};
    plan->length = WORD(1) << count_levels(length);
    plan->size = plan->prime_count * plan->length;
    if (plan->prime_count > TRANSFORM_MOST_PRIMES)
        return false;
    slong found = 0;
    for (ulong prime = PRIME_FLOOR + 1; found < plan->prime_count && prime >> PRIME_BITS == 0;
         prime += (ulong)plan->length)
        if (n_is_prime(prime) && !set_prime(plan, found++, prime))
            return false;
    return found == plan->prime_count;
}

void transform_clear(transform *plan)
{
    for (slong j = 0; j < TRANSFORM_MOST_PRIMES; j++)
        flint_free(plan->primes[j].roots);
}

void transform_forward(lanes *spectrum, const lanes *poly, slong count, const transform *plan)
{
    slong length = plan->length;
    for (slong j = 0; j < plan->prime_count; j++, spectrum += length) {
        const transform_prime *own = plan->primes + j;
        slong filled = count <= length / 2 ? length / 2 : length;
        lanes_zero(spectrum, filled);
        lanes_add(spectrum, spectrum, poly, count, &own->field);
        lanes_prepare(spectrum, spectrum, count, &own->field);
        lanes_copy(spectrum + filled, spectrum, length - filled);
        for (slong half = filled / 2; half > 0; half /= 2)
            own->field.kernel->butterflies(spectrum, half, length, own->roots, false, &own->field);
    }
    work_ticks += plan->size * count_levels(length);
}

void transform_back(lanes *poly, lanes *spectrum, slong first, slong count, const transform *plan)
{
    slong length = plan->length;
    for (slong j = 0; j < plan->prime_count; j++) {
        const transform_prime *own = plan->primes + j;
        lanes *values = spectrum + j * length;
        lanes_settle(values, 1, &own->field);
        lanes_add(values, values, &own->offset, 1, &own->field);
        lanes_prepare(values, values, 1, &own->field);
        for (slong half = 1; half < length; half *= 2)
            own->field.kernel->butterflies(values, half, length, own->roots + length / 2, true, &own->field);
        lanes_settle(values + first, count, &own->field);
        lanes_combine(values + first, own->garner, spectrum + first, length, j + 1, count, &own->field);
    }
    lanes_combine(poly, plan->weights, spectrum + first, length, plan->prime_count, count, &plan->field);
    work_ticks += plan->size * count_levels(length);
}

void transform_add_product(lanes *sum, const fmpz_t factor, const lanes *left, const lanes *right,
                           const transform *plan)
{
    for (slong j = 0, first = 0; j < plan->prime_count; j++, first += plan->length) {
        const lane_field *field = &plan->primes[j].field;
        lanes scale;
        lanes_set_fmpz(&scale, factor, field);
        field->kernel->add_loose(sum + first, &scale, left + first, right == NULL ? NULL : right + first,
                                 plan->length, field);
    }
    work_ticks += 3 * plan->size;
}

void transform_divide(lanes *quotient, const lanes *spectrum, const transform *plan)
{
    lanes_zero(quotient, plan->size);
    for (slong j = 0, first = 0; j < plan->prime_count; j++, first += plan->length) {
        const transform_prime *own = plan->primes + j;
        own->field.kernel->add_loose(quotient + first, &own->reciprocal, spectrum + first, NULL, plan->length,
                                     &own->field);
    }
}
