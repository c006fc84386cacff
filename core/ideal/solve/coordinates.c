#include "ideal/solve/coordinates.h"

#include <math.h>

#include "base/array.h"

enum { SPARE_TERMS = 4 };

void modular_solutions_init(modular_solutions *solutions, slong unknown_count, ulong prime)
{
    solutions->unknown_count = unknown_count;
    solutions->coordinates = array_new(nmod_poly_struct, unknown_count);
    nmod_poly_init(solutions->modulus, prime);
    for (slong v = 0; v < unknown_count; v++)
        nmod_poly_init(solutions->coordinates + v, prime);
}

void modular_solutions_clear(modular_solutions *solutions)
{
    nmod_poly_clear(solutions->modulus);
    for (slong v = 0; v < solutions->unknown_count; v++)
        nmod_poly_clear(solutions->coordinates + v);
    flint_free(solutions->coordinates);
}

static void charge_products(double count, const nmod_poly_t modulus)
{
    double size = 128 * (double)modulus->length;
    work_charge(3 * count * work_of_product(size, size));
}

bool modular_solutions_read(modular_solutions *solutions, const ulong *residues, slong stride, slong count)
{
    nmod_poly_struct *modulus = solutions->modulus;
    nmod_poly_set_coeff_ui(modulus, count, 1);
    shape_read_poly(modulus, residues, stride, count);
    nmod_poly_t inverse;
    nmod_poly_init_mod(inverse, modulus->mod);
    nmod_poly_derivative(inverse, modulus);
    charge_products(10 + (double)solutions->unknown_count, modulus);
    bool simple = nmod_poly_invmod(inverse, inverse, modulus);
    for (slong v = 0; simple && v < solutions->unknown_count; v++) {
        nmod_poly_struct *coordinate = solutions->coordinates + v;
        shape_read_poly(coordinate, residues + (v + 1) * count * stride, stride, count);
        nmod_poly_mulmod(coordinate, coordinate, inverse, modulus);
    }
    nmod_poly_clear(inverse);
    return simple;
}

slong modular_solutions_write(ulong *residues, const modular_solutions *solutions)
{
    slong count = nmod_poly_degree(solutions->modulus);
    nmod_poly_t poly;
    nmod_poly_init_mod(poly, solutions->modulus->mod);
    shape_write_poly(residues, solutions->modulus, count);
    charge_products((double)solutions->unknown_count, solutions->modulus);
    for (slong v = 0; v < solutions->unknown_count; v++) {
        nmod_poly_derivative(poly, solutions->modulus);
        nmod_poly_mulmod(poly, poly, solutions->coordinates + v, solutions->modulus);
        shape_write_poly(residues + (v + 1) * count, poly, count);
    }
    nmod_poly_clear(poly);
    return (solutions->unknown_count + 1) * count;
}

void modular_solutions_cut(modular_solutions *solutions, slong variable, const fmpz_poly_t factor)
{
    nmod_poly_struct *modulus = solutions->modulus;
    nmod_poly_t value;
    nmod_poly_init_mod(value, modulus->mod);
    fmpz_poly_get_nmod_poly(value, factor);
    charge_products(10 + 2 * sqrt((double)value->length) + (double)solutions->unknown_count, modulus);
    nmod_poly_compose_mod(value, value, solutions->coordinates + variable, modulus);
    nmod_poly_gcd(modulus, modulus, value);
    for (slong v = 0; v < solutions->unknown_count; v++)
        nmod_poly_rem(solutions->coordinates + v, solutions->coordinates + v, modulus);
    nmod_poly_clear(value);
}

/* The values of a random linear form on the powers of t below 2 deg f, from the last to the first. */
static void draw_form(nmod_poly_t form, const nmod_poly_t modulus, rq_context *context)
{
    slong degree = nmod_poly_degree(modulus);
    nmod_poly_t reversed;
    nmod_poly_init_mod(reversed, modulus->mod);
    nmod_poly_reverse(reversed, modulus, degree + 1);
    for (slong k = 0; k < degree; k++)
        nmod_poly_set_coeff_ui(form, k, residue_random(context));
    nmod_poly_div_series(form, form, reversed, 2 * degree);
    nmod_poly_reverse(form, form, 2 * degree);
    nmod_poly_clear(reversed);
}

/* Shoup's baby steps and giant steps. */
void modular_solutions_minimal(nmod_poly_t minimal, const modular_solutions *solutions, slong variable,
                               slong bound, rq_context *context)
{
    const nmod_poly_struct *modulus = solutions->modulus;
    const nmod_poly_struct *element = solutions->coordinates + variable;
    slong degree = nmod_poly_degree(modulus);
    slong steps = 2 + (slong)sqrt((double)FLINT_MIN(bound, degree));
    nmod_poly_struct *powers = array_new(nmod_poly_struct, steps + 4);
    for (slong k = 0; k < steps + 4; k++)
        nmod_poly_init_mod(powers + k, modulus->mod);
    nmod_poly_struct *giant = powers + steps + 1;
    nmod_poly_struct *form = giant + 1;
    nmod_poly_struct *moved = form + 1; /* the form after multiplication by `giant` */
    nmod_poly_one(powers);
    for (slong k = 1; k <= steps; k++)
        nmod_poly_mulmod(powers + k, powers + k - 1, element, modulus);
    charge_products((double)steps + 2, modulus);
    draw_form(form, modulus, context);
    nmod_berlekamp_massey_t sequence;
    nmod_berlekamp_massey_init(sequence, modulus->mod.n);
    slong found = 0;
    nmod_poly_one(giant);
    for (slong terms = 0; terms < 2 * found + SPARE_TERMS && terms < 2 * bound + SPARE_TERMS;
         terms += steps) {
        nmod_poly_mul(moved, giant, form);
        for (slong k = 0; k < steps; k++) {
            ulong sum = 0;
            for (slong i = 0; i < powers[k].length; i++)
                sum = nmod_addmul(sum, powers[k].coeffs[i], nmod_poly_get_coeff_ui(moved, 2 * degree - 1 - i),
                                  modulus->mod);
            nmod_berlekamp_massey_add_point(sequence, sum);
        }
        nmod_berlekamp_massey_reduce(sequence);
        found = nmod_poly_degree(nmod_berlekamp_massey_V_poly(sequence));
        nmod_poly_mulmod(giant, giant, powers + steps, modulus);
        charge_products(2, modulus);
    }
    nmod_poly_zero(minimal);
    if (found <= bound)
        nmod_poly_make_monic(minimal, nmod_berlekamp_massey_V_poly(sequence));
    nmod_berlekamp_massey_clear(sequence);
    for (slong k = 0; k < steps + 4; k++)
        nmod_poly_clear(powers + k);
    flint_free(powers);
}
