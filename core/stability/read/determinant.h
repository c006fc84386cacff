#include "base/determinant.h"
