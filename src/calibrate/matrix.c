#include "calibrate/matrix.h"

#include <math.h>

struct hs_matrix hs_cholesky(const struct hs_matrix *matrix, double ridge)
{
    struct hs_matrix lower = {.size = matrix->size};
    for (size_t i = 0; i < matrix->size; i++)
        for (size_t j = 0; j <= i; j++) {
            double rest = matrix->at[i][j];
            for (size_t k = 0; k < j; k++)
                rest -= lower.at[i][k] * lower.at[j][k];
            if (i == j)
                lower.at[i][i] = sqrt(fmax(rest, 0) + ridge * matrix->at[i][i]);
            else if (lower.at[j][j] > 0)
                lower.at[i][j] = rest / lower.at[j][j];
        }
    return lower;
}

void hs_cholesky_solve(const struct hs_matrix *lower, double *b)
{
    for (size_t i = 0; i < lower->size; i++) {
        for (size_t k = 0; k < i; k++)
            b[i] -= lower->at[i][k] * b[k];
        b[i] = lower->at[i][i] > 0 ? b[i] / lower->at[i][i] : 0;
    }
    for (size_t i = lower->size; i-- > 0;) {
        for (size_t k = i + 1; k < lower->size; k++)
            b[i] -= lower->at[k][i] * b[k];
        b[i] = lower->at[i][i] > 0 ? b[i] / lower->at[i][i] : 0;
    }
}

struct hs_matrix hs_inverse(const struct hs_matrix *matrix, double ridge)
{
    const struct hs_matrix lower = hs_cholesky(matrix, ridge);
    struct hs_matrix inverse = {.size = matrix->size};
    for (size_t i = 0; i < matrix->size; i++) {
        inverse.at[i][i] = 1;
        hs_cholesky_solve(&lower, inverse.at[i]);
    }
    return inverse;
}

struct hs_matrix hs_product(const struct hs_matrix *a, const struct hs_matrix *b)
{
    struct hs_matrix product = {.size = a->size};
    for (size_t i = 0; i < a->size; i++)
        for (size_t j = 0; j < a->size; j++)
            for (size_t k = 0; k < a->size; k++)
                product.at[i][j] += a->at[i][k] * b->at[k][j];
    return product;
}
