/* The x^4 task as one would first write it: a path at a time, with sprng(), libm's Box-Muller and
 * the order 2.0 weak Taylor scheme. It follows the protocol of peer.py, for one d. */
#include <math.h>
#include <sprng.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"

struct job {
    int seed, paths;
    long steps;
    double step, d;
};

struct path {
    double x_start, x_end, heat;
};

struct normals {
    double first, second;
};

static struct normals draw(int *stream)
{
    const double radius = sqrt(-2 * log(1 - sprng(stream)));
    const double angle = 2 * M_PI * sprng(stream);
    return (struct normals){radius * cos(angle), radius * sin(angle)};
}

static double force(double x)
{
    return -4 * x * x * x;
}

static struct path walk(const struct job *job, int *stream)
{
    const double h = job->step;
    const double kick = sqrt(2 * job->d * h);
    const double x_start = 0.1 * draw(stream).first;
    double x = x_start;
    double heat = 0;
    for (long i = 0; i < job->steps; i++) {
        const struct normals g = draw(stream);
        const double area = 0.5 * h * kick * (g.first + g.second / sqrt(3));
        const double slope = -12 * x * x;
        const double change = force(x) * h + kick * g.first + slope * area +
                              0.5 * (force(x) * slope - 24 * job->d * x) * h * h;
        heat += force(x + 0.5 * change) * change;
        x += change;
    }
    return (struct path){x_start, x, heat};
}

static struct path run_path(const struct job *job, int index)
{
    int *stream = init_sprng(SPRNG_MLFG, index, job->paths, job->seed, SPRNG_DEFAULT);
    for (int i = 0; i < 1024; i++) /* fresh MLFG streams overlap */
        sprng(stream);
    const struct path path = walk(job, stream);
    free_sprng(stream);
    return path;
}

int main(int argc, char **argv)
{
    if (argc != 7) {
        fprintf(stderr, "usage: %s OUTPUT SEED PATHS STEPS STEP D\n", argv[0]);
        return 2;
    }
    const struct job job = {(int)strtol(argv[2], NULL, 10), (int)strtol(argv[3], NULL, 10),
                            strtol(argv[4], NULL, 10), strtod(argv[5], NULL),
                            strtod(argv[6], NULL)};
    FILE *output = fopen(argv[1], "wb");
    if (!output) {
        perror(argv[1]);
        return 1;
    }
    const double start = hs_now();
    int written = 0;
    for (int i = 0; i < job.paths; i++) {
        const struct path path = run_path(&job, i);
        written += (int)fwrite(&path, sizeof path, 1, output);
    }
    printf("%.6f\n", hs_now() - start);
    return fclose(output) != 0 || written != job.paths;
}
