/* Root isolation: reduces to the positive roots of a squarefree polynomial, picks a search, and
 * puts the intervals in order. */
#include "real/roots/roots.h"

#include <stdlib.h>

#include "real/roots/roots_search.h"

enum { MODULAR_SQUAREFREE_DEGREE = 3, COSTLY_BITS = 1 << 16 };

bool roots_are_costly(const fmpz_poly_t poly)
{
    return poly->length * FLINT_ABS(fmpz_poly_max_bits(poly)) > COSTLY_BITS;
}

void root_list_init(root_list *roots)
{
    fmpz_poly_init(roots->poly);
    roots->items = NULL;
    roots->count = 0;
    roots->capacity = 0;
}

static void root_interval_clear(root_interval *root)
{
    fmpq_clear(root->low);
    fmpq_clear(root->high);
}

void root_list_empty(root_list *roots)
{
    while (roots->count > 0)
        root_interval_clear(&roots->items[--roots->count]);
}

void root_list_clear(root_list *roots)
{
    root_list_empty(roots);
    flint_free(roots->items);
    fmpz_poly_clear(roots->poly);
}

void root_list_push(root_list *roots, const fmpq_t low, const fmpq_t high)
{
    root_interval root;
    fmpq_init(root.low);
    fmpq_init(root.high);
    fmpq_set(root.low, low);
    fmpq_set(root.high, high);
    if (roots->count == roots->capacity) {
        roots->capacity = 2 * roots->capacity + 4;
        roots->items = flint_realloc(roots->items, (size_t)roots->capacity * sizeof root);
    }
    roots->items[roots->count++] = root;
}

bool root_search_overlaps(const root_search *search, const fmpq_t low, const fmpq_t high)
{
    if (search->low != NULL && fmpq_cmp(high, search->low) <= 0)
        return false;
    return search->high == NULL || fmpq_cmp(low, search->high) < 0;
}

void rational_set_dyadic(fmpq_t value, const fmpz_t mantissa, slong exponent)
{
    fmpz_set(fmpq_numref(value), mantissa);
    fmpz_one(fmpq_denref(value));
    if (exponent >= 0)
        fmpq_mul_2exp(value, value, (ulong)exponent);
    else
        fmpq_div_2exp(value, value, (ulong)-exponent);
}

/* Kioustelidis: twice the largest (-c_j / c_n)^(1 / (n - j)) over the coefficients of opposite sign. */
bool roots_positive_bound(slong *exponent, const fmpz_poly_t poly)
{
    slong degree = fmpz_poly_degree(poly);
    int leading_sign = fmpz_sgn(poly->coeffs + degree);
    slong leading_bits = (slong)fmpz_bits(poly->coeffs + degree);
    bool possible = false;
    for (slong j = 0; j < degree; j++) {
        if (fmpz_sgn(poly->coeffs + j) != -leading_sign)
            continue;
        slong excess = (slong)fmpz_bits(poly->coeffs + j) - leading_bits + 1;
        slong gap = degree - j;
        slong bound = 1 + (excess > 0 ? (excess + gap - 1) / gap : excess / gap);
        if (!possible || bound > *exponent)
            *exponent = bound;
        possible = true;
    }
    return possible;
}

/* True is a proof: a repeated factor survives modulo any prime that keeps the degree. */
static bool is_squarefree_modulo_prime(const fmpz_poly_t poly)
{
    const ulong prime = UWORD(1073741789);
    nmod_poly_t image;
    nmod_poly_t derivative;
    nmod_poly_init(image, prime);
    nmod_poly_init(derivative, prime);
    fmpz_poly_get_nmod_poly(image, poly);
    bool squarefree = nmod_poly_degree(image) == fmpz_poly_degree(poly);
    if (squarefree) {
        nmod_poly_derivative(derivative, image);
        nmod_poly_gcd(derivative, image, derivative);
        squarefree = nmod_poly_degree(derivative) == 0;
    }
    nmod_poly_clear(image);
    nmod_poly_clear(derivative);
    return squarefree;
}

static void quadratic_discriminant(fmpz_t discriminant, const fmpz_poly_t poly)
{
    fmpz_mul(discriminant, poly->coeffs, poly->coeffs + 2);
    fmpz_mul_si(discriminant, discriminant, -4);
    fmpz_addmul(discriminant, poly->coeffs + 1, poly->coeffs + 1);
}

static bool is_plainly_squarefree(const fmpz_poly_t poly)
{
    if (fmpz_poly_degree(poly) >= MODULAR_SQUAREFREE_DEGREE)
        return is_squarefree_modulo_prime(poly);
    if (fmpz_poly_degree(poly) < 2)
        return true;
    fmpz_t discriminant;
    fmpz_init(discriminant);
    quadratic_discriminant(discriminant, poly);
    bool squarefree = !fmpz_is_zero(discriminant);
    fmpz_clear(discriminant);
    return squarefree;
}

void roots_squarefree_part(fmpz_poly_t part, const fmpz_poly_t poly)
{
    fmpz_poly_primitive_part(part, poly);
    if (is_plainly_squarefree(part))
        return;
    fmpz_poly_t repeated;
    fmpz_poly_init(repeated);
    fmpz_poly_derivative(repeated, part);
    fmpz_poly_gcd(repeated, part, repeated);
    fmpz_poly_div(part, part, repeated);
    fmpz_poly_primitive_part(part, part);
    fmpz_poly_clear(repeated);
}

static void isolate_linear(root_list *roots)
{
    fmpq_t root;
    fmpq_init(root);
    fmpq_set_fmpz_frac(root, roots->poly->coeffs, roots->poly->coeffs + 1);
    fmpq_neg(root, root);
    root_list_push(roots, root, root);
    fmpq_clear(root);
}

/* Appends the interval from (side * near - b) / 2a to (side * far - b) / 2a. */
static void push_quadratic_root(root_list *roots, const fmpz_t near, const fmpz_t far, slong side)
{
    const fmpz *coefficients = roots->poly->coeffs;
    fmpq_t ends[2];
    for (int i = 0; i < 2; i++) {
        fmpq_init(ends[i]);
        fmpz_mul_si(fmpq_numref(ends[i]), i == 0 ? near : far, side);
        fmpz_sub(fmpq_numref(ends[i]), fmpq_numref(ends[i]), coefficients + 1);
        fmpz_mul_2exp(fmpq_denref(ends[i]), coefficients + 2, 1);
        fmpq_canonicalise(ends[i]);
    }
    root_list_push(roots, ends[side < 0], ends[side > 0]);
    fmpq_clear(ends[0]);
    fmpq_clear(ends[1]);
}

static void isolate_quadratic(root_list *roots)
{
    fmpz_t discriminant;
    fmpz_t near;
    fmpz_t far;
    fmpz_init(discriminant);
    fmpz_init(near);
    fmpz_init(far);
    quadratic_discriminant(discriminant, roots->poly);
    if (fmpz_sgn(discriminant) > 0) {
        fmpz_sqrtrem(near, far, discriminant);
        fmpz_add_ui(far, near, !fmpz_is_zero(far));
        push_quadratic_root(roots, near, far, -1);
        push_quadratic_root(roots, near, far, 1);
    }
    fmpz_clear(discriminant);
    fmpz_clear(near);
    fmpz_clear(far);
}

static rq_status search_positive(root_search *searches, const fmpz_poly_struct *const *polys, int count)
{
    if (!roots_suit_doubles(polys[0]))
        return roots_search_truncated(searches, polys, count);
    rq_status status = RQ_OK;
    for (int i = 0; i < count && status == RQ_OK; i++)
        if (root_search_has_positives(searches + i))
            status = roots_search_bernstein(searches + i, polys[i]);
    return status;
}

/* Appends the mirror images of the roots in `source`, which may be `roots` itself. */
static void push_negated(root_list *roots, const root_list *source)
{
    for (slong i = 0, count = source->count; i < count; i++) {
        root_list_push(roots, source->items[i].high, source->items[i].low);
        root_interval *root = &roots->items[roots->count - 1];
        fmpq_neg(root->low, root->low);
        fmpq_neg(root->high, root->high);
    }
}

static rq_status search_both_sides(const root_search *search)
{
    root_list mirrored;
    fmpq_t low;
    fmpq_t high;
    root_list_init(&mirrored);
    fmpq_init(low);
    fmpq_init(high);
    fmpz_poly_set(mirrored.poly, search->found->poly);
    for (slong j = 1; j < mirrored.poly->length; j += 2)
        fmpz_neg(mirrored.poly->coeffs + j, mirrored.poly->coeffs + j);

    root_search sides[2] = {*search, {&mirrored, NULL, NULL, search->context}};
    if (search->high != NULL) {
        fmpq_neg(low, search->high);
        sides[1].low = low;
    }
    if (search->low != NULL) {
        fmpq_neg(high, search->low);
        sides[1].high = high;
    }
    rq_status status =
        search_positive(sides, (const fmpz_poly_struct *[]){search->found->poly, mirrored.poly}, 2);
    push_negated(search->found, &mirrored);

    root_list_clear(&mirrored);
    fmpq_clear(low);
    fmpq_clear(high);
    return status;
}

static bool is_even_or_odd(const fmpz_poly_t poly)
{
    for (slong j = poly->length - 2; j >= 0; j -= 2)
        if (!fmpz_is_zero(poly->coeffs + j))
            return false;
    return true;
}

static rq_status isolate_general(root_search *search)
{
    root_list *roots = search->found;
    rq_status status;
    if (search->low == NULL && search->high == NULL && is_even_or_odd(roots->poly)) {
        status = search_positive(search, (const fmpz_poly_struct *[]){roots->poly}, 1);
        push_negated(roots, roots);
    } else {
        status = search_both_sides(search);
    }
    if (fmpz_is_zero(roots->poly->coeffs)) {
        fmpq_t zero;
        fmpq_init(zero);
        root_list_push(roots, zero, zero);
        fmpq_clear(zero);
    }
    return status;
}

static int compare_intervals(const void *left, const void *right)
{
    return fmpq_cmp(((const root_interval *)left)->low, ((const root_interval *)right)->low);
}

/* Moves the end `moving` to `bound`, which lies inside the interval. False if that loses the root. */
static bool clip_end(fmpq_t moving, const fmpq_t fixed, const fmpq_t bound, const fmpz_poly_t poly)
{
    fmpq_set(moving, bound);
    return roots_sign_at(poly, bound) == -roots_sign_at(poly, fixed);
}

static bool clip_to_window(root_interval *root, const root_search *search)
{
    const fmpz_poly_struct *poly = search->found->poly;
    if (!root_search_overlaps(search, root->low, root->high))
        return false;
    if (search->low != NULL && fmpq_cmp(root->low, search->low) < 0 &&
        !clip_end(root->low, root->high, search->low, poly))
        return false;
    if (search->high != NULL && fmpq_cmp(root->high, search->high) > 0)
        return clip_end(root->high, root->low, search->high, poly);
    return true;
}

static void sort_and_clip(const root_search *search)
{
    root_list *roots = search->found;
    if (roots->count > 1)
        qsort(roots->items, (size_t)roots->count, sizeof *roots->items, compare_intervals);
    slong kept = 0;
    for (slong i = 0; i < roots->count; i++) {
        root_interval *root = &roots->items[i];
        bool repeated = kept > 0 && fmpq_equal(roots->items[kept - 1].low, root->low);
        if (!repeated && clip_to_window(root, search))
            roots->items[kept++] = *root;
        else
            root_interval_clear(root);
    }
    roots->count = kept;
}

rq_status roots_isolate_between(root_list *roots, const fmpz_poly_t poly, const fmpq *low, const fmpq *high,
                                rq_context *context)
{
    root_list_empty(roots);
    roots_squarefree_part(roots->poly, poly);
    if (low != NULL && high != NULL && fmpq_cmp(low, high) >= 0)
        return RQ_OK;

    root_search search = {roots, low, high, context};
    slong degree = fmpz_poly_degree(roots->poly);
    rq_status status = RQ_OK;
    if (degree == 1)
        isolate_linear(roots);
    else if (degree == 2)
        isolate_quadratic(roots);
    else if (degree > 2)
        status = isolate_general(&search);

    if (status == RQ_OK)
        sort_and_clip(&search);
    else
        root_list_empty(roots);
    return status;
}

rq_status roots_isolate(root_list *roots, const fmpz_poly_t poly, rq_context *context)
{
    return roots_isolate_between(roots, poly, NULL, NULL, context);
}

rq_status roots_exist(bool *exist, const fmpz_poly_t poly, rq_context *context)
{
    root_list roots;
    root_list_init(&roots);
    rq_status status = roots_isolate(&roots, poly, context);
    *exist = roots.count > 0;
    root_list_clear(&roots);
    return status;
}
