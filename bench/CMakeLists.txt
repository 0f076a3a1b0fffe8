# The C programs that the benchmarks time, built only on request.
add_executable(bench_floor EXCLUDE_FROM_ALL programs/floor.c)
target_link_libraries(bench_floor PRIVATE hs_kernel)

# A peer gets the flags that its user would give it.
add_executable(bench_plain EXCLUDE_FROM_ALL programs/plain.c)
target_link_libraries(bench_plain PRIVATE hs_base deps::sprng)
target_compile_options(bench_plain PRIVATE -march=native -ffast-math -ffp-contract=fast)

add_custom_target(bench_programs DEPENDS bench_floor bench_plain)
