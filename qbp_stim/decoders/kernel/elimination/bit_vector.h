// Bit vectors for elimination, with one way of storing them for small models and one for large.
#pragma once

#include "page.h"

namespace qbp {
namespace {

// Stores every page. Loops of one known length are much cheaper than the few pages that they could skip.
template <uint32_t kPages>
class AllPages {
public:
    static constexpr uint32_t begin_page() { return 0; }
    static constexpr uint32_t end_page() { return kPages; }
    void clear(uint32_t, uint32_t) { pages_ = {}; }

    void assign_unit(uint32_t bit) {
        for (uint32_t index = 0; index < kPages; ++index) pages_[index].assign_unit(bit - index * kPageBits);
    }

    void assign_trimmed(const AllPages& other) { *this = other; }

    // The sum of at least one vector.
    template <typename Vector>
    void assign_sum(const Vector* vectors, IndexSpan terms) {
        constexpr int kParts = kPages * Page::kParts;
        auto part = [](auto& vector, int i) -> auto& { return vector.pages_[i / Page::kParts].part(i % Page::kParts); };
        Page::Part sum[kParts];
        for (int i = 0; i < kParts; ++i) sum[i] = part(vectors[terms[0]], i);
        for (uint32_t term : terms.subspan(1))
            for (int i = 0; i < kParts; ++i) sum[i] ^= part(vectors[term], i);
        for (int i = 0; i < kParts; ++i) part(*this, i) = sum[i];
    }

protected:
    Page& page(uint32_t index) { return pages_[index]; }
    const Page& page(uint32_t index) const { return pages_[index]; }
    void cover(uint32_t, uint32_t) {}

private:
    std::array<Page, kPages> pages_;
};

// Stores one stretch of pages. Detectors come in order of time and elimination mostly combines neighbours, so the
// cost of adding two vectors does not grow with the length of an experiment.
class PageRange {
public:
    uint32_t begin_page() const { return begin_; }
    uint32_t end_page() const { return end_; }

    // Becomes zero, stored over the pages from `begin` to `end`.
    void clear(uint32_t begin, uint32_t end) {
        make_room(pages_, end - begin);
        begin_ = begin;
        end_ = end;
        for (Page* page = pages_.data(); begin < end; ++begin) page++->assign_unit(kNone);  // quicker than memset
    }

    // Copies all but the empty pages at either end, of which a sum of long vectors may have many.
    void assign_trimmed(const PageRange& other) {
        auto is_empty = [&](uint32_t index) { return !other.page(index).words_meeting(other.page(index)); };
        begin_ = other.begin_;
        end_ = other.end_;
        while (begin_ + 1 < end_ && is_empty(begin_)) ++begin_;
        while (begin_ + 1 < end_ && is_empty(end_ - 1)) --end_;
        std::copy_n(&other.page(begin_), end_ - begin_, make_room(pages_, end_ - begin_));
    }

    // Stores at least these pages.
    void cover(uint32_t begin, uint32_t end) {
        if (begin >= begin_ && end <= end_) return;
        begin = std::min(begin, begin_);
        end = std::max(end, end_);
        make_room(pages_, end - begin);
        for (uint32_t index = end; index-- > begin;)
            pages_[index - begin] = index >= begin_ && index < end_ ? page(index) : Page{};
        begin_ = begin;
        end_ = end;
    }

protected:
    Page& page(uint32_t index) { return pages_[index - begin_]; }
    const Page& page(uint32_t index) const { return pages_[index - begin_]; }

private:
    std::vector<Page> pages_;
    uint32_t begin_ = 0, end_ = 0;
};

// A `mask` must store every page that the vector itself does.
template <typename Storage>
class BitVector : public Storage {
public:
    using Storage::begin_page, Storage::end_page;

    bool operator[](uint32_t bit) const {
        uint32_t index = bit / kPageBits;
        return index >= begin_page() && index < end_page() && page(index).words[bit / 64 % kPageWords] >> bit % 64 & 1;
    }

    // The bit must lie in a stored page.
    void toggle(uint32_t bit) { page(bit / kPageBits).toggle(bit % kPageBits); }

    void operator^=(const BitVector& other) {
        this->cover(other.begin_page(), other.end_page());
        for (uint32_t index = other.begin_page(), end = other.end_page(); index < end; ++index)
            page(index) ^= other.page(index);
    }

    uint32_t count_within(const BitVector& mask) const {
        Page::Part counts{};
        for (uint32_t index = begin_page(); index < end_page(); ++index)
            for (int i = 0; i < Page::kParts; ++i)
                counts += ones_by_word(page(index).part(i) & mask.page(index).part(i));
        uint64_t total = 0;
        for (int i = 0; i < QBP_VECTOR_BYTES / 8; ++i) total += counts[i];
        return total;
    }

    // Writes the positions of the ones shared with `mask`, ascending.
    std::span<uint32_t> ones_within(const BitVector& mask, uint32_t* positions) const {
        uint32_t* next = positions;
        for (uint32_t first = begin_page(); first < end_page(); first += 8) {
            uint64_t words = 0;
            for (uint32_t index = first; index < std::min(first + 8, end_page()); ++index)
                words |= uint64_t{page(index).words_meeting(mask.page(index))} << (index - first) * kPageWords;
            while (words) {
                uint32_t word = first * kPageWords + pop_lowest(words), index = word / kPageWords;
                uint64_t bits = page(index).words[word % kPageWords] & mask.page(index).words[word % kPageWords];
                do *next++ = word * 64 + pop_lowest(bits);
                while (bits);
            }
        }
        return {positions, next};
    }

    uint32_t count() const { return count_within(*this); }
    std::span<uint32_t> ones(uint32_t* positions) const { return ones_within(*this, positions); }

private:
    using Storage::page;
};

}  // namespace
}  // namespace qbp
