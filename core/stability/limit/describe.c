/* The mode or root that goes unstable first, in decimals. The search locates a minimum, so it knows only half
 * as many digits of the place as of the limit. */
#include <math.h>

#include "base/array.h"
#include "base/text.h"
#include "stability/limit/limit.h"

/* A tangent or a real part below this counts as zero. */
#define NEGLIGIBLE 1e-5
/* The same for a tangent where the limit is zero: the search stops early then. */
#define LONG_WAVE 1e-2
/* A root that is larger than this came from infinity, as the leading coefficient changed its sign. */
#define ENDLESS 1e11

enum { SHORT_HEIGHT_BITS = 36, PLACE_BITS = 18, AGREEMENT_BITS = 2 };

static char *decimal_text(double value)
{
    text_buffer text;
    text_init(&text);
    text_format(&text, "%.5g", value + 0.0);
    return text_release(&text);
}

static void describe_frequencies(limit_answer *answer, const mode_search *search)
{
    const rq_system *system = search->system;
    const fmpq *tangents = search->best.values + system->parameters->count;
    double negligible = fmpq_is_zero(search->low) ? LONG_WAVE : NEGLIGIBLE;
    double largest = 0;
    double sign = 0;
    for (slong k = 0; k < system->frequencies; k++)
        largest = fmax(largest, fabs(fmpq_get_d(tangents + k)));
    answer->growth.frequency_count = system->frequencies;
    answer->growth.frequencies = array_new(char *, system->frequencies);
    if (largest > 0 && largest < negligible)
        answer->direction = array_new(char *, system->frequencies);
    for (slong k = 0; k < system->frequencies; k++) {
        double tangent = fmpq_get_d(tangents + k);
        double angle = fabs(tangent) < negligible ? 0 : 2 * atan(tangent);
        angle += !search->best.opposite[k] ? 0 : angle > 0 ? -M_PI : M_PI;
        /* Of a mode and its mirror image, the one that starts with a positive angle is named. */
        if (sign == 0 && fabs(tangent) >= negligible)
            sign = angle < 0 && search_modes_are_mirrored(system) ? -1 : 1;
        angle *= sign < 0 && fabs(tangent) >= negligible ? -1 : 1;
        answer->growth.frequencies[k] = decimal_text(angle / fmpq_get_d(system->scales + k));
        if (answer->direction != NULL)
            answer->direction[k] = decimal_text(round(1e3 * tangent / largest) / 1e3);
    }
}

static rq_status describe_root(limit_answer *answer, const fmpq *values, const rq_system *system,
                               rq_context *context)
{
    char **root = answer->growth.root;
    rq_status status = growth_find(&answer->growth, system, values, false, context);
    if (root[0] == NULL)
        return status;
    double parts[] = {strtod(root[0], NULL), fabs(strtod(root[1], NULL))};
    for (int i = 0; i < 2; i++) {
        bool crossing = fabs(parts[i]) < NEGLIGIBLE * NEGLIGIBLE + NEGLIGIBLE * fabs(parts[1 - i]);
        flint_free(root[i]);
        root[i] = !crossing && fabs(parts[i]) > ENDLESS ? text_copy("infinity")
                                                        : decimal_text(crossing ? 0 : parts[i]);
    }
    return status;
}

static void simplify_value(fmpq_t out, const fmpq_t value, const fmpq_t scale)
{
    fmpq_set(out, value);
    if (fmpq_height_bits(value) <= SHORT_HEIGHT_BITS && fmpz_val2(fmpq_denref(value)) < PLACE_BITS)
        return;
    rational_snap(out, value, scale, PLACE_BITS);
}

/* Whether the search ended at the limit, and not at a point that an exact method then beat. */
static bool search_agrees(const limit_answer *answer, const mode_search *search)
{
    double found = fmpq_get_d(search->best.values + search->parameter);
    return search->found &&
           (fmpq_is_zero(search->low) ||
            found <= fmpq_get_d(answer->high) * (1 + ldexp(1, -(int)search->bits / AGREEMENT_BITS)));
}

rq_status limit_describe(limit_answer *answer, fmpq *values, mode_search *search, rq_context *context)
{
    bool agrees = search_agrees(answer, search);
    for (slong v = 0; v < search->system->parameters->count && agrees; v++)
        simplify_value(values + v, search->best.values + v, search->scales + v);
    fmpq_set(values + search->parameter, answer->high);
    bool alone = memchr(search->moves, true, (size_t)search->system->parameters->count) == NULL;
    rq_status status = RQ_OK;
    if (search->system->kind == SYSTEM_VON_NEUMANN && agrees)
        describe_frequencies(answer, search);
    else if (search->system->kind != SYSTEM_VON_NEUMANN && (agrees || alone))
        status = describe_root(answer, agrees ? search->best.values : values, search->system, context);
    fmpq_set(values + search->parameter, answer->low);
    return status == RQ_TIMEOUT ? RQ_OK : status;
}
