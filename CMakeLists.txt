cmake_minimum_required(VERSION 3.18...3.31)
project(qbp_stim LANGUAGES CXX)

option(QBP_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# Builds the sources in `folder` into the module `name` of `package`. No flag names an instruction set: the sources
# that need one say so themselves, and are chosen at run time.
function(add_extension package name folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${package}/${folder}/*.cc)
  nanobind_add_module(${name} NOMINSIZE ${sources})
  # Fused multiply-adds round differently, and answers must not depend on the CPU.
  target_compile_options(${name} PRIVATE -Wall -Wextra -Wno-psabi -ffp-contract=off)
  if(QBP_SANITIZE)
    target_compile_options(${name} PRIVATE -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_compile_definitions(${name} PRIVATE _GLIBCXX_ASSERTIONS)
    target_link_options(${name} PRIVATE -fsanitize=address,undefined)
  else()
    # GCC's usual allowance runs out before it has inlined the decoders' smallest functions.
    target_compile_options(${name} PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=inline-unit-growth=400>)
  endif()
  install(TARGETS ${name} LIBRARY DESTINATION ${package})
endfunction()

add_extension(qbp_stim/decoders _kernel kernel)
add_extension(qbp_stim/codes/distance _search kernel)
add_extension(qbp_stim/decoders/methods/fork _fork kernel)
add_extension(qbp_stim/codes/barrier _flood kernel)
add_extension(qbp_stim/experiments/thermal _bath kernel)
