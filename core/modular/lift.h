/* From images modulo primes to a vector of rationals over one shared denominator.
 *
 * Entries are recovered in order. The denominator found so far multiplies the next entry, which is
 * then an integer or nearly so, and needs about half the primes of a fraction on its own. So put
 * the entries with the smallest denominators first. An entry counts only once the first image, which
 * takes no part in finding it, agrees. So the first prime is best a random one. */
#ifndef MODULAR_LIFT_H
#define MODULAR_LIFT_H

#include "base/context.h"

typedef struct rational_lift rational_lift;

rational_lift *rational_lift_new(slong length);
void rational_lift_free(rational_lift *lift);

/* Copies the image modulo a prime: entry i is residues[i * stride]. A prime seen before is ignored. */
void rational_lift_add(rational_lift *lift, ulong prime, const ulong *residues, slong stride);

/* Takes the place of all images but the first: `read` gives an entry modulo `modulus`, on any thread. */
typedef void residue_reader(fmpz_t value, slong entry, const void *data);
void rational_lift_read_from(rational_lift *lift, const fmpz_t modulus, residue_reader *read,
                             const void *data);

/* Recovers what the images so far determine, and returns whether that is every entry. A call that
 * makes no progress costs about one entry, so call it after every few primes. */
bool rational_lift_advance(rational_lift *lift);

/* The same for the next `most` entries, or all that are left; returns whether it recovered them. With a
 * context, long stretches are recovered on its threads, and this gives up when it stops the work. */
bool rational_lift_advance_by(rational_lift *lift, slong most, rq_context *context);

/* After rational_lift_advance has returned true: entry i is numerators[i] / denominator, with the
 * least positive denominator. */
void rational_lift_get(fmpz *numerators, fmpz_t denominator, const rational_lift *lift);

/* The same where the entries are the coefficients of a monic polynomial, from its leading 1 down: the
 * primitive polynomial with its roots. */
void rational_lift_get_poly(fmpz_poly_t poly, const rational_lift *lift);

#endif
