/* cmocka, with the headers that it needs before it. */
#ifndef TESTS_UNIT_H
#define TESTS_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/context.h"

/* Opens a test function: `TEST(sum_is_commutative) { ... }`. */
#define TEST(name) static void name(__attribute__((unused)) void **state)

#endif
