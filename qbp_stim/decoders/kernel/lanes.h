// Vectors of 16-bit integers, one shot to a lane.
//
// This header and those built on it are compiled once for each QBP_VECTOR_BYTES; the unnamed namespace keeps the
// copies apart.
#pragma once

namespace qbp {
namespace {

constexpr int kLanes = QBP_VECTOR_BYTES / 2;
using Lanes = int16_t __attribute__((vector_size(QBP_VECTOR_BYTES)));
using UnsignedLanes = uint16_t __attribute__((vector_size(QBP_VECTOR_BYTES)));
using LaneSet = uint32_t;  // bit i stands for lane i

// Containers are compiled for the baseline instruction set, which would not align a bare wide vector.
struct alignas(QBP_VECTOR_BYTES) StoredLanes {
    Lanes value;
};

inline Lanes broadcast(int16_t value) { return Lanes{} + value; }
inline Lanes lesser(Lanes a, Lanes b) { return a < b ? a : b; }
inline Lanes greater(Lanes a, Lanes b) { return a > b ? a : b; }

// high_product is (a * b) >> 16, and negative_lanes the set of lanes below zero.
#if QBP_VECTOR_BYTES == 64
inline Lanes magnitude(Lanes a) { return Lanes(_mm512_abs_epi16(__m512i(a))); }
inline Lanes high_product(Lanes a, Lanes b) { return Lanes(_mm512_mulhi_epi16(__m512i(a), __m512i(b))); }
inline LaneSet negative_lanes(Lanes a) { return _mm512_cmplt_epi16_mask(__m512i(a), __m512i{}); }
#elif QBP_VECTOR_BYTES == 32
inline Lanes magnitude(Lanes a) { return Lanes(_mm256_abs_epi16(__m256i(a))); }
inline Lanes high_product(Lanes a, Lanes b) { return Lanes(_mm256_mulhi_epi16(__m256i(a), __m256i(b))); }
inline LaneSet negative_lanes(Lanes a) {
    return _mm_movemask_epi8(
        _mm_packs_epi16(_mm256_castsi256_si128(__m256i(a)), _mm256_extracti128_si256(__m256i(a), 1)));
}
#elif defined(__x86_64__)
inline Lanes magnitude(Lanes a) { return greater(a, -a); }
inline Lanes high_product(Lanes a, Lanes b) { return Lanes(_mm_mulhi_epi16(__m128i(a), __m128i(b))); }
inline LaneSet negative_lanes(Lanes a) { return _mm_movemask_epi8(_mm_packs_epi16(__m128i(a), __m128i{})); }
#else
inline Lanes magnitude(Lanes a) { return a < 0 ? -a : a; }
inline Lanes high_product(Lanes a, Lanes b) {
    using Wide = int32_t __attribute__((vector_size(32)));
    return __builtin_convertvector((__builtin_convertvector(a, Wide) * __builtin_convertvector(b, Wide)) >> 16, Lanes);
}
inline LaneSet negative_lanes(Lanes a) {
    using Halves = uint64_t __attribute__((vector_size(16)));
    Halves bits = Halves((a >> 15) & Lanes{1, 2, 4, 8, 16, 32, 64, 128});
    return ((bits[0] | bits[1]) * 0x0001000100010001) >> 48;
}
#endif

// All ones in the lanes of the set, zero in the others.
inline Lanes lane_mask(LaneSet set) {
#if QBP_VECTOR_BYTES == 64
    return Lanes(_mm512_movm_epi16(set));
#else
    UnsignedLanes bit{};
    for (int lane = 0; lane < kLanes; ++lane) bit[lane] = 1 << lane;
    return (bit & static_cast<uint16_t>(set)) == bit;
#endif
}

inline Lanes select(Lanes mask, Lanes chosen, Lanes otherwise) { return (mask & chosen) | (~mask & otherwise); }
inline Lanes negate_where(Lanes mask, Lanes a) { return (a ^ mask) - mask; }

// Removes the lowest member of a nonempty set of bits, and returns it.
template <typename Bits>
inline int pop_lowest(Bits& bits) {
    int lowest = __builtin_ctzll(bits);
    bits &= bits - 1;
    return lowest;
}

}  // namespace
}  // namespace qbp
