/* Chooses the ticks of an axis. */
#include "plot/ticks.h"

#include <math.h>
#include <stdio.h>

#include "plot/canvas.h"

static const double LEAST_SPACING_PIXELS = 44;

void tick_label(char label[TICK_LABEL_SIZE], double value, int digits)
{
    /* %g turns to an exponent as soon as the digits before the point outnumber the significant ones. */
    if (fabs(value) >= 1 && fabs(value) < 1e6)
        digits = FLINT_MAX(digits, (int)log10(fabs(value)) + 1);
    snprintf(label, TICK_LABEL_SIZE, "%s%.*g", value < 0 ? "−" : "", FLINT_MIN(digits, 17), fabs(value));
}

bool rational_label(char label[TICK_LABEL_SIZE], const fmpq_t value)
{
    if (fmpq_height_bits(value) > 20) {
        tick_label(label, fmpq_get_d(value), 6);
        return false;
    }
    long numerator = fmpz_get_si(fmpq_numref(value));
    long denominator = fmpz_get_si(fmpq_denref(value));
    if (denominator >= 100 && labs(numerator) > 1 && 100000 % denominator == 0) {
        tick_label(label, (double)numerator / (double)denominator, 12);
        return true;
    }
    int length = snprintf(label, TICK_LABEL_SIZE, "%s%ld", numerator < 0 ? "−" : "", labs(numerator));
    if (denominator > 1)
        snprintf(label + length, TICK_LABEL_SIZE - length, "/%ld", denominator);
    return true;
}

static void fill_ticks(tick_list *ticks, double low, double high, int multiple, int exponent)
{
    double step = multiple * pow(10, exponent);
    double first = ceil(low / step);
    *ticks = (tick_list){0};
    while (ticks->count < MOST_TICKS && (first + ticks->count) * step <= high) {
        double value = (first + ticks->count) * step;
        int digits = value == 0 ? 1 : (int)floor(log10(fabs(value)) + 1e-9) - exponent + 1;
        ticks->values[ticks->count] = value;
        tick_label(ticks->labels[ticks->count], value, digits);
        ticks->widest = fmax(ticks->widest, canvas_text_width(ticks->labels[ticks->count++]));
    }
}

void ticks_choose(tick_list *ticks, double low, double high, double pixels, bool in_a_row)
{
    static const int multiples[] = {1, 2, 5};
    double spacing = fmax(LEAST_SPACING_PIXELS, pixels / 20);
    for (int exponent = (int)floor(log10((high - low) * spacing / pixels));; exponent++) {
        for (int i = 0; i < 3; i++) {
            double gap = multiples[i] * pow(10, exponent) / (high - low) * pixels;
            if (gap < spacing)
                continue;
            fill_ticks(ticks, low, high, multiples[i], exponent);
            if (!in_a_row || gap > ticks->widest + 14)
                return;
        }
    }
}

void ticks_choose_angles(tick_list *ticks, double low, double high, double pixels)
{
    long quarters = 1;
    if (high - low < M_PI / 2 || fmax(-low, high) > 100) {
        ticks_choose(ticks, low, high, pixels, true);
        return;
    }
    while ((double)quarters * M_PI_4 / (high - low) * pixels < fmax(LEAST_SPACING_PIXELS, pixels / 20))
        quarters *= 2;
    *ticks = (tick_list){0};
    for (long k = lround(ceil(low / M_PI_4 / (double)quarters)) * quarters; (double)k * M_PI_4 <= high;
         k += quarters) {
        long common = k % 4 == 0 ? 4 : k % 2 == 0 ? 2 : 1;
        char multiple[TICK_LABEL_SIZE / 2] = "";
        if (labs(k) != common)
            snprintf(multiple, sizeof multiple, "%d", (int)(labs(k) / common));
        ticks->values[ticks->count] = (double)k * M_PI_4;
        snprintf(ticks->labels[ticks->count++], TICK_LABEL_SIZE, "%s%s%s", k < 0 ? "−" : "", multiple,
                 k == 0        ? ""
                 : common == 4 ? "π"
                 : common == 2 ? "π/2"
                               : "π/4");
    }
}
