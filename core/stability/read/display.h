/* Writes a system's polynomials for people, as text or as LaTeX. */
#ifndef STABILITY_READ_DISPLAY_H
#define STABILITY_READ_DISPLAY_H

#include "base/text.h"
#include "stability/system.h"

typedef struct {
    const rq_system *system;
    bool latex;
    poly_ring *ring; /* the system's, with names such as cos(theta) and sqrt(2) */
} display;

void display_init(display *d, const rq_system *system, bool latex);
void display_clear(display *d);

/* One of the user's names. */
void display_name(text_buffer *text, const char *name, const display *d);
/* "real + I*(imaginary)", in brackets if it is a sum and `grouped`. */
void display_complex(text_buffer *text, const fmpq_mpoly_t value, bool grouped, const display *d);
void display_quotient(text_buffer *text, const fmpq_mpoly_t above, const fmpq_mpoly_t below,
                      const display *d);
/* Appends a term's sign, and its coefficient with the sign of multiplication where `before_factor`. The term
 * is the first of its sum if `text` has the length `start`. */
void display_coefficient(text_buffer *text, slong start, const fmpq_mpoly_t above, const fmpq_mpoly_t below,
                         bool before_factor, const display *d);

#endif
