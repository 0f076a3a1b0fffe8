/* Small symmetric matrices, whose rows may have any units and may repeat each other. */
#ifndef HS_CALIBRATE_MATRIX_H
#define HS_CALIBRATE_MATRIX_H

#include "calibrate/dynamics.h"

struct hs_matrix {
    size_t size;
    double at[HS_MAX_UNKNOWNS][HS_MAX_UNKNOWNS];
};

/* The lower triangle L with L L' = A + ridge diag(A), for a positive semi-definite A. A row of
 * zeros stays one. */
struct hs_matrix hs_cholesky(const struct hs_matrix *matrix, double ridge);

/* Replaces b with the x of L L' x = b. It is 0 for a row of zeros. */
void hs_cholesky_solve(const struct hs_matrix *lower, double *b);

/* The inverse of A + ridge diag(A). */
struct hs_matrix hs_inverse(const struct hs_matrix *matrix, double ridge);

struct hs_matrix hs_product(const struct hs_matrix *a, const struct hs_matrix *b);

#endif
