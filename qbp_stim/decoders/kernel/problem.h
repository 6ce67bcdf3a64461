// A decoding problem, laid out for belief propagation in 16-bit integers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace qbp {

// A list of index lists: the rows or the columns of a sparse binary matrix.
struct IndexLists {
    std::vector<uint32_t> starts{0};
    std::vector<uint32_t> indices;

    uint32_t size() const { return static_cast<uint32_t>(starts.size() - 1); }
    std::span<const uint32_t> operator[](size_t list) const {
        return {indices.data() + starts[list], indices.data() + starts[list + 1]};
    }
    // Throws std::invalid_argument unless every list ascends strictly and stays below `bound`.
    void validate(uint32_t bound) const;
    IndexLists transposed(uint32_t bound) const;
};

// A posterior is a bias plus messages. These bounds keep twice (posterior - prior) within 16 bits, so that no
// arithmetic needs to saturate and every instruction set computes the same numbers.
constexpr int kMaxBias = 2047;
constexpr int kMessageBudget = 12000;

// A run of checks. Errors are prepared just before the first strip that needs them and read just after the last,
// while they are still in cache.
struct Strip {
    uint32_t checks_end, needed_end, finished_end;
};

struct Problem {
    // `columns` lists each error's checks and `effects` the output bits that it flips.
    Problem(uint32_t check_count, const IndexLists& columns, uint32_t output_count, const IndexLists& effects,
            std::span<const double> probabilities, std::span<const double> check_scaling);

    uint32_t check_count, error_count, output_count;

    // Errors are renumbered by their last check; those with none are left out.
    IndexLists checks_of, errors_of, effects_of;
    std::vector<int32_t> weight;                // log((1 - p) / p), finely rounded, for comparing corrections
    std::vector<int16_t> prior;                 // the same in the coarser unit of the messages
    std::vector<int16_t> scaling, message_cap;  // per check; scaling in units of 2^-15
    std::vector<Strip> strips;

    // An error likelier than not is assumed to happen, and its absence is decoded. Both are bit-packed.
    std::vector<uint8_t> assumed_events, assumed_outputs;
};

}  // namespace qbp
