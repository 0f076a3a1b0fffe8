#include "table/options.h"
