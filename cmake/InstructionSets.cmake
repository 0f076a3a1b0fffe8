# Only these files may use wider instructions; kernel/isa.c picks among them at run time.
set(portable kernel/isa_scalar.c)
set(wide kernel/isa_avx2.c kernel/isa_avx512.c kernel/isa_neon.c)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_property(SOURCE kernel/isa_avx2.c PROPERTY COMPILE_OPTIONS -mavx2 -mfma)
  set_property(SOURCE kernel/isa_avx512.c PROPERTY COMPILE_OPTIONS -mavx512f -mavx512dq -mfma)
  # Here the portable code waits on libm's fma, and forced inlining would only slow the build.
  set_property(SOURCE ${portable} PROPERTY COMPILE_DEFINITIONS always_inline=)
else()
  set_property(SOURCE kernel/isa_avx2.c kernel/isa_avx512.c PROPERTY HEADER_FILE_ONLY ON)
endif()

# GCC would otherwise put interleaved chains of operations back one after another.
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
  set_property(SOURCE ${portable} ${wide} APPEND PROPERTY COMPILE_OPTIONS -fno-tree-ter)
  # Without inlining it cannot see which parts of an instant a form sets. The wide files check that.
  set_property(SOURCE ${portable} APPEND PROPERTY COMPILE_OPTIONS -Wno-maybe-uninitialized)
endif()

# Instrumented, these files take minutes to compile, or without forced inlining run 30 times slower.
# They share one source, so the portable one is checked for all, in the tests that compare them.
if(HEATSWEEP_SANITIZE)
  set_property(SOURCE ${portable} PROPERTY COMPILE_DEFINITIONS always_inline=)
  set_property(SOURCE ${wide} APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=all)
endif()
