/* Each gate is an identity of p-adic polynomials: its sum is a quotient times f, plus its value.
 *
 * Digit k of that is a carry, the products of known digits, and terms that are linear in the new ones. A
 * first pass over the gates leaves the new digits of f and of the numerators at zero, and gives what the
 * equations lack modulo p and f. One linear system, the same for every k, turns that into those digits. A
 * second pass gives the digits of the quotients and of the further values, and the carries. */
#include "ideal/solve/hensel.h"

#include "base/array.h"
#include "modular/quotient.h"
#include "modular/recurrence.h"

static const fmpz MINUS = -1;

/* One digit of every value, as spectra. */
typedef struct {
    slong digit;
    lanes *spectra;
    bool *nonzero;
} digit_spectra;

struct hensel {
    quotient_ring ring;
    const circuit *program;
    slong size; /* f and the numerators, which are an image */
    slong count;
    const lanes *images[HENSEL_MOST_DIGITS];
    lanes *others[HENSEL_MOST_DIGITS]; /* the other values, and then the gates' quotients */
    digit_spectra low;
    digit_spectra high;
    lanes *carries;            /* a spectrum for each gate */
    lanes *derivative_carries; /* of the digits of f' */
    lanes *mixture;            /* random factors of the equations, for each row of the matrix */
    lanes *matrix;             /* the Jacobian of the mixture in f and the numerators, factored */
    lanes *inverse;            /* of f' */
    lanes *remainders;         /* of the equations */
    lanes *vector;
    lanes *poly;
    lanes *sum;
    lanes *spectrum;
};

static slong bits_needed(const circuit *program, slong degree)
{
    slong weight = FLINT_MAX(program->weight_bits, (slong)FLINT_BIT_COUNT(program->denominator)) + 1;
    return weight + (slong)FLINT_BIT_COUNT(degree * HENSEL_MOST_DIGITS);
}

double hensel_work(const circuit *program, slong degree)
{
    slong size = program->denominator;
    slong transforms =
        16 * program->gate_count + 8 * program->value_count + (size + 25) * size + 4 * program->term_count;
    return (double)transforms * transform_work(2 * degree - 1, bits_needed(program, degree));
}

static lanes *other_digit(const hensel *lifter, slong value, slong digit)
{
    return lifter->others[digit] + (value - lifter->size) * lifter->ring.degree;
}

static lanes *spectrum_of(const hensel *lifter, const digit_spectra *held, slong value)
{
    return held->spectra + value * lifter->ring.plan.size;
}

static void reverse(lanes *out, const lanes *in, slong count)
{
    for (slong k = 0; k < count; k++)
        out[k] = in[count - 1 - k];
}

/* The degree + 1 coefficients of a value's digit, until the next call. */
static const lanes *read_digit(const hensel *lifter, slong value, slong digit)
{
    slong degree = lifter->ring.degree;
    if (value < lifter->size)
        reverse(lifter->poly, lifter->images[digit] + value * degree, degree);
    else
        lanes_copy(lifter->poly, other_digit(lifter, value, digit), degree);
    lanes_set_ui(lifter->poly + degree, value == 0 && digit == 0);
    return lifter->poly;
}

static bool is_zero(const lanes *poly, slong length)
{
    return _nmod_vec_is_zero(poly->at, length * LANE_COUNT);
}

static void load_value(digit_spectra *held, slong value, const hensel *lifter)
{
    const lanes *poly = read_digit(lifter, value, held->digit);
    slong length = lifter->ring.degree + (value == 0 && held->digit == 0);
    held->nonzero[value] = !is_zero(poly, length);
    if (held->nonzero[value])
        transform_forward(spectrum_of(lifter, held, value), poly, length, &lifter->ring.plan);
}

static void load_digit(digit_spectra *held, slong digit, slong value_count, const hensel *lifter)
{
    held->digit = digit;
    for (slong value = 0; value < value_count; value++)
        load_value(held, value, lifter);
}

/* Adds the products of a gate whose first factors are in `left`. The newest quotient is not yet known. */
static void add_ordered(lanes *sum, slong g, const digit_spectra *left, const digit_spectra *right,
                        const hensel *lifter)
{
    const transform *plan = &lifter->ring.plan;
    const circuit_gate *gate = lifter->program->gates + g;
    for (const circuit_term *term = gate->terms; term < gate->terms + gate->term_count; term++)
        if (left->nonzero[term->left] && right->nonzero[term->right])
            transform_add_product(sum, &term->factor, spectrum_of(lifter, left, term->left),
                                  spectrum_of(lifter, right, term->right), plan);
    if (left->digit == lifter->count || !right->nonzero[0])
        return;
    transform_forward(lifter->spectrum, other_digit(lifter, lifter->program->value_count + g, left->digit),
                      lifter->ring.degree, plan);
    transform_add_product(sum, &MINUS, lifter->spectrum, right->spectra, plan);
}

static void add_products(lanes *sum, slong g, const digit_spectra *other, const hensel *lifter)
{
    add_ordered(sum, g, &lifter->low, other, lifter);
    if (other != &lifter->low)
        add_ordered(sum, g, other, &lifter->low, lifter);
}

typedef enum { PASS_DERIVATIVE, PASS_FIRST, PASS_FINAL } pass_kind;

/* Works out the newest digit of each gate, with the first digits in `low`. A derivative has no carries. */
static rq_status pass_gates(hensel *lifter, pass_kind kind, rq_context *context)
{
    const circuit *program = lifter->program;
    const transform *plan = &lifter->ring.plan;
    slong digit = lifter->count;
    digit_spectra *newest = digit == 0 ? &lifter->low : &lifter->high;
    load_digit(newest, digit, program->variable + 1, lifter);
    rq_status status = RQ_OK;
    for (slong g = 0, equation = 0; g < program->gate_count && status == RQ_OK; g++) {
        slong value = program->gates[g].value;
        lanes *carry = lifter->carries + g * plan->size;
        if (kind == PASS_DERIVATIVE)
            lanes_zero(lifter->sum, plan->size);
        else
            lanes_copy(lifter->sum, carry, plan->size);
        add_products(lifter->sum, g, newest, lifter);
        lanes *remainder = value > 0 ? other_digit(lifter, value, digit)
                                     : lifter->remainders + equation++ * lifter->ring.degree;
        quotient_divide(other_digit(lifter, program->value_count + g, digit), remainder, lifter->sum,
                        &lifter->ring);
        if (value > 0)
            load_value(newest, value, lifter);
        if (kind == PASS_FINAL && value > 0 && newest->nonzero[value])
            transform_add_product(lifter->sum, &MINUS, spectrum_of(lifter, newest, value), NULL, plan);
        if (kind == PASS_FINAL)
            transform_divide(carry, lifter->sum, plan);
        status = context_poll(context);
    }
    return status;
}

/* Random sums of the equations are as many as the unknowns, and their leading minors are units. */
static void mix_remainders(lanes *vector, const hensel *lifter)
{
    slong degree = lifter->ring.degree;
    slong count = lifter->program->equation_count;
    for (slong i = 0; i < lifter->size; i++)
        lanes_combine(vector + i * degree, lifter->mixture + i * count, lifter->remainders, degree, count,
                      degree, &lifter->ring.plan.field);
}

static void begin_digit(hensel *lifter, const lanes *image)
{
    slong length =
        (lifter->program->value_count + lifter->program->gate_count - lifter->size) * lifter->ring.degree;
    lifter->images[lifter->count] = image;
    if (lifter->others[lifter->count] == NULL)
        lifter->others[lifter->count] = lanes_new(length);
    lanes_zero(lifter->others[lifter->count], length);
}

/* The newest digit of the denominator f', from that of f. */
static lanes *differentiate(const hensel *lifter)
{
    const lanes *poly = read_digit(lifter, 0, lifter->count);
    lanes *digit = other_digit(lifter, lifter->program->denominator, lifter->count);
    for (slong k = 0; k < lifter->ring.degree; k++)
        for (int lane = 0; lane < LANE_COUNT; lane++) {
            ulong *carry = lifter->derivative_carries[k].at + lane;
            ulong high;
            ulong low;
            umul_ppmm(high, low, poly[k + 1].at[lane], (ulong)k + 1);
            add_ssaaaa(high, low, high, low, 0, *carry);
            udiv_qrnnd(*carry, digit[k].at[lane], high, low, lifter->ring.plan.field.prime.at[lane]);
        }
    return digit;
}

static rq_status finish_digit(bool *lifted, hensel *lifter, rq_context *context)
{
    rq_status status = pass_gates(lifter, PASS_FINAL, context);
    *lifted =
        status == RQ_OK && is_zero(lifter->remainders, lifter->program->equation_count * lifter->ring.degree);
    lifter->count++;
    return status;
}

static rq_status factor_jacobian(bool *regular, hensel *lifter, rq_context *context)
{
    slong degree = lifter->ring.degree;
    slong size = lifter->size;
    rq_status status = RQ_OK;
    for (slong column = 0; column < size && *regular; column++) {
        lanes_zero(lifter->vector, size * degree);
        lanes_set_ui(lifter->vector + (column + 1) * degree - 1, 1);
        begin_digit(lifter, lifter->vector);
        status = pass_gates(lifter, PASS_DERIVATIVE, context);
        if (status == RQ_OK)
            mix_remainders(lifter->matrix + column * size * degree, lifter);
        *regular = status == RQ_OK && quotient_factor_column(lifter->matrix, size, column,
                                                             lifter->high.spectra, &lifter->ring, context);
    }
    return status;
}

/* Between digits, their memory is left to the reconstruction. */
static void hold_spectra(hensel *lifter)
{
    slong count = lifter->program->value_count;
    lifter->low =
        (digit_spectra){0, lanes_new(2 * count * lifter->ring.plan.size), array_new(bool, 2 * count)};
    lifter->high = (digit_spectra){0, spectrum_of(lifter, &lifter->low, count), lifter->low.nonzero + count};
}

static void release_spectra(const hensel *lifter)
{
    lanes_free(lifter->low.spectra);
    flint_free(lifter->low.nonzero);
}

static void allocate(hensel *lifter, rq_context *context)
{
    const circuit *program = lifter->program;
    slong degree = lifter->ring.degree;
    slong spectrum = lifter->ring.plan.size;
    slong size = lifter->size;
    lifter->matrix = lanes_new(size * size * degree);
    slong length = (program->gate_count + 2) * spectrum + (program->equation_count + size + 3) * degree + 1;
    lifter->carries = lanes_new(length + size * program->equation_count);
    lanes_zero(lifter->carries, length);
    lifter->sum = lifter->carries + program->gate_count * spectrum;
    lifter->spectrum = lifter->sum + spectrum;
    lifter->remainders = lifter->spectrum + spectrum;
    lifter->vector = lifter->remainders + program->equation_count * degree;
    lifter->derivative_carries = lifter->vector + size * degree;
    lifter->inverse = lifter->derivative_carries + degree;
    lifter->poly = lifter->inverse + degree;
    lifter->mixture = lifter->poly + degree + 1;
    for (slong i = 0; i < size * program->equation_count; i++)
        lanes_set_ui(lifter->mixture + i, residue_random(context));
}

static rq_status start(bool *regular, hensel *lifter, const lanes *image, rq_context *context)
{
    allocate(lifter, context);
    hold_spectra(lifter);
    begin_digit(lifter, image);
    lanes_set_ui(other_digit(lifter, lifter->program->variable, 0) + 1, 1);
    lanes_copy(lifter->inverse, differentiate(lifter), lifter->ring.degree);
    rq_status status = finish_digit(regular, lifter, context);
    *regular = *regular && lanes_poly_invert_mod(lifter->inverse, lifter->ring.monic, lifter->ring.degree,
                                                 &lifter->ring.plan.field, context);
    if (*regular)
        status = factor_jacobian(regular, lifter, context);
    release_spectra(lifter);
    return status;
}

rq_status hensel_new(hensel **lifter, const circuit *program, const lanes *image, slong degree,
                     const lane_field *field, rq_context *context)
{
    hensel *own = (hensel *)lanes_new(sizeof *own / sizeof(lanes));
    *own = (hensel){.program = program, .size = program->denominator};
    lanes *monic = lanes_new(degree + 1);
    reverse(monic, image, degree);
    lanes_set_ui(monic + degree, 1);
    bool regular = quotient_init(&own->ring, monic, degree, bits_needed(program, degree), field);
    lanes_free(monic);
    rq_status status = regular ? start(&regular, own, image, context) : RQ_OK;
    *lifter = regular ? own : NULL;
    if (!regular)
        hensel_free(own);
    return status;
}

void hensel_free(hensel *lifter)
{
    if (lifter == NULL)
        return;
    quotient_clear(&lifter->ring);
    for (slong k = 0; k < HENSEL_MOST_DIGITS; k++)
        lanes_free(lifter->others[k]);
    lanes_free(lifter->matrix);
    lanes_free(lifter->carries);
    lanes_free((lanes *)lifter);
}

static rq_status add_known_products(hensel *lifter, rq_context *context)
{
    const circuit *program = lifter->program;
    rq_status status = RQ_OK;
    for (slong i = 1, j = lifter->count - 1; i <= j && status == RQ_OK; i++, j--) {
        load_digit(&lifter->low, i, program->value_count, lifter);
        if (i < j)
            load_digit(&lifter->high, j, program->value_count, lifter);
        for (slong g = 0; g < program->gate_count && status == RQ_OK; g++) {
            add_products(lifter->carries + g * lifter->ring.plan.size, g,
                         i < j ? &lifter->high : &lifter->low, lifter);
            status = context_poll(context);
        }
    }
    load_digit(&lifter->low, 0, program->value_count, lifter);
    return status;
}

/* The system is solved with the denominator fixed. The equations are homogeneous, so the numerators then
 * follow its digit in proportion. */
static void solve_digit(lanes *image, const hensel *lifter)
{
    const quotient_ring *ring = &lifter->ring;
    slong degree = ring->degree;
    mix_remainders(lifter->vector, lifter);
    lanes_neg(lifter->vector, lifter->vector, lifter->size * degree, &ring->plan.field);
    quotient_solve(lifter->vector, lifter->matrix, lifter->size, lifter->high.spectra, ring);
    reverse(image, lifter->vector, degree);
    transform_forward(lifter->spectrum, differentiate(lifter), degree, &ring->plan);
    quotient_mul(lifter->poly, lifter->inverse, lifter->spectrum, ring);
    transform_forward(lifter->spectrum, lifter->poly, degree, &ring->plan);
    for (slong value = 1; value < lifter->size; value++) {
        quotient_mul(lifter->poly, read_digit(lifter, value, 0), lifter->spectrum, ring);
        lanes_add(lifter->poly, lifter->poly, lifter->vector + value * degree, degree, &ring->plan.field);
        reverse(image + value * degree, lifter->poly, degree);
    }
}

rq_status hensel_next(lanes *image, bool *lifted, hensel *lifter, rq_context *context)
{
    *lifted = false;
    lanes_zero(image, lifter->size * lifter->ring.degree);
    begin_digit(lifter, image);
    hold_spectra(lifter);
    rq_status status = add_known_products(lifter, context);
    if (status == RQ_OK)
        status = pass_gates(lifter, PASS_FIRST, context);
    if (status == RQ_OK) {
        solve_digit(image, lifter);
        status = finish_digit(lifted, lifter, context);
    }
    release_spectra(lifter);
    return status;
}
