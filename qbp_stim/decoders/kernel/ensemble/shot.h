// One shot under way, and the steps of which both searches are made.
#pragma once

#include "../elimination/basis_search.h"
#include "candidates.h"
#include "pairing.h"
#include "propagation.h"
#include "screen.h"
#include "shortlist.h"

namespace qbp {
namespace {

// A leg is some iterations of propagation on a fresh pool.
struct Leg {
    uint32_t number, iterations;
    PoolLimits limits;
    int32_t noise, favour = 0;  // on every prior, and on those of the kept atoms
    int enough_runs = kRuns;    // it ends once so many have converged
};

struct Shot {
    Shot(const FactoredModel& model, const EnsembleSettings& settings)
        : model(model),
          settings(settings),
          screen(model),
          propagation(model, settings, pool),
          candidates(model),
          pairing(model),
          search(new_basis_search(model.checks_of, model.check_count)) {}

    void start() {
        screen.start(*odds, events, pool);
        propagation.start_shot(*odds, events);
        candidates.start(*odds);
        kept.clear();
        any_converged = false;
    }

    // Returns the runs that explained the watched events, and leaves their watched atoms in `found`.
    RunSet propagate(const Leg& leg) {
        screen.draw_up(leg.limits, kept, pool);
        propagation.start_leg(leg.number, leg.noise, kept, leg.favour);
        RunSet converged = 0;
        for (uint32_t i = 0; i < leg.iterations && std::popcount(converged) < leg.enough_runs; ++i) {
            listener->listen();
            propagation.iterate();
            const RunSet fresh = propagation.converged(model.watched) & ~converged;
            for (uint32_t runs = fresh; runs;) {
                const int run = pop_lowest(runs);
                propagation.list_flips(1 << run, model.watched, found[run]);
            }
            converged |= fresh;
        }
        any_converged |= converged != 0;
        return converged;
    }

    // So many bits of noise, or less where errors are common and their priors small.
    int32_t noise(int bits) const { return std::min<int32_t>(bits * kBit, bits * odds->typical_weight / 11); }

    // How many columns of an order are eliminated, at a share of the full depth.
    IndexSpan head(IndexSpan order, const Region& region, double share) const {
        constexpr double kLeastDepth = 40;
        const double depth = kLeastDepth + share * settings.osd_depth * events_in(region).size();
        return order.first(std::min<double>(order.size(), depth));
    }

    // Solves for a region's events with the columns in `order`, then those in `also`, and any atoms that are still
    // needed. Returns false if nothing explains the events.
    bool eliminate(IndexSpan order, IndexSpan also, const int32_t* weight, const Region& region) {
        search->start(events_in(region), weight);
        for (IndexSpan columns : {order, also}) {
            for (size_t i = 0; i < columns.size(); ++i) {
                if (i % 64 == 0) listener->listen();
                search->add(columns[i]);
            }
        }
        if (!search->complete(model.atoms_of, screen.score(), *listener)) return false;
        search->improve(*listener);
        search->finish(0, correction);
        return true;
    }

    // Offers the lightest correction of another class that is one swap from the last elimination's, within `limit`.
    void offer_neighbour(int64_t limit) {
        swap_.clear();
        search->visit_cycles(limit, [&](IndexSpan cycle, int64_t cost) {
            if (cost >= limit || !candidates.class_of(cycle)) return;
            limit = cost;
            swap_.assign(cycle.begin(), cycle.end());
        });
        if (swap_.empty()) return;
        std::sort(swap_.begin(), swap_.end());
        toggle_members(swap_, correction, spare_);
        candidates.offer(swap_);
    }

    // Makes `correction` of these watched atoms and enough others. The others bear on no observable, so little is
    // spent on them.
    bool complete(IndexSpan watched_atoms) {
        const RunSet converged = propagation.converged(model.unwatched);
        propagation.list_flips(converged ? converged & -converged : kAllRuns, model.unwatched, correction);
        if (!converged && !eliminate(swap_ = correction, {}, odds->marginal_cost.data(), model.unwatched)) return false;
        correction.insert(correction.end(), watched_atoms.begin(), watched_atoms.end());
        pairing.pair_up(*odds, correction);
        return true;
    }

    // Ends the shot with these watched atoms. Where no others are needed, it only checks that they exist.
    bool answer(IndexSpan watched_atoms) {
        if (gap_wanted || !odds->watched_decide) return complete(watched_atoms);
        correction.assign(watched_atoms.begin(), watched_atoms.end());
        propagation.list_fewest_mismatches(model.unwatched, swap_);
        if (swap_.empty()) return true;
        search->start(swap_, odds->marginal_cost.data());
        return search->complete(model.atoms_of, screen.score(), *listener);
    }

    const FactoredModel& model;
    const EnsembleSettings& settings;
    Pool pool;
    Screen screen;
    Propagation propagation;
    Shortlist shortlist;
    Candidates candidates;
    Pairing pairing;
    std::unique_ptr<BasisSearch> search;

    Listener* listener = nullptr;
    const Odds* odds = nullptr;
    bool gap_wanted = false;
    Indices events;  // ascending

    Indices kept;  // atoms that stay in the pool whatever their score, ascending
    std::array<Indices, kRuns> found;
    Indices correction;  // the last one made, and in the end the answer
    int64_t gap = 0;     // by how much the answer's class beats the next
    bool any_converged = false;

private:
    IndexSpan events_in(const Region& region) const {
        const auto first = std::lower_bound(events.begin(), events.end(), region.checks_begin);
        return {first, std::lower_bound(first, events.end(), region.checks_end)};
    }

    Indices swap_, spare_;
};

}  // namespace
}  // namespace qbp
