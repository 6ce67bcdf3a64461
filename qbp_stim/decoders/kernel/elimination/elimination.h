// Gauss-Jordan elimination of one error's column at a time.
//
// Only the row transform T is kept, and only where it differs from the identity. A column is reduced on demand,
// by adding the few columns of T that its checks select.
#pragma once

#include "sparse_vector.h"

namespace qbp {
namespace {

template <typename Bits>
class Elimination {
public:
    Elimination(const IndexLists& checks_of, uint32_t check_count)
        : checks_of_(checks_of),
          check_count_(check_count),
          columns_(check_count),
          rows_(check_count),
          slot_(check_count),
          row_load_(check_count),
          error_at_(check_count),
          weight_at_(check_count),
          found_(check_count),
          affected_(check_count) {
        clear(solution_);
        clear(free_rows_);
        for (uint32_t row = 0; row < check_count; ++row) free_rows_.toggle(row);
        all_rows_ = free_rows_;
    }

    void start(IndexSpan events, const int32_t* weight) {
        weight_ = weight;
        for (uint32_t row : touched_) row_load_[row] = 0;
        touched_.clear();
        free_rows_ = all_rows_;
        clear(solution_);
        for (uint32_t row : events) solution_.toggle(row);
        unexplained_ = events.size();
        lightest_ = INT32_MAX;
        heaviest_ = 0;
    }

    // Whether the events lie in the span of the basis. Once they do, further pivots leave the solution as it is.
    bool solved() const { return unexplained_ == 0; }

    // Adds the error to the basis, unless it is a sum of errors already there.
    bool try_pivot(uint32_t error) {
        reduce(error, reduced_);
        std::span<uint32_t> free = reduced_.ones_within(free_rows_, found_.data());
        if (free.empty()) return false;

        // The sparsest row causes the least fill.
        uint32_t pivot = free[0];
        for (uint32_t row : free) pivot = row_load_[row] < row_load_[pivot] ? row : pivot;
        reduced_.toggle(pivot);
        const Bits& pivot_row = rows_[slot_[pivot]];
        for (uint32_t column : pivot_row.ones(affected_.data())) columns_[slot_[column]] ^= reduced_;
        // A pivot row is never chosen again, so only the free rows of T are kept up to date.
        for (uint32_t row : free) {
            if (row == pivot) continue;
            rows_[slot_[row]] ^= pivot_row;
            row_load_[row] = std::min(row_load_[row] + row_load_[pivot], check_count_);
        }
        if (solution_[pivot]) {
            for (uint32_t row : free) unexplained_ += solution_[row] ? -1 : row != pivot;
            solution_ ^= reduced_;
        }
        free_rows_.toggle(pivot);
        place(error, pivot);
        return true;
    }

    // Checks that hold an odd number of events, but of which each basis error flips an even number. Only an error
    // that flips an odd number can help. Not to be called once solved.
    IndexSpan unexplained_checks() {
        uint32_t row = solution_.ones_within(free_rows_, found_.data()).front();
        if (row_load_[row] == 0) touch(row);
        return rows_[slot_[row]].ones(affected_.data());
    }

    // T times the error's column. For a sum of basis errors, its ones are the rows of those errors.
    void reduce(uint32_t error, Bits& result) {
        const IndexSpan checks = checks_of_[error];
        uint32_t* slots = affected_.data();
        for (uint32_t row : checks) {
            if (row_load_[row] == 0) touch(row);
            *slots++ = slot_[row];
        }
        result.assign_sum(columns_.data(), {affected_.data(), slots});
    }

    // The column that `try_pivot` last turned down.
    const Bits& last_reduced() const { return reduced_; }

    // How much heavier the solution gets by adding errors of this weight, whose reduced sum is `cycle`; or `limit`,
    // if that is less.
    int64_t cost(const Bits& cycle, int64_t added_weight, int64_t limit) {
        // Counting is far cheaper than weighing, and rules out nearly every cycle.
        int64_t removed = cycle.count_within(solution_), added = cycle.count() - removed;
        if (added * lightest_ + added_weight - removed * heaviest_ >= limit) return limit;
        int64_t cost = added_weight;
        for (uint32_t row : cycle.ones(found_.data())) cost += (1 - 2 * solution_[row]) * weight_at_[row];
        return std::min(cost, limit);
    }

    // Moves an error into both the solution and the basis, and returns the one that it displaces, which closes the
    // same cycle. `cycle` is the error's reduced column, and must meet the solution. Given every cycle that will be
    // needed, it updates those and leaves T out of date.
    uint32_t exchange(uint32_t error, const Bits& cycle, std::span<Bits> all_cycles) {
        const uint32_t pivot = cycle.ones_within(solution_, found_.data()).back();
        reduced_ = cycle;
        reduced_.toggle(pivot);
        const std::span<Bits> vectors = all_cycles.empty() ? std::span(columns_).first(touched_.size()) : all_cycles;
        // Listed first, since a branch on each would keep their loads from overlapping.
        uint32_t* next = affected_.data();
        for (uint32_t slot = 0, count = vectors.size(); slot < count; ++slot)
            *next = slot, next += vectors[slot][pivot];
        for (uint32_t slot : IndexSpan(affected_.data(), next))
            if (&vectors[slot] != &cycle) vectors[slot] ^= reduced_;
        solution_ ^= reduced_;
        return place(error, pivot);
    }

    // Appends the basis errors that make up the solution, or a cycle.
    void list_solution(Indices& errors) { list(solution_, errors); }
    void list(const Bits& rows, Indices& errors) {
        for (uint32_t row : rows.ones(found_.data())) errors.push_back(error_at_[row]);
    }

    void add_to_solution(const Bits& cycle) { solution_ ^= cycle; }

private:
    void clear(Bits& rows) const { rows.clear(0, (check_count_ + kPageBits - 1) / kPageBits); }

    uint32_t place(uint32_t error, uint32_t row) {
        weight_at_[row] = weight_[error];
        lightest_ = std::min(lightest_, weight_at_[row]);
        heaviest_ = std::max(heaviest_, weight_at_[row]);
        return std::exchange(error_at_[row], error);
    }

    void touch(uint32_t row) {
        const uint32_t slot = slot_[row] = touched_.size();
        columns_[slot].assign_unit(row);
        rows_[slot].assign_unit(row);
        row_load_[row] = 1;
        touched_.push_back(row);
    }

    const IndexLists& checks_of_;
    const int32_t* weight_ = nullptr;
    uint32_t check_count_;
    std::vector<Bits> columns_, rows_;  // in the order of `touched_`, so that every shot reuses the same few
    std::vector<uint32_t> slot_;        // by row: its place in that order
    std::vector<uint32_t> row_load_;    // at least the number of ones in a row of T; zero until the row is touched
    std::vector<uint32_t> error_at_;
    std::vector<int32_t> weight_at_;
    std::vector<uint32_t> touched_, found_, affected_;
    Bits solution_, free_rows_, all_rows_, reduced_;
    int64_t unexplained_ = 0;
    int32_t lightest_ = 0, heaviest_ = 0;  // bounds on the weights in the basis
};

}  // namespace
}  // namespace qbp
