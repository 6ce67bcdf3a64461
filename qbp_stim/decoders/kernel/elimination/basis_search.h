// The search of ordered-statistics decoding (arXiv:2005.07016): errors join a basis in order of likelihood, the
// events are solved for in that basis, and errors outside it are swapped in where that makes the solution lighter.
//
// The paper keeps a single swap. Here the sweep repeats until nothing improves, since a large model goes wrong in
// several places at once.
#pragma once

#include "elimination.h"

namespace qbp {
namespace {

class BasisSearch {
public:
    // A cycle is a set of errors that flips no check. This takes one, with the weight that it adds to the solution.
    struct CycleVisitor {
        virtual void visit(IndexSpan errors, int64_t cost) = 0;
    };

    virtual ~BasisSearch() = default;
    virtual void start(IndexSpan events, const int32_t* weight) = 0;
    virtual void add(uint32_t error) = 0;
    virtual bool solved() const = 0;

    // Adds only errors that bear on what is unexplained, those of least score first, so that one stubborn event
    // does not draw the whole model into the elimination. Returns false if no set of errors explains the events.
    virtual bool complete(const IndexLists& errors_of, const int32_t* score, Listener& listener) = 0;

    // The rest need a solution, and no error may be added after them.
    // Returns whether the solution got lighter.
    virtual bool improve(Listener& listener) = 0;
    // Visits the cycle that each error outside the basis closes, if it costs less than `limit`.
    template <typename Visit>
    void visit_cycles(int64_t limit, Visit visit) {
        struct Visitor final : CycleVisitor {
            Visit& function;
            explicit Visitor(Visit& function) : function(function) {}
            void visit(IndexSpan errors, int64_t cost) override { function(errors, cost); }
        } visitor(visit);
        walk_cycles(limit, visitor);
    }
    virtual void walk_cycles(int64_t limit, CycleVisitor& visitor) = 0;
    // Lists the solution in ascending order, after trying each pair of the first `pair_order` errors left out.
    virtual void finish(uint32_t pair_order, Indices& correction) = 0;
};

template <typename Bits>
class BasisSearchOn final : public BasisSearch {
public:
    BasisSearchOn(const IndexLists& checks_of, uint32_t check_count)
        : elimination_(checks_of, check_count), checks_of_(checks_of), marked_(check_count) {}

    void start(IndexSpan events, const int32_t* weight) override {
        elimination_.start(events, weight_ = weight);
        dependent_.clear();
        improving_.clear();
        unpriced_ = 0;
    }

    void add(uint32_t error) override {
        if (elimination_.try_pivot(error)) return;
        dependent_.push_back(error);
        // Later pivots change neither this cycle nor a finished solution, so it is kept and priced while it is at hand.
        if (keeps_cycles())
            make_room(cycles_, dependent_.size())[dependent_.size() - 1].assign_trimmed(elimination_.last_reduced());
        solved() ? price(dependent_.size() - 1, elimination_.last_reduced()) : void(++unpriced_);
    }

    bool solved() const override { return elimination_.solved(); }

    bool complete(const IndexLists& errors_of, const int32_t* score, Listener& listener) override {
        while (!solved()) {
            listener.listen();
            visit_of_.resize(checks_of_.size());
            ++visit_;
            const IndexSpan checks = elimination_.unexplained_checks();
            for (uint32_t check : checks) marked_[check] = 1;
            helpful_.clear();
            for (uint32_t check : checks) {
                for (uint32_t error : errors_of[check]) {
                    if (std::exchange(visit_of_[error], visit_) == visit_) continue;
                    uint8_t odd = 0;
                    for (uint32_t other : checks_of_[error]) odd ^= marked_[other];
                    if (odd) helpful_.emplace_back(score[error], error);
                }
            }
            for (uint32_t check : checks) marked_[check] = 0;
            if (helpful_.empty()) return false;
            // A large region is slow to scan, so it grows by many errors at once.
            const size_t count = std::min<size_t>(helpful_.size(), 1 + checks.size());
            std::partial_sort(helpful_.begin(), helpful_.begin() + count, helpful_.end());
            for (size_t i = 0; i < count; ++i) add(helpful_[i].second);
        }
        return true;
    }

    bool improve(Listener& listener) override {
        price_first(unpriced_);
        if (improving_.empty()) return false;
        for (int sweep = 1; apply_improvements(listener) && sweep < kMaxSweeps; ++sweep) price_first(dependent_.size());
        return true;
    }

    void walk_cycles(int64_t limit, CycleVisitor& visitor) override {
        for (size_t index = 0; index < dependent_.size(); ++index) {
            const Bits& cycle = cycle_of(index, cycle_);
            int64_t cost = elimination_.cost(cycle, weight_[dependent_[index]], limit);
            if (cost == limit) continue;
            members_.assign(1, dependent_[index]);
            elimination_.list(cycle, members_);
            visitor.visit(members_, cost);
        }
    }

    void finish(uint32_t pair_order, Indices& correction) override {
        correction.clear();
        size_t count = std::min<size_t>(pair_order, dependent_.size());
        make_room(cycles_, count);
        int64_t least = 0;
        for (size_t a = 0; a < count; ++a) {
            const Bits& first = cycle_of(a, cycles_[a]);
            for (size_t b = 0; b < a; ++b) {
                cycle_ = first;
                cycle_ ^= cycles_[b];
                int64_t cost = elimination_.cost(cycle_, weight_[dependent_[a]] + weight_[dependent_[b]], least);
                if (cost == least) continue;
                least = cost;
                best_pair_ = cycle_;
                correction = {dependent_[a], dependent_[b]};
            }
        }
        if (least) elimination_.add_to_solution(best_pair_);
        elimination_.list_solution(correction);
        std::sort(correction.begin(), correction.end());
    }

private:
    static constexpr int kMaxSweeps = 16;

    // While they are fewer than the columns of the transform, cycles are cheaper to update than to work out again.
    bool keeps_cycles() const { return dependent_.size() <= marked_.size(); }

    const Bits& cycle_of(size_t index, Bits& spare) {
        if (keeps_cycles()) return cycles_[index];
        elimination_.reduce(dependent_[index], spare);
        return spare;
    }

    void price_first(size_t count) {
        for (size_t index = 0; index < count; ++index) price(index, cycle_of(index, cycle_));
    }

    void price(size_t index, const Bits& cycle) {
        if (int64_t cost = elimination_.cost(cycle, weight_[dependent_[index]], 0))
            improving_.emplace_back(cost, index);
    }

    // Best first, each priced again because those before it may have taken its saving.
    bool apply_improvements(Listener& listener) {
        if (improving_.empty()) return false;
        std::sort(improving_.begin(), improving_.end());
        const std::span<Bits> kept(cycles_.data(), keeps_cycles() ? dependent_.size() : 0);
        for (auto [cost, index] : improving_) {
            listener.listen();
            uint32_t& error = dependent_[index];
            const Bits& cycle = cycle_of(index, cycle_);
            if (elimination_.cost(cycle, weight_[error], 0)) error = elimination_.exchange(error, cycle, kept);
        }
        improving_.clear();
        return true;
    }

    Elimination<Bits> elimination_;
    const IndexLists& checks_of_;
    const int32_t* weight_ = nullptr;
    Indices dependent_;    // errors outside the basis that are sums of errors in it
    size_t unpriced_ = 0;  // how many of them came before the events were explained
    std::vector<std::pair<int64_t, size_t>> improving_;
    std::vector<uint8_t> marked_;
    Indices members_;
    std::vector<uint64_t> visit_of_;
    uint64_t visit_ = 0;  // counts the scans of `complete`, so that each sees an error once
    std::vector<std::pair<int32_t, uint32_t>> helpful_;
    std::vector<Bits> cycles_;  // of the dependent errors
    Bits cycle_, best_pair_;
};

inline BasisSearch* new_basis_search(const IndexLists& checks_of, uint32_t check_count) {
    if (check_count <= kPageBits) return new BasisSearchOn<BitVector<AllPages<1>>>(checks_of, check_count);
    if (check_count <= 2 * kPageBits) return new BasisSearchOn<BitVector<AllPages<2>>>(checks_of, check_count);
    if (check_count <= 4 * kPageBits) return new BasisSearchOn<BitVector<AllPages<4>>>(checks_of, check_count);
    return new BasisSearchOn<SparseVector>(checks_of, check_count);
}

}  // namespace
}  // namespace qbp
