/* A parameter sweep over MPI ranks. Rank 0 compiles, and the others load its bytes; the gathered
 * result must equal, bit for bit, what rank 0 gets alone. */
#include <fjit.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

enum { POINTS_A_RANK = 5001 };

static fjit_error error;

static void require(bool holds, const char *otherwise) {
    if (holds)
        return;
    fprintf(stderr, "%s\n", otherwise);
    MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    exit(EXIT_FAILURE);
}

static double *new_column(size_t count) {
    double *column = calloc(count, sizeof *column);
    require(column, "out of memory");
    return column;
}

static fjit_kernel *compile_and_send(fjit_engine *engine) {
    fjit_kernel *kernel =
        fjit_compile(engine, "stella", "capacity / (1 + (capacity - 1) * EXP(-rate * t))",
                     "rate, uniform capacity, uniform t", NULL, &error);
    require(kernel, error.message);
    size_t size;
    void *bytes = fjit_kernel_save(kernel, &size, &error);
    require(bytes, error.message);
    MPI_Bcast(&(int){(int)size}, 1, MPI_INT, 0, MPI_COMM_WORLD);
    MPI_Bcast(bytes, (int)size, MPI_BYTE, 0, MPI_COMM_WORLD);
    fjit_bytes_free(bytes);
    return kernel;
}

static fjit_kernel *receive_and_load(fjit_engine *engine) {
    int size;
    MPI_Bcast(&size, 1, MPI_INT, 0, MPI_COMM_WORLD);
    void *bytes = malloc((size_t)size);
    require(bytes, "out of memory");
    MPI_Bcast(bytes, size, MPI_BYTE, 0, MPI_COMM_WORLD);
    fjit_kernel *kernel = fjit_kernel_load(engine, bytes, (size_t)size, NULL, &error);
    require(kernel, error.message);
    free(bytes);
    return kernel;
}

/* The population after 30 days, for `count` growth rates from number `first` on. */
static double *sweep(fjit_kernel *kernel, size_t first, size_t count) {
    double *rates = new_column(count), *populations = new_column(count), capacity = 1000, t = 30;
    for (size_t k = 0; k < count; k++)
        rates[k] = 5e-5 * (double)(first + k);
    require(fjit_run(kernel, count, (const void *[]){rates, &capacity, &t}, (void *[]){populations},
                     &error) == FJIT_OK,
            error.message);
    free(rates);
    return populations;
}

int main(int argc, char **argv) {
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    require(ranks > 1, "run this on several ranks, as with mpiexec -n 2");
    fjit_engine *engine = fjit_engine_new(NULL, &error);
    require(engine, error.message);
    fjit_kernel *kernel = rank == 0 ? compile_and_send(engine) : receive_and_load(engine);

    size_t points = (size_t)ranks * POINTS_A_RANK;
    double *mine = sweep(kernel, (size_t)rank * POINTS_A_RANK, POINTS_A_RANK);
    double *all = new_column(points);
    MPI_Gather(mine, POINTS_A_RANK, MPI_DOUBLE, all, POINTS_A_RANK, MPI_DOUBLE, 0, MPI_COMM_WORLD);

    /* A rank on another kind of CPU would compile for itself, and get the same bits. */
    fjit_statistics statistics = {.size = sizeof statistics};
    fjit_engine_statistics(engine, &statistics);
    int compiled = statistics.compilations > 0, compilers = 0;
    MPI_Reduce(&compiled, &compilers, 1, MPI_INT, MPI_SUM, 0, MPI_COMM_WORLD);
    if (rank == 0) {
        double *alone = sweep(kernel, 0, points);
        for (size_t k = 0; k < points; k++)
            require(all[k] == alone[k] && all[k] >= 1, "the sweep differs from one rank's");
        printf("%zu points equal one rank's; %d of %d ranks compiled\n", points, compilers, ranks);
        free(alone);
    }

    free(mine);
    free(all);
    fjit_kernel_release(kernel);
    fjit_engine_release(engine);
    MPI_Finalize();
    return EXIT_SUCCESS;
}
