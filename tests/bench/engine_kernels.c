/* Measures the kernels' loops, and the bare multiplications that they are made of, for bench_engine.py.
 * Each line of output is a kernel, a loop, and its products of residues in a second of processor time. */
#include <stdio.h>
#include <time.h>

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "base/array.h"
#include "modular/kernel.h"

/* The data of every loop fit in the first-level cache. */
enum { LENGTH = 64, COLUMNS = 48, CHAINS = 12, ROUNDS = 1000 };

typedef struct {
    lane_field field;
    lanes *values;
    lanes *factors;
    sweep_plan plan;
} workload;

/* Runs a loop once and returns how many products that was. */
typedef slong timed_loop(const workload *work);

static slong run_sweep(const workload *work)
{
    work->field.kernel->sweep(work->values, KERNEL_TILE, &work->plan, 0, work->factors, &work->field);
    return (slong)work->plan.starts[work->plan.column_count] * KERNEL_TILE * LANE_COUNT;
}

static slong run_matrix(const workload *work)
{
    lanes sums[KERNEL_TILE];
    work->field.kernel->tile_dot(sums, work->values, work->factors, LENGTH, &work->field);
    return LENGTH * KERNEL_TILE * LANE_COUNT;
}

static slong run_dot(const workload *work)
{
    lanes sum;
    lanes_dot(&sum, work->values, work->values, 1, LENGTH * KERNEL_TILE, &work->field);
    return LENGTH * KERNEL_TILE * LANE_COUNT;
}

static slong run_axpy(const workload *work)
{
    lanes_axpy(work->values, work->factors, work->factors, LENGTH, &work->field);
    return LENGTH * LANE_COUNT;
}

/* The empty assembly statements keep the compiler from dropping or merging the multiplications. */
static slong peak_portable(const workload *work)
{
    ulong factor = work->factors->at[0];
    for (int round = 0; round < ROUNDS; round++) {
#pragma GCC unroll 12
        for (int i = 0; i < CHAINS; i++) {
            __asm__ volatile("" : "+r"(factor));
            __extension__ unsigned __int128 product = (unsigned __int128)factor * factor;
            __asm__ volatile("" : : "r"(product));
        }
    }
    return ROUNDS * CHAINS;
}

#ifdef __x86_64__

/* In both, a whole product takes two instructions. */
__attribute__((target("avx2,fma"))) static slong peak_avx2(const workload *work)
{
    __m256d factor = _mm256_set1_pd(1 / (double)work->factors->at[0]);
    __m256d sums[CHAINS] = {{0}};
    for (int round = 0; round < ROUNDS; round++) {
#pragma GCC unroll 12
        for (int i = 0; i < CHAINS; i++) {
            sums[i] = _mm256_fmadd_pd(factor, factor, sums[i]);
            __asm__ volatile("" : "+x"(sums[i]));
        }
    }
    return ROUNDS * CHAINS * 4 / 2;
}

__attribute__((target("avx512f,avx512ifma"))) static slong peak_avx512(const workload *work)
{
    __m512i factor = _mm512_load_si512(work->factors);
    __m512i sums[CHAINS] = {{0}};
    for (int round = 0; round < ROUNDS; round++) {
#pragma GCC unroll 12
        for (int i = 0; i < CHAINS; i++) {
            sums[i] = _mm512_madd52lo_epu64(sums[i], factor, factor);
            __asm__ volatile("" : "+v"(sums[i]));
        }
    }
    return ROUNDS * CHAINS * 8 / 2;
}

#else
#define peak_avx2 NULL
#define peak_avx512 NULL
#endif

static void report(const workload *work, const char *name, timed_loop *loop)
{
    double best = 0;
    for (int trial = 0; trial < 5; trial++) {
        slong products = 0;
        clock_t start = clock();
        clock_t elapsed = 0;
        for (; elapsed < CLOCKS_PER_SEC / 100; elapsed = clock() - start)
            for (int i = 0; i < ROUNDS; i++)
                products += loop(work);
        best = FLINT_MAX(best, (double)products * CLOCKS_PER_SEC / (double)elapsed);
    }
    printf("%s %s %.4g\n", work->field.kernel->name, name, best);
}

/* A full block: each column of the second half collects all of the first. */
static sweep_plan dense_plan(void)
{
    sweep_plan plan = {2 * COLUMNS, array_new(uint32_t, 2 * COLUMNS + 1),
                       array_new(sweep_entry, COLUMNS * COLUMNS + SWEEP_LOOKAHEAD)};
    for (uint32_t e = 0; e < COLUMNS * COLUMNS; e++) {
        plan.entries[e] = (sweep_entry){e % COLUMNS, e % LENGTH};
        plan.starts[COLUMNS + e / COLUMNS + 1] = e + 1;
    }
    return plan;
}

int main(void)
{
    rq_context *context = rq_context_new();
    workload work = {
        .values = lanes_new(2 * COLUMNS * KERNEL_TILE), .factors = lanes_new(LENGTH), .plan = dense_plan()};
    for (slong i = 0; i < 2 * COLUMNS * KERNEL_TILE; i++)
        lanes_set_ui(work.values + i, residue_random(context));
    lanes_copy(work.factors, work.values, LENGTH);
    lane_field_init(&work.field, prime_next(0), context);

    const kernel *kernels[] = {kernel_portable(), kernel_avx2(), kernel_avx512()};
    timed_loop *const peaks[] = {peak_portable, peak_avx2, peak_avx512};
    for (int i = 0; i < 3; i++) {
        work.field.kernel = kernels[i];
        if (kernels[i] == NULL)
            continue;
        report(&work, "peak", peaks[i]);
        report(&work, "sweep", run_sweep);
        report(&work, "matrix", run_matrix);
        report(&work, "dot", run_dot);
        report(&work, "axpy", run_axpy);
    }
    flint_free(work.plan.starts);
    flint_free(work.plan.entries);
    lanes_free(work.values);
    lanes_free(work.factors);
    rq_context_free(context);
    return 0;
}
