/* Newton's interpolation across a pencil of lines. Along each axis the nodes are origin, origin + 1, ... */
#include "modular/interpolate_pencil.h"

#include <math.h>

#include "base/array.h"
#include "base/work.h"
#include "modular/primes.h"

static const double BOX_LIMIT = 2e7;

bool pencil_fits(slong variables, slong degree)
{
    return pow((double)degree + 1, (double)variables - 1) <= BOX_LIMIT;
}

static slong stride(const pencil *p, slong axis)
{
    return (slong)n_pow((ulong)p->degree + 1, (ulong)axis);
}

static slong place(const pencil *p, slong line)
{
    slong sum = 0;
    for (slong axis = 0; axis + 1 < p->variables; axis++)
        sum += p->indices[line * p->variables + axis] * stride(p, axis);
    return sum;
}

slong pencil_lines_for(const pencil *p, slong degree)
{
    slong count = 1;
    for (slong axis = 1; axis < p->variables; axis++)
        count = count * (degree + axis) / axis;
    return count;
}

/* Lists the lines whose indices from `axis` on sum to `rest`. */
static void enumerate(pencil *p, slong *index, slong axis, slong rest)
{
    if (axis == p->variables - 1) {
        if (rest == 0) {
            memcpy(p->indices + p->count * p->variables, index, (size_t)p->variables * sizeof *index);
            p->lines[place(p, p->count)] = p->count;
            p->count++;
        }
        return;
    }
    for (index[axis] = 0; index[axis] <= rest; index[axis]++)
        enumerate(p, index, axis + 1, rest - index[axis]);
}

void pencil_init(pencil *p, slong variables, slong degree, ulong prime, rq_context *context)
{
    *p = (pencil){.variables = variables, .degree = degree};
    nmod_mpoly_ctx_init(p->ring, variables, ORD_LEX, prime);
    p->origin = array_new(ulong, variables);
    p->direction = array_new(ulong, variables);
    for (slong axis = 0; axis + 1 < variables; axis++) {
        p->origin[axis] = residue_random(context) / 2;
        p->direction[axis] = residue_random(context);
    }
    p->direction[variables - 1] = 1;
    p->indices = array_new(slong, pencil_lines_for(p, degree) * variables);
    p->lines = array_new(slong, stride(p, variables - 1));
    slong *index = array_new(slong, variables);
    for (slong sum = 0; sum <= degree; sum++)
        enumerate(p, index, 0, sum);
    flint_free(index);
}

void pencil_clear(pencil *p)
{
    flint_free(p->lines);
    flint_free(p->indices);
    flint_free(p->direction);
    flint_free(p->origin);
    nmod_mpoly_ctx_clear(p->ring);
}

void pencil_base(ulong *base, const pencil *p, slong line)
{
    for (slong axis = 0; axis < p->variables; axis++)
        base[axis] = p->origin[axis] + (ulong)p->indices[line * p->variables + axis];
}

void pencil_restrict(nmod_poly_t out, const nmod_mpoly_t poly, const pencil *p, slong line)
{
    ulong *base = array_new(ulong, p->variables);
    nmod_poly_struct *coordinates = array_new(nmod_poly_struct, p->variables);
    nmod_poly_struct **pointers = array_new(nmod_poly_struct *, p->variables);
    pencil_base(base, p, line);
    for (slong axis = 0; axis < p->variables; axis++) {
        pointers[axis] = coordinates + axis;
        nmod_poly_init_mod(pointers[axis], p->ring->mod);
        nmod_poly_set_coeff_ui(pointers[axis], 1, p->direction[axis]);
        nmod_poly_set_coeff_ui(pointers[axis], 0, base[axis]);
    }
    nmod_mpoly_compose_nmod_poly(out, poly, pointers, p->ring);
    if (!nmod_poly_is_zero(out))
        nmod_poly_make_monic(out, out);
    for (slong axis = 0; axis < p->variables; axis++)
        nmod_poly_clear(pointers[axis]);
    flint_free(pointers);
    flint_free(coordinates);
    flint_free(base);
}

static void divide_differences(nmod_poly_struct *values, slong axis, slong degree, const pencil *p)
{
    slong count = pencil_lines_for(p, degree);
    for (slong order = 1; order <= degree; order++) {
        ulong inverse = n_invmod((ulong)order, p->ring->mod.n);
        for (slong line = count - 1; line > 0; line--) {
            if (p->indices[line * p->variables + axis] < order)
                continue;
            nmod_poly_sub(values + line, values + line, values + p->lines[place(p, line) - stride(p, axis)]);
            nmod_poly_scalar_mul_nmod(values + line, values + line, inverse);
        }
    }
}

/* Horner's rule on the Newton form. The line's own coordinate along an axis is x_axis - direction * t. */
static bool expand(nmod_mpoly_t out, const nmod_poly_struct *values, slong axis, slong at, slong degree,
                   const pencil *p)
{
    slong last = p->variables - 1;
    if (axis == last) {
        const nmod_poly_struct *value = values + p->lines[at];
        ulong *exponents = array_new(ulong, p->variables);
        nmod_mpoly_zero(out, p->ring);
        for (slong power = value->length - 1; power >= 0; power--) {
            exponents[last] = (ulong)power;
            if (value->coeffs[power] != 0)
                nmod_mpoly_push_term_ui_ui(out, value->coeffs[power], exponents, p->ring);
        }
        flint_free(exponents);
        return value->length <= degree + 1;
    }
    nmod_mpoly_t coordinate;
    nmod_mpoly_t term;
    nmod_mpoly_init(coordinate, p->ring);
    nmod_mpoly_init(term, p->ring);
    nmod_mpoly_gen(term, last, p->ring);
    nmod_mpoly_scalar_mul_ui(term, term, p->direction[axis], p->ring);
    nmod_mpoly_gen(coordinate, axis, p->ring);
    nmod_mpoly_sub(coordinate, coordinate, term, p->ring);
    bool fits = true;
    nmod_mpoly_zero(out, p->ring);
    for (slong order = degree; order >= 0 && fits; order--) {
        nmod_mpoly_sub_ui(term, coordinate, p->origin[axis] + (ulong)order, p->ring);
        nmod_mpoly_mul_johnson(out, out, term, p->ring);
        fits = expand(term, values, axis + 1, at + order * stride(p, axis), degree - order, p);
        nmod_mpoly_add(out, out, term, p->ring);
    }
    nmod_mpoly_clear(term, p->ring);
    nmod_mpoly_clear(coordinate, p->ring);
    return fits;
}

bool pencil_interpolate(nmod_mpoly_t out, nmod_poly_struct *restrictions, slong degree, const pencil *p)
{
    for (slong axis = 0; axis + 1 < p->variables; axis++)
        divide_differences(restrictions, axis, degree, p);
    if (!expand(out, restrictions, 0, 0, degree, p) || nmod_mpoly_is_zero(out, p->ring))
        return false;
    nmod_mpoly_make_monic(out, out, p->ring);
    return true;
}

void pencil_table_init(pencil_table *table, const nmod_poly_struct *restrictions, slong degree,
                       const pencil *p)
{
    slong count = pencil_lines_for(p, degree);
    *table = (pencil_table){array_new(nmod_poly_struct, count), count, degree};
    for (slong line = 0; line < count; line++) {
        nmod_poly_init_mod(table->differences + line, p->ring->mod);
        nmod_poly_set(table->differences + line, restrictions + line);
    }
    for (slong axis = 0; axis + 1 < p->variables; axis++)
        divide_differences(table->differences, axis, degree, p);
}

void pencil_table_clear(pencil_table *table)
{
    for (slong line = 0; line < table->count; line++)
        nmod_poly_clear(table->differences + line);
    rq_free(table->differences);
    *table = (pencil_table){0};
}

void pencil_table_extrapolate(nmod_poly_t out, const pencil_table *table, const pencil *p, slong line)
{
    nmod_t field = p->ring->mod;
    const slong *at = p->indices + line * p->variables;
    nmod_poly_zero(out);
    for (slong k = 0; k < table->count; k++) {
        ulong weight = 1;
        for (slong axis = 0; axis + 1 < p->variables; axis++) {
            for (slong j = 0; j < p->indices[k * p->variables + axis] && weight != 0; j++)
                weight = nmod_mul(weight, (ulong)(at[axis] - j), field);
        }
        if (weight != 0)
            nmod_poly_scalar_addmul_nmod(out, table->differences + k, weight);
    }
    work_charge(2 * (double)(table->count * out->length));
}
