// Finds cycles that lighten a correction, by a beam search in the manner of Lin and Kernighan's.
//
// A chain starts by dropping one atom of the correction, which opens its checks. Each further step adds or drops an
// atom at an open check, until none is open. A wrong class is a long thin cycle of this kind, most of whose atoms
// propagation rejects, so that elimination never gets to see them all.
#pragma once

#include "factored_model.h"

namespace qbp {
namespace {

class Chains {
public:
    struct Cycle {
        int32_t cost;
        Indices atoms;  // ascending

        auto operator<=>(const Cycle&) const = default;
    };

    explicit Chains(const FactoredModel& model) : model_(model) {}

    // The cycles of watched atoms that save weight, the best first. `width` chains are kept at each length.
    std::span<const Cycle> search(const Odds& odds, IndexSpan correction, const int32_t* weight, size_t width,
                                  int length, Listener& listener) {
        cycles_.clear();
        if (correction.empty()) return cycles_;
        prepare(correction, weight, width);
        steps_.clear();
        for (uint32_t atom : correction)
            steps_.push_back({atoms_[atom].cost + charge_ * atoms_[atom].checks, kRoot, atom});
        for (; length > 1 && !steps_.empty(); --length) {
            listener.listen();
            const uint32_t first = chains_.size();
            for (const Step& step : steps_) take(step, odds);
            steps_.clear();
            cutoff_ = INT64_MAX;
            for (uint32_t chain = first; chain < chains_.size(); ++chain) offer_steps(chain, odds, width);
            keep_best_steps(width);
            // Libraries leave a selection in different orders, and answers must not depend on that.
            std::sort(steps_.begin(), steps_.end());
        }
        std::sort(cycles_.begin(), cycles_.end());
        cycles_.erase(std::unique(cycles_.begin(), cycles_.end()), cycles_.end());
        return cycles_;
    }

private:
    // A chain's promise is its cost, plus a charge for each open check: so many times the correction's weight per
    // check.
    static constexpr int32_t kCharge = 5;
    // A chain goes on from the checks of its last atoms, or it would be built in every order.
    static constexpr int kRecentAtoms = 2;
    static constexpr size_t kVisitsPerChain = 64;
    static constexpr uint32_t kRoot = 0;

    struct Atom {
        uint64_t key;  // of its checks, such that keys add by exclusive or
        int32_t checks, cost;
    };
    struct Step {
        int64_t promise;
        uint32_t chain, atom;

        bool operator<(const Step& other) const {
            if (promise != other.promise) return promise < other.promise;
            return chain != other.chain ? chain < other.chain : atom < other.atom;
        }
    };
    struct Chain {
        uint64_t key;  // of the open checks
        LogicalClass logical_class;
        int64_t promise;
        int32_t cost;
        uint32_t parent, atom, open_begin, open_end;
    };
    // The least cost at which some open checks and class were reached. An entry may be overwritten.
    struct Visit {
        uint32_t tag = 0;
        int32_t cost = INT32_MAX;
    };

    void prepare(IndexSpan correction, const int32_t* weight, size_t width) {
        for (uint32_t atom = atoms_.size(); atom < model_.watched.atoms_end; ++atom) {
            atoms_.push_back({0, static_cast<int32_t>(model_.checks_of[atom].size()), 0});
            for (uint32_t check : model_.checks_of[atom]) atoms_[atom].key ^= scramble(check);
        }
        overlap_.resize(atoms_.size());
        for (uint32_t atom = 0; atom < atoms_.size(); ++atom) atoms_[atom].cost = weight[atom];
        int64_t total_weight = 0, checks = 0;
        for (uint32_t atom : correction) {
            atoms_[atom].cost = -weight[atom];
            total_weight += weight[atom];
            checks += atoms_[atom].checks;
        }
        charge_ = kCharge * total_weight / checks;
        visits_.assign(std::bit_ceil(kVisitsPerChain * width), {});
        chains_.assign(1, {});
        open_.clear();
    }

    Visit& visit(uint64_t key) { return visits_[key & (visits_.size() - 1)]; }
    static uint32_t tag(uint64_t key) { return key >> 32; }

    void take(const Step& step, const Odds& odds) {
        const Chain parent = chains_[step.chain];
        const uint64_t key = parent.key ^ atoms_[step.atom].key;
        const LogicalClass logical_class = parent.logical_class ^ odds.logical_class[step.atom];
        const int32_t cost = parent.cost + atoms_[step.atom].cost;
        if (const Visit& seen = visit(key ^ logical_class); seen.tag == tag(key ^ logical_class) && seen.cost < cost)
            return;
        const IndexSpan checks = model_.checks_of[step.atom];
        const uint32_t begin = open_.size();
        open_.resize(begin + parent.open_end - parent.open_begin + checks.size());
        const auto open = open_.begin();
        const uint32_t end = std::set_symmetric_difference(open + parent.open_begin, open + parent.open_end,
                                                           checks.begin(), checks.end(), open + begin) -
                             open;
        open_.resize(end);
        chains_.push_back({key, logical_class, step.promise, cost, step.chain, step.atom, begin, end});
    }

    bool is_recent(uint32_t check, uint32_t chain) const {
        for (int age = 0; age < kRecentAtoms && chain != kRoot; ++age, chain = chains_[chain].parent)
            if (std::ranges::count(model_.checks_of[chains_[chain].atom], check)) return true;
        return false;
    }

    // Lists the atoms that may come next in `near_`, and counts in `overlap_` the open checks that each would close.
    void find_near_atoms(uint32_t chain) {
        near_.clear();
        older_.clear();
        for (uint32_t i = chains_[chain].open_begin; i < chains_[chain].open_end; ++i) {
            if (!is_recent(open_[i], chain)) {
                older_.push_back(open_[i]);
                continue;
            }
            for (uint32_t atom : model_.atoms_of[open_[i]])
                if (!overlap_[atom]++) near_.push_back(atom);
        }
        for (uint32_t check : older_)
            for (uint32_t atom : model_.atoms_of[check]) overlap_[atom] += overlap_[atom] != 0;
        for (; chain != kRoot; chain = chains_[chain].parent) overlap_[chains_[chain].atom] = 0;
    }

    void offer_steps(uint32_t index, const Odds& odds, size_t width) {
        find_near_atoms(index);
        const Chain& chain = chains_[index];
        for (uint32_t atom : near_) {
            const int32_t overlap = std::exchange(overlap_[atom], 0);
            if (!overlap) continue;
            const int32_t cost = chain.cost + atoms_[atom].cost;
            if (atoms_[atom].key == chain.key) {
                if (cost < 0) close(index, atom, cost);
                continue;
            }
            const int64_t promise = chain.promise + atoms_[atom].cost + charge_ * (atoms_[atom].checks - 2 * overlap);
            if (promise >= cutoff_) continue;
            const uint64_t key = chain.key ^ atoms_[atom].key ^ chain.logical_class ^ odds.logical_class[atom];
            Visit& seen = visit(key);
            if (seen.tag == tag(key) && seen.cost <= cost) continue;
            seen = {tag(key), cost};
            // Ties are common, and would otherwise all go to one corner of the code.
            steps_.push_back({promise + static_cast<int32_t>(key >> 60) - 8, index, atom});
            if (steps_.size() >= 2 * width) keep_best_steps(width);
        }
    }

    void keep_best_steps(size_t width) {
        if (steps_.size() <= width) return;
        std::nth_element(steps_.begin(), steps_.begin() + width, steps_.end());
        cutoff_ = steps_[width].promise;
        steps_.resize(width);
    }

    void close(uint32_t chain, uint32_t last_atom, int32_t cost) {
        Indices atoms{last_atom};
        for (; chain != kRoot; chain = chains_[chain].parent) atoms.push_back(chains_[chain].atom);
        std::sort(atoms.begin(), atoms.end());
        cycles_.push_back({cost, std::move(atoms)});
    }

    const FactoredModel& model_;
    std::vector<Atom> atoms_;
    int64_t charge_ = 0, cutoff_ = 0;
    std::vector<Chain> chains_;
    std::vector<Step> steps_;
    std::vector<Visit> visits_;
    std::vector<Cycle> cycles_;
    std::vector<uint8_t> overlap_;
    Indices open_, near_, older_;
};

}  // namespace
}  // namespace qbp
