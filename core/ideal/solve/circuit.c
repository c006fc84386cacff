/* Splitting monomials in halves, which the equations share. */
#include "ideal/solve/circuit.h"

#include "base/array.h"
#include "ideal/f4/monomial.h"

/* Variable v of the table is value v + 1. */
typedef struct {
    circuit *program;
    monomial_table table;
    monomial_map value_of;
    ulong *exponents;
} builder;

static void add_gate(circuit *program, circuit_gate gate)
{
    array_reserve(program->gates, program->gate_capacity, program->gate_count + 1);
    program->gates[program->gate_count++] = gate;
    program->equation_count += gate.value == 0;
    program->term_count += gate.term_count;
    slong bits = 0;
    for (slong i = 0; i < gate.term_count; i++)
        bits = FLINT_MAX(bits, (slong)fmpz_bits(&gate.terms[i].factor));
    program->weight_bits = FLINT_MAX(program->weight_bits, bits + (slong)FLINT_BIT_COUNT(gate.term_count));
}

static slong value_of(builder *state, monomial term);

static void split_term(circuit_term *product, builder *state, monomial term)
{
    monomial_table *table = &state->table;
    monomial_get_exponents(state->exponents, table, term);
    ulong wanted = (ulong)monomial_degree(table, term) / 2;
    for (slong v = 0; v < table->variable_count; v++) {
        state->exponents[v] = FLINT_MIN(state->exponents[v], wanted);
        wanted -= state->exponents[v];
    }
    monomial half = monomial_from_exponents(table, state->exponents);
    product->left = value_of(state, half);
    product->right = value_of(state, monomial_div(table, term, half));
}

static slong value_of(builder *state, monomial term)
{
    if (monomial_degree(&state->table, term) == 1)
        return monomial_last_variable(&state->table, term) + 1;
    if (*monomial_map_at(&state->value_of, term) == 0) {
        circuit_term *product = array_new(circuit_term, 1);
        fmpz_one(&product->factor);
        split_term(product, state, term);
        *monomial_map_at(&state->value_of, term) = (uint32_t)state->program->value_count;
        add_gate(state->program, (circuit_gate){state->program->value_count++, product, 1});
    }
    return *monomial_map_at(&state->value_of, term);
}

/* Adds the term with the builder's exponents, which this clears, made homogeneous of `degree`. */
static void add_term(circuit_gate *gate, builder *state, const fmpz_t factor, slong degree)
{
    slong count = state->program->denominator - 1;
    state->exponents[count] = (ulong)degree;
    for (slong v = 0; v < count; v++)
        state->exponents[count] -= state->exponents[v];
    circuit_term *product = gate->terms + gate->term_count++;
    fmpz_set(&product->factor, factor);
    split_term(product, state, monomial_from_exponents(&state->table, state->exponents));
    flint_mpn_zero(state->exponents, count + 2);
}

static void add_form(builder *state, const fmpz *form, slong count)
{
    circuit_gate gate = {.terms = array_new(circuit_term, count + 1)};
    for (slong v = 0; v < count; v++) {
        state->exponents[v] = !fmpz_is_zero(form + v);
        if (state->exponents[v] != 0)
            add_term(&gate, state, form + v, 2);
    }
    state->exponents[count + 1] = 1;
    add_term(&gate, state, &(fmpz){-1}, 2);
    add_gate(state->program, gate);
}

void circuit_init(circuit *program, const poly_set *generators, const fmpz *form)
{
    const poly_ring *ring = generators->ring;
    slong count = ring->count;
    *program = (circuit){.denominator = count + 1, .variable = count + 2, .value_count = count + 3};
    builder state = {.program = program, .exponents = array_new(ulong, count + 2)};
    monomial_table_init(&state.table, count + 2, 0);
    for (slong i = 0; i < generators->count; i++) {
        const fmpz_mpoly_struct *poly = generators->items + i;
        slong degree = fmpz_mpoly_total_degree_si(poly, ring->z);
        circuit_gate gate = {.terms = array_new(circuit_term, poly->length)};
        for (slong k = 0; k < poly->length; k++) {
            fmpz_mpoly_get_term_exp_ui(state.exponents, poly, k, ring->z);
            add_term(&gate, &state, poly->coeffs + k, FLINT_MAX(degree, 2));
        }
        add_gate(program, gate);
    }
    add_form(&state, form, count);
    monomial_table_clear(&state.table);
    flint_free(state.value_of.values);
    flint_free(state.exponents);
}

void circuit_clear(circuit *program)
{
    for (slong g = 0; g < program->gate_count; g++) {
        for (slong i = 0; i < program->gates[g].term_count; i++)
            fmpz_clear(&program->gates[g].terms[i].factor);
        flint_free(program->gates[g].terms);
    }
    flint_free(program->gates);
}
