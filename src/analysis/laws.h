/* The error laws are in laws/. */
#include "laws/laws.h"
