// Ordered-statistics decoding with a combination sweep (arXiv:2005.07016).
//
// Two things differ from the paper. Elimination ends a set number of errors after the events are explained, since
// less likely errors seldom help. And the sweep repeats until nothing improves, where the paper keeps a single
// change: a large model goes wrong in several places at once.
#pragma once

#include "elimination.h"
#include "ranking.h"

namespace qbp {
namespace {

struct Fallback {
    virtual ~Fallback() = default;
    // Lists the correction in ascending order. Returns false if no set of errors explains the events.
    virtual bool decode(std::span<const uint32_t> events, std::span<const int16_t> scores,
                        std::vector<uint32_t>& correction) = 0;
};

template <typename Storage>
class OrderedStatistics final : public Fallback {
public:
    using Bits = BitVector<Storage>;

    OrderedStatistics(const Problem& problem, const Settings& settings)
        : problem_(problem), settings_(settings), ranking_(problem.error_count), elimination_(problem) {}

    bool decode(std::span<const uint32_t> events, std::span<const int16_t> scores,
                std::vector<uint32_t>& correction) override {
        size_t depth = kLeastDepth + static_cast<size_t>(settings_.osd_depth * events.size());
        ranking_.start(scores, depth + events.size());
        elimination_.start(events);
        dependent_.clear();
        improving_.clear();

        size_t remaining = problem_.error_count;
        for (; remaining && !elimination_.solved(); --remaining) {
            uint32_t error = ranking_.next();
            if (!elimination_.try_pivot(error)) dependent_.push_back(error);
        }
        correction.clear();
        if (!elimination_.solved()) return false;

        price_dependent_errors();
        extend(std::min(remaining, depth));
        for (int sweep = 1; apply_improvements() && sweep < kMaxSweeps; ++sweep) price_dependent_errors();
        best_pair_.clear(0, 0);
        choose_pair(correction);
        elimination_.read_solution(best_pair_, correction);
        std::sort(correction.begin(), correction.end());
        return true;
    }

private:
    // At low noise there are few events but also few calls, so a deeper search costs little.
    static constexpr size_t kLeastDepth = 256;
    static constexpr int kMaxSweeps = 16;

    void extend(size_t count) {
        while (count--) {
            uint32_t error = ranking_.next();
            if (elimination_.try_pivot(error)) continue;
            dependent_.push_back(error);
            price(dependent_.size() - 1, elimination_.last_reduced());
        }
    }

    void price_dependent_errors() {
        for (size_t index = 0; index < dependent_.size(); ++index) {
            elimination_.reduce(dependent_[index], cycle_);
            price(index, cycle_);
        }
    }

    void price(size_t index, const Bits& cycle) {
        if (int64_t saving = elimination_.saving(cycle, problem_.weight[dependent_[index]]))
            improving_.emplace_back(-saving, index);
    }

    // Best first, each priced again because those before it may have taken its saving.
    bool apply_improvements() {
        if (improving_.empty()) return false;
        std::sort(improving_.begin(), improving_.end());
        for (auto [cost, index] : improving_) {
            uint32_t& error = dependent_[index];
            elimination_.reduce(error, cycle_);
            if (elimination_.saving(cycle_, problem_.weight[error])) error = elimination_.exchange(error, cycle_);
        }
        improving_.clear();
        return true;
    }

    // Tries every pair among the `osd_order` likeliest errors outside the basis.
    void choose_pair(std::vector<uint32_t>& pair) {
        size_t count = std::min<size_t>(settings_.osd_order, dependent_.size());
        if (singles_.size() < count) singles_.resize(count);
        int64_t best = 0;
        for (size_t a = 0; a < count; ++a) {
            elimination_.reduce(dependent_[a], singles_[a]);
            for (size_t b = 0; b < a; ++b) {
                cycle_.clear(singles_[a].begin_page(), singles_[a].end_page());
                cycle_ ^= singles_[a];
                cycle_ ^= singles_[b];
                int64_t saving =
                    elimination_.saving(cycle_, problem_.weight[dependent_[a]] + problem_.weight[dependent_[b]]);
                if (saving <= best) continue;
                best = saving;
                best_pair_ = cycle_;
                pair = {dependent_[a], dependent_[b]};
            }
        }
    }

    const Problem& problem_;
    const Settings& settings_;
    Ranking ranking_;
    Elimination<Bits> elimination_;
    std::vector<uint32_t> dependent_;  // errors outside the basis that are sums of errors in it
    std::vector<std::pair<int64_t, size_t>> improving_;
    std::vector<Bits> singles_;
    Bits cycle_, best_pair_;
};

inline Fallback* new_ordered_statistics(const Problem& problem, const Settings& settings) {
    if (problem.check_count <= kPageBits) return new OrderedStatistics<AllPages<1>>(problem, settings);
    if (problem.check_count <= 2 * kPageBits) return new OrderedStatistics<AllPages<2>>(problem, settings);
    if (problem.check_count <= 4 * kPageBits) return new OrderedStatistics<AllPages<4>>(problem, settings);
    return new OrderedStatistics<PageRange>(problem, settings);
}

}  // namespace
}  // namespace qbp
