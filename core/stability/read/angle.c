/* Sines, cosines and exponentials. An angle is a sum of rational multiples of frequencies, and a frequency
 * is a name, or a product of names such as k*dx. */
#include "stability/read/reader.h"

#include "base/array.h"
#include "base/text.h"
#include "formula/spelling.h"

static bool has_name(const expression *node)
{
    bool found = node->kind == EXPRESSION_NAME;
    for (slong i = 0; i < node->count && !found; i++)
        found = has_name(node->operands[i]);
    return found;
}

const expression *reader_angle_of(const expression *node)
{
    if (node->kind == EXPRESSION_POWER) {
        const expression *base = node->operands[0];
        bool euler = base->kind == EXPRESSION_NAME && (!strcmp(base->name, "e") || !strcmp(base->name, "E"));
        return euler && has_name(node->operands[1]) ? node->operands[1] : NULL;
    }
    static const char *const functions[] = {"sin", "cos", "tan", "exp"};
    for (int i = 0; i < 4 && node->kind == EXPRESSION_CALL && node->count == 1; i++) {
        if (!strcmp(node->name, functions[i]))
            return node->operands[0];
    }
    return NULL;
}

static bool is_exponential(const expression *node)
{
    return node->kind == EXPRESSION_POWER || !strcmp(node->name, "exp");
}

/* Finds or adds the frequency of a term of the node's angle, given the power of each name in it. */
static rq_status find_frequency(slong *frequency, system_reader *reader, const ulong *powers,
                                const expression *node)
{
    const poly_ring *names = reader->names;
    ulong units = 0;
    bool varies = false;
    bool linear = true;
    text_buffer key;
    text_init(&key);
    for (slong v = 0; v < names->count; v++) {
        if (reader_is_unit(reader, names->names[v])) {
            units += powers[v];
        } else if (powers[v] > 0) {
            varies |= !spelling_is_pi(names->names[v]);
            linear &= powers[v] == 1 && reader_find_definition(reader, names->names[v]) == NULL;
            text_format(&key, "%s%s", key.length > 0 ? "*" : "", names->names[v]);
        }
    }
    *frequency = name_table_add(&reader->angles, key.data, key.length);
    text_clear(&key);
    const char *problem = NULL;
    if (units != is_exponential(node))
        problem = is_exponential(node) ? "an exponential takes I times an angle, as in exp(I*t); write I for "
                                         "the imaginary unit, or a parameter for a real exponential"
                                       : "an angle is real; write it without I";
    else if (!varies)
        problem = "an angle has no constant part; expand the function";
    else if (!linear)
        problem =
            "an angle is a sum of rational multiples of frequencies, as in t/2, t1 - t2 or k*dx, with no "
            "power and no defined name; an angle takes every value, so leave out its definition";
    if (problem != NULL)
        return expression_fail(reader->context, node, "%s", problem);
    if (*frequency >= SYSTEM_MOST_FREQUENCIES)
        return expression_fail(reader->context, node, "more than %d angles", SYSTEM_MOST_FREQUENCIES);
    return RQ_OK;
}

/* The multiple of each frequency in the node's angle; `multiples` starts as zeros. */
static rq_status read_angle(fmpq *multiples, system_reader *reader, const expression *node)
{
    const poly_ring *names = reader->names;
    ulong *powers = array_new(ulong, names->count + 1);
    fmpq_mpoly_t angle;
    fmpq_mpoly_init(angle, names->q);
    rq_status status = polynomial_from_expression(angle, names, reader_angle_of(node), reader->context);
    if (status == RQ_BAD_INPUT)
        status =
            expression_fail(reader->context, node,
                            "an angle is a sum of rational multiples of frequencies, as in t/2, t1 - t2 or "
                            "k*dx; write one name for a quotient such as 2*pi*m/N");
    for (slong i = 0; i < fmpq_mpoly_length(angle, names->q) && status == RQ_OK; i++) {
        slong frequency;
        fmpq_mpoly_get_term_exp_ui(powers, angle, i, names->q);
        status = find_frequency(&frequency, reader, powers, node);
        if (status == RQ_OK)
            fmpq_mpoly_get_term_coeff_fmpq(multiples + frequency, angle, i, names->q);
    }
    fmpq_mpoly_clear(angle, names->q);
    flint_free(powers);
    return status;
}

typedef struct {
    system_reader *reader;
    fmpq *scales;
    name_table outside;                       /* the names that also stand outside angles */
    statement first[SYSTEM_MOST_FREQUENCIES]; /* the first use of each frequency */
} angle_survey;

static rq_status survey_angles(angle_survey *survey, expression *node)
{
    system_reader *reader = survey->reader;
    rq_status status = RQ_OK;
    if (node->kind == EXPRESSION_NAME)
        name_table_add(&survey->outside, node->name, strlen(node->name));
    if (reader_angle_of(node) == NULL) {
        for (slong i = 0; i < node->count && status == RQ_OK; i++)
            status = survey_angles(survey, node->operands[i]);
        return status;
    }
    fmpq *multiples = _fmpq_vec_init(SYSTEM_MOST_FREQUENCIES);
    status = read_angle(multiples, reader, node);
    for (slong k = 0; k < reader->angles.length && status == RQ_OK; k++) {
        if (survey->first[k].node == NULL)
            survey->first[k] = (statement){node, reader->current};
        status = reader_admit_multiple(survey->scales + k, multiples + k, node, reader->context);
    }
    _fmpq_vec_clear(multiples, SYSTEM_MOST_FREQUENCIES);
    return status;
}

static bool has_factor(const char *product, const char *name)
{
    size_t length = strlen(name);
    for (const char *at = product; (at = strstr(at, name)) != NULL; at++) {
        if ((at == product || at[-1] == '*') && (at[length] == '\0' || at[length] == '*'))
            return true;
    }
    return false;
}

/* A frequency takes every value, whatever the others and the parameters are, if it has a name to itself. The
 * names that stand in angles alone are reserved, and so is a frequency that is one name. */
static bool reserve_names(name_table *reserved, const angle_survey *survey, slong frequency)
{
    const system_reader *reader = survey->reader;
    const name_table *angles = &reader->angles;
    bool independent = false;
    for (slong v = 0; v < reader->names->count; v++) {
        const char *name = reader->names->names[v];
        bool outside = name_table_find(&survey->outside, name, strlen(name)) >= 0;
        if (!has_factor(angles->items[frequency], name) ||
            (outside && strcmp(angles->items[frequency], name) != 0))
            continue;
        name_table_add(reserved, name, strlen(name));
        slong uses = 0;
        for (slong k = 0; k < angles->length; k++)
            uses += has_factor(angles->items[k], name);
        independent |= uses == 1 && !spelling_is_pi(name);
    }
    return independent;
}

static void name_frequency(name_table *frequencies, const system_reader *reader, const char *product)
{
    text_buffer name;
    text_init(&name);
    for (const char *at = product; *at != '\0'; at++)
        text_append_bytes(&name, *at == '*' ? "_" : at, 1);
    bool joined = strcmp(name.data, product) != 0;
    while (joined && (ring_find(reader->names, name.data) >= 0 ||
                      name_table_find(frequencies, name.data, name.length) >= 0))
        text_append(&name, "_");
    if (joined)
        context_warn(reader->context, "%s is read as one angle that takes every value, and is called %s",
                     product, name.data);
    name_table_add(frequencies, name.data, name.length);
    text_clear(&name);
}

static rq_status begin_with_frequencies(const angle_survey *survey)
{
    system_reader *reader = survey->reader;
    name_table reserved;
    name_table frequencies;
    name_table_init(&reserved);
    name_table_init(&frequencies);
    rq_status status = RQ_OK;
    for (slong k = 0; k < reader->angles.length && status == RQ_OK; k++) {
        reader->current = survey->first[k].text;
        if (reserve_names(&reserved, survey, k))
            name_frequency(&frequencies, reader, reader->angles.items[k]);
        else
            status =
                expression_fail(reader->context, survey->first[k].node,
                                "the angle %s is tied to another angle or to a parameter; write one name "
                                "for each independent angle",
                                reader->angles.items[k]);
    }
    if (status == RQ_OK)
        status = reader_begin(reader, SYSTEM_VON_NEUMANN, &reserved, &frequencies, survey->scales);
    name_table_clear(&reserved);
    name_table_clear(&frequencies);
    return status;
}

rq_status reader_begin_with_angles(system_reader *reader)
{
    angle_survey survey = {.reader = reader, .scales = _fmpq_vec_init(SYSTEM_MOST_FREQUENCIES)};
    name_table_init(&survey.outside);
    for (slong k = 0; k < SYSTEM_MOST_FREQUENCIES; k++)
        fmpq_one(survey.scales + k);
    rq_status status = RQ_OK;
    for (slong i = 0; i < reader->total && status == RQ_OK; i++) {
        reader->current = i;
        status = survey_angles(&survey, reader->trees[i].root);
    }
    if (status == RQ_OK)
        status = begin_with_frequencies(&survey);
    name_table_clear(&survey.outside);
    _fmpq_vec_clear(survey.scales, SYSTEM_MOST_FREQUENCIES);
    return status;
}

static rq_status evaluate_wave(fraction *out, system_reader *reader, const expression *node)
{
    fmpq *multiples = _fmpq_vec_init(SYSTEM_MOST_FREQUENCIES);
    fraction_set_si(out, 1, 1, reader);
    rq_status status = read_angle(multiples, reader, node);
    for (slong k = 0; k < reader->system->frequencies && status == RQ_OK; k++)
        status = fraction_multiply_wave(out, k, multiples + k, reader);
    _fmpq_vec_clear(multiples, SYSTEM_MOST_FREQUENCIES);
    return status;
}

/* With exp(I*x) = p / q, the cosine is (p^2 + q^2) / (2*p*q) and the sine I * (q^2 - p^2) / (2*p*q). */
rq_status reader_evaluate_angle(fraction *out, system_reader *reader, const expression *node)
{
    rq_status status = evaluate_wave(out, reader, node);
    if (status != RQ_OK || is_exponential(node))
        return status;
    const fmpq_mpoly_ctx_struct *q = reader->system->ring->q;
    fraction *parts = fractions_new(2, reader);
    fmpq_mpoly_struct *cosine = parts[0].above;
    fmpq_mpoly_struct *sine = parts[0].below;
    fmpq_mpoly_struct *twice = parts[1].below;
    fraction_set_power(parts + 1, system_unit(reader->system), 1, reader);
    fmpq_mpoly_mul(twice, out->above, out->below, q);
    fmpq_mpoly_scalar_mul_si(twice, twice, 2, q);
    fmpq_mpoly_mul(out->above, out->above, out->above, q);
    fmpq_mpoly_mul(out->below, out->below, out->below, q);
    fmpq_mpoly_add(cosine, out->below, out->above, q);
    fmpq_mpoly_sub(sine, out->below, out->above, q);
    fmpq_mpoly_mul(sine, sine, parts[1].above, q);
    fmpq_mpoly_set(out->above, !strcmp(node->name, "cos") ? cosine : sine, q);
    fmpq_mpoly_set(out->below, !strcmp(node->name, "tan") ? cosine : twice, q);
    fractions_free(parts, 2, reader);
    return fraction_reduce(out, reader);
}
