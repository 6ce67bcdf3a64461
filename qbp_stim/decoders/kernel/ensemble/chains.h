// Finds cycles that lighten a correction, by a beam search in the manner of Lin and Kernighan's.
//
// A chain starts by dropping one atom of the correction, which opens its checks. Each further step adds or drops an
// atom at an open check, until none is open. A wrong class is a long thin cycle of this kind, most of whose atoms
// propagation rejects, so that elimination never gets to see them all. A chain's promise is its cost, plus a charge
// for each open check.
#pragma once

#include "chain_atoms.h"

namespace qbp {
namespace {

class Chains {
public:
    struct Cycle {
        int32_t cost;
        Indices atoms;  // ascending

        auto operator<=>(const Cycle&) const = default;
    };

    explicit Chains(const FactoredModel& model) : atoms_(model), marks_(model.watched.checks_end) {}

    // The cycles of watched atoms that save weight, the best first. `width` chains are kept at each length.
    std::span<const Cycle> search(const Odds& odds, IndexSpan correction, const int32_t* weight, size_t width,
                                  int length, Listener& listener) {
        cycles_.clear();
        if (correction.empty()) return cycles_;
        atoms_.price(odds, correction, weight);
        visits_.assign(std::bit_ceil(kVisitsPerChain * width), {});
        chains_.assign(1, {});
        steps_.clear();
        for (uint32_t atom : correction) steps_.push_back(step(atoms_.rise(atoms_[atom], 0), kRoot, atom));
        for (; length > 1 && !steps_.empty(); --length) {
            listener.listen();
            const uint32_t first = chains_.size();
            take_steps();
            cutoff_ = kNoCutoff;
            for (uint32_t chain = first; chain < chains_.size();) {
                // A few chains at a time, so that their visits are fetched while the others are examined.
                offers_.clear();
                while (chain < chains_.size() && offers_.size() < kOffersAtOnce) find_offers(chain++);
                for (const Offer& offer : offers_) consider(offer, width);
            }
            keep_best_steps(width);
            // Libraries leave a selection in different orders, and answers must not depend on that.
            std::sort(steps_.begin(), steps_.end());
        }
        std::sort(cycles_.begin(), cycles_.end());
        cycles_.erase(std::unique(cycles_.begin(), cycles_.end()), cycles_.end());
        return cycles_;
    }

private:
    using Atom = ChainAtoms::Atom;

    // A chain goes on from the checks of its last atoms, or it would be built in every order.
    static constexpr int kRecentAtoms = 2;
    static constexpr size_t kVisitsPerChain = 64, kOffersAtOnce = 24;
    static constexpr uint32_t kRoot = 0;
    static constexpr int64_t kNoCutoff = INT64_MAX / 2;

    // The promise, the chain and the atom, in one number, since that sorts fastest.
    using Step = __int128;
    static Step step(int64_t promise, uint64_t chain, uint32_t atom) {
        return Step{promise} << 64 | chain << 32 | atom;
    }
    static int64_t promise_of(Step step) { return step >> 64; }
    static uint32_t chain_of(Step step) { return step >> 32; }
    static uint32_t atom_of(Step step) { return step; }

    struct Chain {
        uint64_t key;  // of the open checks
        LogicalClass logical_class;
        Sketch atoms;
        int64_t promise;
        int32_t cost;
        uint32_t parent, atom;
        uint32_t open_end;  // in `open_`, where each chain's open checks follow those of the one before
    };
    struct Offer {
        uint64_t key;  // of the open checks and the class
        int64_t promise;
        int32_t cost;
        uint32_t chain, atom;
    };
    // The least cost at which some open checks and class were reached. An entry may be overwritten.
    struct Visit {
        uint32_t tag = 0;
        int32_t cost = INT32_MAX;
    };

    IndexSpan open_checks(uint32_t chain) const {
        return {open_.data() + chains_[chain - (chain != kRoot)].open_end, open_.data() + chains_[chain].open_end};
    }

    Visit& visit(uint64_t key) { return visits_[key & (visits_.size() - 1)]; }
    static uint32_t tag(uint64_t key) { return key >> 32; }
    static uint64_t key_after(const Chain& chain, const Atom& atom) {
        return chain.key ^ atom.key ^ chain.logical_class ^ atom.logical_class;
    }

    void take_steps() {
        constexpr size_t kAhead = 8;
        for (size_t i = 0; i < steps_.size(); ++i) {
            if (i + kAhead < steps_.size()) {
                const Step next = steps_[i + kAhead];
                __builtin_prefetch(&visit(key_after(chains_[chain_of(next)], atoms_[atom_of(next)])));
            }
            take(steps_[i]);
        }
        steps_.clear();
    }

    void take(Step step) {
        const Chain parent = chains_[chain_of(step)];
        const Atom& atom = atoms_[atom_of(step)];
        const uint64_t key = key_after(parent, atom);
        const int32_t cost = parent.cost + atom.cost;
        if (const Visit& seen = visit(key); seen.tag == tag(key) && seen.cost < cost) return;
        const uint32_t begin = chains_.back().open_end;
        uint32_t* open = make_room(open_, begin + open_checks(chain_of(step)).size() + atom.check_count);
        const uint32_t end = symmetric_difference(open_checks(chain_of(step)), atom.checks(), open + begin) - open;
        chains_.push_back({parent.key ^ atom.key, parent.logical_class ^ atom.logical_class,
                           parent.atoms | sketch(atom_of(step)), promise_of(step), cost, chain_of(step), atom_of(step),
                           end});
    }

    bool contains(uint32_t chain, uint32_t atom) const {
        for (const Sketch bit = sketch(atom); chains_[chain].atoms & bit; chain = chains_[chain].parent)
            if (chains_[chain].atom == atom) return true;
        return false;
    }

    // Offers the atoms at the chain's recent open checks, and closes the cycles that they make.
    void find_offers(uint32_t index) {
        const IndexSpan open = open_checks(index);
        uint8_t* marks = marks_.data();
        Sketch open_sketch = 0;
        for (uint32_t check : open) marks[check] = kOpen, open_sketch |= sketch(check);
        for (uint32_t age = 0, chain = index; age < kRecentAtoms && chain != kRoot;
             ++age, chain = chains_[chain].parent)
            for (uint32_t check : atoms_[chains_[chain].atom].checks())
                marks[check] |= (marks[check] & kOpen) * kRecent;
        make_room(recent_, open.size() + 1);
        size_t count = 0;
        for (uint32_t check : open) recent_[count] = check, count += marks[check] == (kOpen | kRecent);
        for (size_t i = 0; i < count; ++i) atoms_.prefetch_neighbours(recent_[i]);
        // Breaking ties can raise the cutoff a little.
        const int64_t room = cutoff_ + kBit - chains_[index].promise;
        for (size_t i = 0; i < count; ++i) {
            for (uint32_t atom : atoms_.hopeful(recent_[i], open_sketch, room)) offer(index, atom);
            marks[recent_[i]] |= kDone;
        }
        for (uint32_t check : open) marks[check] = 0;
    }

    void offer(uint32_t index, uint32_t number) {
        const Atom& atom = atoms_[number];
        int32_t overlap = 0, met = 0;
        for (uint32_t check : atom.checks()) overlap += marks_[check] & kOpen, met |= marks_[check];
        if (met & kDone) return;
        const Chain& chain = chains_[index];
        const int32_t cost = chain.cost + atom.cost;
        if (atom.key == chain.key) {
            if (cost < 0 && !contains(index, number)) close(index, number, cost);
            return;
        }
        const uint64_t key = key_after(chain, atom);
        __builtin_prefetch(&visit(key));
        offers_.push_back({key, chain.promise + atoms_.rise(atom, overlap), cost, index, number});
    }

    void consider(const Offer& offer, size_t width) {
        if (offer.promise >= cutoff_) return;
        Visit& seen = visit(offer.key);
        if (seen.tag == tag(offer.key) && seen.cost <= offer.cost) return;
        if (contains(offer.chain, offer.atom)) return;
        seen = {tag(offer.key), offer.cost};
        // Ties are common, and would otherwise all go to one corner of the code.
        steps_.push_back(step(offer.promise + static_cast<int32_t>(offer.key >> 60) - 8, offer.chain, offer.atom));
        if (steps_.size() >= 2 * width) keep_best_steps(width);
    }

    void keep_best_steps(size_t width) {
        if (steps_.size() <= width) return;
        std::nth_element(steps_.begin(), steps_.begin() + width, steps_.end());
        cutoff_ = promise_of(steps_[width]);
        steps_.resize(width);
    }

    void close(uint32_t chain, uint32_t last_atom, int32_t cost) {
        Indices atoms{last_atom};
        for (; chain != kRoot; chain = chains_[chain].parent) atoms.push_back(chains_[chain].atom);
        std::sort(atoms.begin(), atoms.end());
        cycles_.push_back({cost, std::move(atoms)});
    }

    ChainAtoms atoms_;
    int64_t cutoff_ = 0;
    std::vector<Chain> chains_;
    std::vector<Step> steps_;
    std::vector<Visit> visits_;
    std::vector<Cycle> cycles_;
    std::vector<Offer> offers_;
    // By check, for the chain at hand. The atoms of a check that is done have been offered.
    enum Mark : uint8_t { kOpen = 1, kRecent = 2, kDone = 4 };
    std::vector<uint8_t> marks_;
    Indices open_, recent_;
};

}  // namespace
}  // namespace qbp
