/* All the vector code. Each isa_*.c picks an instruction set and then includes this. */
#ifndef HS_KERNEL_LANES_ALL_H
#define HS_KERNEL_LANES_ALL_H

#include "kernel/lanes/account.h"
#include "kernel/lanes/kicks.h"
#include "kernel/lanes/nodes.h"
#include "kernel/lanes/normals.h"
#include "kernel/lanes/pair.h"
#include "kernel/lanes/rules.h"
#include "kernel/lanes/walk.h"

#define ALL_STAGES                                                                                 \
    {                                                                                              \
        .run = run, .advance = advance, .draw_normals = draw_normals, .draw_kicks = draw_kicks,    \
        .total_kicks = total_kicks, .join_kicks = join_kicks, .walk_pair = walk_pair,              \
        .walk = walk, .account = account, .blend = blend, .apply_rules = apply_rules,              \
        .find_energy = find_energy, .visit_nodes = visit_nodes,                                    \
    }

#endif
