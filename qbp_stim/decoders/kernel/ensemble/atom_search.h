// The search for shots with many events, where no run gets everything right and errors are too many to eliminate.
//
// Elimination works on the watched atoms alone, weighed by what the other basis believes. Each leg leans towards the
// best correction so far, so that propagation settles where that is right and goes on searching where it is not.
// Chains then mend what elimination missed.
#pragma once

#include "chains.h"
#include "shot.h"

namespace qbp {
namespace {

class AtomSearch {
public:
    explicit AtomSearch(Shot& shot)
        : shot_(shot), candidates_(shot.candidates), watched_(shot.model.watched), chains_(shot.model) {}

    // Returns false if nothing explains the events.
    bool run() {
        // The events alone make a poor pool, so a short leg comes first.
        shot_.propagate({UINT32_MAX / kRuns, 4, {9 * kBit, 5 * kBit}, shot_.noise(2)});
        shot_.screen.assess(shot_.events, shot_.pool);
        bool suspect = false;
        uint32_t last_leg = 0;
        for (uint32_t leg = 0, idle_legs = 0; leg < shot_.settings.legs && idle_legs < shot_.settings.patience; ++leg) {
            last_leg = leg;
            const int32_t limit = (suspect ? 13 : 11) * kBit;
            const RunSet converged =
                shot_.propagate({leg, shot_.settings.iterations, {limit, limit - 4 * kBit}, shot_.noise(2), kBit});
            shot_.screen.assess(shot_.events, shot_.pool);
            const LogicalClass before = candidates_.best().logical_class;
            if (!offer_corrections(converged, std::min(0.8 + leg / 8.0, 1.3))) return false;

            const Indices& best = candidates_.best().columns;
            const bool steady = leg && candidates_.best().logical_class == before;
            idle_legs = steady && weight_of(shot_.kept) - weight_of(best) < kProgress ? idle_legs + 1 : 0;
            shot_.kept = best;
            // A wrong class shows as a trail of atoms that propagation rejects even when leaning towards them.
            suspect = count_above(kImplausible) > kMostImplausible;
            const bool unanimous =
                std::count(votes_.begin(), votes_.end(), candidates_.best().logical_class) == std::ssize(votes_);
            if (unanimous && (votes_.size() >= kEnoughVotes || (steady && !suspect && propagation_agrees()))) break;
        }
        if (last_leg) follow_chains(last_leg);
        shot_.gap = candidates_.gap();
        if (shot_.gap_wanted) shot_.gap = std::min(shot_.gap, support());
        return shot_.answer(shot_.kept);
    }

private:
    static constexpr int32_t kImplausible = 8 * kBit, kProgress = 20 * kBit;
    static constexpr size_t kEnoughVotes = 3, kMostImplausible = 8;
    static constexpr int kMostChainRounds = 8;
    static constexpr int32_t kChainProgress = 2 * kBit;
    static constexpr double kMostChainsPerAtom = 6, kMostChains = 10'000;

    bool offer_corrections(RunSet converged, double depth_share) {
        candidates_.set_weights(shot_.screen.weight());
        votes_.clear();
        for (uint32_t runs = converged; runs;) offer(shot_.found[pop_lowest(runs)]);
        const IndexSpan order =
            shot_.head(shot_.shortlist.of_atoms(shot_.screen.score(), watched_), watched_, depth_share);
        if (!shot_.eliminate(order, candidates_.best().columns, shot_.screen.weight(), watched_)) return false;
        offer(shot_.correction);
        if (shot_.gap_wanted) shot_.offer_neighbour(Candidates::kWidestGap);
        return true;
    }

    void offer(const Indices& atoms) {
        votes_.push_back(candidates_.class_of(atoms));
        candidates_.offer(atoms);
    }

    // The more legs a shot took, the harder it is and the wider the beam. A wrong class runs across the code, whose
    // side is about the fourth root of a correction in three dimensions and time.
    void follow_chains(uint32_t last_leg) {
        const double atoms = shot_.kept.size(), per_atom = std::min(0.25 * last_leg * last_leg, kMostChainsPerAtom);
        const size_t width = 1 + std::min(atoms * per_atom, kMostChains);
        const int length = 6 * std::sqrt(std::sqrt(atoms));
        for (int round = 0; round < kMostChainRounds; ++round) {
            for (const auto& cycle :
                 chains_.search(*shot_.odds, shot_.kept, shot_.screen.weight(), width, length, *shot_.listener)) {
                trial_ = candidates_.best().columns;
                toggle_members(trial_, cycle.atoms, spare_);
                candidates_.offer(trial_);
            }
            const int64_t saving = weight_of(shot_.kept) - weight_of(candidates_.best().columns);
            shot_.kept = candidates_.best().columns;
            if (saving < kChainProgress) break;
        }
    }

    int64_t weight_of(IndexSpan atoms) const {
        int64_t total = 0;
        for (uint32_t atom : atoms) total += shot_.screen.weight()[atom];
        return total;
    }

    // How many atoms of the best correction score worse than this.
    size_t count_above(int32_t score) const {
        size_t count = 0;
        for (uint32_t atom : shot_.kept) count += shot_.screen.score()[atom] > score;
        return count;
    }

    // Whether the atoms that propagation believes in are those of the best correction, but for a tenth.
    bool propagation_agrees() const {
        size_t believed = 0;
        for (const Member& member : shot_.pool.members)
            believed += watched_.has(member.atom) && shot_.screen.score()[member.atom] < 0;
        const size_t doubted = count_above(-1), differing = doubted + believed - (shot_.kept.size() - doubted);
        return 10 * differing <= shot_.kept.size();
    }

    // Rivals are hard to find among so many events, so implausible atoms count against the answer too.
    int64_t support() const { return Candidates::kWidestGap / (1 + count_above(kImplausible)); }

    Shot& shot_;
    Candidates& candidates_;
    const Region& watched_;
    Chains chains_;
    std::vector<LogicalClass> votes_;  // the class of each correction of this leg
    Indices trial_, spare_;
};

}  // namespace
}  // namespace qbp
