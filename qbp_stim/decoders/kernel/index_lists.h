// Sparse binary matrices, and the helpers that every part of the kernel shares.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <vector>

namespace qbp {

using Indices = std::vector<uint32_t>;
using IndexSpan = std::span<const uint32_t>;
constexpr uint32_t kNone = UINT32_MAX;

// A list of index lists: the rows or the columns of a sparse binary matrix.
struct IndexLists {
    Indices starts{0};
    Indices indices;

    bool operator==(const IndexLists&) const = default;
    uint32_t size() const { return static_cast<uint32_t>(starts.size() - 1); }
    IndexSpan operator[](size_t list) const {
        return {indices.data() + starts[list], indices.data() + starts[list + 1]};
    }
    void append(IndexSpan list);
    // Throws std::invalid_argument unless every list ascends strictly and stays below `bound`.
    void validate(uint32_t bound) const;
    // The transpose of the first `count` lists, or of all.
    IndexLists transposed(uint32_t bound, uint32_t count = kNone) const;
};

// Each error's checks, and the output bits that it flips.
struct Errors {
    uint32_t check_count, output_count;
    IndexLists checks_of, outputs_of;

    uint32_t size() const { return checks_of.size(); }
};

// An error likelier than not is assumed to happen, and its absence is decoded.
struct Assumed {
    std::vector<uint8_t> events, outputs;  // bit-packed

    // Throws std::invalid_argument unless each error has a probability.
    void assign(const Errors& errors, std::span<const double> probabilities);
    // Lists the checks on which a shot differs from what is assumed.
    void read_events(const uint8_t* packed, uint32_t check_count, Indices& checks) const;
};

// Sets that can be joined (union-find).
class Partition {
public:
    void reset(uint32_t size) {
        parent_.resize(size);
        for (uint32_t member = 0; member < size; ++member) parent_[member] = member;
    }
    uint32_t root(uint32_t member) {
        while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
        return member;
    }
    void join(uint32_t a, uint32_t b) { parent_[root(a)] = root(b); }

private:
    Indices parent_;
};

inline void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

// Never shrinks, since growing again would clear what is about to be written.
template <typename T>
T* make_room(std::vector<T>& values, size_t count) {
    if (values.size() < count) values.resize(count);
    return values.data();
}

inline void toggle_bits(uint8_t* packed, IndexSpan bits) {
    for (uint32_t bit : bits) packed[bit / 8] ^= 1 << bit % 8;
}

// Writes the members of just one of two ascending lists, and returns their end. `next` needs room for both lists.
// The standard library's branches on their order would be mispredicted.
inline uint32_t* symmetric_difference(IndexSpan first, IndexSpan second, uint32_t* next) {
    size_t i = 0, j = 0;
    while (i < first.size() && j < second.size()) {
        const uint32_t a = first[i], b = second[j];
        *next = a < b ? a : b;
        next += a != b, i += a <= b, j += b <= a;
    }
    while (i < first.size()) *next++ = first[i++];
    while (j < second.size()) *next++ = second[j++];
    return next;
}

// SplitMix64: a fixed scrambling, so that results depend on no library's random numbers.
inline uint64_t scramble(uint64_t number) {
    uint64_t bits = (number + 1) * 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    return (bits ^ bits >> 27) * 0x94d049bb133111eb;
}

}  // namespace qbp
