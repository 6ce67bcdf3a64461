// Bit vectors that store only the stretch where they have ones.
//
// Detectors come in order of time and elimination mostly combines neighbours, so the cost of adding two vectors
// does not grow with the length of an experiment.
#pragma once

#include "lanes.h"

namespace qbp {
namespace {

constexpr uint32_t kPageBits = 512, kPageWords = kPageBits / 64;

struct alignas(64) Page {
    using Part = uint64_t __attribute__((vector_size(QBP_VECTOR_BYTES), may_alias));
    static constexpr int kParts = 64 / QBP_VECTOR_BYTES;

    uint64_t words[kPageWords];

    Part& part(int i) { return reinterpret_cast<Part*>(words)[i]; }
    const Part& part(int i) const { return reinterpret_cast<const Part*>(words)[i]; }

    void operator^=(const Page& other) {
        for (int i = 0; i < kParts; ++i) part(i) ^= other.part(i);
    }

    // Bit i is set if word i has a one in common with that of `mask`.
    uint32_t words_meeting(const Page& mask) const {
#if QBP_VECTOR_BYTES == 64
        return _mm512_test_epi64_mask(__m512i(part(0)), __m512i(mask.part(0)));
#elif QBP_VECTOR_BYTES == 32
        return _mm256_movemask_pd(__m256d((part(0) & mask.part(0)) != 0)) |
               _mm256_movemask_pd(__m256d((part(1) & mask.part(1)) != 0)) << 4;
#else
        uint32_t found = 0;
        for (uint32_t i = 0; i < kPageWords; ++i) found |= uint32_t{(words[i] & mask.words[i]) != 0} << i;
        return found;
#endif
    }
};

class BitVector {
public:
    // Becomes zero, stored over the pages from `begin` to `end`.
    void clear(uint32_t begin, uint32_t end) {
        if (storage_.size() < end - begin) storage_.resize(end - begin);
        begin_ = begin;
        end_ = end;
        for (uint32_t i = begin; i < end; ++i) page(i) = Page{};
    }

    uint32_t begin_page() const { return begin_; }
    uint32_t end_page() const { return end_; }

    bool operator[](uint32_t bit) const {
        uint32_t index = bit / kPageBits;
        return index >= begin_ && index < end_ && page(index).words[bit / 64 % kPageWords] >> bit % 64 & 1;
    }

    // The bit must lie in a stored page.
    void toggle(uint32_t bit) { page(bit / kPageBits).words[bit / 64 % kPageWords] ^= uint64_t{1} << bit % 64; }

    void operator^=(const BitVector& other) {
        if (other.begin_ < begin_ || other.end_ > end_) widen(std::min(begin_, other.begin_), std::max(end_, other.end_));
        Page* target = storage_.data() + (other.begin_ - begin_);
        const Page* source = other.storage_.data();
        for (uint32_t i = 0, count = other.end_ - other.begin_; i < count; ++i) target[i] ^= source[i];
    }

    // Writes the positions of the ones shared with `mask`, which must store all of this vector's pages.
    std::span<uint32_t> ones_within(const BitVector& mask, uint32_t* positions) const {
        uint32_t* next = positions;
        for (uint32_t index = begin_; index < end_; ++index) {
            const Page &own = page(index), &allowed = mask.page(index);
            for (uint32_t words = own.words_meeting(allowed); words;) {
                uint32_t word = pop_lowest(words);
                uint64_t bits = own.words[word] & allowed.words[word];
                do *next++ = index * kPageBits + word * 64 + pop_lowest(bits);
                while (bits);
            }
        }
        return {positions, next};
    }

    std::span<uint32_t> ones(uint32_t* positions) const { return ones_within(*this, positions); }

private:
    Page& page(uint32_t index) { return storage_[index - begin_]; }
    const Page& page(uint32_t index) const { return storage_[index - begin_]; }

    void widen(uint32_t begin, uint32_t end) {
        if (storage_.size() < end - begin) storage_.resize(end - begin);
        for (uint32_t index = end; index-- > begin;)
            storage_[index - begin] = index >= begin_ && index < end_ ? page(index) : Page{};
        begin_ = begin;
        end_ = end;
    }

    std::vector<Page> storage_;
    uint32_t begin_ = 0, end_ = 0;
};

}  // namespace
}  // namespace qbp
