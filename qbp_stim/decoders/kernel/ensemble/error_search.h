// The search for shots with few events. Most end when the runs of one leg agree. In the rest, elimination works on
// the errors themselves, both bases together, until a class has enough support or nothing new turns up.
#pragma once

#include "shot.h"

namespace qbp {
namespace {

class ErrorSearch {
public:
    explicit ErrorSearch(Shot& shot) : shot_(shot), candidates_(shot.candidates) {}

    // Returns false if nothing explains the events.
    bool run() {
        candidates_.set_weights(shot_.odds->weight.data());
        votes_.clear();
        // Near a threshold most shots are true toss-ups, which no amount of search would settle.
        columns_left_ = std::max<int64_t>(kLeastColumns, shot_.model.checks_of.size() / 4) * shot_.settings.patience;
        for (uint32_t leg = 0, idle_legs = 0; leg < shot_.settings.legs && idle_legs < shot_.settings.patience; ++leg) {
            const RunSet converged = shot_.propagate(plan(leg));
            const size_t earlier_votes = votes_.size();
            for (uint32_t runs = converged; runs;)
                votes_.push_back(candidates_.class_of(shot_.found[pop_lowest(runs)]));
            if (leg == 0 && !shot_.gap_wanted && votes_.size() >= kUnanimousRuns &&
                votes_for(votes_[0]) == votes_.size())
                return shot_.answer(shot_.found[std::countr_zero(converged)]);

            const uint32_t changes = candidates_.changes();
            if (!offer_runs(converged, earlier_votes)) return false;
            shot_.screen.assess(shot_.events, shot_.pool);
            shot_.shortlist.score_errors(shot_.pool);
            // The runs' mean view comes first. Single runs vary more, and get their turn as doubt persists.
            for (int view = kRuns; view >= 0 && kRuns - view <= 3 * static_cast<int>(leg); --view) {
                if (!eliminate(view, leg ? 1 : 0.4)) return false;
                if (leg == 0 && shot_.gap_wanted) challenge();
                if (settled() || columns_left_ <= 0) return finish();
            }
            keep_contenders();
            idle_legs = candidates_.changes() == changes ? idle_legs + 1 : 0;
        }
        return finish();
    }

private:
    static constexpr size_t kUnanimousRuns = 4;
    static constexpr int64_t kLeastColumns = 2000;
    static constexpr uint32_t kMostIterations = 6;
    // A rival within the first is worth more legs, and within the second may be the likelier class.
    static constexpr int64_t kSafeGap = 10 * kBit, kCloseGap = 5 * kBit;
    static constexpr int64_t kSurprisePerVote = 3 * kBit / 2;

    Leg plan(uint32_t leg) const {
        const uint32_t iterations = std::min(shot_.settings.iterations, kMostIterations);
        if (leg == 0) return {0, iterations, {12 * kBit, 8 * kBit}, shot_.noise(2), 0, kUnanimousRuns + 1};
        return {leg, iterations, {14 * kBit, 13 * kBit}, shot_.noise(4)};
    }

    // A gap that is reported must be right further out than one that only decides.
    int64_t safe_gap() const { return shot_.gap_wanted ? 18 * kBit : kSafeGap; }

    size_t votes_for(LogicalClass logical_class) const {
        return std::count(votes_.begin(), votes_.end(), logical_class);
    }

    // One converged run of each class.
    bool offer_runs(uint32_t runs, size_t first_vote) {
        for (auto first = votes_.begin() + first_vote, vote = first; runs; ++vote) {
            const Indices& atoms = shot_.found[pop_lowest(runs)];
            if (std::find(first, vote, *vote) != vote) continue;
            if (!shot_.complete(atoms)) return false;
            candidates_.offer(shot_.correction);
        }
        return true;
    }

    bool eliminate(int view, double depth_share) {
        const Region& region = shot_.model.everywhere;
        const IndexSpan order = shot_.head(shot_.shortlist.of_errors(view), region, depth_share);
        if (!shot_.eliminate(order, candidates_.best().columns, shot_.odds->weight.data(), region)) return false;
        columns_left_ -= order.size();
        votes_.push_back(candidates_.class_of(shot_.correction));
        candidates_.offer(shot_.correction);
        if (view == kRuns) shot_.offer_neighbour(shot_.gap_wanted ? Candidates::kWidestGap : kSafeGap + kCloseGap);
        return true;
    }

    // A correction that needs atoms which propagation finds unlikely is often beaten later, so it needs more votes.
    bool settled() {
        if (candidates_.gap() <= safe_gap()) return false;
        shot_.pairing.split(candidates_.best().columns, atoms_);
        int64_t surprise = 0;
        for (uint32_t atom : atoms_)
            if (shot_.model.watched.has(atom)) surprise += std::max(shot_.screen.score()[atom], 0);
        const int64_t support = votes_for(candidates_.best().logical_class), dissent = votes_.size() - support;
        return (support - dissent) * kSurprisePerVote > surprise;
    }

    void keep_contenders() {
        atoms_ = candidates_.best().columns;
        for (const auto& rival : candidates_.rivals())
            if (rival.excess <= safe_gap()) atoms_.insert(atoms_.end(), rival.columns.begin(), rival.columns.end());
        shot_.pairing.split(atoms_, shot_.kept);
    }

    // Looks for rivals by decoding again with the best correction made dearer.
    void challenge() {
        Leg leg = plan(0);
        leg.favour = -4 * kBit;
        leg.enough_runs = kRuns;
        shot_.pairing.split(candidates_.best().columns, shot_.kept);
        const size_t earlier_votes = votes_.size();
        const RunSet converged = shot_.propagate(leg);
        for (uint32_t runs = converged; runs;) votes_.push_back(candidates_.class_of(shot_.found[pop_lowest(runs)]));
        offer_runs(converged, earlier_votes);

        dearer_ = shot_.odds->weight;
        for (uint32_t column : candidates_.best().columns) dearer_[column] += 6 * kBit;
        shot_.shortlist.score_errors(shot_.pool);
        const Region& region = shot_.model.everywhere;
        for (int view : {kRuns, 0}) {
            shot_.eliminate(shot_.head(shot_.shortlist.of_errors(view), region, 1), {}, dearer_.data(), region);
            candidates_.offer(shot_.correction);
            shot_.offer_neighbour(Candidates::kWidestGap);
        }
    }

    // Between close classes, the likelier is the one with more light corrections, not the one with the lightest.
    bool finish() {
        const Candidates::Candidate* chosen = &candidates_.best();
        shot_.gap = candidates_.gap();
        if (shot_.gap < kCloseGap) {
            keep_contenders();
            // Propagation has come to favour one of them. Started again and stopped early, it is fair to all.
            shot_.screen.start(*shot_.odds, shot_.events, shot_.pool);
            shot_.propagate({0, 2, plan(2).limits, 0});
            shot_.shortlist.score_errors(shot_.pool);
            const IndexSpan order = shot_.head(shot_.shortlist.of_errors(kRuns), shot_.model.everywhere, 3);
            int64_t least = -entropy_near(*chosen, order), second = INT32_MAX;
            for (const auto& rival : candidates_.rivals()) {
                if (rival.excess >= kCloseGap) break;
                const int64_t cost = rival.excess - entropy_near(rival, order);
                second = std::min(second, std::max(least, cost));
                if (cost < least) least = cost, chosen = &rival;
            }
            shot_.gap = second - least;
        }
        shot_.correction = chosen->columns;
        return true;
    }

    // The logarithm of the odds of a correction's neighbours in its class, taking their swaps as independent.
    int64_t entropy_near(const Candidates::Candidate& candidate, IndexSpan order) {
        const Indices& columns = candidate.columns;
        shot_.search->start(shot_.events, shot_.odds->weight.data());
        for (uint32_t column : columns) shot_.search->add(column);
        for (uint32_t column : order)
            if (!std::binary_search(columns.begin(), columns.end(), column)) shot_.search->add(column);
        int64_t entropy = 0;
        float odds = 1;
        shot_.search->visit_cycles(kSafeGap, [&](IndexSpan cycle, int64_t cost) {
            if (candidates_.class_of(cycle)) return;
            odds *= 1 + odds_of(static_cast<int32_t>(std::max<int64_t>(cost, -kMaxCost)));
            if (odds > 0x1p40f) entropy -= cost_of(std::exchange(odds, 1));
        });
        return entropy - cost_of(odds);
    }

    Shot& shot_;
    Candidates& candidates_;
    std::vector<LogicalClass> votes_;  // the class of every correction so far
    int64_t columns_left_ = 0;         // that may still be eliminated
    Indices atoms_;
    std::vector<int32_t> dearer_;
};

}  // namespace
}  // namespace qbp
