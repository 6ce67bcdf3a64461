// The decoder on 128-bit vectors, which every x86-64 and ARM64 CPU has, and the choice among the builds.
#include "engine.h"

#define QBP_VECTOR_BYTES 16
#include "lane_engine.h"

namespace qbp {

std::unique_ptr<Engine> make_baseline_engine(const Problem& problem, const Settings& settings) {
    return std::unique_ptr<Engine>(new LaneEngine(problem, settings));
}

std::vector<std::pair<std::string, EngineFactory*>> supported_engines() {
    std::vector<std::pair<std::string, EngineFactory*>> engines{{"baseline", make_baseline_engine}};
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi")) {
        engines.emplace_back("avx2", make_avx2_engine);
        if (__builtin_cpu_supports("avx512bw")) engines.emplace_back("avx512", make_avx512_engine);
    }
#endif
    return engines;
}

}  // namespace qbp
