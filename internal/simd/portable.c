#define LANES 2
#define ROUTINES routines_portable
#define VECTOR_SQRT(x) ((vec){__builtin_sqrt((x)[0]), __builtin_sqrt((x)[1])})
#include "routines.h"
