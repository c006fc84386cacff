/* Round numbers along an axis, and their labels. */
#ifndef PLOT_TICKS_H
#define PLOT_TICKS_H

#include "base/compat.h"

enum { MOST_TICKS = 64, TICK_LABEL_SIZE = 40 };

typedef struct {
    int count;
    double values[MOST_TICKS];
    char labels[MOST_TICKS][TICK_LABEL_SIZE];
    double widest; /* label, in pixels */
} tick_list;

/* Multiples of 1, 2 or 5 times a power of ten in [low, high], on an axis of that many pixels. With `in_a_row`
 * they are spaced so that their labels fit side by side. */
void ticks_choose(tick_list *ticks, double low, double high, double pixels, bool in_a_row);

/* Multiples of a half or a quarter of pi, or of more, where the axis is long enough for them. Else as above.
 */
void ticks_choose_angles(tick_list *ticks, double low, double high, double pixels);

/* A number with that many significant digits, and a true minus sign. */
void tick_label(char label[TICK_LABEL_SIZE], double value, int digits);
/* A short fraction or decimal, or else a rounded decimal. Returns whether the label is exact. */
bool rational_label(char label[TICK_LABEL_SIZE], const fmpq_t value);

#endif
