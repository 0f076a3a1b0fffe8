# The C programs that the benchmarks time, built only on request.

# A peer gets the flags that its user would give it.
add_executable(bench_plain EXCLUDE_FROM_ALL programs/plain.c)
target_link_libraries(bench_plain PRIVATE hs_base deps::sprng)
target_compile_options(bench_plain PRIVATE -march=native -ffast-math -ffp-contract=fast)

add_custom_target(bench_programs DEPENDS bench_plain)
