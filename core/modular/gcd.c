/* The monic gcd is lifted from its images. Modulo a prime that keeps the degree of an operand, the gcd has at
 * least its true degree; so a common divisor of that degree is the greatest. */
#include "modular/gcd.h"

#include "modular/lift.h"
#include "modular/primes.h"
#include "modular/recurrence.h"

typedef struct {
    const fmpz_poly_struct *operands[2];
    lanes *images[2];
    ulong last_prime;
    slong degree; /* the least so far */
    rational_lift *lift;
} gcd_search;

/* Adds the images modulo the next eight primes, highest coefficient first. */
static void add_batch(gcd_search *search)
{
    ulong primes[LANE_COUNT];
    for (int lane = 0; lane < LANE_COUNT; lane++)
        primes[lane] = search->last_prime = prime_next(search->last_prime);
    lane_field field;
    lane_field_init_primes(&field, primes, NULL);
    slong lengths[2] = {search->operands[0]->length, search->operands[1]->length};
    for (int i = 0; i < 2; i++)
        lanes_set_integers(search->images[i], search->operands[i]->coeffs, lengths[i], &field);
    lane_mask unlucky = lanes_zero_mask(search->images[0] + lengths[0] - 1);
    lanes *gcd = NULL;
    slong degree = lanes_poly_gcd(&gcd, &unlucky, search->images, lengths, &field);
    if (unlucky == ALL_LANES || degree > search->degree)
        return;
    if (degree < search->degree) {
        rational_lift_free(search->lift);
        search->lift = rational_lift_new(degree + 1);
        search->degree = degree;
    }
    for (int lane = 0; lane < LANE_COUNT; lane++)
        if ((unlucky >> lane & 1) == 0)
            rational_lift_add(search->lift, primes[lane], gcd[degree].at + lane, -LANE_COUNT);
}

static void find_candidate(fmpz_poly_t out, const fmpz_poly_t first, const fmpz_poly_t second)
{
    gcd_search search = {.operands = {first, second},
                         .images = {lanes_new(first->length), lanes_new(second->length)},
                         .degree = WORD_MAX};
    do
        add_batch(&search);
    while (search.lift == NULL || !rational_lift_advance(search.lift));
    rational_lift_get_poly(out, search.lift);
    rational_lift_free(search.lift);
    lanes_free(search.images[0]);
    lanes_free(search.images[1]);
}

void poly_gcd_lifted(fmpz_poly_t out, const fmpz_poly_t first, const fmpz_poly_t second)
{
    fmpz_poly_t quotient;
    fmpz_poly_init(quotient);
    bool proved = !fmpz_poly_is_zero(second);
    if (proved) {
        find_candidate(out, first, second);
        proved = fmpz_poly_divides(quotient, first, out) && fmpz_poly_divides(quotient, second, out);
    }
    if (!proved) {
        fmpz_poly_gcd(out, first, second);
        fmpz_poly_primitive_part(out, out);
    }
    fmpz_poly_clear(quotient);
}
