// The decoder on 512-bit vectors.
#include "engine.h"

#if defined(__x86_64__)
#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,bmi,avx512f,avx512bw"))), apply_to = function)
#else
#pragma GCC target("avx2,bmi,avx512f,avx512bw")
#endif

#define QBP_VECTOR_BYTES 64
#include "lane_engine.h"

std::unique_ptr<qbp::Engine> qbp::make_avx512_engine(const Problem& problem, const Settings& settings) {
    return std::unique_ptr<Engine>(new LaneEngine(problem, settings));
}

#if defined(__clang__)
#pragma clang attribute pop
#endif
#endif
