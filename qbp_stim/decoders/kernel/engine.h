// What each instruction set's build of the decoder offers to the rest of the kernel.
#pragma once

// Every standard header that those builds use is included here, before they switch instruction set. Otherwise
// the linker could pick an AVX-512 copy of a shared inline function for a CPU that lacks it.
#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <iterator>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

#include "problem.h"

namespace qbp {

// Plain BP-OSD is the case of one leg.
struct Settings {
    uint32_t iterations, legs, solutions;
    double least_memory, most_memory;  // the range of strengths after the first leg, which has none
    uint32_t osd_order;
    double osd_depth;
};

enum Status : uint8_t { kConverged = 0, kSolved = 1, kUnexplained = 2 };

// Rows are bit-packed, little-endian and contiguous.
struct Batch {
    size_t shots;
    const uint8_t* events;
    uint8_t* outputs;
    uint8_t* statuses;
};

// Holds working memory, so one serves one thread at a time. A shot's result depends on that shot alone.
struct Engine {
    virtual ~Engine() = default;
    virtual void decode(const Batch& batch) = 0;
};

using EngineFactory = std::unique_ptr<Engine>(const Problem&, const Settings&);
EngineFactory make_baseline_engine, make_avx2_engine, make_avx512_engine;

// The instruction sets that this CPU runs, fastest last.
std::vector<std::pair<std::string, EngineFactory*>> supported_engines();

}  // namespace qbp
