#include "factored_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "../model/columns.h"

namespace qbp {
namespace {

// Propagation multiplies a few odds together, and must stay within the range of a float.
constexpr float kLeastOdds = 0x1p-40f;
// Stands in for the infinite weight of an error that cannot happen; the least positive double weighs 1074.
constexpr double kMaxBits = 1500;

// The checks that a chain of atoms connects to an observable; all of them if there is none.
std::vector<bool> find_watched(const IndexLists& columns, const Indices& atoms, const std::vector<bool>& is_logical,
                               uint32_t check_count) {
    Partition sets;
    sets.reset(check_count);
    for (uint32_t atom : atoms)
        for (uint32_t check : columns[atom]) sets.join(check, columns[atom][0]);
    std::vector<bool> watched(check_count);
    for (uint32_t atom : atoms)
        if (is_logical[atom]) watched[sets.root(columns[atom][0])] = true;
    for (uint32_t check = 0; check < check_count; ++check) watched[check] = watched[sets.root(check)];
    if (std::find(watched.begin(), watched.end(), true) == watched.end()) watched.flip();
    return watched;
}

}  // namespace

FactoredModel::FactoredModel(Errors errors, std::span<const double> probabilities, std::span<const uint8_t> basis,
                             const IndexLists& observables_of)
    : given(std::move(errors)), column_of_error(number_distinct(given.checks_of)), check_count(given.check_count) {
    require(basis.size() == check_count, "each check needs a basis");
    require(observables_of.size() == given.size(), "each error needs its observables");
    outputs_are_observables = given.outputs_of == observables_of;
    IndexLists columns;
    std::vector<bool> is_logical;
    for (uint32_t error = 0; error < given.size(); ++error) {
        LogicalClass& flipped = class_of_error.emplace_back();
        for (uint32_t observable : observables_of[error]) flipped ^= scramble(scramble(observable));
        if (column_of_error[error] == columns.size()) {
            columns.append(given.checks_of[error]);
            is_logical.push_back(false);
        }
        if (flipped && column_of_error[error] != kNone) is_logical[column_of_error[error]] = true;
    }

    const Indices parts = find_parts(columns, basis);
    Indices atoms, pairs;
    for (uint32_t column = 0; column < columns.size(); ++column)
        (std::max(parts[2 * column], parts[2 * column + 1]) < kEmptyPart ? pairs : atoms).push_back(column);
    atom_count = atoms.size();

    const std::vector<bool> is_watched = find_watched(columns, atoms, is_logical, check_count);
    const uint32_t watched_checks = std::count(is_watched.begin(), is_watched.end(), true);
    for (uint32_t check = 0, next[] = {watched_checks, 0}; check < check_count; ++check)
        check_of_given.push_back(next[is_watched[check]]++);
    auto first_check = [&](uint32_t column) { return check_of_given[columns[column][0]]; };
    std::stable_sort(atoms.begin(), atoms.end(), [&](auto a, auto b) { return first_check(a) < first_check(b); });
    const uint32_t watched_atoms =
        std::count_if(atoms.begin(), atoms.end(), [&](auto a) { return first_check(a) < watched_checks; });
    watched = {0, watched_checks, 0, watched_atoms};
    unwatched = {watched_checks, check_count, watched_atoms, atom_count};
    everywhere = {0, check_count, 0, atom_count};

    Indices renumbered(columns.size()), checks;
    for (const Indices* kind : {&atoms, &pairs}) {
        for (uint32_t column : *kind) {
            renumbered[column] = checks_of.size();
            checks.clear();
            for (uint32_t check : columns[column]) checks.push_back(check_of_given[check]);
            checks_of.append(checks);
        }
    }
    for (uint32_t& column : column_of_error) column = column == kNone ? kNone : renumbered[column];
    for (uint32_t pair : pairs) halves.push_back({renumbered[parts[2 * pair]], renumbered[parts[2 * pair + 1]]});
    atoms_of = checks_of.transposed(check_count, atom_count);
    link_pairs();
    weigh(probabilities, odds);
}

void FactoredModel::link_pairs() {
    partners_of.starts.assign(atom_count + 1, 0);
    for (auto [a, b] : halves) ++partners_of.starts[a + 1], ++partners_of.starts[b + 1];
    std::partial_sum(partners_of.starts.begin(), partners_of.starts.end(), partners_of.starts.begin());
    for (Indices* by_link : {&partners_of.indices, &link_column}) by_link->resize(2 * halves.size());
    Indices next = partners_of.starts;
    for (bool to_higher : {false, true}) {
        for (uint32_t pair = 0; pair < halves.size(); ++pair) {
            const auto [lower, higher] = std::minmax(halves[pair][0], halves[pair][1]);
            const uint32_t link = next[to_higher ? lower : higher]++;
            partners_of.indices[link] = to_higher ? higher : lower;
            link_column[link] = atom_count + pair;
        }
    }
}

void FactoredModel::weigh(std::span<const double> probabilities, Odds& into) const {
    into.assumed.assign(given, probabilities);
    const uint32_t columns = checks_of.size();
    into.odds.assign(columns, kLeastOdds);
    into.weight.assign(columns, INT32_MAX);
    into.error.resize(columns);
    into.logical_class.resize(columns);
    into.twin_weight.assign(columns, INT32_MAX);
    into.unseen_weight = INT32_MAX;
    for (uint32_t error = 0; error < given.size(); ++error) {
        const uint32_t column = column_of_error[error];
        const double p = std::min(probabilities[error], 1 - probabilities[error]), odds = p / (1 - p);
        const int32_t weight = std::min(-std::log2(odds), kMaxBits) * kBit + 0.5;
        if (column == kNone) {
            if (class_of_error[error]) into.unseen_weight = std::min(into.unseen_weight, weight);
            continue;
        }
        into.odds[column] = std::min<float>(into.odds[column] + odds, 1);
        if (class_of_error[error] != into.logical_class[column])
            into.twin_weight[column] = std::min(into.twin_weight[column], std::max(weight, into.weight[column]));
        if (weight >= into.weight[column]) continue;
        into.weight[column] = weight;
        into.error[column] = error;
        into.logical_class[column] = class_of_error[error];
    }

    into.watched_decide = outputs_are_observables;
    for (uint32_t column = atom_count; auto [a, b] : halves)
        into.watched_decide &= into.logical_class[column++] == (into.logical_class[a] ^ into.logical_class[b]);

    double total_odds = kLeastOdds, total_weight = 0;
    for (float odds : into.odds) total_odds += odds, total_weight += odds * cost_of(odds);
    into.typical_weight = total_weight / total_odds;

    into.link_odds.clear();
    for (uint32_t column : link_column) into.link_odds.push_back(into.odds[column]);
    into.marginal_cost.clear();
    std::vector<float> at_check(check_count, kLeastOdds);
    for (uint32_t atom = 0; atom < atom_count; ++atom) {
        const auto links = into.link_odds.begin();
        const float marginal =
            std::accumulate(links + partners_of.starts[atom], links + partners_of.starts[atom + 1], into.odds[atom]);
        into.marginal_cost.push_back(std::max(cost_of(marginal), 0));
        for (uint32_t check : checks_of[atom])
            at_check[check] = (at_check[check] + marginal) / (1 + at_check[check] * marginal);
    }
    into.quiet_field.clear();
    for (float odds : at_check) into.quiet_field.push_back(std::max(cost_of(odds), 0));
    into.quiet_evidence.assign(atom_count, 0);
    for (uint32_t atom = 0; atom < atom_count; ++atom)
        for (uint32_t check : checks_of[atom])
            into.quiet_evidence[atom] = std::min(into.quiet_evidence[atom] + into.quiet_field[check], 1 << 28);
}

}  // namespace qbp
