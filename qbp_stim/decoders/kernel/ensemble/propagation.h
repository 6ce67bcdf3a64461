// Layered sum-product belief propagation on a pool, eight times over.
//
// The runs differ by noise on their priors and by the disordered memory of Relay-BP (arXiv:2506.01779). An atom that
// happens does so alone or in exactly one pair, and the messages along the links are those of that constraint.
#pragma once

#include "pool.h"

namespace qbp {
namespace {

class Propagation {
public:
    Propagation(const FactoredModel& model, const EnsembleSettings& settings, Pool& pool)
        : model_(model), settings_(settings), pool_(pool), events_(model.check_count) {
        size_t most_atoms = 0, most_checks = 1;
        for (uint32_t check = 0; check < model.check_count; ++check)
            most_atoms = std::max(most_atoms, model.atoms_of[check].size());
        for (uint32_t atom = 0; atom < model.atom_count; ++atom)
            most_checks = std::max(most_checks, model.checks_of[atom].size());
        incoming_.resize(most_atoms);
        greatest_message_ = std::min<size_t>(kMaxCost, (1 << 28) / most_checks);
    }

    void start_shot(const Odds& odds, IndexSpan events) {
        odds_ = &odds;
        std::fill(events_.begin(), events_.end(), 0);
        for (uint32_t check : events) events_[check] = kAllRuns;
    }

    // Priors move by up to `noise` either way, and those of the `favoured` atoms, which ascend, fall by `favour`.
    void start_leg(uint32_t leg, int32_t noise, IndexSpan favoured, int32_t favour) {
        RunBits key;
        for (int run = 0; run < kRuns; ++run) key[run] = scramble(leg * kRuns + run) >> 32 | 1;
        const int32_t least_memory = settings_.least_memory * kWhole;
        const int32_t memory_range = (settings_.most_memory - settings_.least_memory) * kWhole;
        auto next_favoured = favoured.begin();
        for (StoredCosts* posterior = pool_.posteriors.data(); Member& member : pool_.members) {
            const RunBits random = key * static_cast<uint32_t>(scramble(member.atom) >> 32);
            Costs own_noise = (Costs(random) >> 23) * noise >> 8;
            const Costs memory = least_memory + (Costs(random >> 15 & 255) * memory_range >> 8);
            if (next_favoured != favoured.end() && *next_favoured == member.atom) own_noise -= favour, ++next_favoured;
            member.set_disorder(own_noise, memory);
            member.prior = Floats{} + member.own_odds;
            offer_loans(member, posterior++->value);
        }
        update_links();
        for (StoredCosts* posterior = pool_.posteriors.data(); Member& member : pool_.members) {
            member.bias = costs_of(member.prior) + member.noise();
            member.average = posterior++->value += member.bias;
        }
        iteration_ = 0;
    }

    // One pass over all checks and links.
    void iterate() {
        // Evidence travels far in the direction of a pass, so the passes take turns.
        const bool backwards = iteration_++ % 2;
        for (uint32_t i = 0, count = pool_.checks.size(); i < count; ++i) update_check(backwards ? count - 1 - i : i);
        flips_.resize(pool_.members.size() + 1);
        Flip* next = flips_.data();
        for (const StoredCosts* posteriors = pool_.posteriors.data(); Member& member : pool_.members) {
            const Costs posterior = posteriors++->value;
            member.average += (bounded(posterior) - bounded(member.average)) * kAveraging >> 8;
            const RunSet runs = negative_runs(posterior);
            *next = {member.atom, runs};
            next += runs != 0;
            offer_loans(member, posterior - member.bias);
        }
        update_links();
        // Backwards, to start with the members that are still in cache.
        Member* members = pool_.members.data();
        StoredCosts* posteriors = pool_.posteriors.data();
        for (size_t i = pool_.members.size(); i--;) {
            Member& member = members[i];
            Costs& posterior = posteriors[i].value;
            const Costs evidence = posterior - member.bias, target = costs_of(member.prior) + member.noise();
            member.bias = target + (bounded(posterior - target) * member.memory() >> 8);
            posterior = member.bias + evidence;
        }
        flip_count_ = next - flips_.data();
        mismatch_ = events_;
        for (Flip flip : flips())
            for (uint32_t check : model_.checks_of[flip.atom]) mismatch_[check] ^= flip.runs;
    }

    // The runs whose flips explain a region's events.
    RunSet converged(const Region& region) const {
        RunSet mismatched = 0;
        for (uint32_t check = region.checks_begin; check < region.checks_end; ++check) mismatched |= mismatch_[check];
        return ~mismatched;
    }

    // The atoms of a region that any of these runs believes to have happened, ascending.
    void list_flips(RunSet runs, const Region& region, Indices& atoms) const {
        atoms.clear();
        for (const Flip& flip : flips())
            if (flip.runs & runs && region.has(flip.atom)) atoms.push_back(flip.atom);
    }

    // The checks of a region that its closest run leaves unexplained.
    void list_fewest_mismatches(const Region& region, Indices& checks) const {
        checks.clear();
        if (converged(region)) return;
        std::array<uint32_t, kRuns> counts{};
        for (uint32_t check = region.checks_begin; check < region.checks_end; ++check)
            for (uint32_t runs = mismatch_[check]; runs;) ++counts[pop_lowest(runs)];
        const int run = std::ranges::min_element(counts) - counts.begin();
        for (uint32_t check = region.checks_begin; check < region.checks_end; ++check)
            if (mismatch_[check] >> run & 1) checks.push_back(check);
    }

private:
    static constexpr int32_t kWhole = 256;  // the unit of shares and memory strengths
    static constexpr int32_t kAveraging = 0.15 * kWhole, kBeyondQuiet = 7 * kBit;

    // An atom that the runs in `runs` believe to have happened.
    struct Flip {
        uint32_t atom;
        RunSet runs;
    };
    std::span<const Flip> flips() const { return {flips_.data(), flip_count_}; }

    struct alignas(32) Incoming {
        Costs belief;
        Floats doubt;  // the odds that the belief's sign is wrong
    };

    static void offer_loans(Member& member, Costs evidence) {
        member.total = member.prior + odds_of(-bounded(evidence));
        member.prior = Floats{} + member.own_odds;
    }

    void update_links() {
        Member* members = pool_.members.data();
        Loans* loans = pool_.loans.data();
        for (const Link link : pool_.links) {
            Member &first = members[link.first], &second = members[link.second];
            // What an atom borrowed from its partner is no evidence for the partner. The floor is for rounding.
            auto lend = [&](Floats total, Floats borrowed) {
                return link.odds / greater(total - borrowed, total * 0x1p-20f);
            };
            const Loans lent{lend(second.total, loans->to_second), lend(first.total, loans->to_first)};
            first.prior += lent.to_first;
            second.prior += lent.to_second;
            *loans++ = lent;
        }
    }

    // Sums the odds that an even, and an odd, number of the beliefs are wrong, then divides each belief out again.
    void update_check(uint32_t place) {
        const uint32_t check = pool_.checks[place], count = pool_.edge_starts[place + 1] - pool_.edge_starts[place];
        const uint32_t* members = pool_.edge_members.data() + pool_.edge_starts[place];
        StoredCosts *messages = pool_.messages.data() + pool_.edge_starts[place], *posteriors = pool_.posteriors.data();
        Incoming* incoming = incoming_.data();
        // The atoms outside the pool leave some doubt, which limits every message.
        const Costs limit = Costs{} + std::min<int>(odds_->quiet_field[check] + kBeyondQuiet, greatest_message_);
        Floats even = Floats{} + 1, odd = odds_of(limit);
        const Floats least = odd * 0x1p-6f;
        Costs parity = Costs{} - (events_[check] & 1);
        for (uint32_t i = 0; i < count; ++i) {
            const Costs belief = posteriors[members[i]].value - messages[i].value;
            // A belief of exactly zero could not be divided out.
            const Costs strength =
                lesser(greater(belief < 0 ? -belief : belief, Costs{} + kBit / 16), Costs{} + kMaxCost);
            const Floats doubt = odds_of(strength), was_even = even;
            incoming[i] = {belief, doubt};
            parity ^= belief;
            even += odd * doubt;
            odd += was_even * doubt;
            if (i % 64 == 63) odd /= even, even = Floats{} + 1;
        }
        auto with_sign = [&](Costs sign, Costs strength) { return (strength ^ sign >> 31) - (sign >> 31); };
        pool_.fields[place].value = with_sign(parity, cost_of_ratio(odd, even));
        for (uint32_t i = 0; i < count; ++i) {
            const auto [belief, doubt] = incoming[i];
            const Costs strength = cost_of_ratio(greater(odd - even * doubt, least), even - odd * doubt);
            const Costs message = with_sign(parity ^ belief, lesser(strength, limit));
            messages[i].value = message;
            posteriors[members[i]].value = belief + message;
        }
    }

    const FactoredModel& model_;
    const EnsembleSettings& settings_;
    Pool& pool_;
    const Odds* odds_ = nullptr;
    std::vector<RunSet> events_, mismatch_;
    std::vector<Incoming> incoming_;
    std::vector<Flip> flips_;
    size_t flip_count_ = 0;
    int32_t greatest_message_ = 0;
    uint32_t iteration_ = 0;
};

}  // namespace
}  // namespace qbp
