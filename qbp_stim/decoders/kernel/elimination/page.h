// 512 bits, handled in as few vectors as the instruction set allows.
#pragma once

#include "../lanes.h"

namespace qbp {
namespace {

constexpr uint32_t kPageBits = 512, kPageWords = kPageBits / 64;

struct alignas(64) Page {
    using Part = uint64_t __attribute__((vector_size(QBP_VECTOR_BYTES), may_alias));
    static constexpr int kParts = 64 / QBP_VECTOR_BYTES;
    static constexpr uint32_t kPartBits = kPageBits / kParts;

    uint64_t words[kPageWords];

    Part& part(int i) { return reinterpret_cast<Part*>(words)[i]; }
    const Part& part(int i) const { return reinterpret_cast<const Part*>(words)[i]; }

    void operator^=(const Page& other) {
        for (int i = 0; i < kParts; ++i) part(i) ^= other.part(i);
    }

    // Writing a single word would stall the next load of the whole vector.
    void toggle(uint32_t bit) { part(bit / kPartBits) ^= unit(bit % kPartBits); }

    // Becomes zero but for this bit, which may lie outside the page.
    void assign_unit(uint32_t bit) {
        for (int i = 0; i < kParts; ++i) part(i) = unit(bit - i * kPartBits);
    }

    static Part unit(uint32_t bit) {
        Part numbers{};
        for (uint32_t i = 0; i < kPartBits / 64; ++i) numbers[i] = i;
        return Part(numbers == bit / 64) & uint64_t{1} << bit % 64;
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

inline Page::Part ones_by_word(Page::Part bits) {
#if QBP_VECTOR_BYTES == 32
    const __m256i ones_by_nibble =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    auto count = [&](Page::Part nibbles) {
        return Page::Part(_mm256_shuffle_epi8(ones_by_nibble, __m256i(nibbles & 0x0f0f0f0f0f0f0f0f)));
    };
    return Page::Part(_mm256_sad_epu8(__m256i(count(bits) + count(bits >> 4)), __m256i{}));
#else
    bits -= bits >> 1 & 0x5555555555555555;
    bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
    bits = (bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0f;
#if QBP_VECTOR_BYTES == 64
    return Page::Part(_mm512_sad_epu8(__m512i(bits), __m512i{}));
#else
    for (int shift = 8; shift < 64; shift *= 2) bits += bits >> shift;
    return bits & 0xff;
#endif
#endif
}

}  // namespace
}  // namespace qbp
