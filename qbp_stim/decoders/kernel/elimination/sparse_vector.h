// The bit vector of large models. Most hold a few ones that lie pages apart, so they are listed until they are many.
#pragma once

#include "bit_vector.h"

namespace qbp {
namespace {

// As BitVector, and a `mask` must have been cleared over every page.
class alignas(64) SparseVector {
public:
    void clear(uint32_t begin_page, uint32_t end_page) {
        count_ = kMany;
        bits_.clear(begin_page, end_page);
    }

    void assign_unit(uint32_t bit) { count_ = 1, few_[0] = bit; }

    void assign_trimmed(const SparseVector& other) {
        count_ = other.count_;
        count_ == kMany ? bits_.assign_trimmed(other.bits_) : void(few_ = other.few_);
    }

    void assign_sum(const SparseVector* vectors, IndexSpan terms) {
        uint32_t begin = UINT32_MAX, end = 0;
        for (uint32_t term : terms) {
            if (vectors[term].count_ != kMany) continue;
            begin = std::min(begin, vectors[term].bits_.begin_page());
            end = std::max(end, vectors[term].bits_.end_page());
        }
        end ? clear(begin, end) : void(count_ = 0);
        for (uint32_t term : terms) *this ^= vectors[term];
    }

    bool operator[](uint32_t bit) const {
        if (count_ == kMany) return bits_[bit];
        bool found = false;
        for (uint32_t i = 0; i < kFew; ++i) found |= (i < count_) & (few_[i] == bit);
        return found;
    }

    void toggle(uint32_t bit) { count_ == kMany ? bits_.toggle(bit) : toggle_each({&bit, 1}); }

    void operator^=(const SparseVector& other) {
        if (other.count_ != kMany) return toggle_each(other.few());
        if (count_ == kMany) return bits_ ^= other.bits_;
        const IndexSpan own = few();
        clear(other.bits_.begin_page(), other.bits_.end_page());
        toggle_each(own);
        bits_ ^= other.bits_;
    }

    uint32_t count() const { return count_ == kMany ? bits_.count() : count_; }

    uint32_t count_within(const SparseVector& mask) const {
        std::array<uint32_t, kFew> positions;
        return count_ == kMany ? bits_.count_within(mask.bits_) : ones_within(mask, positions.data()).size();
    }

    std::span<uint32_t> ones(uint32_t* positions) const {
        if (count_ == kMany) return bits_.ones(positions);
        for (uint32_t i = 0; i < count_; ++i) positions[i] = few_[i];
        return {positions, count_};
    }

    std::span<uint32_t> ones_within(const SparseVector& mask, uint32_t* positions) const {
        if (count_ == kMany) return bits_.ones_within(mask.bits_, positions);
        uint32_t* next = positions;
        for (uint32_t bit : few()) *next = bit, next += mask.bits_[bit];
        return {positions, next};
    }

private:
    static constexpr uint32_t kFew = 7, kMany = kNone;  // so few fill a cache line

    IndexSpan few() const { return {few_.data(), count_}; }

    // At most `kFew` bits, ascending.
    void toggle_each(IndexSpan bits) {
        if (bits.empty()) return;
        std::array<uint32_t, 2 * kFew> sum;
        if (count_ != kMany) {
            bits = {sum.data(), symmetric_difference(few(), bits, sum.data())};
            if (bits.size() <= kFew) {
                std::memcpy(few_.data(), sum.data(), sizeof few_);
                count_ = bits.size();
                return;
            }
            clear(bits.front() / kPageBits, bits.back() / kPageBits + 1);
        }
        bits_.cover(bits.front() / kPageBits, bits.back() / kPageBits + 1);
        for (uint32_t bit : bits) bits_.toggle(bit);
    }

    BitVector<PageRange> bits_;
    uint32_t count_ = 0;  // of the ones in `few_`, or kMany if they are in `bits_`
    std::array<uint32_t, kFew> few_{};
};

}  // namespace
}  // namespace qbp
