# The flags of every C file in the project.
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_definitions(_GNU_SOURCE)

# Equal bits need every rounding to be the one that the source spells out. These come after the
# user's CFLAGS, and so win.
set(HEATSWEEP_EXACT_FLAGS -fno-fast-math -ffp-contract=off -fno-math-errno)
add_compile_options(${HEATSWEEP_EXACT_FLAGS})

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wmissing-prototypes
                    -Wvla $<$<C_COMPILER_ID:GNU>:-Wno-format-truncation>)
if(HEATSWEEP_WERROR)
  add_compile_options(-Werror)
endif()
if(HEATSWEEP_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()
