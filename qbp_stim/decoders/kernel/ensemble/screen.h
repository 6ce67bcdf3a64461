// Draws up the pool. Atoms outside it are known only by a score, from what the checks and the pool tell them, and
// join it when that score has come to deserve it.
#pragma once

#include "pool.h"

namespace qbp {
namespace {

// The scores below which watched and unwatched atoms join the pool. The unwatched only lend, so fewer will do.
struct PoolLimits {
    int32_t watched, unwatched;
};

class Screen {
public:
    explicit Screen(const FactoredModel& model)
        : model_(model),
          field_(model.check_count),
          score_(model.atom_count + kRuns, INT32_MAX / 2),
          weight_(model.atom_count),
          member_of_(model.atom_count, kNone),
          next_edge_(model.check_count) {}

    // Scores the atoms from the events alone, and empties the pool.
    void start(const Odds& odds, IndexSpan events, Pool& pool) {
        odds_ = &odds;
        for (const Member& member : pool.members) member_of_[member.atom] = kNone;
        pool.members.clear();
        pool.checks.clear();
        gather_evidence(events, pool);
        const int32_t *marginal = odds.marginal_cost.data(), *evidence = evidence_.data();
        int32_t* score = score_.data();
        for (uint32_t atom = 0, count = model_.atom_count; atom < count; ++atom)
            score[atom] = marginal[atom] + evidence[atom];
    }

    // Scores and weighs the atoms from where propagation stands.
    void assess(IndexSpan events, const Pool& pool) {
        gather_evidence(events, pool);
        prior_.assign(odds_->odds.begin(), odds_->odds.begin() + model_.atom_count);
        for (const Member& member : pool.members) {
            const float lift = mean(1 / member.total);
            if (lift < kLeastLift) continue;
            for (uint32_t link : links_of(member.atom))
                prior_[model_.partners_of.indices[link]] += odds_->link_odds[link] * lift;
        }
        const float* prior = prior_.data();
        const int32_t* evidence = evidence_.data();
        int32_t *score = score_.data(), *weight = weight_.data();
        for (uint32_t atom = 0, count = model_.atom_count; atom < count; ++atom) {
            weight[atom] = std::max(cost_of(prior[atom]), 1);
            score[atom] = weight[atom] + evidence[atom];
        }
        for (const Member& member : pool.members) {
            weight[member.atom] = std::max(cost_of(mean(member.prior)), 1);
            // A mean of chances, not of costs, so that an atom which one run believes in is not outvoted.
            const Floats odds = odds_of(bounded(member.average)), absent = 1 / (1 + odds);
            score[member.atom] = cost_of(mean(odds * absent)) - cost_of(mean(absent));
        }
    }

    // By atom: the cost of its posterior, and of its prior given the other basis.
    const int32_t* score() const { return score_.data(); }
    const int32_t* weight() const { return weight_.data(); }

    // Draws the pool up again, with the atoms that score below the limits and those `kept`. Messages carry over.
    void draw_up(PoolLimits limits, IndexSpan kept, Pool& pool) {
        for (const Member& member : pool.members) score_[member.atom] -= kBit;  // so that members do not flicker
        for (uint32_t atom : kept) score_[atom] = std::min(score_[atom], 0);
        chosen_.clear();
        for (uint32_t first = 0; first < model_.atom_count; first += kRuns) {
            const int32_t limit = model_.watched.has(first) ? limits.watched : limits.unwatched;
            Costs scores;
            std::memcpy(&scores, &score_[first], sizeof scores);
            for (uint32_t below = negative_runs(scores - limit); below;) chosen_.push_back(first + pop_lowest(below));
        }
        lay_out_checks(pool);
        lay_out_members(pool);
        lay_out_links(pool);
    }

private:
    // A member whose posterior is less than this share of its prior lends next to nothing.
    static constexpr float kLeastLift = 0.1f;

    std::ranges::iota_view<uint32_t, uint32_t> links_of(uint32_t atom) const {
        return {model_.partners_of.starts[atom], model_.partners_of.starts[atom + 1]};
    }

    // No check counts for more than a quiet one, so that atoms near unexplained events are not shut out.
    void gather_evidence(IndexSpan events, const Pool& pool) {
        field_ = odds_->quiet_field;
        for (uint32_t check : events) field_[check] = -field_[check];
        for (uint32_t i = 0; i < pool.checks.size(); ++i)
            field_[pool.checks[i]] = std::min(mean(pool.fields[i].value), odds_->quiet_field[pool.checks[i]]);
        evidence_ = odds_->quiet_evidence;
        int32_t* evidence = evidence_.data();
        for (uint32_t check = 0; check < model_.check_count; ++check)
            if (int32_t change = field_[check] - odds_->quiet_field[check])
                for (uint32_t atom : model_.atoms_of[check]) evidence[atom] += change;
    }

    // Leaves the first edge of each check in `next_edge_`.
    void lay_out_checks(Pool& pool) {
        std::fill(next_edge_.begin(), next_edge_.end(), 0);
        uint32_t* next_edge = next_edge_.data();
        for (uint32_t atom : chosen_)
            for (uint32_t check : model_.checks_of[atom]) ++next_edge[check];
        pool.checks.resize(model_.check_count + 1);
        pool.edge_starts.resize(model_.check_count + 1);
        uint32_t count = 0, edges = 0, *checks = pool.checks.data(), *starts = pool.edge_starts.data();
        for (uint32_t check = 0, end = model_.check_count; check < end; ++check) {
            const uint32_t degree = std::exchange(next_edge[check], edges);
            checks[count] = check;
            starts[count] = edges;
            count += degree != 0;
            edges += degree;
        }
        starts[count] = edges;
        pool.checks.resize(count);
        pool.edge_starts.resize(count + 1);
        make_room(pool.fields, count);
    }

    void lay_out_members(Pool& pool) {
        old_messages_.swap(pool.messages);
        old_edges_.swap(edges_);
        const size_t edge_count = pool.edge_starts.back();
        StoredCosts *messages = make_room(pool.messages, edge_count),
                    *posteriors = make_room(pool.posteriors, chosen_.size());
        uint32_t *edges = make_room(edges_, edge_count), *edge_members = make_room(pool.edge_members, edge_count);
        old_first_edge_.resize(chosen_.size());
        for (uint32_t i = 0; i < chosen_.size(); ++i) {
            const uint32_t old = member_of_[chosen_[i]];
            old_first_edge_[i] = old == kNone ? kNone : pool.members[old].first_edge;
        }
        for (const Member& member : pool.members) member_of_[member.atom] = kNone;
        pool.members.resize(chosen_.size());
        uint32_t* next_edge = next_edge_.data();
        const int32_t* field = field_.data();
        for (uint32_t i = 0, listed = 0; i < chosen_.size(); ++i) {
            Member& member = pool.members[i];
            member.atom = chosen_[i];
            member.first_edge = listed;
            member.own_odds = odds_->odds[member.atom];
            member_of_[member.atom] = i;
            Costs evidence{};
            uint32_t old = old_first_edge_[i];
            for (uint32_t check : model_.checks_of[member.atom]) {
                const uint32_t edge = edges[listed++] = next_edge[check]++;
                edge_members[edge] = i;
                evidence += messages[edge].value =
                    old == kNone ? Costs{} + field[check] : old_messages_[old_edges_[old++]].value;
            }
            posteriors[i].value = evidence;
        }
    }

    void lay_out_links(Pool& pool) {
        size_t count = 0;
        const uint32_t *partners = model_.partners_of.indices.data(), *member_of = member_of_.data();
        for (uint32_t i = 0; i < pool.members.size(); ++i) {
            const uint32_t atom = pool.members[i].atom;
            const auto links = links_of(atom);
            // Each pair is listed from its lower atom.
            if (links.empty() || partners[links.back()] < atom) continue;
            make_room(found_, count + links.size());
            for (uint32_t link : links) {
                found_[count] = {i, link};
                count += (member_of[partners[link]] != kNone) & (partners[link] > atom);
            }
        }
        pool.links.resize(count);
        for (size_t i = 0; i < count; ++i) {
            const auto [member, link] = found_[i];
            pool.links[i] = {member, member_of[partners[link]], model_.link_column[link], odds_->link_odds[link]};
        }
        pool.loans.assign(count, Loans{});
    }

    const FactoredModel& model_;
    const Odds* odds_ = nullptr;
    std::vector<int32_t> field_, evidence_, score_, weight_;
    std::vector<float> prior_;
    Indices member_of_, next_edge_, chosen_, old_first_edge_;
    Indices edges_, old_edges_;  // those of each member in turn
    std::vector<StoredCosts> old_messages_;
    std::vector<std::array<uint32_t, 2>> found_;
};

}  // namespace
}  // namespace qbp
